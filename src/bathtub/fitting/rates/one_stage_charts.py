"""The chart of a one-stage update, and the series that show one beside a two-stage answer."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Band, Chart, Line, Rules, Series
from ...charts.axes import around, up_to
from ...charts.colours import BLUE, GREEN, RED
from ...distributions.rates import RateDistribution
from ...text import percent
from .model import rate_label
from .tables import rates_to_draw

if TYPE_CHECKING:
    from .one_stage import RateFit

_BAND_POINTS = 60


def rate(fit: "RateFit") -> Chart:
    """The prior, the posterior with its interval, and the exact bounds of the record."""
    rates = rates_to_draw(*distributions_of(fit))
    across = around(rate_label(fit.data), rates, fit.exact_bounds)
    posterior = fit.posterior.pdf(rates) * rates
    if fit._prior is None:
        lines = [Line(rates, posterior, label="Posterior, from Jeffreys' prior", colour=BLUE)]
        series: list[Series] = [*lines]
        caption = "How plausible each rate is, by the record alone. The exact bounds err on the wide side."
    else:
        prior = Line(rates, fit._prior.pdf(rates) * rates, label="Prior", dashed=True)
        lines = [prior, Line(rates, posterior, label="Posterior", colour=BLUE)]
        series = [_interval(fit.posterior, fit.interval, fit.confidence_level, across), *lines]
        caption = "How plausible each rate is, before and after the record."
    series.append(_exact_bounds(fit))
    heights = up_to("Density of the log", *([line.y.max()] for line in lines))
    return Chart("The rate", across, heights, series, caption=caption, wide=True, height=340)


def distributions_of(fit: "RateFit") -> list[object]:
    """Return the posterior, and the prior if there is one."""
    return [fit.posterior] if fit._prior is None else [fit._prior, fit.posterior]


def overlay(fit: "RateFit", rates: Floats) -> tuple[list[Line], Rules]:
    """Return the prior and the posterior, under names that set them apart from the two-stage ones, and the bounds."""
    assert fit._prior is not None
    prior = Line(rates, fit._prior.pdf(rates) * rates, label="One-stage prior", colour=RED).subdued()
    posterior = Line(rates, fit.posterior.pdf(rates) * rates, label="One-stage posterior", colour=RED)
    return [prior, posterior], _exact_bounds(fit)


def _exact_bounds(fit: "RateFit") -> Rules:
    bounds = [bound for bound in fit.exact_bounds if bound > 0]
    return Rules("x", bounds, label=f"Exact {percent(fit.confidence_level)} bounds, record alone", colour=GREEN)


def _interval(posterior: RateDistribution, ends: tuple[float, float], level: float, across: Axis) -> Band:
    low, high = np.clip(ends, across.low, across.high)
    inside = np.geomspace(low, high, _BAND_POINTS)
    return Band(inside, 0 * inside, posterior.pdf(inside) * inside, label=f"{percent(level)} interval", colour=BLUE)
