"""When to replace a unit that wears out, and how long to burn in one that fails early."""

from .burn_in import BurnInPlan, plan_burn_in
from .plan import ReplacementPlan, plan_replacement

__all__ = ["BurnInPlan", "ReplacementPlan", "plan_burn_in", "plan_replacement"]
