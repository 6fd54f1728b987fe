"""Files and frames in, validated data types out."""

from .fleet import FleetCounts
from .fleet_reader import FleetSource, read_fleet
from .lifetimes import Lifetimes
from .lifetimes_reader import LifetimesSource, read_lifetimes

__all__ = ["FleetCounts", "FleetSource", "Lifetimes", "LifetimesSource", "read_fleet", "read_lifetimes"]
