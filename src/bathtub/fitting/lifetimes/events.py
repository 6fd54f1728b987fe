"""Exact and right-censored times, counted at each distinct time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes

_ONE_BIT = np.uint64(1)
_SAME = 1e-12  # times that differ by less than this share of their size are ties spoilt by arithmetic
_ROUNDING = 1e-13  # of all units: what adding and taking away fractional counts may leave in an empty risk set


@dataclass(frozen=True)
class Events:
    """At each time, in increasing order: how many units failed, and how many failed or were suspended."""

    time: Floats
    failed: Floats
    leaving: Floats

    @classmethod
    def of(cls, data: Lifetimes) -> "Events":
        if data.has_late_entry:
            return LateEntryEvents.of_units(data, exits=data.lower)
        if not (data.count == 1).all():
            return cls.counted(data.lower, data.count * data.failed, data.count)
        # Floats above zero sort as their bits do. With the status in place of the sign bit, and moved to
        # the end, one plain sort does the work of an argsort and three gathers, several times as fast.
        keys = data.lower.view(np.uint64) << _ONE_BIT
        keys |= data.failed
        keys.sort()
        failed = (keys & _ONE_BIT).astype(float)
        keys >>= _ONE_BIT
        return cls._tied(keys.view(np.float64), failed, data.count)

    @classmethod
    def counted(cls, time: Floats, failed: Floats, leaving: Floats) -> "Events":
        order = np.argsort(time)
        return cls._tied(time[order], failed[order], leaving[order])

    @classmethod
    def _tied(cls, time: Floats, failed: Floats, leaving: Floats) -> "Events":
        """From rows in order of time."""
        is_apart = time[:-1] < (1 - _SAME) * time[1:]
        if is_apart.all():
            return cls(time, failed, leaving)
        is_last = np.append(is_apart, True)
        first = np.flatnonzero(np.append(True, is_apart))
        return cls(time[is_last], np.add.reduceat(failed, first), np.add.reduceat(leaving, first))

    @cached_property
    def at_risk(self) -> Floats:
        """The units that reach each time, and a last entry of zero for those that pass them all."""
        return np.append(np.cumsum(self.leaving[::-1])[::-1], 0.0)

    @cached_property
    def failure_times(self) -> Floats:
        return self.time.compress(self.failed > 0)

    def at_failures(self) -> tuple[Floats, Floats, Floats]:
        """Each failure time, with its number of failures and of units at risk."""
        some = self.failed > 0
        return self.failure_times, self.failed[some], self.at_risk[:-1][some]

    def unobserved_spans(self) -> Floats:
        """A row of starts and a row of ends of the spans before the last time in which no unit was at risk."""
        empty = self.at_risk[:-1] == 0
        starts = np.append(0.0, self.time[:-1])
        return np.array([starts[empty], self.time[empty]])

    def exposure(self, ages: Floats) -> Floats:
        """The total time at risk up to each age."""
        corners = np.append(0.0, self.time)
        totals = np.append(0.0, np.cumsum(self.at_risk[:-1] * np.diff(corners)))
        return np.interp(ages, corners, totals)

    def mean_hazard(self) -> float:
        """Failures for each unit of time at risk."""
        exposure = self.exposure(self.time[-1:])[0]
        return float(self.failed.sum() / exposure) if exposure else 0.0

    def cumulative_hazard(self, ages: Floats) -> Floats:
        """The Nelson–Aalen estimate at each age."""
        times, failed, at_risk = self.at_failures()
        totals = np.append(0.0, np.cumsum(failed / at_risk))
        return totals[np.searchsorted(times, ages, side="right")]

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
        some = suspended != 0  # below zero where more units enter than are suspended
        events = Events.counted(
            np.append(spread, moved[some]),
            np.append(weight, 0 * moved[some]),
            np.append(weight, suspended[some]),
        )
        return events, events.time[np.searchsorted(events.time, spread[ends - 1])]


@dataclass(frozen=True)
class LateEntryEvents(Events):
    """Events whose risk set may grow: ``leaving`` is net of the units that enter, and may be below zero.

    A unit that enters at age e adds H(e) to the log-likelihood, where one that leaves takes H away. So every sum
    over ``leaving`` holds as it stands, and a unit is at risk in (entry, exit].
    """

    risk_set: Floats

    @classmethod
    def of_units(cls, data: Lifetimes, exits: Floats) -> "LateEntryEvents":
        """From each row's entry, and the age at which it is taken to have failed or been suspended."""
        assert data.entry is not None
        observed = data.failed | (data.entry < exits) | (data.entry == 0)
        if not observed.any():
            return cls._of_risk_sets(np.zeros(1), np.zeros(1), np.zeros(1))
        late = observed & (data.entry > 0)
        signed = Events.counted(
            np.append(exits[observed], data.entry[late]),
            np.append((data.count * data.failed)[observed], np.zeros(late.sum())),
            np.append(data.count[observed], -data.count[late]),
        )
        at_risk = signed.at_risk[:-1]
        none_survive = at_risk - signed.failed < _ROUNDING * data.units
        return cls._of_risk_sets(signed.time, signed.failed, np.where(none_survive, signed.failed, at_risk))

    @classmethod
    def _of_risk_sets(cls, time: Floats, failed: Floats, at_risk: Floats) -> "LateEntryEvents":
        # A time at which nothing changes would cut a gap in two, or stand after the last unit at risk.
        kept = (failed > 0) | (np.diff(at_risk, append=0.0) != 0)
        kept[0] |= not kept.any()
        risk_set = np.append(at_risk[kept], 0.0)
        return cls(time[kept], failed[kept], -np.diff(risk_set), risk_set)

    @cached_property
    def at_risk(self) -> Floats:
        return self.risk_set

    def merged(self, cuts: Floats) -> Events:
        """A sketch in which the failures between two cuts stand at their mean time, and the risk set at its mean.

        To merge the entries as the suspensions are merged could put a failure before every entry.
        """
        inside = cuts[(cuts > 0) & (cuts < self.time[-1])]
        ends = np.unique(np.append(inside, self.time[[0, -1]]))
        starts = np.append(0.0, ends[:-1])
        mean_at_risk = (self.exposure(ends) - self.exposure(starts)) / (ends - starts)
        cell = np.searchsorted(ends, self.time)
        failed = np.bincount(cell, self.failed, ends.size)
        some = failed > 0
        mean_times = np.bincount(cell, self.failed * self.time, ends.size)[some] / failed[some]
        mean_times = np.clip(mean_times, np.nextafter(starts[some], np.inf), ends[some])
        times = np.union1d(ends, mean_times)
        failed_then = np.bincount(np.searchsorted(times, mean_times), failed[some], times.size).astype(float)
        return self._of_risk_sets(times, failed_then, mean_at_risk[np.searchsorted(ends, times)])

    def untied(self) -> tuple[Events, Floats]:
        spread, last_failures = super().untied()
        # A failure may have been moved to before its unit's entry, and that unit was at risk all the same.
        at_risk = np.maximum(spread.at_risk[:-1], spread.failed)
        return self._of_risk_sets(spread.time, spread.failed, at_risk), last_failures
