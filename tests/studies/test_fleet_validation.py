import os

import numpy as np
import pandas as pd
import pytest

import bathtub
from bathtub.studies.rivals import RIVALS, not_installed
from fleet_support import simulate

FLEET = simulate(np.random.default_rng(2), types=3, units=2)


@pytest.mark.parametrize(
    ("rival", "expected"),
    [
        ("moving_average", [3, 3, 4.5, 6, 9, 9]),
        ("weighted_moving_average", [3, 3, 4.8, 7, 10, 10]),
        ("linear_trend", [3, 6, 9, 12, 15, 18]),
        ("exponential_smoothing", [3, 3, 5.1, 7.83, 10.749, 10.749]),
    ],
)
def test_rivals_by_hand(rival, expected):
    assert RIVALS[rival](np.array([3.0, 6, 9, 12]), 2) == pytest.approx(expected)


@pytest.mark.parametrize("rival", ["holt", "arima", "prophet"])
def test_trend_rivals_continue_a_line(rival, capfd):
    if rival in not_installed():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the compare extra is not installed")
    series = 2.0 * np.arange(30) + np.random.default_rng(0).normal(0, 0.05, 30)
    assert RIVALS[rival](series, 3)[-3:] == pytest.approx([60, 62, 64], abs=0.5)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("protocol", ["later_ages", "units", "types"])
def test_a_held_out_count_plays_no_part_in_its_own_prediction(protocol):
    def predictions(data):
        return bathtub.compare_fleet_models(data, protocol, ["normal", "holt"]).to_dataframe("predictions")

    before, changed = predictions(FLEET), FLEET.to_dataframe()
    unit, age = before.loc[0, ["unit", "age"]]
    changed.loc[(changed.unit == unit) & (changed.age == age), "failures"] += 500
    rows = (before.unit == unit) & (before.age == age)
    pd.testing.assert_series_equal(predictions(changed)["mean"][rows], before["mean"][rows])


def test_the_baseline_by_hand_and_protocols_that_cannot_be_run():
    data = bathtub.FleetCounts("a", "u", [1, 2, 3], [2, 4, 9], [1, 0.5, 1])
    comparison = bathtub.compare_fleet_models(data, models=[])
    assert comparison.to_dataframe("rmse").to_dict("list") == {"model": ["overall_mean"], "later_ages": [5]}
    assert sum("too few" in note for note in comparison.notes) == 2


def test_progress_can_cancel():
    calls = []

    def progress(done, total):
        calls.append((done, total))
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bathtub.compare_fleet_models(FLEET, "units", "holt", progress=progress)
    assert calls == [(0, 10), (1, 10), (2, 10)]
