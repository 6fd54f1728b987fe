"""The empirical estimate that a fitted life is drawn and measured against."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ...distributions import EmpiricalDistribution, LifetimeDistribution
from ...text import quantity
from .empirical import ESTIMATES, estimate_empirical, plotting_positions
from .events import Events


@dataclass(frozen=True)
class Overlay:
    """An empirical estimate that speaks for the ages from ``start`` to ``end``."""

    steps: EmpiricalDistribution
    label: str
    start: float
    end: float

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Ages and cumulative hazards for a Weibull plot."""
        ages, hazards = plotting_positions(self.steps)
        observed = ages > self.start
        return ages[observed], hazards[observed]


def overlay(data: Lifetimes, life: LifetimeDistribution) -> Overlay | None:
    """Return the estimate to hold a fit against, or None for intervals with late entry, which have none.

    Under late entry Kaplan–Meier estimates R(t)/R(start), so it is multiplied by the fit's own R(start). The two
    then differ only in what the data can show.
    """
    if not data.has_late_entry:
        estimate = estimate_empirical(data)
        return Overlay(estimate.distribution, ESTIMATES[estimate.method], 0.0, data.last_time)
    if data.has_intervals:
        return None
    events = Events.of(data)
    rows = _fullest_run(events)
    start = float(events.time[rows[0] - 1]) if rows[0] else 0.0
    end = float(events.time[rows[-1]])
    rows = rows[events.failed[rows] > 0]
    times = events.time[rows]
    reliability = np.cumprod(1 - events.failed[rows] / events.at_risk[rows])
    label = ESTIMATES["kaplan_meier"]
    if not start:
        return Overlay(EmpiricalDistribution(times, times, reliability), label, start, end)
    reliability = life.sf(start) * np.append(1.0, reliability)
    steps = EmpiricalDistribution(np.append(0.0, times), np.append(start, times), reliability)
    return Overlay(steps, f"{label}, joined to the fit at {quantity(start, data.unit)}", start, end)


def _fullest_run(events: Events) -> np.ndarray:
    """The estimate ends wherever all at risk fail. Of the runs between such ages, the one with most failures."""
    at_risk = events.at_risk[:-1]
    emptied = (events.failed > 0) & (events.failed == at_risk)
    run = np.cumsum(emptied) - emptied
    fullest = np.bincount(run, events.failed).argmax()
    return np.flatnonzero((run == fullest) & (at_risk > 0))
