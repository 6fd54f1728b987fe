"""Every kind of life as a part of a system, and as the target of a GPH or a phase-type."""

import numpy as np
import pytest
from scipy import integrate, stats

import bathtub
from bathtub import CompetingLives, FitError, FitWarning, ParametricLife, analyse_system, fit_gph, fit_phase_type
from life_cases import LIVES

AGES = np.geomspace(1, 1000, 25)
CHANCE = ParametricLife("exponential", scale=200)
ENDING = {name: life for name, life in LIVES.items() if name != "defective_weibull"}
NO_MEAN = ParametricLife("loglogistic", shape=0.8, scale=100)


def area(function, end=8000):
    return integrate.quad(function, 0, end, points=[30, 100], limit=200)[0]


@pytest.mark.parametrize("life", [*LIVES.values(), NO_MEAN], ids=[*LIVES, "no mean"])
def test_a_series_matches_the_product_and_its_integral(life):
    system = bathtub.series(life, CHANCE)
    assert system.error < 1.2e-3
    assert system.sf(AGES) == pytest.approx(life.sf(AGES) * CHANCE.sf(AGES), abs=system.error + 1e-12)
    assert system.mean() == pytest.approx(area(lambda age: life.sf(age) * CHANCE.sf(age)), rel=3e-3)


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_redundancy_matches_the_product_and_the_convolution(life):
    parallel = analyse_system([life, CHANCE], "parallel").distribution
    assert parallel.cdf(AGES) == pytest.approx(life.cdf(AGES) * CHANCE.cdf(AGES), abs=parallel.error + 1e-12)
    standby = analyse_system([life, CHANCE], "standby").distribution
    failed = area(lambda age: life.cdf(age) * CHANCE.pdf(250 - age), 250)
    assert standby.cdf(250) == pytest.approx(failed, abs=standby.error + 1e-9)
    assert standby.mean() == pytest.approx(life.mean() + 200, rel=2e-3)


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_a_gph_follows_the_life(life):
    gph = fit_gph(life).distribution
    assert gph.cdf(AGES) == pytest.approx(life.cdf(AGES), abs=0.005)
    assert gph.mean() == pytest.approx(life.mean(), rel=0.01)


@pytest.mark.parametrize("life", ENDING.values(), ids=ENDING)
@pytest.mark.filterwarnings("ignore:The fit is over 10% off:bathtub.FitWarning")
def test_a_phase_type_keeps_the_mean_and_knows_its_gap(life):
    fit = fit_phase_type(life, 3)
    assert fit.distribution.mean() == pytest.approx(area(life.sf), rel=1e-3)
    assert fit.distribution.cdf(AGES) == pytest.approx(life.cdf(AGES), abs=1.05 * fit.largest_gap + 1e-5)


def test_exponentials_and_erlangs_combine_exactly():
    erlang = ParametricLife("gamma", shape=3, scale=200)
    system = bathtub.standby(CHANCE, erlang, ParametricLife("weibull", shape=1, scale=200))
    assert system.error == 0
    assert system.cdf(AGES) == pytest.approx(stats.gamma(5, scale=200).cdf(AGES), rel=1e-10)
    assert bathtub.series(ParametricLife("threshold_weibull", shape=1, scale=9, threshold=1)).error > 0


def test_a_system_that_levels_off_says_which_lives_do_not_exist():
    life = LIVES["defective_weibull"]
    assert "Only 30% of such systems ever fail, so the system has no mean life. A tenth" in (
        analyse_system([life]).describe()
    )
    assert "Only 9% of such systems ever fail, so the system has no mean life and no B10" in (
        analyse_system([life, life], "parallel").describe()
    )
    with pytest.raises(FitError, match="70% of the units never fail"):
        fit_phase_type(life)


@pytest.mark.parametrize(
    "life",
    [
        NO_MEAN,
        ParametricLife("loglogistic", shape=1, scale=100),
        ParametricLife("loglogistic", shape=0.01, scale=100),
        CompetingLives([NO_MEAN, LIVES["defective_weibull"]]),
        stats.lomax(0.9),
    ],
)
def test_a_tail_with_no_mean_is_refused_by_name(life):
    for structure, other in (("parallel", CHANCE), ("standby", CHANCE), ("series", LIVES["defective_weibull"])):
        with pytest.raises(FitError, match=r"Part 'seal' .* no usable mean life"):
            analyse_system({"pump": other, "seal": life}, structure)
    with pytest.raises(FitError, match="no usable mean life"):
        fit_gph(life)


def test_long_tails_in_series_are_followed_or_refused():
    system = bathtub.series(NO_MEAN, NO_MEAN, NO_MEAN, tolerance=0.005)
    assert system.sf(AGES) == pytest.approx(NO_MEAN.sf(AGES) ** 3, abs=0.005)
    assert system.mean() == pytest.approx(integrate.quad(lambda age: NO_MEAN.sf(age) ** 3, 0, np.inf)[0], rel=0.02)
    with pytest.raises(FitError, match="soon enough"):
        bathtub.series(NO_MEAN, ParametricLife("weibull", shape=3, scale=1e9))


@pytest.mark.filterwarnings("ignore:.*The fit is over 10% off:bathtub.FitWarning")
def test_a_phase_type_does_not_give_a_mean_to_a_life_that_has_none():
    with pytest.warns(FitWarning, match="no usable mean life"):
        fit = fit_phase_type(NO_MEAN, 3)
    assert "mean" not in fit.describe()
    with pytest.warns(FitWarning, match="no usable mean life"):
        analyse_system([fit])
