"""The two-stage Bayes estimator."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ....distributions.rates import interval_of
from ....fitting.display import table_html
from ....fitting.exact import two_sided
from ....fitting.rates import TwoStageBayesFit, fit_two_stage_bayes
from ....fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ....text import percent
from ...kit.axes import around, of_logs, up_to
from ...kit.charts import BLUE, GREY, Chart
from ...kit.controls import Choice, LogSlider, Slider
from ...kit.diagrams import Picture
from ...kit.form import Form
from ...kit.frame import Settings
from ...kit.settings import Number, Setting, WholeNumber
from .base import RateEstimator, rate_label

_HYPERPRIORS = {None: "Weakly informative", "uniform": "Uniform (the paper's)"}
_CAPS = {"alpha": ("α", 1, 1e4), "beta": ("β", 0.1, 1e4), "sigma": ("σ", 0.1, 10)}


class TwoStageBayesEstimator(RateEstimator[TwoStageBayesFit]):
    """A live `fit_two_stage_bayes`: one plant's prior and posterior, and the population's parameters.

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
        By default the Boeing 720 air conditioners.
    **settings
        The arguments of `fit_two_stage_bayes`. They and ``data`` are traits. Editing a source replaces ``data``.

    Examples
    --------
    >>> estimator = bathtub.TwoStageBayesEstimator(hyperprior="uniform")
    >>> estimator.bounds = {"alpha": (0, 10), "beta": (0, 10)}
    >>> print(f"{estimator.result.population.std():.1f}")
    4.1
    """

    hyperprior = Setting(None)
    bounds = Setting(None)
    accuracy = WholeNumber(2)
    spread_scale = Number(SPREAD_SCALE)
    centre_sd = Number(CENTRE_SD)
    project = Setting("")
    component = Setting("")
    failure_mode = Setting("")

    _TITLE = "Two-stage Bayes"
    _FUNCTION = fit_two_stage_bayes

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._plant = Chart("Rate", log="x", wide=True, height=360)
        self._interval = self._plant.band("", BLUE)
        self._prior, self._posterior = self._plant.line("", GREY, dashed=True), self._plant.line("Posterior", BLUE)
        self._figures = Picture("For risk software", wide=False)
        self._map = Chart("The population's parameters", height=320)
        self._heat = self._map.heat("Relative density")

        self._add_family(form)
        form.field(
            Choice("Hyperprior", "What is believed about the population before the evidence", _HYPERPRIORS),
            lambda: "own" if self._is_own() else self.hyperprior,
            self._choose_hyperprior,
            options=lambda: _HYPERPRIORS | ({"own": "Given in code"} if self._is_own() else {}),
        )
        for name, slider in (
            ("spread_scale", LogSlider("Expected spread", "The scale of the prior on σ or 1/√α", 0.1, 3)),
            ("centre_sd", LogSlider("Vagueness of the centre", "The prior's sd for the log of the centre", 0.1, 10)),
        ):
            form.setting(name, slider, shown=lambda: self.hyperprior != "uniform")
        self._caps = {}
        for name, (letter, low, high) in _CAPS.items():
            slider = LogSlider(f"Upper bound of {letter}", "An edge of the uniform hyperprior's box", low, high)
            self._caps[name] = form.field(
                slider, None, partial(self._set_cap, name), shown=partial(self._is_capped, name)
            )
        form.setting("accuracy", Slider("Accuracy", "Higher is finer and slower", 1, 4, limit=4))
        form.confidence_level()
        self._add_sources(form)
        return [self._plant, self._figures, self._map]

    def _is_own(self) -> bool:
        return self.hyperprior not in (None, "uniform")

    def _is_capped(self, name: str) -> bool:
        return bool(self.hyperprior == "uniform" and (name == "sigma") == (self.family == "lognormal"))

    def _choose_hyperprior(self, hyperprior: str | None) -> None:
        with self.hold_trait_notifications():
            self.hyperprior, self.bounds = hyperprior, self._bounds_except(*_CAPS)

    def _bounds_except(self, *names: str) -> dict[str, Any] | None:
        return {name: ends for name, ends in (self.bounds or {}).items() if name not in names} or None

    def _set_cap(self, name: str, cap: float) -> None:
        bounds = self.bounds or {}
        self.bounds = bounds | {name: (bounds.get(name, [0])[0], cap)}

    def _reconcile(self, name: str) -> None:
        if name == "family":
            foreign = ("alpha", "beta") if self.family == "lognormal" else ("mu", "sigma", "error_factor")
            self.bounds = self._bounds_except(*foreign)

    def _paint(self, result: TwoStageBayesFit, settings: Settings) -> None:
        for name in self._caps.keys() & result.bounds.keys() if not self._runner.superseded else ():
            self._caps[name].show(result.bounds[name][1])
        chosen = self._sources.chosen if self._sources.chosen in result.data.source else None
        table = result.densities(chosen)
        prior, posterior = (table[name] * table["rate"] for name in ("prior", "posterior"))
        span = around(rate_label(result.data), table["rate"])
        title = f"Source: {chosen}" if chosen else "A new plant"
        self._plant.frame(span, up_to("Density of the log", [prior.max(), posterior.max()]), title)
        self._prior.draw(table["rate"], prior, "Prior, from the other sources" if chosen else "")
        self._posterior.draw(table["rate"], posterior)
        lives = [*([result.posterior(chosen)] if chosen else []), result.population]
        low, high = np.clip(interval_of(lives[0], two_sided(result.confidence_level)), span.low, span.high)
        inside = np.geomspace(low, high, 60)
        heights = np.interp(inside, table["rate"], posterior)
        self._interval.between(inside, 0 * inside, heights, f"{percent(result.confidence_level)} interval")
        figures = pd.DataFrame([life.statistics() for life in lives]).drop(columns="median").T
        headers = ["", *([chosen] if chosen else []), "Population"]
        html = table_html(figures.reset_index(names="quantity"), digits=3, headers=headers)
        self._figures.show("", f'<div class="bt-table">{html}</div>')
        self._paint_map(result)

    def _paint_map(self, result: TwoStageBayesFit) -> None:
        heights = result.hyperposterior()
        centre, spread = ("exp(μ)", "σ") if result.family == "lognormal" else ("α/β", "1/√α")
        across, up = np.log(heights.columns), np.log(heights.index)
        self._map.frame(of_logs(f"Centre, {centre}", across), of_logs(f"Spread, {spread}", up))
        self._heat.fill(across, up, heights, 1)
