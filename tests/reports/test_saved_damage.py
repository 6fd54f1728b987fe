"""A file that is damaged, foreign or too new gets a clear `DataError`, and no file makes the loader read another."""

import copy
import dataclasses
import functools
import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bathtub
from bathtub import DataError
from bathtub.context import muted
from bathtub.data.advice import Advice, Answer
from bathtub.distributions import EmpiricalDistribution, as_lifetime_distribution
from bathtub.distributions.dead_on_arrival import DeadOnArrival
from bathtub.distributions.rates import Mixture
from bathtub.reports.saved import Link, SavedAnalysis, SavedFile, decode, encode, read
from bathtub.reports.saved.vocabulary import OBJECT_TYPES
from saved_support import decoded, document_of, file_of

LIVES = bathtub.Lifetimes([3, 5, 8], [1, 1, 0], group=["é", "b", "b"], unit="h")
CONTENT = encode(file_of(LIVES, {"rate": 0.5}))
MODES = bathtub.CompetingLives(
    [bathtub.ParametricLife("defective_weibull", shape=2, scale=9, fraction=0.5), bathtub.TabulatedLife([1, 2], [3, 4])]
)


@functools.cache
def varied_content():
    """Return a small file with most types of value in it."""
    advice = Advice("A doubt.", Answer("so", {"unit": ...}))
    intervals = bathtub.Lifetimes.from_intervals([0, 2], [2, None], [2, 3], entry=[0, 1], warnings=[advice])
    with muted():
        fit = bathtub.fit_empirical(LIVES)
    parts = {
        "link": Link(0),
        "fit": fit,
        "outcome": dataclasses.replace(fit, _call=None),
        "$piecewise": bathtub.PiecewiseWeibull([1, 2], [3, 4], [5]),
        "system": bathtub.SystemGPH(1, [0, 1], 0.01),
        "system of parts": bathtub.k_out_of_n(2, *[bathtub.GPH(1, [0, 1])] * 3),
        "phases": bathtub.PhaseType([1, 0], [[-1, 1], [0, -2]]),
        "steps": EmpiricalDistribution([1], [2], [0.5], 3),
        "dead": DeadOnArrival(as_lifetime_distribution(stats.gamma(2, scale=3)), 0.9),
        "variable": stats.truncate(stats.Normal(mu=1, sigma=2), lb=0),
        "rate": Mixture("gamma", 2, 3),
        "modes": MODES,
    }
    every_data = [
        intervals,
        bathtub.OneShotTests([5, 10], 20, [0, 1]),
        bathtub.FleetCounts("tug", ["a", "b"], [1, 1], [3, 0]),
        bathtub.RateEvidence(["a", "b"], [0, 3], [2.5, 11]),
        bathtub.RepairLog(["A", "B"], [120, None], end=700, in_service="2021-03-25"),
        parts,
    ]
    analyses = [SavedAnalysis("GPHEstimator", data, {}, {}) for data in every_data]
    analyses.append(SavedAnalysis("SamplingPlanner", {1.0: 0.9}, {"bounds": (0, float("inf"))}, {"age": 3}))
    return encode(SavedFile("workbench", analyses, 0))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"time,failed\n3,1\n", "not a saved analysis"),
        (b"PK\x03\x04\xff\xfe\x80", "not a saved analysis"),
        (b'{"cells": [], "nbformat": 4}', "JSON, but not a saved analysis"),
        (b"[1, 2]", "JSON, but not a saved analysis"),
        (b"[" * 100_000, "nested too deeply"),
        (CONTENT[:-30], r"cut short: it breaks off at line \d+"),
        (CONTENT + b"}", "damaged at line"),
        (CONTENT.decode().encode("cp1252"), r"Line \d+ of the file is not in UTF-8"),
        (CONTENT.replace(b"0.5", b"NaN"), "holds NaN"),
        (CONTENT.replace(b"0.5", b"9" * 5000), "too long"),
        (CONTENT.replace(b"0.5", b"[" * 100 + b"]" * 100), "nested too deeply"),
        (CONTENT.replace(b"0.5", b'0.5, "rate": 2'), "'rate' is given twice"),
        (CONTENT.replace(b'"version": 1', b'"version": 2, "new": 0'), "version 2 .* upgrade bathtub"),
        (CONTENT.replace(b'"version": 1', b'"version": "1"'), "at version: it must be a whole number"),
        (CONTENT.replace(b'"Lifetimes"', b'"Wear"'), r"unknown type 'Wear' at objects\[0\].* upgrade"),
        (CONTENT.replace(b'"group"', b'"grup"'), r"objects\[0\]: the field 'grup' is unknown"),
        (CONTENT.replace(b'"time"', b'"tim"'), r"objects\[0\]: the field 'time' is missing"),
        (CONTENT.replace(b"[3, 5, 8]", b'[3, "5", 8]'), r"objects\[0\].time\[1\]: it must be a number"),
        (CONTENT.replace(b"[3, 5, 8]", b"[3, -5, 8]"), r"objects\[0\] \(Lifetimes\).* Row 2, column 'time'"),
        (CONTENT.replace(b"[3, 5, 8]", b"[3, 5]"), "'failed' has 3 values for 2 rows"),
        (CONTENT.replace(b'"index": 0', b'"index": -1'), r"analyses\[0\].data: it refers to objects\[-1\]"),
        (CONTENT.replace(b'"shown": 0', b'"shown": 1'), "'shown' is 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(DataError, match=message):
        decode(content)


@pytest.mark.parametrize(
    ("index", "change", "message"),
    [
        (0, {"family": "gumbel"}, "family must be 'weibull', .* not 'gumbel'"),
        (0, {"family": "weibull"}, "'fraction' is unknown"),
        (0, {"family": "lognormal"}, "'mu' is missing"),
        (0, {"shape": "2"}, "shape: it must be a finite number"),
        (0, {"shape": -2}, "shape must be a finite number above zero"),
        (0, {"scale": 10**400}, ""),
        (0, {"fraction": 1.5}, "fraction must be above 0 and at most 1"),
        (1, {"ages": [2, 1]}, "above zero and increasing"),
        (1, {"ages": [1, None]}, "finite numbers"),
        (1, {"ages": []}, "at least two ages"),
        (2, {"lives": []}, "one or more distributions"),
        (2, {"lives": [3]}, "one or more distributions"),
        (2, {"lives": 3}, "it must be a list"),
    ],
)
def test_a_damaged_life_is_named_with_its_place(index, change, message):
    document = document_of(MODES)
    document["objects"][index] |= change
    with pytest.raises(DataError, match=rf"objects\[{index}\].*{message}"):
        decoded(document)


def test_a_file_that_is_cut_anywhere_says_so():
    for length in range(4, len(CONTENT.rstrip())):
        with pytest.raises(DataError, match="cut short"):
            decode(CONTENT[:length])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_editor_does_no_harm(encoding, tmp_path):
    path = tmp_path / "pump.json"
    path.write_bytes(CONTENT.decode().replace("\n", "\r\n").encode(encoding))
    assert encode(read(path)) == CONTENT


def test_an_error_names_the_file(tmp_path):
    path = tmp_path / "pump.json"
    with pytest.raises(FileNotFoundError, match=r"pump\.json"):
        read(path)
    path.write_bytes(CONTENT[:50])
    with pytest.raises(DataError, match=r"pump\.json.* cut short"):
        read(path)


@pytest.mark.parametrize("index", [0, 1, -1])
def test_a_link_must_lead_to_an_earlier_analysis(index):
    document = document_of()
    document["analyses"][0]["data"] = {"pump": {"$type": "link", "index": index}}
    with pytest.raises(DataError, match=r"the part 'pump' links to index .* no earlier analysis"):
        decoded(document)
    with pytest.raises(DataError, match="no earlier analysis"):
        encode(file_of({"pump": Link(index)}))


def test_a_long_chain_of_objects_is_refused():
    document = document_of(bathtub.GPH(1, [0, 1]))
    for index in range(2000):
        life = {"$type": "object", "index": index}
        document["objects"].append({"$type": "DeadOnArrival", "life": life, "initial_reliability": 1})
    with pytest.raises(DataError, match="nested too deeply"):
        decoded(document)


@pytest.fixture
def table(tmp_path):
    """The path of a table that every fit of lifetimes would accept."""
    path = tmp_path / "lives.csv"
    path.write_text("time\n3\n5\n8\n13\n21\n34\n")
    return str(path)


def document_with_fit(function, data, fit_settings):
    document = document_of(LIVES)
    document["objects"].append({"$type": "fit", "function": function, "data": data, "settings": fit_settings})
    return document


@pytest.mark.parametrize(
    "function",
    [
        "fit_empirical",
        "fit_gph",
        "fit_phase_type",
        "fit_one_shot",
        "analyse_system",
        "fit_lifetimes",
        "fit_failure_modes",
    ],
)
def test_a_fit_never_takes_text_for_a_path(function, table):
    for data in (table, [table], {"part": table}):
        with pytest.raises(DataError, match=r"objects\[1\].data: it must be"):
            decoded(document_with_fit(function, data, {}))


def test_an_estimator_is_never_handed_a_path(table):
    for edit in ({"data": table}, {"data": {"part": [table]}}, {"settings": {"data": table}}):
        document = document_of()
        document["analyses"][0] |= edit
        with pytest.raises(DataError, match=r"the data are text|cannot be the name of a setting"):
            decoded(document)


def test_only_listed_functions_settings_and_families_are_used():
    lives = {"$type": "object", "index": 0}
    with pytest.raises(DataError, match="'read_lifetimes' is not a fit"):
        decoded(document_with_fit("read_lifetimes", lives, {}))
    with pytest.raises(DataError, match="fit_gph has no setting 'data'"):
        decoded(document_with_fit("fit_gph", lives, {"data": 1}))
    document = document_of(stats.expon())
    document["objects"][0]["family"] = "describe"
    with pytest.raises(DataError, match="'describe' is not among the families"):
        decoded(document)


def test_parameters_that_scipy_would_answer_with_nan_are_refused():
    document = document_of(stats.expon())
    document["objects"][0]["keywords"] = {"scale": -1}
    with pytest.raises(DataError, match="not valid for this family"):
        decoded(document)


def places_in(value):
    """Yield each container in a JSON value, with each of its keys."""
    if isinstance(value, dict | list):
        keys = list(value) if isinstance(value, dict) else range(len(value))
        for key in keys:
            yield value, key
            yield from places_in(value[key])


TAGS = [*OBJECT_TYPES, "object", "link", "tuple", "mapping", "number", "advice", "blank"]
ODD_VALUES = [None, True, -1, 0, 1, 2.5, 1e308, 10**400, "", "inf", [], [[]], [None], {}, {"$type": []}, *TAGS]


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True))
def test_a_file_with_a_changed_value_opens_or_gets_a_data_error(random):
    document = json.loads(varied_content())
    places = list(places_in(document))
    container, key = random.choice(places)
    other_container, other_key = random.choice(places)
    match random.choice(["remove", "replace", "copy"]):
        case "remove":
            del container[key]
        case "replace":
            container[key] = random.choice(ODD_VALUES)
        case "copy":
            container[key] = copy.deepcopy(other_container[other_key])
    with suppress(DataError):
        decoded(document)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3))
def test_a_file_with_changed_bytes_opens_or_gets_a_data_error(share, removed, inserted):
    content = varied_content()
    start = int(share * len(content))
    with suppress(DataError):
        decode(content[:start] + inserted + content[start + removed :])


def test_the_file_that_is_changed_opens_as_it_is():
    assert encode(decode(varied_content())) == varied_content()
