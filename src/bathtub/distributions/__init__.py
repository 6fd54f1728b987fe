"""Distributions that answer as a frozen scipy distribution does."""

from .base import Distribution, LifetimeDistribution
from .empirical import EmpiricalDistribution
from .foreign import as_lifetime_distribution
from .gph import GPH
from .phase_type import PhaseType
from .piecewise_weibull import PiecewiseWeibull

__all__ = [
    "GPH",
    "Distribution",
    "EmpiricalDistribution",
    "LifetimeDistribution",
    "PhaseType",
    "PiecewiseWeibull",
    "as_lifetime_distribution",
]
