"""Writing data, distributions and fits as Python that makes them again."""

import math
import textwrap
from functools import singledispatch
from typing import Any

import numpy as np
from scipy import stats

from .. import samples
from ..data import Lifetimes
from ..data.records import Records
from ..distributions import GPH, EmpiricalDistribution, PhaseType, PiecewiseWeibull
from ..distributions.foreign import ScipyLifetime
from ..distributions.systems import SystemGPH
from ..fitting.lifetimes import EmpiricalFit, PiecewiseWeibullFit
from ..fitting.result import FitResult

_WIDTH = 88


class Code(str):
    """Text that is already Python."""


def call(function: str, *arguments: Any, **keywords: Any) -> Code:
    parts = [*map(source, arguments), *(f"{name}={source(value)}" for name, value in keywords.items())]
    return _enclosed(f"{function}(", parts, ")")


def script(**variables: Any) -> str:
    """A program that assigns the variables in turn, and shows the last."""
    body = "\n".join(f"{name} = {source(value)}" for name, value in variables.items())
    imports = "import scipy.stats\n\n" if "scipy.stats." in body else ""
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
    if isinstance(value, np.generic):
        return source(value.item())
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e15
        return repr(int(value) if whole else value) if math.isfinite(value) else f"float('{value}')"
    if value is None or isinstance(value, str | int):
        return repr(value)
    family = str(getattr(getattr(value, "dist", None), "name", ""))
    if hasattr(stats, family) and type(getattr(stats, family)) is type(value.dist):
        return call(f"scipy.stats.{family}", *value.args, **value.kwds)
    # An object of the user's own making is left as a name for them to define.
    return f"your_{''.join(filter(str.isalnum, type(value).__name__)).lower()}"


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
def _piecewise_fit(fit: PiecewiseWeibullFit) -> str:
    changes = fit.distribution.change_points
    return call("bathtub.fit_piecewise_weibull", fit.data, method=fit.method, change_points=changes)


@source.register
def _empirical_fit(fit: EmpiricalFit) -> str:
    return call("bathtub.fit_empirical", fit.data, fit.method, ties=fit.ties)


@source.register
def _fit(fit: FitResult) -> str:
    return source(getattr(fit, "distribution", None))


@source.register
def _phase_type(life: PhaseType) -> str:
    return call("bathtub.PhaseType", life.initial, life.generator)


@source.register
def _system(life: SystemGPH) -> str:
    return call("bathtub.SystemGPH", life.rate, life.weights, life.error)


@source.register(dict)
def _mapping(items: dict[Any, Any]) -> str:
    return _enclosed("{", [f"{source(key)}: {source(value)}" for key, value in items.items()], "}")


@source.register
def _records(data: Records) -> str:
    """Each of these types takes its table's columns as arguments."""
    columns = {str(name): values.to_numpy() for name, values in data.to_dataframe().items()}
    if data._time_unit:
        columns["unit"] = data._time_unit
    if data.warnings:
        columns["warnings"] = data.warnings
    return _sample_call(data) or call(f"bathtub.{type(data).__name__}", **columns)


def _sample_call(data: Records) -> str | None:
    if data.warnings:  # a sample with the same rows would not repeat them
        return None
    return next((f"bathtub.samples.{name}()" for name in samples.__all__ if data == getattr(samples, name)()), None)


def result_script(result: FitResult) -> str:
    """A program that repeats the call that made the result, and leaves it in ``result``."""
    made = result._call
    if made is None:
        return ""
    if not made.is_method:
        return script(data=made.subject, result=call(f"bathtub.{made.function}", Code("data"), **made.changed))
    fit = made.subject._call
    return script(
        data=fit.subject,
        fit=call(f"bathtub.{fit.function}", Code("data"), **fit.changed),
        result=call(f"fit.{made.function}", **made.changed),
    )
