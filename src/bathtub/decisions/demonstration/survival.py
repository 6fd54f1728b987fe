"""A test that counts how many of its units fail, each within one length of time.

The count is binomial. The work is done in cumulative hazards, H = −ln R, which keep their digits when R is near 1.
A Weibull life has H(test length) = H(life) × (test length / life)^shape, and a pass-or-fail test lasts one life.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...arrays import Floats
from ...errors import DataError
from .question import GREATEST_CHANCE, LEAST_CHANCE, MOST_UNITS, Question

# Two units of reliability 0.9 give exactly 19% confidence, and rounding error must not ask for a third.
ROUNDING_ERROR = 1e-13
_WIDEST_RATIO = 1e12  # of the test length to the life, and of their hazards


def complement(chance: float) -> float:
    """Return 1 − chance, for the decimal that was written. In binary, 1 − 0.999999999 is wrong in its eighth digit."""
    return float(1 - Decimal(repr(chance)))


def reported_confidence(consumer_risk: float) -> float:
    """Return the confidence that goes with the risk. It is never rounded up to certainty."""
    confidence = 1 - consumer_risk
    if confidence < LEAST_CHANCE:
        raise DataError(
            "This test gives next to no confidence in the target: a design that misses it is all but sure to pass. "
            "Test more, allow fewer failures or lower the target."
        )
    return min(confidence, GREATEST_CHANCE)


@dataclass(frozen=True, kw_only=True)
class SurvivalTest:
    """A test with all its quantities. In a pass-or-fail test the length is the life, so the shape has no effect."""

    reliability: float
    confidence_level: float
    failures: int
    units: int
    test_length: float
    life: float
    shape: float

    @property
    def hazard(self) -> float:
        """The cumulative hazard over the life, of a design that just meets the target."""
        if self.reliability < 0.5:
            return -math.log(self.reliability)
        return -math.log1p(-complement(self.reliability))

    @property
    def hazard_ratio(self) -> float:
        """The cumulative hazard over the test, divided by that over the life."""
        return math.pow(self.test_length / self.life, self.shape)

    @property
    def consumer_risk(self) -> float:
        """The chance that a design which just meets the target passes. Any worse design has less."""
        return float(self.chance_of_passing(self.hazard))

    @property
    def shows_target(self) -> bool:
        return self.consumer_risk <= complement(self.confidence_level) * (1 + ROUNDING_ERROR)

    def chance_of_passing(self, hazard: ArrayLike) -> Floats:
        """Return the binomial cdf at the allowed failures, for a design with that cumulative hazard over the life."""
        on_test = self.hazard_ratio * np.asarray(hazard)
        survivors = self.units - self.failures
        # The two forms are equal. Each is used where its argument is the smaller, and so has all its digits.
        by_failure = special.betaincc(self.failures + 1, survivors, -np.expm1(-on_test))
        by_survival = special.betainc(survivors, self.failures + 1, np.exp(-on_test))
        return np.where(on_test < math.log(2), by_failure, by_survival)

    def hazard_that_passes(self, chance: float) -> float:
        """Return the cumulative hazard over the life at which a design has that chance of passing."""
        survivors = self.units - self.failures
        failing = special.betainccinv(self.failures + 1, survivors, chance)
        if failing < 0.5:
            return -math.log1p(-failing) / self.hazard_ratio
        surviving = special.betaincinv(survivors, self.failures + 1, chance)
        return -math.log(surviving) / self.hazard_ratio

    def hazard_shown(self) -> float:
        """Return the upper confidence bound (Clopper–Pearson) on the cumulative hazard over the life, after a pass."""
        return self.hazard_that_passes(complement(self.confidence_level))

    def shortest_length(self) -> float:
        """Return the test length at which these units show the target."""
        over_one_life = replace(self, test_length=self.life).hazard_shown()
        return self.life * math.pow(over_one_life / self.hazard, 1 / self.shape)


def solve_survival_test(question: Question) -> SurvivalTest:
    """Return the test, with the one quantity that the checked question leaves open."""
    life = question.life or 1.0
    # The unknown starts at any valid value, which its own solution does not read.
    test = SurvivalTest(
        reliability=question.reliability or 0.5,
        confidence_level=question.confidence_level or 0.5,
        failures=question.failures,
        units=question.units or question.failures + 1,
        test_length=question.test_length or life,
        life=life,
        shape=question.shape or 1.0,
    )
    (unknown,) = question.unknowns
    if unknown == "test_length":
        test = replace(test, test_length=test.shortest_length())
    _require_comparable_length(test)
    if unknown == "units":
        test = replace(test, units=_fewest_units(test))
    elif unknown == "reliability":
        test = replace(test, reliability=_reliability_shown(test))
    elif unknown == "confidence_level":
        test = replace(test, confidence_level=reported_confidence(test.consumer_risk))
    if test.hazard_that_passes(complement(question.producer_risk)) < complement(GREATEST_CHANCE):
        raise _too_near_one()
    return test


def _require_comparable_length(test: SurvivalTest) -> None:
    lives = test.test_length / test.life
    if lives == 0 or abs(math.log(lives)) * max(test.shape, 1) > math.log(_WIDEST_RATIO):
        raise DataError(
            f"A test of {lives:.3g} times the required life is too far from it to say anything about it, at a shape "
            f"of {test.shape:g}. Check that the test length and the life are in one unit, and that the shape is right."
        )


def _fewest_units(test: SurvivalTest) -> int:
    sizes = range(test.failures + 1, MOST_UNITS + 1)
    first = bisect_left(sizes, True, key=lambda units: replace(test, units=units).shows_target)
    if first == len(sizes):
        raise DataError("No test can show this: it would take over a million million units. Lower the target.")
    return sizes[first]


def _reliability_shown(test: SurvivalTest) -> float:
    reliability = math.exp(-test.hazard_shown())
    if reliability < LEAST_CHANCE:
        raise DataError(
            "This test is too small to show any reliability at the required life. Test more, or for longer."
        )
    if reliability > GREATEST_CHANCE:
        raise _too_near_one()
    # Near 1 the floats are coarse, and the nearest one may claim a little more than the test shows.
    if replace(test, reliability=reliability).shows_target:
        return reliability
    return math.nextafter(reliability, 0)


def _too_near_one() -> DataError:
    return DataError(
        "This plan involves a reliability of more than twelve nines, which cannot be told from 100%. "
        "Lower the target, or test less."
    )
