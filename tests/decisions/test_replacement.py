"""Plans for replacement and burn-in agree with published values, closed forms and quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import bathtub
from bathtub import DataError, Lifetimes, ParametricLife, samples
from family_oracles import even_sample, quietly, stopped_at
from support import public
from trust.decisions import REPLACEMENT

WEIBULL = stats.weibull_min(2.5, scale=1000)
BATHTUB = ParametricLife("competing_weibulls", shape_1=0.5, scale_1=8000, shape_2=5, scale_2=1000)


def plan(*arguments, **settings):
    return quietly(*arguments, function=bathtub.plan_replacement, **settings)


def burn_in(*arguments, **settings):
    return quietly(*arguments, function=bathtub.plan_burn_in, **settings)


def by_quadrature(life, age, planned_cost, failure_cost, discount_rate=0):
    def discounted(function):
        return integrate.quad(lambda time: function(time) * np.exp(-discount_rate * time), 0, age, limit=200)[0]

    planned = life.sf(age) * np.exp(-discount_rate * age)
    return (planned_cost * planned + failure_cost * discounted(life.pdf)) / discounted(life.sf)


def warns(result, words):
    return any(words in warning for warning in result.warnings)


class TestKnownLife:
    def test_the_textbook_weibull(self):
        result = plan(WEIBULL, 1, 5)
        assert result.age == pytest.approx(493.047, abs=5e-4)
        assert result.cost_rate == pytest.approx(0.00346204, abs=5e-9)
        assert result.run_to_failure_rate == pytest.approx(5 / WEIBULL.mean())
        assert result.saving == pytest.approx(1 - 0.00346204 * WEIBULL.mean() / 5, rel=1e-5)

    def test_the_transformers(self):
        life = quietly(bathtub.read_lifetimes(public("power_transformer")), "weibull").distribution
        assert plan(life, 3, 11).age == pytest.approx(47.532, abs=5e-4)
        assert plan(life, 3, 11, 0.04).age == pytest.approx(59.1975, abs=1e-4)

    @pytest.mark.parametrize("discount_rate", [0, 0.002])
    @pytest.mark.parametrize(
        "life",
        [BATHTUB, stats.lognorm(0.4, scale=1000), stats.gamma(3, scale=300), stats.weibull_min(40, scale=1000)],
        ids=["bathtub", "lognormal", "gamma", "steep"],
    )
    def test_other_lives_agree_with_quadrature(self, life, discount_rate):
        result = plan(life, 2, 30, discount_rate)
        ages = [result.age, 0.99 * result.age, 1.01 * result.age, *result.near_best]
        best, earlier, later, *ends = (by_quadrature(life, min(age, 1e4), 2, 30, discount_rate) for age in ages)
        assert result.cost_rate == pytest.approx(best, rel=1e-5)
        assert best < min(earlier, later)
        assert ends[0] == pytest.approx(1.05 * best, rel=0.003)
        assert ends[1] == pytest.approx(min(1.05 * best, result.run_to_failure_rate), rel=0.003)

    def test_a_threshold_is_the_best_age_if_failures_are_dear(self):
        life = ParametricLife("threshold_weibull", shape=1, scale=100, threshold=500)
        assert plan(life, 1, 100).age == pytest.approx(500, rel=1e-5)

    @pytest.mark.parametrize(
        "life",
        [
            stats.expon(scale=50),
            stats.weibull_min(0.5),
            stats.lognorm(2),
            stats.lomax(0.8),
            ParametricLife("defective_weibull", shape=3, scale=100, fraction=0.1),
        ],
        ids=["level", "falling", "lognormal", "no mean", "most never fail"],
    )
    def test_with_no_wear_out_it_is_run_to_failure(self, life):
        result = plan(life, 1, 20)
        assert result.age == np.inf
        assert result.cost_rate == pytest.approx(20 / life.mean(), rel=1e-3, abs=1e-5)
        assert result.describe().startswith("Run to failure")
        assert result.to_html()

    @pytest.mark.parametrize("failure_cost", [1, 0.2])
    def test_a_cheap_failure_gets_a_plain_answer(self, failure_cost):
        result = plan(WEIBULL, 1, failure_cost)
        assert result.age == np.inf
        assert "costs no more than a planned" in result.describe()

    @given(st.floats(1.5, 8), st.floats(3, 1000), st.floats(-6, 9))
    def test_the_best_age_meets_the_condition_for_an_optimum_in_any_unit(self, shape, ratio, log_scale):
        life = ParametricLife("weibull", shape=shape, scale=10**log_scale)
        result = plan(life, 1, ratio)
        assert result.cost_rate == pytest.approx((ratio - 1) * life.hazard(result.age), rel=1e-4)


class TestFits:
    def test_the_age_minimises_the_cost_averaged_over_the_posterior(self):
        times = even_sample(WEIBULL, 6)
        result = plan(quietly(times, shape=2.5), 1, 10)
        # With a given shape, Σ (t/scale)^shape has a gamma posterior.
        expected = stats.gamma(6).ppf((np.arange(400) + 0.5) / 400)
        lives = stats.weibull_min(2.5, scale=(np.sum(times**2.5) / expected[:, None]) ** 0.4)

        def mean_rate(age):
            ages = np.linspace(0, age, 51)
            return np.mean((1 + 9 * lives.cdf(age)[:, 0]) / integrate.simpson(lives.sf(ages), x=ages))

        best = optimize.minimize_scalar(mean_rate, bounds=(100, 900))
        assert result.age == pytest.approx(best.x, rel=0.005)
        assert result.cost_rate == pytest.approx(best.fun, rel=0.002)

    def test_the_chance_of_paying_follows_the_evidence_of_wear_out(self):
        clear, doubtful, none = (
            plan(quietly(even_sample(stats.weibull_min(shape), size), "weibull"), 1, 10)
            for shape, size in ((3, 40), (1.2, 8), (0.7, 60))
        )
        assert clear.chance_of_paying > 0.99
        assert 0.3 < doubtful.chance_of_paying < 0.8
        assert none.chance_of_paying < 0.01
        assert none.age == np.inf

    def test_on_ten_failures_averaging_costs_less_than_the_plug_in(self):
        figures = REPLACEMENT.measure("Weibull 2.5", 20, samples=60)
        assert figures["Weibull, averaged"] < figures["Weibull, plug-in"]
        assert figures["Default, averaged"] < figures["Default, plug-in"]

    def test_the_lean_towards_usual_shapes_is_that_prior_and_is_said(self):
        times = even_sample(stats.weibull_min(1.8, scale=1000), 10)
        leaning = plan(quietly(times, "weibull"), 1, 10)
        with_prior = plan(quietly(times, priors={"shape_median": 2.7, "shape_log_sd": 0.55}), 1, 10)
        assert leaning.age == pytest.approx(with_prior.age, rel=0.02)
        assert leaning.cost_rate == pytest.approx(with_prior.cost_rate, rel=0.01)
        assert leaning.chance_of_paying < with_prior.chance_of_paying
        assert any("lean towards" in note for note in leaning.notes)
        assert not with_prior.notes

    def test_many_failures_outweigh_the_lean(self):
        life = stats.weibull_min(1.4, scale=1000)
        result = plan(quietly(even_sample(life, 2000), "weibull"), 1, 10)
        assert result.age == pytest.approx(plan(life, 1, 10).age, rel=0.01)
        assert not result.notes

    def test_running_to_failure_is_named_if_it_is_nearly_as_cheap(self):
        result = plan(quietly([197, 389, 714, 758, 1157, 1355, 1770, 2040, 2380, 4440]), 1, 10)
        assert result.saving < 0.045
        assert "or none at all" in result.describe()

    def test_a_plan_that_may_not_pay_is_called_a_guess(self):
        doubtful = plan(quietly(even_sample(stats.weibull_min(1.2), 8), "weibull"), 1, 10)
        assert np.isfinite(doubtful.age)
        assert doubtful.describe().startswith("The data cannot tell for sure whether replacing pays")

    def test_an_answer_that_rests_on_unobserved_ages_is_warned_of(self):
        assert not plan(quietly(even_sample(WEIBULL, 40), "weibull"), 1, 5).warnings
        early = quietly(stopped_at(350, even_sample(WEIBULL, 400)), "weibull")
        assert warns(plan(early, 1, 5), "best age lies beyond the oldest unit")
        level = quietly(stopped_at(0.1, even_sample(stats.weibull_min(0.8), 400)), "weibull")
        assert warns(plan(level, 1, 5), "wear-out that begins later")

    def test_a_best_age_beyond_the_data_is_not_stated_as_a_finding(self):
        early = quietly(stopped_at(350, even_sample(WEIBULL, 400)), "weibull")
        assert plan(early, 1, 5).describe().startswith("The data give no reason to replace before 350")

    def test_an_assumed_constant_hazard_is_not_credited_to_the_data(self):
        sentence = plan(quietly([700, 900, 1100, 1400], "exponential"), 1, 5).describe()
        assert "taken to be constant" in sentence
        assert "data" not in sentence

    def test_with_no_failure_there_is_no_plan(self):
        fit = quietly(Lifetimes([2000], [0], [16]), shape=2.5)
        for function, arguments in ((plan, (1, 5)), (burn_in, (100, 0.9))):
            with pytest.raises(bathtub.FitError, match="No unit failed"):
                function(fit, *arguments)

    def test_the_end_of_an_empirical_curve_is_not_taken_for_units_that_never_fail(self):
        with pytest.raises(DataError, match="stops where the data do"):
            plan(quietly(samples.nelson_group6(), function=bathtub.fit_empirical), 1, 1000)

    def test_a_yearly_discount_on_hours_is_warned_of(self):
        fit = quietly(Lifetimes(even_sample(WEIBULL, 20), unit="hours"), "weibull")
        assert warns(plan(fit, 1, 5, 0.05), "The rate counts per hour")

    def test_early_failures_lead_to_the_burn_in(self):
        assert any("burn-in" in note for note in plan(BATHTUB, 1, 5).notes)
        assert not plan(WEIBULL, 1, 5).notes


class TestBurnIn:
    def test_the_integrated_circuits(self):
        life = quietly(bathtub.read_lifetimes(public("ic_lfp1370")), "defective_weibull").distribution
        # The published 0.1% is a share of all the units, and the reliability is that of those which come through.
        never_fail = life.sf(np.inf)
        assert burn_in(life, np.inf, never_fail / (never_fail + 0.001)).burn_in == pytest.approx(104.4, abs=0.05)

    def test_a_falling_hazard_has_a_closed_form(self):
        # √(b + 100) − √b = −√scale × ln R
        gap = -np.sqrt(1e5) * np.log(0.99)
        result = burn_in(stats.weibull_min(0.5, scale=1e5), 100, 0.99)
        assert result.burn_in == pytest.approx(((100 - gap**2) / (2 * gap)) ** 2)

    def test_a_target_that_new_units_meet_needs_none(self):
        result = burn_in(WEIBULL, 50, 0.99)
        assert result.burn_in == 0
        assert result.describe().startswith("No burn-in is needed")

    @pytest.mark.parametrize(("life", "words"), [(WEIBULL, "only lowers"), (BATHTUB, "A burn-in of")])
    def test_a_target_out_of_reach_gets_the_best_that_can_be_had(self, life, words):
        result = burn_in(life, 200, 0.999)
        assert result.burn_in == np.inf
        assert words in result.describe()

    def test_a_fit_gives_an_interval_that_holds_the_truth(self):
        life = stats.weibull_min(0.5, scale=1e5)
        result = burn_in(quietly(even_sample(life, 300), "weibull"), 100, 0.99)
        _, lower, upper = result.to_dataframe().set_index("quantity").loc["burn_in"]
        assert lower < burn_in(life, 100, 0.99).burn_in < upper < 3 * lower


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (plan, (WEIBULL, 0, 5), "planned_cost"),
        (plan, (WEIBULL, 1, np.nan), "failure_cost"),
        (plan, (WEIBULL, 1, 5, -0.1), "discount_rate"),
        (plan, (samples.calvin(), 1, 5), "a fit or a distribution"),
        (burn_in, (WEIBULL, 0, 0.9), "mission"),
        (burn_in, (WEIBULL, np.inf, 0.9), "every unit fails in the end"),
        (burn_in, (WEIBULL, 10, 1), "reliability"),
    ],
)
def test_nonsense_is_named(function, arguments, words):
    with pytest.raises(DataError, match=words):
        function(*arguments)
