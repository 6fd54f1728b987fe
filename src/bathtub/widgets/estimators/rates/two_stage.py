"""The two-stage Bayes estimator."""

from functools import partial
from typing import Any, ClassVar

from ....fitting.rates import TwoStageBayesFit, fit_two_stage_bayes
from ....fitting.rates import two_stage_charts as charts
from ....fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ....reports.contents import Report
from ...kit.controls import Choice
from ...kit.form import Form
from ...kit.frame import Charts, View
from ...kit.settings import Number, Setting, Settings, WholeNumber
from ...kit.sliders import LogSlider, Slider
from .base import RateEstimator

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
    _BOUND_TO_DATA: ClassVar = {
        **RateEstimator._BOUND_TO_DATA,
        "bounds": "the bounds",
        "hyperprior": "the hyperprior",
        "component": "the component",
        "failure_mode": "the failure mode",
    }

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        return self._is_own() if name == "hyperprior" else super()._belongs_to_earlier_data(name, value)

    def _build(self, form: Form) -> None:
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
            is_shown = partial(self._is_capped, name)
            self._caps[name] = form.field(
                slider, partial(self._cap, name), partial(self._set_cap, name), shown=is_shown
            )
        form.confidence_level()
        self._add_sources(form)
        with form.numerical_settings():
            form.setting("accuracy", Slider("Accuracy", "Higher is finer and slower", 1, 4, limit=4))

    def _cap(self, name: str) -> float | None:
        """The upper bound that was given, if it is a number. The fit reports any other."""
        try:
            return float(self.bounds[name][1])
        except (TypeError, ValueError, LookupError):
            return None

    def _is_own(self) -> bool:
        return self.hyperprior not in (None, "uniform")

    def _is_capped(self, name: str) -> bool:
        return bool(self.hyperprior == "uniform" and (name == "sigma") == (self.family == "lognormal"))

    def _choose_hyperprior(self, hyperprior: str | None) -> None:
        with self.hold_trait_notifications():
            self.hyperprior = hyperprior
            self.bounds = self._bounds_except(*_CAPS)

    def _bounds_except(self, *names: str) -> dict[str, Any] | None:
        return {name: ends for name, ends in (self.bounds or {}).items() if name not in names} or None

    def _set_cap(self, name: str, cap: float) -> None:
        bounds = self.bounds or {}
        self.bounds = bounds | {name: (bounds.get(name, [0])[0], cap)}

    def _reconcile(self, name: str) -> None:
        if name == "family":
            foreign = ("alpha", "beta") if self.family == "lognormal" else ("mu", "sigma", "error_factor")
            self.bounds = self._bounds_except(*foreign)

    def _show_chosen(self, result: TwoStageBayesFit, settings: Settings) -> None:
        chosen = result.bounds.keys() - (settings["bounds"] or {}).keys()
        for name in chosen & self._caps.keys():
            self._caps[name].show_chosen(result.bounds[name][1])

    def _report(self, result: TwoStageBayesFit, settings: Settings, view: View) -> Report:
        source = view["source"]
        shown: Charts = {
            "rate": charts.rate(result, source),
            "for_risk_software": charts.for_risk_software(result, source),
            "population_parameters": self._fit_cache(charts.population_parameters, result),
        }
        return Report(result, result.describe(source), shown)
