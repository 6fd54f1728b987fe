"""Where the failures and the suspensions of a set of data stand on probability paper."""

import weakref
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...charts.sampling import thinned
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from .overlay import overlay
from .ranks import has_ranks, median_ranks


@dataclass(frozen=True)
class Positions:
    """The points to draw, thinned if there are many.

    Attributes
    ----------
    ages, fractions : ndarray
        The fraction failed by each age. They are empty without failures, and for intervals with late entry.
    method : str
        The name of the estimate.
    suspensions : ndarray
        The distinct ages at which units were suspended, in order.
    """

    ages: Floats
    fractions: Floats
    method: str
    suspensions: Floats


# By the identity of the data, which cannot be hashed. An entry goes when its data do.
_positions_cache: dict[int, Positions] = {}


def positions(data: Lifetimes, life: LifetimeDistribution) -> Positions:
    """Return median ranks where they exist, and else the positions of Kaplan–Meier or Turnbull.

    Only under late entry do they depend on the life, which then fills in the ages at which no unit was observed.
    All others are kept, as each step of a slider asks for them again.
    """
    if data.has_late_entry:
        return _positions(data, life)
    key = id(data)
    if key not in _positions_cache:
        _positions_cache[key] = _positions(data, life)
        weakref.finalize(data, _positions_cache.pop, key, None)
    return _positions_cache[key]


def _positions(data: Lifetimes, life: LifetimeDistribution) -> Positions:
    ages, fractions, method = _failures(data, life)
    kept = thinned(ages.size)
    suspensions = np.unique(data.lower[~data.failed])
    return Positions(ages[kept], fractions[kept], method, suspensions)


def _failures(data: Lifetimes, life: LifetimeDistribution) -> tuple[Floats, Floats, str]:
    if has_ranks(data):
        return *median_ranks(data), "Median ranks"
    estimate = overlay(data, life) if data.failures else None
    if estimate is None:
        return np.empty(0), np.empty(0), ""
    ages, hazards = estimate.plotting_positions()
    return ages, -np.expm1(-hazards), estimate.label
