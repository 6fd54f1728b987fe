"""The stored forms of fits that serve as data or as parts. A fit is stored as its call, and repeated on loading."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ... import context
from ...data import FleetCounts, Lifetimes, OneShotTests
from ...data.records import Records
from ...decisions import analyse_system
from ...distributions import LifetimeDistribution, as_lifetime_distribution
from ...errors import DataError
from ...fitting.families import fit_failure_modes, fit_lifetimes
from ...fitting.fleet import fit_life_cycle
from ...fitting.lifetimes import fit_empirical, fit_gph, fit_piecewise_weibull
from ...fitting.one_shot import fit_one_shot
from ...fitting.phase_type import fit_phase_type
from ...fitting.result import FitResult, data_warnings, summary_table
from .distributions import lifetime_field
from .fields import Fields, ObjectType


def _is_life(value: Any) -> bool:
    return as_lifetime_distribution(value) is not None


def _is_lifetimes(value: Any) -> bool:
    return isinstance(value, Lifetimes)


def _is_lifetimes_or_life(value: Any) -> bool:
    return _is_lifetimes(value) or _is_life(value)


def _is_one_shot(value: Any) -> bool:
    return isinstance(value, OneShotTests)


def _is_fleet(value: Any) -> bool:
    return isinstance(value, FleetCounts)


def _is_parts(value: Any) -> bool:
    if isinstance(value, Mapping):
        value = list(value.values())
    return isinstance(value, list | tuple) and all(map(_is_life, value))


@dataclass(frozen=True)
class _Function:
    """A function that a file may call, with a test of its data. No test passes text, which it would open as a path."""

    fit: Callable[..., FitResult]
    takes: Callable[[Any], bool]
    expected: str


# Before adding a function here, make sure that none of its settings can name a file or start a process.
_FUNCTIONS = {
    "analyse_system": _Function(analyse_system, _is_parts, "distributions or fits"),
    "fit_empirical": _Function(fit_empirical, _is_lifetimes, "Lifetimes"),
    "fit_failure_modes": _Function(fit_failure_modes, _is_lifetimes, "Lifetimes"),
    "fit_gph": _Function(fit_gph, _is_lifetimes_or_life, "Lifetimes, a distribution or a fit"),
    "fit_life_cycle": _Function(fit_life_cycle, _is_fleet, "FleetCounts"),
    "fit_lifetimes": _Function(fit_lifetimes, _is_lifetimes, "Lifetimes"),
    "fit_one_shot": _Function(fit_one_shot, _is_one_shot, "OneShotTests"),
    "fit_phase_type": _Function(fit_phase_type, _is_lifetimes_or_life, "Lifetimes, a distribution or a fit"),
    "fit_piecewise_weibull": _Function(fit_piecewise_weibull, _is_lifetimes, "Lifetimes"),
}


def _is_repeatable(value: Any) -> bool:
    if not isinstance(value, FitResult) or value._call is None:
        return False
    return value._call.function in _FUNCTIONS and not value._call.is_method


def _describe_call(fit: FitResult) -> dict[str, Any]:
    call = fit._call
    assert call is not None
    # Settings at their defaults are stored too, because a later release may have other defaults.
    return {"function": call.function, "data": call.subject, "settings": call.settings}


def _repeat_call(fields: Fields) -> FitResult:
    name = fields.text("function")
    if name not in _FUNCTIONS:
        raise DataError(f"{name!r} is not a fit that a file can hold. If a later release wrote it, upgrade bathtub.")
    function = _FUNCTIONS[name]
    data = fields.such_that("data", function.takes, function.expected)
    settings = fields.mapping("settings")
    _, *known = inspect.signature(function.fit).parameters
    for setting in settings:
        if setting not in known:
            raise DataError(f"{name} has no setting {setting!r}. If a later release wrote it, upgrade bathtub.")
    fields.finish()  # before the slow step
    with context.muted():
        return function.fit(data, **settings)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedLife(FitResult):
    """What a saved file keeps of a fit that it cannot repeat: all that a system or another fit takes from it.

    Attributes
    ----------
    distribution : LifetimeDistribution
    data : validated data or None
    """

    distribution: LifetimeDistribution
    data: Records | None
    title: str

    def _title(self) -> str:
        return self.title

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary}

    def _summary(self) -> pd.DataFrame:
        return summary_table({"mean": self.distribution.mean(), "median": self.distribution.median()})


def _holds_a_life(value: Any) -> bool:
    return isinstance(value, FitResult) and isinstance(getattr(value, "distribution", None), LifetimeDistribution)


def _describe_outcome(fit: Any) -> dict[str, Any]:
    data = getattr(fit, "data", None)
    return {
        "title": fit._title(),
        "distribution": fit.distribution,
        "data": data if isinstance(data, Records) else None,
        "converged": fit.converged,
        "notes": list(fit.notes),
        "warnings": list(fit.warnings),
        "data_warnings": list(data_warnings(fit)),
    }


def _rebuild_outcome(fields: Fields) -> FittedLife:
    data = None
    if "data" in fields:
        data = fields.such_that("data", lambda value: isinstance(value, Records), "data")
    return FittedLife(
        title=fields.text("title"),
        distribution=lifetime_field(fields, "distribution"),
        data=data,
        converged=fields.flag("converged"),
        notes=tuple(fields.texts("notes")),
        warnings=tuple(fields.texts("warnings")),
        _data_warnings=tuple(fields.texts("data_warnings")),
    )


# The first type that matches is used, so a fit is stored by its outcome only if its call is not known.
FIT_TYPES = (
    ObjectType("fit", _is_repeatable, _describe_call, _repeat_call),
    ObjectType("fitted_life", _holds_a_life, _describe_outcome, _rebuild_outcome),
)
