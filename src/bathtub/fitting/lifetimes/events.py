"""Exact and right-censored times, counted at each distinct time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes

_SAME = 1e-12  # times that differ by less than this share of their size are ties spoilt by arithmetic


@dataclass(frozen=True)
class Events:
    """At each time, in increasing order: how many units failed, and how many failed or were suspended."""

    time: Floats
    failed: Floats
    leaving: Floats

    @classmethod
    def of(cls, data: Lifetimes) -> "Events":
        if not (data.count == 1).all():
            return cls.counted(data.lower, data.count * data.failed, data.count)
        # Floats above zero sort as their bits do. With the status in place of the sign bit, and moved to
        # the end, one plain sort does the work of an argsort and three gathers, several times as fast.
        keys = data.lower.view(np.uint64) << np.uint64(1)
        keys |= data.failed
        keys.sort()
        failed = (keys & np.uint64(1)).astype(float)
        keys >>= np.uint64(1)
        return cls._tied(keys.view(np.float64), failed, data.count)

    @classmethod
    def counted(cls, time: Floats, failed: Floats, leaving: Floats) -> "Events":
        order = np.argsort(time)
        return cls._tied(time[order], failed[order], leaving[order])

    @classmethod
    def _tied(cls, time: Floats, failed: Floats, leaving: Floats) -> "Events":
        """From rows in order of time."""
        is_last = np.append(time[:-1] < (1 - _SAME) * time[1:], True)
        if is_last.all():
            return cls(time, failed, leaving)
        first = np.flatnonzero(np.append(True, is_last[:-1]))
        return cls(time[is_last], np.add.reduceat(failed, first), np.add.reduceat(leaving, first))

    @cached_property
    def at_risk(self) -> Floats:
        """The units that reach each time, and a last entry of zero for those that pass them all."""
        return np.append(np.cumsum(self.leaving[::-1])[::-1], 0.0)

    @cached_property
    def failure_times(self) -> Floats:
        return self.time[self.failed > 0]

    def at_failures(self) -> tuple[Floats, Floats, Floats]:
        """Each failure time, with its number of failures and of units at risk."""
        some = self.failed > 0
        return self.failure_times, self.failed[some], self.at_risk[:-1][some]

    def merged(self, cuts: Floats) -> "Events":
        """A sketch in which the failures, and the suspensions, between two cuts stand at their mean time."""
        first = np.unique(np.append(0, np.searchsorted(self.time, cuts, side="right")))
        first = first[first < self.time.size]
        last = np.append(first[1:], self.time.size) - 1
        parts = []
        for weight, fails in ((self.failed, 1.0), (self.leaving - self.failed, 0.0)):
            total = np.add.reduceat(weight, first)
            some = total > 0
            mean = np.add.reduceat(weight * self.time, first)[some] / total[some]
            mean = np.clip(mean, self.time[first[some]], self.time[last[some]])
            parts.append(np.array([mean, fails * total[some], total[some]]))
        return Events.counted(*np.hstack(parts))

    def untied(self) -> tuple["Events", Floats]:
        """Spread tied failures evenly over the span within which they were presumably rounded.

        Returns the new events, and where each distinct failure time's last failure now stands.
        """
        times, failed, _ = self.at_failures()
        gaps = np.diff(times, prepend=0.0)
        span = np.minimum(gaps, np.append(gaps[1:], np.inf))
        pieces = np.clip(np.round(failed), 1, max(50, 20_000 // times.size)).astype(int)
        ends = np.cumsum(pieces)
        group = np.repeat(np.arange(times.size), pieces)
        share = (np.arange(ends[-1]) - (ends - pieces)[group] + 0.5) / pieces[group]
        spread, weight = times[group] + span[group] * (share - 0.5), (failed / pieces)[group]
        # A unit suspended at a failure time is taken to have outlived the failures there.
        suspended = self.leaving - self.failed
        moved = self.time.copy()
        moved[self.failed > 0] = spread[ends - 1]
        some = suspended > 0
        events = Events.counted(
            np.append(spread, moved[some]),
            np.append(weight, 0 * moved[some]),
            np.append(weight, suspended[some]),
        )
        return events, events.time[np.searchsorted(events.time, spread[ends - 1])]
