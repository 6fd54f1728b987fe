"""Estimators that show a form and live charts over the fit functions."""

from .empirical_bayes import EmpiricalBayesEstimator
from .fleet import FleetEstimator
from .gph import GPHEstimator
from .life_cycle import LifeCycleEstimator
from .one_shot import OneShotEstimator
from .phase_type import PhaseTypeEstimator
from .piecewise_weibull import PiecewiseWeibullEstimator
from .planner import SamplingPlanner
from .system import SystemBuilder
from .two_stage import TwoStageBayesEstimator
from .workbench import Workbench

__all__ = [
    "EmpiricalBayesEstimator",
    "FleetEstimator",
    "GPHEstimator",
    "LifeCycleEstimator",
    "OneShotEstimator",
    "PhaseTypeEstimator",
    "PiecewiseWeibullEstimator",
    "SamplingPlanner",
    "SystemBuilder",
    "TwoStageBayesEstimator",
    "Workbench",
]
