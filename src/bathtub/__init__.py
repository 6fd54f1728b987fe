"""Turn failure records into a failure function, inside Jupyter."""

from typing import TYPE_CHECKING, Any

from . import samples
from .data import Lifetimes, read_lifetimes
from .distributions import GPH, Distribution, LifetimeDistribution, PiecewiseWeibull
from .errors import DataError, FitError, FitWarning
from .fitting.lifetimes import (
    EmpiricalFit,
    GPHFit,
    PiecewiseWeibullFit,
    fit_empirical,
    fit_gph,
    fit_piecewise_weibull,
)
from .fitting.result import FitResult

if TYPE_CHECKING:
    from .widgets import GPHEstimator, PiecewiseWeibullEstimator

__version__ = "0.1.0"

__all__ = [
    "GPH",
    "DataError",
    "Distribution",
    "EmpiricalFit",
    "FitError",
    "FitResult",
    "FitWarning",
    "GPHEstimator",
    "GPHFit",
    "LifetimeDistribution",
    "Lifetimes",
    "PiecewiseWeibull",
    "PiecewiseWeibullEstimator",
    "PiecewiseWeibullFit",
    "fit_empirical",
    "fit_gph",
    "fit_piecewise_weibull",
    "read_lifetimes",
    "samples",
]


def __getattr__(name: str) -> Any:
    """Load the widgets when one is first asked for, so that scripts do not pay for them."""
    if name not in __all__:
        raise AttributeError(f"module 'bathtub' has no attribute {name!r}")
    from . import widgets

    return getattr(widgets, name)


def __dir__() -> list[str]:
    return __all__
