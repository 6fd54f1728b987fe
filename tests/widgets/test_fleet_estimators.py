import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import FleetCounts, FleetEstimator, LifeCycleEstimator
from fleet_support import simulate
from panel_support import User
from widget_support import chart_views, control, download, downloaded, marks, page, run_code, sentence, turn_to

FLEET = simulate(np.random.default_rng(2), types=3, units=3)


def test_the_picker_shows_a_unit_with_its_type_and_its_spares():
    estimator = FleetEstimator(FLEET)
    control(estimator, "Type").value = "1"
    control(estimator, "Unit").value = "1-2"
    fleet, kind, unit = marks(estimator, "Expected failures")[3:6]
    for line, choice in ((fleet, {}), (kind, {"type": 1}), (unit, {"unit": "1-2"})):
        assert line.y == pytest.approx(estimator.result.curve(**choice)["mean"])
    assert (marks(estimator, "Who was seen")[0].color >= 0).sum() == len(FLEET)
    turn_to(estimator, "Spares")
    assert "1 unit will have about" in page(estimator)


@pytest.mark.parametrize("kind", [None, "1"])
def test_the_range_of_a_new_count_is_the_prediction(kind):
    estimator = FleetEstimator(FLEET)
    control(estimator, "Type").value = kind or ""
    control(estimator, "Range of a new count").value = True
    upper, lower = marks(estimator, "Expected failures")[-2:]
    expected = estimator.result.predict(pd.DataFrame({"type": kind or "unseen", "age": upper.x}))
    assert (upper.y.tolist(), lower.y.tolist()) == (expected.upper.tolist(), expected.lower.tolist())


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_the_spares_page_exports_its_forecast_with_the_code_for_it():
    estimator = FleetEstimator(FLEET, knots=4)
    turn_to(estimator, "Spares")
    for label, value in (("Type", "2"), ("Years ahead", 3), ("Service level", 0.8), ("Python code", True)):
        control(estimator, label).value = value
    expected = estimator.result.spares(["2-0", "2-1", "2-2"], 3, 0.8).to_dataframe()
    pd.testing.assert_frame_equal(downloaded(estimator), expected)
    pd.testing.assert_frame_equal(
        run_code(estimator, download(estimator, "Download code").read()).to_dataframe(), expected
    )


def test_prior_sliders_give_the_functions_result_by_any_path():
    estimator = FleetEstimator(FLEET)
    for rate in (500, 0.1, 3):
        control(estimator, "Rate").value = rate
        page(estimator)
    direct = bathtub.fit_fleet(FLEET, priors={"unit_curve_rate": 3})
    pd.testing.assert_frame_equal(estimator.to_dataframe("curves"), direct.to_dataframe("curves"))
    turn_to(estimator, "Priors")
    prior, posterior = marks(estimator, "Unit curve")
    assert prior.y == pytest.approx(3 * np.exp(-3 * prior.x))
    assert np.trapezoid(posterior.y, posterior.x) == pytest.approx(1, abs=0.05)


def test_validation_runs_on_its_button_and_is_withdrawn_by_a_new_setting():
    estimator = FleetEstimator(FLEET, model="normal")
    turn_to(estimator, "Validation")
    control(estimator, "Validate").click()
    estimator._validation._runner.wait()
    assert "The least RMSE" in page(estimator)
    scores = downloaded(estimator).query("protocol == 'units'").rmse
    assert marks(estimator, "Error on held-out data")[1].x[::-1] == pytest.approx(scores)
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
    median = marks(estimator, "Every age")[1]
    assert median.y == pytest.approx(estimator.to_dataframe("ages")["median"].dropna(), rel=0.02)
    control(estimator, "Mirror").value = False
    assert estimator.result.rmse == bathtub.fit_life_cycle(FLEET, 4, mirror=False).rmse


def assert_exports_and_saves(estimator, expected, table, tmp_path):
    """The tab's table, its code and its saved file all give what the function does."""
    control(estimator, "Python code").value = True
    pd.testing.assert_frame_equal(downloaded(estimator), expected.to_dataframe())
    repeated = run_code(estimator, download(estimator, "Download code").read())
    pd.testing.assert_frame_equal(repeated.to_dataframe(table), expected.to_dataframe(table))
    estimator.save(tmp_path / "saved.json")
    opened = bathtub.load(tmp_path / "saved.json")
    assert opened.data == estimator.data
    assert sentence(opened).endswith(expected.describe())


def test_the_switch_draws_every_curve_and_the_splines_follow_the_knots():
    estimator = FleetEstimator(FLEET, model="normal")
    control(estimator, "All types and units").value = True
    assert len(marks(estimator, "The curves of 9 units")) == 9 + 3 + 1
    turn_to(estimator, "Splines")
    estimator.knots = 3
    assert len(marks(estimator, "The 5 B-splines")) == 1 + 5


def test_the_smoothing_tab_is_the_function(tmp_path):
    estimator = FleetEstimator(FLEET, model="normal")
    turn_to(estimator, "Smoothing")
    for label, value in (("Type", "2"), ("Window", 5), ("Smoothing α", 0.3)):
        control(estimator, label).value = value
    expected = bathtub.smooth_counts(FLEET, 5, 0.3, type="2")
    assert marks(estimator, "Smoothed")[2].y == pytest.approx(expected.to_dataframe("curves")["moving_average"][1:])
    assert_exports_and_saves(estimator, expected, "curves", tmp_path)
    assert "α of 0.3" in estimator.to_html()


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
def test_a_pasted_table_leads_to_the_subsystems_tab_without_code(tmp_path):
    ships = bathtub.read_fleet(bathtub.samples.simulated_ships(), where={"type": "Frigate"})
    table = ships.to_dataframe(by_subsystem=True).rename(columns={"subsystem": "Gear"})
    table = table[table["Gear"].isin(["Sensors", "Propulsion"])].replace("Sensors", "<b>Radar")
    user = User(FleetEstimator(FLEET, knots=2))
    estimator = user.estimator
    assert "Subsystems" not in estimator._tabs.widget.titles
    user.upload(table.to_csv(index=False).encode())
    user.click("'Gear' names its subsystems")
    turn_to(estimator, "Subsystems")
    for label, value in (("Years ahead", 2), ("Service level", 0.8), ("Take as independent", True)):
        control(estimator, label).value = value
    control(estimator, "Subsystem").value = "<b>Radar"
    assert marks(estimator, "Every age's cdf: <b>Radar")
    assert "<b>Radar" not in page(estimator)
    assert "Switch “Take as independent” off" in page(estimator)
    expected = bathtub.add_subsystems(estimator.result, None, 2, 0.8, independent=True)
    assert_exports_and_saves(estimator, expected, "ages", tmp_path)
    estimator.data = FLEET
    assert "bt-error" not in page(estimator)
    assert marks(estimator, "Expected failures")


def test_the_life_cycles_overlays_and_steps():
    estimator = LifeCycleEstimator(FLEET, phases=4)
    for label, value in (("Age", 8), ("All three methods", True), ("Compare mirroring", True)):
        control(estimator, label).value = value
    for title, name, options in (("At age 8", "methods", {"age": 8}), ("With and without", "mirroring", {})):
        expected = estimator.result._chart(name, **options).series[1]
        assert marks(estimator, title)[1].y == pytest.approx(expected.y)
    turn_to(estimator, "Steps")
    assert [view.chart.title for view in chart_views(estimator)] == ["Every age's density", "The mirrored means"]
