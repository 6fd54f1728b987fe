"""Demonstration plans, against textbook values, scipy, exact arithmetic and simulated tests."""

import math
import pickle
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import bathtub
from bathtub import DataError, FitWarning, plan_demonstration
from bathtub.context import muted
from bathtub.reports.code import result_script
from bathtub.reports.contents import form_text
from bathtub.reports.methods import method_of
from report_support import MARKUP, Page


def quiet_plan(*arguments, **keywords):
    with muted():
        return plan_demonstration(*arguments, **keywords)


def series_of(plan, chart, label):
    return next(series for series in plan._chart(chart).series if series.label.startswith(label))


class TestValues:
    @pytest.mark.parametrize(
        ("arguments", "units"),
        [
            ({"reliability": 0.9}, 22),
            ({"reliability": 0.9, "test_length": 1.5, "shape": 2}, 10),
            ({"reliability": 0.9, "test_length": 1.5, "shape": 3}, 7),
            ({"reliability": 0.9, "test_length": 1500, "life": 1000, "shape": 3}, 7),
            ({"reliability": 0.999, "confidence_level": 0.95}, 2995),
        ],
    )
    def test_textbook_sample_sizes(self, arguments, units):
        assert plan_demonstration(**arguments).units == units

    def test_an_mtbf_test_solves_for_each_quantity(self):
        mtbf = plan_demonstration(total_time=19_520, failures=7).mtbf
        assert mtbf == pytest.approx(1658.32, abs=0.005)
        assert mtbf == pytest.approx(2 * 19_520 / stats.chi2.ppf(0.9, 16), rel=1e-12)
        assert plan_demonstration(mtbf=mtbf, failures=7).total_time == pytest.approx(19_520, rel=1e-12)
        plan = plan_demonstration(mtbf=mtbf, units=8, test_length=2440, failures=7, confidence_level=None)
        assert plan.confidence_level == pytest.approx(0.9, rel=1e-12)

    def test_units_share_out_an_mtbf_test(self):
        assert plan_demonstration(mtbf=1000, units=4).test_length == pytest.approx(250 * math.log(10))
        assert plan_demonstration(mtbf=1000, test_length=500).units == 5
        assert plan_demonstration(total_time=2.1, test_length=0.3).units == 7  # in binary the quotient is above 7

    def test_the_reliability_is_clopper_and_pearsons_bound(self):
        bound = stats.binomtest(47, 50, alternative="greater").proportion_ci(0.95).low
        assert plan_demonstration(None, 0.95, 3, units=50).reliability == pytest.approx(bound, rel=1e-9)

    def test_the_length_with_no_failure_has_a_closed_form(self):
        plan = plan_demonstration(0.9, units=10, shape=2, life=1000)
        assert plan.test_length == pytest.approx(1000 * math.sqrt(math.log(0.1) / (10 * math.log(0.9))))

    @pytest.mark.parametrize("reliability", ["0.1", "0.3", "0.5", "0.7", "0.9", "0.99"])
    @pytest.mark.parametrize(("units", "failures"), [(1, 0), (2, 0), (3, 1), (6, 2)])
    def test_a_test_that_gives_exactly_the_confidence_is_enough(self, reliability, units, failures):
        works = Fraction(reliability)
        risk = sum(math.comb(units, k) * (1 - works) ** k * works ** (units - k) for k in range(failures + 1))
        confidence = float(1 - risk)
        assert quiet_plan(float(works), confidence, failures).units == units
        assert quiet_plan(float(works), confidence + 1e-10, failures).units == units + 1

    @pytest.mark.parametrize("failures", [0, 3])
    def test_one_failure_in_a_billion_is_right_to_the_unit(self, failures):
        def risk(units):
            fails = mpmath.mpf("1e-9")
            return sum(mpmath.binomial(units, k) * fails**k * (1 - fails) ** (units - k) for k in range(failures + 1))

        units = plan_demonstration(1 - 1e-9, failures=failures).units
        with mpmath.workdps(40):
            assert risk(units) <= mpmath.mpf("0.1") < risk(units - 1)

    def test_simulated_weibull_tests_pass_as_often_as_is_said(self):
        plan = quiet_plan(0.9, failures=2, units=15, shape=2.5, life=400)
        generator = np.random.default_rng(0)
        for reliability, expected in ((0.9, 0.1), (plan.design_reliability, 0.9)):
            scale = 400 / (-math.log(reliability)) ** (1 / 2.5)
            lives = scale * generator.weibull(2.5, (40_000, 15))
            passes = (lives < plan.test_length).sum(axis=1) <= 2
            assert passes.mean() == pytest.approx(expected, abs=0.005)

    def test_simulated_mtbf_tests_pass_as_often_as_is_said(self):
        plan = plan_demonstration(mtbf=500, failures=3, confidence_level=0.8, producer_risk=0.05)
        generator = np.random.default_rng(0)
        for mtbf, expected in ((500, 0.2), (plan.design_mtbf, 0.95)):
            fourth_failures = generator.exponential(mtbf, (40_000, 4)).sum(axis=1)
            assert (fourth_failures > plan.total_time).mean() == pytest.approx(expected, abs=0.006)
            assert plan.chance_of_passing(mtbf) == pytest.approx(expected)


@settings(max_examples=60, deadline=None)
@given(
    reliability=st.floats(0.5, 0.999999),
    confidence=st.floats(0.5, 0.999),
    failures=st.integers(0, 30),
    shape=st.floats(0.5, 3),
    length=st.floats(0.3, 1.5),
)
def test_the_units_are_the_fewest_and_every_other_solution_agrees(reliability, confidence, failures, shape, length):
    common = {"failures": failures, "shape": shape}
    units = quiet_plan(reliability, confidence, test_length=length, **common).units
    fails = 1 - reliability ** (length**shape)
    assert stats.binom.cdf(failures, units, fails) <= (1 - confidence) * (1 + 1e-6)
    assert stats.binom.cdf(failures, units - 1, fails) > (1 - confidence) * (1 - 1e-6)

    shown = quiet_plan(None, confidence, units=units, test_length=length, **common).reliability
    assert shown >= reliability - 1e-12
    assert quiet_plan(shown, confidence, test_length=length, **common).units == units
    assert quiet_plan(reliability, confidence, units=units, **common).test_length <= length * (1 + 1e-12)
    assert (
        quiet_plan(reliability, None, units=units, test_length=length, **common).confidence_level >= confidence - 1e-12
    )


class TestTablesAndCharts:
    def test_allowing_failures_takes_more_units_and_asks_less_of_the_design(self):
        plan = plan_demonstration(0.9)
        table = plan.to_dataframe("failures")
        assert table["units"][:4].tolist() == [22, 38, 52, 65]
        assert_allclose(stats.binom.cdf(table["failures"], table["units"], 1 - table["design_reliability"]), 0.9)
        assert_allclose(stats.binom.cdf(table["failures"], table["units"], 0.1), table["consumer_risk"])
        assert_allclose(series_of(plan, "failures", "Other").y, table["units"])

    def test_no_row_allows_every_unit_to_fail(self):
        assert plan_demonstration(units=3).to_dataframe("failures")["failures"].tolist() == [0, 1, 2]

    def test_other_lengths_show_the_same_and_other_shapes_do_not(self):
        plan = quiet_plan(0.95, failures=1, shape=2, life=100, test_length=150)
        life = stats.weibull_min(2, scale=100 / math.sqrt(-math.log(0.95)))
        lengths = plan.to_dataframe("lengths")
        assert_allclose(stats.binom.cdf(1, lengths["units"], life.cdf(lengths["test_length"])), 0.1)
        shapes = plan.to_dataframe("shapes")
        ratio = 1.5 ** shapes["shape"]
        assert_allclose(stats.binom.sf(1, plan.units, 1 - 0.95**ratio), shapes["confidence_level"])
        assert_allclose(stats.binom.sf(1, plan.units, 1 - shapes["reliability"] ** ratio), 0.9)
        curve = series_of(plan, "shapes", "After")
        assert_allclose(curve.y, stats.binom.sf(1, plan.units, 1 - 0.95 ** (1.5**curve.x)))

    def test_the_curve_is_the_chance_of_passing(self):
        plan = plan_demonstration(0.9)
        curve = series_of(plan, "passing", "This plan")
        assert_allclose(curve.y, curve.x**22)
        assert_allclose(series_of(plan, "passing", "Allowing 2 failures in 52").y, stats.binom.cdf(2, 52, 1 - curve.x))
        assert_allclose(plan.chance_of_passing([0, 0.95, 1]), [0, 0.95**22, 1])
        curve = series_of(plan_demonstration(total_time=900, failures=2), "passing", "This plan")
        assert_allclose(curve.y, stats.poisson.cdf(2, 900 / curve.x))

    def test_near_one_the_curve_is_against_the_chance_of_failure(self):
        plan = plan_demonstration(0.999999999)
        curve = series_of(plan, "passing", "This plan")
        assert plan._chart("passing").x.label == "True chance of failure"
        assert_allclose(curve.y, np.exp(-plan.units * curve.x), rtol=1e-7)

    @pytest.mark.parametrize(
        "arguments",
        [
            {"units": 1},
            {"reliability": 0.01},
            {"units": 10**8, "shape": 1, "test_length": 1},
            {"reliability": 0.9, "units": 5000, "confidence_level": None, "shape": 8, "test_length": 3},
            {"reliability": 0.5, "units": 1, "shape": 0.1},
            {"mtbf": 1e9, "failures": 10**6, "units": 7},
            {"mtbf": 1, "total_time": 1e6, "confidence_level": None},
        ],
        ids=str,
    )
    def test_an_extreme_plan_has_finite_tables_and_stands_on_its_charts(self, arguments):
        plan = quiet_plan(**arguments)
        assert all(np.isfinite(plan.to_dataframe(name)).all(axis=None) for name in plan.table_names)
        for name in plan.chart_names:
            chart = plan._chart(name)
            marker = chart.series[-1]
            assert chart.x.low <= marker.x[0] <= chart.x.high
            assert chart.y.low <= marker.y[0] <= chart.y.high


class TestWords:
    @pytest.mark.parametrize(
        ("arguments", "words"),
        [
            ({"reliability": 0.9}, "Test 22 units. If none fails, that shows a reliability of at least 90% with 90%"),
            ({"reliability": 0.9}, "To pass 9 times in 10, a design needs a true reliability of about 99.52%."),
            ({"mtbf": 1, "producer_risk": 0.001}, "To pass 99.9% of the time"),
            ({"reliability": 0.9997}, "at least 99.97% with"),
            ({"reliability": 0.999999999}, "Test 2,302,585,092 units"),
            ({"reliability": 0.999999999}, "true reliability of about 99.9999999954%"),
            ({"units": 1, "confidence_level": 0.5}, "at least 50% with"),
            ({"units": 10}, "at least 79.43%"),
            ({"units": 20}, "at least 89.12%"),  # 89.125…, rounded down
            ({"reliability": 0.9, "units": 10, "shape": 2}, "for 1.479 times the required life"),  # 1.4783, rounded up
            ({"reliability": 0.9, "units": 1000, "confidence_level": None}, "over 99.9999% confidence"),
            ({"reliability": 0.9, "life": 500, "time_unit": "h"}, "22 units for 500 h each"),
            ({"total_time": 19_520, "failures": 7, "time_unit": "h"}, "an MTBF of at least 1658 h with 90%"),
            ({"mtbf": 1000, "units": 4}, "total time of 2303 (4 units for 575.7 each)"),
        ],
    )
    def test_the_sentence(self, arguments, words):
        assert words in plan_demonstration(**arguments).describe()

    @pytest.mark.parametrize("arguments", [{"reliability": 0.9997}, {"reliability": 1 - 1e-9}, {"units": 10**9}])
    def test_no_chance_near_one_prints_as_one(self, arguments):
        assert not re.search(r" 1(\.0*)?\s|100%", f"{plan_demonstration(**arguments)!r} ")

    @pytest.mark.parametrize(("length", "shape"), [(3, 1.5), (0.3, 2.5)])
    def test_a_plan_that_leans_on_the_shape_warns_of_the_side_that_hurts(self, length, shape):
        with pytest.warns(FitWarning, match=f"really {shape} and not 2") as caught:
            plan = plan_demonstration(0.9, shape=2, test_length=length)
        confidence = 1 - 0.9 ** (plan.units * length**shape)
        assert f"{100 * confidence:.3g}% confidence" in str(caught[0].message)

    def test_a_plan_near_the_life_only_notes_the_shape(self):
        plan = plan_demonstration(0.9, shape=2, test_length=1.5)
        assert not plan.warnings
        assert "85.6% confidence" in plan.notes[0]
        assert not plan_demonstration(0.9, shape=2, test_length=1).notes

    def test_a_risk_that_is_given_as_the_confidence_gets_a_warning(self):
        with pytest.warns(FitWarning, match="below 50%"):
            plan_demonstration(0.99, 0.1)

    @pytest.mark.parametrize(
        ("arguments", "present", "absent"),
        [
            ({"units": 9}, "binomial", "Weibull"),
            ({"reliability": 0.9, "units": 20, "shape": 2}, "the shape 2", "Poisson"),
            ({"mtbf": 5}, "chi-squared", "binomial"),
        ],
    )
    def test_the_method_and_the_code_are_those_of_the_test(self, arguments, present, absent):
        plan = pickle.loads(pickle.dumps(plan_demonstration(**arguments)))
        method = method_of(plan)
        words = " ".join([method.text, *method.assumptions])
        assert present in words
        assert absent not in words
        namespace = {}
        exec(result_script(plan), namespace)
        assert namespace["result"].describe() == plan.describe()

    def test_the_unit_of_time_stays_text(self):
        plan = plan_demonstration(mtbf=100, time_unit=MARKUP)
        page = Page(plan.to_html())
        assert "script" not in page.tags
        assert MARKUP in page.by_id("answer")
        namespace = {}
        exec(page.by_id("code"), namespace)
        assert namespace["result"].describe() == plan.describe()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "units and reliability are missing"),
        ({"reliability": 0.9, "shape": 2}, "units and test_length are missing"),
        ({"mtbf": 10, "confidence_level": None}, "total_time and confidence_level are missing"),
        ({"reliability": 0.9, "units": 22}, "nothing is left to find.*confidence_level=None"),
        ({"mtbf": 10, "units": 2, "test_length": 5}, "nothing is left to find"),
        ({"total_time": 10, "units": 2, "test_length": 5}, "only two of the three"),
        ({"reliability": 0.9, "mtbf": 10}, "Leave out reliability"),
        ({"mtbf": 10, "shape": 2}, "Leave out shape"),
        ({"reliability": 0.9, "test_length": 2}, "Give shape"),
        ({"reliability": 0.9, "test_length": 1500, "shape": 2, "time_unit": "h"}, "Give life"),
        ({"reliability": 1}, "No test can show a reliability of 100%"),
        ({"reliability": 0.9, "confidence_level": 1.0}, "No test gives 100% confidence"),
        ({"reliability": 90}, "such as 0.9 for 90%"),
        ({"reliability": math.nan}, "reliability must"),
        ({"reliability": "0.9"}, "reliability must"),
        ({"reliability": 0.9, "failures": -1}, "failures must"),
        ({"reliability": 0.9, "producer_risk": 0}, "producer_risk must"),
        ({"units": 2.5}, "units must"),
        ({"mtbf": math.inf}, "mtbf must"),
        ({"mtbf": 5, "time_unit": 3}, "time_unit must"),
        ({"units": 3, "failures": 3}, "cannot be failed"),
        ({"reliability": 0.9, "shape": 5, "test_length": 1e4}, "in one unit"),
        ({"reliability": 0.999999, "shape": 3, "test_length": 1e-3}, "million million"),
        ({"units": 1, "shape": 3, "test_length": 0.01}, "too small to show any"),
        ({"reliability": 0.9999, "units": 6, "failures": 5, "confidence_level": None}, "next to no confidence"),
        ({"units": 10**12}, "twelve nines"),
    ],
    ids=str,
)
def test_an_error_names_the_cause(arguments, cause):
    with pytest.raises(DataError, match=cause) as caught:
        plan_demonstration(**arguments)
    if " must " not in str(caught.value):  # there the form puts its own label for the argument's name
        assert not re.search(r"\w_\w|=", form_text(caught.value))


@pytest.mark.parametrize(("arguments", "truth"), [({"units": 5}, 90), ({"units": 5}, "high"), ({"mtbf": 5}, 0)])
def test_a_truth_that_cannot_be_is_refused(arguments, truth):
    with pytest.raises(bathtub.DataError, match="must be"):
        plan_demonstration(**arguments).chance_of_passing(truth)
