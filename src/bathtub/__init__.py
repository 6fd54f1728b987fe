"""Turn failure records into a failure function, inside Jupyter."""

from typing import TYPE_CHECKING, Any

from . import reports, samples  # noqa: F401 - the reports register how a result is written as HTML
from .data import (
    BookEvidence,
    FleetCounts,
    Lifetimes,
    OneShotTests,
    RateEvidence,
    RepairLog,
    read_data_book,
    read_fleet,
    read_lifetimes,
    read_one_shot,
    read_rates,
    read_repairs,
)
from .decisions import (
    BurnInPlan,
    DemonstrationPlan,
    FailureForecast,
    PartList,
    ReplacementPlan,
    StressStrengthAnalysis,
    SystemAnalysis,
    analyse_system,
    forecast_failures,
    plan_burn_in,
    plan_demonstration,
    plan_replacement,
    read_parts,
)
from .distributions import (
    GPH,
    CompetingLives,
    Distribution,
    LifetimeDistribution,
    ParametricLife,
    PhaseType,
    PiecewiseWeibull,
    TabulatedLife,
)
from .distributions.rates import RateDistribution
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
from .exercises import ExerciseSheet
from .fitting.families import (
    FailureModesFit,
    GroupComparison,
    LifetimesFit,
    compare_groups,
    fit_failure_modes,
    fit_lifetimes,
)
from .fitting.fleet import (
    FleetFit,
    LifeCycleFit,
    SmoothedCounts,
    SparesForecast,
    SubsystemForecast,
    add_subsystems,
    fit_fleet,
    fit_life_cycle,
    smooth_counts,
)
from .fitting.lifetimes import (
    EmpiricalFit,
    GPHFit,
    PiecewiseWeibullFit,
    fit_empirical,
    fit_gph,
    fit_piecewise_weibull,
)
from .fitting.one_shot import OneShotFit, fit_one_shot
from .fitting.phase_type import PhaseTypeFit, fit_phase_type, match_moments
from .fitting.rates import (
    EmpiricalBayesFit,
    RateFit,
    TwoStageBayesFit,
    fit_empirical_bayes,
    fit_rate,
    fit_two_stage_bayes,
)
from .fitting.repairs import RepairFit, fit_repairs
from .fitting.result import FitResult
from .studies import (
    CompiledDataBook,
    FleetComparison,
    MethodComparison,
    PhaseCountComparison,
    SamplingStudy,
    Study,
    compare_empirical_bayes,
    compare_fleet_models,
    compare_phase_counts,
    compile_data_book,
    study_empirical_bayes,
    study_sampling_plans,
)

if TYPE_CHECKING:
    from .widgets import (
        DataBook,
        DemonstrationPlanner,
        EmpiricalBayesEstimator,
        FleetEstimator,
        GPHEstimator,
        LifeCycleEstimator,
        LifetimesEstimator,
        OneShotEstimator,
        PhaseTypeEstimator,
        PiecewiseWeibullEstimator,
        RepairEstimator,
        SamplingPlanner,
        SystemBuilder,
        TwoStageBayesEstimator,
        Workbench,
        load,
    )

__version__ = "0.1.0"

__all__ = [
    "GPH",
    "BilateralGPH",
    "BookEvidence",
    "BurnInPlan",
    "CompetingLives",
    "CompiledDataBook",
    "DataBook",
    "DataError",
    "DemonstrationPlan",
    "DemonstrationPlanner",
    "Distribution",
    "EmpiricalBayesEstimator",
    "EmpiricalBayesFit",
    "EmpiricalFit",
    "ExerciseSheet",
    "FailureForecast",
    "FailureModesFit",
    "FitError",
    "FitResult",
    "FitWarning",
    "FleetComparison",
    "FleetCounts",
    "FleetEstimator",
    "FleetFit",
    "GPHEstimator",
    "GPHFit",
    "GroupComparison",
    "LifeCycleEstimator",
    "LifeCycleFit",
    "LifetimeDistribution",
    "Lifetimes",
    "LifetimesEstimator",
    "LifetimesFit",
    "MethodComparison",
    "OneShotEstimator",
    "OneShotFit",
    "OneShotTests",
    "ParametricLife",
    "PartList",
    "PhaseCountComparison",
    "PhaseType",
    "PhaseTypeEstimator",
    "PhaseTypeFit",
    "PiecewiseWeibull",
    "PiecewiseWeibullEstimator",
    "PiecewiseWeibullFit",
    "RateDistribution",
    "RateEvidence",
    "RateFit",
    "RepairEstimator",
    "RepairFit",
    "RepairLog",
    "ReplacementPlan",
    "SamplingPlanner",
    "SamplingStudy",
    "SmoothedCounts",
    "SparesForecast",
    "StressStrengthAnalysis",
    "Study",
    "SubsystemForecast",
    "SystemAnalysis",
    "SystemBuilder",
    "SystemGPH",
    "TabulatedLife",
    "TwoStageBayesEstimator",
    "TwoStageBayesFit",
    "Workbench",
    "add_subsystems",
    "analyse_system",
    "coherent_system",
    "compare_empirical_bayes",
    "compare_fleet_models",
    "compare_groups",
    "compare_phase_counts",
    "compile_data_book",
    "difference",
    "excess",
    "fit_empirical",
    "fit_empirical_bayes",
    "fit_failure_modes",
    "fit_fleet",
    "fit_gph",
    "fit_life_cycle",
    "fit_lifetimes",
    "fit_one_shot",
    "fit_phase_type",
    "fit_piecewise_weibull",
    "fit_rate",
    "fit_repairs",
    "fit_two_stage_bayes",
    "forecast_failures",
    "k_out_of_n",
    "load",
    "match_moments",
    "mixture",
    "parallel",
    "plan_burn_in",
    "plan_demonstration",
    "plan_replacement",
    "read_data_book",
    "read_fleet",
    "read_lifetimes",
    "read_one_shot",
    "read_parts",
    "read_rates",
    "read_repairs",
    "samples",
    "series",
    "smooth_counts",
    "standby",
    "study_empirical_bayes",
    "study_sampling_plans",
]


def __getattr__(name: str) -> Any:
    """Load the widgets when one is first asked for, so that scripts do not pay for them."""
    if name not in __all__:
        raise AttributeError(f"module 'bathtub' has no attribute {name!r}")
    from . import widgets

    return getattr(widgets, name)


def __dir__() -> list[str]:
    return __all__
