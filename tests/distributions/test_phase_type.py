import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from bathtub import DataError, FitError, PhaseType


def chain(rates, initial=None):
    rates = np.array(rates, dtype=float)
    return PhaseType(np.eye(rates.size)[0] if initial is None else initial, np.diag(-rates) + np.diag(rates[:-1], 1))


@given(st.integers(0, 10_000), st.integers(1, 6))
def test_any_chain_matches_expm_and_its_own_gph(seed, size):
    generator = np.random.default_rng(seed)
    jumps = generator.exponential(size=(size, size + 1)) * (1 - np.eye(size, size + 1))
    matrix = jumps[:, :-1] - np.diag(jumps.sum(axis=1))
    life = PhaseType(generator.dirichlet(np.ones(size + 1))[1:], matrix)
    ages = np.array([0, 0.01, 0.5, 3, 20])
    states = np.array([life.initial @ linalg.expm(matrix * age) for age in ages])
    assert life.sf(ages) == pytest.approx(states.sum(axis=1), rel=1e-10)
    assert life.pdf(ages) == pytest.approx(states @ jumps[:, -1], rel=1e-10)
    for gph in (life.to_gph(), life.to_gph(3 * life.least_rate)):
        assert gph.cdf(ages) == pytest.approx(life.cdf(ages), abs=1e-12)
        assert gph.moment(3) == pytest.approx(life.moment(3), rel=1e-9)


@pytest.mark.parametrize("stages", [1, 5, 100])
@pytest.mark.parametrize("share", [0.01, 0.5, 1, 3, 100])
def test_an_erlang_keeps_its_digits_in_both_tails(stages, share):
    life, age = chain([1] * stages), share * stages
    log_survival = float(mpmath.log(mpmath.gammainc(stages, age, regularized=True)))
    assert life.logsf(age) == pytest.approx(log_survival, rel=1e-10, abs=1e-15)
    assert life.cdf(age) == pytest.approx(stats.gamma.cdf(age, stages), rel=1e-9, abs=0)
    assert life.logpdf(age) == pytest.approx(stats.gamma.logpdf(age, stages), rel=1e-10)
    assert life.hazard(age) == pytest.approx(np.exp(stats.gamma.logpdf(age, stages) - log_survival), rel=1e-9)


@pytest.mark.parametrize("stages", [1, 7, 150])
@pytest.mark.parametrize("count", [10, 1000])
def test_an_erlang_keeps_its_digits_at_few_ages_and_at_many(stages, count):
    life = chain([1] * stages)
    ages = np.geomspace(0.05, 5, count) * stages
    assert life.logpdf(ages) == pytest.approx(stats.gamma.logpdf(ages, stages), rel=1e-10)


def test_rates_twelve_decades_apart():
    life, ages = chain([1e-6, 1e6]), np.array([1e-5, 1, 1e6, 1e9])
    expected = -1e-6 * ages + np.log1p(1e-12 * -np.expm1(-1e6 * ages))
    assert life.logsf(ages) == pytest.approx(expected, rel=1e-10)
    assert life.hazard([1e9, 1e15, np.inf]) == pytest.approx(1e-6)
    with pytest.raises(FitError, match="limit"):
        life.to_gph()


def test_a_phase_that_is_never_entered_does_not_rule_the_tail():
    life = chain([1e-3, 2], initial=[0, 1])
    assert life.logsf(1e4) == pytest.approx(-2e4)
    assert life.hazard(np.inf) == 2


@pytest.mark.parametrize(
    ("initial", "generator", "cause"),
    [
        ([1, 0], [[-1]], "2 × 2"),
        ([0.7, 0.7], -np.eye(2), "at most 1"),
        ([1, 0], [[-1, 2], [0, -1]], "Row 1"),
        ([1, 0], [[-1, 1], [1, -1]], "never leave"),
    ],
)
def test_impossible_chains_are_refused(initial, generator, cause):
    with pytest.raises(DataError, match=cause):
        PhaseType(initial, generator)
