"""The tabs for decisions show what the functions give, and the workbench leads to them."""

import pandas as pd
import pytest

import bathtub
from bathtub import Lifetimes, LifetimesEstimator
from widget_support import control, downloaded, field, page, run_code, sentence, turn_to

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

FANS = Lifetimes([410, 640, 810, 990, 600, 1200], [1, 1, 1, 1, 0, 0], [1, 1, 1, 1, 20, 10], unit="days")


def on_tab(title, data=FANS, **typed):
    estimator = LifetimesEstimator(data, family="weibull")
    turn_to(estimator, title)
    for label, value in typed.items():
        control(estimator, label.replace("_", " ")).value = value
    return estimator


def assert_shows(estimator, expected):
    assert sentence(estimator) == expected.describe()
    pd.testing.assert_frame_equal(downloaded(estimator), expected.to_dataframe(), check_dtype=False)


class TestForecast:
    def test_every_control_reaches_the_function(self):
        typed = {"Usage": "20", "Warranty": "900", "Periods": "6", "Shipments": "5 10", "Ages": "100, 300"}
        estimator = on_tab("Forecast", Replacements_fail_too=True, Service_level=0.8, **typed)
        field(estimator, "Horizon").value = "12"
        estimator.confidence_level = 0.8
        settings = {"usage": 20, "warranty": 900, "periods": 6, "shipments": [5, 10], "replaced": True}
        levels = {"service_level": 0.8, "confidence_level": 0.8}
        assert_shows(estimator, bathtub.forecast_failures(estimator.result, 12, [100, 300], **settings, **levels))

    def test_its_code_repeats_the_forecast(self):
        estimator = on_tab("Forecast", Shipments="3")
        shown = sentence(estimator)
        assert "30 to come" in shown
        assert run_code(estimator, bathtub.reports.code.result_script(estimator._shown.result)).describe() == shown

    def test_one_year_is_in_the_datas_unit_and_new_data_reset_it(self):
        estimator = on_tab("Forecast")
        control(estimator, "One year").click()
        assert "in the next 365.25 days" in sentence(estimator)
        estimator.data = Lifetimes([10, 20, 30, 40], [1, 1, 1, 0], unit="km")
        assert "in the next 10 km" in sentence(estimator)
        assert field(estimator, "Horizon").value == "10"
        assert control(estimator, "One year").layout.display == "none"

    def test_with_no_survivor_it_says_what_to_type(self):
        estimator = on_tab("Forecast", [100, 200, 300])
        assert "Type the “Ages” of the units in service" in page(estimator)
        control(estimator, "Ages").value = "50"
        assert "the 1 unit in service" in sentence(estimator)

    def test_a_bad_horizon_is_named_as_the_form_names_it(self):
        estimator = on_tab("Forecast")
        field(estimator, "Horizon").value = "-5"
        assert "Horizon must be" in page(estimator)


class TestReplace:
    def test_every_control_reaches_the_function(self):
        estimator = on_tab("Replace", Planned_cost="200", Discount_rate="0.0001")
        field(estimator, "Cost ratio").value = "25000"
        assert_shows(estimator, bathtub.plan_replacement(estimator.result, 200, 5e6, 0.0001))

    def test_a_cheap_failure_gets_a_plain_answer(self):
        estimator = on_tab("Replace")
        field(estimator, "Cost ratio").value = "0.5"
        assert sentence(estimator).startswith("Run to failure")

    def test_the_burn_in(self):
        estimator = on_tab("Replace", [1, 3, 20, 90, 400, 2500, 9000], Plan="burn_in")
        field(estimator, "Mission").value = "2"
        assert_shows(estimator, bathtub.plan_burn_in(estimator.result, 2, 0.95))


def test_the_workbench_opens_each_question_on_its_tab_and_keeps_the_data():
    bench = bathtub.Workbench()
    estimator = bench.add("LifetimesEstimator", FANS)
    for question, words in {"How many will fail?": "Expect", "How long do they last?": "The hazard"}.items():
        control(bench, question).click()
        assert bench.estimator is estimator
        assert sentence(estimator).startswith(words)
        assert control(bench, question).button_style == "primary"
    turn_to(estimator, "Replace")
    estimator._wait()
    assert control(bench, "When to replace them?").button_style == "primary"
    assert not control(bench, "How long do they last?").button_style
