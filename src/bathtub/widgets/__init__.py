"""Estimators that show a form and live charts over the fit functions."""

from .estimators.data_book import DataBook
from .estimators.demonstration import DemonstrationPlanner
from .estimators.fleet.estimator import FleetEstimator
from .estimators.gph import GPHEstimator
from .estimators.life_cycle import LifeCycleEstimator
from .estimators.lifetimes import LifetimesEstimator
from .estimators.one_shot import OneShotEstimator
from .estimators.phase_type import PhaseTypeEstimator
from .estimators.piecewise_weibull import PiecewiseWeibullEstimator
from .estimators.planner import SamplingPlanner
from .estimators.rates.empirical_bayes import EmpiricalBayesEstimator
from .estimators.rates.two_stage import TwoStageBayesEstimator
from .estimators.repairs import RepairEstimator
from .estimators.system.builder import SystemBuilder
from .loading import load
from .workbench import Workbench

__all__ = [
    "DataBook",
    "DemonstrationPlanner",
    "EmpiricalBayesEstimator",
    "FleetEstimator",
    "GPHEstimator",
    "LifeCycleEstimator",
    "LifetimesEstimator",
    "OneShotEstimator",
    "PhaseTypeEstimator",
    "PiecewiseWeibullEstimator",
    "RepairEstimator",
    "SamplingPlanner",
    "SystemBuilder",
    "TwoStageBayesEstimator",
    "Workbench",
    "load",
]
