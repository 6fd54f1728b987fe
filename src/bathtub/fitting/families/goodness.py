"""Whether a fitted life agrees with its data: the failures seen in spans of age, against those that it expects there.

A life expects, of each unit, the cumulative hazard that it passed through while it was observed. So the test holds
under any censoring and late entry. A failure within an interval is shared out as the life has it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from ...distributions.families import Family
from .sample import Intervals, Sample

MISFIT_P_VALUE = 0.01
MISFIT_FACTOR = 1.2  # with very many units every model is rejected, so it must also be this far off at some age
_FEWEST_IN_A_SPAN = 5
_MOST_SPANS = 10


class Agreement(NamedTuple):
    """The test, and the span of ages in which the life is furthest off."""

    p_value: float
    start: float
    end: float
    seen: float
    expected: float
    largest_factor: float  # between the failures seen and expected, in any span

    @property
    def is_poor(self) -> bool:
        return self.p_value < MISFIT_P_VALUE and self.largest_factor > MISFIT_FACTOR


def agreement(life: Family, sample: Sample, parameter_count: int) -> Agreement | None:
    """Return the test, or None if there are too few failures for one."""
    edges = _edges(sample)
    # Parameters that were fitted to the ungrouped times take less than a degree of freedom each (Chernoff & Lehmann).
    freedom = edges.size - (parameter_count + 1) / 2
    if edges.size <= parameter_count or freedom < 1:
        return None
    counts = _counts_up_to(edges, life, sample)
    counts[:, 1:] -= counts[:, :-1]
    seen, expected = counts
    expected = np.maximum(expected, 1e-300)
    deviances = 2 * (special.xlogy(seen, seen / expected) - seen + expected)
    worst = deviances.argmax()
    factor = np.exp(np.abs(np.log(np.maximum(seen, 0.5) / expected)).max())
    start = edges[worst - 1] if worst else 0.0
    p_value = special.chdtrc(freedom, max(deviances.sum(), 0))
    return Agreement(p_value, start, edges[worst], seen[worst], expected[worst], factor)


def _edges(sample: Sample) -> Floats:
    """Return the ends of the spans. Those at the two ends of the failures are short, as families differ most there."""
    ages = sample.failed.ages
    failed_by = sample.failed_by
    if sample.has_intervals:
        order = np.argsort(sample.data.upper)[: sample.data.failed.sum()]
        ages = sample.data.upper[order]
        failed_by = sample.data.count[order].cumsum()
    failures = sample.failures
    spans = int(min(failures / _FEWEST_IN_A_SPAN, math.sqrt(failures) + 1, _MOST_SPANS))
    if spans < 2:
        return np.empty(0)
    spare = failures - _FEWEST_IN_A_SPAN * spans
    shares = {step: (1 - math.cos(math.pi * step / spans)) / 2 for step in range(1, spans)}
    ranks = [_FEWEST_IN_A_SPAN * step + share * spare - 1e-9 for step, share in shares.items()]
    return np.array(sorted({*ages[failed_by.searchsorted(ranks)].tolist(), sample.data.last_time}))


def _counts_up_to(edges: Floats, life: Family, sample: Sample) -> Floats:
    """Return a row of the failures seen by each age, and a row of those expected."""
    exact = sample.terms.exact
    terms = sample.sketch
    reached = life.cumulative_hazard(edges)[:, None]
    exact_by = exact.counts.cumsum() if sample.has_intervals else sample.failed_by
    seen = np.concatenate([[0.0], exact_by])[exact.ages.searchsorted(edges, side="right")]
    hazards = life.cumulative_hazard(np.concatenate([terms.exact.ages, terms.survived.ages]))
    expected = np.minimum(hazards, reached) @ np.concatenate([terms.exact.counts, terms.survived.counts])
    counts = np.array([seen, expected])
    if sample.has_intervals:
        found = Intervals(np.zeros(terms.found_failed.ages.size), *terms.found_failed)
        counts += _shared_out(found, life, reached) + _shared_out(terms.between, life, reached)
    return counts


def _shared_out(intervals: Intervals, life: Family, reached: Floats) -> Floats:
    """On the scale of the cumulative hazard, a failure within an interval is a unit exponential that is cut off."""
    before = np.where(intervals.starts > 0, life.cumulative_hazard(intervals.starts), 0.0)
    width = np.maximum(life.cumulative_hazard(intervals.ends) - before, 1e-9)
    passed = np.clip(reached - before, 0, width)
    failed = np.expm1(-passed) / np.expm1(-width)
    exposure = np.minimum(reached, before) + failed + passed * np.exp(-width) / np.expm1(-width)
    return np.array([failed @ intervals.counts, exposure @ intervals.counts])
