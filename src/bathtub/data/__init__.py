"""Files and frames in, validated data types out."""

from .fleet import FleetCounts
from .fleet_reader import FleetSource, read_fleet
from .lifetimes import Lifetimes
from .lifetimes_reader import LifetimesSource, read_lifetimes
from .one_shot import OneShotTests
from .one_shot_reader import OneShotSource, read_one_shot
from .rates import RateEvidence
from .rates_reader import RatesSource, read_rates

__all__ = [
    "FleetCounts",
    "FleetSource",
    "Lifetimes",
    "LifetimesSource",
    "OneShotSource",
    "OneShotTests",
    "RateEvidence",
    "RatesSource",
    "read_fleet",
    "read_lifetimes",
    "read_one_shot",
    "read_rates",
]
