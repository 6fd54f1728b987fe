"""The search for the change points that make the likelihood largest.

Change points are chosen among the distinct failure times and are handled by their rank: rank r
leaves r failure times before the change. Rank 0 is age zero, and the last rank is infinity.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ...arrays import Floats, Integers
from ...data import Lifetimes
from .empirical import estimate_empirical
from .events import Events, LateEntryEvents
from .likelihood import Likelihood, Model
from .segments import fit_one_segment, fit_segments

_SCAN_POINTS = 1_200_000  # a scan tries every rank if its ranks times its data points are no more
_GRID_POINTS = 3_000_000  # likewise for the table of all pairs of ranks
_SKETCH_CUTS = 500
_ZOOM = 13  # ranks tried at each level when a scan cannot try them all


def spaced(low: int, high: int, count: int) -> Integers:
    """At most ``count`` evenly spaced whole numbers, both ends included."""
    return np.unique(np.linspace(low, high, min(count, high - low + 1)).round().astype(np.intp))


class Search(ABC):
    def __init__(self, failure_times: Floats, least: int) -> None:
        self.failure_times, self.size, self.least = failure_times, failure_times.size, least
        self.edges = np.concatenate([[0.0], failure_times[:-1], [np.inf]])
        self._best: dict[int, tuple[Integers, float]] = {}

    @abstractmethod
    def model(self, change_points: Floats) -> tuple[Model, float] | None:
        """The fit for given change points, with its log-likelihood; None if it has no maximum."""

    @abstractmethod
    def _log_likelihood(self, ranks: Integers) -> float: ...

    @abstractmethod
    def _moved(self, ranks: Integers, which: int, options: Integers) -> Floats:
        """The log-likelihood, up to a constant, with one change moved to each of the options."""

    @abstractmethod
    def _affordable(self, ranks: Integers, which: int) -> int:
        """How many options a scan of one change can try at once."""

    @abstractmethod
    def _first_guess(self, segments: int) -> tuple[Integers, bool]:
        """Ranks from which to start, both ends included, and whether they are known to be the best."""

    def best(self, segments: int) -> tuple[Integers, float]:
        """The best ranks, both ends included, and their log-likelihood."""
        if segments not in self._best:
            ranks, settled = (np.array([0, self.size]), True) if segments == 1 else self._first_guess(segments)
            pending = set() if settled else set(range(1, segments))
            for _ in range(4 * segments):
                if not pending:
                    break
                pending.remove(which := min(pending))
                options, values = self.scan(ranks, which)
                if values.max() > values[options == ranks[which]][0] + 1e-9:
                    ranks[which] = options[values.argmax()]
                    pending |= {which - 1, which + 1} - {0, segments}
            self._best[segments] = ranks, self._log_likelihood(ranks)
        return self._best[segments]

    def scan(self, ranks: Integers, which: int) -> tuple[Integers, Floats]:
        """Move one change between its neighbours: every rank if affordable, else ever closer to the best."""
        low, high = ranks[which - 1] + self.least, ranks[which + 1] - self.least
        count = max(self._affordable(ranks, which), _ZOOM)
        options, values = ranks[which : which + 1], self._moved(ranks, which, ranks[which : which + 1])
        while (new := np.setdiff1d(spaced(low, high, count), options)).size:
            options, values = np.append(options, new), np.append(values, self._moved(ranks, which, new))
            order = np.argsort(options)
            options, values = options[order], values[order]
            peak = int(values.argmax())
            low, high = options[max(peak - 1, 0)], options[min(peak + 1, options.size - 1)]
        return options, values


class ExactSearch(Search):
    """For exact and right-censored times, whose segments can be fitted one by one."""

    def __init__(self, events: Events, failure_times: Floats, least: int) -> None:
        super().__init__(failure_times, least)
        self.events = events

    def model(self, change_points: Floats) -> tuple[Model, float] | None:
        if change_points.size:
            fits = fit_segments(self.events, np.append(0.0, change_points), np.append(change_points, np.inf))
        else:
            fits = fit_one_segment(self.events)
        value = float(fits.log_likelihood.sum())
        parameters = np.array([fits.level, fits.shape]).T.ravel()
        return (Model(change_points, fits.span, parameters), value) if value > -np.inf else None

    def _between(self, starts: Integers, ends: Integers, events: Events | None = None) -> Floats:
        starts, ends = np.broadcast_arrays(starts, ends)
        return fit_segments(events or self.events, self.edges[starts], self.edges[ends]).log_likelihood

    def _log_likelihood(self, ranks: Integers) -> float:
        return float(self._between(ranks[:-1], ranks[1:]).sum())

    def _moved(self, ranks: Integers, which: int, options: Integers) -> Floats:
        return self._between(ranks[which - 1], options) + self._between(options, ranks[which + 1])

    def _affordable(self, ranks: Integers, which: int) -> int:
        first, stop = np.searchsorted(self.events.time, self.edges[ranks[[which - 1, which + 1]]], side="right")
        every = ranks[which + 1] - ranks[which - 1]
        return int(every) if every * (stop - first) <= _SCAN_POINTS else _ZOOM

    @cached_property
    def _grid(self) -> tuple[Integers, Events]:
        """The ranks among which all combinations are compared, and the events on which that is done."""
        if self.size**2 * self.events.time.size <= 6 * _GRID_POINTS:
            return np.arange(self.size + 1), self.events
        # Short segments at either end are the usual ones, so the ends are covered more closely.
        near = np.geomspace(self.least, max(self.size / 40, self.least), 14).round().astype(np.intp)
        ranks = np.unique(np.concatenate([spaced(0, self.size, 80), near, self.size - near]))
        if self.events.time.size <= 2 * _SKETCH_CUTS:
            return ranks, self.events
        first_and_last = np.clip(np.r_[:40, self.size - 40 : self.size], 0, self.size)
        cuts = np.concatenate([ranks, first_and_last, spaced(0, self.size, _SKETCH_CUTS)])
        by_time = self.events.time[spaced(0, self.events.time.size - 1, _SKETCH_CUTS // 5)]
        return ranks, self.events.merged(np.append(self.edges[cuts], by_time))

    def _table(self, inner: bool) -> Floats:
        """The log-likelihood between pairs of grid ranks: those that touch an end, or those that do not."""
        ranks, events = self._grid
        wanted = ranks - ranks[:, None] >= self.least
        at_end = (ranks[:, None] == 0) | (ranks == self.size)
        i, j = np.nonzero(wanted & (at_end != inner))
        table = np.full(wanted.shape, -np.inf)
        table[i, j] = self._between(ranks[i], ranks[j], events)
        return table

    @cached_property
    def _outer(self) -> Floats:
        return self._table(inner=False)

    @cached_property
    def _all_pairs(self) -> Floats:
        return np.maximum(self._outer, self._table(inner=True))

    def _first_guess(self, segments: int) -> tuple[Integers, bool]:
        ranks = self._grid[0]
        table = self._outer if segments == 2 else self._all_pairs
        reach, choices = table[0], []
        for _ in range(segments - 1):  # dynamic programming: the best way to each rank with one more segment
            totals = reach[:, None] + table
            reach = totals.max(axis=0)
            choices.append(totals.argmax(axis=0))
        if reach[-1] == -np.inf:
            return spaced(0, self.size, segments + 1), False
        path = [ranks.size - 1]
        for previous in reversed(choices):
            path.append(previous[path[-1]])
        return ranks[[0, *reversed(path)]], ranks.size == self.size + 1


class IntervalSearch(Search):
    """For data with intervals, which may straddle a change, so that all segments are fitted together.

    The failure times are the ends of the ranges in which Turnbull's estimate falls. They only mark where failures
    were seen, so that estimate may leave the entry ages aside.
    """

    def __init__(self, data: Lifetimes, least: int) -> None:
        self._data = _distinct_rows(data)
        ranges = Lifetimes.from_intervals(self._data.lower, self._data.upper, self._data.count)
        steps = estimate_empirical(ranges).distribution
        super().__init__(steps.upper, least)
        # Exact events like the data, whose fit gives Newton's method its start.
        self._rough: Events
        if data.has_late_entry:
            middles = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
            self._rough = LateEntryEvents.of_units(data, exits=middles)
        else:
            left = np.append(1.0, steps.reliability)
            middles = np.append((steps.lower + steps.upper) / 2, data.last_time)
            failed = np.append(-np.diff(left), 0.0)
            self._rough = Events.counted(middles, failed, -np.diff(left, append=0.0) + 1e-12)

    def model(self, change_points: Floats) -> tuple[Model, float] | None:
        starts, ends = np.append(0.0, change_points), np.append(change_points, self._data.last_time)
        rough = fit_segments(self._rough, starts, ends)
        known = rough.log_likelihood > -np.inf
        levels, shapes = (
            np.where(known, rough.level, -1.0),
            np.where(known, np.clip(rough.shape, 0.2, 8), 1.0),
        )
        start = np.column_stack([np.minimum(levels, 3.0), shapes]).ravel()
        return Likelihood(self._data, change_points, ends - starts).maximise(start)

    def _log_likelihood(self, ranks: Integers) -> float:
        found = self.model(self.edges[ranks[1:-1]])
        return found[1] if found else -np.inf

    def _moved(self, ranks: Integers, which: int, options: Integers) -> Floats:
        return np.array([self._log_likelihood(np.r_[ranks[:which], rank, ranks[which + 1 :]]) for rank in options])

    def _affordable(self, ranks: Integers, which: int) -> int:
        return 60 if len(self._data) <= 2000 else _ZOOM

    def _first_guess(self, segments: int) -> tuple[Integers, bool]:
        fewer = self.best(segments - 1)[0]
        guesses = [spaced(0, self.size, segments + 1)]
        for which in (np.flatnonzero(np.diff(fewer) >= 2 * self.least) + 1).tolist():
            ranks = np.insert(fewer, which, fewer[which - 1] + self.least)
            options, values = self.scan(ranks, which)
            ranks[which] = options[values.argmax()]
            guesses.append(ranks)
        best = max(guesses, key=self._log_likelihood)
        return best, segments == 2


def _distinct_rows(data: Lifetimes) -> Lifetimes:
    """The same data with equal rows counted together."""
    if data.entry is not None and data.has_late_entry:
        rows, which = np.unique(np.column_stack([data.lower, data.upper, data.entry]), axis=0, return_inverse=True)
        lower, upper, entry = rows.T
        return Lifetimes.from_intervals(lower, upper, np.bincount(which.ravel(), data.count), entry=entry)
    # Two columns sort faster when they are held as one complex number.
    rows, which = np.unique(data.lower + 1j * np.minimum(data.upper, np.finfo(float).max), return_inverse=True)
    upper = np.where(rows.imag < np.finfo(float).max, rows.imag, np.inf)
    return Lifetimes.from_intervals(rows.real, upper, np.bincount(which, data.count))
