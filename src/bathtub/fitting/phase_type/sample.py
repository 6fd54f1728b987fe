"""The data as the optimisers see them: in a unit of their own size, and in few rows."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ..lifetimes.observation import first_entry

_FEW_ROWS = 60  # of one kind; these are never merged
_FEW_INTERVALS = 1000
# Under late entry the likelihood is a small difference between sums over exits and over entries, so they are merged
# in cells of at most half the usual width, and in at least this many.
_LATE_ENTRY_CELLS = 30
# If no unit was observed from new, chains that lose any share of the units before the first entry may fit equally
# well. This small share of a unit, taken to have survived until then, picks the one that loses fewest.
_TIE_BREAK = 0.01


@dataclass(frozen=True)
class Sample:
    """Weighted ranges as in `Lifetimes`, with times in units of ``scale`` and no time of zero alone.

    The late entries are listed apart from the ranges, as the likelihood does not need to know whose they are.
    """

    lower: Floats
    upper: Floats
    weight: Floats
    scale: float
    entry: Floats = field(default_factory=lambda: np.empty(0))
    entry_weight: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, data: Lifetimes, phases: int, least_rows: int = _FEW_ROWS) -> "Sample":
        """A phase-type density varies over no less than 1/√phases in log time, so closer times are merged."""
        exact, suspended = data.lower == data.upper, ~data.failed
        informative = np.where(suspended, data.lower, data.upper) > 0
        if data.entry is not None:
            informative &= data.failed | (data.lower > data.entry)
        scale = float(np.average(np.where(suspended, data.lower, data.upper), weights=data.count * informative))
        width = (0.5 if data.units < 3e4 else 0.3) / np.sqrt(max(phases, 8))
        if data.has_late_entry:
            start = first_entry(data)
            observed_range = np.log(data.last_time / start) if start else np.inf
            width = min(width / 2, observed_range / _LATE_ENTRY_CELLS)
        parts = []
        for rows, reach in ((exact, 1), (suspended, np.inf)):
            rows = rows & informative
            times, weight = _merged(data.lower[rows] / scale, data.count[rows], width, least_rows)
            parts.append([times, times * reach, weight])
        rows = ~exact & ~suspended
        parts.append(_merged_intervals(data.lower[rows] / scale, data.upper[rows] / scale, data.count[rows], width))
        entry = np.empty(0)
        entry_weight = np.empty(0)
        if data.entry is not None and data.has_late_entry:
            late = informative & (data.entry > 0)
            entry, entry_weight = _merged(data.entry[late] / scale, data.count[late], width, least_rows)
            if start and phases > 1:
                parts.append([np.array([value]) for value in (start / scale, np.inf, _TIE_BREAK * _one_unit(data))])
        lower, upper, weight = np.hstack(parts)
        return cls(_rounded(lower), _rounded(upper), _rounded(weight), scale, _rounded(entry), _rounded(entry_weight))

    @cached_property
    def signed(self) -> "Sample":
        """The same likelihood as ranges alone: to divide by R(e) is to count a suspension at e negatively."""
        if not self.entry.size:
            return self
        return self._with_rows(self.entry, np.full(self.entry.size, np.inf), -self.entry_weight)

    def with_unseen_failures(self, weight: Floats) -> "Sample":
        """The sample with no late entry, had so many more units been seen to fail before each entry age."""
        return self._with_rows(np.zeros(self.entry.size), self.entry, weight)

    def _with_rows(self, lower: Floats, upper: Floats, weight: Floats) -> "Sample":
        return Sample(
            np.append(self.lower, lower), np.append(self.upper, upper), np.append(self.weight, weight), self.scale
        )

    @cached_property
    def times(self) -> Floats:
        """Every finite time above zero."""
        ends = np.concatenate([self.lower, self.upper, self.entry])
        return ends[(ends > 0) & (ends < np.inf)]

    @cached_property
    def total(self) -> float:
        return float(self.weight.sum())

    def rate_limits(self, phases: int) -> tuple[float, float]:
        """Beyond these a phase lasts for ever, or takes no time, as far as the data can tell."""
        return 1e-4 * self.weight.min() / self.total / self.times.max(), 1e4 * phases / self.times.min()


def _one_unit(data: Lifetimes) -> float:
    """1, or the least count if the counts are smaller weights."""
    return min(float(data.count.min()), 1.0)


def _rounded(values: Floats) -> Floats:
    """Drop the last bits, so that a change of unit does not send the search to another local maximum."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**36) / 2.0**36, exponent)


def _merged(times: Floats, weight: Floats, width: float, least_rows: int) -> tuple[Floats, Floats]:
    """Replace the times in each cell of log time by two that keep its first four moments."""
    times, which = np.unique(times, return_inverse=True)
    weight = np.bincount(which, weight).astype(float)
    if times.size <= least_rows:
        return times, weight
    logs = np.log(times)
    first = np.flatnonzero(np.diff(np.floor((logs - logs[0]) / width), prepend=-1))
    sizes, mass = np.diff(first, append=times.size), np.add.reduceat(weight, first)
    mean = np.add.reduceat(weight * times, first) / mass
    offset = times / np.repeat(mean, sizes) - 1
    variance, third = (
        np.add.reduceat(terms, first) / mass for terms in (weight * offset**2, weight * offset**2 * offset)
    )
    two = variance > 1e-20
    lean = third[two] / variance[two] / 2
    reach = np.sqrt(lean**2 + variance[two])
    share = (1 - lean / reach) / 2
    return (
        np.concatenate([mean[~two], mean[two] * (1 + lean - reach), mean[two] * (1 + lean + reach)]),
        np.concatenate([mass[~two], mass[two] * (1 - share), mass[two] * share]),
    )


def _merged_intervals(lower: Floats, upper: Floats, weight: Floats, width: float) -> list[Floats]:
    """Equal intervals become one. So do, if there are many, those of nearly the same place and length."""
    keys, which = np.unique(lower + 1j * upper, return_inverse=True)
    if keys.size > _FEW_INTERVALS:
        cells = np.floor(np.log(upper) / width * 2) + 1j * np.floor(lower / upper / width * 2)
        which = np.unique(cells, return_inverse=True)[1]
    mass = np.bincount(which, weight).astype(float)
    return [np.bincount(which, weight * lower) / mass, np.bincount(which, weight * upper) / mass, mass]
