"""Estimators that show a form and live charts over the fit functions."""

from .gph import GPHEstimator
from .phase_type import PhaseTypeEstimator
from .piecewise_weibull import PiecewiseWeibullEstimator
from .system import SystemBuilder

__all__ = ["GPHEstimator", "PhaseTypeEstimator", "PiecewiseWeibullEstimator", "SystemBuilder"]
