"""The lifetimes estimator's tabs for decisions. Their controls belong to the view, so they fit nothing again."""

from collections.abc import Callable
from typing import Any

from ...arguments import positive
from ...data import Lifetimes
from ...data.reading.headers import year_in
from ...decisions import forecast_failures, plan_burn_in, plan_replacement
from ...decisions.forecast.forecast import MOST_PERIODS
from ...fitting.families import LifetimesFit
from ...fitting.result import FitResult
from ...reports.contents import Report
from ..kit.controls import Choice, LimitedField, NumberList, Switch, is_finite_number
from ..kit.form import Form
from ..kit.frame import View
from ..kit.panel import reveal
from ..kit.sliders import ChanceSlider, LogSlider
from .calculator import round_between

_PLANS = {"replacement": "Replacement age", "burn_in": "Burn-in"}
# As shares of the oldest age, until the user sets them.
_USUAL_HORIZON = 0.25
_USUAL_MISSION = 0.05
_SPAN_REACH = 30  # the factor by which their sliders reach to each side of that
_USUAL_RATIO = 5.0
_FORECAST_OPTIONS = ("ages", "periods", "usage", "shipments", "warranty")


class _SpanSlider(LogSlider):
    """Until it is moved it has no value of its own, and shows one that suits the data."""

    def accepts(self, value: Any) -> bool:
        return value is None or is_finite_number(value)

    def suggest(self, usual: float, is_set: bool) -> None:
        if not is_set:
            self.cover(usual / _SPAN_REACH, usual * _SPAN_REACH)
            self.show(usual)


class _Numbers(NumberList):
    def accepts(self, value: Any) -> bool:
        return value is None or (isinstance(value, tuple | list) and all(map(is_finite_number, value)))


def _above_zero(label: str, tooltip: str, placeholder: str) -> LimitedField:
    return LimitedField(label, tooltip, placeholder, lambda value: value > 0, "above zero")


def _usual_horizon(data: Lifetimes, usage: float | None) -> float:
    return round_between(0, _USUAL_HORIZON * data.last_time / (usage or 1)) or 1.0


def _usual_mission(data: Lifetimes) -> float:
    return round_between(0, _USUAL_MISSION * data.last_time) or 1.0


def add_forecast(form: Form, data: Callable[[], Lifetimes]) -> None:
    horizon = _SpanSlider("Horizon", "How far ahead to look: in the data's unit, or with a usage in calendar time")
    form.view("horizon", horizon, None)
    _add_year_button(form, data)
    level = ChanceSlider("Service level", "The chance with which the stock is to suffice", 0.5, 0.8, 0.9, 0.95, 0.99)
    form.view("service_level", level, 0.95)
    form.view("replaced", Switch("Replacements fail too", "Each failed unit is replaced by a new one"), False)

    tooltip = "The age that a unit gains in each unit of calendar time, such as 200 hours a month"
    form.view("usage", _above_zero("Usage", tooltip, "1"), None)
    form.view("warranty", _above_zero("Warranty", "The age after which a failure does not count", "none"), None)
    periods = LimitedField(
        "Periods",
        "Into how many equal periods the horizon is divided",
        "auto",
        lambda value: value in range(1, MOST_PERIODS + 1),
        f"a whole number from 1 to {MOST_PERIODS}",
    )
    form.view("periods", periods, None)
    tooltip = "New units at the start of each period: one number for every period, or one for each"
    form.view("shipments", _Numbers("Shipments", tooltip, "none"), None)
    tooltip = "The present ages of the units in service, if they are not those of the data that have not failed"
    form.view("ages", _Numbers("Ages", tooltip, "the data's survivors"), None)

    selected = form.selected
    form.on_refresh(lambda: horizon.suggest(_usual_horizon(data(), selected["usage"]), selected["horizon"] is not None))
    form.bound_to_data |= {name: f"the {name}" for name in ("horizon", "usage", "warranty", "shipments", "ages")}


def _add_year_button(form: Form, data: Callable[[], Lifetimes]) -> None:
    def set_horizon() -> None:
        form.selected["horizon"] = year_in(data().unit)
        form.view_changed()

    button = form.button("One year", "Set the horizon to a year, for units that run all the time", set_horizon)
    form.row(button)
    # With a usage the horizon is in a calendar unit, which only the user knows.
    form.on_refresh(lambda: reveal(button, year_in(data().unit) and form.selected["usage"] is None))


def forecast_report(fit: LifetimesFit, view: View) -> Report:
    options = {name: view[name] for name in _FORECAST_OPTIONS if view[name] is not None}
    if len(options.get("shipments", ())) == 1:
        (options["shipments"],) = options["shipments"]
    forecast = forecast_failures(
        fit,
        _usual_horizon(fit.data, view["usage"]) if view["horizon"] is None else view["horizon"],
        replaced=view["replaced"],
        service_level=view["service_level"],
        confidence_level=fit.confidence_level,
        **options,
    )
    return _with_its_charts(forecast)


def add_replacement(form: Form, data: Callable[[], Lifetimes]) -> None:
    selected = form.selected
    plan = Choice("Plan", "Replace units that wear out, or burn in those that fail early", _PLANS)
    form.view("plan", plan, "replacement")

    def is_replacement() -> bool:
        return bool(selected["plan"] == "replacement")

    def is_burn_in() -> bool:
        return not is_replacement()

    tooltip = "The whole cost of a failure with its replacement, over that of a planned replacement"
    form.view("cost_ratio", LogSlider("Cost ratio", tooltip, 1, 1000), _USUAL_RATIO, shown=is_replacement)
    tooltip = "The cost of a planned replacement. It scales the costs, and does not move the best age"
    form.view("planned_cost", _above_zero("Planned cost", tooltip, "1"), None, shown=is_replacement)
    tooltip = "For each unit of the data's time: 4% a year is 0.04 for years, and 0.0000046 for calendar hours"
    discount = LimitedField("Discount rate", tooltip, "0", lambda value: value >= 0, "zero or more")
    form.view("discount_rate", discount, None, shown=is_replacement)

    mission = _SpanSlider("Mission", "How long a unit is to work after its burn-in, in the data's unit")
    form.view("mission", mission, None, shown=is_burn_in)
    required = ChanceSlider("Reliability", "The chance of surviving the mission", 0.8, 0.9, 0.95, 0.99, 0.999)
    form.view("reliability", required, 0.95, shown=is_burn_in)
    form.on_refresh(lambda: mission.suggest(_usual_mission(data()), selected["mission"] is not None))
    form.bound_to_data |= {"discount_rate": "the discount rate", "mission": "the mission"}


def replacement_report(fit: LifetimesFit, view: View) -> Report:
    level = fit.confidence_level
    if view["plan"] == "burn_in":
        mission = _usual_mission(fit.data) if view["mission"] is None else view["mission"]
        return _with_its_charts(plan_burn_in(fit, mission, view["reliability"], confidence_level=level))
    planned_cost = view["planned_cost"] or 1
    failure_cost = planned_cost * positive("cost_ratio", view["cost_ratio"])
    discount_rate = view["discount_rate"] or 0
    return _with_its_charts(plan_replacement(fit, planned_cost, failure_cost, discount_rate, confidence_level=level))


def _with_its_charts(result: FitResult) -> Report:
    return Report(result, result.describe(), {name: result._chart(name) for name in result.chart_names})
