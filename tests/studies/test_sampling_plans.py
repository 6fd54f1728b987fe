import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import bathtub
from bathtub import study_sampling_plans
from bathtub.studies.sampling_plans import parametric_estimates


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
    (found, missing), refused = parametric_estimates(family, ages, np.full(4, 2.0), failed * 1.0), 0
    for row, estimate in zip(failed, found, strict=True):
        try:
            expected = bathtub.fit_one_shot(bathtub.OneShotTests(ages, 2, row), family=family).curve().estimate
        except bathtub.FitError as error:
            refused += 1
            expected = 1 - row / 2 if "separated" in str(error) else 1 - row.mean() / 2
        assert estimate == pytest.approx(expected)
    assert 0 < missing == refused


def test_the_cheapest_plan_for_ones_own_profile():
    study = study_sampling_plans(pd.Series({2: 0.9, 7: 0.9}), [5, 10, 50], [1, 2], "proportion", target_error=0.01)
    assert study.cheapest()[["sample_size", "inspections", "cost"]].tolist() == [10, 1, 20]  # 0.09/10 is within 0.01
    assert study.cheapest(1e-6) is None


@pytest.mark.filterwarnings("ignore:Port 8787")
def test_results_do_not_depend_on_the_workers():
    def errors(**options):
        return study_sampling_plans("fast", [1, 20], [4, 10], replications=100, seed=7, **options).to_dataframe("plans")

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client, joblib.parallel_config("dask"):
        on_cluster = errors()
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    pd.testing.assert_frame_equal(on_cluster, errors(n_jobs=2))
    pd.testing.assert_frame_equal(on_cluster, errors())
