"""Files and frames in, validated data types out."""

from .fleet import FleetCounts
from .lifetimes import Lifetimes
from .one_shot import OneShotTests
from .rates import RateEvidence
from .readers.fleet import FleetSource, read_fleet
from .readers.lifetimes import LifetimesSource, read_lifetimes
from .readers.one_shot import OneShotSource, read_one_shot
from .readers.rates import RatesSource, read_rates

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
