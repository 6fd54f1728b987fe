"""What a form does with what is typed, selected and uploaded."""

import ipywidgets
import numpy as np
import pytest
from scipy import stats

import bathtub
from panel_support import User
from widget_support import ESTIMATORS, as_text, control, field, in_view, page, parts, sentence, turn_to, words_in_view

CALVIN = bathtub.samples.calvin()
BOEING = bathtub.samples.boeing720()
PUMPS = b"hours\n" + b"\n".join(b"%d" % hours for hours in range(300, 9000, 290))


def on_screen(estimator):
    page(estimator)
    return words_in_view(estimator)


class TestTypedValues:
    @pytest.mark.parametrize(
        ("name", "label", "text", "setting", "value"),
        [
            ("OneShotEstimator", "Requirement", "0.999", "requirement", 0.999),
            ("OneShotEstimator", "Requirement", "0.91234", "requirement", 0.91234),
            ("OneShotEstimator", "Confidence level", "97.5%", "confidence_level", 0.975),
            ("OneShotEstimator", "Confidence level", "97.5", "confidence_level", 0.975),
            ("OneShotEstimator", "Confidence level", "0.975", "confidence_level", 0.975),
            ("SamplingPlanner", "Cost of a unit", "25000", "unit_cost", 25_000),
            ("SamplingPlanner", "Cost of a unit", "12.34", "unit_cost", 12.34),
            ("SamplingPlanner", "Cost of an inspection", "0", "inspection_cost", 0),
            ("GPHEstimator", "Rate λ", "0.012345", "rate", 0.012345),
            ("PhaseTypeEstimator", "Bins", "75", "bins", 75),
            ("PiecewiseWeibullEstimator", "Significance", "0.5%", "significance", 0.005),
        ],
    )
    def test_one_is_used_as_typed(self, name, label, text, setting, value):
        estimator = getattr(bathtub, name)()
        field(estimator, label).value = text
        assert estimator.result._call.settings[setting] == value
        assert "bt-error" not in page(estimator)

    @pytest.mark.parametrize(
        ("label", "text", "message"),
        [
            ("Requirement", "0,999", "Requirement: cannot read '0,999'"),
            ("Requirement", "", "Requirement: give one number"),
            ("Requirement", "nan", "Requirement: cannot read"),
            ("Confidence level", "100", "Confidence level must lie between 0% and 100%"),
        ],
    )
    def test_one_that_cannot_be_read_changes_nothing(self, label, text, message):
        estimator = bathtub.OneShotEstimator()
        field(estimator, label).value = text
        assert message in on_screen(estimator)
        assert repr(estimator) == "OneShotEstimator()"

    def test_one_that_the_fit_refuses_is_called_by_its_label(self):
        estimator = bathtub.SamplingPlanner(replications=20)
        field(estimator, "Target MSE").value = "-1"
        assert "Target MSE must be a finite number above zero" in on_screen(estimator)
        assert "target_error" not in on_screen(estimator)

    def test_a_whole_number_is_not_rounded_and_an_age_must_be_one_of_the_datas(self):
        estimator = bathtub.LifeCycleEstimator(phases=2)
        field(estimator, "Phases").value = "2.5"
        assert "Phases must be a whole number from 1 to 100" in on_screen(estimator)
        field(estimator, "Age").value = "7.5"
        assert "Age must be 1, 2, 3" in on_screen(estimator)
        assert estimator.phases == 2

    def test_the_browsers_snapping_of_the_handle_does_not_change_it(self):
        estimator = bathtub.FleetEstimator()
        control(estimator, "Prior").value = "fleet_level"
        field(estimator, "Mean").value = "-0.123"
        control(estimator, "Mean").value = -0.1
        assert estimator.priors == {"fleet_mean": -0.123}
        control(estimator, "Mean").value = -0.2 - 1e-16
        assert estimator.priors == {"fleet_mean": -0.2}
        assert field(estimator, "Mean").value == "-0.2"

    def test_a_reliability_near_one_is_not_written_as_one(self):
        builder = bathtub.SystemBuilder({"a": stats.expon(scale=1e4)}, mission_time=3)
        assert "its reliability is 0.9997," in sentence(builder)
        assert "<td>0.9997</td>" in page(builder)
        assert "99.97%" in sentence(bathtub.OneShotEstimator(requirement=0.9997))


class TestTheAnswer:
    @pytest.mark.parametrize("name", ESTIMATORS)
    def test_it_stands_above_the_charts(self, name):
        estimator = getattr(bathtub, name)()
        page(estimator)
        order = list(in_view(estimator))
        assert order.index(estimator._screen.answer) < order.index(estimator._screen.charts)
        assert sentence(estimator) in as_text(estimator._screen.answer.value)

    @pytest.mark.parametrize("kind", [bathtub.TwoStageBayesEstimator, bathtub.EmpiricalBayesEstimator])
    def test_it_is_about_the_plant_that_was_added(self, kind):
        estimator = kind(BOEING)
        control(estimator, "Source").label = "New source"
        for label, text in (("Name", "ours"), ("Failures", "1"), ("Exposure", "8")):
            control(estimator, label).value = text
        control(estimator, "Save row").click()
        posterior = estimator.result.posterior("ours")
        centre = posterior.median() if kind is bathtub.TwoStageBayesEstimator else posterior.mean()
        assert centre < 0.5
        assert sentence(estimator).startswith("The rate of ours")
        assert f"{centre:.3g} per kh" in sentence(estimator)
        assert "Boeing 720 (sample), edited" in page(estimator)

    def test_it_is_about_the_chosen_type_and_unit(self):
        estimator = bathtub.FleetEstimator()
        control(estimator, "Type").value = "B"
        curve = estimator.result.curve("B")
        most = curve.loc[curve["mean"].idxmax()]
        assert sentence(estimator).startswith("A typical unit of type B")
        assert f"about {most['mean']:.0f} a year (90% interval {most['lower']:.0f} to {most['upper']:.0f}" in sentence(
            estimator
        )
        control(estimator, "Unit").value = "B01"
        assert sentence(estimator).startswith("Unit B01")
        turn_to(estimator, "Spares")
        assert sentence(estimator).startswith("Unit B01: 1 unit")

    @pytest.mark.parametrize("table", ["summary", "report"])
    def test_only_one_pair_is_called_alpha_and_beta(self, table):
        estimator = bathtub.TwoStageBayesEstimator()
        control(estimator, "Table").value = table
        tables = "".join(part.value for part in parts(estimator, ipywidgets.HTML) if "<table" in part.value)
        assert "Matching gamma: shape" in page(estimator)
        assert tables.count("α") == tables.count("Population α")

    @pytest.mark.parametrize(
        ("name", "setting", "diagnostic"),
        [("FleetEstimator", "Knots", "Effective points"), ("TwoStageBayesEstimator", "Accuracy", "Integration error")],
    )
    def test_numerical_settings_and_diagnostics_are_one_click_away(self, name, setting, diagnostic):
        estimator = getattr(bathtub, name)()
        assert setting not in on_screen(estimator)
        assert diagnostic not in on_screen(estimator)
        control(estimator, "Numerical settings").value = True
        control(estimator, "Table").label = "Diagnostics"
        assert setting in on_screen(estimator)
        assert diagnostic in on_screen(estimator)


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
class TestNewData:
    @pytest.mark.parametrize(
        ("name", "settings", "kept"),
        [
            ("PiecewiseWeibullEstimator", {"change_points": [3000], "confidence_level": 0.8}, "confidence_level=0.8"),
            ("GPHEstimator", {"rate": 0.01, "tail": "none"}, "tail='none'"),
            ("PhaseTypeEstimator", {"bins": [0, 5000, 9950], "phases": 1}, "phases=1"),
        ],
    )
    def test_an_upload_resets_the_settings_of_the_earlier_data_and_says_so(self, name, settings, kept):
        estimator = getattr(bathtub, name)(CALVIN, **settings)
        User(estimator).upload(PUMPS, "pumps.csv")
        assert repr(estimator) == f"{name}({kept})"
        assert "Reset for the new data" in on_screen(estimator)
        assert "pumps.csv: 30 units" in on_screen(estimator)

    def test_naming_the_unit_resets_nothing(self):
        user = User(bathtub.GPHEstimator()).upload(PUMPS.replace(b"hours", b"time"))
        user.estimator.rate = 0.01
        user.click("Review or change").enter("Time unit", "h")
        assert user.data.unit == "h"
        assert user.estimator.rate == 0.01

    def test_data_from_code_reset_only_what_cannot_suit_them(self):
        estimator = bathtub.PiecewiseWeibullEstimator(CALVIN, change_points=[3000])
        estimator.data = CALVIN.time * 1.1
        assert estimator.change_points == (3000,)
        estimator.data = CALVIN.time / 100
        assert estimator.result.distribution.change_points == pytest.approx([75.4])
        smooth = bathtub.GPHEstimator(CALVIN, rate=0.01)
        smooth.data = CALVIN.time * 2
        assert smooth.rate == 0.01
        smooth.data = CALVIN.time / 1e4
        assert smooth.rate is None

    def test_a_setting_that_comes_with_the_data_stays(self):
        estimator = bathtub.GPHEstimator(CALVIN, rate=0.01)
        with estimator.hold_trait_notifications():
            estimator.data = CALVIN.time / 1e4
            estimator.rate = 0.5
        assert estimator.result.distribution.rate == 0.5

    def test_other_evidence_resets_the_bounds_but_an_edit_does_not(self):
        estimator = bathtub.TwoStageBayesEstimator(hyperprior="uniform", bounds={"alpha": (0, 30)}, component="pump")
        control(estimator, "Use this source").value = False
        assert estimator.bounds == {"alpha": (0, 30)}
        User(estimator).upload(b"source,failures,demands\na,1,90\nb,4,120\nc,0,50\n")
        assert repr(estimator) == "TwoStageBayesEstimator(hyperprior='uniform')"
        assert sentence(estimator).startswith("The rate of a ")


class TestEditors:
    def test_an_unsaved_edit_of_a_source_outlasts_other_changes(self):
        estimator = bathtub.EmpiricalBayesEstimator(BOEING)
        control(estimator, "Failures").value = "5"
        control(estimator, "Confidence level").value = 0.8
        control(estimator, "Source").value = "aircraft 2"
        assert float(control(estimator, "Failures").value) == BOEING.failures[1]
        assert "Not yet saved, and so not in the fit: aircraft 1" in on_screen(estimator)
        control(estimator, "Source").value = "aircraft 1"
        control(estimator, "Save row").click()
        assert estimator.data.failures[0] == 5
        assert "Not yet saved" not in on_screen(estimator)

    def test_renaming_a_part_keeps_its_place_its_life_and_its_paths(self):
        fit = bathtub.fit_gph(CALVIN)
        lives = {"a": fit, "b": stats.expon(scale=900), "c": stats.expon(scale=500)}
        builder = bathtub.SystemBuilder(lives, paths=[["a", "b"], "c"])
        before = builder.to_dataframe()
        for old, new in (("a", "pump"), ("c", "spare")):
            control(builder, "Parts").value = old
            control(builder, "Name").value = new
            control(builder, "Save part").click()
        assert list(builder.parts) == ["pump", "b", "spare"]
        assert builder.parts["pump"] is fit
        assert builder.paths == (("pump", "b"), ("spare",))
        np.testing.assert_allclose(builder.to_dataframe().estimate, before.estimate)

    def test_an_unsaved_edit_of_a_part_waits_while_another_is_chosen(self):
        builder = bathtub.SystemBuilder({"a": stats.expon(scale=900), "b": stats.weibull_min(3, scale=500)})
        control(builder, "Name").value = "c"
        control(builder, "Scale").value = "70"
        control(builder, "Parts").value = "a"
        control(builder, "Life").value = "Gamma"
        control(builder, "Scale").value = "40"
        control(builder, "Parts").value = "b"
        assert control(builder, "Scale").value == "500"
        assert "Not yet saved, and so not in the system: the new part and a." in on_screen(builder)
        control(builder, "Parts").value = "a"
        control(builder, "Save part").click()
        assert (builder.parts["a"].family, builder.parts["a"].parameters) == ("gamma", {"shape": 2, "scale": 40})
        control(builder, "Parts").index = 0
        control(builder, "Save part").click()
        assert (builder.parts["c"].family, builder.parts["c"].parameters) == ("weibull", {"shape": 2, "scale": 70})
        assert "Not yet saved" not in on_screen(builder)

    def test_an_unsaved_edit_ends_when_it_is_undone_or_its_part_is_replaced(self):
        builder = bathtub.SystemBuilder({"a": stats.expon(scale=900), "b": stats.expon()})
        control(builder, "Parts").value = "a"
        control(builder, "Mean").value = "5"
        control(builder, "Mean").value = "900"
        assert "Not yet saved" not in on_screen(builder)
        control(builder, "Mean").value = "5"
        control(builder, "Parts").value = "b"
        builder.add_part("a", stats.expon(scale=30))
        assert "Not yet saved" not in on_screen(builder)
        control(builder, "Parts").value = "a"
        assert control(builder, "Mean").value == "30"

    def test_a_name_in_use_replaces_no_part(self):
        builder = bathtub.SystemBuilder({"Motor": stats.expon(scale=900)})
        before = builder.parts
        control(builder, "Name").value = "Motor"
        control(builder, "Save part").click()
        assert "There is already a part 'Motor'" in on_screen(builder)
        assert builder.parts == before

    def test_a_made_up_part_gives_its_name_to_the_users_own(self):
        builder = bathtub.SystemBuilder(paths=[["Motor", "Bearing"], ["Controller"]])
        control(builder, "Name").value = "Motor"
        control(builder, "Save part").click()
        own = builder.parts["Motor"]
        assert own.parameters == {"shape": 2, "scale": 1000}
        assert "3 parts, 2 made up" in on_screen(builder)
        control(builder, "Parts").value = "Motor"
        control(builder, "Name").value = "Bearing"
        control(builder, "Save part").click()
        assert builder.result.names == ("Bearing", "Controller")
        assert builder.parts["Bearing"] is own
        assert builder.paths == (("Bearing",), ("Controller",))

    def test_made_up_parts_are_called_so_until_they_are_removed(self):
        builder = bathtub.SystemBuilder()
        control(builder, "Save part").click()
        assert "4 parts, 3 made up" in on_screen(builder)
        control(builder, "Remove made-up parts").click()
        assert builder.result.names == ("Part 4",)
        assert "made up" not in on_screen(builder)
