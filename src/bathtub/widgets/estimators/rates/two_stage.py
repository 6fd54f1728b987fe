"""The two-stage Bayes estimator."""

from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any, ClassVar

import ipywidgets

from ....data import RateEvidence
from ....fitting.rates import TwoStageBayesFit, fit_two_stage_bayes
from ....fitting.rates import two_stage_charts as charts
from ....fitting.rates.hyperprior import CENTRE_SD, SPREAD_SCALE
from ....reports.contents import Report
from ...kit.controls import Choice, LimitedField, TextField
from ...kit.form import Form
from ...kit.frame import Charts, View
from ...kit.settings import Number, Setting, Settings, WholeNumber
from ...kit.sliders import LogSlider, Slider
from .base import RateEstimator
from .one_stage_controls import OneStageControls

_HYPERPRIORS = {None: "Weakly informative", "uniform": "Uniform (the paper's)"}
_OF_THE_ERROR_FACTOR = "error_factor"  # the choice of a hyperprior that has the error factor's two points
_USUAL_POINTS = {"p05": 2.0, "p95": 10.0}
_POINT_LABELS = {"p05": "Error factor, 5%", "p95": "Error factor, 95%"}
_HEADINGS = {"project": "Project", "component": "Component", "failure_mode": "Failure mode"}
_CAPS = {"alpha": ("α", 1, 1e4), "beta": ("β", 0.1, 1e4), "sigma": ("σ", 0.1, 10)}


class TwoStageBayesEstimator(RateEstimator[TwoStageBayesFit]):
    """A live `fit_two_stage_bayes`: one plant's prior and posterior, and the population's parameters.

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
        By default the Boeing 720 air conditioners.
    **settings
        The arguments of `fit_two_stage_bayes`. They and ``data`` are traits. Editing a source replaces ``data``.

    Notes
    -----
    On the screen and in the downloads, the tables ``"distribution"`` and ``"densities"`` are those of the chosen
    source. In ``result`` and ``to_dataframe`` they are the population's.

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
    one_stage_prior = Setting(None)

    _TITLE = "Two-stage Bayes"
    _FUNCTION = fit_two_stage_bayes
    _BOUND_TO_DATA: ClassVar = {
        **RateEstimator._BOUND_TO_DATA,
        "bounds": "the bounds",
        "hyperprior": "the hyperprior",
        "component": "the component",
        "failure_mode": "the failure mode",
        "one_stage_prior": "the one-stage prior",
    }

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        return self._is_own() if name == "hyperprior" else super()._belongs_to_earlier_data(name, value)

    def _build(self, form: Form) -> None:
        self._add_family(form)
        form.field(
            Choice("Hyperprior", "What is believed about the population before the evidence", _HYPERPRIORS),
            self._kind_of_hyperprior,
            self._choose_hyperprior,
            options=self._kinds_of_hyperprior,
        )
        spread = LogSlider("Expected spread", "The scale of the prior on σ or 1/√α", 0.1, 3)
        form.setting("spread_scale", spread, shown=lambda: self.hyperprior != "uniform" and not self._points())
        for name, label in _POINT_LABELS.items():
            slider = LogSlider(
                label, "A point of the prior on the population's 95th percentile over its median", 1.1, 100
            )
            form.field(slider, partial(self._point, name), partial(self._set_point, name), shown=self._points)
        centre = LogSlider("Vagueness of the centre", "The prior's sd for the log of the centre", 0.1, 10)
        form.setting("centre_sd", centre, shown=lambda: self.hyperprior != "uniform")
        self._caps = {}
        for name, (letter, low, high) in _CAPS.items():
            slider = LogSlider(f"Upper bound of {letter}", "An edge of the uniform hyperprior's box", low, high)
            is_shown = partial(self._is_capped, name)
            self._caps[name] = form.field(
                slider, partial(self._cap, name), partial(self._set_cap, name), shown=is_shown
            )
        form.confidence_level()
        self._one_stage = OneStageControls(form, self)
        self._add_sources(form)
        self._add_headings_and_bounds(form)
        with form.numerical_settings():
            form.setting("accuracy", Slider("Accuracy", "Higher is finer and slower", 1, 4, limit=4))

    def _add_headings_and_bounds(self, form: Form) -> None:
        """They are folded away, unless the estimator starts with one of them."""
        is_in_use = any(getattr(self, name) for name in _HEADINGS) or any(self._rate_bounds())
        tooltip = "The report's headings, and the lowest and highest possible rate"
        toggle = ipywidgets.ToggleButton(is_in_use, description="Headings and bounds", tooltip=tooltip)
        toggle.observe(lambda _: form.view_changed(), "value")
        form.add(toggle)
        with form.section(lambda: toggle.value):
            for name, label in _HEADINGS.items():
                form.labels[name] = label
                field = TextField(label, "A heading of the report and of its table for risk software")
                form.field(field, partial(self._heading, name), partial(self._set_heading, name))
            for side, label in enumerate(("Lowest rate", "Highest rate")):
                tooltip = "The two-stage distributions are cut off here"
                field = LimitedField(label, tooltip, "none", lambda rate: rate >= 0, "zero or more")
                form.field(field, partial(self._rate_bound, side), partial(self._set_rate_bound, side))

    def _heading(self, name: str) -> str:
        return str(getattr(self, name))

    def _set_heading(self, name: str, text: str | None) -> None:
        setattr(self, name, text or "")

    def _rate_bounds(self) -> list[float | None]:
        """None stands for no bound, and for a value that is no number, which the fit reports."""
        try:
            low, high = self.bounds["rate"]
        except (TypeError, ValueError, LookupError):
            return [None, None]
        return [float(end) if isinstance(end, Real) and float(end) < float("inf") else None for end in (low, high)]

    def _rate_bound(self, side: int) -> float | None:
        return self._rate_bounds()[side]

    def _set_rate_bound(self, side: int, rate: float | None) -> None:
        ends = self._rate_bounds()
        ends[side] = rate
        others = self._bounds_except("rate")
        self.bounds = others if ends == [None, None] else (others or {}) | {"rate": tuple(ends)}

    def _points(self) -> Mapping[str, Any]:
        """The 5% and 95% points of the error factor, if they are the whole of the hyperprior."""
        if not isinstance(self.hyperprior, Mapping) or set(self.hyperprior) != {"error_factor"}:
            return {}
        points = self.hyperprior["error_factor"]
        return points if isinstance(points, Mapping) else {}

    def _point(self, name: str) -> float | None:
        value = self._points().get(name)
        return float(value) if isinstance(value, Real) else None

    def _set_point(self, name: str, value: float) -> None:
        self.hyperprior = {"error_factor": {**self._points(), name: value}}

    def _kind_of_hyperprior(self) -> Any:
        if self._points():
            return _OF_THE_ERROR_FACTOR
        return "own" if self._is_own() else self.hyperprior

    def _kinds_of_hyperprior(self) -> dict[str | None, str]:
        kinds = _HYPERPRIORS | {_OF_THE_ERROR_FACTOR: "On the error factor"}
        return kinds | ({"own": "Given in code"} if self._is_own() else {})

    def _cap(self, name: str) -> float | None:
        """The upper bound that was given, if it is a number. The fit reports any other."""
        try:
            return float(self.bounds[name][1])
        except (TypeError, ValueError, LookupError):
            return None

    def _is_own(self) -> bool:
        return self.hyperprior not in (None, "uniform") and not self._points()

    def _is_capped(self, name: str) -> bool:
        return bool(self.hyperprior == "uniform" and (name == "sigma") == (self.family == "lognormal"))

    def _choose_hyperprior(self, hyperprior: str | None) -> None:
        with self.hold_trait_notifications():
            if hyperprior == _OF_THE_ERROR_FACTOR:
                self.family = "lognormal"  # only it has an error factor among its parameters
                self.hyperprior = {"error_factor": dict(_USUAL_POINTS)}
            else:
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
            if self._points() and self.family != "lognormal":
                self.hyperprior = None

    def _leave_data(self, earlier: Settings) -> str:
        if self._arrival != "revision":
            self._one_stage.forget()
        return super()._leave_data(earlier)

    def _fit(self, settings: Settings) -> TwoStageBayesFit:
        # The one-stage prior has no bearing on the two stages, so they are kept while its sliders move.
        arguments = self._arguments(settings) | {"one_stage_prior": None}
        return self._fit_cache(_fit_with, settings["data"], arguments)._beside(settings["one_stage_prior"])

    def _show_chosen(self, result: TwoStageBayesFit, settings: Settings) -> None:
        chosen = result.bounds.keys() - (settings["bounds"] or {}).keys()
        for name in chosen & self._caps.keys():
            self._caps[name].show_chosen(result.bounds[name][1])

    def _report(self, result: TwoStageBayesFit, settings: Settings, view: View) -> Report:
        source = view["source"]
        opening = ""
        if source is not None and result.data._is_rate_alone[result.data.position(source)]:
            opening = f"{source} has a rate but no counts, which this method cannot take. "
            source = None
        result = self._fit_cache(TwoStageBayesFit._about, result, source)
        shown: Charts = {
            "rate": charts.rate(result, source),
            "for_risk_software": charts.for_risk_software(result, source),
            "population_parameters": result._chart("population_parameters"),
        }
        return Report(result, opening + result.describe(source), shown)


def _fit_with(data: RateEvidence, arguments: Settings) -> TwoStageBayesFit:
    return fit_two_stage_bayes(data, **arguments)
