"""A test that counts the failures within a total time, with failed units repaired or replaced.

The count is Poisson. Its bound is the chi-squared one of a time-terminated test, as χ²(2r + 2)/2 is gamma(r + 1).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...arrays import Floats
from .question import Question
from .survival import ROUNDING_ERROR, complement, reported_confidence


@dataclass(frozen=True, kw_only=True)
class MtbfTest:
    """A test with all its quantities. The units and their length only share out the total, and may be unknown."""

    mtbf: float
    confidence_level: float
    failures: int
    total_time: float
    units: int | None = None
    test_length: float | None = None

    @property
    def consumer_risk(self) -> float:
        """The chance that a design which just meets the target passes. Any worse design has less."""
        return float(self.chance_of_passing(self.mtbf))

    def chance_of_passing(self, mtbf: ArrayLike) -> Floats:
        """Return the Poisson cdf at the allowed failures, for a design with that MTBF."""
        return np.asarray(special.gammaincc(self.failures + 1, self.total_time / np.asarray(mtbf)))

    def mtbf_that_passes(self, chance: float) -> float:
        """Return the MTBF at which a design has that chance of passing."""
        return self.total_time / _expected_failures(self.failures, chance)


def solve_mtbf_test(question: Question) -> MtbfTest:
    """Return the test, with the one quantity that the checked question leaves open."""
    # The unknown starts at any valid value, which its own solution does not read.
    test = MtbfTest(
        mtbf=question.mtbf or 1.0,
        confidence_level=question.confidence_level or 0.5,
        failures=question.failures,
        total_time=question.time_on_test or 1.0,
    )
    risk = complement(test.confidence_level)
    (unknown,) = question.unknowns
    if unknown == "total_time":
        test = replace(test, total_time=test.mtbf * _expected_failures(test.failures, risk))
    elif unknown == "mtbf":
        test = replace(test, mtbf=test.mtbf_that_passes(risk))
    else:
        test = replace(test, confidence_level=reported_confidence(test.consumer_risk))
    return _shared_out(test, question.units, question.test_length)


def _expected_failures(allowed: int, chance_of_passing: float) -> float:
    return float(special.gammainccinv(allowed + 1, chance_of_passing))


def _shared_out(test: MtbfTest, units: int | None, test_length: float | None) -> MtbfTest:
    if units is not None and test_length is None:
        test_length = test.total_time / units
    elif units is None and test_length is not None:
        units = math.ceil(test.total_time / test_length * (1 - ROUNDING_ERROR))
    return replace(test, units=units, test_length=test_length)
