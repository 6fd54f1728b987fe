"""A slider's next step is fitted while the hand rests, and that changes no result."""

import threading

import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub.context import checkpoint
from widget_support import control, page, sentence

PARTS = [stats.expon(scale=scale) for scale in (100, 200, 300, 400, 500)]


@pytest.fixture(autouse=True)
def _every_step_is_slow(monkeypatch):
    monkeypatch.setattr("bathtub.widgets.kit.frame._SLOW_SECONDS", -1)


class Watched(bathtub.SystemBuilder):
    """It lists its fits, and holds that of ``held`` until the gate opens."""

    def __init__(self, held=None):
        self.fitted = []
        self.held = held
        self.entered = threading.Event()
        self.gate = threading.Event()
        super().__init__(PARTS, structure="k_out_of_n", k=1)
        self._runner.wait()

    def _fit(self, settings):
        self.fitted.append(settings["k"])
        while settings["k"] == self.held and not self.gate.wait(0.01):
            self.entered.set()
            checkpoint()
        return super()._fit(settings)

    def slide(self, k):
        control(self, "Parts needed, k").value = k


def test_each_step_is_fitted_once_and_ahead_and_the_widget_comes_to_rest():
    builder = Watched()
    for k in (2, 3, 4, 5):
        builder.slide(k)
        assert sentence(builder) == bathtub.analyse_system(PARTS, "k_out_of_n", k).describe()
        assert builder.fitted == list(range(1, min(k + 1, 5) + 1))
    assert builder._runner._thread is None
    assert "k=5" in builder.result.to_html()
    builder.close()


def test_a_fit_ahead_is_not_busy_and_goes_on_when_its_step_comes():
    builder = Watched(held=3)
    builder.slide(2)
    assert builder.entered.wait(30)
    assert builder._busy.value == ""
    builder.slide(3)
    assert "<progress>" in builder._busy.value
    builder.gate.set()
    page(builder)
    assert builder.fitted == [1, 2, 3, 4]
    builder.close()


@pytest.mark.parametrize("interrupt", [lambda builder: builder.slide(5), lambda builder: builder.result])
def test_a_wrong_guess_or_a_wish_for_the_result_abandons_it(interrupt):
    builder = Watched(held=3)
    builder.slide(2)
    assert builder.entered.wait(30)
    interrupt(builder)
    assert sentence(builder) == bathtub.analyse_system(PARTS, "k_out_of_n", builder.k).describe()
    builder.close()


def test_code_that_assigns_a_setting_starts_nothing_ahead():
    builder = Watched()
    builder.k = 2
    page(builder)
    assert builder.fitted == [1, 2]
    builder.close()


def test_what_was_fitted_ahead_is_dropped_when_a_followed_part_changes():
    pump = bathtub.PhaseTypeEstimator([100, 300], phases=1)
    builder = bathtub.SystemBuilder([pump, pump, pump], structure="k_out_of_n", k=1)
    control(builder, "Parts needed, k").value = 2
    page(builder)
    pump.data = [600, 1200]
    control(builder, "Parts needed, k").value = 3
    assert builder.result.distribution.mean() == pytest.approx(300)
    builder.close()
    pump.close()


@pytest.mark.parametrize(
    ("label", "values"), [("Sample size", (25, 30, 35)), ("Yearly decline", (0.007, 0.009, 0.011))]
)
def test_the_result_is_that_of_going_straight_there(label, values):
    stepped, direct = (bathtub.SamplingPlanner(methods="proportion", replications=50) for _ in range(2))
    for value in values:
        prepared = stepped._prepared
        control(stepped, label).value = value
        page(stepped)
    assert stepped.result is prepared.result
    control(direct, label).value = values[-1]
    pd.testing.assert_frame_equal(stepped.to_dataframe("error"), direct.to_dataframe("error"))
    assert sentence(stepped) == sentence(direct)
    stepped.close()
    direct.close()
