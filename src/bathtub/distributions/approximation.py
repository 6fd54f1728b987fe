"""Approximating any lifetime distribution by a GPH, and measuring how close that comes."""

from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..context import checkpoint
from ..errors import FitError
from ..text import number
from .base import LifetimeDistribution
from .empirical import EmpiricalDistribution
from .gph import GPH, MAX_TERMS

USUAL_TERMS = 250_000

# The terms reach to where the first of these chances of failing later is left. If that takes more than
# the usual number of terms they may stop sooner, but not before the second.
_LEFT_OVER = np.array([1e-13, 1e-7])
_NUDGE = 1e-12  # a jump that lies on n/λ belongs to term n, whichever way the division rounds
_CLOSE_ENOUGH = 0.005


def has_endless_tail(life: LifetimeDistribution) -> bool:
    """Return whether every unit fails, and yet the reliability falls no faster than 1/t, so that there is no mean.

    It is judged from far quantiles, because a mean that is found by quadrature is finite even then.
    """
    if life.sf(np.inf) > 0:
        return False
    farther, far = life.isf(_LEFT_OVER)
    # The margin lets a tail of exactly 1/t count, whichever way it rounds.
    return bool(far > 0 and farther * _LEFT_OVER[0] >= 0.99 * far * _LEFT_OVER[1])


class Approximation:
    """G(n) = F(n/λ) for one target F, at any rate λ."""

    def __init__(self, target: LifetimeDistribution, sample_size: float = np.inf) -> None:
        self.target, self._sample_size = target, sample_size
        self._defect = float(target.sf(np.inf))
        self._at_zero = float(target.cdf(0))
        if self._defect + self._at_zero >= 1:
            raise FitError("Nothing fails at any age above zero, so there is no scale of time to approximate.")
        self._reach = target.isf(self._defect + (1 - self._defect) * _LEFT_OVER)

    def ages(self, shares: Floats) -> Floats:
        """Quantiles of the failures that come at a finite age above zero."""
        ages: Floats = self.target.ppf(self._at_zero + (1 - self._defect - self._at_zero) * shares)
        return ages

    @cached_property
    def _has_endless_tail(self) -> bool:
        return has_endless_tail(self.target)

    @property
    def highest_rate(self) -> float:
        return float((MAX_TERMS - 2) / self._reach[1])

    def at(self, rate: float, most_terms: int | None = None) -> GPH:
        """With ``most_terms``, the last of that many takes in the rest of the tail."""
        checkpoint()
        if most_terms is None and self._has_endless_tail:
            raise FitError(
                "The distribution has so long a tail that it has no usable mean life. A GPH that reached the end of "
                "that tail would be too coarse at all usual ages. A phase-type fit can follow the earlier ages."
            )
        if most_terms is None and not rate <= self.highest_rate:
            raise FitError(
                f"At rate {number(rate)} the GPH needs {number(rate * self._reach[1], 3)} terms to reach the "
                f"target's tail, and the limit is {MAX_TERMS}. "
                f"Use a rate of at most {number(0.99 * self.highest_rate, 3)}."
            )
        last = max(np.ceil(np.clip(USUAL_TERMS, *(rate * self._reach[::-1])) * (1 - _NUDGE)), 1)
        last = last if most_terms is None else min(np.ceil(rate * self._reach[0]), most_terms)
        log_survival = self.target.logsf(np.arange(last + 1) / rate * (1 + _NUDGE))
        survival = np.exp(log_survival)
        # Each difference is taken on the side, cdf or survival, where it keeps its digits.
        weights = np.where(survival > 0.5, np.diff(-np.expm1(log_survival), prepend=0), -np.diff(survival, prepend=1))
        weights[-1] += survival[-1] - self._defect
        return GPH(rate, np.maximum(weights, 0))

    @cached_property
    def _probes(self) -> Floats:
        """Ages that cover the target's range, with the ends of its largest steps."""
        ends = np.geomspace(1e-5, 0.005, 12)
        ages = self.ages(np.concatenate([ends, np.linspace(0.01, 0.99, 99), 1 - ends]))
        corners = getattr(self.target, "change_points", np.empty(0))
        if isinstance(self.target, EmpiricalDistribution):
            largest = np.argsort(np.diff(self.target.reliability, prepend=1.0), kind="stable")[:300]
            corners = np.append(self.target.lower[largest], self.target.upper[largest])
        return np.unique(np.concatenate([[0.0], ages, corners]))

    def _sides(self, ages: Floats) -> Floats:
        """The target's cdf just before, and at, each age."""
        return np.array([self.target.cdf(np.where(ages > 0, ages * (1 - _NUDGE), 0)), self.target.cdf(ages)])

    @cached_property
    def least_gap(self) -> float:
        """Half the target's largest step after age zero: no continuous cdf can come closer."""
        step = float(np.diff(self._sides(self._probes), axis=0).max())
        return step / 2 if step > 1e-6 else 0.0

    def largest_gap(self, gph: GPH, until: float = np.inf) -> float:
        """The largest vertical distance between the two cdfs, up to an age."""
        ages, largest = np.unique(np.minimum(self._probes, until)), 0.0
        for _ in range(3):
            checkpoint()
            gaps = np.abs(gph.cdf(ages) - self._sides(ages)).max(axis=0)
            peak, largest = int(gaps.argmax()), max(largest, float(gaps.max()))
            ages = np.linspace(ages[max(peak - 1, 0)], ages[min(peak + 1, ages.size - 1)], 17)
        return largest

    def mean_error(self, gph: GPH) -> float:
        """The GPH's mean relative to the target's, less 1; NaN where that is infinite."""
        return gph.mean() / self.mean - 1 if np.isfinite(self.mean) else np.nan

    @cached_property
    def mean(self) -> float:
        return self.target.mean()

    @cached_property
    def tolerable_gap(self) -> float:
        """Following a sample more closely than a quarter of its own sampling error only follows noise."""
        mass = 1 - self._defect
        if isinstance(self.target, EmpiricalDistribution):
            mass = 1 - self.target.reliability[-1]
        return self.least_gap + max(_CLOSE_ENOUGH * mass, 0.22 * np.sqrt(mass / self._sample_size))

    @cached_property
    def default_rate(self) -> float:
        """Fifty stages to the median life, which keeps the mean within about 1%, doubled until close."""
        median = self.ages(np.array([0.5]))[0]
        if isinstance(self.target, EmpiricalDistribution):  # a made-up tail should not set the resolution
            median = min(median, self.target.upper[-1])
        usual = USUAL_TERMS / self._reach[1]
        rate = min(50 / median, max(usual, min(5 / median, self.highest_rate / 2)))
        while 2 * rate <= usual and self.largest_gap(self.at(rate)) > self.tolerable_gap:
            rate *= 2
        return float(rate)

    def ladder(self) -> Floats:
        """The rates of the convergence table: from a 64th of the default to 16 times it, by doubling."""
        rates = self.default_rate * 2.0 ** np.arange(-6, 5)
        return rates[(rates <= self.default_rate) | (rates * self._reach[1] <= 2 * USUAL_TERMS)]
