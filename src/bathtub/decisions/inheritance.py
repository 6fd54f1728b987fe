"""Which of a fit's warnings pass to what is built on it."""

import numpy as np

from ..data import Lifetimes
from ..distributions import as_lifetime_distribution
from ..fitting.lifetimes.extrapolation import beyond_the_data
from ..fitting.result import FitResult


def inherited_warnings(fit: object) -> tuple[str, ...]:
    """Whether the median lies beyond the data is beside the point. Each decision checks the ages that it uses."""
    if not isinstance(fit, FitResult):
        return ()
    data = getattr(fit, "data", None)
    estimate = as_lifetime_distribution(fit)
    if not isinstance(data, Lifetimes) or estimate is None or estimate.cdf(np.inf) < 1:
        return fit.warnings
    beside_the_point = beyond_the_data(estimate, data).warnings
    return tuple(warning for warning in fit.warnings if warning not in beside_the_point)
