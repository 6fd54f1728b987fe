"""The density of a part, as a series of a chart."""

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Bars, Line
from ...distributions import EmpiricalDistribution, LifetimeDistribution

_EVEN_POINTS = 160
_OWN_SHARES = np.linspace(0.005, 0.995, 60)  # a narrow life gets points of its own
_BARS = 30


def density_series(life: LifetimeDistribution, axis: Axis, label: str, colour: str, share: float = 1.0) -> Line | Bars:
    """Return that share of the density. An empirical estimate has only steps, so it is drawn as a histogram."""
    if isinstance(life, EmpiricalDistribution):
        edges = np.linspace(axis.low, axis.high, _BARS + 1)
        return Bars(edges, share * np.diff(life.cdf(edges)) / np.diff(edges), label=label, colour=colour)
    values = points_for(life, axis)
    return Line(values, share * life.pdf(values), label=label, colour=colour)


def points_for(life: LifetimeDistribution, axis: Axis) -> Floats:
    values = np.union1d(np.linspace(axis.low, axis.high, _EVEN_POINTS), life.ppf(_OWN_SHARES))
    return values[(values > 0) & (values <= axis.high)]


def heights_of_series(series: Line | Bars) -> Floats:
    return np.asarray(series.heights if isinstance(series, Bars) else series.y)
