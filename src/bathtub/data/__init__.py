"""Files and frames in, validated data types out."""

from .book import BookEvidence
from .fleet import FleetCounts
from .lifetimes import Lifetimes
from .one_shot import OneShotTests
from .rates import RateEvidence
from .readers.book import BookSource, read_data_book
from .readers.fleet import FleetSource, read_fleet
from .readers.lifetimes import LifetimesSource, read_lifetimes
from .readers.one_shot import OneShotSource, read_one_shot
from .readers.rates import RatesSource, read_rates
from .readers.repairs import RepairsSource, read_repairs
from .repairs import RepairLog

__all__ = [
    "BookEvidence",
    "BookSource",
    "FleetCounts",
    "FleetSource",
    "Lifetimes",
    "LifetimesSource",
    "OneShotSource",
    "OneShotTests",
    "RateEvidence",
    "RatesSource",
    "RepairLog",
    "RepairsSource",
    "read_data_book",
    "read_fleet",
    "read_lifetimes",
    "read_one_shot",
    "read_rates",
    "read_repairs",
]
