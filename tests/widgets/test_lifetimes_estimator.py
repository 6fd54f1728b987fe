"""The everyday estimator: its tabs, and the settings and selections that belong to each."""

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub import Lifetimes, LifetimesEstimator
from bathtub.text import percent, quantity
from widget_support import (
    calculator_answers,
    chart_views,
    control,
    download,
    downloaded,
    field,
    in_view,
    page,
    parts,
    run_code,
    sentence,
    turn_to,
    words_in_view,
)

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")

PUMPS = bathtub.samples.simulated_pumps()
TIMES = [110, 160, 220, 260, 330, 300, 420, 510, 640, 700]
PLAIN = Lifetimes(TIMES)
PRIOR = {"shape_median": 3, "shape_error_factor": 1.5}


def tab_titles(estimator):
    """Those before the two decisions, which are always offered."""
    (tabs,) = parts(estimator, ipywidgets.Tab)
    assert tabs.titles[-2:] == ("Forecast", "Replace")
    return tabs.titles[:-2]


def labels_in_view(estimator):
    return {getattr(part, "description", None) for part in in_view(estimator)}


def on_tab(title, data=PUMPS, family="weibull", **settings):
    estimator = LifetimesEstimator(data, family=family, **settings)
    turn_to(estimator, title)
    return estimator


def assert_shows(estimator, expected):
    assert sentence(estimator) == expected.describe()
    assert "bt-error" not in page(estimator)
    shown = downloaded(estimator).select_dtypes("number")
    np.testing.assert_allclose(shown, expected.to_dataframe().select_dtypes("number"))


class TestTabs:
    @pytest.mark.parametrize(
        ("labels", "further"),
        [
            ({}, ()),
            ({"group": ["a"] * 10, "mode": ["wear"] * 10}, ()),
            ({"group": ["a", "b"] * 5}, ("Groups",)),
            ({"mode": ["wear", "seal"] * 5}, ("Modes",)),
            ({"mode": ["wear", ""] * 5}, ("Modes",)),
            ({"group": ["a", "b"] * 5, "mode": ["wear"] * 5 + ["seal"] * 5}, ("Groups", "Modes")),
        ],
        ids=["neither", "one of each", "groups", "modes", "unknown mode", "both"],
    )
    def test_only_those_that_the_data_allow_are_offered(self, labels, further):
        estimator = LifetimesEstimator(Lifetimes(TIMES, **labels), family="weibull")
        assert tab_titles(estimator) == ("Life", "Families", *further)
        for title in tab_titles(estimator):
            turn_to(estimator, title)
            assert "bt-error" not in page(estimator)

    @pytest.mark.parametrize("title", ["Groups", "Modes"])
    def test_one_that_new_data_do_not_allow_gives_way_to_the_first(self, title):
        estimator = on_tab(title)
        estimator.data = PLAIN
        assert tab_titles(estimator) == ("Life", "Families")
        assert_shows(estimator, bathtub.fit_lifetimes(PLAIN, "weibull"))

    def test_each_shows_its_own_controls(self):
        own = {
            "Life": {"Method", "Weibull shape", "Age"},
            "Families": set(),
            "Groups": {"Compare with"},
            "Modes": {"Seal", "Bearing", "Age"},
        }
        every = set().union(*own.values())
        estimator = on_tab("Life")
        for title, labels in own.items():
            turn_to(estimator, title)
            assert labels_in_view(estimator) & every == labels

    def test_the_families_are_ranked_beside_a_chosen_one_which_stays_the_result(self):
        estimator = on_tab("Families", family="lognormal")
        assert "not the one chosen" in sentence(estimator)
        assert sentence(estimator).endswith(bathtub.fit_lifetimes(PUMPS).describe())
        assert estimator.result.family == "lognormal"

    def test_the_paper_changes_the_plot_and_not_the_fit(self):
        estimator = on_tab("Life")
        fit = estimator.result
        control(estimator, "Paper").value = "lognormal"
        assert chart_views(estimator)[0].chart.title.startswith("Lognormal")
        assert estimator.result is fit


class TestModes:
    def test_a_switch_takes_its_mode_away_and_brings_it_back(self):
        estimator = on_tab("Modes")
        expected = bathtub.fit_failure_modes(PUMPS)
        control(estimator, "Seal").value = False
        assert_shows(estimator, expected.without("Seal"))
        control(estimator, "Seal").value = True
        assert_shows(estimator, expected)

    def test_the_last_mode_stays_on(self):
        estimator = on_tab("Modes")
        control(estimator, "Seal").value = False
        control(estimator, "Bearing").value = False
        assert "at least one must stay on" in words_in_view(estimator)
        assert control(estimator, "Bearing").value
        assert "without “Seal”." in sentence(estimator)

    def test_other_modes_start_switched_on(self):
        estimator = on_tab("Modes")
        control(estimator, "Seal").value = False
        estimator.data = Lifetimes(TIMES, mode=["wear", "surge"] * 5)
        turn_to(estimator, "Modes")
        assert "Seal" not in labels_in_view(estimator)
        assert_shows(estimator, bathtub.fit_failure_modes(estimator.data))


class TestGroups:
    def test_the_reference_turns_the_ratio_round(self):
        first, second = PUMPS.groups
        estimator = on_tab("Groups")
        assert control(estimator, "Compare with").value == first
        ratio = downloaded(estimator)["ratio"][1]
        control(estimator, "Compare with").value = second
        assert downloaded(estimator)["ratio"].tolist() == pytest.approx([1 / ratio, 1])
        assert_shows(estimator, bathtub.compare_groups(PUMPS, "weibull", reference=second))

    def test_a_reference_that_new_data_lack_gives_way_to_their_first_group(self):
        estimator = on_tab("Groups")
        control(estimator, "Compare with").value = PUMPS.groups[1]
        estimator.data = Lifetimes(TIMES, group=["a", "b"] * 5)
        turn_to(estimator, "Groups")
        assert_shows(estimator, bathtub.compare_groups(estimator.data, "weibull"))


@pytest.mark.parametrize("title", ["Life", "Modes"])
def test_the_calculator_answers_for_what_the_tab_shows(title):
    estimator = on_tab(title, confidence_level=0.8)
    result = estimator.result
    fit = result
    if title == "Modes":
        control(estimator, "Seal").value = False
        fit = bathtub.fit_failure_modes(PUMPS, without="Seal", confidence_level=0.8)
    for label, text in (("Age", "2000"), ("Mission length", "500"), ("Percent failed", "5")):
        control(estimator, label).value = text
    reliability, mission, life = calculator_answers(page(estimator))
    start, end = fit.distribution.sf([2000, 2500])
    assert reliability[1] == percent(start)
    assert reliability[2] == " to ".join(map(percent, fit.curve([2000]).loc[0, ["lower", "upper"]]))
    assert mission[1] == percent(end / start)
    assert life[1] == quantity(fit.distribution.ppf(0.05), PUMPS.unit)
    assert estimator.result is result


class TestContradictorySettings:
    @pytest.mark.parametrize(
        ("first", "last", "remains"),
        [
            ({"family": "lognormal"}, {"shape": 2}, {"family": "weibull"}),
            ({"family": "lognormal"}, {"priors": PRIOR}, {"family": "weibull"}),
            ({"method": "rank_regression"}, {"shape": 2}, {"family": "weibull"}),
            ({"priors": PRIOR}, {"shape": 2}, {"family": "weibull"}),
            ({"shape": 2}, {"priors": PRIOR}, {"family": "weibull"}),
            ({"shape": 2}, {"family": "lognormal"}, {}),
            ({"priors": PRIOR}, {"family": ("weibull", "gamma")}, {}),
            ({"shape": 2}, {"method": "rank_regression"}, {"family": "weibull"}),
            ({"family": "gamma"}, {"method": "rank_regression"}, {"family": "weibull"}),
            ({"family": "lognormal"}, {"method": "rank_regression"}, {"family": "lognormal"}),
            ({"method": "rank_regression"}, {"family": "gamma"}, {}),
            ({"method": "rank_regression", "family": "weibull"}, {"family": None}, {}),
        ],
        ids=lambda settings: "+".join(settings),
    )
    def test_the_one_set_last_prevails(self, first, last, remains):
        estimator = LifetimesEstimator(PLAIN, **first)
        ((name, value),) = last.items()
        setattr(estimator, name, value)
        expected = {"family": None, "method": "likelihood", "shape": None, "priors": None} | remains | last
        assert {name: getattr(estimator, name) for name in expected} == expected
        assert_shows(estimator, bathtub.fit_lifetimes(PLAIN, **expected))

    def test_two_that_are_given_together_get_a_message_about_the_form(self):
        estimator = LifetimesEstimator(PLAIN, family="lognormal", shape=2)
        assert "Set “Family” to “Weibull”" in page(estimator)
        control(estimator, "Family").value = "weibull"
        assert_shows(estimator, bathtub.fit_lifetimes(PLAIN, shape=2))


class TestTheShape:
    def test_its_sliders_come_with_what_is_known(self):
        sliders = {"estimated": set(), "given": {"Shape"}, "prior": {"Shape's median", "Error factor"}}
        every = set().union(*sliders.values())
        estimator = LifetimesEstimator(PLAIN)
        for knowledge in ("given", "prior", "given", "estimated"):
            control(estimator, "Weibull shape").value = knowledge
            assert "bt-error" not in page(estimator)
            assert labels_in_view(estimator) & every == sliders[knowledge]
        assert (estimator.shape, estimator.priors) == (None, None)

    def test_the_sliders_set_the_prior(self):
        estimator = LifetimesEstimator(PLAIN)
        control(estimator, "Weibull shape").value = "prior"
        control(estimator, "Shape's median").value = 3
        control(estimator, "Error factor").value = 1.5
        assert estimator.priors == PRIOR
        assert_shows(estimator, bathtub.fit_lifetimes(PLAIN, priors=PRIOR))

    def test_a_spread_given_in_code_is_shown_and_kept_as_an_error_factor(self):
        estimator = LifetimesEstimator(PLAIN, priors={"shape_log_sd": 0.25})
        factor = np.exp(1.645 * 0.25)
        assert float(field(estimator, "Error factor").value) == pytest.approx(factor, rel=1e-3)
        control(estimator, "Shape's median").value = 3
        assert estimator.priors == pytest.approx({"shape_median": 3, "shape_error_factor": factor}, rel=1e-3)

    def test_a_given_one_serves_where_no_unit_failed(self):
        estimator = LifetimesEstimator(Lifetimes([500] * 8, [0] * 8))
        assert "bt-error" in page(estimator)
        control(estimator, "Weibull shape").value = "given"
        assert "none of the 8 units failed" in sentence(estimator)
        assert "bt-error" not in page(estimator)


# For each tab: the settings, what is selected there, and the function whose result it shows.
TABS = {
    "Life": ({"priors": PRIOR}, {"Age": "1500", "Paper": "lognormal"}, "fit_lifetimes"),
    "Families": ({"shape": 2}, {"Paper": "normal"}, "fit_lifetimes"),
    "Groups": ({"family": "lognormal"}, {"Compare with": PUMPS.groups[1]}, "compare_groups"),
    "Modes": ({"family": None}, {"Seal": False, "Percent failed": "1"}, "fit_failure_modes"),
}


@pytest.mark.parametrize("title", TABS)
class TestEveryTab:
    @pytest.fixture
    def estimator(self, title):
        settings, selections, _ = TABS[title]
        estimator = on_tab(title, confidence_level=0.8, **settings)
        for label, value in selections.items():
            control(estimator, label).value = value
        return estimator

    def test_its_code_repeats_what_it_shows(self, title, estimator):
        control(estimator, "Python code").value = True
        code = download(estimator, "Download code").read().decode()
        assert f"bathtub.{TABS[title][2]}(" in code
        again = run_code(estimator, code)
        assert sentence(estimator).endswith(again.describe())
        for table in again.table_names:
            pd.testing.assert_frame_equal(again.to_dataframe(table), estimator._shown.result.to_dataframe(table))

    def test_it_is_saved_with_its_selections(self, estimator, tmp_path):
        estimator.save(tmp_path / "pumps.json")
        opened = bathtub.load(tmp_path / "pumps.json")
        assert opened._form.selected == estimator._form.selected
        assert sentence(opened) == sentence(estimator)
        assert words_in_view(opened) == words_in_view(estimator)
        assert download(opened, "CSV").read() == download(estimator, "CSV").read()
