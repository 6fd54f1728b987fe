"""The range and the ticks of a chart's axis.

A range ends on round numbers, so that it stands still while a slider moves a curve a little.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...data import FleetCounts
from ...text import number

_ROUND = np.array([1, 1.1, 1.25, 1.4, 1.6, 1.8, 2, 2.25, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.5, 6.25, 7, 8, 9, 10])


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


def age_span(data: FleetCounts) -> Span:
    """With half a step to spare at each end."""
    half = np.diff(data.ages).min() / 2 if data.ages.size > 1 else 0.5
    return Span("Age", data.ages[0] - half, data.ages[-1] + half, "d" if data.ages.dtype.kind == "i" else None)


def per_unit(name: str, unit: str | None) -> str:
    return f"{name} (1/{unit})" if unit else name


def up_to(label: str, *curves: ArrayLike, format: str | None = None) -> Span:
    """From zero to above the curves, but cutting off a narrow spike that would flatten the rest."""
    tops = [0.0]
    for curve in curves:
        values = np.asarray(curve, dtype=float)
        if (values := values[np.isfinite(values) & (values > 0)]).size:
            tops.append(min(values.max(), 3 * np.quantile(values, 0.96)))
    top = 1.04 * max(tops) or 1.0
    steps = _ROUND * 10.0 ** np.floor(np.log10(top))
    return Span(label, 0.0, steps[np.argmax(steps >= top * (1 - 1e-9))], format)


def around(label: str, *values: ArrayLike, format: str | None = None) -> Span:
    """A logarithmic span with a margin round all the positive values."""
    every = np.concatenate([np.ravel(part) for part in values]).astype(float)
    every = every[np.isfinite(every) & (every > 0)]
    low, high = (every.min(), every.max()) if every.size else (1.0, 1.0)
    margin = np.log10(max(high**0.03 / low**0.03, 1.05 if high > 1.5 * low else 1.5))
    ends = _outwards(np.log10(low) - margin, np.log10(high) + margin)
    return Span(label, 10.0 ** ends[0], 10.0 ** ends[1], format)


def between(label: str, *values: ArrayLike, format: str | None = None) -> Span:
    """A linear span with a margin round all the finite values."""
    every = np.concatenate([np.ravel(part) for part in values]).astype(float)
    every = every[np.isfinite(every)]
    low, high = (every.min(), every.max()) if every.size else (0.0, 1.0)
    margin = max(0.05 * (high - low), 1e-4 * abs(high)) or 1.0
    return Span(label, *_outwards(low - margin, high + margin), format)


def of_logs(label: str, logs: Floats) -> Span:
    """A heat map's cells must be even, so its axis holds logs, and is labelled with the values."""
    ticks = log_ticks(np.exp(logs[0]), np.exp(logs[-1]), 5)
    return Span(label, logs[0], logs[-1], names={round(float(np.log(tick)), 3): number(tick) for tick in ticks})


def _outwards(low: float, high: float) -> tuple[float, float]:
    step = 2.0 ** np.floor(np.log2((high - low) / 16))
    return np.floor(low / step) * step, np.ceil(high / step) * step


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


def spaced_out(places: Iterable[float], gap: float) -> Floats:
    """Leave out each place that is within the gap of the last one kept."""
    kept: list[float] = []
    for place in sorted(places):
        kept += [place] if not kept or place - kept[-1] >= gap else []
    return np.array(kept)
