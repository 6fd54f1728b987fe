"""Many fits at once."""

from .phase_counts import PhaseCountComparison, compare_phase_counts
from .systems import SystemAnalysis, analyse_system

__all__ = ["PhaseCountComparison", "SystemAnalysis", "analyse_system", "compare_phase_counts"]
