"""Fits to a fleet's yearly counts: the hierarchical model and the life-cycle curve."""

from .fit import fit_fleet
from .life_cycle import LifeCycleFit, fit_life_cycle
from .result import FleetFit
from .spares import SparesForecast

__all__ = ["FleetFit", "LifeCycleFit", "SparesForecast", "fit_fleet", "fit_life_cycle"]
