"""Median ranks: the customary plotting positions of failures among suspensions."""

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ...errors import DataError

_MOST_FAILURES = 3_000_000  # each failed unit takes an element of several arrays

# Benard's approximation to the median of the i-th of n uniform order statistics is (i − 0.3)/(n + 0.4).
_BENARD_RANK_OFFSET = 0.3
_BENARD_SIZE_OFFSET = 0.4


def has_ranks(data: Lifetimes) -> bool:
    """Return whether the failed units can be put in order, one by one.

    That takes exact or right-censored times, whole counts, no late entry, and at most a few million failures.
    """
    if data.has_intervals or data.has_late_entry:
        return False
    has_whole_counts = bool((data.count == np.round(data.count)).all())
    return has_whole_counts and data.failures <= _MOST_FAILURES


def median_ranks(data: Lifetimes) -> tuple[Floats, Floats]:
    """Return the age and the fraction failed of every failed unit, by Johnson's ranks and Benard's approximation.

    A unit that was suspended at the age of a failure counts as having outlived it.

    Returns
    -------
    ages, fractions : ndarray
        In order of age, with one element for each failed unit, also where a row counts several.

    References
    ----------
    Johnson, L. G. (1964). The Statistical Treatment of Fatigue Experiments. Elsevier.
    Abernethy, R. B. (2006). The New Weibull Handbook, 5th edition, chapter 2.
    """
    if not has_ranks(data):
        raise DataError(
            "Median ranks need exact or right-censored times, whole counts, no late entry, and at most "
            f"{_MOST_FAILURES:,} failures."
        )
    failed = data.failed
    order = np.argsort(data.lower[failed])
    ages = np.repeat(data.lower[failed][order], data.count[failed][order].astype(np.intp))

    # Suspensions are only counted and never expanded, as a row may stand for millions of them.
    order = np.argsort(data.lower[~failed])
    suspended_so_far = np.append(0.0, np.cumsum(data.count[~failed][order]))
    suspended_before = suspended_so_far[np.searchsorted(data.lower[~failed][order], ages, side="left")]
    reverse_ranks = data.units - suspended_before - np.arange(ages.size)

    # Johnson's increment is (n + 1 − previous rank)/(1 + reverse rank). So each failure multiplies n + 1 − rank by
    # reverse rank/(1 + reverse rank), and the recursion is a running product.
    log_remaining = -np.cumsum(np.log1p(1 / reverse_ranks))
    ranks = -(data.units + 1) * np.expm1(log_remaining)
    return ages, (ranks - _BENARD_RANK_OFFSET) / (data.units + _BENARD_SIZE_OFFSET)
