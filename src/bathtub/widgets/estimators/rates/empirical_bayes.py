"""The empirical Bayes estimator."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import ipywidgets

from ....fitting.rates import EmpiricalBayesFit, fit_empirical_bayes
from ....fitting.rates import empirical_bayes_charts as charts
from ....reports.contents import Report
from ...kit.controls import Choice, Switch
from ...kit.form import Form
from ...kit.frame import View
from ...kit.pages import Tabs
from ...kit.settings import Number, Option, Settings
from .base import RateEstimator
from .simulation import add_simulation, sample_chart, simulation_report

_METHODS = {"marginal": "1: marginal likelihood", "observed_rates": "2: observed rates"}
_FIT = "Your plants"
_SIMULATION = "Simulation"


class EmpiricalBayesEstimator(RateEstimator[EmpiricalBayesFit]):
    """A live `fit_empirical_bayes`: both methods' populations, and each plant's own and shrunken rate.

    Its tab *Simulation* is a live `compare_empirical_bayes`.

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
        By default the Boeing 720 air conditioners.
    **settings
        The arguments of `fit_empirical_bayes`. They and ``data`` are traits. Editing a source replaces ``data``.

    Examples
    --------
    >>> estimator = bathtub.EmpiricalBayesEstimator(family="lognormal")
    >>> print(f"{estimator.result.parameters['sigma']:.3f}")
    0.228
    """

    method = Option(_METHODS)
    correction = Number(None)

    _TITLE = "Empirical Bayes"
    _FUNCTION = fit_empirical_bayes

    def _build(self, form: Form) -> None:
        self._tabs = Tabs({_FIT: [], _SIMULATION: []})
        form.bind_view("tab", self._tabs, _FIT)
        with form.section(lambda: form.selected["tab"] == _FIT):
            self._add_fit(form)
        with form.section(lambda: form.selected["tab"] == _SIMULATION):
            add_simulation(form)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._tabs.widget]

    def _add_fit(self, form: Form) -> None:
        self._add_family(form)
        form.setting("method", Choice("Method", "How the population is estimated", _METHODS))
        form.field(
            Switch("Count a zero as ½", "For Method 2, which cannot take a rate of zero"),
            lambda: self.correction is not None,
            lambda half: setattr(self, "correction", 0.5 if half else None),
        )
        form.confidence_level()
        self._add_sources(form)

    def _paint(self, outcome: Any, view: View) -> Report:
        """The simulation needs no fit of the user's plants, so it is shown even if that has failed."""
        if view["tab"] != _SIMULATION:
            return super()._paint(outcome, view)
        self._screen.charts.update(sample_chart(view, self._fit_cache))  # at once, so that it follows a drag
        report = replace(simulation_report(view, self._fit_cache), labels=self._form.labels)
        self._screen.show(report)
        return report

    def _report(self, result: EmpiricalBayesFit, settings: Settings, view: View) -> Report:
        if view["tab"] == _SIMULATION:
            return simulation_report(view, self._fit_cache)
        source = view["source"]
        sentence = ""
        if source is not None and source not in result.data.source:
            sentence = f"{source} is a handbook value, which this method leaves out. "
            source = None
        variants = [self._variant(settings, method=method) for method in _METHODS if method != result.method]
        beside = [variant for variant in variants if variant is not None]
        shown = {"population": charts.population(result, beside), "plants": charts.plants(result, source)}
        return Report(result, sentence + result.describe(source), shown)
