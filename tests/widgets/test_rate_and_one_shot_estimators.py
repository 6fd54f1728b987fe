import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub.widgets.kit.sliders import LogSlider
from widget_support import control, field, marks, page, run_code, sentence, words_in_view

BOEING = bathtub.samples.boeing720()


def test_a_source_is_switched_off():
    estimator = bathtub.EmpiricalBayesEstimator(BOEING)
    control(estimator, "Source").value = "aircraft 3"
    control(estimator, "Use this source").value = False
    assert estimator.result.parameters == pytest.approx(
        bathtub.fit_empirical_bayes(BOEING.to_dataframe().drop(2)).parameters
    )
    assert np.sort(marks(estimator, "Plants")[3].x) == pytest.approx(
        np.sort(estimator.to_dataframe("sources").estimate)
    )


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_rows_are_added_and_a_bad_one_loses_nothing():
    estimator = bathtub.TwoStageBayesEstimator(BOEING, hyperprior={"alpha": stats.expon(scale=9)})
    control(estimator, "Source").label = "New source"
    for label, text in (("Name", "<i>book"), ("Median", "8"), ("Error factor", "0.5")):
        control(estimator, label).value = text
    control(estimator, "Save row").click()
    assert "below 1" in page(estimator)
    assert estimator.data == BOEING
    control(estimator, "Error factor").value = "3"
    control(estimator, "Save row").click()
    posterior = marks(estimator, "Source: <i>book")[2]
    assert posterior.y == pytest.approx(posterior.x * estimator.result.posterior("<i>book").pdf(posterior.x))
    pd.testing.assert_frame_equal(run_code(estimator).to_dataframe(), estimator.to_dataframe())
    control(estimator, "Remove").click()
    assert estimator.data == BOEING


def test_the_box_sliders_and_a_change_of_family():
    estimator = bathtub.TwoStageBayesEstimator(BOEING)
    control(estimator, "Hyperprior").value = "uniform"
    page(estimator)
    control(estimator, "Upper bound of α").value = 10
    assert estimator.result.bounds["alpha"] == (0, 10)
    estimator.family = "lognormal"
    assert "bt-error" not in page(estimator)


def test_the_sentence_follows_the_confidence_level():
    estimator = bathtub.TwoStageBayesEstimator(BOEING)
    control(estimator, "Confidence level").value = 0.6
    low, high = estimator.result.posterior("aircraft 1").ppf([0.2, 0.8])
    assert f"between {low:.3g} and {high:.3g} with a chance of 60%" in page(estimator)
    shaded = marks(estimator, "Source")[0].x
    assert [shaded.min(), shaded.max()] == pytest.approx([low, high])


def test_a_log_slider_gives_round_numbers_and_keeps_one_from_code():
    estimator = bathtub.TwoStageBayesEstimator(BOEING, centre_sd=2.345)
    control(estimator, "Expected spread").value = 10**-0.3
    control(estimator, "Vagueness of the centre").value = 10**0.372  # where the browser puts the handle
    assert "spread_scale=0.5, centre_sd=2.345" in estimator.to_code()


def test_a_log_slider_can_reach_every_number_of_two_digits():
    slider = LogSlider("Size", "Any", 1, 10)
    reached = set()
    slider.on_edit(lambda: reached.add(slider.read()))
    for power in np.arange(0, 1, slider.widget.step):
        slider.widget.value = 10**power
    assert reached >= {tenths / 10 for tenths in range(10, 100)}


def test_a_method_is_overlaid_with_its_prior():
    estimator = bathtub.OneShotEstimator()
    control(estimator, "Beta prior (B)").value = True
    control(estimator, "Beta: prior passes").value = 50
    beta, lives = marks(estimator, "Reliability")[4], marks(estimator, "Reliability")[-2:]
    assert beta.y[0] == pytest.approx((50 + 40 - estimator.data.failed[0]) / 91)
    assert [life.x[0] for life in lives] == pytest.approx(estimator.result.storage_life()[:2])


def test_the_planners_sliders_add_one_plan_at_a_time():
    planner = bathtub.SamplingPlanner(replications=50)
    for size in (7, 9):
        control(planner, "Sample size").value = size
    control(planner, "Yearly decline").value = 0.025
    direct = bathtub.study_sampling_plans("fast", [1, 4, 9, 20, 40, 80], replications=50)
    pd.testing.assert_frame_equal(planner.to_dataframe("error"), direct.to_dataframe("error"))
    assert len(marks(planner, "Error, 9 units")[0].x) == 3


@pytest.mark.parametrize("text", ["0.999", "99.9%", "99.9 %"])
def test_a_requirement_can_be_typed_as_the_sentence_writes_it(text):
    estimator = bathtub.OneShotEstimator()
    field(estimator, "Requirement").value = text
    assert estimator.requirement == 0.999


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Failures", "1.5", "Failures: 1.5 is not a whole count."),
        ("Exposure", "", "Exposure: the exposure is missing."),
        ("Name", "aircraft 2", "Name: 'aircraft 2' is named twice."),
    ],
)
def test_a_refused_source_is_told_by_its_field(label, text, message):
    estimator = bathtub.EmpiricalBayesEstimator(BOEING)
    control(estimator, label).value = text
    control(estimator, "Save row").click()
    assert message in words_in_view(estimator)


@pytest.mark.parametrize("kind", [bathtub.TwoStageBayesEstimator, bathtub.EmpiricalBayesEstimator])
def test_a_numbered_source_is_not_read_as_a_rate(kind):
    numbered = bathtub.RateEvidence(None, BOEING.failures, BOEING.size)
    assert sentence(kind(numbered)).startswith("The rate of source 1 ")


def test_the_planner_describes_a_plan_once():
    planner = bathtub.SamplingPlanner(sample_sizes=[20], inspections=[10], replications=50, target_error=0.1)
    assert page(planner).count("20 units at each of 10 inspections") == 1
    assert "That is the plan you have chosen, and it gives an MSE of" in page(planner)
    planner.sample_sizes = [4, 20]
    assert "Testing 20 units at each of 10 inspections" in page(planner)
