"""Exact confidence bounds for one count, as a row of lower and a row of upper ones."""

from typing import Any

import numpy as np
from scipy import special

from ..arrays import Floats


def two_sided(confidence_level: float) -> Floats:
    """The probabilities at the two ends of an interval."""
    return 0.5 + confidence_level * np.array([-0.5, 0.5])


def binomial_bounds(count: Any, trials: Any, levels: Floats) -> Floats:
    """Clopper and Pearson's, for the chance of what was counted."""
    lower = np.where(count > 0, special.betaincinv(count, trials - count + 1, levels[0]), 0)
    return np.array([lower, np.where(count < trials, special.betaincinv(count + 1, trials - count, levels[1]), 1)])


def poisson_bounds(count: Any, exposure: Any, levels: Floats) -> Floats:
    """Garwood's, for the rate."""
    lower = np.where(count > 0, special.gammaincinv(count, levels[0]), 0)
    return np.asarray(np.array([lower, special.gammaincinv(count + 1, levels[1])]) / exposure)
