"""The range and the ticks of a chart's axis."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats


@dataclass(frozen=True)
class Span:
    """What an axis shows."""

    label: str
    low: float
    high: float
    format: str | None = None  # d3's format for the ticks; by default it suits their size
    names: Mapping[float, str] | None = None  # words at given places, instead of numbers


def age_label(unit: str | None) -> str:
    return f"Age ({unit})" if unit else "Age"


def per_unit(name: str, unit: str | None) -> str:
    return f"{name} (1/{unit})" if unit else name


def up_to(label: str, *curves: ArrayLike, format: str | None = None) -> Span:
    """From zero to above the curves, but cutting off a narrow spike that would flatten the rest."""
    tops = [0.0]
    for curve in curves:
        values = np.asarray(curve, dtype=float)
        if (values := values[np.isfinite(values) & (values > 0)]).size:
            tops.append(min(values.max(), 3 * np.quantile(values, 0.96)))
    return Span(label, 0.0, 1.06 * max(tops) or 1.0, format)


def around(label: str, *values: ArrayLike, format: str | None = None) -> Span:
    """A logarithmic span with a margin round all the positive values."""
    every = np.concatenate([np.ravel(part) for part in values]).astype(float)
    every = every[np.isfinite(every) & (every > 0)]
    low, high = (every.min(), every.max()) if every.size else (1.0, 1.0)
    margin = max(high**0.04 / low**0.04, 1.05 if high > 1.5 * low else 1.5)
    return Span(label, low / margin, high * margin, format)


def linear_ticks(low: float, high: float, most: int) -> Floats:
    decade = np.floor(np.log10((high - low) / most))
    for step in np.array([1, 2, 5, 10, 20]) * 10.0**decade:
        ticks: Floats = np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) * step
        if ticks.size <= most:
            break
    return ticks + 0.0


def log_ticks(low: float, high: float, most: int) -> Floats:
    decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for steps in ([1, 2, 5], [1, 3], [1]):
        ticks: Floats = np.outer(10.0**decades, steps).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if ticks.size <= most:
            return ticks if high > 8 * low else linear_ticks(low, high, most)
    return ticks[np.round(np.log10(ticks)) % np.ceil(ticks.size / most) == 0]


def tick_format(ticks: Floats) -> str:
    """A format under which no label is much longer than six characters."""
    sizes = np.abs(ticks[ticks != 0])
    if not sizes.size or (sizes.min() > 0.99e-4 and sizes.max() < 1e6):
        return ".6~g"
    return ".3~s" if sizes.min() >= 1 and sizes.max() < 1e9 else ".2~e"


def between(label: str, *values: ArrayLike, format: str | None = None) -> Span:
    """A linear span with a margin round all the finite values."""
    every = np.concatenate([np.ravel(part) for part in values]).astype(float)
    every = every[np.isfinite(every)]
    low, high = (every.min(), every.max()) if every.size else (0.0, 1.0)
    margin = max(0.08 * (high - low), 1e-4 * abs(high)) or 1.0
    return Span(label, low - margin, high + margin, format)
