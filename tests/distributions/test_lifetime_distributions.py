import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from bathtub import GPH, DataError, PhaseType, PiecewiseWeibull
from bathtub.distributions import EmpiricalDistribution

LIVES = {
    "bathtub": PiecewiseWeibull([0.6, 1, 3], [40, 30, 5], [4, 12]),
    "gph": GPH(1.5, [0, 0.2, 0, 0, 0.5, 0, 0, 0, 0, 0.3]),
    "chain": PhaseType([0.7, 0.3, 0], [[-0.5, 0.4, 0], [0, -0.6, 0.6], [0, 0, -2]]),
    "cycle": PhaseType([1, 0], [[-1, 1], [0.5, -1]]),
    "ramps with a tail": EmpiricalDistribution([0, 4], [4, 12], [0.7, 0.3], tail_start=12),
}


def integral(function, end=400):
    return integrate.quad(function, 0, end, points=[p for p in (4, 12, 30) if p < end], limit=200)[0]


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
class TestEveryLife:
    def test_density_and_hazard_integrate(self, life):
        assert integral(life.pdf, 14) == pytest.approx(life.cdf(14))
        assert integral(life.hazard, 14) == pytest.approx(life.cumulative_hazard(14))

    def test_moments_match_quadrature(self, life):
        mean, third = (integral(lambda t, k=k: t**k * life.pdf(t)) for k in (1, 3))
        assert (life.mean(), life.moment(3)) == pytest.approx((mean, third))
        assert life.std() ** 2 == pytest.approx(integral(lambda t: (t - mean) ** 2 * life.pdf(t)))

    def test_quantiles_invert_the_cdf(self, life):
        levels = np.array([[1e-6, 0.2], [0.5, 0.999999]])
        assert life.cdf(life.ppf(levels)) == pytest.approx(levels, rel=1e-8)
        assert life.sf(life.isf(1e-100)) == pytest.approx(1e-100, rel=1e-8, abs=0)

    def test_draws_follow_the_cdf(self, life):
        assert stats.kstest(life.rvs(3000, random_state=0), life.cdf).pvalue > 0.01

    def test_edges_answer_as_scipy_does(self, life):
        np.testing.assert_array_equal(life.cdf([-1, 0, np.inf, np.nan]), [0, 0, 1, np.nan])
        np.testing.assert_array_equal(life.ppf([-0.1, 0, 1, 1.1]), [np.nan, 0, np.inf, np.nan])
        assert life.pdf([-1, np.inf]).tolist() == [0, 0]
        assert isinstance(life.sf(3), float)


@given(st.floats(0.2, 20), st.floats(-6, 12))
def test_one_segment_is_scipys_weibull(shape, decades):
    ours, theirs = PiecewiseWeibull([shape], [10**decades]), stats.weibull_min(shape, scale=10**decades)
    ages = theirs.ppf([1e-9, 0.3, 0.9999])
    for name in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(getattr(ours, name)(ages), getattr(theirs, name)(ages), rtol=1e-10)
    np.testing.assert_allclose([ours.mean(), ours.var()], [theirs.mean(), theirs.var()], rtol=1e-9)


def test_the_clock_restarts_at_a_change_point():
    assert LIVES["bathtub"].hazard(13) == pytest.approx(3 / 5 * (1 / 5) ** 2)


@pytest.mark.parametrize("stages", [1, 7, 3000])
@pytest.mark.parametrize("share", [1e-3, 0.1, 0.9, 1, 2, 500])
def test_an_erlang_keeps_its_digits_in_both_tails(stages, share):
    life, age = GPH(1, np.eye(1, stages + 1, stages)[0]), share * stages
    with mpmath.workdps(40):
        above = mpmath.gammainc(stages, age, regularized=True)
        assert life.logsf(age) == pytest.approx(float(mpmath.log(above)), rel=1e-10, abs=1e-30)
    assert life.cdf(age) == pytest.approx(stats.gamma.cdf(age, stages), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(
    "make",
    [
        lambda: PiecewiseWeibull([1, 2], [1, 2]),
        lambda: PiecewiseWeibull([-1], [1]),
        lambda: PiecewiseWeibull([1, 1, 1], [1, 1, 1], [5, 2]),
        lambda: GPH(0, [0, 1]),
        lambda: GPH(1, [0.6, 0.6]),
        lambda: GPH(1, [np.nan]),
    ],
)
def test_impossible_parameters_are_refused(make):
    with pytest.raises(DataError):
        make()
