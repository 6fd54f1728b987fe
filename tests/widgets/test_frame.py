"""What every estimator promises."""

import threading

import bqplot
import ipywidgets
import numpy as np
import openpyxl
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import bathtub
from bathtub.context import checkpoint, muted
from bathtub.reports.csv import csv_bytes
from slider_cases import CASES
from widget_support import ESTIMATORS, control, download, downloaded, marks, page, parts, run_code

CALVIN = bathtub.samples.calvin()


@pytest.mark.parametrize("name", ESTIMATORS)
class TestEveryEstimator:
    def test_it_paints_finite_numbers_without_displaying_itself(self, name, capsys):
        estimator = getattr(bathtub, name)()
        assert "bt-error" not in page(estimator)
        for figure in parts(estimator, bqplot.Figure):
            curves = [mark for mark in figure.marks if isinstance(mark, bqplot.Lines | bqplot.Scatter)]
            assert all(np.isfinite(np.append(mark.x, mark.y)).all() for mark in curves)
            assert all(axis.label for axis in figure.axes) or not any(len(mark.x) for mark in curves)
        assert capsys.readouterr().out == ""

    def test_every_control_has_a_tooltip(self, name):
        controls = [part for part in parts(getattr(bathtub, name)(), ipywidgets.DOMWidget) if hasattr(part, "disabled")]
        assert all(part.tooltip for part in controls if not isinstance(part, ipywidgets.HTML))

    def test_a_confidence_level_has_a_slider(self, name):
        estimator = getattr(bathtub, name)()
        labels = [part.description for part in parts(estimator, ipywidgets.SelectionSlider)]
        assert ("Confidence level" in labels) == estimator.has_trait("confidence_level")

    def test_every_slider_is_among_those_that_the_browser_times(self, name):
        sliders = parts(getattr(bathtub, name)(), ipywidgets.DOMWidget)
        timed = {label for case in CASES if case.code.startswith(name) for label in case.sliders}
        assert {part.description for part in sliders if "Slider" in type(part).__name__} == timed

    def test_its_code_repeats_the_fit(self, name):
        estimator = getattr(bathtub, name)()
        with muted():
            repeated = run_code(estimator)
        pd.testing.assert_frame_equal(repeated.to_dataframe(), estimator.to_dataframe())
        assert repeated.warnings == estimator.result.warnings

    def test_every_table_downloads(self, name):
        estimator = getattr(bathtub, name)()
        if name == "TwoStageBayesEstimator":  # whose downloads follow the chosen source
            control(estimator, "Source").label = "New source"
        for table in estimator.result.table_names:
            control(estimator, "Table").value = table
            expected = estimator.to_dataframe(table)
            assert list(downloaded(estimator)) == list(expected)
            numbers = expected.select_dtypes("number")
            np.testing.assert_allclose(downloaded(estimator)[list(numbers)].astype(float), numbers)

    def test_the_workbook_holds_every_table_and_the_settings(self, name):
        estimator = getattr(bathtub, name)()
        sheets = pd.read_excel(download(estimator, "Workbook"), None, engine="openpyxl")
        assert {"answer", *estimator.result.table_names, "settings"} <= set(sheets)
        expected = estimator.to_dataframe().select_dtypes("number").dropna(axis=1, how="all")
        np.testing.assert_allclose(sheets["summary"].select_dtypes("number").dropna(axis=1, how="all"), expected)

    def test_close_releases_every_widget_and_thread(self, name, monkeypatch):
        before, threads = set(_instances), set(threading.enumerate())
        with monkeypatch.context() as patch:
            patch.setattr("bathtub.widgets.kit.frame._FIRST_PAINT_SECONDS", 0)
            for _ in range(50):
                getattr(bathtub, name)().close()
        assert set(threading.enumerate()) <= threads
        estimator = getattr(bathtub, name)()
        summary = estimator.to_dataframe()
        estimator.close()
        assert set(_instances) == before
        assert estimator.to_dataframe().equals(summary)


class Gated(bathtub.PiecewiseWeibullEstimator):
    """Its fit with three segments waits until it is let through or abandoned."""

    def __init__(self):
        self.fitted, self.entered, self.gate = [], threading.Event(), threading.Event()
        super().__init__(CALVIN, segments=1)
        self._runner.wait()

    def _fit(self, settings):
        self.fitted.append(settings["segments"])
        while settings["segments"] == 3 and not self.gate.wait(0.01):
            self.entered.set()
            checkpoint()
        return super()._fit(settings)


def test_a_drag_queues_no_fits_and_the_latest_value_wins(monkeypatch):
    monkeypatch.setattr("bathtub.widgets.kit.runner._GRACE_SECONDS", np.inf)
    estimator = Gated()
    estimator.segments = 3
    assert estimator.entered.wait(30)
    assert "<progress>" in estimator._busy.value
    for segments in (4, 5, 6, 2):
        estimator.segments = segments
    estimator.gate.set()
    assert estimator.result.segments == 2
    assert estimator.fitted == [1, 3, 2]
    assert marks(estimator, "Weibull plot")[-1].x.tolist() == [7540]
    assert "<progress>" not in page(estimator)


def test_a_long_fit_is_abandoned_for_a_newer_one():
    estimator = Gated()
    estimator.segments = 3
    assert estimator.entered.wait(30)
    estimator.segments = 2
    assert estimator.result.segments == 2


def test_a_failed_fit_shows_its_message_and_recovers():
    estimator = bathtub.PiecewiseWeibullEstimator(CALVIN)
    estimator.segments = 12
    with pytest.raises(bathtub.FitError, match="at most 9 segments"):
        estimator.to_dataframe()
    assert "“Segments” to at most 9" in page(estimator)
    assert control(estimator, "CSV").disabled
    assert "bt-stale" in estimator._screen.charts._dom_classes
    estimator.segments = 2
    assert "bt-error" not in page(estimator)
    assert "bt-stale" not in estimator._screen.charts._dom_classes


def test_bad_input_is_refused_and_nothing_is_lost():
    estimator = bathtub.PiecewiseWeibullEstimator(CALVIN)
    for name, value in (("data", [3, -1]), ("method", "mle"), ("segments", 1.5), ("significance", "low")):
        with pytest.raises(bathtub.DataError):
            setattr(estimator, name, value)
    assert estimator.result.data == CALVIN
    with pytest.raises(TypeError, match="no setting 'segmnts'"):
        bathtub.PiecewiseWeibullEstimator(CALVIN, segmnts=2)


def test_only_a_sample_set_is_called_one():
    assert "(sample)" in page(bathtub.GPHEstimator())
    assert "(sample)" not in page(bathtub.GPHEstimator(CALVIN.time))


def test_marks_are_redrawn_in_place_and_kept_for_later():
    estimator = bathtub.PiecewiseWeibullEstimator(bathtub.samples.nelson_group6(), segments=4)
    page(estimator)
    before = set(_instances)
    estimator.data = CALVIN
    for segments in (1, 3, 4):
        estimator.segments = segments
        assert estimator.result.segments == segments
    assert set(_instances) == before


def test_a_users_text_stays_text():
    unit = "<img src=x> '\"\\\n"
    estimator = bathtub.PiecewiseWeibullEstimator(bathtub.Lifetimes(CALVIN.time, unit=unit, notes=[unit]))
    control(estimator, "Python code").value = True
    assert "<img" not in page(estimator)
    assert run_code(estimator).data.unit == unit
    assert csv_bytes(pd.DataFrame({"=a": ["=1+1", "@b"], "n": [-1, 2]})).decode("utf-8-sig") == (
        "'=a,n\n'=1+1,-1\n'@b,2\n"
    )


def test_a_label_makes_no_formula_in_the_workbook():
    estimator = bathtub.EmpiricalBayesEstimator(bathtub.RateEvidence(["=1+1", "{=A1}"], [1, 30], 5))
    cells = openpyxl.load_workbook(download(estimator, "Workbook"))["sources"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("{=A1}", "s")]


def test_after_200_rapid_changes_the_chart_and_the_result_match_the_last():
    estimator = bathtub.GPHEstimator()
    for rate in np.random.default_rng(0).uniform(0.001, 0.1, 200):
        control(estimator, "Rate λ").value = rate
    curve = marks(estimator, "Distribution")[1]
    assert estimator.result.distribution.rate == rate
    assert curve.y == pytest.approx(bathtub.fit_gph(bathtub.samples.calvin(), rate).distribution.cdf(curve.x))


def test_the_workbench_builds_on_demand_and_closes_all():
    before, bench = set(_instances), bathtub.Workbench()
    assert bench.estimator is None
    control(bench, "Storage life").click()
    assert isinstance(bench.estimator, bathtub.OneShotEstimator)
    bench.show("SystemBuilder")
    bench.close()
    assert set(_instances) == before
