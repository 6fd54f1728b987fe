"""The B-splines of a fleet fit and their weights, as tables and as charts."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Integers
from ...charts import Axis, Chart, Line, Points, Rules, Series
from ...charts.axes import between, fleet_ages
from ...charts.colours import BLUE, GREEN, PALETTE, RED
from ...text import percent
from .charts import rate_label
from .integration import Posterior
from .prediction import Mixture
from .tree import Gaussian

if TYPE_CHECKING:
    from .result import FleetFit

_DRAWN_AGES = 241
_UNITS_AT_ONCE = 100  # each takes a covariance matrix at every point of the integration
_SIDE_STEP = 0.008  # of the ages' span, so that the intervals of two levels do not hide each other


def basis_table(fit: "FleetFit") -> pd.DataFrame:
    ages = fit.data.ages
    basis = fit._posterior.cells.basis(ages.astype(float))
    return pd.DataFrame({"age": ages} | {f"spline_{number}": values for number, values in enumerate(basis.T, 1)})


def weights_table(fit: "FleetFit") -> pd.DataFrame:
    posterior = fit._posterior
    cells = posterior.cells
    units = np.arange(len(cells.units))
    blocks = np.split(units, units[_UNITS_AT_ONCE::_UNITS_AT_ONCE])
    weights = [_weights(fit, posterior.top.fleet), _weights(fit, posterior.types)]
    weights += [_weights(fit, _of_units(posterior, block)) for block in blocks]
    owners = [("fleet", "", ""), *(("type", kind, "") for kind in cells.types)]
    owners += [("unit", kind, unit) for kind, unit in zip(cells.types[cells.type_of], cells.units, strict=True)]
    table = pd.DataFrame(owners, columns=["level", "type", "unit"])
    table = table.loc[table.index.repeat(cells.size)].reset_index(drop=True)
    table["spline"] = np.tile(np.arange(1, cells.size + 1), len(owners))
    table[["mean", "lower", "upper"]] = np.hstack(weights).T
    return table


def _of_units(posterior: Posterior, units: Integers) -> Gaussian:
    given_types = posterior.cells.units_given_types(posterior.solution, posterior.scales, units)
    return given_types.marginal(posterior.types, posterior.cells.type_of[units])


def _weights(fit: "FleetFit", nodes: Gaussian) -> Floats:
    """Return rows of the mean and the bounds, with a column for each node and spline.

    The splines sum to one at every age, so the weights can take in the intercept and undo the standardising.
    """
    posterior = fit._posterior
    cells = posterior.cells
    means = cells.centre + cells.scale * nodes.mean
    deviations = cells.scale * np.sqrt(np.diagonal(nodes.covariance, axis1=2, axis2=3))
    by_point = [values.swapaxes(1, 2).reshape(-1, posterior.weights.size) for values in (means, deviations)]
    mixture = Mixture(posterior.weights, by_point[0], by_point[1])
    return np.vstack([mixture.means @ mixture.weights, mixture.quantiles(fit._levels)])


def basis_chart(fit: "FleetFit") -> Chart:
    cells = fit._posterior.cells
    ages = np.linspace(*cells.span, _DRAWN_AGES)
    series: list[Series] = [Rules("x", np.linspace(*cells.span, fit.knots), label="Knots", width=1.0)]
    for index, values in enumerate(cells.basis(ages).T):
        colour = PALETTE[index % len(PALETTE)]
        drawn = np.where(np.convolve(values, np.ones(3), "same") > 0, values, np.nan)  # up to where it reaches zero
        series.append(Line(ages, drawn, label=f"Spline {index + 1}", colour=colour, in_legend=False))
    caption = "Every curve is a weighted sum of these cubic B-splines. At each age they add up to 1."
    heights = Axis("Value", 0, 1.05)
    return Chart(f"The {cells.size} B-splines", fleet_ages(fit.data), heights, series, caption=caption, wide=True)


def weights_chart(fit: "FleetFit", type: Any = None, unit: Any = None) -> Chart:
    """The weights of the fleet, a type and a unit, each with the sum of the splines that it makes."""
    posterior = fit._posterior
    cells = posterior.cells
    kind, unit = fit._labels(type, unit)
    levels = []
    if len(cells.types) > 1:
        levels.append(("Fleet", BLUE, posterior.top.fleet))
    if kind is not None:
        node = Gaussian(*(part[cells.types.get_indexer([kind])] for part in posterior.types))
        levels.append((f"Type {kind}", GREEN, node) if levels else ("Fleet", BLUE, node))
    if unit is not None:
        levels.append((f"Unit {unit}", RED, _of_units(posterior, cells.units.get_indexer([unit]))))

    ages = np.linspace(*cells.span, _DRAWN_AGES)
    side_steps = _SIDE_STEP * np.ptp(ages) * (np.arange(len(levels)) - (len(levels) - 1) / 2)
    series: list[Series] = []
    bounds = []
    for (name, colour, node), side_step in zip(levels, side_steps, strict=True):
        mean, lower, upper = _weights(fit, node)
        places = cells.peak_ages() + side_step
        series.append(Line(ages, cells.basis(ages) @ mean, label=name, colour=colour))
        series.append(Points(places, mean, lower, upper, label=f"{name}: weight", colour=colour, in_legend=False))
        bounds += [lower, upper]
    rate = rate_label(fit.data)
    heights = between(f"Log of {rate.lower()}" if cells.counted else rate, *bounds)
    caption = (
        f"Each spline's weight stands near that spline's peak, with its {percent(fit.confidence_level)} interval. "
        "The line is the weighted sum of the splines."
    )
    return Chart("Spline weights", fleet_ages(fit.data), heights, series, caption=caption, wide=True, height=280)
