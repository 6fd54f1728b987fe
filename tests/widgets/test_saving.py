"""An estimator or a workbench comes back from its file as it was.

The files in ``tests/stored`` were written by the release that brought their format. They must open in every later
one, so they are never written again: a new format or a new estimator adds files beside them.
"""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import bathtub
from widget_support import ESTIMATORS, control, download, open_file, page, sentence, turn_to, words_in_view

STORED = Path(__file__).parents[1] / "stored"
PUMPS = bathtub.Lifetimes(
    [310, 420, 640, 700, 955, 1100, 1320, 1800, 1800],
    [1, 1, 0, 1, 1, 1, 1, 1, 0],
    [1, 1, 2, 1, 1, 1, 1, 1, 3],
    entry=[0, 0, 0, 100, 0, 0, 250, 0, 0],
    group=["Acme", "Borg", "펌프"] * 3,
    mode=["seal", "<b>wear</b>", ""] * 3,
    unit="h",
    notes=["A note."],
    warnings=["Column 'qty' may hold counts."],
)._named("pumps.csv")
INSPECTED = bathtub.Lifetimes.from_intervals([0, 10, 20, 30], [10, 20, 30, None], [3, 8, 6, 4], unit="months")
FLEET = bathtub.FleetCounts(
    ["tug"] * 6 + ["ferry"] * 3, [*"aaabbbccc"], [1, 2, 3] * 3, [3, 1, 5, 2, 0, 4, 9, 6, 11], [1] * 8 + [0.5]
)
RATES = bathtub.RateEvidence(
    ["ours", "sister", "far", "book"],
    [0, 3, 14, None],
    [2.5, 11, 9, None],
    median=[None, None, None, 0.4],
    error_factor=[None, None, None, 3],
    weight=[1, 1, 0.5, 1],
    unit="years",
)
BOOK = bathtub.BookEvidence(
    {
        ("pump", "stops"): RATES,
        ("pump", "leaks"): "Row 7, column 'failures': the count is missing. Fill it in.",
        ("valve", "sticks"): bathtub.RateEvidence(["ours", "sister"], [0, 2], demands=[300, 250]),
    }
)
REPAIRS = bathtub.RepairLog(
    [*"aaabbbc"],
    [120, 410, 650, 300, 380, 700, None],
    end=[700] * 3 + [800] * 3 + [500],
    start=[0] * 3 + [200] * 3 + [0],
    type=["tug"] * 3 + ["ferry"] * 4,
    time_unit="days",
)
TESTS = bathtub.OneShotTests([5, 10, 15], tested=40, failed=[0, 2, 9], unit="years")

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def selecting(estimator, **values):
    for label, value in values.items():
        control(estimator, label.replace("_", " ")).value = value
    return estimator


def lifetimes():
    estimator = bathtub.LifetimesEstimator(PUMPS, family="weibull", priors={"shape_median": 3}, confidence_level=0.8)
    selecting(estimator, Warranty="900", Shipments="5, 10", Planned_cost="250", Replacements_fail_too=True)
    turn_to(estimator, "Modes")
    return selecting(estimator, seal=False, Compare_with="Borg", Age="500", Paper="lognormal")


def fleet():
    estimator = selecting(bathtub.FleetEstimator(FLEET, knots=2, priors={"unit_curve_rate": 4}), Type="tug")
    turn_to(estimator, "Spares")
    return selecting(estimator, Years_ahead=2)


def system():
    pump = bathtub.PiecewiseWeibullEstimator(PUMPS, segments=1)
    parts = {
        "duty": pump,
        "spare": pump,
        "valve": bathtub.PhaseType([1], [[-0.04260844249844034]]),
        "seal": bathtub.fit_gph(PUMPS, 0.02),
        "shaft": stats.lognorm(0.5, scale=4000),
    }
    return bathtub.SystemBuilder(parts, paths=[["duty", "seal", "shaft"], ["spare", "valve"]], mission_time=100)


def workbench():
    bench = bathtub.Workbench()
    pump = bench.add("PiecewiseWeibullEstimator", PUMPS, name="Feed pumps")
    valve = bench.add("GPHEstimator", bathtub.Lifetimes([900, 2500, 3100, 4700], unit="h"))
    bench.add("OneShotEstimator", TESTS)
    bench.add("SystemBuilder", {"Pump": pump, "Valve": valve}).structure = "parallel"
    return bench


ANALYSES = {
    "LifetimesEstimator": lifetimes,
    "PiecewiseWeibullEstimator": lambda: bathtub.PiecewiseWeibullEstimator(PUMPS, segments=1, confidence_level=0.8),
    "GPHEstimator": lambda: bathtub.GPHEstimator(bathtub.fit_piecewise_weibull(INSPECTED), rate=2.5),
    "PhaseTypeEstimator": lambda: bathtub.PhaseTypeEstimator(INSPECTED, phases=2),
    "SystemBuilder": system,
    "FleetEstimator": fleet,
    "LifeCycleEstimator": lambda: selecting(bathtub.LifeCycleEstimator(FLEET, phases=2, mirror=False), Age=2),
    "EmpiricalBayesEstimator": lambda: selecting(
        bathtub.EmpiricalBayesEstimator(RATES, family="lognormal"), Source="sister"
    ),
    "TwoStageBayesEstimator": lambda: selecting(
        bathtub.TwoStageBayesEstimator(
            RATES, hyperprior={"alpha": stats.expon(scale=9)}, bounds={"rate": (0, 50)}, component="pump"
        ),
        Source="far",
    ),
    "DataBook": lambda: selecting(
        bathtub.DataBook(BOOK, accuracy=1, project="Unit 2"), Sort_by="p50", Entry=("valve", "sticks")
    ),
    "RepairEstimator": lambda: selecting(bathtub.RepairEstimator(REPAIRS, horizon=90), Type="ferry"),
    "OneShotEstimator": lambda: selecting(bathtub.OneShotEstimator(TESTS, requirement=0.95), Isotonic=True),
    "SamplingPlanner": lambda: bathtub.SamplingPlanner(
        pd.Series({2: 0.99, 4: 0.97, 6: 0.9}), sample_sizes=[5, 20], inspections=[3], replications=40
    ),
    "DemonstrationPlanner": lambda: bathtub.DemonstrationPlanner(
        0.95, confidence_level=None, failures=1, units=30, shape=2, life=1000, test_length=1500, time_unit="h"
    ),
    "Workbench": workbench,
}


def assert_same(opened, original):
    assert type(opened) is type(original)
    if isinstance(original, bathtub.Workbench):
        assert list(opened.analyses) == list(original.analyses)
        assert type(opened.estimator) is type(original.estimator)
        for name, estimator in original.analyses.items():
            assert_same(opened.analyses[name], estimator)
        return
    for table in original.result.table_names:
        pd.testing.assert_frame_equal(opened.to_dataframe(table), original.to_dataframe(table), check_exact=True)
    assert opened.result.notes == original.result.notes
    assert sentence(opened) == sentence(original)
    assert opened._form.selected == original._form.selected
    assert opened._header.value == original._header.value
    assert opened.to_code() == original.to_code()


@pytest.mark.parametrize("name", [*ESTIMATORS, "Workbench"])
def test_a_saved_analysis_and_the_kept_file_of_its_kind_open_to_the_same(name, tmp_path):
    original = ANALYSES[name]()
    original.save(tmp_path / "saved.json")
    for path in (tmp_path / "saved.json", STORED / "format_1" / f"{name}.json"):
        assert_same(bathtub.load(path), original)


def test_an_opened_system_still_follows_one_estimator_for_both_parts_and_closes_it(tmp_path):
    system().save(tmp_path / "system.json")
    builder = bathtub.load(tmp_path / "system.json")
    pump = builder.parts["duty"]
    assert builder.parts["spare"] is pump
    before = builder.result.distribution.mean()
    pump.data = [50, 70, 90]
    assert builder.result.distribution.mean() < before / 5
    builder.close()
    assert pump.comm is None


def test_the_buttons_save_and_open_in_place():
    original = ANALYSES["PiecewiseWeibullEstimator"]()
    original.change_points = [700]
    original.min_failures = 3
    saved = download(original, "Save")
    assert saved.name == "pumps Piecewise Weibull.json"
    other = bathtub.PiecewiseWeibullEstimator(segments=3, change_points=[700, 5000], method="regression")
    open_file(other, saved.read())
    assert_same(other, original)


def edited(name, edit):
    document = json.loads((STORED / "format_1" / f"{name}.json").read_bytes())
    edit(document)
    return json.dumps(document).encode()


def last(document):
    return document["analyses"][-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited("OneShotEstimator", lambda file: file.update(version=2)), "(?i)upgrade"),
        (edited("OneShotEstimator", lambda file: last(file).update(estimator="Workbench")), "does not have"),
        (edited("OneShotEstimator", lambda file: last(file)["settings"].update(layout={})), "does not know: 'layout'"),
        (edited("OneShotEstimator", lambda file: last(file)["settings"].update(requirement="x")), "must be a number"),
        (edited("OneShotEstimator", lambda file: last(file).update(data=None)), "damaged"),
        (edited("OneShotEstimator", lambda file: last(file).update(data=[1, 2])), "damaged"),
        (edited("OneShotEstimator", lambda file: None)[:-40], "(?i)damaged|cut"),
        (b"age,tested,failed\n5,20,0\n", "not a saved"),
    ],
    ids=["newer", "no estimator", "no setting", "bad setting", "no data", "other data", "cut short", "a table"],
)
def test_a_bad_file_gets_a_message_and_changes_nothing(content, message, tmp_path):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(bathtub.DataError, match=message):
        bathtub.load(tmp_path / "bad.json")
    estimator = bathtub.OneShotEstimator(TESTS, requirement=0.8)
    open_file(estimator, content)
    page(estimator)
    assert re.search(message, words_in_view(estimator))
    assert (estimator.data, estimator.requirement) == (TESTS, 0.8)


@pytest.mark.parametrize(("name", "message"), [("GPHEstimator", "another estimator"), ("Workbench", "whole workbench")])
def test_a_file_of_another_kind_is_named(name, message):
    estimator = bathtub.OneShotEstimator()
    open_file(estimator, (STORED / "format_1" / f"{name}.json").read_bytes())
    assert message in page(estimator)


def test_a_selection_that_cannot_be_made_gives_way_to_the_default(tmp_path):
    view = {"tab": ["Spares"], "type": "barge", "unit": {}, "years": "2", "service_level": 7.0, "colour": 1}
    (tmp_path / "fleet.json").write_bytes(edited("FleetEstimator", lambda file: last(file).update(view=view)))
    assert sentence(bathtub.load(tmp_path / "fleet.json")).startswith("A typical unit of type tug")


def test_a_save_that_fails_leaves_the_earlier_file_whole(tmp_path):
    class Own(stats.rv_continuous):
        def _cdf(self, x):
            return x

    builder = bathtub.SystemBuilder({"a": stats.expon()})
    builder.save(tmp_path / "system.json")
    before = (tmp_path / "system.json").read_bytes()
    builder.add_part("odd", Own(a=0, b=1)())
    with pytest.raises(bathtub.DataError, match="'odd'"):
        builder.save(tmp_path / "system.json")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_an_analysis_whose_fit_fails_is_saved_all_the_same(tmp_path):
    bathtub.PiecewiseWeibullEstimator(PUMPS, segments=9).save(tmp_path / "pumps.json")
    estimator = bathtub.load(tmp_path / "pumps.json")
    assert (estimator.data, estimator.segments) == (PUMPS, 9)
