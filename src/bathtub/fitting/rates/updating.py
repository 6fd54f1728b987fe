"""Bayes' theorem for one record, and the test of whether the prior could have given that record."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from ...arrays import Floats
from ...distributions.interpolated_rate import InterpolatedRate, trace
from ...distributions.rates import Mixture, RateDistribution
from ...errors import FitError
from .model import log_rising
from .rate_prior import ForeignPrior
from .record import Record

Prior: TypeAlias = RateDistribution | ForeignPrior

_TOLERANCE = 5e-5  # of the posterior's log density. Its mean and quantiles are then good to about six digits
_TEST_TOLERANCE = 4e-3  # a p-value needs only three
_LOWEST_PLACE = -700.0  # below it, exp gives zero
_HIGHEST_LOG = 300.0
_HIGHEST_LOGIT = 36.0  # above it, the probability is 1 in floating point
_SEED_LEVELS = special.ndtr(np.arange(-4.0, 5.0))
_EVEN_SEEDS = 200
_OUTWARDS = 1.5 ** np.arange(-3, 18)


class Update:
    """A prior and a record.

    Attributes
    ----------
    posterior : RateDistribution
    converged : bool
    """

    def __init__(self, prior: Prior, record: Record) -> None:
        self._prior = prior
        self._record = record
        self._seeds = _seeds(prior, record)
        self.converged = True
        self.posterior = _conjugate_posterior(prior, record) or self._traced_posterior()

    def _traced_posterior(self) -> RateDistribution:
        def log_density(places: Floats) -> Floats:
            return self._prior._axis_log_density(places) + self._record.log_likelihood(places)

        traced = trace(log_density, self._seeds, _TOLERANCE)
        if traced.log_integral == -np.inf:
            raise FitError("The prior and the record have no rate in common. Check that they are in the same unit.")
        self.converged = traced.converged
        return InterpolatedRate(traced.places, traced.logs, self._record.per_demand)

    def tail_chances(self) -> tuple[float, float]:
        """Return the chances, before the record was seen, of so few failures and of so many."""
        record = self._record

        def averaged(chance_at: Callable[[Floats], Floats]) -> float:
            def log_integrand(places: Floats) -> Floats:
                return self._prior._axis_log_density(places) + np.log(chance_at(places))

            return float(np.exp(trace(log_integrand, self._seeds, _TEST_TOLERANCE).log_integral))

        # A vague gamma or beta has much of its mass beyond the ends of the axis, where the count is certain.
        below_axis = float(self._prior.cdf(np.exp(_LOWEST_PLACE)))
        so_few = averaged(record.chance_of_so_few) + below_axis
        so_many = averaged(record.chance_of_so_many) if record.failures else 1.0
        if record.per_demand:
            so_many += 1 - float(self._prior.cdf(special.expit(_HIGHEST_LOGIT)))
            so_few = so_few if record.survivals else 1.0
        return min(so_few, 1.0), min(so_many, 1.0)


def _conjugate_posterior(prior: Prior, record: Record) -> Mixture | None:
    """Return the exact posterior of gammas or betas without bounds. Each is weighted by its chance of the record."""
    if not isinstance(prior, Mixture) or prior.family != record.conjugate_family or prior.is_bounded:
        return None
    alpha = prior.first
    beta = prior.second
    failures = np.array(record.failures)
    log_chances = log_rising(alpha, failures)
    if record.per_demand:
        log_chances += log_rising(beta, np.array(record.survivals)) - log_rising(alpha + beta, np.array(record.size))
    else:
        log_chances -= alpha * np.log1p(record.size / beta) + failures * np.log1p(beta / record.size)
    with np.errstate(divide="ignore"):
        weights = special.softmax(np.log(prior.weights) + log_chances)
    return Mixture(prior.family, alpha + failures, beta + record.survivals, weights, record.per_demand)


def _seeds(prior: Prior, record: Record) -> Floats:
    """Return places within the prior and within the likelihood, evenly between them, and ever wider beyond."""
    alone = record.jeffreys_posterior()
    rates = np.append(prior.ppf(_SEED_LEVELS), record.exact_bounds(np.array([_SEED_LEVELS[0], _SEED_LEVELS[-1]])))
    highest = _HIGHEST_LOGIT if record.per_demand else _HIGHEST_LOG
    landmarks = alone._to_axis(np.append(rates, alone.mean()))
    landmarks = np.clip(landmarks[np.isfinite(landmarks)], _LOWEST_PLACE, highest)
    low = landmarks.min()
    high = landmarks.max()
    seeds = np.concatenate([landmarks, np.linspace(low, high, _EVEN_SEEDS), low - _OUTWARDS, high + _OUTWARDS])
    return np.clip(seeds, _LOWEST_PLACE, highest)
