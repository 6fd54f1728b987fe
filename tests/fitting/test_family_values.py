"""The parametric fits give the published values for well-known data."""

import numpy as np
import pytest

from bathtub import Lifetimes, compare_groups, fit_failure_modes, read_lifetimes
from family_oracles import quietly
from support import public

BALL_BEARINGS = {"lognormal": -113.12855, "loglogistic": -113.37301, "weibull": -113.69196, "normal": -115.47871}
SHOCK_ABSORBERS = {"weibull": -123.99536, "normal": -124.23009, "loglogistic": -124.36544, "lognormal": -124.60855}


def printed(text):
    """Match a value to its last printed digit."""
    decimals = len(text.partition(".")[2])
    return pytest.approx(float(text), abs=0.5 * 10**-decimals)


def weibull(shape, scale):
    return {"shape": printed(shape), "scale": printed(scale)}


@pytest.mark.parametrize(("name", "expected"), [("ball_bearings", BALL_BEARINGS), ("shock_absorbers", SHOCK_ABSORBERS)])
def test_log_likelihoods_of_the_simple_families(name, expected):
    alone = {family: quietly(public(name), family).log_likelihood for family in expected}
    assert alone == pytest.approx(expected, abs=5e-6)

    table = quietly(public(name), sorted(expected)).to_dataframe("families")
    assert table["family"].tolist() == list(expected)
    assert table["log_likelihood"].tolist() == pytest.approx(list(expected.values()), abs=5e-6)


def test_power_transformers_entered_late():
    data = read_lifetimes(public("power_transformer"))
    fit = quietly(data, "weibull")
    assert fit.parameters == weibull("3.465972", "81.443")
    assert fit.log_likelihood == printed("-1698.24275")

    without_entry = quietly(Lifetimes(data.time, data.failed), "weibull")
    assert without_entry.parameters["shape"] == printed("4.119")


def test_device_g_by_mode():
    fit = quietly(public("device_g"), function=fit_failure_modes)
    assert fit.modes["Surge"].parameters == weibull("0.670993", "449.469")
    assert fit.modes["Wearout"].parameters == weibull("4.337282", "340.384")
    assert fit.distribution.mean() == printed("196.008")


def test_device_g_shows_no_trend_when_its_modes_are_ignored():
    fit = quietly(public("device_g"), "weibull")
    assert fit.parameters["shape"] == printed("0.9268")
    assert "no clear trend" in fit.describe()


def test_armature_bars_by_mode():
    fit = quietly(public("armature_bars"), function=fit_failure_modes)
    assert fit.modes["E"].parameters == weibull("0.635369", "1170.18")
    assert fit.modes["D"].parameters == weibull("5.6020065", "344.297")


def test_armature_bars_as_a_mixture():
    fit = quietly(public("armature_bars"), "weibull_mixture")
    assert fit.parameters["weight"] == printed("0.74261")
    assert fit.log_likelihood == printed("-274.77096")


def test_few_of_the_integrated_circuits_can_fail():
    fit = quietly(public("ic_lfp1370"), "defective_weibull")
    assert fit.parameters == weibull("0.495976", "28.3672") | {"fraction": printed("0.00674445")}
    assert fit.log_likelihood == printed("-293.03289")


@pytest.mark.parametrize("family", ["defective_weibull", None])
def test_the_integrated_circuits_have_no_b10(family):
    fit = quietly(public("ic_lfp1370"), family)
    assert fit.b_lives([10])["life"].item() == np.inf
    assert "no B10 life" in fit.describe()


def test_two_designs_of_snubber():
    comparison = quietly(public("snubber"), "normal", function=compare_groups)
    means = {label: fit.parameters["mean"] for label, fit in comparison.groups.items()}
    assert means == {"Old": printed("908.13"), "New": printed("1126.60")}

    heights = comparison.to_dataframe("models").set_index("model")["log_likelihood"].to_dict()
    assert heights == pytest.approx({"apart": -285.35834, "same_shape": -286.65870, "pooled": -286.94523}, abs=5e-6)


@pytest.mark.parametrize(("shape", "scale"), [(1.5, "28982.16"), (2, "12320.34"), (3, "5408.95")])
def test_bearing_cages_with_a_given_shape(shape, scale):
    assert quietly(public("bearing_cage"), shape=shape).parameters == {"shape": shape, "scale": printed(scale)}


def test_two_failures_with_a_prior_on_the_shape():
    data = Lifetimes([1180, 1842, 2000], [1, 1, 0], [1, 1, 16])
    priors = {"shape_median": np.exp(0.9064), "shape_log_sd": 0.3325}
    curve = quietly(data, priors=priors, confidence_level=0.8).curve([3000])
    assert curve["reliability"].item() == printed("0.76970")
    assert curve["lower"].item() == printed("0.50766")
