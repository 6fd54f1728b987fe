"""Turn failure records into a failure function, inside Jupyter."""

from typing import TYPE_CHECKING, Any

from . import samples
from .data import FleetCounts, Lifetimes, read_fleet, read_lifetimes
from .distributions import GPH, Distribution, LifetimeDistribution, PhaseType, PiecewiseWeibull
from .distributions.systems import (
    BilateralGPH,
    SystemGPH,
    coherent_system,
    difference,
    excess,
    k_out_of_n,
    mixture,
    parallel,
    series,
    standby,
)
from .errors import DataError, FitError, FitWarning
from .fitting.fleet import FleetFit, LifeCycleFit, SparesForecast, fit_fleet, fit_life_cycle
from .fitting.lifetimes import (
    EmpiricalFit,
    GPHFit,
    PiecewiseWeibullFit,
    fit_empirical,
    fit_gph,
    fit_piecewise_weibull,
)
from .fitting.phase_type import PhaseTypeFit, fit_phase_type, match_moments
from .fitting.result import FitResult
from .studies import (
    FleetComparison,
    PhaseCountComparison,
    SystemAnalysis,
    analyse_system,
    compare_fleet_models,
    compare_phase_counts,
)

if TYPE_CHECKING:
    from .widgets import (
        FleetEstimator,
        GPHEstimator,
        LifeCycleEstimator,
        PhaseTypeEstimator,
        PiecewiseWeibullEstimator,
        SystemBuilder,
    )

__version__ = "0.1.0"

__all__ = [
    "GPH",
    "BilateralGPH",
    "DataError",
    "Distribution",
    "EmpiricalFit",
    "FitError",
    "FitResult",
    "FitWarning",
    "FleetComparison",
    "FleetCounts",
    "FleetEstimator",
    "FleetFit",
    "GPHEstimator",
    "GPHFit",
    "LifeCycleEstimator",
    "LifeCycleFit",
    "LifetimeDistribution",
    "Lifetimes",
    "PhaseCountComparison",
    "PhaseType",
    "PhaseTypeEstimator",
    "PhaseTypeFit",
    "PiecewiseWeibull",
    "PiecewiseWeibullEstimator",
    "PiecewiseWeibullFit",
    "SparesForecast",
    "SystemAnalysis",
    "SystemBuilder",
    "SystemGPH",
    "analyse_system",
    "coherent_system",
    "compare_fleet_models",
    "compare_phase_counts",
    "difference",
    "excess",
    "fit_empirical",
    "fit_fleet",
    "fit_gph",
    "fit_life_cycle",
    "fit_phase_type",
    "fit_piecewise_weibull",
    "k_out_of_n",
    "match_moments",
    "mixture",
    "parallel",
    "read_fleet",
    "read_lifetimes",
    "samples",
    "series",
    "standby",
]


def __getattr__(name: str) -> Any:
    """Load the widgets when one is first asked for, so that scripts do not pay for them."""
    if name not in __all__:
        raise AttributeError(f"module 'bathtub' has no attribute {name!r}")
    from . import widgets

    return getattr(widgets, name)


def __dir__() -> list[str]:
    return __all__
