"""Fits to failure times: empirical estimates, the piecewise Weibull and the GPH."""

from .empirical import EmpiricalFit, fit_empirical
from .gph import GPHFit, fit_gph
from .piecewise import fit_piecewise_weibull
from .piecewise_result import PiecewiseWeibullFit

__all__ = [
    "EmpiricalFit",
    "GPHFit",
    "PiecewiseWeibullFit",
    "fit_empirical",
    "fit_gph",
    "fit_piecewise_weibull",
]
