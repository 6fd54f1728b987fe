"""Distributions that answer as a frozen scipy distribution does."""

from .base import Distribution, LifetimeDistribution
from .competing import CompetingLives
from .empirical import EmpiricalDistribution
from .foreign import as_lifetime_distribution
from .gph import GPH
from .parametric import ParametricLife
from .phase_type import PhaseType
from .piecewise_weibull import PiecewiseWeibull
from .tabulated import TabulatedLife

__all__ = [
    "GPH",
    "CompetingLives",
    "Distribution",
    "EmpiricalDistribution",
    "LifetimeDistribution",
    "ParametricLife",
    "PhaseType",
    "PiecewiseWeibull",
    "TabulatedLife",
    "as_lifetime_distribution",
]
