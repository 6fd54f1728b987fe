"""The average's bent tails are lives, and its intervals cover where one family's do not."""

import numpy as np
import pytest
from scipy import integrate, stats

from bathtub.distributions.families import Weibull
from bathtub.fitting.families.tails import BentTails, Hinges
from family_oracles import even_sample, quietly, stopped_at
from trust.life_data import AVERAGE, FEW_FAILURES, covers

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
    figures = AVERAGE.measure(truth, 30, samples=40)
    assert figures["B1"] >= 75
    assert figures["B1, Weibull alone"] <= 40


@pytest.mark.parametrize("shape", [0.5, 3])
def test_four_failures_and_no_survivor_do_not_hand_the_average_to_the_exponential(shape):
    truth = stats.weibull_min(shape)
    generator = np.random.default_rng(0)
    tables = [quietly(truth.rvs(4, random_state=generator)).b_lives([10]) for _ in range(100)]
    assert np.mean([covers(table, truth) for table in tables]) >= 0.8


def test_the_normal_has_intervals_even_if_it_is_far_from_the_data():
    data = stopped_at(1, even_sample(stats.weibull_min(0.3, scale=1e6), 1000))
    table = quietly(data).to_dataframe("parameters")
    assert "normal" in table["family"].tolist()
    assert (table["lower"] <= table["upper"]).all()


@pytest.mark.parametrize("stop", ["count", "time"])
def test_a_weibull_with_three_failures_keeps_its_coverage(stop):
    figures = FEW_FAILURES.measure(f"Weibull, by {stop}", 3, samples=200)
    assert min(figures["B1"], figures["B10"], figures["Median"]) >= 85
    assert figures["False rise"] <= 8
