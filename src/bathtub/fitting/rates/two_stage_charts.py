"""The charts of a two-stage Bayes fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...charts import Axis, Band, Chart, Heat, Inset, Line, Series
from ...charts.axes import around, up_to
from ...charts.colours import BLUE
from ...distributions.rates import interval_of
from ...text import percent
from ..display import table_html
from ..exact import two_sided
from . import one_stage_charts
from .model import rate_label, source_in_words
from .tables import rates_to_draw

if TYPE_CHECKING:
    from .two_stage_result import TwoStageBayesFit


def rate(fit: "TwoStageBayesFit", source: Any = None) -> Chart:
    """One source's prior and posterior, or with none the rate of a new plant."""
    distributions = [fit.population] if source is None else [fit.prior(source), fit.posterior(source)]
    one_stage = fit._one_stage_beside(source)
    rates = rates_to_draw(*distributions, *(one_stage_charts.distributions_of(one_stage) if one_stage else ()))
    densities = [each.pdf(rates) * rates for each in distributions]
    prior = densities[0]
    posterior = densities[-1]
    across = around(rate_label(fit.data), rates, one_stage.exact_bounds if one_stage else ())

    ends = interval_of(fit._of(source), two_sided(fit.confidence_level))
    low, high = np.clip(ends, across.low, across.high)
    inside = np.geomspace(low, high, 60)
    label = f"{percent(fit.confidence_level)} interval"
    series: list[Series] = [Band(inside, 0 * inside, np.interp(inside, rates, posterior), label=label, colour=BLUE)]
    title = "A new plant"
    if source is not None:
        title = f"Source: {fit._label(source)}"
        series.append(Line(rates, prior, label="Prior, from the other sources", dashed=True))
    series.append(Line(rates, posterior, label="Posterior", colour=BLUE))
    caption = "How plausible each rate is, given all the evidence."
    if one_stage:
        lines, exact_bounds = one_stage_charts.overlay(one_stage, rates)
        series += [*lines, exact_bounds]
        densities += [line.y for line in lines]
        caption += " The one-stage update uses only its own prior and this plant's record."
    heights = up_to("Density of the log", *([density.max()] for density in densities))
    return Chart(title, across, heights, series, caption=caption, wide=True, height=340)


def population_parameters(fit: "TwoStageBayesFit") -> Chart:
    density = fit.hyperposterior()
    centres = density.columns
    spreads = density.index
    is_lognormal = fit.family == "lognormal"
    centre = "Centre, exp(μ)" if is_lognormal else "Centre, α/β"
    spread = "Spread, σ" if is_lognormal else "Spread, 1/√α"
    return Chart(
        "The population's parameters",
        Axis(centre, centres[0], centres[-1], log=True),
        Axis(spread, spreads[0], spreads[-1], log=True),
        [Heat(centres, spreads, density, label="Relative density")],
        caption="Which centres and spreads of the plants' rates the evidence allows.",
        height=320,
    )


def for_risk_software(fit: "TwoStageBayesFit", source: Any = None) -> Inset:
    rates = []
    if source is not None:
        rates.append((source_in_words(fit._label(source)), fit.posterior(source)))
    if one_stage := fit._one_stage_beside(source):
        rates.append(("One-stage", one_stage.posterior))
    rates.append(("A new plant", fit.population))
    table = pd.DataFrame({place: rate.statistics() for place, (_, rate) in enumerate(rates)})
    table = table.drop(index="median").rename(index=fit._headings_of("report"))
    html = table_html(table.reset_index(names="quantity"), digits=3, headers=["", *(name for name, _ in rates)])
    return Inset("For risk software", f'<div class="bt-table">{html}</div>', wide=False)
