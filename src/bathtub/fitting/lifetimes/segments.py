"""Maximum likelihood for Weibull segments of exact and right-censored data, many at a time.

The log-likelihood is a sum over segments. In a segment (a, b] with D failures, let
x = log((min(t, b) − a) / span) for every unit that passes a, where span is the longest such time.
With H = exp(level + shape·x), the best level is log(D / Σ exp(shape·x)), and what remains is
concave in the shape alone.

Under late entry a unit that enters in the segment takes its exp(shape·x) away again. The sum is then
shape · ∫ n(x) exp(shape·x) dx over the risk set n, so what remains is still concave. But if no unit is
at risk at the segment's start, its maximum may lie at a shape of zero or below, which is no Weibull.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...errors import FitError
from .events import Events, LateEntryEvents

_BLOCK = 1 << 15  # points evaluated together; small enough to stay in the processor's cache
# Under late entry a lower shape counts as no maximum. The scale, exp(−level/shape), soon underflows below it.
MIN_LATE_ENTRY_SHAPE = 0.02
_TOLERANCE = 1e-6  # of the shape. One more Newton step then leaves an error near 1e-12.
_MOST_STEPS = 200
_FROM_THE_FIRST = np.zeros(1, dtype=np.intp)
_SHAPE_TIMES_SPREAD = 1.2  # a first guess: the log of a Weibull life has a standard deviation of 1.28/shape
_LEAST_SPREAD = 0.2  # of the failures' mean distance from the segment's end, for those that lie close together
_NOT_CONVERGED = "The search for a Weibull shape did not converge. Check the times and counts for errors."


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


def fit_one_segment(events: Events) -> SegmentFits:
    """Return `fit_segments` for the one segment that holds all ages, which is the plain Weibull.

    It takes the same steps on plain numbers, at a fraction of the cost of arrays with one entry.
    """
    if isinstance(events, LateEntryEvents):
        return fit_segments(events, np.zeros(1), np.array([np.inf]))
    first = events.time.searchsorted(0.0, side="right")
    failed = events.failed[first:]
    span = float(events.time[-1])
    if not failed[:-1].any():
        return SegmentFits(*np.array([[-np.inf], [-np.inf], [-np.inf], [span]]))
    checkpoint()
    x = events.time[first:] / span
    np.log(x, out=x)
    failures = _total(failed)
    terms = failed * x
    mean_x = _total(terms) / failures
    terms *= x
    spread = math.sqrt(max(_total(terms) / failures - mean_x**2, 0))
    low = -1 / mean_x
    high = math.inf
    shape = max(low, _SHAPE_TIMES_SPREAD / max(spread, -_LEAST_SPREAD * mean_x))
    for _ in range(_MOST_STEPS):
        np.multiply(shape, x, out=terms)
        np.exp(terms, out=terms)
        terms *= events.leaving[first:]
        mass = _total(terms)
        terms *= x
        expected = _total(terms) / mass
        terms *= x
        variance = _total(terms) / mass - expected**2
        score = 1 / shape + mean_x - expected
        step = score / (shape**-2 + max(variance, 0))
        if abs(step) < _TOLERANCE * shape:
            break
        if score > 0:
            low = shape
        else:
            high = shape
        shape = shape + step if low <= shape + step <= high else (low + min(high, 4 * shape)) / 2
    else:
        raise FitError(_NOT_CONVERGED)
    log_mass = np.log(mass) + expected * step + 0.5 * variance * step**2
    shape += step
    level = np.log(failures) - log_mass
    log_likelihood = failures * (level - 1 + np.log(shape / span) + (shape - 1) * mean_x)
    return SegmentFits(*np.array([[log_likelihood], [shape], [level], [span]]))


def _total(values: Floats) -> float:
    """Add in the order in which a block's segments are added, so that both fits round alike."""
    return float(np.add.reduceat(values, _FROM_THE_FIRST)[0])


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
    shape = np.maximum(low, _SHAPE_TIMES_SPREAD / np.maximum(spread, -_LEAST_SPREAD * mean_x))
    late_entry = isinstance(events, LateEntryEvents)
    no_maximum = np.zeros(sizes.size, dtype=bool)
    if late_entry:  # the weights have both signs, so E[x] may be above zero and the root lower
        low = np.full(sizes.size, MIN_LATE_ENTRY_SHAPE)
        terms = weight * np.exp(MIN_LATE_ENTRY_SHAPE * x)
        no_maximum = (1 / low + mean_x) * (total(terms) + beyond) <= total(terms * x)
        shape = np.maximum(shape, low)
    for _ in range(_MOST_STEPS):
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
        if (np.abs(step) < _TOLERANCE * shape).all():
            break
        low, high = np.where(score > 0, shape, low), np.where(score < 0, shape, high)
        proposal = shape + step
        shape = np.where((proposal >= low) & (proposal <= high), proposal, (low + np.minimum(high, 4 * shape)) / 2)
    else:
        raise FitError(_NOT_CONVERGED)
    log_mass = np.log(mass) + expected * step + 0.5 * variance * step**2
    shape = shape + step
    level = np.log(failures) - log_mass
    log_likelihood = failures * (level - 1 + np.log(shape / span) + (shape - 1) * mean_x)
    log_likelihood[no_maximum] = -np.inf
    return np.array([log_likelihood, shape, level])
