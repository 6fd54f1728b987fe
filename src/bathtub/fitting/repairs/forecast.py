"""The present rate and the failures to come, of the units that are in service.

Given the shape, each is a sum over the units of the power law times the unit's own relative rate, and is taken to be
gamma distributed. The shape is then integrated out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ...arrays import Floats
from .power_law import PowerLaw, ShapePosterior, log_integral
from .variation import Variation

_LARGEST_LOG = 100.0  # a total beyond its exponential is as good as infinite, and its square is still a float
_MOST_FAILURES = 1e12  # a bound above it is given as infinite
_LOG_RATE_RANGE = 300.0


class _Total(NamedTuple):
    """The mean of a sum over the units, and its variance over its squared mean."""

    mean: Floats
    relative_variance: Floats


class Forecaster:
    """Nothing that it keeps depends on the horizon or on the confidence level."""

    def __init__(self, law: PowerLaw, variation: Variation, posterior: ShapePosterior) -> None:
        self._law = law
        self._variation = variation
        self._posterior = posterior
        self._in_service = law.histories.in_service
        self._ages = law.histories.end[self._in_service]
        self._log_ages = law.log_age(self._ages)
        self._rates = self._over_shapes(lambda shape: (shape - 1) * self._log_ages[None, :])

    def _total(self, shape: float, log_terms: Floats) -> _Total:
        """Sum each row of terms, which are logs for a = 1 and an average unit."""
        law = self._law
        variation = self._variation
        log_level = law.log_level(shape)
        expected = np.exp(log_level + law.log_exposures(shape))
        rates, rate_variances = variation.relative_rates(expected)
        largest = log_terms.max(axis=1)
        terms = np.exp(log_terms - largest[:, None])
        mean = terms @ rates[self._in_service]

        # The error of a matters only as far as a unit's rate is borrowed from the fleet, and not from its own record.
        borrowed = variation.clustering / (variation.clustering + variation.frailty * expected)
        failures = law.histories.failures
        level_variance = (variation.clustering * failures + variation.frailty * expected @ expected) / failures**2
        variance = (terms @ (rates * borrowed)[self._in_service]) ** 2 * level_variance
        variance += terms**2 @ rate_variances[self._in_service]
        factor = np.exp(np.clip(log_level + largest, -_LARGEST_LOG, _LARGEST_LOG))
        return _Total(factor * mean, variance / mean**2)

    def _over_shapes(self, log_terms: Callable[[float], Floats]) -> tuple[Floats, _Total]:
        """Return the totals at the best shape, and then with a last axis for the shapes of the posterior."""
        best = self._total(self._law.shape, log_terms(self._law.shape))
        totals = [self._total(shape, log_terms(shape)) for shape in self._posterior.shapes]
        return best.mean, _Total(*np.stack(totals, axis=-1))

    def mtbf(self, levels: Floats) -> tuple[float, float, float]:
        """Return one over the mean present rate of the units in service, and its bounds."""
        best, rates = self._rates
        sizes = 1 / rates.relative_variance[0]

        def excess(log_rate: float, level: float) -> float:
            extra = self._law.extra_failures if level > 0.5 else 0
            chances = special.gammainc(sizes + extra, sizes * np.exp(log_rate) / rates.mean[0])
            return float(self._posterior.weights @ chances - level)

        def quantile(level: float) -> float:
            if excess(-_LOG_RATE_RANGE, level) >= 0:
                return float(np.exp(-_LOG_RATE_RANGE))
            return float(np.exp(optimize.brentq(excess, -_LOG_RATE_RANGE, _LOG_RATE_RANGE, (level,))))

        unit_time = self._law.histories.oldest * self._ages.size
        return float(unit_time / best[0]), unit_time / quantile(levels[1]), unit_time / quantile(levels[0])

    def failures(self, horizons: Floats, levels: Floats) -> tuple[Floats, Floats]:
        """Return the expected failures within each horizon, and a row of quantiles for each level."""
        log_ends = self._law.log_age(self._ages + horizons[:, None])
        # A horizon below the rounding error of an age would hold nothing, and have no log.
        log_ends = np.maximum(log_ends, np.nextafter(self._log_ages + np.finfo(float).eps, np.inf))
        best, totals = self._over_shapes(lambda shape: log_integral(shape, self._log_ages, log_ends))
        # A negative binomial with this mean, whose variance over its mean is 1 + excess.
        excess = self._variation.clustering - 1 + totals.mean * totals.relative_variance
        sizes = totals.mean / excess
        chances = 1 / (1 + excess)

        def cdf(counts: Floats) -> Floats:
            return np.asarray(special.betainc(sizes, counts[..., None] + 1, chances) @ self._posterior.weights)

        return best, _whole_quantiles(cdf, np.repeat(levels[:, None], horizons.size, axis=1))

    def by_unit(self, horizon: float) -> Floats:
        """Return each unit's expected failures within the horizon. A retired unit has none."""
        law = self._law
        rates = self._variation.relative_rates(law.expected)[0]
        with np.errstate(over="ignore"):
            expected = rates * law.expected_between(law.histories.end, law.histories.end + horizon)
        return np.where(self._in_service, expected, 0.0)


def _whole_quantiles(cdf: Callable[[Floats], Floats], levels: Floats) -> Floats:
    """Return the smallest counts at which the cdf reaches the levels. Halving their logs finds small ones sooner."""
    below = np.full(levels.shape, -1.0)
    above = np.full(levels.shape, _MOST_FAILURES)
    while (is_open := above - below > 1).any():
        middle = np.floor(np.sqrt((below + 2) * (above + 2)) - 2)
        middle = np.clip(middle, below + 1, np.maximum(above - 1, below + 1))
        is_enough = cdf(middle) >= levels
        above = np.where(is_open & is_enough, middle, above)
        below = np.where(is_open & ~is_enough, middle, below)
    return np.where(above < _MOST_FAILURES, above, np.inf)
