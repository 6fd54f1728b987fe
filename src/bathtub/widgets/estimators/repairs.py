"""The estimator for units that are repaired and go on working."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, ClassVar

import ipywidgets

from ...data import RepairLog, read_fleet
from ...data.reading.headers import year_in
from ...errors import DataError
from ...fitting.repairs import RepairFit, charts, fit_repairs
from ...fitting.repairs.fit import at_settings
from ...fitting.repairs.model import RepairModel
from ...fitting.repairs.wording import types_sentence
from ...reports.contents import Report
from ..kit.controls import Choice, NumberField
from ..kit.data_kinds import REPAIRS
from ..kit.form import Form
from ..kit.frame import Estimator, View
from ..kit.pages import Tabs
from ..kit.panel import reveal
from ..kit.settings import Number, Settings
from ..kit.sliders import LogSlider

_SHORTEST_HORIZON = 0.01  # of the oldest age; the slider's other end is that age itself


class RepairEstimator(Estimator[RepairFit]):
    """A live `fit_repairs`: the trend, the present MTBF, a forecast, and each unit's timeline.

    Parameters
    ----------
    data : RepairLog, or anything that `read_repairs` takes
        By default simulated compressors of two types.
    **settings
        The arguments of `fit_repairs`. They and ``data`` are traits.

    Examples
    --------
    >>> estimator = bathtub.RepairEstimator()
    >>> estimator.horizon = 365
    >>> estimator.result.horizon
    365.0
    """

    horizon = Number(None)
    confidence_level = Number(0.9)

    _TITLE = "Repairs"
    _FUNCTION = fit_repairs
    _DATA = REPAIRS
    _BOUND_TO_DATA: ClassVar = {"horizon": "the forecast's horizon"}

    # The form.

    def _build(self, form: Form) -> None:
        self._open_next: Callable[[str, Any], object] | None = None
        self._tabs = Tabs({title: [] for title in ("Trend", "Types", "Timelines")})
        form.on_refresh(lambda: self._tabs.offer(self._tab_titles()))
        form.bind_view("tab", self._tabs, "Trend")

        self._horizon = LogSlider("Forecast horizon", "How much longer each unit is to run")
        form.on_refresh(self._cover_horizons)
        form.setting("horizon", self._horizon)
        self._horizon_unit = ipywidgets.HTML()
        form.add(self._horizon_unit)
        form.on_refresh(self._show_time_unit)
        form.confidence_level()
        kind = Choice("Type", "The type whose answer and charts are shown", self._types())
        form.view("type", kind, None, options=self._types, shown=self._offers_types)
        self._add_next_steps(form)

    def _add_next_steps(self, form: Form) -> None:
        """Each is a button in the workbench, and elsewhere the code that does the same."""
        tooltip = "Analyse the times between failures as the lives of parts that each repair renews"
        self._to_gaps = form.button("Life between repairs", tooltip, self._open_gaps)
        tooltip = "Fit the fleet model, in which the types borrow from one another, and forecast spares"
        self._to_fleet = form.button("Fleet model", tooltip, self._open_fleet)
        self._next_code = ipywidgets.HTML()
        self._year = NumberField("Length of a year", "The use that a unit has in a year, which the fleet model needs")
        self._next_steps = ipywidgets.VBox(
            [
                ipywidgets.HTML('<div class="bt-section">Next</div>'),
                self._to_gaps,
                self._year.box,
                self._to_fleet,
                self._next_code,
            ]
        )
        form.add(self._next_steps.add_class("bt-fold").add_class("bt-next"))
        self._is_steady = False
        form.on_refresh(self._show_next_steps)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._tabs.widget]

    def _has_types(self) -> bool:
        return self.data.type is not None and bool((self.data.type != self.data.type[0]).any())

    def _tab_titles(self) -> list[str]:
        return ["Trend", "Types", "Timelines"] if self._has_types() else ["Trend", "Timelines"]

    def _offers_types(self) -> bool:
        return self._has_types() and self._form.selected["tab"] != "Types"

    def _types(self) -> dict[str | None, str]:
        """A type that never failed has no fit to show."""
        labels = self.data.type[self.data.failures > 0] if self._has_types() else ()
        return {None: "All", **{label: label for label in labels}}

    def _show_time_unit(self) -> None:
        unit = self.data.time_unit or "the log's unit of time"
        self._horizon_unit.value = f'<div class="bt-hint">In {escape(unit)}.</div>'

    def _cover_horizons(self) -> None:
        oldest = self.data.end.max() or 1  # a log of dates may be of its first day alone
        longest = self.horizon if self.horizon is not None and oldest < self.horizon < float("inf") else oldest
        self._horizon.cover(_SHORTEST_HORIZON * oldest, longest)

    # Leading on to other analyses.

    def _join_workbench(self, open_next: Callable[[str, Any], object]) -> None:
        self._open_next = open_next
        self._show_next_steps()

    def _show_next_steps(self) -> None:
        has_buttons = self._open_next is not None
        has_types = self._has_types()
        needs_year = year_in(self.data.time_unit) is None
        reveal(self._next_steps, self._is_steady or has_types)
        reveal(self._to_gaps, has_buttons and self._is_steady)
        reveal(self._to_fleet, has_buttons and has_types)
        self._year.reveal(has_buttons and has_types and needs_year)
        steps = []
        if self._is_steady:
            steps.append(("For the life between repairs:", _code_for_gaps(self._chosen_type() is not None)))
        if has_types:
            steps.append(("For the fleet model:", _code_for_fleet(needs_year)))
        lines = [f'<div class="bt-hint">{words} <code>{code}</code></div>' for words, code in steps]
        self._next_code.value = "" if has_buttons else "".join(lines)

    def _chosen_type(self) -> str | None:
        return _type_in(self._form.selected)

    def _open_gaps(self) -> None:
        assert self._open_next is not None
        label = self._chosen_type()
        log: RepairLog = self.data if label is None else self.data.subset(self.data.type == label)
        self._open_next("LifetimesEstimator", log.gaps()._named(self._name_of_part("times between failures", label)))

    def _open_fleet(self) -> None:
        assert self._open_next is not None
        period = None
        if year_in(self.data.time_unit) is None:
            period = self._year.read()
            if period is None or period <= 0:
                raise DataError("The fleet model counts failures by year. Fill in “Length of a year”, above zero.")
        self._open_next("FleetEstimator", read_fleet(self.data, period=period)._named(self.data._name))

    def _name_of_part(self, part: str, label: str | None) -> str:
        return ", ".join(filter(None, [self.data._name, label, part]))

    # The fit. Neither slider needs it again.

    def _fit(self, settings: Settings) -> RepairFit:
        model = self._fit_cache(RepairModel, settings["data"])
        return at_settings(model, settings["horizon"], settings["confidence_level"])

    def _show_chosen(self, result: RepairFit, settings: Settings) -> None:
        if settings["horizon"] is None:
            self._horizon.show_chosen(result.horizon)
        label = self._chosen_type()
        model = result._model if label is None else result._model.by_type.get(label, result._model)
        self._is_steady = model.seems_steady
        self._show_next_steps()

    def _report(self, result: RepairFit, settings: Settings, view: View) -> Report:
        if view["tab"] == "Types":
            shown = {name: result._chart(name) for name in ("mcf_by_group", "mtbf_by_group")}
            return Report(result, types_sentence(result), shown)
        label = _type_in(view)
        fit = result if label is None else result._group(label)
        whose = "" if label is None else f"Type {label}: "
        if view["tab"] == "Timelines":
            shown = {"timelines": self._fit_cache(charts.timelines, fit._model)}
        else:
            shown = {name: fit._chart(name) for name in ("mcf", "growth", "forecast")}
        return Report(fit, whose + fit.describe(), shown)


def _type_in(view: View) -> str | None:
    """The tab that compares the types is about all of them."""
    return None if view["tab"] == "Types" else view["type"]


def _code_for_gaps(is_of_one_type: bool) -> str:
    log = 'estimator.result.groups["…"].data' if is_of_one_type else "estimator.data"
    return f"bathtub.<wbr>LifetimesEstimator(<wbr>{log}.gaps())"


def _code_for_fleet(needs_year: bool) -> str:
    counts = "bathtub.read_fleet(<wbr>estimator.data, period=…)" if needs_year else "estimator.data"
    return f"bathtub.<wbr>FleetEstimator(<wbr>{counts})"
