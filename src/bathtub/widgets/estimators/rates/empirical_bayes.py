"""The empirical Bayes estimator."""

from ....fitting.rates import EmpiricalBayesFit, fit_empirical_bayes
from ....fitting.rates import empirical_bayes_charts as charts
from ....reports.contents import Report
from ...kit.controls import Choice, Switch
from ...kit.form import Form
from ...kit.frame import View
from ...kit.settings import Number, Option, Settings
from .base import RateEstimator

_METHODS = {"marginal": "1: marginal likelihood", "observed_rates": "2: observed rates"}


class EmpiricalBayesEstimator(RateEstimator[EmpiricalBayesFit]):
    """A live `fit_empirical_bayes`: both methods' populations, and each plant's own and shrunken rate.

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
        self._add_family(form)
        form.setting("method", Choice("Method", "How the population is estimated", _METHODS))
        form.field(
            Switch("Count a zero as ½", "For Method 2, which cannot take a rate of zero"),
            lambda: self.correction is not None,
            lambda half: setattr(self, "correction", 0.5 if half else None),
        )
        form.confidence_level()
        self._add_sources(form)

    def _report(self, result: EmpiricalBayesFit, settings: Settings, view: View) -> Report:
        source = view["source"]
        sentence = ""
        if source is not None and source not in result.data.source:
            sentence = f"{source} is a handbook value, which this method leaves out. "
            source = None
        variants = [self._variant(settings, method=method) for method in _METHODS if method != result.method]
        beside = [variant for variant in variants if variant is not None]
        shown = {"population": charts.population(result, beside), "plants": charts.plants(result, source)}
        return Report(result, sentence + result.describe(source), shown)
