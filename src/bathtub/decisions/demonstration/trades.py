"""The plans next to a plan: with other allowed failures, with other numbers of units, and under other shapes."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DataError
from .mtbf import MtbfTest, solve_mtbf_test
from .question import GREATEST_CHANCE, Question, checked
from .survival import SurvivalTest, complement, solve_survival_test

Test = SurvivalTest | MtbfTest

_FAILURES_SHOWN = 11
_UNIT_FACTORS = 2 ** np.linspace(-3, 3, 19)
_SHAPE_FACTORS = (0.5, 0.6, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2)
# A shape that is fitted to ten failures has a standard error of about a quarter of itself: 0.78/√10.
SHAPE_ERROR = 0.25


def solve(question: Question) -> Test:
    return solve_mtbf_test(question) if question.test == "mtbf" else solve_survival_test(question)


def design_needed(test: Test, producer_risk: float) -> float:
    """Return the true reliability, or the true MTBF, at which the chance of failing the test is the producer's risk."""
    chance = complement(producer_risk)
    if isinstance(test, MtbfTest):
        return test.mtbf_that_passes(chance)
    return math.exp(-test.hazard_that_passes(chance))


def with_other_failures(question: Question) -> list[Test]:
    """Return the answers to the same question for the nearest numbers of allowed failures, the plan's among them."""
    first = max(question.failures - _FAILURES_SHOWN // 2, 0)
    tests = []
    for failures in range(first, first + _FAILURES_SHOWN):
        with suppress(DataError):  # there is no such plan, as with more failures than units
            tests.append(solve(checked(replace(question, failures=failures))))
    return tests


def plans_table(tests: list[Test], question: Question) -> pd.DataFrame:
    """Return a row for each test, with the columns that its kind has."""
    return pd.DataFrame([quantities_of(test, question) for test in tests])


def quantities_of(test: Test, question: Question) -> dict[str, Any]:
    """Return the numbers that this kind of test has, under their public names."""
    row: dict[str, Any] = {"failures": test.failures}
    if test.units is not None:
        row["units"] = test.units
    if test.test_length is not None and question.test != "pass_fail":
        row["test_length"] = test.test_length
    if isinstance(test, MtbfTest):
        target = "mtbf"
        row["total_time"] = test.total_time
    else:
        target = "reliability"
    row[target] = getattr(test, target)
    row["confidence_level"] = test.confidence_level
    row["consumer_risk"] = test.consumer_risk
    row[f"design_{target}"] = design_needed(test, question.producer_risk)
    return row


def lengths_table(test: SurvivalTest) -> pd.DataFrame:
    """Return the shortest test for each of several numbers of units around the plan's."""
    counts = np.unique(np.maximum(np.round(test.units * _UNIT_FACTORS), test.failures + 1)).astype(np.int64)
    others = [replace(test, units=int(units)) for units in counts]
    others = [replace(other, test_length=other.shortest_length()) for other in others]
    return pd.DataFrame(
        {
            "units": counts,
            "test_length": [other.test_length for other in others],
            "total_time": [other.units * other.test_length for other in others],
        }
    )


def confidence_at_shape(test: SurvivalTest, shape: float) -> float:
    """Return the confidence that a pass gives in the target, if this is the true shape."""
    return min(1 - replace(test, shape=shape).consumer_risk, GREATEST_CHANCE)


def shapes_table(test: SurvivalTest) -> pd.DataFrame:
    """Return what a pass is worth under each of several true shapes around the assumed one."""
    shapes = [factor * test.shape for factor in _SHAPE_FACTORS]
    reliabilities = [math.exp(-replace(test, shape=shape).hazard_shown()) for shape in shapes]
    return pd.DataFrame(
        {
            "shape": shapes,
            "confidence_level": [confidence_at_shape(test, shape) for shape in shapes],
            "reliability": np.minimum(reliabilities, GREATEST_CHANCE),
        }
    )


def unfavourable_shape(test: SurvivalTest) -> float:
    """Return the shape that errs by `SHAPE_ERROR` on the side where the test is worth less than was assumed."""
    if test.test_length > test.life:
        return test.shape * (1 - SHAPE_ERROR)
    return test.shape * (1 + SHAPE_ERROR)
