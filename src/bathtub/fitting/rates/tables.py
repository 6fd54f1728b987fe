"""Rhie et al.'s two tables of a distribution of rates."""

from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...distributions.rates import RateDistribution

_LEVELS = np.r_[0.01, np.arange(1, 20) / 20, 0.99]
_RATES_EACH = 70
_LOWEST_SHARE = 1e-4  # of the median: a vague gamma's 5% point may lie hundreds of decades below it
_REACH_BELOW = 0.7  # beyond the 5% point, as a share of its distance from the median in the log
_REACH_ABOVE = 0.9  # and beyond the 95% point


def percentile_table(rate: RateDistribution) -> pd.DataFrame:
    """Return the 21 points of the cdf, as ``probability, rate``."""
    return pd.DataFrame({"probability": _LEVELS, "rate": rate.ppf(_LEVELS)})


def rates_to_draw(*distributions: Any) -> Floats:
    """Return rates at even steps in the log across the body of each distribution."""
    logs = []
    for each in distributions:
        points = each._points if isinstance(each, RateDistribution) else each.ppf([0.05, 0.5, 0.95])
        low, middle, high = np.log(np.maximum(points, points[1] * _LOWEST_SHARE + 1e-300))
        first = low - _REACH_BELOW * (middle - low)
        last = high + _REACH_ABOVE * (high - middle)
        logs.append(np.linspace(first, last, _RATES_EACH))
    return np.exp(np.unique(logs))


def density_table(prior: Any, posterior: RateDistribution) -> pd.DataFrame:
    """Return ``rate, prior, posterior``."""
    rates = rates_to_draw(prior, posterior)
    return pd.DataFrame({"rate": rates, "prior": prior.pdf(rates), "posterior": posterior.pdf(rates)})


def matching_headings(per_demand: bool) -> dict[str, str]:
    """Return the words for the ``alpha`` and ``beta`` of `RateDistribution.statistics`."""
    if per_demand:
        return {"alpha": "Matching beta: first shape", "beta": "Matching beta: second shape"}
    return {"alpha": "Matching gamma: shape", "beta": "Matching gamma: rate"}
