"""Fits to a fleet's yearly counts: the hierarchical model and the life-cycle curve."""

from .fit import fit_fleet
from .life_cycle import LifeCycleFit, fit_life_cycle
from .result import FleetFit
from .smoothing import SmoothedCounts, smooth_counts
from .spares import SparesForecast
from .subsystems import SubsystemForecast, add_subsystems

__all__ = [
    "FleetFit",
    "LifeCycleFit",
    "SmoothedCounts",
    "SparesForecast",
    "SubsystemForecast",
    "add_subsystems",
    "fit_fleet",
    "fit_life_cycle",
    "smooth_counts",
]
