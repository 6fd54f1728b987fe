"""The range and the ticks of a chart's axis.

A range ends on round numbers, so that it stands still while a slider moves a curve a little.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..data import FleetCounts
from ..data.fleet_steps import name_of_span
from ..text import per
from .papers import Paper

_ROUND = np.array([1, 1.1, 1.25, 1.4, 1.6, 1.8, 2, 2.25, 2.5, 2.8, 3.2, 3.6, 4, 4.5, 5, 5.5, 6.25, 7, 8, 9, 10])
_REACH = 20  # lengths of a linear axis; a line to a point this far off looks as it would to one further still
_PAPER_TOPS = (99.0, 99.9, 99.99, 99.999, 99.9999)
_LOWEST_PERCENT = 1e-12
_ROOM_BELOW = 1.5  # the factor between the foot of a paper and its lowest point, at least


@dataclass(frozen=True)
class Axis:
    """What an axis shows.

    Attributes
    ----------
    whole : bool
        Whether only whole numbers get ticks.
    names : mapping, optional
        Words at given places, which stand instead of numbers.
    paper : Paper, optional
        The probability paper whose scale a y axis has. Its values are then percentages.
    """

    label: str
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    whole: bool = False
    names: Mapping[float, str] | None = None
    paper: Paper | None = None

    def ticks(self, most: int) -> Floats:
        """Return round places for at most this many ticks. Of an axis with names, they are places of names."""
        if self.paper:
            return self.paper.ticks(self.low, self.high, most)
        if self.names:
            return _spaced_out(sorted(self.names), (self.high - self.low) / most)
        ticks = _log_ticks(self.low, self.high, most) if self.log else _linear_ticks(self.low, self.high, most)
        return ticks[ticks == np.round(ticks)] if self.whole else ticks

    def within_reach(self, values: Floats) -> Floats:
        """Return the values, with any that a renderer cannot place, such as infinity, brought nearer the axis."""
        if self.paper:  # a percentage is always finite; it is its height that `unrolled` brings nearer
            return np.clip(values, 0, 100)
        if self.log:
            ratio = self.high / self.low
            return np.clip(values, self.low / ratio, self.high * ratio)
        margin = _REACH * (self.high - self.low)
        return np.clip(values, self.low - margin, self.high + margin)

    def unrolled(self, values: ArrayLike) -> Floats:
        """Return the values for a renderer that has only linear and logarithmic scales: of a paper, their heights."""
        if self.paper is None:
            return np.asarray(values, dtype=float)
        low, high = self.paper.height([self.low, self.high])
        return Axis("", low, high).within_reach(self.paper.height(values))

    def share(self, values: ArrayLike) -> Floats:
        """Return how far along the axis the values lie: 0 at its low end, and 1 at its high end."""
        if self.paper:
            low, high = self.paper.height([self.low, self.high])
            return np.asarray((self.unrolled(values) - low) / (high - low))
        values = self.within_reach(np.asarray(values, dtype=float))
        if self.log:
            return np.asarray(np.log(values / self.low) / np.log(self.high / self.low))
        return np.asarray((values - self.low) / (self.high - self.low))

    def value_at(self, share: float) -> float:
        """Return the value that lies that far along the axis."""
        if self.paper:
            low, high = self.paper.height([self.low, self.high])
            return float(self.paper.percent(low + share * (high - low)))
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + share * (self.high - self.low))


def in_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def age_label(unit: str | None) -> str:
    return in_unit("Age", unit)


def per_unit(name: str, unit: str | None) -> str:
    return f"{name} ({per(unit)})" if unit else name


def fleet_ages(data: FleetCounts) -> Axis:
    """A fleet's ages, with half a step to spare at each end."""
    ages = data.ages
    half_step = np.diff(ages).min() / 2 if ages.size > 1 else 0.5
    unit = name_of_span(1 / data.period)
    label = "Age" if unit is None else f"Age ({unit}s)"
    return Axis(label, ages[0] - half_step, ages[-1] + half_step, whole=ages.dtype.kind == "i")


def up_to(label: str, *curves: ArrayLike) -> Axis:
    """From zero to above the curves, but cutting off a narrow spike that would flatten the rest."""
    tops = [0.0]
    for curve in curves:
        values = _finite(curve)
        values = values[values > 0]
        if values.size:
            tops.append(min(values.max(), 3 * np.quantile(values, 0.96)))
    top = 1.04 * max(tops) or 1.0
    steps = _ROUND * 10.0 ** np.floor(np.log10(top))
    return Axis(label, 0.0, steps[np.argmax(steps >= top * (1 - 1e-9))])


def around(label: str, *values: ArrayLike, whole: bool = False) -> Axis:
    """A logarithmic axis with a margin round all the positive values."""
    every = _finite(*values)
    every = every[every > 0]
    if not every.size:
        every = np.ones(1)
    low = np.log10(every.min())
    high = np.log10(every.max())
    least_factor = 1.05 if high - low > np.log10(1.5) else 1.5
    margin = max(0.03 * (high - low), np.log10(least_factor))
    low, high = _outwards(low - margin, high + margin)
    return Axis(label, 10.0**low, 10.0**high, log=True, whole=whole)


def between(label: str, *values: ArrayLike) -> Axis:
    """A linear axis with a margin round all the finite values."""
    every = _finite(*values)
    if not every.size:
        every = np.array([0.0, 1.0])
    margin = max(0.05 * np.ptp(every), 1e-4 * abs(every.max())) or 1.0
    return Axis(label, *_outwards(every.min() - margin, every.max() + margin))


def percent_failed(paper: Paper, percents: Floats) -> Axis:
    """A paper's axis from 1% to 99%, or by whole decades as much further as the percentages need."""
    inside = percents[(percents > 0) & (percents < 100)]
    lowest = max(inside.min(initial=100) / _ROOM_BELOW, _LOWEST_PERCENT)
    decade = min(int(np.floor(np.log10(lowest))), 0)
    high = next((top for top in _PAPER_TOPS if top > inside.max(initial=0)), _PAPER_TOPS[-1])
    return Axis("Percent failed", float(f"1e{decade}"), high, paper=paper)


def rows_named(label: str, names: list[str]) -> Axis:
    """An axis with a named row at each of 0, 1, 2 and so on."""
    return Axis(label, -0.6, len(names) - 0.4, names={float(row): name for row, name in enumerate(names)})


def _finite(*values: ArrayLike) -> Floats:
    every = np.concatenate([np.ravel(part) for part in values]).astype(float)
    return np.asarray(every[np.isfinite(every)])


def _outwards(low: float, high: float) -> tuple[float, float]:
    """Round both ends away from the middle, by no more than a sixteenth of their distance."""
    step = 2.0 ** np.floor(np.log2((high - low) / 16))
    return np.floor(low / step) * step, np.ceil(high / step) * step


def _linear_ticks(low: float, high: float, most: int) -> Floats:
    decade = np.floor(np.log10((high - low) / most))
    for step in np.array([1, 2, 5, 10, 20]) * 10.0**decade:
        ticks: Floats = np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) * step
        if ticks.size <= most:
            break
    return ticks + 0.0  # which turns −0 into 0


def _log_ticks(low: float, high: float, most: int) -> Floats:
    decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for steps in ([1, 2, 5], [1, 3], [1]):
        ticks: Floats = np.outer(10.0**decades, steps).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if ticks.size <= most:
            return ticks if high > 8 * low else _linear_ticks(low, high, most)
    return ticks[np.round(np.log10(ticks)) % np.ceil(ticks.size / most) == 0]


def _spaced_out(places: list[float], gap: float) -> Floats:
    """Leave out each place that is within the gap of the last one kept."""
    kept = places[:1]
    for place in places[1:]:
        if place - kept[-1] >= gap:
            kept.append(place)
    return np.array(kept)
