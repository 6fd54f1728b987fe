"""Parametric families fitted to failure times: one or an average of several, by failure mode, and by group."""

from .fit import fit_lifetimes
from .groups import GroupComparison, compare_groups
from .modes import FailureModesFit, fit_failure_modes
from .result import LifetimesFit

__all__ = ["FailureModesFit", "GroupComparison", "LifetimesFit", "compare_groups", "fit_failure_modes", "fit_lifetimes"]
