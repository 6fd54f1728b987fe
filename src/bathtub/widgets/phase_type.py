"""The phase-type estimator."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import ipywidgets
import numpy as np

from ..distributions import EmpiricalDistribution
from ..errors import FitError
from ..fitting.phase_type import PhaseTypeFit, fit_phase_type
from ..fitting.phase_type.evidence import bin_edges
from ..fitting.phase_type.fit import MAX_PHASES
from ..studies.phase_counts import USUAL_COUNTS, compare
from ..text import plural
from .axes import Span, age_label, between, per_unit, up_to
from .charts import BLUE, GREEN, GREY, ORANGE, PINK, RED, Chart
from .controls import Choice, Slider, Switch
from .curves import bars, staircase
from .diagrams import Picture, chain_html
from .frame import Settings
from .lives import LifeEstimator
from .settings import CountOrNumbers, Option, WholeNumber

_STRUCTURES = {"cf1": "Chain (CF1)", "general": "General"}
_METHODS = {"likelihood": "Maximum likelihood", "em": "Plain EM (the paper's)", "moments": "Three moments"}
_KINDS = {"exact": ("Exact data", BLUE), "binned": ("Binned", RED), "moments": ("Moments", GREEN)}
_MOST_KEPT = 300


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

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._fitted_data: Any = None
        self._fits: dict[tuple[Any, ...], PhaseTypeFit] = {}
        self._density, self._cdf, self._hazard = (
            Chart("Density", wide=True, height=250),
            Chart("Distribution"),
            Chart("Hazard"),
        )
        self._bars = self._density.band("Histogram", GREY, opacity=0.25, outline=0.6)
        self._reference = self._cdf.line("", GREY, width=1.4)
        self._curves = {
            kind: (self._density.line(label, colour), self._cdf.line("", colour), self._hazard.line("", colour))
            for kind, (label, colour) in _KINDS.items()
        }
        self._counts = Chart("Number of phases", log="x", wide=True, height=170)
        self._criteria = self._counts.line("", PINK), self._counts.line("", GREY, dashed=True)
        self._best, self._present = self._counts.points("", PINK, size=140), self._counts.points("", ORANGE, size=60)
        self._chain = Picture("Chain")

        self._bins = Slider("Bins", "The number of bars in the histogram and in the binned fit", 2, 50, limit=10_000)
        self._bins.show(10)
        self._exact = Switch(
            "Report the exact-data fit", "Otherwise the sentence and the tables are for the binned fit"
        )
        self._exact.on_edit(lambda: setattr(self, "bins", None if self._exact.read() else self._bins.read()))
        phases = Slider("Phases", "More phases follow the data more closely, noise included", 1, 30, limit=MAX_PHASES)
        form = [
            self._bind("phases", phases),
            self._bind("bins", self._bins),
            self._exact.widget,
            self._bind("method", Choice("Method", "How the reported fit is found", _METHODS)),
            self._bind("structure", Choice("Structure", "The jumps between phases that are allowed", _STRUCTURES)),
        ]
        return form, [self._density, self._cdf, self._hazard, self._counts, self._chain]

    def _show_settings(self) -> None:
        super()._show_settings()
        self._exact.show(self.bins is None)
        self._controls["structure"].enable(self.method != "moments")

    def _fit(self, settings: Settings) -> PhaseTypeFit:
        # The overlays and the criterion chart share fits, and a slider often comes back to a value.
        if self._fitted_data is not settings["data"] or len(self._fits) > _MOST_KEPT:
            self._fitted_data, self._fits = settings["data"], {}
        key = tuple(settings[name] for name in self._names)
        if key not in self._fits:
            self._fits[key] = super()._fit(settings)
        return self._fits[key]

    def _plain_fit(self, settings: Settings, phases: int, bins: Any = None, method: str = "likelihood") -> PhaseTypeFit:
        return self._fit(settings | {"phases": phases, "bins": bins, "structure": "cf1", "method": method})

    def _paint(self, result: PhaseTypeFit, settings: Settings) -> None:
        phases, bins = settings["phases"], settings["bins"] or self._bins.read()
        reported = "moments" if result.method == "moments" else "binned" if settings["bins"] else "exact"
        fits = {reported: result}
        choices = {
            "exact": (phases, None, "likelihood"),
            "binned": (phases, bins, "likelihood"),
            "moments": (1, None, "moments"),
        }
        for kind in choices.keys() - {reported}:
            with suppress(FitError):  # the legend then lacks it
                fits[kind] = self._plain_fit(settings, *choices[kind])
        self._paint_curves(fits, reported, bins)
        self._chain.show("Entry probability above each phase, rate below", chain_html(result.distribution))
        if "exact" in fits:
            self._paint_criteria(settings)

    def _paint_curves(self, fits: dict[str, PhaseTypeFit], reported: str, bins: Any) -> None:
        result = fits[reported]
        data, reference, end = result.data, result.reference, result.horizon
        ages, unit = np.linspace(0, end, 240), data.unit if data else None
        curves = {kind: fit.curve(ages) for kind, fit in fits.items()}
        edges = bin_edges(bins, data.last_time if data else reference.ppf(0.999))
        heights = np.diff(np.where(edges > 0, reference.cdf(edges * (1 + 1e-12)), 0)) / np.diff(edges)
        span, main = Span(age_label(unit), 0, end), curves[reported]

        top = up_to(per_unit("Density", unit), *(curves[kind]["density"] for kind in {reported, "exact"} & {*curves}))
        self._density.frame(span, Span(top.label, 0, max(1.15 * top.high, 1.2 * heights.max())))
        self._bars.draw(*bars(edges, heights))
        self._cdf.frame(span, Span("Fraction failed", 0, min(1.02, 1.15 * max(reference.cdf(end), main["cdf"].max()))))
        if isinstance(reference, EmpiricalDistribution):
            corners, levels = staircase(reference, data.last_time if data else end)
            self._reference.draw(corners, 1 - levels, "Empirical")
        else:
            self._reference.draw(ages, reference.cdf(ages), "Target")
        self._hazard.frame(span, up_to(per_unit("Hazard", unit), main["hazard"]))
        for kind, lines in self._curves.items():
            for line, column in zip(lines, ("density", "cdf", "hazard"), strict=True):
                line.emphasise(kind == reported)
                if kind in curves:
                    line.draw(ages, curves[kind][column])
                else:
                    line.clear()

    def _paint_criteria(self, settings: Settings) -> None:
        present = self._plain_fit(settings, settings["phases"])
        counts = sorted({*USUAL_COUNTS, present.phases})
        comparison = compare([self._plain_fit(settings, count) for count in counts], "bic")
        table = comparison.to_dataframe().set_index("phases")
        label = "BIC or AIC" if present.data else "−log density"
        first, second = (table["bic"], table["aic"]) if present.data else (-table["log_likelihood"], table["aic"])
        self._counts.frame(Span("Phases", 0.9, 1.1 * counts[-1], "d"), between(label, first, second))
        self._criteria[0].draw(counts, first, "BIC" if present.data else "")
        self._criteria[1].draw(counts, second, "AIC")
        best = comparison.recommended
        self._best.draw([best], [first[best]], f"Recommended: {plural(best, 'phase')}")
        self._present.draw([present.phases], [first[present.phases]], f"Now: {present.phases}")
