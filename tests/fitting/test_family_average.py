"""The average's bent tails are lives, and its intervals cover where one family's do not."""

import numpy as np
import pytest
from scipy import integrate

from bathtub.distributions.families import Weibull
from bathtub.fitting.families.tails import BentTails, Hinges
from family_study import TRUTHS, averaged, few_failures

BENT = BentTails(Weibull(2.0, 1000.0), Hinges(0.1, 1.0), early_factor=0.8, late_factor=1.5)


def test_a_bend_multiplies_the_slope_on_weibull_paper_beyond_its_hinge():
    ages = np.array([10, 20, 500, 600, 2000, 4000.0])
    slopes = np.diff(np.log(BENT.cumulative_hazard(ages))) / np.diff(np.log(ages))
    assert slopes[::2] == pytest.approx([1.6, 2, 3])


@pytest.mark.parametrize("age", [50.0, 700.0, 2500.0])
def test_its_hazard_and_its_quantiles_agree_with_its_cumulative_hazard(age):
    reached = BENT.cumulative_hazard(age)
    assert integrate.quad(BENT.hazard, 0, age, points=[316.2, 1000] * (age > 1000) or None)[0] == pytest.approx(reached)
    assert BENT.age_at(reached) == pytest.approx(age)


@pytest.mark.parametrize("truth", ["Chance, then wear-out", "Gompertz"])
def test_the_average_covers_b1_where_the_weibull_does_not(truth):
    figures = averaged(TRUTHS[truth], 30, samples=40)
    assert figures["B1"] >= 75
    assert figures["Weibull B1"] <= 40


def test_a_weibull_stopped_at_its_third_failure_keeps_its_coverage():
    figures = few_failures("weibull", 3, "count", samples=150)
    assert min(figures["B1"], figures["B10"], figures["median"]) >= 85
    assert figures["false rises"] <= 8
