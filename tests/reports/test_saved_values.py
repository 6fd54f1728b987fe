"""Whatever an estimator can hold comes back whole from a saved file."""

import dataclasses
import json
import math
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bathtub
from bathtub import DataError, samples
from bathtub.context import muted
from bathtub.data.advice import Advice, Answer
from bathtub.distributions import EmpiricalDistribution, as_lifetime_distribution
from bathtub.distributions.dead_on_arrival import DeadOnArrival
from bathtub.distributions.rates import Mixture, Tabulated
from bathtub.reports.saved import Link, SavedAnalysis, SavedFile, decode, encode
from bathtub.reports.saved.scipy_families import FAMILIES
from bathtub.reports.saved.vocabulary import OBJECT_TYPES
from life_cases import LIVES
from saved_support import decoded, document_of, file_of, reloaded, reloaded_setting
from support import ROOT

AGES = np.array([0, 0.1, 0.9, 3, 40, 700])
DOUBT = Advice(
    "The column 'kind' was not used.",
    Answer("it holds the status", {"failure_codes": [...], "censoring": {-1: "left", ...: "right"}}),
    in_code="Or filter the frame.",
    in_form="Or filter the rows.",
)
DOUBTED = bathtub.Lifetimes([3, 5, 8, 13, 21, 34, 55], unit="h", notes=["A note."], warnings=[DOUBT])

DATA = {
    "sample": samples.nelson_group6(),
    "every column": bathtub.Lifetimes(
        [0.1 + 0.2, 1e-300, 1e300, 2.0**53 + 2],
        [1, 0, 1, 1],
        [1, 2.5, 3, 1],
        entry=[0.1, 0, 5, 0],
        group=["007", "펌프", "", "inf"],
        mode=["wear", "", '<b>"\\\n.', ""],
        unit="µs",
        notes=["A note."],
        warnings=[DOUBT, "A plain warning."],
    )._named("pumps \udcff.csv"),
    "intervals": bathtub.Lifetimes.from_intervals([0, 0, 5, 9], [4, 6, 5, None], [1, 2, 0, 4], entry=[0, 2, 0, 1]),
    "one shot": samples.simulated_one_shot(),
    "fleet": samples.simulated_fleet(),
    "part years": bathtub.FleetCounts("tug", ["a", "b"], [0.5, 1], [3, 0], [0.25, 1]),
    "rates": samples.boeing720(),
    "demands": bathtub.RateEvidence(
        ["ours", "book"], [1, None], demands=[90, None], median=[None, 0.01], error_factor=[None, 3], weight=[1, 0.5]
    ),
    "handbook": bathtub.RateEvidence(["book"], median=[0.01], error_factor=[3], unit="h"),
    "repairs": bathtub.RepairLog(["A", "A", "B"], [120, 410, None], end=[700, 700, 650], time_unit="h"),
    "planned repairs": bathtub.RepairLog(
        ["A", "A"], [12, 41], [2, 0], 70, start=3, planned=[0, 1], type="pump", in_service="2021-03-25", from_new=False
    ),
    "dated repairs": bathtub.read_repairs(
        b"unit,in service,failure date\nA,2020-01-05,2020-03-01\nA,2020-01-05,2020-09-01\nB,2020-02-01,2020-11-11\n",
        observed_until="2021-01-01",
    ),
}


@pytest.mark.parametrize("data", DATA.values(), ids=DATA)
def test_data_come_back_whole(data):
    again = reloaded(data)
    assert type(again) is type(data)
    pd.testing.assert_frame_equal(again.to_dataframe(), data.to_dataframe(), check_exact=True)
    assert again == data
    assert (again._name, again.notes, again.warnings) == (data._name, data.notes, data.warnings)


def test_advice_keeps_its_wording_for_code_and_for_a_form():
    again = reloaded(DOUBTED)
    for advice in (again.warnings[0], again.notes[-1]):
        assert str(advice) == str(DOUBT)
        assert vars(advice) == vars(DOUBT)


WEIBULL = stats.make_distribution(stats.weibull_min)
DISTRIBUTIONS = {
    **LIVES,
    "piecewise": bathtub.PiecewiseWeibull([0.5, 3], [400, 50], change_points=[100]),
    "defective GPH": bathtub.GPH(1 / 3, [0.1, 0.2, 0.3]),
    "system": bathtub.SystemGPH(0.7, [0, 0.5, 0.5], error=1e-4),
    "bilateral": bathtub.BilateralGPH(2, [0.1, 0.6], [0, 0.3]),
    "phase type": bathtub.PhaseType([0.9, 0], [[-0.5, 0.5], [0, -1 / 7]]),
    "steps": EmpiricalDistribution([1, 2], [1, 3], [0.7, 0.2]),
    "steps with a tail": EmpiricalDistribution([1, 2], [1, 3], [0.7, 0.2], tail_start=5, observed_from=0.5),
    "dead on arrival": DeadOnArrival(as_lifetime_distribution(stats.lognorm(1, scale=9)), 0.97),
    "frozen": stats.weibull_min(np.float32(1.5), 0.25, scale=np.int64(90)),
    "infinite parameter": stats.truncnorm(0, np.inf),
    "discrete": stats.geom(0.1),
    "normal variable": stats.Normal(mu=40, sigma=3),
    "uniform variable": stats.Uniform(a=0, b=50),
    "scaled variable": 30 * WEIBULL(c=2) + 0.5,
    "truncated variable": stats.truncate(stats.Normal(mu=1, sigma=2), lb=0),
    "lognormal variable": stats.exp(stats.Normal(mu=1, sigma=2)),
    "mixed variable": stats.Mixture([WEIBULL(c=0.5), 50 * WEIBULL(c=3)], weights=[0.25, 0.75]),
}


@pytest.mark.parametrize("distribution", DISTRIBUTIONS.values(), ids=DISTRIBUTIONS)
def test_a_distribution_comes_back_exactly(distribution):
    again = reloaded(distribution)
    assert type(again) is type(distribution)
    np.testing.assert_array_equal(again.cdf(AGES), distribution.cdf(AGES))
    assert getattr(again, "notes", None) == getattr(distribution, "notes", None)


def test_a_distribution_of_rates_comes_back_to_within_rounding():
    places = np.linspace(-4, 4, 41)
    table = Tabulated(places, np.full(41, 0.2), stats.norm.pdf(places), per_demand=False)
    for rate in (table, Mixture("gamma", [2, 3], [1, 5], [0.3, 0.7], bounds=(0.01, np.inf))):
        np.testing.assert_allclose(reloaded(rate).cdf(AGES), rate.cdf(AGES), rtol=1e-13)


def test_a_frozen_distribution_keeps_the_form_of_its_arguments():
    again = reloaded_setting({"alpha": stats.gamma(2, scale=0.1)})["alpha"]
    assert (again.dist.name, again.args, again.kwds) == ("gamma", (2,), {"scale": 0.1})


def test_each_listed_family_bears_its_own_name():
    assert [name for name, family in FAMILIES.items() if family.name != name] == []


FITS = {
    "average": lambda: bathtub.fit_lifetimes(samples.simulated_pumps()),
    "one family": lambda: bathtub.fit_lifetimes(DOUBTED, "lognormal", "rank_regression"),
    "given shape": lambda: bathtub.fit_lifetimes(DOUBTED, shape=2),
    "shape prior": lambda: bathtub.fit_lifetimes(DOUBTED, priors={"shape_median": 3}),
    "one group": lambda: bathtub.compare_groups(samples.simulated_pumps()).groups["Acme"],
    "without a mode": lambda: bathtub.fit_failure_modes(samples.simulated_pumps()).without("Seal"),
    "piecewise": lambda: bathtub.fit_piecewise_weibull(samples.calvin(), 2, confidence_level=0.8),
    "empirical": lambda: bathtub.fit_empirical(DOUBTED, "nelson_aalen"),
    "GPH of a fit": lambda: bathtub.fit_gph(bathtub.fit_empirical(DOUBTED), rate=2),
    "phase type": lambda: bathtub.fit_phase_type(DOUBTED, 2),
    "one shot": lambda: bathtub.fit_one_shot(samples.simulated_one_shot(), initial_reliability=0.99),
    "life cycle": lambda: bathtub.fit_life_cycle(samples.simulated_fleet(), 2),
    "system": lambda: bathtub.analyse_system(
        {"a": bathtub.fit_gph(DOUBTED), 2: stats.expon(scale=9)}, "paths", paths=[["a"], [2]]
    ),
    "system of a list": lambda: bathtub.analyse_system([stats.expon(), stats.expon(scale=9)], "standby"),
}


@pytest.mark.parametrize("make", FITS.values(), ids=FITS)
def test_a_fit_is_repeated_in_silence(make):
    with muted():
        fit = make()
    with warnings.catch_warnings(action="error"):
        again = reloaded(fit)
    assert type(again) is type(fit)
    pd.testing.assert_frame_equal(again.to_dataframe(), fit.to_dataframe(), check_exact=True)
    assert (again.notes, again.warnings) == (fit.notes, fit.warnings)


def test_a_fit_stores_the_settings_that_were_left_at_their_defaults():
    stored = document_of(bathtub.fit_empirical(samples.calvin()))["objects"][-1]
    assert stored["settings"] == {"method": "kaplan_meier", "ties": "together", "confidence_level": 0.9}


def test_a_fit_without_its_call_still_gives_a_system_its_unit_and_warnings():
    with muted():
        fit = dataclasses.replace(bathtub.fit_phase_type(DOUBTED, 2), _call=None)
        again = reloaded(reloaded(fit))
        system = bathtub.analyse_system({"pump": fit})
        system_again = bathtub.analyse_system({"pump": again})
        assert bathtub.fit_gph(again).warnings == bathtub.fit_gph(fit).warnings
    assert system_again.unit == "h"
    assert system_again.warnings == system.warnings != ()
    assert system_again.describe() == system.describe()
    assert "Mean" in repr(again)


KEYS = st.text() | st.sampled_from(["$type", "$", "items"]) | st.integers() | st.floats(allow_nan=False) | st.none()
PLAIN_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(KEYS | st.tuples(KEYS), inner),
    max_leaves=8,
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(PLAIN_VALUES)
def test_a_plain_value_comes_back_exactly_from_strict_json(value):
    content = encode(file_of(settings={"value": value}))
    json.loads(content.decode("utf-8"), parse_constant=pytest.fail)
    assert repr(decode(content).analyses[0].settings["value"]) == repr(value)


def test_a_mapping_that_looks_like_a_tag_stays_a_mapping():
    lookalike = {"$type": "link", "index": 0}
    assert reloaded_setting(lookalike) == lookalike


def test_numpy_values_become_plain_ones():
    values = [np.float32(0.5), np.int8(3), np.True_, np.str_("a"), np.array([1.5, np.inf]), np.array(2)]
    assert repr(reloaded_setting(values)) == repr([0.5, 3, True, "a", [1.5, math.inf], 2])


@pytest.mark.parametrize("profile", [0.005, {1.0: 0.99, 2.5: 0.9}])
def test_a_planner_keeps_its_profile(profile):
    assert reloaded(profile) == profile


def test_shared_data_are_stored_once_and_come_back_as_one_object():
    data = samples.calvin()
    twin = data._named("twin.csv")
    parts = {"followed": Link(0), "fitted": bathtub.fit_empirical(data)}
    analyses = [
        SavedAnalysis("GPHEstimator", data, {}, {}, "Pump"),
        SavedAnalysis("PhaseTypeEstimator", data, {"phases": 2}, {"table": "summary"}),
        SavedAnalysis("GPHEstimator", twin, {}, {}),
        SavedAnalysis("SystemBuilder", parts, {}, {}),
    ]
    content = encode(SavedFile("workbench", analyses, 1))
    again = decode(content)
    first, second, third, system = again.analyses
    assert content.count(b'"Lifetimes"') == 2
    assert first.data is second.data is system.data["fitted"].data
    assert third.data is not first.data
    assert system.data["followed"] == Link(0)
    assert (again.kind, again.shown, again.analyses[:3]) == ("workbench", 1, analyses[:3])
    assert encode(again) == content


def test_an_empty_workbench_can_be_saved():
    empty = SavedFile("workbench", [], None)
    assert decode(encode(empty)) == empty


class OwnLife(bathtub.GPH):
    pass


class OwnFamily(stats.rv_continuous):
    def _cdf(self, x):
        return x


@pytest.mark.parametrize(
    "part",
    [
        OwnLife(1, [0, 1]),
        OwnFamily(a=0, b=1, name="expon")(),
        stats.expon(scale=[1, 2]),
        stats.Uniform(a=1, b=2) ** 2,
        stats.make_distribution(stats.anglit)(),
        bathtub.analyse_system([OwnLife(1, [0, 1])]),
    ],
    ids=["subclass", "family", "array", "power", "variable", "within a fit"],
)
def test_what_cannot_be_stored_is_named_with_a_remedy(part):
    with pytest.raises(DataError, match=r"Cannot save the part 'seal' of analysis 'Skid': .*\. (Put|Give) "):
        encode(file_of({"seal": part}, name="Skid"))


def test_a_setting_that_cannot_be_stored_is_named():
    endless = []
    endless.append(endless)
    for value in (object(), endless):
        with pytest.raises(DataError, match=r"the setting 'bounds' of analysis 1 \(GPHEstimator\)"):
            encode(file_of(settings={"bounds": value}))


MANUAL = ROOT / "docs" / "saved_analyses.md"


def test_the_example_in_the_manual_opens():
    example = re.search(r"```json\n(.*?)```", MANUAL.read_text(encoding="utf-8"), flags=re.DOTALL)[1]
    pump, skid = decoded(json.loads(example)).analyses
    assert pump.data.describe() == "10 units, 3 failed, 7 suspended"
    assert skid.data["Valve"].mean() == 9000


def test_the_manual_defines_every_type():
    text = MANUAL.read_text(encoding="utf-8")
    assert [name for name in OBJECT_TYPES if f"`{name}`" not in text] == []
