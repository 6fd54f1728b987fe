"""The long-run cost of replacing a unit at a fixed age, or at its failure if that comes first.

With the discount rate δ, a cycle lasts L(a) = ∫₀ᵃ e^(−δt) R(t) dt. It ends as planned with the discounted chance
P(a) = e^(−δa) R(a), and by a failure with 1 − P(a) − δ L(a). The cost rate is the cost of a cycle over L(a).
"""

from functools import cached_property

import numpy as np
from scipy import optimize, special

from ...arrays import Floats
from ...context import checkpoint
from ..grid import ages_across
from ..plausible import ENDED, PlausibleLives
from .usual_slopes import FAIR_CHANCE, weights_by_slope

# Nearly every fit leaves some chance of wear-out, and so some late age that saves a trifle. That does not pay.
WORTHWHILE = 0.01
_KNOWN_TOLERANCE = 1e-8  # the precision of the best age of a known life, as a share of it
_ZOOM = 20  # steps between the grid's neighbours of the best age


class Costs:
    """Cost rates with a row for each plausible life.

    Attributes
    ----------
    ages : ndarray
    rates : ndarray
        With a column for each age.
    run_to_failure : ndarray
    """

    def __init__(self, lives: PlausibleLives, planned_cost: float, failure_cost: float, discount_rate: float) -> None:
        if lives.estimate.cdf(np.inf) == 1:  # that some units never fail is the unsafe claim, and is not made
            lives = lives.like_the_estimate
        self._lives = lives
        self._planned_cost = planned_cost
        self._failure_cost = failure_cost
        self._discount_rate = discount_rate
        self.ages = ages_across(lives.estimate, lives.data)
        if discount_rate:
            self.ages = np.union1d(self.ages, np.geomspace(0.01, 30, 60) / discount_rate)
        hazards = self._hazards(self.ages)
        first = self.ages[0] * np.exp(-hazards[:, 0])
        self._lengths = self._lengths_from(first, self.ages, hazards)
        self.rates = self._rates(self.ages, hazards, self._lengths)
        self.run_to_failure: Floats = self.rates[:, -1]
        if not discount_rate:  # a unit that never fails makes the cycle endless
            self.run_to_failure = np.where(hazards[:, -1] > ENDED, self.run_to_failure, 0.0)

    @cached_property
    def chance_of_paying(self) -> float:
        """The share of the lives in which some age is worthwhile. It rests on the fit alone, with no weights."""
        return float(np.mean(self.rates.min(axis=1) < (1 - WORTHWHILE) * self.run_to_failure))

    @cached_property
    def weights(self) -> Floats | None:
        """Those of the lives in every mean, or None if they count alike."""
        return weights_by_slope(self._lives) if self.chance_of_paying > FAIR_CHANCE else None

    def mean(self, values: Floats) -> Floats:
        """Return the mean of values that have a row for each life."""
        return np.asarray(np.average(values, axis=0, weights=self.weights))

    @cached_property
    def mean_rates(self) -> Floats:
        return self.mean(self.rates)

    def _hazards(self, ages: Floats) -> Floats:
        checkpoint()
        return self._lives.cumulative_hazards(ages)

    def _lengths_from(self, first: Floats, ages: Floats, hazards: Floats) -> Floats:
        """Return L at the ages, given it at the first, by Simpson's rule in log age."""
        starts = ages[:-1]
        middles = np.sqrt(starts) * np.sqrt(ages[1:])
        nodes = np.array([starts, middles, ages[1:]])
        weights = np.array([[1], [4], [1]]) * nodes * np.exp(-self._discount_rate * (nodes - starts))
        # They are scaled to be exact for a level R. Where few fail, 1 − P − δL would otherwise be mere error.
        widths = np.diff(ages)
        discounted = np.exp(-self._discount_rate * starts) * widths * special.exprel(-self._discount_rate * widths)
        weights *= discounted / weights.sum(axis=0)
        at_ages = np.exp(-hazards)
        at_middles = np.exp(-self._hazards(middles))
        steps = weights[0] * at_ages[:, :-1] + weights[1] * at_middles + weights[2] * at_ages[:, 1:]
        return np.asarray(np.cumsum(np.column_stack([first, steps]), axis=1))

    def _rates(self, ages: Floats, hazards: Floats, lengths: Floats) -> Floats:
        exponents = -hazards - self._discount_rate * ages
        failing = np.maximum(-np.expm1(exponents) - self._discount_rate * lengths, 0)
        costs = self._planned_cost * np.exp(exponents) + self._failure_cost * failing
        return np.asarray(costs / np.maximum(lengths, 1e-280))

    def rates_at(self, ages: Floats) -> Floats:
        """Return the rates at increasing ages that lie close together, within the grid."""
        before = max(int(np.searchsorted(self.ages, ages[0])) - 1, 0)
        along = np.append(self.ages[before], ages)
        hazards = self._hazards(along)
        return self._rates(along, hazards, self._lengths_from(self._lengths[:, before], along, hazards))[:, 1:]

    def best_age(self) -> float:
        """Return the age with the lowest mean rate."""
        best = int(self.mean_rates.argmin())
        low = self.ages[max(best - 1, 0)]
        high = self.ages[min(best + 1, self.ages.size - 1)]
        if not self._lives.is_known:
            ages = np.union1d(np.geomspace(low, high, _ZOOM + 1), self.ages[best])
            return float(ages[self.mean(self.rates_at(ages)).argmin()])
        found = optimize.minimize_scalar(
            lambda age: self.rates_at(np.array([age])).item(),
            bounds=(low, high),
            method="bounded",
            options={"xatol": _KNOWN_TOLERANCE * low},
        )
        return float(found.x)

    def ages_within(self, limit: float, best_age: float) -> tuple[float, float]:
        """Return the ends of the run of ages about the best one whose mean rate stays within the limit."""
        log_ages = np.log(self.ages)
        rates = self.mean_rates
        too_dear = np.flatnonzero(rates > limit)
        below = too_dear[self.ages[too_dear] < best_age]
        above = too_dear[self.ages[too_dear] > best_age]

        def crossing(outside: int, inside: int) -> float:
            return float(np.exp(np.interp(limit, rates[[inside, outside]], log_ages[[inside, outside]])))

        lower = 0.0
        if below.size:
            lower = crossing(below[-1], below[-1] + 1) if below[-1] + 1 < rates.size else np.inf
        return lower, crossing(above[0], above[0] - 1) if above.size else np.inf
