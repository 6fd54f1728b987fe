"""Turnbull's (1976) nonparametric maximum likelihood estimate for interval-censored data."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, sparse

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...data import Lifetimes

MAX_STEPS_WITH_BOUNDS = 3000  # the variances come from a dense matrix of this order

_TOLERANCE = 1e-8  # on the optimality condition; it bounds the shortfall in log-likelihood per unit
_MAX_ITERATIONS = 2000


@dataclass(frozen=True)
class Turnbull:
    """The ranges that carry mass. Observation i covers the ranges ``first[i]:stop[i]``."""

    lower: Floats
    upper: Floats
    mass: Floats
    converged: bool
    first: Integers
    stop: Integers
    weight: Floats

    def cdf_variance(self) -> Floats:
        """The variance of the cdf after each range but the last, from the observed information."""
        cdf = np.append(0.0, np.cumsum(self.mass))
        curvature = self.weight / (cdf[self.stop] - cdf[self.first]) ** 2
        rows = np.concatenate([self.first, self.stop, self.first, self.stop])
        columns = np.concatenate([self.first, self.stop, self.stop, self.first])
        entries = np.concatenate([curvature, curvature, -curvature, -curvature])
        information = sparse.coo_array((entries, (rows, columns)), shape=(cdf.size, cdf.size)).toarray()
        if cdf.size == 2:
            return np.empty(0)
        inverse_root = linalg.lapack.dtrtri(linalg.cholesky(information[1:-1, 1:-1]))[0]
        variance: Floats = (inverse_root**2).sum(axis=1)
        return variance


def turnbull(data: Lifetimes) -> Turnbull:
    lower, upper, first, stop = _innermost_ranges(data)
    pairs, which = np.unique(first * (lower.size + 1) + stop, return_inverse=True)
    first, stop = np.divmod(pairs, lower.size + 1)
    weight = np.bincount(which, data.count).astype(float)
    mass, converged = _maximise(first, stop, weight / weight.sum(), lower.size)
    kept = mass > 1e-6 * data.count.min() / weight.sum()
    renumbered = np.append(0, np.cumsum(kept))
    mass = mass[kept] / mass[kept].sum()
    return Turnbull(lower[kept], upper[kept], mass, converged, renumbered[first], renumbered[stop], weight)


def _innermost_ranges(data: Lifetimes) -> tuple[Floats, Floats, Integers, Integers]:
    """The ranges from a start to the very next end: only these can carry mass."""
    values, rank = np.unique(np.append(data.lower, data.upper), return_inverse=True)
    # At one value the order is: the start of an exact failure, any end, the start of an interval.
    starts = 3 * rank[: len(data)] + np.where(data.lower == data.upper, 0, 2)
    ends = 3 * rank[len(data) :] + 1
    keys = np.unique(np.append(starts, ends))
    is_end = keys % 3 == 1
    opening = np.flatnonzero(~is_end[:-1] & is_end[1:])
    left, right = keys[opening], keys[opening + 1]
    return (
        values[left // 3],
        values[right // 3],
        np.searchsorted(left, starts),
        np.searchsorted(right, ends, "right"),
    )


def _maximise(first: Integers, stop: Integers, weight: Floats, size: int) -> tuple[Floats, bool]:
    """Alternate EM steps with convex minorant steps (Wellner & Zhan 1997). EM alone is very slow."""

    def chances(cdf: Floats) -> Floats:
        return cdf[stop] - cdf[first]

    def gathered(values: Floats, sign: float) -> Floats:
        return np.bincount(stop, values, size + 1) + sign * np.bincount(first, values, size + 1)

    cdf = np.linspace(0, 1, size + 1)
    for _ in range(_MAX_ITERATIONS):
        checkpoint()
        gain = -np.cumsum(gathered(weight / chances(cdf), -1))[:-1]
        if gain.max() < 1 + _TOLERANCE:
            return np.diff(cdf), True
        cdf = np.append(0.0, np.cumsum(np.diff(cdf) * gain))
        cdf /= cdf[-1]
        now = chances(cdf)
        slope, curvature = gathered(weight / now, -1)[1:-1], gathered(weight / now**2, 1)[1:-1]
        proposal = optimize.isotonic_regression(cdf[1:-1] + slope / curvature, weights=curvature).x
        target = np.concatenate([[0.0], np.clip(proposal, 0, 1), [1.0]])
        for step in 0.5 ** np.arange(12):
            trial = (1 - step) * cdf + step * target
            change = chances(trial) / now - 1
            if change.min() > -1 and weight @ np.log1p(change) >= 0:
                cdf = trial
                break
    return np.diff(cdf), False
