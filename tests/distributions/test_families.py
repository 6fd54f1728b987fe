import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import bathtub
from bathtub import ParametricLife

AGES = np.array([1e-3, 0.5, 20, 90, 140, 400, 2000])
BESIDE_SCIPY = [
    (ParametricLife("weibull", shape=1.7, scale=120), stats.weibull_min(1.7, scale=120)),
    (ParametricLife("exponential", scale=120), stats.expon(scale=120)),
    (ParametricLife("lognormal", mu=4.5, sigma=0.8), stats.lognorm(0.8, scale=np.exp(4.5))),
    (ParametricLife("loglogistic", shape=3.2, scale=120), stats.fisk(3.2, scale=120)),
    (ParametricLife("gamma", shape=2.5, scale=40), stats.gamma(2.5, scale=40)),
    (ParametricLife("normal", mean=400, std=50), stats.norm(400, 50)),
    (ParametricLife("threshold_weibull", shape=1.5, scale=100, threshold=30), stats.weibull_min(1.5, 30, 100)),
]
PAIR = {"shape_1": 0.6, "scale_1": 900, "shape_2": 5, "scale_2": 150}
FIRST = stats.weibull_min(0.6, scale=900)
SECOND = stats.weibull_min(5, scale=150)
BESIDE_FORMULAS = [
    (ParametricLife("competing_weibulls", **PAIR), lambda t: FIRST.sf(t) * SECOND.sf(t)),
    (bathtub.CompetingLives([FIRST, SECOND]), lambda t: FIRST.sf(t) * SECOND.sf(t)),
    (ParametricLife("weibull_mixture", **PAIR, weight=0.3), lambda t: 0.3 * FIRST.sf(t) + 0.7 * SECOND.sf(t)),
    (ParametricLife("normal", mean=50, std=60), stats.norm(50, 60).sf),
]
DEFECTIVE = ParametricLife("defective_weibull", shape=5, scale=150, fraction=0.3)
NODES = np.geomspace(1e-4, 1e5, 600)
TABLE = bathtub.TabulatedLife(NODES, -stats.fisk(3.2, scale=120).logsf(NODES))
LIVES = [*(life for life, _ in BESIDE_SCIPY + BESIDE_FORMULAS), DEFECTIVE, TABLE]


@pytest.mark.parametrize(("life", "peer"), BESIDE_SCIPY, ids=lambda value: getattr(value, "family", ""))
def test_a_family_agrees_with_scipy(life, peer):
    assert life.cdf(AGES) == pytest.approx(peer.cdf(AGES), rel=1e-10, abs=0)
    assert life.logsf(AGES) == pytest.approx(peer.logsf(AGES), rel=1e-9)
    assert life.pdf(AGES) == pytest.approx(peer.pdf(AGES), rel=1e-10, abs=0)
    shares = [1e-9, 0.01, 0.5, 0.9999]
    assert life.ppf(shares) == pytest.approx(peer.ppf(shares), rel=1e-10)
    assert [life.mean(), life.var()] == pytest.approx([peer.mean(), peer.var()], rel=1e-10)


@pytest.mark.parametrize(("life", "reliability"), BESIDE_FORMULAS)
def test_a_compound_life_agrees_with_its_formula_and_quadrature(life, reliability):
    assert life.sf(AGES) == pytest.approx(reliability(AGES), rel=1e-12)
    for order in (1, 2, 3):
        expected, _ = integrate.quad(lambda x, k=order: k * np.exp(k * x) * reliability(np.exp(x)), -30, 15, limit=400)
        assert life.moment(order) == pytest.approx(expected, rel=1e-6)


def test_a_defective_life_levels_off():
    assert DEFECTIVE.cdf([*AGES, np.inf]) == pytest.approx([*(0.3 * SECOND.cdf(AGES)), 0.3], rel=1e-12, abs=0)
    assert DEFECTIVE.ppf([0.15, 0.31]).tolist() == pytest.approx([SECOND.median(), np.inf])
    assert DEFECTIVE.mean() == np.inf
    assert bathtub.CompetingLives([DEFECTIVE, DEFECTIVE]).ppf(0.52) == np.inf
    assert bathtub.CompetingLives([DEFECTIVE, DEFECTIVE]).mean() == np.inf


def test_a_table_of_points_gives_back_the_life_that_they_came_from():
    peer = stats.fisk(3.2, scale=120)
    assert TABLE.cdf(AGES) == pytest.approx(peer.cdf(AGES), rel=1e-4, abs=0)
    assert TABLE.pdf(AGES) == pytest.approx(peer.pdf(AGES), rel=1e-3, abs=0)
    assert TABLE.mean() == pytest.approx(peer.mean(), rel=1e-5)


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_the_ends_of_the_age_axis_and_the_hazard(life):
    assert life.cdf(-1) == life.pdf(-1) == life.hazard(-1) == life.pdf(np.inf) == 0
    assert life.ppf(1) == np.inf
    assert not np.isnan([life.cdf(0), life.pdf(0), life.hazard(0), life.ppf(0), life.cdf(np.inf)]).any()
    ages = AGES[2:5]
    slopes = (life.cumulative_hazard(ages * 1.00001) - life.cumulative_hazard(ages * 0.99999)) / (2e-5 * ages)
    assert life.hazard(ages) == pytest.approx(slopes, rel=1e-5)
    assert pickle.loads(pickle.dumps(life)).cdf(90) == life.cdf(90)


shapes = st.floats(0.2, 60)
scales = st.floats(1e-3, 1e6)


@given(shapes, scales, shapes, scales, st.floats(0.001, 0.999), st.floats(1e-9, 0.9999))
def test_the_quantiles_of_two_weibulls_invert_their_cdf(shape_1, scale_1, shape_2, scale_2, weight, share):
    pair = {"shape_1": shape_1, "scale_1": scale_1, "shape_2": shape_2, "scale_2": scale_2}
    for life in ParametricLife("competing_weibulls", **pair), ParametricLife("weibull_mixture", **pair, weight=weight):
        assert life.cdf(life.ppf(share)) == pytest.approx(share, rel=1e-8)


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("weibul", {}, "family must be 'weibull'"),
        ("weibull", {"shape": 2}, "has the parameters shape and scale"),
        ("gamma", {"shape": 0, "scale": 1}, "shape must be a finite number above zero"),
        ("lognormal", {"mu": "3", "sigma": 1}, "mu must be a finite number"),
        ("defective_weibull", {"shape": 1, "scale": 1, "fraction": 2}, "at most 1"),
        ("threshold_weibull", {"shape": 1, "scale": 1, "threshold": -1}, "not be negative"),
    ],
)
def test_wrong_parameters_are_named(family, parameters, message):
    with pytest.raises(bathtub.DataError, match=message):
        ParametricLife(family, **parameters)
