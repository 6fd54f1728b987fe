"""The fleet estimator's tab that adds up the subsystems."""

from typing import Any

from ....fitting.calls import Call, with_call
from ....fitting.fleet import FleetFit, SubsystemForecast, add_subsystems
from ....fitting.fleet.subsystems import charts
from ....fitting.fleet.subsystems.ages import ByAge
from ....fitting.fleet.subsystems.forecast import add_parts, at_service_level, rows_to_forecast, whose_ages
from ....fitting.fleet.subsystems.parts import Parts
from ....reports.contents import Report
from ...kit.frame import View
from ...kit.memory import Memory


def subsystems_report(fit: FleetFit, units: list[str] | None, whose: str, view: View, cache: Memory) -> Report:
    """The steps of `add_subsystems` are kept apart, so that a slider repeats only those that depend on it."""
    parts = cache(Parts, fit)
    kind, unit = cache(_whose_ages, fit, units)
    by_age = cache(ByAge, parts, kind, unit, view["independent"], most=2)
    total = cache(_added, parts, units, view["years"], by_age, most=2)
    forecast = at_service_level(total, view["service_level"])
    arguments: dict[str, Any] = {name: view[name] for name in ("years", "service_level", "independent")}
    with_call(forecast, Call.of(add_subsystems, fit, {"units": units, **arguments}))
    shown = {
        "distribution": charts.total_failures(forecast),
        "by_age": cache(charts.by_age, by_age),
        "every_age": cache(charts.every_age, by_age, view["subsystem"]),
        "at_age": charts.at_age(by_age, view["age"]),
    }
    return Report(forecast, whose + forecast.describe(), shown)


def _whose_ages(fit: FleetFit, units: list[str] | None) -> tuple[str | None, str | None]:
    return whose_ages(fit, rows_to_forecast(fit, units, 1))


def _added(parts: Parts, units: list[str] | None, years: int, by_age: ByAge) -> SubsystemForecast:
    return add_parts(parts, rows_to_forecast(parts.whole, units, years), by_age)
