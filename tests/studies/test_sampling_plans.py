import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy import optimize

import bathtub
from bathtub import study_sampling_plans
from bathtub.fitting.one_shot.batch import Procedure
from bathtub.fitting.one_shot.estimators import METHODS, complete


def test_the_error_of_the_proportion_is_the_exact_one():
    truth = 0.8 - 0.005 * np.arange(20)
    table = study_sampling_plans("slow", [1, 20, 80], [20], "proportion").to_dataframe("error")
    exact = np.mean(truth * (1 - truth)) / table.sample_size
    assert exact.round(4).tolist() == [0.1854, 0.0093, 0.0023]
    assert (abs(table.mse - exact) < 3 * table.standard_error).all()


def test_the_papers_findings_on_more_inspections():
    table = (
        study_sampling_plans("slow", [4], replications=500).to_dataframe("sensitivity").set_index("method").sensitivity
    )
    assert (table["truncated_uniform"] > 0).all()
    assert (table[["parametric", "cumulative", "beta"]] < 0).all()
    assert (abs(table["proportion"]) < 0.06).all()


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize("family", ["weibull", "loglogistic"])
def test_the_batch_equals_single_fits_and_counts_those_that_do_not_exist(family):
    ages, failed = np.array([5.0, 10, 15, 20]), np.random.default_rng(0).binomial(2, [0.1, 0.2, 0.4, 0.5], (40, 4))
    batch = Procedure("parametric", family).fit(ages, np.full(4, 2.0), failed * 1.0)
    refused = 0
    for row, estimate in zip(failed, batch.at_tests, strict=True):
        try:
            expected = bathtub.fit_one_shot(bathtub.OneShotTests(ages, 2, row), family=family).curve().estimate
        except bathtub.FitError as error:
            refused += 1
            expected = 1 - row / 2 if "separated" in str(error) else 1 - row.mean() / 2
        assert estimate == pytest.approx(expected)
    assert 0 < batch.fallbacks == refused


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize(
    ("method", "family", "initial", "tolerance"),
    [
        *((method, "weibull", 1.0, 1e-6) for method in METHODS),
        ("parametric", "exponential", 1.0, 1e-6),
        ("parametric", "lognormal", 0.93, 1e-6),
        ("parametric", "weibull", "estimate", 5e-3),  # the batch finds the initial reliability on a grid
    ],
)
def test_a_batch_has_the_curves_and_the_storage_lives_of_single_fits(method, family, initial, tolerance):
    ages = np.array([2.0, 6, 9, 14, 20])
    tested = np.array([30.0, 12, 25, 18, 30])
    failed = np.random.default_rng(1).binomial(tested.astype(int), [0.1, 0.15, 0.25, 0.4, 0.7], (16, 5))
    failed[0] = 0
    failed[1] = tested - 1
    between = np.linspace(2, 20, 7)
    batch = Procedure.of(method, family, initial, complete(None), True).fit(ages, tested, failed * 1.0)
    for row, curve, life in zip(failed, batch.reliability(between), batch.storage_lives(0.7), strict=True):
        data = bathtub.OneShotTests(ages, tested, row)
        try:
            fit = bathtub.fit_one_shot(data, method, family, initial_reliability=initial)
        except bathtub.FitError:
            assert np.isnan(life)
            continue
        expected = fit.storage_life(0.7)[0]
        assert curve == pytest.approx(fit.curve(between).estimate, abs=tolerance)
        assert life == pytest.approx(expected if 0 < expected < np.inf else np.nan, rel=2 * tolerance, nan_ok=True)


@pytest.mark.parametrize("count", [1, 7, 40, 41])
def test_the_isotonic_estimates_of_a_batch_are_scipys(count):
    generator = np.random.default_rng(count)
    tested = generator.integers(1, 30, count)
    failed = generator.binomial(tested, np.linspace(0.1, 0.5, count), (50, count))
    batch = Procedure("isotonic").fit(np.arange(1.0, count + 1), tested * 1.0, failed * 1.0)
    expected = [optimize.isotonic_regression(1 - row / tested, weights=tested, increasing=False).x for row in failed]
    np.testing.assert_allclose(batch.at_tests, expected, atol=1e-14)


class TestTheTargetForTheStorageLife:
    def test_it_only_appends_columns(self):
        plain = study_sampling_plans("fast", [4, 40], 4, replications=100)
        with_life = study_sampling_plans("fast", [4, 40], 4, replications=100, requirement=0.6)
        for table in ("plans", "summary"):
            appended = ["chance", "chance_error", "no_life"]
            assert list(with_life.to_dataframe(table))[-3:] == appended
            pd.testing.assert_frame_equal(
                with_life.to_dataframe(table).drop(columns=appended), plain.to_dataframe(table)
            )
        with pytest.raises(bathtub.DataError, match="requirement"):
            plain.cheapest_for_life()

    def test_the_cheapest_plan_meets_it_and_no_cheaper_one_does(self):
        settings = {"requirement": 0.6, "life_tolerance": 3, "life_chance": 0.8, "replications": 400}
        study = study_sampling_plans("fast", [4, 20, 80, 320], [4, 10], "isotonic", **settings)
        plans = study.to_dataframe("plans")
        cheapest = study.cheapest_for_life()
        assert cheapest.chance >= 0.8 > plans[plans.cost < cheapest.cost].chance.max()
        assert f"{cheapest.sample_size} units at each of {cheapest.inspections} inspections" in study.describe()
        assert "(9 years, at a reliability of 60%) to within 3 years with a chance of 80%" in study.describe()

    def test_it_says_when_no_plan_meets_it(self):
        study = study_sampling_plans("slow", 20, 4, replications=100, requirement=0.75)
        assert study.cheapest_for_life() is None
        assert study.describe().startswith("None of these plans finds the storage life (11 years")

    def test_a_chance_that_holds_only_for_the_assumed_curve_is_warned_of(self):
        """Pooling lags little behind a sudden fall, and much more behind a slighter one."""
        profile = pd.Series([0.9, 0.9, 0.9, 0.9, 0.9, 0.1, 0.1, 0.1], range(1, 9))
        with pytest.warns(bathtub.FitWarning, match="depends on the assumed curve"):
            study_sampling_plans(profile, 2000, 8, "cumulative", 100, requirement=0.8, life_tolerance=0.7)

    @pytest.mark.parametrize("requirement", [0.9, 0.5])
    def test_a_requirement_that_is_not_crossed_is_refused(self, requirement):
        with pytest.raises(bathtub.DataError, match="does not fall through"):
            study_sampling_plans("slow", requirement=requirement)


def test_the_first_reliability_moves_the_truth_and_the_initial_one_moves_the_fit():
    study = study_sampling_plans(0.01, 20, 20, "proportion", first_reliability=0.99)
    truth = 0.99 - 0.01 * np.arange(20)
    error = study.to_dataframe("error").iloc[0]
    assert error.mse == pytest.approx(np.mean(truth * (1 - truth)) / 20, abs=3 * error.standard_error)

    ages = np.arange(1.0, 11)
    some_dead = pd.Series(0.8 * np.exp(-((ages / 9) ** 4)), ages)
    errors = [
        study_sampling_plans(some_dead, 200, 10, "parametric", 200, initial_reliability=initial).to_dataframe().mse[0]
        for initial in (0.8, "estimate", 1.0)
    ]
    assert errors[0] < errors[1] < errors[2] / 5


def test_the_cheapest_plan_for_ones_own_profile():
    study = study_sampling_plans(pd.Series({2: 0.9, 7: 0.9}), [5, 10, 50], [1, 2], "proportion", target_error=0.01)
    assert study.cheapest()[["sample_size", "inspections", "cost"]].tolist() == [10, 1, 20]  # 0.09/10 is within 0.01
    assert study.cheapest(1e-6) is None


@pytest.mark.filterwarnings("ignore:Port 8787")
def test_results_do_not_depend_on_the_workers():
    def errors(**options):
        return study_sampling_plans("fast", [1, 20], [4, 10], replications=100, seed=7, **options).to_dataframe("plans")

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client, joblib.parallel_config("dask"):
        on_cluster = errors()
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    pd.testing.assert_frame_equal(on_cluster, errors(n_jobs=2))
    pd.testing.assert_frame_equal(on_cluster, errors())
