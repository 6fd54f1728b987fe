"""The families with one or two parameters.

Their coordinates are those of a line on probability paper: its level at the centre of the failures, and the log of its
slope. Their prior is flat in the location and in the log of the spread. Its intervals are exact for complete samples
and for tests that stop at a failure, however few have failed (Lawless's conditional method).
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from ...arrays import Floats
from ..base import log1mexp
from .base import Anchors, Family

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_LARGEST_EXPONENT = 600.0  # sums and differences of such hazards stay finite


@dataclass(frozen=True, eq=False)
class LineFamily(Family):
    """A family that is straight on its own paper: the height there has a standard distribution."""

    @staticmethod
    def standard_cumulative_hazard(heights: Any) -> Any:
        raise NotImplementedError

    @staticmethod
    def standard_log_density(heights: Any) -> Any:
        raise NotImplementedError

    @staticmethod
    def standard_height(hazards: Any) -> Any:
        """Return the heights at which the cumulative hazard has these values."""
        raise NotImplementedError

    @classmethod
    def through(cls, age: float, height: Any, slope: Any) -> Self:
        """Return the line that has this height at this age, and this slope against log age there."""
        raise NotImplementedError

    def height(self, ages: Any) -> Any:
        raise NotImplementedError

    def cumulative_hazard(self, ages: Any) -> Any:
        return self.standard_cumulative_hazard(self.height(ages))

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        level, log_slope = coordinates
        return cls.through(anchors.centre, level, np.exp(log_slope))

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        # The line that meets the Weibull at the centre, and again where that has twice the cumulative hazard.
        level, later = cls.standard_height(np.exp(anchors.level) * np.array([1.0, 2.0]))
        slope = (later - level) * anchors.shape / np.log(2)
        return np.array([[level, np.log(slope)]])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        _, log_slope = coordinates
        return -log_slope  # a step in the level is a step of 1/slope in the location


@dataclass(frozen=True, eq=False)
class _ShapeAndScale(LineFamily):
    shape: Any
    scale: Any

    @classmethod
    def through(cls, age: float, height: Any, slope: Any) -> Self:
        return cls(shape=slope, scale=age * np.exp(-height / slope))

    def height(self, ages: Any) -> Any:
        return self.shape * (np.log(ages) - np.log(self.scale))

    def log_density(self, ages: Any) -> Any:
        return self.standard_log_density(self.height(ages)) + np.log(self.shape) - np.log(ages)

    def age_at(self, hazards: Any) -> Any:
        return self.scale * np.exp(self.standard_height(hazards) / self.shape)


@dataclass(frozen=True, eq=False)
class Weibull(_ShapeAndScale):
    """H(t) = (t/scale)^shape. The hazard falls for a shape below 1, and rises for one above 1."""

    name = "weibull"
    title = "Weibull"

    @staticmethod
    def standard_cumulative_hazard(heights: Any) -> Any:
        return np.exp(np.minimum(heights, _LARGEST_EXPONENT))

    @staticmethod
    def standard_log_density(heights: Any) -> Any:
        return heights - Weibull.standard_cumulative_hazard(heights)

    @staticmethod
    def standard_height(hazards: Any) -> Any:
        return np.log(hazards)

    def hazard(self, ages: Any) -> Any:
        return self.shape * self.cumulative_hazard(ages) / ages

    def moment(self, order: int) -> Any:
        return np.exp(order * np.log(self.scale) + special.gammaln(1 + order / self.shape))


@dataclass(frozen=True, eq=False)
class Loglogistic(_ShapeAndScale):
    """The odds of having failed are (t/scale)^shape. With a shape of 1 or less there is no mean life."""

    name = "loglogistic"
    title = "Loglogistic"
    paper = "loglogistic"

    @staticmethod
    def standard_cumulative_hazard(heights: Any) -> Any:
        return np.maximum(heights, 0) + np.log1p(np.exp(-np.abs(heights)))

    @staticmethod
    def standard_log_density(heights: Any) -> Any:
        distance = np.abs(heights)
        return -distance - 2 * np.log1p(np.exp(-distance))

    @staticmethod
    def standard_height(hazards: Any) -> Any:
        return hazards + log1mexp(-hazards)

    def moment(self, order: int) -> Any:
        return np.where(self.shape > order, self.scale**order / np.sinc(order / self.shape), np.inf)


@dataclass(frozen=True, eq=False)
class _Gaussian(LineFamily):
    @staticmethod
    def standard_cumulative_hazard(heights: Any) -> Any:
        return -special.log_ndtr(-heights)

    @staticmethod
    def standard_log_density(heights: Any) -> Any:
        return -0.5 * heights**2 - _LOG_ROOT_TWO_PI

    @staticmethod
    def standard_height(hazards: Any) -> Any:
        return -special.ndtri_exp(-hazards)


@dataclass(frozen=True, eq=False)
class Lognormal(_Gaussian):
    """The log of the life is normal, with mean mu and standard deviation sigma. The median life is exp(mu)."""

    name = "lognormal"
    title = "Lognormal"
    paper = "lognormal"

    mu: Any
    sigma: Any

    @classmethod
    def through(cls, age: float, height: Any, slope: Any) -> Self:
        return cls(mu=np.log(age) - height / slope, sigma=1 / slope)

    def height(self, ages: Any) -> Any:
        return (np.log(ages) - self.mu) / self.sigma

    def log_density(self, ages: Any) -> Any:
        return self.standard_log_density(self.height(ages)) - np.log(self.sigma) - np.log(ages)

    def age_at(self, hazards: Any) -> Any:
        return np.exp(self.mu + self.sigma * self.standard_height(hazards))

    def moment(self, order: int) -> Any:
        return np.exp(order * self.mu + 0.5 * (order * self.sigma) ** 2)


@dataclass(frozen=True, eq=False)
class Normal(_Gaussian):
    """The life is normal. The share that this puts below zero counts as having failed at age zero."""

    name = "normal"
    title = "Normal"
    paper = "normal"

    mean: Any
    std: Any

    @classmethod
    def through(cls, age: float, height: Any, slope: Any) -> Self:
        return cls(mean=age * (1 - height / slope), std=age / slope)

    def height(self, ages: Any) -> Any:
        return (ages - self.mean) / self.std

    def log_density(self, ages: Any) -> Any:
        return self.standard_log_density(self.height(ages)) - np.log(self.std)

    def age_at(self, hazards: Any) -> Any:
        return np.maximum(self.mean + self.std * self.standard_height(hazards), 0)

    def moment(self, order: int) -> Any:
        # Integration by parts gives each moment of max(T, 0) from the two before it.
        ratio = self.mean / self.std
        earlier = special.ndtr(ratio)
        moment = self.mean * earlier + self.std * np.exp(self.standard_log_density(ratio))
        for power in range(1, order):
            earlier, moment = moment, self.mean * moment + power * self.std**2 * earlier
        return moment


@dataclass(frozen=True, eq=False)
class Exponential(Family):
    """H(t) = t/scale: a constant hazard, with the mean life as its scale. Its one coordinate is the level."""

    name = "exponential"
    title = "Exponential"

    scale: Any

    def cumulative_hazard(self, ages: Any) -> Any:
        return ages / self.scale

    def log_density(self, ages: Any) -> Any:
        return -ages / self.scale - np.log(self.scale)

    def hazard(self, ages: Any) -> Any:
        return np.ones_like(ages) / self.scale

    def age_at(self, hazards: Any) -> Any:
        return hazards * self.scale

    def moment(self, order: int) -> Any:
        return special.gamma(order + 1) * self.scale**order

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        (level,) = coordinates
        return cls(scale=anchors.centre * np.exp(-level))

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        return np.array([[anchors.level]])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        return np.zeros_like(coordinates[0])


@dataclass(frozen=True, eq=False)
class Gamma(Family):
    """The time to the last of ``shape`` chance events, which come ``scale`` apart on average.

    It is straight on no paper. A small shape acts as a Weibull's slope, and the root of a large one as a lognormal's.
    """

    name = "gamma"
    title = "Gamma"

    shape: Any
    scale: Any

    def cumulative_hazard(self, ages: Any) -> Any:
        shapes, events = np.broadcast_arrays(self.shape, ages / self.scale)
        failed = special.gammainc(shapes, events)
        hazards = np.asarray(-np.log1p(-failed))
        late = failed > 0.999  # where 1 − F has lost digits
        if late.any():
            hazards[late] = _late_gamma_hazard(shapes[late], events[late])
        return hazards

    def log_density(self, ages: Any) -> Any:
        log_events = np.log(ages) - np.log(self.scale)
        return self.shape * log_events - ages / self.scale - special.gammaln(self.shape) - np.log(ages)

    def age_at(self, hazards: Any) -> Any:
        if np.all(hazards < 5):
            return self.scale * special.gammaincinv(self.shape, -np.expm1(-hazards))
        early = special.gammaincinv(self.shape, -np.expm1(-hazards))
        late = special.gammainccinv(self.shape, np.exp(-hazards))
        return self.scale * np.where(hazards < 5, early, late)

    def moment(self, order: int) -> Any:
        return special.poch(self.shape, order) * self.scale**order

    @staticmethod
    def _slope(shape: Any) -> Any:
        return shape / np.sqrt(1 + shape)

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        level, log_shape = coordinates
        shape = np.exp(log_shape)
        mean = anchors.centre * np.exp(-level / cls._slope(shape))
        return cls(shape=shape, scale=mean / shape)

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        # While few have failed the shape is a Weibull's. Once most have, it is nearer the square of that.
        hazard = np.exp(anchors.level)
        failed = -np.expm1(-hazard)
        shape = anchors.shape * max(anchors.shape, 1) ** min(np.sqrt(2 * failed), 1)
        level = cls._slope(shape) * np.log(special.gammaincinv(shape, min(failed, 0.999)) / shape)
        return np.array([[level, np.log(shape)]])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        # The second term is the reference prior of the shape, which is as flat in the log spread as the others'.
        shape = np.exp(coordinates[1])
        return -np.log(cls._slope(shape)) + 0.5 * np.log(shape**2 * special.zeta(2, shape) - shape)


def _late_gamma_hazard(shapes: Floats, events: Floats) -> Floats:
    """Where even the survival function underflows, the first terms of its continued fraction take over."""
    surviving = special.gammaincc(shapes, events)
    far = events - shapes * np.log(events) + np.log(events + 1 - shapes) + special.gammaln(shapes)
    return np.where(surviving > 1e-300, -np.log(surviving), far)
