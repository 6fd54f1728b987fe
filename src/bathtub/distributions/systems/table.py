"""Any life as a table on Weibull paper, for the integrals that need its chances at very many ages."""

from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...arrays import Floats, Integers
from ...context import checkpoint
from .chances import Chances, ChancesAt

# Steps in log age from a typical one. They are close about it, and reach a hundred decades to each side.
_FIRST_STEPS = 0.25 * np.sinh(np.linspace(-7.5, 7.5, 61))
_TOLERANCE = 2e-4  # the relative error of a chance in the middle of a step, which is then halved all the same
_MOST_AGES = 4000
_NARROWEST_STEP = 1e-13  # in log age; a jump is located this closely
_LOWEST_HEIGHT = -690.0  # a height is the log of the cumulative hazard. This one stands for none
_HIGHEST_HEIGHT = np.log(700)  # and this one for a life that has ended
_LOWEST_REFINED = np.log(1e-16)  # beyond these two heights, a chance is too small to matter
_HIGHEST_REFINED = np.log(35)
_LANDMARK_HAZARDS = np.concatenate([np.exp(np.arange(-37, -1, 0.5)), np.arange(0.4, 3, 0.2), np.arange(3, 36, 0.6)])
_LAST_LANDMARK = 36  # the cumulative hazard at which the reliability is lost in a float's rounding
_LAST_BELOW_A_LEVEL = 12  # the marks come as close to a level as exp(−12) of it
_JUMP_WIDTH = 1e-9  # a step that is narrower in log age,
_JUMP_RISE = 1e-3  # and rises by more in height, is a jump
_LONGEST_RISE = 1  # in height, of a step that is not halved
_LOG_AGE_LIMIT = 690  # a float overflows soon after
_ROUNDING = 1e-9  # of a height, by the cubic
_WIDEST_STEP = 0.5  # in log age, of the integral for a moment
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)


class LifeTable:
    """A monotone cubic through the life's points. Its steps are halved until the cubic follows the life."""

    def __init__(self, chances_at: ChancesAt, typical_age: float) -> None:
        self._failed_at_once = float(chances_at(np.zeros(1)).failed[0])
        log_ages = np.clip(np.log(typical_age) + _FIRST_STEPS, -_LOG_AGE_LIMIT, _LOG_AGE_LIMIT)
        self._log_ages = np.unique(log_ages)
        self._heights = _heights(chances_at, self._log_ages)
        rough_steps = np.arange(self._log_ages.size - 1)
        while rough_steps.size and self._log_ages.size < _MOST_AGES:
            rough_steps = self._halve(chances_at, rough_steps)
        self._curve = self._cubic()

    def _cubic(self) -> PchipInterpolator:
        return PchipInterpolator(self._log_ages, np.maximum.accumulate(self._heights))

    def _halve(self, chances_at: ChancesAt, steps: Integers) -> Integers:
        """Add the middles of these steps, and return the halves of those whose middles the cubic had missed."""
        checkpoint()
        middles = (self._log_ages[steps] + self._log_ages[steps + 1]) / 2
        heights = _heights(chances_at, middles)
        # The cubic may hit the middle of a jump by luck, so a long rise counts as a miss too.
        rises = self._heights[steps + 1] - self._heights[steps]
        errors = np.abs(heights - self._cubic()(middles)) * np.maximum(np.exp(heights), 1)
        is_missed = (errors > _TOLERANCE) | (rises > _LONGEST_RISE)
        is_missed &= (self._heights[steps + 1] > _LOWEST_REFINED) & (self._heights[steps] < _HIGHEST_REFINED)
        is_missed &= middles - self._log_ages[steps] > _NARROWEST_STEP * np.maximum(np.abs(middles), 1)
        self._log_ages = np.insert(self._log_ages, steps + 1, middles)
        self._heights = np.insert(self._heights, steps + 1, heights)
        first_halves = (steps + np.arange(steps.size))[is_missed]
        return np.union1d(first_halves, first_halves + 1)

    def _places(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.clip(np.log(np.maximum(ages, 0)), self._log_ages[0], self._log_ages[-1])

    def chances(self, ages: Floats) -> Chances:
        heights = self._curve(self._places(ages))
        hazards = np.where(heights < _HIGHEST_HEIGHT - _ROUNDING, np.exp(heights), np.inf)
        hazards = np.where(heights > _LOWEST_HEIGHT + _ROUNDING, hazards, 0.0)
        with np.errstate(divide="ignore"):
            return Chances.after(np.where(ages > 0, hazards, -np.log1p(-self._failed_at_once)))

    def density(self, ages: Floats) -> Floats:
        places = self._places(ages)
        heights = self._curve(places)
        return np.asarray(np.maximum(self._curve(places, 1), 0) * np.exp(heights - np.exp(heights) - places))

    @cached_property
    def landmarks(self) -> Floats:
        """Ages between which neither chance changes much, as far as it matters. A large jump has one on each side."""
        heights = np.maximum.accumulate(self._heights)
        at_once, ever = np.exp(heights[[0, -1]])
        # The marks count from any failures at age zero, and back from the level of a life that levels off.
        from_the_start = at_once + _LANDMARK_HAZARDS
        below_the_level = ever * -np.expm1(-_LANDMARK_HAZARDS[_LANDMARK_HAZARDS < _LAST_BELOW_A_LEVEL])
        hazards = np.append(from_the_start, below_the_level)
        is_passed = (hazards > at_once) & (hazards < min(ever, _LAST_LANDMARK))
        marked = np.interp(np.log(hazards[is_passed]), heights, self._log_ages)

        is_jump = (np.diff(self._log_ages) < _JUMP_WIDTH) & (np.diff(heights) > _JUMP_RISE)
        is_jump &= heights[1:] > _LOWEST_REFINED
        sides = np.append(self._log_ages[:-1][is_jump], self._log_ages[1:][is_jump])
        return np.exp(np.union1d(marked, sides))

    def moment(self, order: int) -> float:
        """Return E[T**order], the integral of order × t**order × R(t) over log t, for a life that is sure to end."""
        last = np.searchsorted(np.maximum.accumulate(self._heights), _HIGHEST_REFINED)
        ends = self._log_ages[: last + 1]
        ends = np.union1d(ends, np.arange(ends[-1], ends[0], -_WIDEST_STEP))
        halves = np.diff(ends)[:, None] / 2
        log_ages = ends[:-1, None] + halves * (1 + _GAUSS_NODES)
        integrand = order * np.exp(order * log_ages - np.exp(self._curve(log_ages)))
        return float(np.sum(integrand * halves * _GAUSS_WEIGHTS))


def _heights(chances_at: ChancesAt, log_ages: Floats) -> Floats:
    hazards = chances_at(np.exp(log_ages)).cumulative_hazards
    with np.errstate(divide="ignore", invalid="ignore"):
        heights = np.log(np.maximum(hazards, 0))
    return np.clip(np.nan_to_num(heights, nan=_HIGHEST_HEIGHT), _LOWEST_HEIGHT, _HIGHEST_HEIGHT)
