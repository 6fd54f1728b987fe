"""The power law (Crow-AMSAA), under which a unit has (t/scale)^shape failures by age t.

The rate is written as a·u^(shape − 1), where u is the age over the oldest age. Given the shape, the best a makes the
expected failures equal the observed ones, so all that is left to search or to integrate is the shape. If no unit was
seen from new, this form holds for a shape of zero or less too, which keeps its interval honest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ...arrays import Floats
from .histories import Histories

MIN_FAILURES = 3  # for a shape; with fewer, its upper bound and so the forecast's are beyond all use
_LOG_OF_NEW = -1e6  # stands for the log of age zero, so that one formula serves every record
_NEAR_ZERO = 1e-3  # below this the moments of a record's log ages lose their digits, and their series take over
_SMALLEST_SHAPE = 1e-12  # in size; the integral has a removable singularity at zero
_NODES = 64
_LOG_DROP = 10.0  # of the likelihood at the ends of the grid, beyond which lies under 1e-4 of the posterior
_LOG_AGE_RANGE = 600.0  # within which the scale's bounds are sought; beyond it they are 0 or infinite


@dataclass(frozen=True, eq=False)
class ShapePosterior:
    """Cells of equal width, by their middles and their probabilities. A shape that is assumed has one cell."""

    shapes: Floats
    weights: Floats

    def quantiles(self, levels: Floats) -> Floats:
        if self.shapes.size == 1:
            return np.full(levels.size, np.nan)
        half_width = (self.shapes[1] - self.shapes[0]) / 2
        edges = np.append(self.shapes - half_width, self.shapes[-1] + half_width)
        return np.asarray(np.interp(levels, np.append(0, np.cumsum(self.weights)), edges))


class PowerLaw:
    """The maximum-likelihood fit to all the units together.

    Attributes
    ----------
    has_shape : bool
        False if the failures are too few for a shape, which is then taken to be 1.
    expected : array
        Each unit's expected failures within its record.
    log_time : array
        The log of u at each failure.
    """

    def __init__(self, histories: Histories) -> None:
        self.histories = histories
        self.log_time = self.log_age(histories.positive_time)
        self._log_start = self.log_age(histories.start)
        self._log_end = self.log_age(histories.end)
        self._mean_log_time = float(histories.weight @ self.log_time / histories.failures)
        self.has_shape = bool(histories.failures >= MIN_FAILURES and np.ptp(self.log_time) > 0)
        self.shape = _root_of_falling(self._score, 1.0, 1.0) if self.has_shape else 1.0
        self.expected = self.expected_between(histories.start, histories.end)

    def log_age(self, ages: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(np.maximum(np.log(np.divide(ages, self.histories.oldest)), _LOG_OF_NEW))

    def log_exposures(self, shape: float) -> Floats:
        """Return the log of each unit's expected failures, for a = 1."""
        return log_integral(shape, self._log_start, self._log_end)

    def log_level(self, shape: float) -> float:
        """Return the log of the best a for this shape."""
        return float(np.log(self.histories.failures) - _log_sum(self.log_exposures(shape)))

    def expected_between(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """Return the failures that the fit expects of one unit between these ages."""
        logs = log_integral(self.shape, self.log_age(starts), self.log_age(ends))
        return np.asarray(np.exp(self._best_log_level + logs))

    def rate(self, ages: ArrayLike) -> Floats:
        return np.asarray(np.exp(self._best_log_level + (self.shape - 1) * self.log_age(ages)) / self.histories.oldest)

    @cached_property
    def _best_log_level(self) -> float:
        return self.log_level(self.shape)

    @property
    def log_scale(self) -> float:
        """The log of the scale over the oldest age. There is none for a shape of zero or less."""
        return float((np.log(self.shape) - self._best_log_level) / self.shape) if self.shape > 0 else np.nan

    @property
    def scale(self) -> float:
        return float(self.histories.oldest * np.exp(min(self.log_scale, _LOG_AGE_RANGE)))

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """For each unit, the mean and the variance of the log age of a failure. The mean is less that of all units."""
        means, variances = log_age_moments(self.shape, self._log_start, self._log_end)
        return means - self.centre, variances

    @cached_property
    def centre(self) -> float:
        """The mean log age of a failure, under the fit."""
        return self._pooled_moments(self.shape)[0]

    @cached_property
    def information(self) -> float:
        """One over the variance of the shape, if the failures were a Poisson process."""
        return self.histories.failures * self._pooled_moments(self.shape)[1]

    @property
    def share_between_units(self) -> float:
        """How much of that information comes from comparing units that were observed at different ages."""
        return float(self.expected @ self.moments[0] ** 2 / self.information)

    @property
    def extra_failures(self) -> int:
        """What the exact upper bound of a constant rate adds to the count, unless the records stop at failures."""
        return int(not self.has_shape and self.histories.ending_in_failure < self.histories.units)

    def _pooled_moments(self, shape: float) -> tuple[float, float]:
        logs = self.log_exposures(shape)
        shares = np.exp(logs - _log_sum(logs))
        means, variances = log_age_moments(shape, self._log_start, self._log_end)
        mean = float(shares @ means)
        return mean, float(shares @ (variances + (means - mean) ** 2))

    def _score(self, shape: float) -> float:
        return self._mean_log_time - self._pooled_moments(shape)[0]

    def _log_likelihood(self, shape: float) -> float:
        """With the best a, and without the terms that the shape leaves alone. It is concave."""
        return self.histories.failures * (shape * self._mean_log_time + self.log_level(shape))

    def posterior(self, inflation: float) -> ShapePosterior:
        """Return the shape's posterior, as if there were ``inflation`` times fewer failures.

        Under Jeffreys' prior, the interval for a Poisson process seen from new is Crow's exact one. Records that
        stop at a failure have one degree of freedom less, and the square of that prior takes it away.
        """
        if not self.has_shape:
            return ShapePosterior(np.ones(1), np.ones(1))
        peak = self._log_likelihood(self.shape)
        error = np.sqrt(inflation / self.information)

        def above_cut(shape: float) -> float:
            return (self._log_likelihood(shape) - peak) / inflation + _LOG_DROP

        high = _root_of_falling(above_cut, self.shape, error)
        low = -_root_of_falling(lambda shape: above_cut(-shape), -self.shape, error)
        shapes = low + (high - low) * (np.arange(_NODES) + 0.5) / _NODES
        power = 1.0 if self.histories.ending_in_failure == self.histories.units else 0.5
        priors = np.array([self._pooled_moments(shape)[1] for shape in shapes]) ** power
        weights = priors * np.exp([above_cut(shape) for shape in shapes])
        return ShapePosterior(shapes, weights / weights.sum())


class ScalePosterior:
    """The scale is below an age if a unit is expected to have failed once by then. Given the shape, a is gamma."""

    def __init__(self, law: PowerLaw, inflation: float) -> None:
        posterior = law.posterior(inflation)
        is_positive = posterior.shapes > 0
        self._oldest = law.histories.oldest
        self._effective_failures = law.histories.failures / inflation
        self._extra_failures = law.extra_failures
        self._shapes = posterior.shapes[is_positive]
        self._weights = posterior.weights[is_positive]
        self._log_means = np.array([law.log_level(shape) for shape in self._shapes]) - np.log(self._shapes)

    def _chance_above(self, log_age: float, extra: int) -> float:
        log_means = np.clip(self._log_means + self._shapes * log_age, -_LOG_AGE_RANGE, _LOG_AGE_RANGE)
        failures = self._effective_failures
        return float(self._weights @ special.gammainc(failures + extra, failures * np.exp(-log_means)))

    def quantile(self, level: float) -> float:
        extra = self._extra_failures if level < 0.5 else 0

        def excess(log_age: float) -> float:
            return self._chance_above(log_age, extra) - (1 - level)

        if excess(-_LOG_AGE_RANGE) <= 0:
            return 0.0
        if excess(_LOG_AGE_RANGE) >= 0:
            return np.inf
        return float(self._oldest * np.exp(optimize.brentq(excess, -_LOG_AGE_RANGE, _LOG_AGE_RANGE)))


def log_integral(shape: float, log_start: Floats, log_end: Floats) -> Floats:
    """Return the log of ∫ u^(shape − 1) du between the ends, for a shape of either sign."""
    size = max(abs(shape), _SMALLEST_SHAPE)
    larger = shape * (log_end if shape > 0 else log_start)
    with np.errstate(divide="ignore"):  # equal ends hold nothing
        return np.asarray(larger + np.log(-np.expm1(-size * (log_end - log_start)) / size))


def log_age_moments(shape: float, log_start: Floats, log_end: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of the log age of a failure between the ends. It is a truncated exponential."""
    width = log_end - log_start
    slope = abs(shape) * width
    is_flat = slope < _NEAR_ZERO
    steep = np.maximum(slope, _NEAR_ZERO)
    odds = np.exp(-steep) / -np.expm1(-steep)
    depth = width * np.where(is_flat, 1 / 2 - slope / 12, 1 / steep - odds)
    variance = width**2 * np.where(is_flat, 1 / 12, 1 / steep**2 - odds * (1 + odds))
    return (log_end - depth if shape > 0 else log_start + depth), variance


def _log_sum(logs: Floats) -> float:
    """As scipy's ``logsumexp``, whose overhead would be most of a small fit's time."""
    largest = logs.max()
    return float(largest + np.log(np.exp(logs - largest).sum()))


def _root_of_falling(function: Callable[[float], float], start: float, step: float) -> float:
    """Walk from the start towards the root in steps that double, and then close in on it."""
    direction = 1.0 if function(start) > 0 else -1.0
    near = start
    far = start + direction * step
    while direction * function(far) > 0:
        step *= 2
        near = far
        far += direction * step
    return float(optimize.brentq(function, near, far))
