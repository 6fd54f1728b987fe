"""Many fits at once."""

from ..decisions import SystemAnalysis, analyse_system  # released under this package's name too
from .data_book import CompiledDataBook, compile_data_book
from .empirical_bayes import MethodComparison, compare_empirical_bayes, study_empirical_bayes
from .fleet_validation import FleetComparison, compare_fleet_models
from .phase_counts import PhaseCountComparison, compare_phase_counts
from .sampling_plans import (
    SamplingPlan,
    SamplingStudy,
    assess_sampling_plan,
    search_sampling_plan,
    study_sampling_plans,
)
from .tables import Study

__all__ = [
    "CompiledDataBook",
    "FleetComparison",
    "MethodComparison",
    "PhaseCountComparison",
    "SamplingPlan",
    "SamplingStudy",
    "Study",
    "SystemAnalysis",
    "analyse_system",
    "assess_sampling_plan",
    "compare_empirical_bayes",
    "compare_fleet_models",
    "compare_phase_counts",
    "compile_data_book",
    "search_sampling_plan",
    "study_empirical_bayes",
    "study_sampling_plans",
]
