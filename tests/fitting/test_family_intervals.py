"""One family's intervals are the quantiles of its posterior, and exact where the theory has exact ones."""

import numpy as np
import pytest
from scipy import special, stats

from bathtub import Lifetimes
from family_oracles import log_likelihood, quietly, seen_as

TIMES = np.array([310.0, 480, 620, 905, 1130, 1400, 1720, 2250])
STOPPED_BY_TIME = Lifetimes([*TIMES, 2400], [1] * 8 + [0], [1] * 8 + [12])
STOPPED_BY_COUNT = Lifetimes([*TIMES, 2250], [1] * 8 + [0], [1] * 8 + [12])
FOUR_FAILURES = Lifetimes([*TIMES[:4], 1000], [1] * 4 + [0], [1] * 4 + [46])
# The share of the posterior beyond a bound may be off by this much. The Weibull's is an integral, and the others'
# come from about 250 draws, which would have a standard error of 0.014 if they were random.
INTEGRATED = 0.001
DRAWN = 0.01
GRID = 161


def simulated(observation, size):
    generator = np.random.default_rng(1)
    return seen_as(observation, 1000 * generator.weibull(2, size), generator)


class Quadrature:
    """A posterior on a grid, under a prior that is flat in the location and the log spread of the log life.

    With ``jeffreys``, records that time has ended also get up to the shape times the root of the expected failures.
    """

    def __init__(self, family, data, log_prior=lambda shapes: 0, jeffreys=True):
        self.standard = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}[family]
        # The height on the paper at a typical failure is nearly independent of the spread, so its grid is compact.
        log_ages = np.log(data.upper[data.failed])
        pivot = log_ages.mean()
        steps = np.sinh(np.linspace(-3, 3, GRID))  # close in the middle, and far into the tails
        widths = np.hypot(1, steps)
        sd = 1 / np.sqrt(data.failures)
        heights = self.standard.ppf(data.failures / data.units / 2) + 1.5 * sd * steps
        log_spreads = np.log(log_ages.std()) + sd * steps
        heights, log_spreads = (grid.ravel() for grid in np.meshgrid(heights, log_spreads))
        self.spreads = np.exp(log_spreads)
        self.locations = pivot - heights * self.spreads
        parameters = {"shape": 1 / self.spreads[:, None], "scale": np.exp(self.locations[:, None])}
        if family == "lognormal":
            parameters = {"mu": self.locations[:, None], "sigma": self.spreads[:, None]}
        log_areas = log_spreads + np.log(np.outer(widths, widths)).ravel()  # of the cells, in location and log spread
        log_posterior = log_likelihood(family, parameters, data) + log_prior(1 / self.spreads)
        if jeffreys and not data.failed[data.lower == data.last_time].any():
            entries = 1e-300 if data.entry is None else np.maximum(data.entry, 1e-300)
            ends = np.where(data.failed, data.upper, data.lower)
            passed = np.minimum(self.cumulative_hazards(ends), 30) - np.minimum(self.cumulative_hazards(entries), 30)
            expected = np.maximum(passed @ data.count, 1e-9)
            log_posterior += (1 - data.failures / data.units) * np.log(np.sqrt(expected) / self.spreads)
        self.weights = special.softmax(log_posterior + log_areas)

    def cumulative_hazards(self, ages):
        with np.errstate(all="ignore"):
            return -self.standard.logsf((np.log(ages) - self.locations[:, None]) / self.spreads[:, None])

    def lives(self, share):
        return np.exp(self.locations + self.spreads * self.standard.ppf(share))

    def reliabilities(self, age):
        return self.standard.sf((np.log(age) - self.locations) / self.spreads)

    def hazards(self, age):
        heights = (np.log(age) - self.locations) / self.spreads
        return np.exp(self.standard.logpdf(heights) - self.standard.logsf(heights)) / self.spreads / age

    def shares_below(self, values, bounds):
        """A cell that a bound crosses counts in part, or the sum would move in jumps."""
        with np.errstate(all="ignore"):
            logs = np.log(np.clip(np.nan_to_num(values), 1e-300, 1e300))
            ranges = np.hypot(*np.gradient(logs.reshape(GRID, GRID))).ravel() + 1e-12
        return [self.weights @ np.clip((np.log(bound) - logs) / ranges + 0.5, 0, 1) for bound in np.ravel(bounds)]


def assert_bounds_match(fit, posterior, tolerance):
    ends = ["lower", "upper"]
    curve = fit.curve([700])
    with np.errstate(all="ignore"):
        figures = {
            "B1": (posterior.lives(0.01), fit.b_lives([1])[ends]),
            "B10": (posterior.lives(0.1), fit.b_lives([10])[ends]),
            "median": (posterior.lives(0.5), fit.to_dataframe().set_index("quantity").loc["median_life", ends]),
            "reliability": (posterior.reliabilities(700), curve[ends]),
            "hazard": (posterior.hazards(700), curve[["hazard_lower", "hazard_upper"]]),
            "mission": (posterior.reliabilities(900) / posterior.reliabilities(600), fit.mission([300], 600)[ends]),
        }
    tail = (1 - fit.confidence_level) / 2
    for name, (values, bounds) in figures.items():
        assert posterior.shares_below(values, bounds) == pytest.approx([tail, 1 - tail], abs=tolerance), name


@pytest.mark.parametrize(
    "data",
    [Lifetimes(TIMES), STOPPED_BY_TIME, FOUR_FAILURES, simulated("right", 40), simulated("late entry", 40)],
    ids=["complete", "stopped", "four failures", "suspended", "late entry"],
)
@pytest.mark.parametrize(
    ("family", "tolerance"), [("weibull", INTEGRATED), ("lognormal", DRAWN), ("loglogistic", DRAWN)]
)
def test_bounds_are_quantiles_of_the_posterior(family, tolerance, data):
    assert_bounds_match(quietly(data, family), Quadrature(family, data), tolerance)


@pytest.mark.parametrize("observation", ["left", "interval"])
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_bounds_from_inspections_are_quantiles_of_the_posterior(family, observation):
    data = simulated(observation, 60)
    assert_bounds_match(quietly(data, family), Quadrature(family, data), DRAWN)


@pytest.mark.parametrize(("data", "tolerance"), [(FOUR_FAILURES, INTEGRATED), (simulated("interval", 15), DRAWN)])
def test_a_prior_on_the_shape_enters_the_posterior(data, tolerance):
    # An error factor is the 95% point over the median.
    log_shape = stats.norm(np.log(3), np.log(1.5) / stats.norm.ppf(0.95))
    posterior = Quadrature("weibull", data, lambda shapes: log_shape.logpdf(np.log(shapes)), jeffreys=False)
    fit = quietly(data, priors={"shape_median": 3, "shape_error_factor": 1.5}, confidence_level=0.8)
    assert_bounds_match(fit, posterior, tolerance)

    b10 = fit.distribution.ppf(0.1)
    assert posterior.shares_below(posterior.lives(0.1), b10) == pytest.approx([0.5], abs=tolerance)


def test_a_few_failures_among_many_survivors_have_the_exact_bounds_of_the_shape():
    # Given their number r, the ages are independent, and 2 × shape × Σ ln(end / age) is chi-squared with 2r degrees.
    data = Lifetimes([*TIMES[:4], 1000], [1] * 4 + [0], [1] * 4 + [100_000])
    exact = stats.chi2(8).ppf([0.05, 0.95]) / (2 * np.log(1000 / TIMES[:4]).sum())
    summary = quietly(data, "weibull").to_dataframe().set_index("quantity")
    np.testing.assert_allclose(summary.loc["shape", ["lower", "upper"]], exact, rtol=0.002)


def test_a_narrow_prior_is_a_given_shape():
    with_prior = quietly(STOPPED_BY_COUNT, priors={"shape_median": 2, "shape_log_sd": 0.005}).b_lives()
    given = quietly(STOPPED_BY_COUNT, shape=2).b_lives()
    np.testing.assert_allclose(with_prior[["lower", "upper"]], given[["lower", "upper"]], rtol=0.005)


@pytest.mark.parametrize("size", [5, 30, 3000])
def test_a_complete_lognormal_sample_has_the_bounds_of_the_normal_theory(size):
    logs = np.random.default_rng(size).normal(7, 0.6, size)
    sd = logs.std(ddof=1)
    summary = quietly(np.exp(logs), "lognormal").to_dataframe().set_index("quantity")[["lower", "upper"]]
    t_values = (summary.loc["mu"] - logs.mean()) * np.sqrt(size) / sd
    squares = (size - 1) * (sd / summary.loc["sigma"]) ** 2
    tolerance_factors = (logs.mean() - np.log(summary.loc["b10_life"])) * np.sqrt(size) / sd
    noncentral = stats.nct(size - 1, stats.norm.isf(0.1) * np.sqrt(size))
    assert stats.t.cdf(t_values, size - 1) == pytest.approx([0.05, 0.95], abs=DRAWN)
    assert stats.chi2.sf(squares, size - 1) == pytest.approx([0.05, 0.95], abs=DRAWN)
    assert noncentral.sf(tolerance_factors) == pytest.approx([0.05, 0.95], abs=DRAWN)


@pytest.mark.parametrize("level", [0.6, 0.9, 0.99])
@pytest.mark.parametrize(("data", "freedom"), [(STOPPED_BY_TIME, 18), (STOPPED_BY_COUNT, 16)], ids=["time", "count"])
@pytest.mark.parametrize(("settings", "shape"), [({"family": "exponential"}, 1), ({"shape": 2.5}, 2.5)])
def test_a_known_shape_has_the_chi_squared_bounds(settings, shape, data, freedom, level):
    total = data.count @ data.time**shape
    tail = (1 - level) / 2
    powers = np.array([total / 8, 2 * total / stats.chi2.isf(tail, freedom), 2 * total / stats.chi2.ppf(tail, 16)])
    summary = quietly(data, **settings, confidence_level=level).to_dataframe().set_index("quantity")
    scales = powers ** (1 / shape)
    np.testing.assert_allclose(summary.loc["scale"], scales)
    np.testing.assert_allclose(summary.loc["b10_life"], scales * (-np.log(0.9)) ** (1 / shape))
    np.testing.assert_allclose(summary.loc["mean_life"], scales * special.gamma(1 + 1 / shape))


def test_a_given_shape_counts_only_the_ages_after_entry():
    data = Lifetimes([500, 800, 900], [1, 1, 0], entry=[0, 300, 600])
    exposure = 500**2 + 800**2 - 300**2 + 900**2 - 600**2
    assert quietly(data, shape=2).parameters["scale"] == pytest.approx(np.sqrt(exposure / 2))


@pytest.mark.parametrize(("settings", "shape"), [({"family": "exponential"}, 1), ({"shape": 2.5}, 2.5)])
def test_no_failure_gives_only_a_lower_bound(settings, shape):
    data = Lifetimes([800, 1500], [0, 0], [4, 6])
    total = 4 * 800**shape + 6 * 1500**shape
    fit = quietly(data, **settings)
    scale = fit.to_dataframe().set_index("quantity").loc["scale"]
    np.testing.assert_allclose(scale, np.array([total, total / -np.log(0.05), np.inf]) ** (1 / shape))
    assert "B10 life is above" in fit.describe()
    assert "95% confidence" in fit.describe()


@pytest.mark.parametrize("settings", [{"shape": 0.7}, {"shape": 4}, {"priors": {"shape_median": 2}}])
def test_no_failure_gives_the_success_run_bound_at_the_age_tested_whatever_the_shape(settings):
    curve = quietly(Lifetimes([1000], [0], [29]), **settings).curve([1000])
    assert curve["lower"].item() == pytest.approx(0.05 ** (1 / 29), rel=1e-6)
    assert curve["upper"].item() == 1
