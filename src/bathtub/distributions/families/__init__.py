"""The parametric families of lives, by name."""

from .base import Anchors, Family
from .compound import (
    CompetingWeibulls,
    CompoundFamily,
    DefectiveWeibull,
    ThresholdWeibull,
    TwoWeibulls,
    WeibullMixture,
)
from .simple import Exponential, Gamma, LineFamily, Loglogistic, Lognormal, Normal, Weibull

FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (
        Weibull,
        Exponential,
        Lognormal,
        Loglogistic,
        Gamma,
        Normal,
        ThresholdWeibull,
        CompetingWeibulls,
        WeibullMixture,
        DefectiveWeibull,
    )
}

__all__ = [
    "FAMILIES",
    "Anchors",
    "CompetingWeibulls",
    "CompoundFamily",
    "DefectiveWeibull",
    "Exponential",
    "Family",
    "Gamma",
    "LineFamily",
    "Loglogistic",
    "Lognormal",
    "Normal",
    "ThresholdWeibull",
    "TwoWeibulls",
    "Weibull",
    "WeibullMixture",
]
