"""Maximum likelihood for Weibull segments of exact and right-censored data, many at a time.

The log-likelihood is a sum over segments. In a segment (a, b] with D failures, let
x = log((min(t, b) − a) / span) for every unit that passes a, where span is the longest such time.
With H = exp(level + shape·x), the best level is log(D / Σ exp(shape·x)), and what remains is
concave in the shape alone.

Under late entry a unit that enters in the segment takes its exp(shape·x) away again. The sum is then
shape · ∫ n(x) exp(shape·x) dx over the risk set n, so what remains is still concave. But if no unit is
at risk at the segment's start, its maximum may lie at a shape of zero or below, which is no Weibull.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...errors import FitError
from .events import Events, LateEntryEvents

_BLOCK = 1 << 15  # points evaluated together; small enough to stay in the processor's cache
# Under late entry a lower shape counts as no maximum. The scale, exp(−level/shape), soon underflows below it.
MIN_LATE_ENTRY_SHAPE = 0.02


class SegmentFits(NamedTuple):
    """One entry a segment. The log-likelihood is −inf where no maximum exists."""

    log_likelihood: Floats
    shape: Floats
    level: Floats
    span: Floats


def fit_segments(events: Events, starts: Floats, ends: Floats) -> SegmentFits:
    first, stop = (np.searchsorted(events.time, edge, side="right") for edge in (starts, ends))
    failure_count = np.append(0, np.cumsum(events.failed > 0))
    last_at_risk = np.minimum(ends, events.time[-1])
    if isinstance(events, LateEntryEvents):  # a segment may end where no unit is observed
        last_at_risk = np.where(events.at_risk[stop] > 0, last_at_risk, events.time[stop - 1])
    span = last_at_risk - starts
    # Failures only at the very end of a segment would send its shape to infinity.
    before_end = np.searchsorted(events.time, last_at_risk)
    valid = np.flatnonzero(failure_count[before_end] > failure_count[first])
    fits = np.full((3, starts.size), -np.inf)
    cuts = np.flatnonzero(np.diff(np.cumsum((stop - first)[valid]) // _BLOCK)) + 1
    for block in np.split(valid, cuts) if valid.size else ():
        checkpoint()
        fits[:, block] = _fit_block(events, starts[block], span[block], first[block], stop[block])
    return SegmentFits(fits[0], fits[1], fits[2], span)


def _fit_block(events: Events, starts: Floats, span: Floats, first: Integers, stop: Integers) -> Floats:
    sizes = stop - first
    offsets = np.cumsum(sizes) - sizes
    index = slice(first[0], stop[0]) if sizes.size == 1 else np.arange(sizes.sum()) + np.repeat(first - offsets, sizes)

    def each(values: Floats) -> Floats:
        return values if sizes.size == 1 else np.repeat(values, sizes)

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, offsets)

    x = np.log((events.time[index] - each(starts)) / each(span))
    failed, weight, beyond = events.failed[index], events.leaving[index], events.at_risk[stop]
    failures = total(failed)
    mean_x = total(failed * x) / failures
    # The score is 1/shape + mean_x − E[x], and E[x] ≤ 0, so the root lies above −1/mean_x.
    low, high = -1 / mean_x, np.full(sizes.size, np.inf)
    spread = np.sqrt(np.maximum(total(failed * x * x) / failures - mean_x**2, 0))
    shape = np.maximum(low, 1.2 / np.maximum(spread, -0.2 * mean_x))
    late_entry = isinstance(events, LateEntryEvents)
    no_maximum = np.zeros(sizes.size, dtype=bool)
    if late_entry:  # the weights have both signs, so E[x] may be above zero and the root lower
        low = np.full(sizes.size, MIN_LATE_ENTRY_SHAPE)
        terms = weight * np.exp(MIN_LATE_ENTRY_SHAPE * x)
        no_maximum = (1 / low + mean_x) * (total(terms) + beyond) <= total(terms * x)
        shape = np.maximum(shape, low)
    for _ in range(200):
        terms = np.exp(each(shape) * x)
        terms *= weight
        mass = total(terms) + beyond
        terms *= x
        expected = total(terms) / mass
        terms *= x
        score = 1 / shape + mean_x - expected
        variance = total(terms) / mass - expected**2
        if late_entry:  # the variance may be below zero, but only rounding takes the whole curvature there
            curvature = np.maximum(shape**-2 + variance, 1e-12 * shape**-2)
            score[no_maximum] = 0.0
        else:
            curvature = shape**-2 + np.maximum(variance, 0)
        step = score / curvature
        if (np.abs(step) < 1e-6 * shape).all():  # one more Newton step leaves an error near 1e-12
            break
        low, high = np.where(score > 0, shape, low), np.where(score < 0, shape, high)
        proposal = shape + step
        shape = np.where((proposal >= low) & (proposal <= high), proposal, (low + np.minimum(high, 4 * shape)) / 2)
    else:
        raise FitError("The search for a Weibull shape did not converge. Check the times and counts for errors.")
    log_mass = np.log(mass) + expected * step + 0.5 * variance * step**2
    shape = shape + step
    level = np.log(failures) - log_mass
    log_likelihood = failures * (level - 1 + np.log(shape / span) + (shape - 1) * mean_x)
    log_likelihood[no_maximum] = -np.inf
    return np.array([log_likelihood, shape, level])
