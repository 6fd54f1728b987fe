"""Listed plans and the search, against closed forms, enumeration and plain simulation."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import bathtub
from bathtub import assess_sampling_plan, search_sampling_plan
from bathtub.studies.sampling_plans.plans import Budget, Costs, Plan
from bathtub.studies.sampling_plans.profiles import as_profile
from bathtub.studies.sampling_plans.simulation import Simulation, Stream

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

YEARS = np.arange(1.0, 21)
FAST = pd.Series(0.8 - 0.025 * (YEARS - 1), YEARS)
WEAR_OUT = pd.Series(np.exp(-((YEARS / 22) ** 3)), YEARS)


def exact_error(profile, ages, sizes):
    """Of the proportions joined by straight lines: the squared bias and the variance, over the horizon."""
    truth = np.interp(ages, profile.index, profile)
    weights = np.array([np.interp(profile.index, ages, row) for row in np.eye(len(ages))])
    variances = truth * (1 - truth) / np.array(sizes)
    return np.mean((truth @ weights - profile.to_numpy()) ** 2 + variances @ weights**2)


def least_even_error(profile, budget, inspection_cost):
    errors = []
    for count in range(1, len(profile) + 1):
        size = (budget - count * inspection_cost) // count
        ages = profile.index[np.ceil(np.arange(1, count + 1) * len(profile) / count).astype(int) - 1]
        if size > 0:
            errors.append(exact_error(profile, ages, [size] * count))
    return min(errors)


def own_row(plan):
    return plan.to_dataframe("comparison").iloc[0]


class TestAListedPlan:
    def test_its_errors_are_the_exact_ones(self):
        ages, sizes = [2.5, 7, 11, 18], [5, 60, 20, 33]
        plan = assess_sampling_plan(WEAR_OUT, ages, sizes, "proportion", replications=20_000)
        row = plan.to_dataframe("methods").iloc[0]
        truth = np.interp(ages, YEARS, WEAR_OUT)
        assert row.mse == pytest.approx(np.mean(truth * (1 - truth) / sizes), rel=0.03)
        assert row.horizon_mse == pytest.approx(exact_error(WEAR_OUT, ages, sizes), abs=3 * row.standard_error)
        assert plan.cost == 158

    def test_its_errors_on_other_curves_and_with_more_units_are_the_exact_ones(self):
        ages, sizes = [1, 12, 20], np.array([40, 30, 60])
        plan = assess_sampling_plan("fast", ages, sizes, "proportion", replications=20_000)
        elapsed = (YEARS - 1) / 19
        curves = {
            "assumed": FAST,
            "slower": 0.8 - 0.475 / 1.5 * elapsed,
            "faster": 0.8 - 0.475 * 1.5 * elapsed,
            "later": 0.8 - 0.475 * elapsed**2,
            "earlier": 0.325 + 0.475 * (1 - elapsed) ** 2,
            "sudden": 0.8 - 0.475 * elapsed**3 / (elapsed**3 + (1 - elapsed) ** 3),
            "higher": FAST + 0.1,
        }
        for name, middle in (("sudden_early", 0.3), ("sudden_late", 0.7)):
            clock = special.expit(12 * (elapsed - middle))
            curves[name] = 0.8 - 0.475 * (clock - clock[0]) / np.ptp(clock)
        expected = {name: exact_error(pd.Series(curve, YEARS), ages, sizes) for name, curve in curves.items()}
        found = plan.to_dataframe("other_curves").set_index("curve").horizon_mse
        assert found.to_dict() == pytest.approx(expected, rel=0.03)
        # The curve is straight, so the error is all variance, and falls as the units rise.
        needed = 130 * expected["assumed"] / 0.002
        scaled = plan.to_dataframe("scaled")
        least = scaled[scaled.horizon_mse <= 0.002].units.min()
        assert 0.97 * needed < least < 1.08 * needed
        assert f"misses the target of 0.002; about {least} units" in plan.describe()

    @pytest.mark.parametrize("method", ["proportion", "cumulative", "beta", "truncated_uniform", "isotonic"])
    def test_its_chance_and_error_are_those_of_every_outcome_enumerated(self, method):
        profile = pd.Series([0.9, 0.75, 0.5, 0.2], [1.0, 2, 3, 4])
        ages, sizes = [1, 3, 4], [2, 4, 3]
        expected = np.zeros(3)
        for failed in itertools.product(*(range(size + 1) for size in sizes)):
            fit = bathtub.fit_one_shot(bathtub.OneShotTests(ages, sizes, failed), method, requirement=0.61)
            life = fit.storage_life()[0]
            error = np.mean((fit.curve(profile.index).estimate.to_numpy() - profile) ** 2)
            chance = stats.binom.pmf(failed, sizes, 1 - profile[ages]).prod()
            expected += chance * np.array([error, abs(life - 2.56) <= 0.7, life in (0, np.inf)])
        row = own_row(assess_sampling_plan(profile, ages, sizes, method, 6000, requirement=0.61, life_tolerance=0.7))
        assert row.horizon_mse == pytest.approx(expected[0], abs=3.5 * row.standard_error)
        assert [row.chance, row.no_life] == pytest.approx(expected[1:], abs=3.5 * 0.5 / np.sqrt(6000))

    def test_the_parametric_chance_is_that_of_plain_simulation_with_refusals_as_misses(self):
        ages, sizes, samples = [3, 10, 20], [5, 9, 4], 150
        generator = np.random.default_rng(3)
        lives = np.full(samples, np.nan)
        for sample in range(samples):
            data = bathtub.OneShotTests(ages, sizes, generator.binomial(sizes, 1 - FAST[ages]))
            try:
                lives[sample] = bathtub.fit_one_shot(data, requirement=0.6).storage_life()[0]
            except bathtub.FitError:
                continue
        row = own_row(assess_sampling_plan(FAST, ages, sizes, "parametric", requirement=0.6, life_tolerance=4))
        for found, share in ((row.chance, np.mean(abs(lives - 9) <= 4)), (row.no_life, np.isnan(lives).mean())):
            assert found == pytest.approx(share, abs=3 * np.sqrt(share * (1 - share) / samples))
        assert row.no_life > 0.1

    def test_inspecting_only_where_it_is_easy_does_not_pay(self):
        with pytest.warns(bathtub.FitWarning, match="ends at 3, before the horizon"):
            plan = assess_sampling_plan(WEAR_OUT, [1, 2, 3], 50, "proportion")
        own, even = plan.to_dataframe("comparison").horizon_mse
        assert plan.to_dataframe("methods").mse[0] < even < own / 10
        assert "does better" in plan.describe()
        assert "and so would" in plan.describe()

    def test_a_longer_gap_than_the_even_plan_has_is_named(self):
        with pytest.warns(bathtub.FitWarning, match="lead depends on the assumed curve. With a sudden decline"):
            plan = assess_sampling_plan("fast", [1, 6, 15, 20], [379, 601, 601, 379], "proportion", 200)
        assert any("tests nothing between the ages 6 and 15" in note for note in plan.notes)

    def test_its_ages_may_come_in_any_order_and_units_may_be_free(self):
        plan = assess_sampling_plan("fast", [20, 2, 9], [10, 30, 10], "proportion", 50, unit_cost=0)
        assert (plan.ages, plan.sample_sizes) == ((2, 9, 20), (30, 10, 10))
        assert (plan.to_dataframe("comparison")[["units", "cost"]].iloc[1] <= [50, 30]).all()
        assert pickle.loads(pickle.dumps(plan)).describe() == plan.describe()

    @pytest.mark.parametrize(
        ("ages", "sizes", "message"),
        [
            ([2, 5], [1, 2, 3], "2 inspection ages and 3 sample sizes"),
            ([2, 25], 5, "inspection at 25 cannot be simulated"),
            ([2, 2], 5, "listed twice"),
            ([], 5, "List from 1"),
            ([2, np.nan], 5, "ages must be"),
            ("2, 5", 5, "ages must be"),
            ([2, 5], [4, 0], "sample_sizes must be"),
            ([2, 5], 2.5, "sample_sizes must be"),
            (5, 20, "needs inspections at 2 ages"),
        ],
    )
    def test_a_bad_one_is_refused(self, ages, sizes, message):
        with pytest.raises(bathtub.DataError, match=message):
            assess_sampling_plan("fast", ages, sizes, "parametric", 10)


def test_the_common_random_numbers_give_independent_binomial_counts():
    simulation = Simulation(as_profile("fast"), None, 2000, 0, Stream.SEARCH)
    plan = Plan((1.0, 9.0, 20.0), (1, 6, 100_000))
    failed = np.vstack([simulation.failures(plan), Simulation(simulation.truth, None, 2000, 1, 2).failures(plan)])
    counts = np.bincount(failed[:, 1].astype(int), minlength=7)
    assert stats.chisquare(counts, 4000 * stats.binom.pmf(range(7), 6, 0.4)).pvalue > 0.001
    assert stats.kstest(failed[:, 2], stats.binom(100_000, 0.675).cdf).pvalue > 0.001
    assert np.abs(np.corrcoef(failed.T) - np.eye(3)).max() < 0.05
    neighbour = simulation.failures(Plan((1.0, 8.0, 20.0), (1, 6, 90_000)))
    assert np.corrcoef(failed[:2000, 2], neighbour[:, 2])[0, 1] > 0.9


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(1, 1e5), st.floats(0.01, 50), st.floats(0, 50), st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=9))
def test_a_budget_is_spent_to_the_last_unit_and_no_further(amount, unit_cost, inspection_cost, weights):
    costs = Costs(unit_cost, inspection_cost)
    plan = Budget(amount, costs).spent_on(range(len(weights)), weights)
    if plan is None:
        assert len(weights) * (unit_cost + inspection_cost) > amount
    else:
        assert amount - unit_cost < costs.of(plan) <= amount * (1 + 1e-9)
        assert min(plan.sizes) >= max(plan.units // (4 * len(weights)), 1)


class TestTheSearch:
    @pytest.mark.parametrize("profile", [FAST, WEAR_OUT, 0 * FAST + 0.9], ids=["fast", "wear-out", "level"])
    @pytest.mark.parametrize(("budget", "inspection_cost"), [(40, 10), (300, 10), (1500, 2)])
    def test_its_plan_is_exactly_at_least_as_good_as_every_even_one(self, profile, budget, inspection_cost):
        plan = search_sampling_plan(profile, budget, "proportion", 1000, inspection_cost=inspection_cost)
        exact = exact_error(profile, plan.ages, plan.sample_sizes)
        assert exact <= least_even_error(profile, budget, inspection_cost) * (1 + 1e-9)
        assert own_row(plan).horizon_mse == pytest.approx(exact, abs=3.5 * own_row(plan).standard_error)
        assert plan.cost <= budget
        assert plan.ages[-1] == 20

    def test_it_comes_near_the_best_of_all_plans_enumerated(self):
        profile = pd.Series([0.95, 0.9, 0.7, 0.35, 0.3], [1.0, 2, 3, 4, 5])
        errors = []
        for count in range(1, 6):
            units = 30 - 3 * count
            for ages in itertools.combinations([1.0, 2, 3, 4], count - 1):
                for cuts in itertools.combinations(range(1, units), count - 1):
                    errors.append(exact_error(profile, [*ages, 5], np.diff([0, *cuts, units])))
        plan = search_sampling_plan(profile, 30, "proportion", 4000, inspection_cost=3, robust=False)
        assert exact_error(profile, plan.ages, plan.sample_sizes) < 1.03 * min(errors)

    def test_it_keeps_the_even_plan_where_that_is_the_best(self):
        """A level reliability is best found by one large sample, so any gain would be luck."""
        for seed in range(5):
            plan = search_sampling_plan(0.0, 200, ["proportion", "cumulative"], 20, seed)
            assert plan.is_even
            assert "the best even plan is kept" in plan.describe()
            assert "One inspection cannot show" in plan.warnings[0]

    def test_by_default_it_takes_no_plan_that_suits_only_the_assumed_curve(self):
        late = pd.Series(0.8 - 0.475 * ((YEARS - 1) / 19) ** 2, YEARS)
        with pytest.warns(bathtub.FitWarning, match="lead depends on the assumed curve"):
            narrow = search_sampling_plan("fast", 2000, "proportion", 500, robust=False)
        robust = search_sampling_plan("fast", 2000, "proportion", 500)
        assert narrow.ages == (1, 20)
        assert not robust.is_even
        assert exact_error(late, robust.ages, robust.sample_sizes) < exact_error(late, narrow.ages, [990, 990]) / 5

    @pytest.mark.parametrize("budget", [400, 2000])
    def test_a_steep_fall_at_any_age_costs_it_little_more_than_the_even_plan(self, budget):
        """A plan that guards only against a fall halfway has three to five times the even plan's error here."""
        plan = search_sampling_plan("fast", budget, "proportion", 600)
        even = plan._assessment.even.plan
        falls = [pd.Series(0.8 - 0.475 * special.expit(YEARS - age), YEARS) for age in range(4, 18)]
        own_error = np.mean([exact_error(fall, plan.ages, plan.sample_sizes) for fall in falls])
        assert own_error < 1.5 * np.mean([exact_error(fall, *even) for fall in falls])
        assert not plan.is_even

    def test_it_raises_the_chance_of_finding_the_storage_life_on_fresh_numbers(self):
        goal = {"methods": "parametric", "requirement": 0.9, "life_tolerance": 1}
        plan = search_sampling_plan(WEAR_OUT, 250, replications=1000, robust=False, **goal)
        again = assess_sampling_plan(WEAR_OUT, plan.ages, plan.sample_sizes, seed=5, **goal).to_dataframe("comparison")
        assert again.chance[0] > again.chance[1] + again.chance_error[1]

    def test_its_figures_are_those_of_the_same_plan_listed(self):
        plan = search_sampling_plan("fast", 200, ["beta", "proportion"], 100)
        listed = assess_sampling_plan("fast", plan.ages, plan.sample_sizes, ["beta", "proportion"], 100)
        pd.testing.assert_frame_equal(plan.to_dataframe("methods"), listed.to_dataframe("methods"))

    def test_it_reports_progress_and_can_be_cancelled(self):
        steps = []
        search_sampling_plan("fast", 100, "proportion", 20, progress=lambda *step: steps.append(step))
        assert steps == [(done, 6) for done in range(7)]

        def cancel(done, total):
            if done == 2:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            search_sampling_plan("fast", 100, "proportion", 20, progress=cancel)

    @pytest.mark.parametrize("profile", [{5: 0.9}, {1: 1.0, 2: 1.0, 3: 1.0}, {1: 0.0, 2: 0.0}, {1: 0.5, 9: 0.9}])
    def test_an_odd_profile_gets_a_plan_and_its_charts(self, profile):
        plan = search_sampling_plan(profile, 60, replications=20)
        assert plan.cost <= 60
        assert "nan" not in plan.describe()
        assert all(plan._chart(name).series for name in plan.chart_names)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            ({"budget": 10}, "buys no plan. The least is 1 inspection of one unit, for 11"),
            ({"budget": 20, "methods": "parametric"}, "2 inspections of one unit, for 22"),
            ({"budget": -1}, "budget must be"),
            ({"budget": 1e9}, "budget must buy at most"),
            ({"budget": 100, "unit_cost": 0}, "unit_cost must be above zero"),
        ],
    )
    def test_an_impossible_one_is_refused(self, arguments, message):
        with pytest.raises(bathtub.DataError, match=message):
            search_sampling_plan("fast", **arguments)
