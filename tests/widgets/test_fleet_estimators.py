import ipywidgets
import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import FleetCounts, FleetEstimator, LifeCycleEstimator
from fleet_study import simulate
from widget_support import control, marks, page, parts, run_code

FLEET = simulate(np.random.default_rng(2), types=3, units=3)


def test_the_picker_shows_a_unit_with_its_type_and_its_spares():
    estimator = FleetEstimator(FLEET)
    control(estimator, "Type").value = "1"
    control(estimator, "Unit").value = "1-2"
    fleet, kind, unit = marks(estimator, "Expected failures")[3:]
    for line, choice in ((fleet, {}), (kind, {"type": 1}), (unit, {"unit": "1-2"})):
        assert line.y == pytest.approx(estimator.result.curve(**choice)["mean"])
    assert (marks(estimator, "Who was seen")[0].color >= 0).sum() == len(FLEET)
    parts(estimator, ipywidgets.Tab)[0].selected_index = 2
    assert "1 unit will have about" in page(estimator)


def test_prior_sliders_give_the_functions_result_by_any_path():
    estimator = FleetEstimator(FLEET)
    for rate in (500, 0.1, 3):
        control(estimator, "Rate").value = rate
        page(estimator)
    direct = bathtub.fit_fleet(FLEET, priors={"unit_curve_rate": 3})
    pd.testing.assert_frame_equal(estimator.to_dataframe("curves"), direct.to_dataframe("curves"))
    prior, posterior = marks(estimator, "Unit curve")
    assert prior.y == pytest.approx(3 * np.exp(-3 * prior.x))
    assert np.trapezoid(posterior.y, posterior.x) == pytest.approx(1, abs=0.05)


def test_validation_runs_on_its_button_and_is_withdrawn_by_a_new_setting():
    estimator = FleetEstimator(FLEET, model="normal")
    control(estimator, "Validate").click()
    estimator._validation._runner.wait()
    assert "The least RMSE" in page(estimator)
    estimator.knots = 3
    estimator._validation._runner.wait()
    assert "The least RMSE" not in page(estimator)


@pytest.mark.parametrize("kind", [FleetEstimator, LifeCycleEstimator])
def test_a_tiny_fleet_with_markup_for_labels(kind):
    estimator = kind(FleetCounts("<b>'x'", ['=A1 "', "v", "v"], [1, 1, 3], [2, 0, 0]))
    assert "bt-error" not in page(estimator)
    assert "<b>'x" not in page(estimator)
    assert run_code(estimator).data == estimator.data


def test_the_age_slider_shows_that_ages_distribution():
    estimator = LifeCycleEstimator(FLEET, phases=4)
    control(estimator, "Age").value = 8
    density = marks(estimator, "At age 8")[1]
    assert density.y == pytest.approx(estimator.result.at_age(8).pdf(density.x))
    control(estimator, "Mirror").value = False
    assert estimator.result.rmse == bathtub.fit_life_cycle(FLEET, 4, mirror=False).rmse
