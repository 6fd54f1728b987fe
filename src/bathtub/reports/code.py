"""Writing data, distributions and fits as Python that makes them again."""

import datetime
import math
import os
import textwrap
from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import samples
from ..data import BookEvidence, FleetCounts, Lifetimes, RateEvidence, RepairLog
from ..data.records import Records
from ..decisions import DemonstrationPlan
from ..distributions import (
    GPH,
    CompetingLives,
    EmpiricalDistribution,
    ParametricLife,
    PhaseType,
    PiecewiseWeibull,
    TabulatedLife,
)
from ..distributions.dead_on_arrival import DeadOnArrival
from ..distributions.foreign import ScipyLifetime
from ..distributions.interpolated_rate import InterpolatedRate
from ..distributions.rates import Mixture, Tabulated
from ..distributions.systems import BilateralGPH, SystemGPH
from ..distributions.systems.combine import TOLERANCE
from ..distributions.systems.life import Recipe
from ..fitting.calls import Call
from ..fitting.lifetimes import EmpiricalFit, PiecewiseWeibullFit
from ..fitting.result import FitResult

_WIDTH = 88
_LIBRARIES = ("pandas", "scipy.stats")  # a script imports those that it names


class Code(str):
    """Text that is already Python."""


def call(function: str, *arguments: Any, **keywords: Any) -> Code:
    parts = [*map(source, arguments), *(f"{name}={source(value)}" for name, value in keywords.items())]
    return _enclosed(f"{function}(", parts, ")")


def script(**variables: Any) -> str:
    """A program that assigns the variables in turn, and shows the last."""
    body = "\n".join(f"{name} = {source(value)}" for name, value in variables.items())
    imports = "".join(f"import {library}\n" for library in _LIBRARIES if f"{library}." in body)
    if imports:
        imports += "\n"
    return f"{imports}import bathtub\n\n{body}\n{[*variables][-1]}\n"


def _enclosed(opening: str, parts: list[str], closing: str) -> Code:
    line = f"{opening}{', '.join(parts)}{closing}"
    if len(line) <= _WIDTH - 8 and "\n" not in line:
        return Code(line)
    body = "".join(f"{part},\n" for part in parts)
    return Code(f"{opening}\n{textwrap.indent(body, '    ')}{closing}")


@singledispatch
def source(value: Any) -> str:
    """A Python expression for the value."""
    if isinstance(value, Code):
        return value
    if value is pd.NA or value is pd.NaT:
        return "None"
    if isinstance(value, np.datetime64):
        return source(pd.Timestamp(value))
    if isinstance(value, np.generic):
        return source(value.item())
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e15
        return repr(int(value) if whole else value) if math.isfinite(value) else f"float('{value}')"
    if isinstance(value, str):
        return str.__repr__(value)  # a subclass may show itself as something other than a literal
    if value is None or isinstance(value, int):
        return repr(value)
    if isinstance(value, os.PathLike):
        return source(os.fsdecode(value))
    family = str(getattr(getattr(value, "dist", None), "name", ""))
    if hasattr(stats, family) and type(getattr(stats, family)) is type(value.dist):
        return call(f"scipy.stats.{family}", *value.args, **value.kwds)
    # An object of the user's own making is left as a name for them to define.
    return f"your_{''.join(filter(str.isalnum, type(value).__name__)).lower()}"


@source.register(bytes)
@source.register(bytearray)
@source.register(memoryview)
def _bytes(content: Any) -> str:
    lines = bytes(content).splitlines(keepends=True)
    if len(lines) < 2:
        return repr(bytes(content))
    body = "".join(f"    {line!r}\n" for line in lines)
    return f"(\n{body})"


@source.register
def _date(date: datetime.date) -> str:
    return call("pandas.Timestamp", date.isoformat())


@source.register
def _series(series: pd.Series) -> str:
    extras = _index_argument(series.index)
    if series.name is not None:
        extras["name"] = series.name
    return call("pandas.Series", series.tolist(), **extras)


@source.register
def _frame(frame: pd.DataFrame) -> str:
    extras = _index_argument(frame.index)
    if frame.columns.is_unique:
        columns = {name: column.tolist() for name, column in frame.items()}
        return call("pandas.DataFrame", columns, **extras)
    rows = list(frame.itertuples(index=False, name=None))
    return call("pandas.DataFrame", rows, columns=frame.columns.tolist(), **extras)


def _index_argument(index: pd.Index) -> dict[str, Any]:
    """Return the argument that gives a Series or a DataFrame this index, unless it only counts the rows."""
    if isinstance(index, pd.MultiIndex):
        return {"index": call("pandas.MultiIndex.from_tuples", index.tolist(), names=list(index.names))}
    if index.name is not None:
        return {"index": call("pandas.Index", index.tolist(), name=index.name)}
    if index.equals(pd.RangeIndex(len(index))):
        return {}
    return {"index": index.tolist()}


@source.register(list)
@source.register(tuple)
@source.register(np.ndarray)
def _sequence(values: Any) -> str:
    items = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(items, list | tuple):
        return source(items)
    parts = [source(item) for item in items]
    if all(isinstance(item, int | float | str) for item in items) and len(", ".join(parts)) > _WIDTH - 16:
        across = max((_WIDTH - 8) // (max(map(len, parts)) + 2), 1)
        parts = [", ".join(parts[start : start + across]) for start in range(0, len(parts), across)]
    return _enclosed("[", parts, "]")


@source.register
def _lifetimes(data: Lifetimes) -> str:
    if sample := _sample_call(data):
        return sample
    extras: dict[str, Any] = {"count": data.count} if (data.count != 1).any() else {}
    extras |= data._optional_columns()
    if data.unit:
        extras["unit"] = data.unit
    if data.warnings:
        extras["warnings"] = data.warnings
    if data.has_intervals:
        return call("bathtub.Lifetimes.from_intervals", data.lower, data.upper, **extras)
    if not data.failed.all():
        extras = {"failed": data.failed.astype(int), **extras}
    return call("bathtub.Lifetimes", data.time, **extras)


@source.register
def _parametric(life: ParametricLife) -> str:
    return call("bathtub.ParametricLife", life.family, **life.parameters)


@source.register
def _tabulated(life: TabulatedLife) -> str:
    return call("bathtub.TabulatedLife", life.ages, life.cumulative_hazards)


@source.register
def _competing(life: CompetingLives) -> str:
    return call("bathtub.CompetingLives", life.lives)


@source.register
def _piecewise_weibull(life: PiecewiseWeibull) -> str:
    return call("bathtub.PiecewiseWeibull", life.shapes, life.scales, change_points=life.change_points)


@source.register
def _gph(life: GPH) -> str:
    return call("bathtub.GPH", life.rate, life.weights)


@source.register
def _steps(life: EmpiricalDistribution) -> str:
    name = "bathtub.distributions.EmpiricalDistribution"
    late_entry = {"observed_from": life.observed_from} if life.observed_from else {}
    return call(name, life.lower, life.upper, life.reliability, life.tail_start, **late_entry)


@source.register
def _scipy(life: ScipyLifetime) -> str:
    return source(life.source)


@source.register
def _dead_on_arrival(life: DeadOnArrival) -> str:
    inner = source(life.life)
    if isinstance(life.life, ScipyLifetime):
        inner = call("bathtub.distributions.as_lifetime_distribution", life.life)
    return call(f"{DeadOnArrival.__module__}.DeadOnArrival", Code(inner), life.initial_reliability)


@source.register
def _fit(fit: FitResult) -> str:
    """Write a fit as its call, so that whatever is built on it has its data and its warnings too."""
    made = fit._call
    if made is None:
        return _fit_without_call(fit)
    if made.is_method:
        return call(f"{source(made.subject)}.{made.function}", **made.changed)
    return _function_call(made, _data_of(made))


def _fit_without_call(fit: FitResult) -> str:
    """Write a fit that was made inside another as a call with the same outcome, or else as its distribution."""
    if isinstance(fit, PiecewiseWeibullFit):
        changes = fit.distribution.change_points
        return call("bathtub.fit_piecewise_weibull", fit.data, method=fit.method, change_points=changes)
    if isinstance(fit, EmpiricalFit):
        return call("bathtub.fit_empirical", fit.data, fit.method, ties=fit.ties)
    return source(getattr(fit, "distribution", None))


def _function_call(made: Call, data: Any) -> Code:
    return call(f"bathtub.{made.function}", data, **made.changed)


def _data_of(made: Call) -> Any:
    """Return the call's first argument. An open file could not be kept, and is left as a name to define."""
    return Code("your_file") if made.subject is None else made.subject


@source.register
def _phase_type(life: PhaseType) -> str:
    return call("bathtub.PhaseType", life.initial, life.generator)


@source.register
def _rate_mixture(rate: Mixture) -> str:
    parameters = (rate.family, rate.first, rate.second, rate.weights, rate.per_demand, rate.bounds)
    return call(f"{Mixture.__module__}.Mixture", *parameters)


@source.register
def _rate_table(rate: Tabulated) -> str:
    return call(f"{Tabulated.__module__}.Tabulated", rate.places, rate._widths, rate._density, rate.per_demand)


@source.register
def _interpolated_rate(rate: InterpolatedRate) -> str:
    return call(f"{InterpolatedRate.__module__}.InterpolatedRate", rate.places, rate.logs, rate.per_demand)


@source.register
def _system(life: SystemGPH) -> str:
    if life._recipe is not None:
        return _from_recipe(life._recipe)
    return call("bathtub.SystemGPH", life.rate, life.weights, life.error)


@source.register
def _bilateral(margin: BilateralGPH) -> str:
    if margin._recipe is not None:
        return _from_recipe(margin._recipe)
    return call("bathtub.BilateralGPH", margin.rate, margin.positive, margin.negative, margin.error)


def _from_recipe(recipe: Recipe) -> str:
    changed = {} if recipe.tolerance == TOLERANCE else {"tolerance": recipe.tolerance}
    return call(f"bathtub.{recipe.function}", *recipe.arguments, **changed)


@source.register(Mapping)
def _mapping(items: Mapping[Any, Any]) -> str:
    return _enclosed("{", [f"{_key(key)}: {source(value)}" for key, value in items.items()], "}")


def _key(key: Any) -> str:
    """Write a mapping's key. Elsewhere a tuple becomes a list, which cannot be a key."""
    if not isinstance(key, tuple):
        return source(key)
    items = "".join(f"{_key(item)}, " for item in key)
    return f"({items.rstrip()})"


@source.register
def _records(data: Records) -> str:
    """Each of these types takes its table's columns as arguments."""
    if sample := _sample_call(data):
        return sample
    columns = {str(name): values.to_numpy() for name, values in data.to_dataframe().items()}
    if "in_service" in columns:
        columns["in_service"] = np.datetime_as_string(columns["in_service"], unit="auto")
    if data._time_unit:
        # In a log of repairs, the units are the things that are repaired.
        argument = "time_unit" if isinstance(data, RepairLog) else "unit"
        columns[argument] = data._time_unit
    if isinstance(data, FleetCounts):
        columns = {str(name): values.to_numpy() for name, values in data.to_dataframe(by_subsystem=True).items()}
        columns |= data._stated
    if isinstance(data, RateEvidence) and data._attributes:
        columns["attributes"] = data._attribute_lists()
    if data.warnings:
        columns["warnings"] = data.warnings
    return call(f"bathtub.{type(data).__name__}", **columns)


@source.register
def _book(data: BookEvidence) -> str:
    extras = {"warnings": data.warnings} if data.warnings else {}
    return _sample_call(data) or call("bathtub.BookEvidence", data.entries, **extras)


def _sample_call(data: Records) -> str | None:
    if data.warnings or getattr(data, "_attributes", None):  # a sample with the same rows would not repeat them
        return None
    return next((f"bathtub.samples.{name}()" for name in samples.__all__ if data == getattr(samples, name)()), None)


def demonstration_call(reliability: float | None = None, **settings: Any) -> Code:
    """Write a call of `plan_demonstration`, which has no data, and whose first argument may be left out."""
    target = {} if reliability is None else {"reliability": reliability}
    return call("bathtub.plan_demonstration", **target, **settings)


def result_script(result: FitResult) -> str:
    """A program that repeats the call that made the result, and leaves it in ``result``."""
    made = result._call
    if made is None:
        return ""
    if isinstance(result, DemonstrationPlan):
        return script(result=demonstration_call(made.subject, **made.changed))
    if not made.is_method:
        return script(data=_data_of(made), result=_function_call(made, Code("data")))
    fit = made.subject._call
    if fit is None:
        return ""
    return script(
        data=_data_of(fit),
        fit=_function_call(fit, Code("data")),
        result=call(f"fit.{made.function}", **made.changed),
    )
