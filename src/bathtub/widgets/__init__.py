"""Estimators that show a form and live charts over the fit functions."""

from .fleet import FleetEstimator
from .gph import GPHEstimator
from .life_cycle import LifeCycleEstimator
from .phase_type import PhaseTypeEstimator
from .piecewise_weibull import PiecewiseWeibullEstimator
from .system import SystemBuilder

__all__ = [
    "FleetEstimator",
    "GPHEstimator",
    "LifeCycleEstimator",
    "PhaseTypeEstimator",
    "PiecewiseWeibullEstimator",
    "SystemBuilder",
]
