import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import bathtub
from bathtub import DataError, FitError, FitWarning, RateEvidence, fit_empirical_bayes, fit_two_stage_bayes
from support import public, shared
from trust.rates import EMPIRICAL_BAYES, TWO_STAGE_BAYES, Plants

BOEING, NAN = bathtub.samples.boeing720(), np.nan
MODELS = [("gamma", "exposure"), ("lognormal", "exposure"), ("beta", "demands"), ("lognormal", "demands")]
QUIET = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def figures(life):
    return [life.mean(), *life.ppf([0.05, 0.5, 0.95])]


@pytest.mark.parametrize(
    ("family", "method", "expected"),
    [
        ("gamma", "marginal", [18.401, 1.7326]),
        ("gamma", "observed_rates", [6.2355, 0.6008]),
        ("lognormal", "marginal", [2.3375, 0.2281]),
        ("lognormal", "observed_rates", [2.2574, 0.4395]),
    ],
)
def test_the_boeing_table(family, method, expected):
    assert list(fit_empirical_bayes(BOEING, family, method).parameters.values()) == pytest.approx(
        expected, rel=5e-5, abs=5e-5
    )


def test_the_nureg_empirical_bayes_fit():
    fit = fit_empirical_bayes(public("nureg6823_scrams"))
    assert list(fit.parameters.values()) == pytest.approx([1.39, 1.211], abs=5e-3)
    assert fit.pooling_test()["chi_squared"] == pytest.approx(378.5, abs=0.1)


def test_the_beta_fit_matches_scipy_and_a_weight_is_a_power():
    k, n = np.array([0, 3, 9, 1, 14]), np.array([20, 25, 30, 40, 35])
    best = optimize.minimize(lambda p: -np.array([1, 1, 0.5, 0, 1]) @ stats.betabinom.logpmf(k, n, *np.exp(p)), [0, 1])
    fit = fit_empirical_bayes(RateEvidence(None, k, demands=n, weight=[1, 1, 0.5, 0, 1]))
    assert list(fit.parameters.values()) == pytest.approx(np.exp(best.x), rel=1e-3)
    assert fit.pooling_test()["p_value"] == pytest.approx(stats.chi2_contingency(np.delete([k, n - k], 3, 1)).pvalue)


def test_kass_steffey_against_the_closed_form():
    fit, k, t = fit_empirical_bayes(BOEING), BOEING.failures, BOEING.size
    a, b = fit.parameters.values()
    twist = (1 / (b + t) - 1 / b).sum()
    information = [
        [(special.polygamma(1, a) - special.polygamma(1, a + k)).sum(), twist],
        [twist, (a / b**2 - (a + k) / (b + t) ** 2).sum()],
    ]
    mean = (a + k[0]) / (b + t[0])
    slope = np.array([1, -mean]) / (b + t[0])
    posterior = fit.posterior("aircraft 1")
    assert posterior.mean() == pytest.approx(mean)
    assert posterior.var() == pytest.approx(mean / (b + t[0]) + slope @ np.linalg.solve(information, slope), rel=2e-3)


def test_the_lognormal_posterior_matches_quadrature_and_widening_keeps_its_mean():
    fit = fit_empirical_bayes(BOEING, "lognormal")
    prior = stats.lognorm(fit.parameters["sigma"], scale=np.exp(fit.parameters["mu"]))
    mass, first = (
        integrate.quad(lambda x, j=j: x**j * stats.poisson.pmf(2, 0.623 * x) * prior.pdf(x), 0, 60)[0] for j in (0, 1)
    )
    plain, wide = fit.posterior("aircraft 1", widened=False), fit.posterior("aircraft 1")
    assert (plain.mean(), wide.mean()) == pytest.approx((first / mass, first / mass))
    assert wide.ppf(0.05) < plain.ppf(0.05) < plain.ppf(0.95) < wide.ppf(0.95)


@pytest.mark.parametrize("method", ["marginal", "observed_rates"])
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
def test_identical_sources_are_pooled_and_say_so(family, method):
    with pytest.warns(FitWarning, match="spread is estimated as zero"):
        fit = fit_empirical_bayes(RateEvidence(None, [4, 4, 4], 10), family, method)
    assert (fit.posterior(2).mean(), fit.posterior(2).var()) == pytest.approx((0.4, 12 / 900))


@pytest.mark.parametrize("plants", [3, 8])
@pytest.mark.parametrize("case", ["Gamma 0.7", "Lognormal 1, on demand", "Gamma 0.7, Method 2"])
def test_a_new_plant_and_the_known_ones_are_covered_with_few_plants(case, plants):
    measured = EMPIRICAL_BAYES.measure(case, plants, samples=70)
    assert measured["New plant"] >= 85
    assert measured["Each plant"] >= 85
    assert measured["Warned"] <= 10


def test_with_long_records_a_new_plants_interval_matches_the_normal_model_of_the_log_rates():
    counts = np.array([52, 80, 110, 215]) * 1000
    fit = fit_empirical_bayes(RateEvidence(None, counts, 1), "lognormal")
    logs = np.log(counts)
    sigma, mu = np.meshgrid((np.arange(400) + 0.5) / 100, np.linspace(0, 24, 1201))
    prior = np.minimum(sigma, 0.4) * stats.norm.pdf(mu, np.log(counts.mean()), 3)
    posterior = prior * stats.norm.pdf(logs[:, None, None], mu, sigma).prod(axis=0)
    interval = fit.to_dataframe().set_index("quantity").loc["new_plant", ["lower", "upper"]]
    chances = [np.average(stats.norm.cdf(np.log(end), mu, sigma), weights=posterior) for end in interval]
    assert chances == pytest.approx([0.05, 0.95], abs=5e-4)
    assert fit.parameters["sigma"] == pytest.approx(logs.std(), rel=1e-3)


def test_no_spread_among_a_few_plants_is_noted_and_leaves_the_intervals_wide():
    fit = fit_empirical_bayes(RateEvidence(None, [3, 4, 6], 10))
    assert fit.pooled
    assert not fit.warnings
    assert "spread is estimated as zero" in fit.notes[0]
    assert fit.predictive().ppf(0.95) > 1.5 * fit.population.ppf(0.95)
    assert fit.shrunken(1)[2] < fit.shrunken(3)[2]


def test_method_two_names_the_zeros_unless_corrected():
    data = RateEvidence(["a", "b", "c"], [0, 3, 9], 10)
    with pytest.raises(FitError, match="'a' is zero"):
        fit_empirical_bayes(data, method="observed_rates")
    fit = fit_empirical_bayes(data, method="observed_rates", correction=0.5)
    assert fit.parameters["alpha"] == pytest.approx(stats.gamma.fit([0.05, 0.3, 0.9], floc=0)[0])


@QUIET
def test_the_pumps():
    fit = fit_two_stage_bayes(public("pumps_bugs"), hyperprior={"alpha": stats.expon(), "beta": stats.gamma(0.1)})
    assert list(fit.parameters.values()) == pytest.approx([0.697, 0.927], abs=2e-3)
    assert [fit.posterior(1).mean(), fit.posterior(10).mean()] == pytest.approx([0.0598, 1.990], rel=1e-3)


@QUIET
@pytest.mark.parametrize(
    ("name", "beta"), [("pumps_bugs", stats.gamma(0.1)), ("nureg6823_scrams", stats.gamma(0.0625, scale=16))]
)
def test_published_posteriors(name, beta):
    fit = fit_two_stage_bayes(public(name), hyperprior={"alpha": stats.expon(), "beta": beta})
    for row in pd.read_csv(shared("reference/published_posteriors.csv")).query("dataset == @name").itertuples():
        mean = fit.parameters.get(row.parameter) or fit.posterior(row.parameter.removeprefix("theta")).mean()
        # NUREG states no Monte Carlo error, and prints three digits.
        assert mean == pytest.approx(row.mean, abs=3 * row.mc_error if row.mc_error > 0 else 0.015 * row.mean)


@pytest.mark.parametrize(("cap", "deviation"), [(10, 4.1), (100, 1.8), (1000, 0.9)])
def test_the_uniform_box_decides_the_answer_and_says_so(cap, deviation):
    with pytest.warns(FitWarning, match="upper bound of alpha"):
        fit = fit_two_stage_bayes(BOEING, hyperprior="uniform", bounds={"alpha": (0, cap), "beta": (0, cap)})
    assert fit.population.std() == pytest.approx(deviation, abs=0.05)


def brute_force(family, kind, data):
    """Plain sums on even grids under the default hyperprior, leaving each source out of its own stage one."""
    axis = np.linspace(-60, 6, 2201) if kind == "exposure" else np.linspace(-60, 12, 2401)
    x = np.exp(axis) if kind == "exposure" else special.expit(axis)
    reference = (4 * np.log(9.5 / (500 + (kind == "demands"))) + np.log(0.03)) / 5
    reference = special.logit(np.exp(reference)) if family == "beta" else reference
    spread, centre = (
        v.reshape(-1, 1) for v in np.meshgrid((np.arange(40) + 0.5) * 3 / 40, reference + np.linspace(-7, 7, 113))
    )
    hyperprior = (stats.weibull_min.pdf(spread, 2, scale=1.2) * stats.norm.pdf(centre, reference, 3))[:, 0]
    a, b = spread**-2, spread**-2 / np.exp(centre)
    given = {
        "gamma": stats.gamma(a, scale=1 / b),
        "beta": stats.beta(a, b),
        "lognormal": stats.lognorm(spread, scale=np.exp(centre)),
    }[family]
    populations = np.diff(
        given.cdf(np.exp(np.convolve(np.log(x), [0.5, 0.5], "valid"))), prepend=0, append=given.cdf(x[-1:])
    )
    populations /= np.maximum(given.cdf(1), 1e-300) if kind == "demands" else 1
    counts = stats.poisson(x * data.size[:4, None]) if kind == "exposure" else stats.binom(data.size[:4, None], x)
    likelihoods = np.vstack(
        [counts.pmf(data.failures[:4, None]), stats.norm.pdf(np.log(0.03), np.log(x), np.log(4) / 1.6449)]
    )
    marginals = likelihoods @ populations.T

    def summary(masses):
        masses = masses / masses.sum()
        return [masses @ x, *np.exp(np.interp([0.05, 0.5, 0.95], masses.cumsum() - masses / 2, np.log(x)))]

    own = [likelihoods[i] * (hyperprior * np.delete(marginals, i, 0).prod(axis=0) @ populations) for i in (0, 2, 4)]
    return [summary(masses) for masses in (hyperprior * marginals.prod(axis=0) @ populations, *own)]


@pytest.mark.parametrize(("family", "kind"), MODELS)
def test_every_model_with_a_handbook_row_matches_brute_force(family, kind):
    books = {"median": [NAN] * 4 + [0.03], "error_factor": [NAN] * 4 + [4]}
    data = RateEvidence(None, [0, 1, 6, 2, NAN], **{kind: [80, 150, 120, 150, NAN]}, **books)
    fit = fit_two_stage_bayes(data, family, bounds={"rate": (0, 403)})
    ours = [figures(life) for life in (fit.population, *map(fit.posterior, (1, 3, 5)))]
    np.testing.assert_allclose(ours, brute_force(family, kind, data), rtol=0.01)
    assert fit.error < 0.01


@pytest.mark.parametrize(("family", "kind"), MODELS)
def test_sparse_intervals_cover(family, kind):
    study = replace(TWO_STAGE_BAYES, own_model={"sparse": Plants(family, 0.8, 1, kind)})
    assert 85 <= study.measure("sparse", 8, samples=100)["Each plant"] <= 95


@QUIET
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
def test_a_new_plant_is_a_source_and_each_distribution_is_consistent(family):
    prior = (
        {"alpha": stats.expon(scale=9), "beta": stats.expon()}
        if family == "gamma"
        else {"mu": stats.norm(2, 2), "error_factor": stats.uniform(1, 9)}
    )
    fit, others = (fit_two_stage_bayes(rows, family, prior) for rows in (BOEING, BOEING.to_dataframe()[1:]))
    posterior = pickle.loads(pickle.dumps(fit)).posterior("aircraft 1")
    assert figures(others.new_plant(2, 0.623)) == pytest.approx(figures(posterior), rel=fit.error)
    assert figures(fit.prior("aircraft 1")) == pytest.approx(figures(others.population), rel=fit.error)
    for life in (posterior, fit.population):
        assert life.cdf(life.ppf([1e-4, 0.3, 0.9999])) == pytest.approx([1e-4, 0.3, 0.9999], rel=1e-3)
        assert integrate.quad(life.pdf, 4, 12, epsabs=1e-5)[0] == pytest.approx(life.sf(4) - life.sf(12), rel=1e-4)
        assert stats.kstest(life.rvs(500, 0), life.cdf).pvalue > 0.01
    assert len(fit.percentiles("aircraft 1")) == 21


@QUIET
@pytest.mark.parametrize("fit", [fit_empirical_bayes, fit_two_stage_bayes])
@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("factor", [1 / 8.76, 1e10])
def test_a_change_of_unit_changes_nothing_else(fit, family, factor):
    plain, scaled = (
        fit(RateEvidence(None, BOEING.failures, BOEING.size * f), family).posterior(1) for f in (1, factor)
    )
    assert np.multiply(figures(scaled), factor) == pytest.approx(figures(plain), rel=1e-4)


@QUIET
@pytest.mark.parametrize(("family", "kind"), MODELS)
@pytest.mark.parametrize(
    ("failures", "size"),
    [
        ([10**6, 1_020_000, 970_000], 10**8),
        ([10**6] * 3, 10**8),
        ([0, 0, 0], 100),
        ([3], 100),
        ([0, 2, 1], 10**9),
        ([9, 10, 10], 10),
    ],
)
def test_extreme_evidence_gives_a_sound_posterior(family, kind, failures, size):
    fit = fit_two_stage_bayes(RateEvidence(None, failures, **{kind: size}), family)
    low, median, high = fit.posterior(1).ppf([0.05, 0.5, 0.95])
    alone = stats.gamma(failures[0] + 1, scale=1 / size)
    assert 0 < low < median < high < 2 * alone.ppf(0.99)
    assert failures[0] == 0 or alone.ppf(0.01) < median < alone.ppf(0.99)
    assert np.isfinite(fit.to_dataframe("report").select_dtypes("number")).all(axis=None)


@QUIET
@pytest.mark.parametrize("family", ["gamma", "lognormal", "beta"])
def test_handbooks_alone_and_bounds_on_the_rate(family):
    books = RateEvidence(None, median=[1e-3, 2e-3, 4e-3], error_factor=[3, 1, 10])
    assert fit_two_stage_bayes(books, family).posterior(2).median() == pytest.approx(2e-3, rel=1e-3)
    free, cut = (fit_two_stage_bayes(books, family, bounds=b).population for b in (None, {"rate": (1e-3, 5e-3)}))
    assert cut.cdf(2e-3) == pytest.approx((free.cdf(2e-3) - free.cdf(1e-3)) / (free.cdf(5e-3) - free.cdf(1e-3)))
    assert cut.mean() == pytest.approx(integrate.quad(lambda x: x * cut.pdf(x), 1e-3, 5e-3)[0], rel=1e-4)


@pytest.mark.parametrize(
    ("action", "error", "cause"),
    [
        (lambda: fit_empirical_bayes(RateEvidence(None, [0, 0], 5)), FitError, "No source has a failure"),
        (lambda: fit_empirical_bayes(RateEvidence(None, [3], 5)), FitError, "two plants"),
        (lambda: fit_empirical_bayes(RateEvidence(None, [0, 5], demands=5)), FitError, "all or nothing"),
        (lambda: fit_empirical_bayes(BOEING, "beta"), DataError, "does not suit exposure"),
        (lambda: fit_two_stage_bayes(BOEING, hyperprior={"mu": stats.norm()}), DataError, "'alpha' or 'beta'"),
        (lambda: fit_two_stage_bayes(BOEING, hyperprior={"alpha": 3}), DataError, "scipy distribution"),
        (lambda: fit_two_stage_bayes(BOEING, bounds={"alpha": (5, 1)}), DataError, "lower and a higher"),
        (lambda: fit_two_stage_bayes(BOEING).new_plant(1, demands=4), DataError, "failures and exposure"),
    ],
)
def test_errors_name_the_cause(action, error, cause):
    with pytest.raises(error, match=cause):
        action()


@QUIET
def test_the_data_book_equals_the_single_fits():
    pumps = BOEING.to_dataframe().assign(component="pump", failure_mode="stops")
    valves = pd.DataFrame(
        {"source": ["a", "b"], "failures": [0, 2], "demands": 300, "component": "pump", "failure_mode": "no start"}
    )
    book = bathtub.compile_data_book(pd.concat([pumps, valves]))
    assert book.to_dataframe().family.tolist() == ["gamma", "beta"]
    assert book.to_dataframe().p95.tolist() == [
        fit_two_stage_bayes(rows).population.ppf([0.05, 0.5, 0.95])[2] for rows in (pumps, valves)
    ]
    assert len(book.to_dataframe("sources")) == 15


def test_the_study_shows_method_two_counting_noise_as_spread():
    table = bathtub.study_empirical_bayes([1], replications=30).to_dataframe()
    bias = table.query("setting == 'gamma(10, 2)' and estimand == 'std'").set_index("method").bias
    assert bias["observed_rates"] == pytest.approx(np.sqrt(2.5 + 5) - np.sqrt(2.5), abs=0.3)
    assert abs(bias["marginal"]) < 0.5
