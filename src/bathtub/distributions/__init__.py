"""Distributions that answer as a frozen scipy distribution does."""

from .base import Distribution, LifetimeDistribution
from .empirical import EmpiricalDistribution
from .foreign import as_lifetime_distribution
from .gph import GPH
from .piecewise_weibull import PiecewiseWeibull

__all__ = [
    "GPH",
    "Distribution",
    "EmpiricalDistribution",
    "LifetimeDistribution",
    "PiecewiseWeibull",
    "as_lifetime_distribution",
]
