"""What a family of lives must say about itself. The likelihood, the intervals, the tables and the charts are shared."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy.integrate import trapezoid

from ...arrays import Floats

# Of the failures. A component that begins late is best known at that age, so its level is taken there.
LATE_SHARE = 0.85
_ROOT_TOLERANCE = 1e-12  # in log age
_MOST_ROOT_STEPS = 100
# Less than 1e-13 of all lives end before the first of these cumulative hazards, and 4e-18 after the last.
_LOG_HAZARDS = np.linspace(-30, np.log(40), 1500)


@dataclass(frozen=True)
class Anchors:
    """A rough picture of some data. Coordinates and starting values refer to it, so no fit depends on the time unit.

    Attributes
    ----------
    centre : float
        The geometric mean of the ages at failure.
    first_failure : float
        The youngest age by which some unit is known to have failed.
    level, shape : float
        The log cumulative hazard at the centre, and the shape, of a Weibull that was fitted to the data.
    shares, ages, hazards : ndarray
        Shares of the failures that were seen, with the age and the empirical cumulative hazard at each.
    """

    centre: float
    first_failure: float
    level: float
    shape: float
    shares: Floats
    ages: Floats
    hazards: Floats

    def age(self, share: float) -> float:
        """Return the age by which that share of the failures had been seen."""
        return float(np.interp(share, self.shares, self.ages))

    def hazard(self, share: float) -> float:
        """Return the empirical cumulative hazard at that age."""
        return float(np.interp(share, self.shares, self.hazards))

    @cached_property
    def late_age(self) -> float:
        return self.age(LATE_SHARE)

    @cached_property
    def late_hazard(self) -> float:
        return self.hazard(LATE_SHARE)


@dataclass(frozen=True, eq=False)
class Family:
    """One life of a family, or many at once: its fields are the parameters, as numbers or as columns of numbers.

    Ages are above zero and finite, and broadcast against the parameters. The caller silences numpy's warnings.

    A fit searches in *coordinates* that have no limits, and in which the likelihood is nearly a paraboloid.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    paper: ClassVar[str] = "weibull"  # the probability paper on which it is drawn

    def cumulative_hazard(self, ages: Any) -> Any:
        raise NotImplementedError

    def log_density(self, ages: Any) -> Any:
        raise NotImplementedError

    def age_at(self, hazards: Any) -> Any:
        """Return the ages at which the cumulative hazard reaches these values, or infinity if it never does."""
        raise NotImplementedError

    def moment(self, order: int) -> Any:
        raise NotImplementedError

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        """Return the lives at these coordinates, which run along the first axis."""
        raise NotImplementedError

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        """Return rows of coordinates from which to search."""
        raise NotImplementedError

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        """Return the log density over the coordinates, up to a constant, of the prior from which intervals come."""
        raise NotImplementedError

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return tuple(cls.__match_args__)

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    def hazard(self, ages: Any) -> Any:
        return np.exp(self.log_density(ages) + self.cumulative_hazard(ages))

    def ordered(self) -> Self:
        """Return the same lives, with any components that could change places in their agreed order."""
        return self

    def rows(self, chosen: Any) -> Self:
        """Return some of many lives."""
        return type(self)(*(values[chosen] if np.ndim(values) else values for values in self.parameters.values()))


def integrated_moment(age_at: Callable[[Floats], Any], order: int) -> float:
    """Return E[T**order]. The cumulative hazard at failure is a unit exponential, so this integrates over its log."""
    hazards = np.exp(_LOG_HAZARDS)
    ages = age_at(hazards)
    integrand = ages**order * (hazards * np.exp(-hazards))
    return float(trapezoid(integrand, _LOG_HAZARDS))


def solve_for_age(life: Family, hazards: Any, youngest: Any, oldest: Any) -> Any:
    """Return the ages, between the two bounds, at which the cumulative hazard reaches the given values.

    Log H is nearly straight in log age, so Newton's method is used there, with bisection where it strays.
    """
    low = np.log(np.clip(youngest, 1e-300, 1e300))
    high = np.log(np.clip(oldest, 1e-300, 1e300))
    log_ages = (low + high) / 2
    earlier_step = high - low
    for _ in range(_MOST_ROOT_STEPS):
        ages = np.exp(log_ages)
        reached = life.cumulative_hazard(ages)
        excess = np.log(reached / hazards)
        low = np.where(excess < 0, log_ages, low)
        high = np.where(excess > 0, log_ages, high)
        slope = ages * np.exp(life.log_density(ages) + reached) / reached
        # A step stops at the bounds, as the root is at one of them wherever one component has all of the hazard.
        step = np.minimum(np.maximum(log_ages - excess / slope, low), high) - log_ages
        is_sound = np.abs(step) <= np.maximum(0.7 * np.abs(earlier_step), 1e3 * _ROOT_TOLERANCE)
        earlier_step = np.where(is_sound, step, (low + high) / 2 - log_ages)
        log_ages = log_ages + earlier_step
        if not (np.abs(earlier_step) > _ROOT_TOLERANCE).any():
            break
    return np.exp(log_ages)
