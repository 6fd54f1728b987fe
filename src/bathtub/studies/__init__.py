"""Many fits at once."""

from .fleet_validation import FleetComparison, compare_fleet_models
from .phase_counts import PhaseCountComparison, compare_phase_counts
from .systems import SystemAnalysis, analyse_system

__all__ = [
    "FleetComparison",
    "PhaseCountComparison",
    "SystemAnalysis",
    "analyse_system",
    "compare_fleet_models",
    "compare_phase_counts",
]
