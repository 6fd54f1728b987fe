"""One plant's failures in an exposure or in a number of demands, and what they alone say of its rate."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from ...distributions.rates import Mixture
from ..exact import binomial_bounds, poisson_bounds

_JEFFREYS = 0.5  # the failures that his prior adds, and on demand the successes too


class Record(NamedTuple):
    """``size`` is the exposure or the demands. Places are on the axis of a `RateDistribution`."""

    failures: float
    size: float
    per_demand: bool

    @property
    def conjugate_family(self) -> str:
        return "beta" if self.per_demand else "gamma"

    @property
    def survivals(self) -> float:
        """What the record adds to the second parameter of a conjugate prior: its successes, or its exposure."""
        return self.size - self.failures if self.per_demand else self.size

    def exact_bounds(self, levels: Floats) -> Floats:
        bounds = binomial_bounds if self.per_demand else poisson_bounds
        return bounds(self.failures, self.size, levels)

    def jeffreys_posterior(self) -> Mixture:
        second = self.survivals + _JEFFREYS * self.per_demand
        return Mixture(self.conjugate_family, self.failures + _JEFFREYS, second, per_demand=self.per_demand)

    def log_likelihood(self, places: Floats) -> Floats:
        """Up to a constant. It is measured from its peak, or huge counts would leave only rounding error."""
        failures = self.failures
        if not self.per_demand:
            if failures == 0:
                return -self.size * np.exp(places)
            offsets = places - np.log(failures / self.size)
            return np.asarray(failures * (offsets - np.expm1(offsets)))
        if failures > self.survivals:  # the logit of a success is that of a failure, mirrored
            return self._replace(failures=self.survivals).log_likelihood(-places)
        if failures == 0:
            return np.asarray(self.size * special.log_expit(-places))
        offsets = places - np.log(failures / self.survivals)
        return np.asarray(failures * offsets - self.size * np.log1p(failures / self.size * np.expm1(offsets)))

    def chance_of_so_many(self, places: Floats) -> Floats:
        """The chance of this many failures or more, at each rate."""
        if self.failures == 0:
            return np.ones(places.size)
        if self.per_demand:
            return np.asarray(special.betainc(self.failures, self.survivals + 1, special.expit(places)))
        return np.asarray(special.gammainc(self.failures, self.size * np.exp(places)))

    def chance_of_so_few(self, places: Floats) -> Floats:
        """The chance of this many failures or fewer, at each rate."""
        if self.per_demand:
            return self._replace(failures=self.survivals).chance_of_so_many(-places)
        return np.asarray(special.gammaincc(self.failures + 1, self.size * np.exp(places)))
