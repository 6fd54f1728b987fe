"""The everyday estimator for failure times: families, groups, failure modes and decisions."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import ipywidgets

from ... import samples
from ...data import Lifetimes
from ...distributions.families import FAMILIES
from ...fitting.calls import Call, with_call
from ...fitting.families import LifetimesFit, fit_lifetimes
from ...fitting.families.fit import DEFAULT_PRIORS, METHODS, at_level, error_factor_of, result_of, selection_for
from ...fitting.families.groups import GroupFits, compared, recorded_comparison
from ...fitting.families.modes import combined, fit_each_mode, mode_labels, recorded_modes
from ...fitting.families.regression import WITH_PAPER
from ...fitting.families.series_posterior import SeriesPosterior
from ...reports.contents import Report
from ...text import listing
from ..kit.controls import Choice
from ..kit.data_kinds import LIFETIMES
from ..kit.form import Form
from ..kit.frame import View
from ..kit.pages import Tabs
from ..kit.settings import NameOrNames, Number, NumbersByName, Option, Settings
from ..kit.sliders import LogSlider, RealSlider
from ..kit.switches import Switches
from .calculator import add_calculator, calculator
from .decisions import add_forecast, add_replacement, forecast_report, replacement_report
from .lives import LifeEstimator

_FAMILIES = {None: "Average of all"} | {name: family.title for name, family in FAMILIES.items()}
_KNOWLEDGE = {"estimated": "From the data", "given": "Given", "prior": "Has a prior"}
_PAPERS = {None: "The family's own", "weibull": "Weibull", "lognormal": "Lognormal"}
_PAPERS |= {"loglogistic": "Loglogistic", "normal": "Normal"}
_TABS = ("Life", "Families", "Groups", "Modes", "Forecast", "Replace")
_FIRST_SHAPE = 2.0
_FITS_KEPT = 12


class _FamilyChoice(Choice):
    """Code may set several families, which then become one more option."""

    def _text(self, value: Any) -> str:
        return (
            f"Average of {listing(_FAMILIES.get(name, name) for name in value)}" if isinstance(value, tuple) else value
        )


class LifetimesEstimator(LifeEstimator[LifetimesFit]):
    """A live `fit_lifetimes`, with tabs for `forecast_failures`, `plan_replacement` and `plan_burn_in`.

    It has tabs for `compare_groups` and `fit_failure_modes` too, when the data allow them.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
        By default simulated pumps of two vendors, with two failure modes.
    **settings
        The arguments of `fit_lifetimes`. They and ``data`` are traits. Of two that contradict each other, such as a
        shape and a lognormal family, the one set last prevails.

    Examples
    --------
    >>> estimator = bathtub.LifetimesEstimator(bathtub.samples.calvin())
    >>> estimator.shape = 2
    >>> estimator.result.parameters["shape"]
    2.0
    """

    family = NameOrNames(FAMILIES)
    method = Option(METHODS)
    shape = Number(None)
    priors = NumbersByName(None)
    confidence_level = Number(0.9)

    _TITLE = "Life data analysis"
    _FUNCTION = fit_lifetimes
    _BOUND_TO_DATA: ClassVar = {"shape": "the given shape", "priors": "the prior on the shape"}

    def _read(self, data: Any) -> Any:
        return samples.simulated_pumps() if data is None else LIFETIMES.checked(data)

    # The form.

    def _build(self, form: Form) -> None:
        self._tabs = Tabs({title: [] for title in _TABS})
        form.on_refresh(lambda: self._tabs.offer(self._tab_titles()))
        form.bind_view("tab", self._tabs, "Life")

        tooltip = "The average compares every family that the data can carry, and weighs each by how well it fits"
        form.setting("family", _FamilyChoice("Family", tooltip, _FAMILIES))
        method = Choice("Method", "Many company standards ask for median-rank regression", METHODS)
        form.setting("method", method, shown=lambda: self._uses_the_fit() and self._allows_regression())
        self._add_shape_controls(form)
        form.confidence_level()
        paper = Choice("Paper", "The scales of the probability plot", _PAPERS)
        form.view("paper", paper, None, shown=lambda: not self._is_on("Forecast", "Replace"))

        reference = Choice("Compare with", "The group by whose B10 life the others' are divided", self._groups())
        form.view("reference", reference, self._first_group, options=self._groups, shown=partial(self._is_on, "Groups"))
        modes = Switches("Modes that remain", "Clear it to see the life with this mode designed out")
        form.on_refresh(lambda: modes.offer(mode_labels(self.data)))
        form.view("removed_modes", modes, (), shown=partial(self._is_on, "Modes"))
        with form.section(shown=partial(self._is_on, "Life", "Modes")):
            add_calculator(form)
        with form.section(shown=partial(self._is_on, "Forecast")):
            add_forecast(form, lambda: self.data)
        with form.section(shown=partial(self._is_on, "Replace")):
            add_replacement(form, lambda: self.data)

    def _add_shape_controls(self, form: Form) -> None:
        def is_known_as(knowledge: str) -> bool:
            return self._uses_the_fit() and self._knowledge() == knowledge

        tooltip = "What is known of it from similar parts. That gives a Weibull fit even with few failures, or none"
        knowledge = Choice("Weibull shape", tooltip, _KNOWLEDGE)
        form.field(knowledge, self._knowledge, self._choose_knowledge, shown=self._allows_knowledge)
        shape = LogSlider("Shape", "Below 1 the hazard falls, and above 1 it rises (Weibayes)", 0.3, 10)
        form.setting("shape", shape, shown=partial(is_known_as, "given"))
        median = LogSlider("Shape's median", "The shape is as likely to be above this as below", 0.3, 10)
        factor = RealSlider("Error factor", "Nine times in ten the shape is within this factor of the median", 1.1, 5)
        for key, slider in (("shape_median", median), ("shape_error_factor", factor)):
            form.labels[key] = slider.label
            shown = partial(is_known_as, "prior")
            form.field(slider, partial(self._prior_value, key), partial(self._set_prior, key), shown=shown)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._tabs.widget]

    def _tab_titles(self) -> list[str]:
        has = {"Groups": len(self.data.groups) > 1}
        has["Modes"] = len(self.data.modes) > 0 and len(mode_labels(self.data)) > 1
        return [title for title in _TABS if has.get(title, True)]

    def _is_on(self, *tabs: str) -> bool:
        return self._form.selected["tab"] in tabs

    def _uses_the_fit(self) -> bool:
        """The other tabs make fits of their own, on which the method and the shape have no bearing."""
        return self._is_on("Life", "Forecast", "Replace")

    def _groups(self) -> dict[str | None, str]:
        return {label: label for label in self.data.groups} or {None: "–"}

    def _first_group(self) -> str | None:
        return next(iter(self._groups()))

    def _allows_regression(self) -> bool:
        return self.method != "likelihood" or (self.family in (None, *WITH_PAPER) and self._knowledge() == "estimated")

    def _allows_knowledge(self) -> bool:
        return self._uses_the_fit() and self.family in (None, "weibull")

    def _knowledge(self) -> str:
        if self.shape is not None:
            return "given"
        return "prior" if self.priors else "estimated"

    def _choose_knowledge(self, knowledge: str) -> None:
        with self.hold_trait_notifications():
            self.shape = _FIRST_SHAPE if knowledge == "given" else None
            self.priors = dict(DEFAULT_PRIORS) if knowledge == "prior" else None

    def _prior(self) -> dict[str, float]:
        """The prior in the sliders' terms, though code may have given the spread of its log."""
        given = dict(self.priors or {})
        if "shape_log_sd" in given:
            given["shape_error_factor"] = error_factor_of(given.pop("shape_log_sd"))
        return DEFAULT_PRIORS | given

    def _prior_value(self, key: str) -> float:
        return self._prior()[key]

    def _set_prior(self, key: str, value: float) -> None:
        self.priors = self._prior() | {key: value}

    def _reconcile(self, name: str) -> None:
        is_known = self._knowledge() != "estimated"
        if name in ("shape", "priors") and getattr(self, name):
            self._settle(family="weibull", method="likelihood", **{"priors" if name == "shape" else "shape": None})
        elif name == "method" and self.method != "likelihood":
            self._settle(family=self.family if self.family in WITH_PAPER else "weibull", shape=None, priors=None)
        elif name == "family":
            if is_known and self.family != "weibull":
                self._settle(shape=None, priors=None)
            if self.family not in WITH_PAPER:
                self._settle(method="likelihood")

    def _settle(self, **settings: Any) -> None:
        with self.hold_trait_notifications():
            for name, value in settings.items():
                setattr(self, name, value)

    # The fits. The confidence level, the reference and the switches need none of them again.

    def _fit(self, settings: Settings) -> LifetimesFit:
        arguments = [settings[name] for name in ("data", "family", "method", "shape", "priors")]
        fit = self._fit_cache(_fit_at_any_level, *arguments, most=_FITS_KEPT)
        return at_level(fit, settings["confidence_level"])

    def _report(self, result: LifetimesFit, settings: Settings, view: View) -> Report:
        if view["tab"] == "Groups":
            return self._groups_report(settings, view)
        if view["tab"] == "Modes":
            return self._modes_report(settings, view)
        if view["tab"] == "Forecast":
            return forecast_report(result, view)
        if view["tab"] == "Replace":
            return replacement_report(result, view)
        if view["tab"] == "Families":
            return self._families_report(result, settings, view)
        names = [name for name in ("reliability", "hazard", "shape") if name in result.chart_names]
        charts = {"probability_plot": result._chart("probability_plot", paper=view["paper"])}
        charts |= {name: result._chart(name) for name in names}
        return Report(result, result.describe(), {"calculator": calculator(result, view), **charts})

    def _families_report(self, chosen: LifetimesFit, settings: Settings, view: View) -> Report:
        """The families are ranked even if one has been chosen, so that the choice can be seen beside the others."""
        ranked = chosen
        if "families" not in chosen.chart_names:
            defaults = {"family": None, "method": "likelihood", "shape": None, "priors": None}
            if (average := self._variant(settings, **defaults)) and "families" in average.chart_names:
                ranked = with_call(average, Call.of(fit_lifetimes, chosen.data, self._arguments(settings) | defaults))
        charts = {}
        if "families" in ranked.chart_names:
            charts["families"] = ranked._chart("families", paper=view["paper"] or "weibull")
            charts["weights"] = ranked._chart("weights")
        else:
            charts["probability_plot"] = chosen._chart("probability_plot", paper=view["paper"])
        if "contour" in chosen.chart_names:
            charts["contour"] = chosen._chart("contour")
        whose = "" if ranked is chosen else "Averaged over all families, and not the one chosen: "
        return Report(ranked, whose + ranked.describe(), charts)

    def _groups_report(self, settings: Settings, view: View) -> Report:
        fits = self._fit_cache(GroupFits, settings["data"], settings["family"], most=_FITS_KEPT)
        comparison = compared(fits, view["reference"], settings["confidence_level"])
        charts = {"probability_plot": comparison._chart("probability_plot", paper=view["paper"])}
        charts |= {name: comparison._chart(name) for name in comparison.chart_names[1:]}
        return Report(recorded_comparison(comparison, settings["family"]), comparison.describe(), charts)

    def _modes_report(self, settings: Settings, view: View) -> Report:
        data = settings["data"]
        fits, posterior = self._fit_cache(_modes_at_any_level, data, settings["family"], most=_FITS_KEPT)
        fit = combined(data, fits, posterior, view["removed_modes"], settings["confidence_level"])
        charts = {"probability_plot": fit._chart("probability_plot", paper=view["paper"])}
        charts |= {name: fit._chart(name) for name in fit.chart_names[1:]}
        return Report(
            recorded_modes(fit, settings["family"]), fit.describe(), {"calculator": calculator(fit, view), **charts}
        )


def _fit_at_any_level(data: Lifetimes, family: object, method: str, shape: object, priors: object) -> LifetimesFit:
    return result_of(selection_for(data, family, method, shape, priors), method, 0.9)


def _modes_at_any_level(data: Lifetimes, family: object) -> tuple[dict[str, LifetimesFit], SeriesPosterior]:
    fits = fit_each_mode(data, family, 0.9)
    return fits, SeriesPosterior(fits)
