"""Simulated plants, and what each method makes of them."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from ...arrays import Floats
from ...charts.colours import BLUE, RED
from ...context import muted
from ...data import RateEvidence
from ...distributions.rates import Mixture
from ...errors import DataError, FitError
from ...fitting.rates import fit_empirical_bayes

METHODS = {"marginal": "Method 1", "observed_rates": "Method 2"}
COLOURS = {"marginal": BLUE, "observed_rates": RED}
ESTIMANDS = {"mean": "Mean", "std": "Standard deviation", "p95": "95% point"}
_HALF_A_FAILURE = 0.5  # Method 2 cannot take a zero
_MOST_EXPECTED_FAILURES = 1e9  # of a plant; Poisson quantiles lose their accuracy not far beyond


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's population for one sample.

    Attributes
    ----------
    population : Mixture or None
        None if the method finds no spread, or has no estimate. All the plants then have the pooled rate.
    pooled_rate : float
    """

    population: Mixture | None
    pooled_rate: float

    def figures(self) -> tuple[float, float, float]:
        """Return the values of the `ESTIMANDS`."""
        if self.population is None:
            return self.pooled_rate, 0.0, self.pooled_rate
        return figures_of(self.population)


def figures_of(population: Mixture) -> tuple[float, float, float]:
    """Return the values of the `ESTIMANDS`."""
    return population.mean(), population.std(), float(_quantiles(population, np.array(0.95)))


def _quantiles(population: Mixture, levels: Floats) -> Floats:
    """In closed form, which is many times faster than a mixture's own search."""
    first = population.first.item()
    second = population.second.item()
    if population.family == "gamma":
        return np.asarray(special.gammaincinv(first, levels) / second)
    return np.asarray(np.exp(first + second * special.ndtri(levels)))


def draw_plants(truth: Mixture, sources: int, exposure: float, seed: int, sample: int) -> tuple[Floats, Floats]:
    """Return the true rates and the failures of the plants of that sample.

    Each plant has two uniform numbers of its own. So a sample changes little when the population or the exposure
    changes little, and keeps its plants when more are added.
    """
    for_rates, for_counts = np.random.default_rng([seed, sample]).random((sources, 2)).T
    rates = _quantiles(truth, for_rates)
    expected = rates * exposure
    if expected.max() > _MOST_EXPECTED_FAILURES:
        raise DataError("exposure must be shorter, or the rates lower: a plant would have over a billion failures.")
    return rates, np.asarray(stats.poisson.ppf(for_counts, expected))


def estimate(failures: Floats, exposure: float, family: str, method: str) -> Estimate:
    """Return what the method makes of these counts, each of which is in the same exposure."""
    pooled_rate = float(failures.mean() / exposure)
    try:
        with muted():
            evidence = RateEvidence(None, failures, exposure)
            fit = fit_empirical_bayes(evidence, family, method, correction=_HALF_A_FAILURE)
    except FitError:
        return Estimate(None, pooled_rate)
    if fit.pooled:
        return Estimate(None, fit.population.mean())
    return Estimate(fit.population, pooled_rate)
