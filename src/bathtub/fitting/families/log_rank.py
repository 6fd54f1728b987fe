"""The log-rank test of whether groups have the same life. It assumes no family."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from ...data import Lifetimes
from ..lifetimes.empirical import estimate_empirical
from ..lifetimes.events import Events

MOST_GROUPS = 40


class Test(NamedTuple):
    statistic: float
    p_value: float

    @classmethod
    def chi_squared(cls, statistic: float, freedom: int) -> "Test":
        statistic = max(float(statistic), 0.0)
        return cls(statistic, float(special.chdtrc(freedom, statistic))) if freedom else cls(np.nan, np.nan)


def log_rank(data: Lifetimes) -> Test:
    """Return Mantel's test, or for intervals its generalisation. Intervals with late entry have neither."""
    if data.has_intervals and data.has_late_entry:
        return Test(np.nan, np.nan)
    members = np.array([data.group == label for label in data.groups])
    excess, covariance = (_by_scores if data.has_intervals else _by_risk_sets)(data, members)
    freedom = int(np.linalg.matrix_rank(covariance, rtol=1e-9))
    return Test.chi_squared(float(excess @ np.linalg.pinv(covariance, rtol=1e-9) @ excess), freedom)


def _by_risk_sets(data: Lifetimes, members: Floats) -> tuple[Floats, Floats]:
    """Return each group's failures less those expected of its share of the units at risk, and their covariance."""
    times, failed, _ = Events.of(data.subset(members.any(axis=0))).at_failures()
    by_group = [Events.of(data.subset(rows)) for rows in members]
    just_before = times * (1 - 2e-12)  # times that differ only by rounding are ties
    at_risk = np.array([events.at_risk[np.searchsorted(events.time, just_before)] for events in by_group])
    totals = at_risk.sum(axis=0)
    shares = at_risk / totals
    variances = failed * np.where(totals > 1, (totals - failed) / np.maximum(totals - 1, 1e-9), 0)
    excess = np.array([events.failed.sum() for events in by_group]) - shares @ failed
    return excess, np.diag(shares @ variances) - (shares * variances) @ shares.T


def _by_scores(data: Lifetimes, members: Floats) -> tuple[Floats, Floats]:
    """Return the sums of the log-rank scores under the pooled Turnbull estimate, and their permutation covariance."""
    steps = estimate_empirical(data).distribution
    before = steps.sf(np.where(data.lower == data.upper, data.lower * (1 - 1e-9), data.lower))
    after = np.where(data.failed, steps.sf(data.upper), 0.0)
    scores = (special.xlogy(before, before) - special.xlogy(after, after)) / np.maximum(before - after, 1e-300)
    counts = data.count * members.any(axis=0)
    sizes = members @ counts
    units = sizes.sum()
    centred = scores - scores @ counts / units
    variance = centred**2 @ counts / (units - 1)
    return members @ (counts * centred), variance * (np.diag(sizes) - np.outer(sizes, sizes) / units)
