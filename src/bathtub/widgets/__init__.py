"""Estimators that show a form and live charts over the fit functions."""

from .gph import GPHEstimator
from .piecewise_weibull import PiecewiseWeibullEstimator

__all__ = ["GPHEstimator", "PiecewiseWeibullEstimator"]
