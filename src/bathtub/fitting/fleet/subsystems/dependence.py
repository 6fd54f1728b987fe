"""How strongly a unit's subsystems fail together, measured by their counts' departures from the fitted curves."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from ....arrays import Floats, Integers
from .convolution import MAX_CORRELATION, over_pairs

FEWEST_GROUPS = 6  # of independent residuals; with fewer, the jackknife's standard error is itself a guess


class Correlation(NamedTuple):
    """The estimate and its interval. All three are NaN if the data are too few."""

    estimate: float
    lower: float
    upper: float

    @property
    def is_known(self) -> bool:
        return not np.isnan(self.estimate)

    @property
    def assumed(self) -> float:
        """What a sum is to use. A negative estimate would lower the stock, and is more often chance than not."""
        return max(self.estimate, 0.0) if self.is_known else MAX_CORRELATION


UNKNOWN = Correlation(np.nan, np.nan, np.nan)


def common_correlation(residuals: Floats, groups: Integers, levels: Floats) -> Correlation:
    """Return the one correlation that, given to every pair of subsystems, gives their sum its observed variance.

    ``residuals`` is by (subsystem, year). They are not standardised, as it is the busy years that make a total vary.
    The interval is the jackknife's on Fisher's z, with one of the ``groups`` of years left out at a time.
    """
    n_groups = groups.max() + 1
    if n_groups < FEWEST_GROUPS or len(residuals) < 2:
        return UNKNOWN
    products = np.bincount(groups, over_pairs(residuals))
    squares = np.array([np.bincount(groups, each**2) for each in residuals])
    estimate = _fisher_z(products.sum(), squares.sum(axis=1))
    without_each = _fisher_z(products.sum() - products, squares.sum(axis=1, keepdims=True) - squares)
    standard_error = np.sqrt((n_groups - 1) * without_each.var())
    lower, upper = estimate + standard_error * stats.t.ppf(levels, n_groups - 1)
    return Correlation(*np.tanh([estimate, lower, upper]).tolist())


def _fisher_z(products: Floats, squares: Floats) -> Floats:
    scale = over_pairs(np.sqrt(np.maximum(squares, 0)))
    correlation = products / np.maximum(scale, np.finfo(float).tiny)
    return np.asarray(np.arctanh(np.clip(correlation, -0.999, 0.999)))  # the z of ±1 is infinite


def pair_correlations(residuals: Floats) -> Floats:
    """By (subsystem, subsystem), about zero and not about the residuals' means, as `common_correlation` is."""
    products = residuals @ residuals.T
    sizes = np.sqrt(np.maximum(np.diag(products), np.finfo(float).tiny))
    return np.asarray(products / np.outer(sizes, sizes))
