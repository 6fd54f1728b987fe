"""Adding the subsystems' distributions of counts into that of the whole unit."""

from .forecast import add_subsystems
from .result import SubsystemForecast

__all__ = ["SubsystemForecast", "add_subsystems"]
