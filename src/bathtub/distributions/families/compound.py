"""The families that extend the Weibull: by a threshold, a second cause, a second population, or units that never fail.

Their likelihoods may be unbounded or have several maxima, so each has a weak proper prior and many starting values.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from ...arrays import Floats
from .base import LATE_SHARE, Anchors, Family, solve_for_age
from .simple import Weibull

# Nine in ten shapes that are met in practice lie between 0.4 and 5.5.
USUAL_LOG_SHAPE = 0.4
LOG_SHAPE_SD = 0.8
_WEAR_OUT_SHAPE = 3.0
_EARLY_LOG_SHAPE = (-0.25, 0.7)  # mean and spread for chance or early failures: shapes from 0.25 to 2.5
_LEVEL_SD = 2.0  # a component's cumulative hazard is within a factor of 27 of the data's, nine times in ten
_LOG_HAZARDS = np.arange(-18, 4.6, 0.5)  # steps of the trapezoid rule, which then has about seven digits


def _normal(values: Any, mean: float, sd: float) -> Any:
    return -0.5 * ((values - mean) / sd) ** 2


def _uniform_share(logits: Any) -> Any:
    """Return the log density, over the logit, of a share that is uniform between 0 and 1."""
    return special.log_expit(logits) + special.log_expit(-logits)


def _shape_prior(log_shapes: Any, anchors: Anchors) -> Any:
    """Lives that are unusually alike as a whole move the prior up, or it would contradict the data."""
    return _normal(log_shapes, max(USUAL_LOG_SHAPE, np.log(anchors.shape) - USUAL_LOG_SHAPE), LOG_SHAPE_SD)


@dataclass(frozen=True, eq=False)
class CompoundFamily(Family):
    """A family that has the Weibull as a special case."""

    finding: ClassVar[str]  # what data must show for it to be more than a Weibull

    @classmethod
    def equal_to(cls, weibull: Weibull) -> Self:
        raise NotImplementedError

    @classmethod
    def further_starts(cls, anchors: Anchors) -> Floats:
        """Return starting values for maxima that are narrow, and that only a thorough search looks for."""
        return cls.starts(anchors)[:0]


@dataclass(frozen=True, eq=False)
class ThresholdWeibull(CompoundFamily):
    """No unit fails before the threshold, and the life after it is a Weibull: the three-parameter Weibull.

    Its coordinates are the level and log slope at the centre, and the logit of the threshold over the first failure.
    """

    name = "threshold_weibull"
    title = "Weibull with a threshold"
    finding = "an age before which no unit fails"

    shape: Any
    scale: Any
    threshold: Any

    @property
    def _later_life(self) -> Weibull:
        return Weibull(self.shape, self.scale)

    def cumulative_hazard(self, ages: Any) -> Any:
        return self._later_life.cumulative_hazard(np.maximum(ages - self.threshold, 0))

    def log_density(self, ages: Any) -> Any:
        return np.where(ages > self.threshold, self._later_life.log_density(ages - self.threshold), -np.inf)

    def age_at(self, hazards: Any) -> Any:
        return self.threshold + self._later_life.age_at(hazards)

    def moment(self, order: int) -> Any:
        powers = range(order + 1)
        later = self._later_life
        return sum(special.comb(order, k) * self.threshold ** (order - k) * later.moment(k) for k in powers)

    @classmethod
    def equal_to(cls, weibull: Weibull) -> Self:
        return cls(weibull.shape, weibull.scale, threshold=0.0)

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        level, log_slope, logit = coordinates
        threshold = anchors.first_failure * special.expit(logit)
        span = max(anchors.centre, 1.05 * anchors.first_failure) - threshold
        shape = np.exp(log_slope) * span / anchors.centre
        return cls(shape, span * np.exp(-level / shape), threshold)

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        return np.array([[anchors.level, np.log(anchors.shape), logit] for logit in (0.0, 2.5)])

    @classmethod
    def further_starts(cls, anchors: Anchors) -> Floats:
        return np.array([[anchors.level, np.log(anchors.shape), logit] for logit in (-3.0, 1.0, 4.0)])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        _, _, logit = coordinates
        log_shape = np.log(cls.at(coordinates, anchors).shape)
        return _shape_prior(log_shape, anchors) + _uniform_share(logit)


@dataclass(frozen=True, eq=False)
class DefectiveWeibull(CompoundFamily):
    """Only a fraction of the units can ever fail, and their life is a Weibull: a limited failure population.

    While few have failed, the data show only the product of the fraction and the cumulative hazard. So the coordinates
    are the log of that product at the centre, the log shape, and the logit of the fraction.
    """

    name = "defective_weibull"
    title = "Defective Weibull"
    finding = "units that never fail"

    shape: Any
    scale: Any
    fraction: Any

    @property
    def _defective_life(self) -> Weibull:
        return Weibull(self.shape, self.scale)

    def cumulative_hazard(self, ages: Any) -> Any:
        return _mixed_hazard(self.fraction, self._defective_life.cumulative_hazard(ages), 0.0)

    def log_density(self, ages: Any) -> Any:
        return np.log(self.fraction) + self._defective_life.log_density(ages)

    def age_at(self, hazards: Any) -> Any:
        share_of_defective = np.minimum(-np.expm1(-hazards) / self.fraction, 1)
        own_hazards = np.where(self.fraction < 1, -np.log1p(-share_of_defective), hazards)
        return self._defective_life.age_at(own_hazards)

    def moment(self, order: int) -> Any:
        return np.where(self.fraction < 1, np.inf, self._defective_life.moment(order))

    @classmethod
    def equal_to(cls, weibull: Weibull) -> Self:
        return cls(weibull.shape, weibull.scale, fraction=1.0)

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        level, log_shape, logit = coordinates
        life = Weibull.through(anchors.centre, level - special.log_expit(logit), np.exp(log_shape))
        return cls(life.shape, life.scale, special.expit(logit))

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        failed = min(-np.expm1(-anchors.hazard(1)), 0.95)
        level = np.log(failed) + np.log(np.log(2))  # half of those that can fail have done so at the centre
        levelled_off = [level, -np.log(np.log(anchors.age(0.9) / anchors.age(0.1)) / 3 + 0.02), special.logit(failed)]
        nearly_plain = [anchors.level, np.log(anchors.shape), special.logit((1 + failed) / 2)]
        return np.array([levelled_off, nearly_plain])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        _, log_shape, logit = coordinates
        return _shape_prior(log_shape, anchors) + _uniform_share(logit)


@dataclass(frozen=True, eq=False)
class TwoWeibulls(CompoundFamily):
    """A family of two components, to one of which each failure belongs."""

    shape_1: Any
    scale_1: Any
    shape_2: Any
    scale_2: Any

    @property
    def components(self) -> tuple[Weibull, Weibull]:
        return Weibull(self.shape_1, self.scale_1), Weibull(self.shape_2, self.scale_2)

    def share_of_first(self, ages: Any) -> Any:
        """Return the chance that a failure at each age belongs to the first component."""
        raise NotImplementedError

    def _swapped(self, where: Any) -> dict[str, Any]:
        return {
            "shape_1": np.where(where, self.shape_2, self.shape_1),
            "scale_1": np.where(where, self.scale_2, self.scale_1),
            "shape_2": np.where(where, self.shape_1, self.shape_2),
            "scale_2": np.where(where, self.scale_1, self.scale_2),
        }


@dataclass(frozen=True, eq=False)
class CompetingWeibulls(TwoWeibulls):
    """Every unit can fail in two ways, whose hazards add. The first has the lower shape. It can draw a bathtub.

    The coordinates are each component's level and log shape.
    """

    name = "competing_weibulls"
    title = "Two competing Weibulls"
    finding = "a second cause of failure"

    def cumulative_hazard(self, ages: Any) -> Any:
        first, second = self.components
        return first.cumulative_hazard(ages) + second.cumulative_hazard(ages)

    def hazard(self, ages: Any) -> Any:
        first, second = self.components
        return first.hazard(ages) + second.hazard(ages)

    def log_density(self, ages: Any) -> Any:
        first, second = (component.cumulative_hazard(ages) for component in self.components)
        return np.log(self.shape_1 * first + self.shape_2 * second) - np.log(ages) - first - second

    def age_at(self, hazards: Any) -> Any:
        first, second = self.components
        youngest = np.minimum(first.age_at(hazards / 2), second.age_at(hazards / 2))
        oldest = np.minimum(first.age_at(hazards), second.age_at(hazards))
        return solve_for_age(self, hazards, youngest, oldest)

    def moment(self, order: int) -> Any:
        # Given the steeper component's life, the moment of the other, cut off there, is an incomplete gamma function.
        flat, steep = self.ordered().components
        steep_hazards = np.exp(_LOG_HAZARDS)
        cut_at = flat.cumulative_hazard(steep.age_at(steep_hazards))
        moments = flat.moment(order) * special.gammainc(order / flat.shape, cut_at)
        weights = steep_hazards * np.exp(-steep_hazards)
        return (moments * weights).sum(axis=-1, keepdims=np.ndim(flat.shape) > 0) / weights.sum()

    def share_of_first(self, ages: Any) -> Any:
        first, _ = self.components
        return first.hazard(ages) / self.hazard(ages)

    def ordered(self) -> Self:
        return type(self)(**self._swapped(self.shape_1 > self.shape_2))

    @classmethod
    def equal_to(cls, weibull: Weibull) -> Self:
        scale = weibull.scale * 2 ** (1 / weibull.shape)  # each has half of the hazard
        return cls(weibull.shape, scale, weibull.shape, scale)

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        level_1, log_shape_1, level_2, log_shape_2 = coordinates
        age = anchors.late_age
        first = Weibull.through(age, level_1, np.exp(log_shape_1))
        second = Weibull.through(age, level_2, np.exp(log_shape_2))
        return cls(first.shape, first.scale, second.shape, second.scale)

    @classmethod
    def _start(cls, anchors: Anchors, share: float, shape_1: float, shape_2: float) -> Floats:
        """The first component has this share of the hazard. The shapes are multiples of the Weibull's."""
        hazard = anchors.late_hazard
        return np.log([share * hazard, shape_1 * anchors.shape, (1 - share) * hazard, shape_2 * anchors.shape])

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        guesses = ((0.1, 0.4, 1.3), (0.4, 0.6, 3), (0.9, 0.9, 6))
        return np.array([cls._start(anchors, *guess) for guess in guesses])

    @classmethod
    def further_starts(cls, anchors: Anchors) -> Floats:
        starts = [cls._start(anchors, *guess) for guess in product((0.03, 0.3, 0.7), (0.2, 0.8), (1.2, 4, 15))]
        for steepness in (4, 10, 25):  # a second cause that has only just begun at the last failure
            start = cls._start(anchors, 0.7, 0.9, steepness)
            start[2] -= steepness * anchors.shape * np.log(anchors.age(1) / anchors.late_age)
            starts.append(start)
        return np.array(starts)

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        levels = _normal(coordinates[::2], np.log(anchors.late_hazard / 2), _LEVEL_SD)
        # The first cause is expected to be chance or early failures, and the second to be wear-out.
        first = _normal(coordinates[1], *_EARLY_LOG_SHAPE)
        second = _normal(coordinates[3], np.log(max(_WEAR_OUT_SHAPE, anchors.shape)), LOG_SHAPE_SD)
        return levels.sum(axis=0) + first + second


@dataclass(frozen=True, eq=False)
class WeibullMixture(TwoWeibulls):
    """Each unit belongs to one of two populations. ``weight`` is the share of the first, which is the larger.

    In the coordinates, one population has failed within the data, and is placed by its log scale. The other may
    outlast them, and is placed by its level. Each has its log shape, and the logit of the weight comes last.
    """

    name = "weibull_mixture"
    title = "Mixture of two Weibulls"
    finding = "a second population"

    weight: Any

    def cumulative_hazard(self, ages: Any) -> Any:
        first, second = self.components
        return _mixed_hazard(self.weight, first.cumulative_hazard(ages), second.cumulative_hazard(ages))

    def _log_densities(self, ages: Any) -> tuple[Any, Any]:
        first, second = self.components
        return np.log(self.weight) + first.log_density(ages), np.log1p(-self.weight) + second.log_density(ages)

    def log_density(self, ages: Any) -> Any:
        first, second = self._log_densities(ages)
        # This is numpy's logaddexp at a third of its cost. The cap spares the slow arithmetic of underflow.
        return np.maximum(first, second) + np.log(1 + np.exp(-np.minimum(np.abs(first - second), 50)))

    def age_at(self, hazards: Any) -> Any:
        first, second = (component.age_at(hazards) for component in self.components)
        return solve_for_age(self, hazards, np.minimum(first, second), np.maximum(first, second))

    def moment(self, order: int) -> Any:
        first, second = self.components
        return self.weight * first.moment(order) + (1 - self.weight) * second.moment(order)

    def share_of_first(self, ages: Any) -> Any:
        first, second = self._log_densities(ages)
        return special.expit(first - second)

    def ordered(self) -> Self:
        return type(self)(**self._swapped(self.weight < 0.5), weight=np.maximum(self.weight, 1 - self.weight))

    @classmethod
    def equal_to(cls, weibull: Weibull) -> Self:
        return cls(weibull.shape, weibull.scale, weibull.shape, weibull.scale, weight=1.0)

    @classmethod
    def at(cls, coordinates: Floats, anchors: Anchors) -> Self:
        log_scale_1, log_shape_1, level_2, log_shape_2, logit = coordinates
        scale_1 = anchors.centre * np.exp(log_scale_1 / anchors.shape)
        second = Weibull.through(anchors.late_age, level_2, np.exp(log_shape_2))
        return cls(np.exp(log_shape_1), scale_1, second.shape, second.scale, special.expit(logit))

    @classmethod
    def _start(cls, anchors: Anchors, begin: float, end: float, shape_2: float) -> list[float]:
        """The first population has the failures between two shares of them. ``shape_2`` is a multiple."""
        weight = np.clip(np.exp(-anchors.hazard(begin)) - np.exp(-anchors.hazard(end)), 1e-7, 0.9)
        early, middle, late = (anchors.age(begin + part * (end - begin)) for part in (0.15, 0.6, 0.9))
        shape_1 = 2.5 / (np.log(late / early) + 0.03 / anchors.shape)
        log_scale_1 = anchors.shape * np.log(middle / anchors.centre)
        taken = anchors.hazard(min(end, LATE_SHARE)) - anchors.hazard(min(begin, LATE_SHARE))
        level_2 = np.log(max(anchors.late_hazard - taken, 0.05 * anchors.late_hazard))
        return [log_scale_1, np.log(shape_1), level_2, np.log(shape_2 * anchors.shape), special.logit(weight)]

    @classmethod
    def starts(cls, anchors: Anchors) -> Floats:
        guesses = ((0, 0.12, 1.3), (0, 0.35, 2), (0, 0.7, 3), (0.4, 0.9, 0.7))
        return np.array([cls._start(anchors, *guess) for guess in guesses])

    @classmethod
    def further_starts(cls, anchors: Anchors) -> Floats:
        spans = [
            (begin, begin + width)
            for width in (0.07, 0.15, 0.4)
            for begin in np.linspace(0, 1 - width, round(1.4 / width))
        ]
        broad = [(0, end, shape_2) for end, shape_2 in product((0.03, 0.5, 0.85, 0.95), (1.2, 5))]
        return np.array([cls._start(anchors, *guess) for guess in (*((*span, 1.0) for span in spans), *broad)])

    @classmethod
    def log_prior(cls, coordinates: Floats, anchors: Anchors) -> Any:
        log_scale_1, log_shape_1, level_2, log_shape_2, logit = coordinates
        places = _normal(log_scale_1, 0, 1.5 * _LEVEL_SD) + _normal(level_2, np.log(anchors.late_hazard), _LEVEL_SD)
        return places + _shape_prior(log_shape_1, anchors) + _shape_prior(log_shape_2, anchors) + _uniform_share(logit)


def _mixed_hazard(weight: Any, first: Any, second: Any) -> Any:
    """Return −log(weight·exp(−first) + (1 − weight)·exp(−second)), accurate for tiny and for huge hazards."""
    first_is_lower = first < second
    weight_of_higher = np.where(first_is_lower, 1 - weight, weight)
    lower = np.minimum(first, second)
    higher = np.maximum(first, second)
    mixed = lower - np.log1p(weight_of_higher * np.expm1(lower - higher))
    return np.minimum(mixed, higher)  # the logarithm is infinite if the lower has no weight
