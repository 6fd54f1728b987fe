"""Generated code runs, and repeats the result that it was written for."""

import dataclasses
import io

import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub import samples
from bathtub.context import muted
from bathtub.reports.code import result_script, script
from life_cases import LIVES

BOOK = b"component,failures,exposure\npump,1,9\npump,4,12\nvalve,0,30\nvalve,2,25\n"
AWKWARD = "'''\"\\ ) + 1 / 0 #\n{x}\u2028é"
DOUBTED = bathtub.Lifetimes([3, 5, 8, 13, 21, 34, 55], unit="h", warnings=["The last row may be a total."])
SMALL_STUDY = {"sample_sizes": 20, "inspections": 4, "methods": "proportion", "replications": 20}


@pytest.fixture(autouse=True)
def without_fit_warnings():
    with muted():
        yield


def run(code):
    namespace = {}
    exec(code, namespace)
    return namespace["result"]


def assert_repeated(result):
    again = run(result_script(result))
    pd.testing.assert_frame_equal(again.to_dataframe(), result.to_dataframe(), check_exact=True)
    assert again.warnings == result.warnings


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_a_life_is_written_exactly(life):
    again = run(script(result=life))
    assert type(again) is type(life)
    assert again.cdf([5, 50, 500]).tolist() == life.cdf([5, 50, 500]).tolist()


def spares_for_a_frame():
    fit = bathtub.fit_fleet(samples.simulated_fleet())
    rows = pd.DataFrame({"type": fit.data.types[0], "unit": ["new", "newer"], "age": [1, 2]}, index=[7, 3])
    return fit.spares(rows, service_level=0.9)


def one_shot_life():
    return bathtub.fit_one_shot(samples.simulated_one_shot(), family="lognormal", initial_reliability=0.99).distribution


RESULTS = {
    "average": lambda: bathtub.fit_lifetimes(DOUBTED, ["weibull", "gamma"]),
    "shape prior": lambda: bathtub.fit_lifetimes(DOUBTED, priors={"shape_log_sd": 0.3}),
    "one group": lambda: bathtub.compare_groups(samples.simulated_pumps(), confidence_level=0.8).groups["Acme"],
    "one mode": lambda: bathtub.fit_failure_modes(samples.simulated_pumps()).modes["Seal"],
    "without a mode": lambda: bathtub.fit_failure_modes(samples.simulated_pumps()).without("Seal"),
    "piecewise": lambda: bathtub.fit_piecewise_weibull(samples.calvin(), 2),
    "empirical": lambda: bathtub.fit_empirical(samples.nelson_group6()),
    "fit of a fit": lambda: bathtub.fit_gph(bathtub.fit_phase_type(DOUBTED, 2), rate=3),
    "one shot": lambda: bathtub.fit_one_shot(samples.simulated_one_shot()),
    "dead on arrival": lambda: bathtub.fit_gph(one_shot_life()),
    "spares": spares_for_a_frame,
    "life cycle": lambda: bathtub.fit_life_cycle(samples.simulated_fleet(), 2),
    "one type's repairs": lambda: bathtub.fit_repairs(samples.simulated_repairs()).groups["Screw"],
    "empirical Bayes": lambda: bathtub.fit_empirical_bayes(samples.boeing720()),
    "hyperprior": lambda: bathtub.fit_two_stage_bayes(
        samples.boeing720(), "gamma", hyperprior={"alpha": stats.expon(scale=5)}, component=AWKWARD
    ),
    "system of a system": lambda: bathtub.analyse_system(
        {("skid", 1): bathtub.analyse_system([bathtub.fit_gph(DOUBTED)]), AWKWARD: stats.expon(scale=9)}, "parallel"
    ),
    "phase counts": lambda: bathtub.compare_phase_counts(DOUBTED, [1, 2]),
    "profile": lambda: bathtub.study_sampling_plans(pd.Series([0.99, 0.9, 0.8, 0.6], [1, 2.5, 4, 8]), **SMALL_STUDY),
    "book of bytes": lambda: bathtub.compile_data_book(BOOK),
    "book of a frame": lambda: bathtub.compile_data_book(pd.read_csv(io.BytesIO(BOOK)), family="lognormal"),
}


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_a_script_repeats_its_result(make):
    assert_repeated(make())


def test_a_book_from_a_file_names_the_file(tmp_path):
    path = tmp_path / "it's a book.csv"
    path.write_bytes(BOOK)
    assert_repeated(bathtub.compile_data_book(path))
    with path.open("rb") as file:
        assert "data = your_file\n" in result_script(bathtub.compile_data_book(file))


def test_a_system_keeps_the_data_and_warnings_of_its_parts():
    system = bathtub.analyse_system({"a": bathtub.fit_gph(DOUBTED), "b": bathtub.fit_phase_type(DOUBTED, 1)})
    again = run(result_script(system))
    assert again.unit == "h"
    assert "may be a total" in again.warnings[0]


def test_a_fit_without_its_call_is_written_as_its_distribution():
    fit = dataclasses.replace(bathtub.fit_phase_type(DOUBTED, 1), _call=None)
    assert result_script(fit) == ""
    assert run(script(result=fit)).mean() == fit.distribution.mean()


@pytest.mark.parametrize("name", samples.__all__)
def test_a_sample_set_is_written_by_name(name):
    assert f"result = bathtub.samples.{name}()\n" in script(result=getattr(samples, name)())


@pytest.mark.parametrize(
    "data",
    [
        bathtub.Lifetimes([1, 2], group=[AWKWARD, "b"], mode=AWKWARD, unit=AWKWARD, warnings=[AWKWARD]),
        bathtub.RateEvidence([AWKWARD], [1], [2.5], unit=AWKWARD),
        bathtub.RepairLog([AWKWARD, "B"], [120, None], end=700, time_unit="h"),
        bathtub.RepairLog(["A"], [120], end=700, in_service="2021-03-25", from_new=False),
    ],
    ids=["lifetimes", "rates", "repairs", "dated repairs"],
)
def test_data_are_made_again_and_text_stays_text(data):
    again = run(script(result=data))
    assert again == data
    assert again.warnings == data.warnings


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({AWKWARD: [AWKWARD, None], 2: [0.5, None], "date": pd.to_datetime(["2021-03-25", None])}),
        pd.DataFrame([[1, "a"], [2, "b"]], columns=["twice", "twice"], index=pd.Index(["x", "y"], name="source")),
        pd.DataFrame({"a": ["x"], "b": ["y"], "failures": [3]}).set_index(["a", "b"]),
    ],
    ids=["blanks and dates", "repeated header", "two levels"],
)
def test_a_frame_is_made_again(frame):
    pd.testing.assert_frame_equal(run(script(result=frame)), frame)
