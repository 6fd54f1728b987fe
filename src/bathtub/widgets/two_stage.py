"""The two-stage Bayes estimator."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ..fitting.rates import TwoStageBayesFit, fit_two_stage_bayes
from ..fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ..fitting.result import table_html
from ..text import number
from .axes import Span, log_ticks, up_to
from .charts import BLUE, GREY, Chart
from .controls import Choice, LogSlider, Slider
from .diagrams import Picture
from .frame import Settings
from .rates import RateEstimator, rate_label
from .settings import Number, Setting, WholeNumber

_HYPERPRIORS = {None: "Weakly informative", "uniform": "Uniform (the paper's)"}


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

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._plant = Chart("Rate", log="x", wide=True, height=240)
        self._prior, self._posterior = self._plant.line("", GREY, dashed=True), self._plant.line("Posterior", BLUE)
        self._figures = Picture("Result")
        self._map = Chart("The population's parameters", wide=True, height=230)
        self._heat = self._map.heat("Relative posterior density")
        self._kind = Choice("Hyperprior", "What is believed about the population before the evidence", _HYPERPRIORS)
        self._kind.on_edit(self._choose_hyperprior)
        self._caps = {
            name: LogSlider(f"Upper bound of {letter}", "An edge of the uniform hyperprior's box", low, high)
            for name, letter, low, high in (("alpha", "α", 1, 1e4), ("beta", "β", 0.1, 1e4), ("sigma", "σ", 0.1, 10))
        }
        for name, slider in self._caps.items():
            slider.on_edit(partial(self._set_cap, name))
        form = [
            self._family_control(),
            self._kind.widget,
            self._bind("spread_scale", LogSlider("Expected spread", "The scale of the prior on σ or 1/√α", 0.1, 3)),
            self._bind(
                "centre_sd", LogSlider("Vagueness of the centre", "The prior's sd for the log of the centre", 0.1, 10)
            ),
            *(slider.widget for slider in self._caps.values()),
            self._bind("accuracy", Slider("Accuracy", "Higher is finer and slower", 1, 4, limit=4)),
            *self._source_controls(),
        ]
        return form, [self._plant, self._figures, self._map]

    def _choose_hyperprior(self) -> None:
        with self.hold_trait_notifications():
            self.hyperprior, self.bounds = self._kind.read(), self._bounds_except(*self._caps)

    def _bounds_except(self, *names: str) -> dict[str, Any] | None:
        return {name: ends for name, ends in (self.bounds or {}).items() if name not in names} or None

    def _set_cap(self, name: str) -> None:
        self.bounds = (self.bounds or {}) | {name: ((self.bounds or {}).get(name, [0])[0], self._caps[name].read())}

    def _reconcile(self, name: str) -> None:
        if name == "family":
            self.bounds = self._bounds_except(
                *(("alpha", "beta") if self.family == "lognormal" else ("mu", "sigma", "error_factor"))
            )

    def _show_settings(self) -> None:
        super()._show_settings()
        uniform = self.hyperprior == "uniform"
        own = self.hyperprior is not None and not uniform
        self._kind.offer(_HYPERPRIORS | ({"own": "Given in code"} if own else {}))
        self._kind.show("own" if own else self.hyperprior)
        for name in ("spread_scale", "centre_sd"):
            self._controls[name].reveal(not uniform)
        for name, slider in self._caps.items():
            slider.reveal(uniform and (name == "sigma") == (self.family == "lognormal"))

    def _paint(self, result: TwoStageBayesFit, settings: Settings) -> None:
        for name in self._caps.keys() & result.bounds.keys() if not self._runner.superseded else ():
            self._caps[name].show(result.bounds[name][1])
        chosen = self._source.read() if self._source.read() in result.data.source else None
        table = result.densities(chosen)
        prior, posterior = (table[name] * table["rate"] for name in ("prior", "posterior"))
        span = Span(rate_label(result.data), table["rate"].min(), table["rate"].max())
        self._plant.frame(span, up_to("Density of the log", [prior.max(), posterior.max()]), chosen or "A new plant")
        self._prior.draw(table["rate"], prior, "Prior, from the other sources" if chosen else "")
        self._posterior.draw(table["rate"], posterior)
        rows = pd.DataFrame(map(result.report, dict.fromkeys([chosen, None])))
        rows = rows.drop(columns=["project", "component", "failure_mode", "median"]).replace(
            {"source": {"": "Population"}}
        )
        self._figures.show(
            "", f'<div class="bt-table">{table_html(rows.rename(columns={"std": "sd"}), digits=3)}</div>'
        )

        heights = result.hyperposterior()
        labels = (
            "Centre, exp(μ)" if result.family == "lognormal" else "Centre, α/β",
            "Spread, σ" if result.family == "lognormal" else "Spread, 1/√α",
        )
        across, up = np.log(heights.columns), np.log(heights.index)
        self._map.frame(_logarithmic(labels[0], across), _logarithmic(labels[1], up))
        self._heat.fill(across, up, heights, 1)


def _logarithmic(label: str, logs: Any) -> Span:
    """A heat map's cells must be even, so its axis holds logs, and is labelled with the values."""
    ticks = log_ticks(np.exp(logs[0]), np.exp(logs[-1]), 6)
    return Span(label, logs[0], logs[-1], names={round(float(np.log(tick)), 3): number(tick) for tick in ticks})
