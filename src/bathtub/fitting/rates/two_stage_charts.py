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
from .model import rate_label, source_in_words

if TYPE_CHECKING:
    from .two_stage_result import TwoStageBayesFit


def rate(fit: "TwoStageBayesFit", source: Any = None) -> Chart:
    """One source's prior and posterior, or with none the rate of a new plant."""
    table = fit.densities(source)
    rates = table["rate"]
    prior = table["prior"] * rates
    posterior = table["posterior"] * rates
    across = around(rate_label(fit.data), rates)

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
    heights = up_to("Density of the log", [prior.max(), posterior.max()])
    caption = "How plausible each rate is, given all the evidence."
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
    columns = {} if source is None else {"source": fit.posterior(source).statistics()}
    columns["population"] = fit.population.statistics()
    table = pd.DataFrame(columns).drop(index="median").rename(index=fit._headings_of("report"))
    names = [] if source is None else [source_in_words(fit._label(source))]
    html = table_html(table.reset_index(names="quantity"), digits=3, headers=["", *names, "A new plant"])
    return Inset("For risk software", f'<div class="bt-table">{html}</div>', wide=False)
