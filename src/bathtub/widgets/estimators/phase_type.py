"""The phase-type estimator."""

from typing import Any, ClassVar

from ...charts import Chart
from ...fitting.phase_type import PhaseTypeFit, charts, fit_phase_type
from ...fitting.phase_type.evidence import MAX_BINS
from ...fitting.phase_type.fit import MAX_PHASES
from ...reports.contents import Report
from ...studies.charts import phase_counts
from ...studies.phase_counts import USUAL_COUNTS, compare
from ..kit.controls import Choice, Switch
from ..kit.form import Form
from ..kit.frame import Charts, View
from ..kit.settings import CountOrNumbers, Option, Settings, WholeNumber
from ..kit.sliders import Slider
from .lives import LifeEstimator

_STRUCTURES = {"cf1": "Chain (CF1)", "general": "General"}
_METHODS = {"likelihood": "Maximum likelihood", "em": "Plain EM (the paper's)", "moments": "Three moments"}
_PLAIN = {"bins": None, "structure": "cf1", "method": "likelihood"}  # what the fits beside the reported one start from
_MOST_KEPT = 300  # the overlays and the criteria share fits, and a slider often comes back to a value


class PhaseTypeEstimator(LifeEstimator[PhaseTypeFit]):
    """A live `fit_phase_type`, with the exact-data, binned and moment fits side by side.

    The one that the settings ask for is drawn solid, and is the ``result``.

    Parameters
    ----------
    data : Lifetimes or anything that `read_lifetimes` takes; a fit; or a distribution, ours or scipy's
        By default Calvin's sample set.
    **settings
        The arguments of `fit_phase_type`. They and ``data`` are traits.

    Examples
    --------
    >>> estimator = bathtub.PhaseTypeEstimator(phases=8)
    >>> estimator.phases = 12
    >>> estimator.to_dataframe("generator").shape
    (12, 13)
    """

    phases = WholeNumber(5)
    bins = CountOrNumbers(None)
    structure = Option(_STRUCTURES)
    method = Option(_METHODS)
    max_iterations = WholeNumber(2000)

    _TITLE = "Phase-type"
    _FUNCTION = fit_phase_type
    _BOUND_TO_DATA: ClassVar = {"bins": "the edges of the bins"}

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        return isinstance(value, tuple)  # a number of bins suits any data

    def _suits_data(self, name: str, value: Any) -> bool:
        return not isinstance(value, tuple) or any(0 < edge < self._last_age() for edge in value)

    def _build(self, form: Form) -> None:
        phases = Slider("Phases", "More phases follow the data more closely, noise included", 1, 30, limit=MAX_PHASES)
        form.setting("phases", phases)
        # The histogram keeps its bins while the exact-data fit is reported, so they are a part of the view too.
        form.on_refresh(self._follow_bins)
        bins = Slider("Bins", "The number of bars in the histogram and in the binned fit", 2, 50, limit=MAX_BINS)
        form.view("bins", bins, charts.USUAL_BINS, then=lambda _: self._report_exact(False))
        exact = Switch("Report the exact-data fit", "Otherwise the sentence and the tables are for the binned fit")
        form.field(exact, lambda: self.bins is None, self._report_exact)
        form.setting("method", Choice("Method", "How the reported fit is found", _METHODS))
        structure = Choice("Structure", "The jumps between phases that are allowed", _STRUCTURES)
        form.setting("structure", structure, enabled=lambda: self.method != "moments")

    def _follow_bins(self) -> None:
        if isinstance(self.bins, int):
            self._form.selected["bins"] = self.bins

    def _report_exact(self, is_exact: bool) -> None:
        self.bins = None if is_exact else self._form.selected["bins"]

    def _fit(self, settings: Settings) -> PhaseTypeFit:
        return self._fit_cache(super()._fit, settings, most=_MOST_KEPT)

    def _early_charts(self, settings: Settings, view: View) -> Charts:
        return self._fit_cache(self._curves, settings, settings["bins"] or view["bins"])

    def _curves(self, settings: Settings, bins: Any) -> dict[str, Chart]:
        """The reported fit, with those by the other two methods beside it."""
        fit = self._fit(settings)
        changes = {"exact": {}, "binned": {"bins": bins}, "moments": {"phases": 1, "method": "moments"}}
        del changes[charts.kind_of(fit)]
        variants = [self._variant(settings | _PLAIN, **change) for change in changes.values()]
        beside = [variant for variant in variants if variant is not None]
        return {
            "density": charts.density(fit, bins, beside),
            "distribution": charts.distribution(fit, beside),
            "hazard": charts.hazard(fit, beside),
        }

    def _report(self, result: PhaseTypeFit, settings: Settings, view: View) -> Report:
        shown = dict(self._early_charts(settings, view))
        exact = self._variant(settings | _PLAIN)
        if exact is not None:
            counts = sorted({*USUAL_COUNTS, exact.phases})
            fits = [self._fit(settings | _PLAIN | {"phases": count}) for count in counts]
            shown["phase_counts"] = phase_counts(compare(fits, "bic"), exact.phases)
        shown["chain"] = charts.chain(result)
        return Report(result, result.describe(), shown)
