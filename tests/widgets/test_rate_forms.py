"""The rate estimators' controls for a one-stage prior, for attributes, and for the report's headings."""

import io

import numpy as np
import pandas as pd
import pytest

import bathtub
from panel_support import User
from report_support import Page
from widget_support import control, download, downloaded, field, in_view, marks, page, run_code, sentence, words_in_view

TABLE = b"""source,failures,Exposure (years),mean,EF,climate,age
ours,2,2,,,coastal,5
north,14,10,,,coastal,8
east,25,12,,,coastal,30
south,2,11,,,inland,12
west,6,14,,,inland,25
<i>far,1,9,,,inland,7
book,,,0.8,5,,
"""
BOTH = pytest.mark.parametrize("kind", [bathtub.EmpiricalBayesEstimator, bathtub.TwoStageBayesEstimator])

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def on_screen(estimator):
    page(estimator)
    return words_in_view(estimator)


def text_field(estimator, tooltip):
    return next(part for part in in_view(estimator) if (getattr(part, "tooltip", "") or "").startswith(tooltip))


def assert_kept(estimator, tmp_path):
    """The generated code and the saved file both give every table again."""
    estimator.save(tmp_path / "saved.json")
    loaded = bathtub.load(tmp_path / "saved.json")
    assert sentence(loaded) == sentence(estimator)
    for again in (run_code(estimator), loaded.result):
        assert again.table_names == estimator.result.table_names
        for name in again.table_names:
            pd.testing.assert_frame_equal(again.to_dataframe(name), estimator.to_dataframe(name))


def test_the_one_stage_update_starts_from_the_handbook_and_follows_its_sliders(tmp_path):
    estimator = bathtub.TwoStageBayesEstimator(TABLE)
    assert "Prior rate" not in on_screen(estimator)
    population = estimator.result.population
    control(estimator, "Show one-stage update").value = True
    assert estimator.one_stage_prior == {"mean": 0.8, "error_factor": 5}
    control(estimator, "Prior given by").value = "median"
    field(estimator, "Prior rate").value = "0.5"
    control(estimator, "Prior error factor").value = 10
    direct = bathtub.fit_rate(2, 2, prior={"median": 0.5, "error_factor": 10})
    *_, posterior, bounds = marks(estimator, "Source: ours")
    assert posterior.y == pytest.approx(posterior.x * direct.posterior.pdf(posterior.x))
    assert np.unique(bounds.x) == pytest.approx(direct.exact_bounds)
    assert f"one-stage update gives {direct.posterior.median():.3g}" in sentence(estimator)
    assert estimator.result.population is population
    report = Page(estimator.to_html())
    assert "median of 0.5 and an error factor of 10" in report.section("Method")
    assert "One-stage prior" in report.section("Settings")
    assert_kept(estimator, tmp_path)


def test_the_conflict_of_the_chosen_plant_is_shown_and_a_prior_outlasts_its_switch():
    estimator = bathtub.TwoStageBayesEstimator(TABLE, one_stage_prior={"median": 0.15, "error_factor": 2})
    control(estimator, "Source").value = "south"
    assert "contradicts" not in on_screen(estimator)
    control(estimator, "Source").value = "east"
    assert "One-stage update: The record contradicts the prior" in on_screen(estimator)
    control(estimator, "Source").value = "book"
    assert "no record for a one-stage update" in sentence(estimator)
    control(estimator, "Show one-stage update").value = False
    assert "one_stage" not in estimator.result.table_names
    control(estimator, "Show one-stage update").value = True
    assert estimator.one_stage_prior == {"median": 0.15, "error_factor": 2}


def test_a_distribution_from_code_serves_as_the_prior_and_is_saved(tmp_path):
    earlier = bathtub.fit_rate(1, 2, prior={"median": 1, "error_factor": 3}).posterior
    estimator = bathtub.TwoStageBayesEstimator(TABLE, one_stage_prior=earlier)
    assert "Prior rate" not in on_screen(estimator)
    assert_kept(estimator, tmp_path)


def test_the_tables_of_the_distribution_follow_the_chosen_source():
    estimator = bathtub.TwoStageBayesEstimator(TABLE)
    control(estimator, "Source").value = "<i>far"
    fit = estimator.result
    sheets = pd.read_excel(download(estimator, "Workbook"), None, engine="openpyxl")
    for name, expected in (("distribution", fit.percentiles("<i>far")), ("densities", fit.densities("<i>far"))):
        control(estimator, "Table").value = name
        pd.testing.assert_frame_equal(downloaded(estimator), expected.assign(source="<i>far"))
        assert sheets[name]["Rate"].tolist() == pytest.approx(expected["rate"].tolist())
    assert "<i>" not in page(estimator)
    tables = Page(estimator.to_html()).section("Tables")
    assert "For <i>far. The chance that the rate" in tables
    assert f"{fit.posterior('<i>far').ppf(0.99):.4g}" in tables
    pd.testing.assert_frame_equal(estimator.to_dataframe("distribution"), fit.percentiles())


def test_headings_bounds_and_the_prior_on_the_error_factor(tmp_path):
    estimator = bathtub.TwoStageBayesEstimator(TABLE)
    assert "Project" not in on_screen(estimator)
    control(estimator, "Headings and bounds").value = True
    for label, text in (("Project", "<b>LNG"), ("Component", "PCV"), ("Failure mode", "leak"), ("Highest rate", "3")):
        control(estimator, label).value = text
    control(estimator, "Hyperprior").label = "On the error factor"
    field(estimator, "Error factor, 95%").value = "6"
    assert (estimator.family, estimator.hyperprior) == ("lognormal", {"error_factor": {"p05": 2, "p95": 6}})
    assert estimator.result.population.cdf(3) == 1
    report = Page(estimator.to_html())
    assert report.texts("h1")[0].endswith("<b>LNG, PCV, leak")
    assert "has 2 and 6 as its 5% and 95% points" in report.section("Method")
    assert "cut off above 3" in report.section("Method")
    assert_kept(estimator, tmp_path)

    control(estimator, "Lowest rate").value = "4"
    assert "upper bound of the rate must be a number above its lower" in on_screen(estimator)
    for label in ("Lowest rate", "Highest rate", "Project", "Component", "Failure mode"):
        control(estimator, label).value = ""
    control(estimator, "Population").label = "Gamma"
    assert repr(estimator) == "TwoStageBayesEstimator()"


@BOTH
def test_the_weights_are_aimed_at_a_source_or_at_a_described_plant(kind, tmp_path):
    assert "Similar to" not in on_screen(kind())
    estimator = kind(TABLE)
    control(estimator, "Similar to").value = "south"
    next(
        part for part in in_view(estimator) if getattr(part, "description", "") == "age" and part.value is True
    ).value = False
    control(estimator, "Strength").value = 2
    assert sentence(estimator).startswith("The rate of south")
    assert (estimator.similar_to, estimator.similar_in) == ("south", ("climate",))
    assert marks(estimator, "Weights by similarity")[0].x[:3] == pytest.approx([np.exp(-2)] * 3)
    report = Page(estimator.to_html())
    assert "exp(−2 d)" in report.section("Method")
    assert all(words in report.section("Settings") for words in ("Similar to", "Strength", "climate"))
    assert_kept(estimator, tmp_path)

    control(estimator, "Similar to").label = "A described plant"
    assert "bt-error" not in page(estimator)
    text_field(estimator, "The new plant: age").value = "10"
    text_field(estimator, "The new plant: climate").value = "inland"
    assert estimator.similar_to == {"climate": "inland", "age": 10}
    assert "The rate of the plant described" in sentence(estimator)
    assert_kept(estimator, tmp_path)
    User(estimator).upload(b"source,failures,exposure\na,1,9\nb,9,4\n")
    assert repr(estimator) == f"{kind.__name__}(similarity_strength=2.0)"


@BOTH
def test_the_weights_follow_an_edit_of_their_source(kind):
    estimator = kind(TABLE, similar_to="ours")
    control(estimator, "Name").value = "home"
    text_field(estimator, "This source: climate").value = "inland"
    control(estimator, "Save row").click()
    assert estimator.similar_to == "home"
    assert estimator.data.attributes.loc["home"].tolist() == ["inland", 5]
    before = estimator.to_dataframe("similarity")["weight"][1]
    text_field(estimator, "This source: age").value = "30"
    control(estimator, "Save row").click()
    assert estimator.to_dataframe("similarity")["weight"][1] < before
    control(estimator, "Remove").click()
    assert estimator.similar_to is None
    assert "bt-error" not in page(estimator)


def test_data_that_differ_only_in_an_attribute_are_fitted_again():
    estimator = bathtub.TwoStageBayesEstimator(TABLE, similar_to="ours")
    before = estimator.result.population.mean()
    estimator.data = TABLE.replace(b"coastal,5", b"inland,5")
    assert estimator.result.population.mean() < before


def test_the_editor_takes_a_mean_and_a_rate(tmp_path):
    estimator = bathtub.TwoStageBayesEstimator(TABLE)
    control(estimator, "Source").value = "book"
    assert (control(estimator, "Mean").value, control(estimator, "Median").value) == ("0.8", "")
    control(estimator, "Median").value = "0.5"
    control(estimator, "Save row").click()
    assert "Mean: the row has both a median and a mean" in on_screen(estimator)
    control(estimator, "Source").label = "New source"
    for label, text in (("Name", "rumour"), ("Rate alone", "0.4")):
        control(estimator, label).value = text
    control(estimator, "Save row").click()
    assert "only a rate for 'rumour'" in on_screen(estimator)
    control(estimator, "Use this source").value = False
    assert sentence(estimator).startswith("rumour has a rate but no counts")
    assert_kept(estimator, tmp_path)
    workbook = io.BytesIO(download(estimator, "Workbook").read())
    assert bathtub.read_rates(workbook, sheet="data") == estimator.data


def test_an_upload_of_rates_alone_leads_to_method_two(tmp_path):
    estimator = bathtub.EmpiricalBayesEstimator()
    User(estimator).upload(b"Plant,Failure rate (per year)\na,0.2\nb,0.5\nc,0.9\n")
    assert "Set “Method” to “2: observed rates”" in on_screen(estimator)
    control(estimator, "Method").value = "observed_rates"
    assert sentence(estimator).startswith("The rate of a is given as 0.2 per year, with no counts")
    assert "has no interval" in Page(estimator.to_html()).section("Method")
    assert_kept(estimator, tmp_path)
