import pandas as pd
import pytest

import bathtub
from bathtub.studies.empirical_bayes import comparison
from widget_support import control, download, downloaded, field, marks, page, run_code, sentence, turn_to, words_in_view


@pytest.fixture
def estimator():
    estimator = bathtub.EmpiricalBayesEstimator()
    field(estimator, "Samples").value = "5"
    turn_to(estimator, "Simulation")
    return estimator


def test_the_simulation_costs_nothing_and_takes_no_room_until_it_is_chosen(monkeypatch):
    monkeypatch.setattr(comparison, "draw_plants", None)
    estimator = bathtub.EmpiricalBayesEstimator()
    assert "bt-error" not in page(estimator)
    assert "True population" not in words_in_view(estimator)


def test_the_tab_shows_what_the_function_gives_and_its_code_repeats_that(estimator):
    control(estimator, "True population").value = "lognormal(median 5)"
    field(estimator, "Plants").value = "12"
    field(estimator, "Exposure of each").value = "3"
    control(estimator, "New sample").click()
    expected = bathtub.compare_empirical_bayes("lognormal(median 5)", sources=12, exposure=3, sample=2, replications=5)
    assert sentence(estimator) == expected.describe()
    assert marks(estimator, "Sample 2")[1].y == pytest.approx(expected._chart("densities").series[1].y)
    assert downloaded(estimator).rmse.tolist() == pytest.approx(expected.to_dataframe().rmse.tolist())
    assert "Similarity" not in words_in_view(estimator)
    control(estimator, "Python code").value = True
    repeated = run_code(estimator, download(estimator, "Download code").read().decode())
    pd.testing.assert_frame_equal(repeated.to_dataframe(), expected.to_dataframe())


def test_a_new_sample_leaves_the_many_alone(estimator, monkeypatch):
    before = sentence(estimator)
    monkeypatch.setattr(comparison, "run_tasks", None)
    control(estimator, "New sample").click()
    assert "In sample 2" in sentence(estimator)
    assert sentence(estimator).partition("Over")[2] == before.partition("Over")[2]


def test_a_slider_leaves_the_papers_population_and_a_bad_value_names_it(estimator):
    field(estimator, "Shape α").value = "3"
    assert control(estimator, "True population").value == "gamma"
    field(estimator, "Shape α").value = "-3"
    assert "Shape α must be a finite number above zero" in page(estimator)
    control(estimator, "True population").value = "gamma(10, 2)"
    assert (field(estimator, "Shape α").value, field(estimator, "Rate β").value) == ("10", "2")
    assert "bt-error" not in page(estimator)


def test_the_simulation_is_shown_though_the_users_plants_cannot_be_fitted(estimator):
    before = sentence(estimator)
    estimator.data = bathtub.RateEvidence(None, [0, 0], 5)
    assert "bt-error" not in page(estimator)
    assert sentence(estimator) == before


def test_the_simulation_is_saved(estimator, tmp_path):
    control(estimator, "True population").value = "lognormal"
    field(estimator, "Spread σ").value = "0.8"
    control(estimator, "New sample").click()
    estimator.save(tmp_path / "saved.json")
    assert sentence(bathtub.load(tmp_path / "saved.json")) == sentence(estimator)
