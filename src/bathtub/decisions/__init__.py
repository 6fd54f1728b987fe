"""What to do about a fit."""

from .demonstration.plan import DemonstrationPlan, plan_demonstration
from .forecast import FailureForecast, forecast_failures
from .replacement import BurnInPlan, ReplacementPlan, plan_burn_in, plan_replacement
from .systems.analysis import analyse_system
from .systems.part_table import PartList, read_parts
from .systems.result import SystemAnalysis
from .systems.stress_strength import StressStrengthAnalysis

__all__ = [
    "BurnInPlan",
    "DemonstrationPlan",
    "FailureForecast",
    "PartList",
    "ReplacementPlan",
    "StressStrengthAnalysis",
    "SystemAnalysis",
    "analyse_system",
    "forecast_failures",
    "plan_burn_in",
    "plan_demonstration",
    "plan_replacement",
    "read_parts",
]
