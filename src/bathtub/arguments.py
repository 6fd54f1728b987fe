"""Checks on the arguments of the fit functions."""

from collections.abc import Collection, Hashable, Iterable
from numbers import Real
from typing import Any

from scipy import special

from .errors import DataError
from .text import listing


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise DataError(f"{name} must be {listing(map(repr, options), 'or', most=20)}, not {value!r}.")
    return value


def _real(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else float("nan")


def fraction(name: str, value: object) -> float:
    if not 0 < _real(value) < 1:
        raise DataError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return _real(value)


def positive(name: str, value: object) -> float:
    if not 0 < _real(value) < float("inf"):
        raise DataError(f"{name} must be a finite number above zero, not {value!r}.")
    return _real(value)


def not_negative(name: str, value: object) -> float:
    if not 0 <= _real(value) < float("inf"):
        raise DataError(f"{name} must be a finite number, zero or more, not {value!r}.")
    return _real(value)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    real = _real(value)
    if not real.is_integer() or real < least or (most is not None and real > most):
        limits = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise DataError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(real)


def one_or_several(values: Any) -> list[Any]:
    """The distinct values in their order. One alone stands for a list of it."""
    items = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return list(dict.fromkeys(items)) if all(isinstance(item, Hashable) for item in items) else items


def normal_quantile(confidence_level: float) -> float:
    """How many standard errors a two-sided interval reaches on each side."""
    return float(special.ndtri(0.5 + confidence_level / 2))
