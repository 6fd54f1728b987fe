"""The empirical estimate that a fitted life is drawn and measured against."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Booleans, Floats, Integers
from ...charts.sampling import staircase, thinned
from ...data import Lifetimes
from ...distributions import EmpiricalDistribution, LifetimeDistribution
from .empirical import ESTIMATES, estimate_empirical, plotting_positions
from .events import Events

_BRIDGE_POINTS = 400  # over all ages; between them the fit's curve across unobserved ages is drawn straight


@dataclass(frozen=True)
class Overlay:
    """An empirical estimate that speaks for the ages from ``start`` to ``end``.

    ``bridges`` has a row of starts and a row of ends of the spans in which it follows the fit, for want of data.
    """

    steps: EmpiricalDistribution
    label: str
    start: float
    end: float
    bridges: Floats

    @property
    def bridged(self) -> Booleans:
        """Whether each step is a piece of a bridge."""
        return _within(self.bridges, self.steps.upper)

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Return the ages and cumulative hazards of the failures, for a Weibull plot."""
        ages, hazards = plotting_positions(self.steps)
        observed = ~self.bridged
        return ages[observed], hazards[observed]

    def staircase(self) -> tuple[Floats, Floats]:
        """Return the corners of the estimate over the ages that it speaks for."""
        # A bridge has few steps for its length, so it is thinned apart from the failures.
        bridged = np.flatnonzero(self.bridged)
        kept = np.union1d(thinned(self.bridged.size), bridged[thinned(bridged.size)])
        ages, levels = staircase(self.steps, self.end, kept)
        shown = ages >= self.start
        return ages[shown], levels[shown]

    def observed_shares(self, edges: Floats) -> Floats:
        """Return the share of each bin's width for which the estimate rests on data."""
        corners = np.concatenate([[0.0], self.bridges.T.ravel(), [self.end]])
        lengths = np.diff(corners)
        lengths[1::2] = 0.0  # every second span is a bridge
        observed_up_to = np.interp(edges, corners, np.append(0.0, np.cumsum(lengths)))
        return np.diff(observed_up_to) / np.diff(edges)


def overlay(data: Lifetimes, life: LifetimeDistribution) -> Overlay | None:
    """Return the estimate to hold a fit against.

    Kaplan–Meier takes the hazard as zero where no unit was observed, which would make a right fit look wrong. So
    it is given the fit's own hazard at those ages, and the two differ only in what the data can show.

    There is none for intervals with late entry, or if the fit lets no unit reach the first observed age.
    """
    if not data.has_late_entry:
        estimate = estimate_empirical(data)
        return Overlay(estimate.distribution, ESTIMATES[estimate.method], 0.0, data.last_time, np.empty((2, 0)))
    if data.has_intervals:
        return None
    events = Events.of(data)
    rows = _fullest_run(events)
    start = float(events.time[rows[0] - 1]) if rows[0] else 0.0
    end = float(events.time[rows[-1]])
    if life.sf(start) < np.finfo(float).tiny:
        return None
    spans = events.unobserved_spans()
    bridges = spans[:, (spans[0] >= start) & (spans[1] <= end)]
    if start:
        bridges = np.column_stack([[0.0, start], bridges])
    label = ESTIMATES["kaplan_meier"]
    if bridges.size:
        label += ", joined to the fit"
    return Overlay(_bridged_steps(events, rows, bridges, life), label, start, end, bridges)


def _fullest_run(events: Events) -> Integers:
    """The estimate ends wherever all at risk fail. Of the runs between such ages, the one with most failures."""
    at_risk = events.at_risk[:-1]
    emptied = (events.failed > 0) & (events.failed == at_risk)
    run = np.cumsum(emptied) - emptied
    fullest = np.bincount(run, events.failed).argmax()
    return np.flatnonzero((run == fullest) & (at_risk > 0))


def _bridged_steps(
    events: Events, rows: Integers, bridges: Floats, life: LifetimeDistribution
) -> EmpiricalDistribution:
    """The product of the chances of passing each failure time in these rows, and each piece of a bridge."""
    corners = np.union1d(bridges, np.linspace(0, events.time[rows[-1]], _BRIDGE_POINTS))
    log_reliability = life.logsf(corners)
    if rows[0]:  # the failures at age zero, if any, are left to the fit too
        log_reliability[0] = 0.0
    bridged = _within(bridges, corners[1:])
    passing_pieces = np.exp(np.minimum(np.diff(log_reliability), 0))[bridged]

    failures = rows[events.failed[rows] > 0]
    passing_failures = 1 - events.failed[failures] / events.at_risk[failures]

    lower = np.append(corners[:-1][bridged], events.time[failures])
    upper = np.append(corners[1:][bridged], events.time[failures])
    passing = np.append(passing_pieces, passing_failures)
    order = np.argsort(upper)
    return EmpiricalDistribution(lower[order], upper[order], np.cumprod(passing[order]))


def _within(spans: Floats, ages: Floats) -> Booleans:
    """Whether each age lies in one of the spans (start, end]."""
    return np.searchsorted(spans.T.ravel(), ages) % 2 == 1
