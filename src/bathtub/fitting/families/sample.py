"""Lifetimes as the terms of a likelihood, which is the same for every family and every kind of censoring."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ...distributions.base import log1mexp
from ...distributions.families import Anchors, Family, Weibull
from ..lifetimes.events import Events, LateEntryEvents
from ..lifetimes.segments import SegmentFits, fit_one_segment
from .sketch import MOST_AGES, sketch_ages, sketch_intervals

_SURELY_FAILED = 30  # a cumulative hazard
_ANCHOR_SHARES = np.linspace(0, 1, 41)


class Ages(NamedTuple):
    """Increasing ages, with the number of units at each."""

    ages: Floats
    counts: Floats


class Intervals(NamedTuple):
    starts: Floats
    ends: Floats
    counts: Floats


@dataclass(frozen=True)
class Terms:
    """What the data say of each unit. All ages are above zero.

    Attributes
    ----------
    exact : Ages
        Failures at known ages.
    survived : Ages
        Suspensions. A unit that entered late divides its likelihood by R(entry), so entries count below zero.
    found_failed : Ages
        Failures before a first inspection.
    between : Intervals
        Failures between two inspections.
    """

    exact: Ages
    survived: Ages
    found_failed: Ages
    between: Intervals

    @cached_property
    def size(self) -> int:
        return sum(term.counts.size for term in (self.exact, self.survived, self.found_failed, self.between))

    def expected_failures(self, lives: Family) -> Any:
        """Return, for each life, the hazard that all units passed through. A failure in an interval is at its end."""
        ages, counts = self._exits
        return np.maximum(np.fmin(lives.cumulative_hazard(ages), _SURELY_FAILED) @ counts, 1e-9)

    @cached_property
    def _exits(self) -> tuple[Floats, Floats]:
        ages = np.concatenate([self.exact.ages, self.survived.ages, self.found_failed.ages, self.between.ends])
        counts = np.concatenate([term.counts for term in (self.exact, self.survived, self.found_failed, self.between)])
        return ages, counts

    def log_likelihood(self, life: Family) -> Any:
        """Return it for one life, or for each of many. It is −inf wherever it cannot be computed."""
        total: Any = 0.0
        if self.exact.counts.size:
            total += life.log_density(self.exact.ages) @ self.exact.counts
        if self.survived.counts.size:
            total -= life.cumulative_hazard(self.survived.ages) @ self.survived.counts
        if self.found_failed.counts.size:
            total += log1mexp(-life.cumulative_hazard(self.found_failed.ages)) @ self.found_failed.counts
        if self.between.counts.size:
            before = life.cumulative_hazard(self.between.starts)
            after = life.cumulative_hazard(self.between.ends)
            total += (log1mexp(before - after) - before) @ self.between.counts
        return np.where(total < np.inf, total, -np.inf)


class Sample:
    """Data that are ready for any number of fits.

    Attributes
    ----------
    events : Events
        The risk sets, with a failure in an interval put at its middle. They serve for starting values.
    """

    def __init__(self, data: Lifetimes) -> None:
        self.data = data
        self.failures = data.failures
        self.has_intervals = data.has_intervals
        self.events = _middle_events(data) if self.has_intervals else Events.of(data)

    @cached_property
    def terms(self) -> Terms:
        return _interval_terms(self.data) if self.has_intervals else _point_terms(self.events)

    @cached_property
    def sketch(self) -> Terms:
        """The terms in a few hundred rows at most, with almost the same likelihood. Searches and intervals use it."""
        terms = self.terms
        if terms.size <= MOST_AGES:
            return terms
        return Terms(
            Ages(*sketch_ages(*terms.exact)),
            _sketch_signed(terms.survived),
            Ages(*sketch_ages(*terms.found_failed)),
            Intervals(*sketch_intervals(*terms.between)),
        )

    @cached_property
    def failed(self) -> Ages:
        """The distinct ages at failure."""
        if not self.has_intervals and self.events.time[0] > 0:
            return self.terms.exact
        some = self.events.failed > 0
        return Ages(self.events.time[some], self.events.failed[some])

    @cached_property
    def failed_by(self) -> Floats:
        """The number of failures up to each of those ages."""
        return self.failed.counts.cumsum()

    @cached_property
    def is_watched_from_new(self) -> bool:
        """Whether some units were seen from age zero, and each failure's age is known."""
        return not self.has_intervals and (not self.data.has_late_entry or self.events.at_risk[0] > 0)

    @cached_property
    def one_segment(self) -> SegmentFits:
        """The Weibull's maximum for the events, by the fast method of the piecewise fit."""
        return fit_one_segment(self.events)

    @cached_property
    def exact_weibull(self) -> Weibull | None:
        """The likeliest Weibull for the events; None if there is none."""
        fits = self.one_segment
        if fits.log_likelihood[0] == -np.inf:
            return None
        return Weibull.through(fits.span[0], fits.level[0], fits.shape[0])

    @cached_property
    def anchors(self) -> Anchors:
        ages, counts, at_risk = self.events.at_failures()
        centre = float(np.exp(np.log(ages) @ counts / self.failures))
        weibull = self.exact_weibull
        if weibull is None or not 0 < weibull.scale < np.inf:
            weibull = Weibull(shape=1.0, scale=1 / self.events.mean_hazard())
        shares = (self.failed_by - counts / 2) / self.failures
        steps = counts / at_risk
        return Anchors(
            centre=centre,
            first_failure=float(self.data.upper.min()),
            level=float(weibull.height(centre)),
            shape=float(weibull.shape),
            shares=_ANCHOR_SHARES,
            ages=np.interp(_ANCHOR_SHARES, shares, ages),
            hazards=np.interp(_ANCHOR_SHARES, shares, np.cumsum(steps) - steps / 2),
        )


def _middle_events(data: Lifetimes) -> Events:
    exits = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
    if data.has_late_entry:
        return LateEntryEvents.of_units(data, exits)
    return Events.counted(exits, data.count * data.failed, data.count)


def _counted(ages: Floats, counts: Floats) -> Ages:
    (kept,) = ((counts != 0) & (ages > 0)).nonzero()  # positions select several times as fast as an irregular mask
    return Ages(ages[kept], counts[kept])


def _point_terms(events: Events) -> Terms:
    none = np.empty(0)
    exact = _counted(events.time, events.failed)
    survived = _counted(events.time, events.leaving - events.failed)
    return Terms(exact, survived, Ages(none, none), Intervals(none, none, none))


def _merged(ages: Floats, counts: Floats) -> Ages:
    distinct, places = np.unique(ages, return_inverse=True)
    return _counted(distinct, np.bincount(places, counts, distinct.size).astype(float))


def _interval_terms(data: Lifetimes) -> Terms:
    lower = data.lower
    upper = data.upper
    count = data.count
    is_exact = lower == upper
    is_found = data.failed & (lower == 0)
    is_between = data.failed & ~is_exact & ~is_found
    entries = np.zeros(len(data)) if data.entry is None else data.entry
    survived = _merged(np.append(lower[~data.failed], entries), np.append(count[~data.failed], -count))
    # A complex number holds an interval's two ends, so that equal intervals are found by one sort.
    intervals, places = np.unique(lower[is_between] + 1j * upper[is_between], return_inverse=True)
    totals = np.bincount(places, count[is_between]).astype(float)
    between = Intervals(intervals.real.copy(), intervals.imag.copy(), totals)
    return Terms(
        _merged(upper[is_exact], count[is_exact]), survived, _merged(upper[is_found], count[is_found]), between
    )


def _sketch_signed(survived: Ages) -> Ages:
    ages, counts = survived
    entering = counts < 0
    if not entering.any():
        return Ages(*sketch_ages(ages, counts))
    exit_ages, exit_counts = sketch_ages(ages[~entering], counts[~entering])
    entry_ages, entry_counts = sketch_ages(ages[entering], -counts[entering])
    return _merged(np.append(exit_ages, entry_ages), np.append(exit_counts, -entry_counts))
