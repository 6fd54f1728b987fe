import ipywidgets
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub import Lifetimes, PhaseTypeEstimator, SystemBuilder
from bathtub.distributions.families import FAMILIES
from life_cases import LIVES, PARAMETRIC
from widget_support import control, in_view, marks, page, run_code

CALVIN = bathtub.samples.calvin()


def test_the_three_fits_lie_over_the_histogram():
    estimator = PhaseTypeEstimator(CALVIN)
    control(estimator, "Phases").value = 8
    control(estimator, "Bins").value = 7
    bars, *curves = marks(estimator, "Density")
    assert bars.y[1::3] == pytest.approx(np.histogram(CALVIN.time, 7, (0, 9950), density=True)[0])
    for curve, settings in zip(curves, ({}, {"bins": 7}, {"method": "moments"}), strict=True):
        assert curve.y == pytest.approx(bathtub.fit_phase_type(CALVIN, 8, **settings).distribution.pdf(curve.x))
    assert [curve.line_style for curve in curves] == ["dashed", "solid", "dashed"]
    assert estimator.result.log_likelihood == bathtub.fit_phase_type(CALVIN, 8, 7).log_likelihood
    control(estimator, "Report the exact-data fit").value = True
    assert estimator.result.log_likelihood == bathtub.fit_phase_type(CALVIN, 8).log_likelihood
    assert "Recommended: 2 phases" in page(estimator)
    assert page(estimator).count("bt-onward") == 8


@pytest.mark.filterwarnings("ignore::bathtub.FitWarning")
@pytest.mark.parametrize(
    ("data", "settings"),
    [
        ([7] * 5, {}),
        ([0, 0, 1, 2, 5], {"bins": [0, 1, 3, 6]}),
        (Lifetimes.from_intervals([None, 10, 20, 30], [10, 20, 30, None], [3, 8, 6, 4]), {"method": "moments"}),
        (stats.weibull_min(2), {"phases": 3, "structure": "general"}),
        (bathtub.samples.nelson_group6(), {"phases": 2, "method": "em"}),
    ],
)
def test_awkward_data_are_drawn_and_written_as_code(data, settings):
    estimator = PhaseTypeEstimator(data, **settings)
    assert "bt-error" not in page(estimator)
    pd.testing.assert_frame_equal(run_code(estimator).to_dataframe(), estimator.to_dataframe())


def test_parts_are_added_changed_and_removed_in_the_form():
    builder = SystemBuilder({"a": stats.expon(scale=100)})
    control(builder, "Life").value = "Exponential"
    control(builder, "Mean").value = "300"
    control(builder, "Save part").click()
    assert builder.result.distribution.mean() == pytest.approx(75)
    control(builder, "Parts").value = "a"
    assert control(builder, "Mean").value == "100"
    control(builder, "Mean").value = "-1"
    control(builder, "Save part").click()
    assert "Mean must be a finite number above zero" in page(builder)
    control(builder, "Remove").click()
    assert builder.result.names == ("Part 2",)


def parameter_fields(builder):
    fields = [part for part in in_view(builder) if isinstance(part, ipywidgets.Text)]
    labels = [field.description for field in fields]
    return {field.description: field for field in fields[labels.index("Name") + 1 :] if field.description}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_shown_and_typed_in_its_own_fields(family):
    life = PARAMETRIC[family]
    builder = SystemBuilder({"given": life})
    control(builder, "Life").value = FAMILIES[family].title
    control(builder, "Save part").click()  # the values with which the fields start make a part
    assert builder.parts["Part 2"].family == family
    control(builder, "Parts").value = "given"
    assert len(parameter_fields(builder)) == len(life.parameters)
    control(builder, "Parts").index = 0  # a new part, with what the fields now hold
    control(builder, "Save part").click()
    assert builder.parts["Part 3"].parameters == pytest.approx(life.parameters, rel=1e-12)
    assert "bt-error" not in page(builder)


def test_a_part_stays_as_it_was_given_until_it_is_edited():
    given = stats.lognorm(1 / 3, scale=1e6)
    shifted = stats.weibull_min(2, 5, 100)
    builder = SystemBuilder({"a": given, "b": shifted})
    control(builder, "Parts").value = "b"
    assert not parameter_fields(builder)
    control(builder, "Save part").click()
    control(builder, "Parts").value = "a"
    assert list(parameter_fields(builder)) == ["Median", "σ of log"]
    assert control(builder, "Median").value == "1000000"
    control(builder, "Save part").click()
    assert builder.parts == {"a": given, "b": shifted}
    control(builder, "Median").value = "0"
    control(builder, "Save part").click()
    assert "Median must be a finite number above zero" in page(builder)
    control(builder, "Median").value = "0.5"
    control(builder, "Save part").click()
    assert builder.parts["a"].parameters == {"mu": np.log(0.5), "sigma": 1 / 3}


def test_a_part_is_described_by_its_family_and_parameters():
    builder = SystemBuilder({"a": LIVES["defective_weibull"], "b": LIVES["competing"]})
    for text in (page(builder), builder.result.to_html()):
        assert "Defective Weibull (shape 1.5, scale 100, share that can fail 0.3)" in text
        assert "Tabulated life (4 points, median " in text
        assert "and Lognormal (median 90, σ of log 0.5)" in text


def test_a_life_that_levels_off_opens_in_the_other_estimators():
    life = LIVES["defective_weibull"]
    assert "bt-error" not in page(bathtub.GPHEstimator(life))
    assert "70% of the units never fail" in page(PhaseTypeEstimator(life))


def test_parts_are_added_and_removed_by_name():
    builder = SystemBuilder({"a": stats.expon(scale=100)})
    builder.add_part("b", stats.expon(scale=300))
    builder.remove_part("a")
    assert builder.result.distribution.mean() == pytest.approx(300)
    with pytest.raises(bathtub.DataError, match="no part 'a'"):
        builder.remove_part("a")


def test_a_part_follows_its_estimator_through_nested_systems():
    builder, pump = SystemBuilder({}), bathtub.GPHEstimator(CALVIN, rate=0.01)
    control(builder, "Life").index = len(FAMILIES)
    control(builder, "Save part").click()
    outer = SystemBuilder([builder, builder], structure="standby")
    pump.rate = 0.002
    assert outer.result.distribution.mean() == pytest.approx(2 * pump.result.distribution.mean())
    pd.testing.assert_frame_equal(run_code(outer).to_dataframe(), outer.to_dataframe())
    pump.rate = -1
    with pytest.raises(bathtub.FitError, match="'Part 1' has no fit"):
        outer.to_dataframe()
    with pytest.raises(bathtub.DataError, match="part of itself"):
        builder.add_part("loop", outer)


def test_typed_paths_and_names_that_are_markup():
    names = ["<b>x</b>", 'y, "z"', "펌프"]
    builder = SystemBuilder(dict.fromkeys(names, stats.expon()))
    control(builder, "Structure").value = "paths"
    control(builder, "Path sets").value = '<b>x</b>, "y, ""z"""\n<b>x</b>,펌프\n'
    assert builder.result.distribution.mean() == pytest.approx(2 / 3)
    system = marks(builder, "Reliability")[-2]
    assert system.y == pytest.approx(2 * np.exp(-2 * system.x) - np.exp(-3 * system.x))
    assert "<b>x" not in page(builder)
    assert run_code(builder).names == tuple(names)
