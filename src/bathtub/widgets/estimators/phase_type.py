"""The phase-type estimator."""

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

from ...fitting.phase_type import PhaseTypeFit, fit_phase_type
from ...fitting.phase_type.charts import histogram
from ...fitting.phase_type.evidence import MAX_BINS
from ...fitting.phase_type.fit import MAX_PHASES
from ...studies.phase_counts import USUAL_COUNTS, compare
from ...text import plural
from ..kit.axes import Span, age_label, between, per_unit, up_to
from ..kit.charts import BLUE, GREEN, GREY, ORANGE, PINK, RED, Chart
from ..kit.controls import Choice, Slider, Switch
from ..kit.curves import cdf_points, overlay_staircase
from ..kit.diagrams import Picture, chain_html
from ..kit.form import Form
from ..kit.frame import Settings
from ..kit.settings import CountOrNumbers, Option, WholeNumber
from ..kit.unobserved import UnobservedAges
from .lives import LifeEstimator

_STRUCTURES = {"cf1": "Chain (CF1)", "general": "General"}
_METHODS = {"likelihood": "Maximum likelihood", "em": "Plain EM (the paper's)", "moments": "Three moments"}
_KINDS = {"exact": ("Exact data", BLUE), "binned": ("Binned", RED), "moments": ("Moments", GREEN)}
_MOST_KEPT = 300  # the overlays and the criteria share fits, and a slider often comes back to a value
_CRITERION_RANGE = 40  # above the best; a difference of 10 is already decisive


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

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._density = Chart("Density", wide=True, height=250)
        self._cdf, self._hazard = Chart("Distribution"), Chart("Hazard")
        self._bars = self._density.histogram("Histogram")
        self._reference = self._cdf.line("", GREY, width=1.4)
        self._curves = {
            kind: (self._density.line(label, colour), self._cdf.line("", colour), self._hazard.line("", colour))
            for kind, (label, colour) in _KINDS.items()
        }
        self._unobserved = UnobservedAges(self._density, self._cdf, self._hazard)
        self._counts = Chart("Number of phases", log="x", wide=True, height=170)
        self._criteria = self._counts.line("", PINK), self._counts.line("", GREY, dashed=True)
        self._best, self._present = self._counts.ring("", PINK), self._counts.points("", ORANGE, size=60)
        self._chain = Picture("Chain")

        phases = Slider("Phases", "More phases follow the data more closely, noise included", 1, 30, limit=MAX_PHASES)
        form.setting("phases", phases)
        self._bins = Slider("Bins", "The number of bars in the histogram and in the binned fit", 2, 50, limit=MAX_BINS)
        form.setting("bins", self._bins).show(10)
        form.field(
            Switch("Report the exact-data fit", "Otherwise the sentence and the tables are for the binned fit"),
            lambda: self.bins is None,
            lambda exact: setattr(self, "bins", None if exact else self._bins.read()),
        )
        form.setting("method", Choice("Method", "How the reported fit is found", _METHODS))
        structure = Choice("Structure", "The jumps between phases that are allowed", _STRUCTURES)
        form.setting("structure", structure, enabled=lambda: self.method != "moments")
        return [self._density, self._cdf, self._hazard, self._counts, self._chain]

    def _fit(self, settings: Settings) -> PhaseTypeFit:
        return self._kept(super()._fit, settings, most=_MOST_KEPT)

    def _paint(self, result: PhaseTypeFit, settings: Settings) -> None:
        bins, plain = settings["bins"] or self._bins.read(), {"bins": None, "structure": "cf1", "method": "likelihood"}
        reported = "moments" if result.method == "moments" else "binned" if settings["bins"] else "exact"
        changes = {"exact": {}, "binned": {"bins": bins}, "moments": {"phases": 1, "method": "moments"}}
        fits = {reported: result}
        fits |= {k: fit for k in changes if k != reported and (fit := self._variant(settings | plain, **changes[k]))}
        self._paint_curves(fits, reported, bins)
        self._chain.show("Entry probability above each phase, rate below", chain_html(result.distribution))
        if "exact" in fits:
            self._paint_criteria(settings | plain)

    def _paint_curves(self, fits: dict[str, PhaseTypeFit], reported: str, bins: Any) -> None:
        result = fits[reported]
        data, reference, end = result.data, result.reference, result.horizon
        ages, unit = np.linspace(0, end, 240), data.unit if data else None
        curves = {kind: fit.curve(ages) for kind, fit in fits.items()}
        edges, heights = histogram(result, bins)
        span, main = Span(age_label(unit), 0, end), curves[reported]

        top = up_to(per_unit("Density", unit), *(curves[kind]["density"] for kind in {reported, "exact"} & {*curves}))
        self._density.frame(span, up_to(top.label, [1.1 * top.high], [1.15 * heights.max(initial=0.0)]))
        if heights.size:
            self._bars.bars(edges, heights)
        else:
            self._bars.clear()
        most_failed = main["cdf"].max()
        if reference is not None:
            most_failed = max(most_failed, reference.cdf(end))
        self._cdf.frame(span, Span("Fraction failed", 0, min(1.02, 1.15 * most_failed)))
        self._paint_reference(result)
        self._hazard.frame(span, up_to(per_unit("Hazard", unit), main["hazard"]))
        self._unobserved.draw(data)
        for kind, lines in self._curves.items():
            for line, column in zip(lines, ("density", "cdf", "hazard"), strict=True):
                line.emphasise(kind == reported)
                if kind in curves:
                    line.draw(ages, curves[kind][column])
                else:
                    line.clear()

    def _paint_reference(self, result: PhaseTypeFit) -> None:
        estimate = result._overlay
        if estimate is not None:
            ages, reliability = overlay_staircase(estimate)
            label = estimate.label if estimate.bridges.size else "Empirical"
            self._reference.draw(ages, 1 - reliability, label)
        elif result.target is not None:
            self._reference.draw(*cdf_points(result.target, result.horizon), "Target")
        else:
            self._reference.clear()

    def _paint_criteria(self, settings: Settings) -> None:
        present = self._fit(settings)
        counts = sorted({*USUAL_COUNTS, present.phases})
        comparison = compare([self._fit(settings | {"phases": count}) for count in counts], "bic")
        table = comparison.to_dataframe().set_index("phases")
        label = "BIC or AIC" if present.data else "−log density"
        first, second = (table["bic"], table["aic"]) if present.data else (-table["log_likelihood"], table["aic"])
        shown = np.minimum([first, second], max(first.min() + _CRITERION_RANGE, first[present.phases]))
        self._counts.frame(Span("Phases", 0.9, 1.1 * counts[-1], "d"), between(label, shown))
        self._criteria[0].draw(counts, first, "BIC" if present.data else "")
        self._criteria[1].draw(counts, second, "AIC")
        best = comparison.recommended
        self._best.draw([best], [first[best]], f"Recommended: {plural(best, 'phase')}")
        self._present.draw([present.phases], [first[present.phases]], f"Now: {present.phases}")
