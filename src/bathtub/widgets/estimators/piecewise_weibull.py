"""The piecewise Weibull estimator."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...arrays import Floats
from ...fitting.lifetimes import PiecewiseWeibullFit, fit_piecewise_weibull
from ...fitting.lifetimes.estimates import has_both_estimates
from ...fitting.lifetimes.piecewise_charts import CHANGE_POINT
from ...reports.contents import Report
from ..kit.controls import Choice, NumberList, Switch
from ..kit.data_kinds import LIFETIMES
from ..kit.form import Form
from ..kit.frame import View
from ..kit.live.handles import Dragging
from ..kit.settings import Number, Numbers, Option, Settings, WholeNumber
from ..kit.sliders import ChanceSlider
from .calculator import add_calculator, calculator
from .lives import LifeEstimator

_METHODS = {"likelihood": "Maximum likelihood", "regression": "Regression (the paper's)"}
_SEGMENTS = {None: "Automatic"} | {count: str(count) for count in range(1, 7)}
_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3)
_PLOT_HEIGHT = 300


class PiecewiseWeibullEstimator(LifeEstimator[PiecewiseWeibullFit]):
    """A live `fit_piecewise_weibull`: probability plots, the reliability, the hazard and a calculator.

    Parameters
    ----------
    data : Lifetimes, or anything that `read_lifetimes` takes
        By default Calvin's sample set.
    **settings
        The arguments of `fit_piecewise_weibull`. They and ``data`` are traits: assign to one, and the
        form and the charts follow. Of ``segments`` and ``change_points``, the one set last prevails.

    Examples
    --------
    >>> estimator = bathtub.PiecewiseWeibullEstimator(bathtub.samples.calvin())
    >>> estimator.segments = 2
    >>> estimator.result.distribution.change_points.tolist()
    [7540.0]
    """

    segments = WholeNumber(None)
    method = Option(_METHODS)
    significance = Number(0.05)
    change_points = Numbers(None)
    confidence_level = Number(0.9)
    min_failures = WholeNumber(5)
    max_segments = WholeNumber(6)

    _TITLE = "Piecewise Weibull"
    _FUNCTION = fit_piecewise_weibull
    _BOUND_TO_DATA: ClassVar = {"change_points": "the change points", "segments": "the number of segments"}

    def _read(self, data: Any) -> Any:
        return LIFETIMES.checked(data)

    def _suits_data(self, name: str, value: Any) -> bool:
        if name == "segments":
            return True
        times = self.data.upper[self.data.failed]
        return bool(times.size) and all(times.min() <= age < times.max() for age in value)

    def _build(self, form: Form) -> None:
        form.setting("method", Choice("Method", "How the shapes, scales and change points are estimated", _METHODS))
        segments = Choice("Segments", "Automatic adds segments for as long as a test asks for one more", _SEGMENTS)
        form.field(segments, self._segments_in_use, self._choose_segments)
        significance = ChanceSlider("Significance", "The chance of adding a segment that is not there", *_LEVELS)
        form.setting("significance", significance, enabled=self._is_tested)
        form.setting("change_points", NumberList("Change points", "Ages at which a new segment starts", "searched for"))
        form.hint("With two segments or more, drag a diamond to move a change point.")
        form.confidence_level()
        estimates = Switch("Compare the estimates", "Draw the fit over the reduced-sample and Nelson–Aalen estimates")
        form.view("estimates", estimates, False, enabled=lambda: has_both_estimates(self.data))
        add_calculator(form)
        self._screen.charts.draggable[CHANGE_POINT] = Dragging(self._dragged, self._repaint)

    def _report(self, result: PiecewiseWeibullFit, settings: Settings, view: View) -> Report:
        names = result.chart_names if view["estimates"] else result._main_charts()
        charts = {name: result._chart(name) for name in names}
        for name in ("probability_plot", "weibull_plot"):  # side by side, the paper follows a drag on the other
            charts[name] = replace(charts[name], wide=False, height=_PLOT_HEIGHT)
        return Report(result, result.describe(), {"calculator": calculator(result, view), **charts})

    def _segments_in_use(self) -> int | None:
        segments: int | None = self.segments
        return segments if self.change_points is None else len(self.change_points) + 1

    def _is_tested(self) -> bool:
        tested = self.segments is None or (self.method == "regression" and self.segments > 1)
        return tested and self.change_points is None

    def _choose_segments(self, segments: int | None) -> None:
        with self.hold_trait_notifications():
            self.segments = segments
            self.change_points = None

    def _dragged(self, positions: Floats) -> None:
        # Just before a failure the likelihood is unbounded, so a change point snaps on to a failure time.
        times = np.unique(self.data.upper[self.data.failed])
        times = times[:-1] if times.size > 1 else times
        if times.size and len(positions):
            self.change_points = np.unique([times[np.abs(times - age).argmin()] for age in positions])

    def _reconcile(self, name: str) -> None:
        if self.change_points is not None and self.segments not in (None, len(self.change_points) + 1):
            if name == "segments":
                self.change_points = None
            elif name == "change_points":
                self.segments = None
