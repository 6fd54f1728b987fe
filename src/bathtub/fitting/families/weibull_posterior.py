"""The posterior of a Weibull from exact and right-censored times, in which the scale integrates out.

With r failures and the shape m, let S = Σ tᵐ over all units, less the same sum over the entry ages. Then S/scaleᵐ, the
number of failures that the life expects, has a gamma distribution of shape r. What remains is one integral over m.

So the log of a life or a hazard is a mixture, over the shapes, of straight functions of the log of a gamma variable.
The mixture's cumulants give a first guess of a quantile (Cornish & Fisher 1937), and Halley's method on the probit of
its distribution function corrects that, usually in one step.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ...arrays import Floats
from ...distributions.families import Exponential, Family, Weibull
from .model import LOWEST_SHAPE, Model
from .posterior import Batch, Draws, Measure, Posterior, weighted_quantiles

_SCAN_NODES = 32
_NODES = 72
_DEPTH = 13  # shapes whose log density lies this far below the top are left out
_HIGHEST_SHAPE = 1e7
_LATTICE = (987, 610)  # two Fibonacci numbers, which spread that many points evenly over a square
_NUDGE = 0.1  # in the log of the expected failures
_FAR = 1e4  # stands for the log of a figure that overflows
_ROUGH_LEVELS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_NEARLY_NORMAL = 10  # failures. With fewer, the tails are too heavy for a guess from the cumulants.
# Halley's method ends when either is met. Its last step then cubes the error.
_TOLERANCE = 1e-3  # in standard deviations of the figure
_SHORT_STEP = 0.04  # in its standard deviations at one shape, over which the distribution function is sure to be smooth
_MOST_STEPS = 60
_ORDERS = np.array([2.0, 3.0, 4.0])
_SIGNED_FACTORIALS = np.array(
    [1.0, -2.0, 6.0]
)  # times Hurwitz's zeta of those orders, they give the polygamma functions
_ROOT_TWO_PI = np.sqrt(2 * np.pi)


class WeibullPosterior(Posterior):
    """Its measures must be powers of the scale for a given shape, as lives, hazards and the mean all are."""

    def __init__(self, model: Model) -> None:
        self._model = model
        sample = model.sample
        terms = sample.terms if sample.terms.size < 1000 or self._given_shape else sample.sketch
        self._failures = sample.failures
        self._last_age = sample.events.time[-1]
        log_failure_ages = np.log(terms.exact.ages / self._last_age)
        self._log_product = log_failure_ages @ terms.exact.counts
        self._log_ages = np.concatenate([log_failure_ages, np.log(terms.survived.ages / self._last_age)])
        self._counts = np.concatenate([terms.exact.counts, terms.survived.counts])
        # With a known shape the failures are a Poisson count, whose exact upper bound allows for one more, unless the
        # test stopped at a failure. That is the usual chi-squared bound, and it is the one that exists with no failure.
        is_time_stopped = sample.events.failed[-1] == 0
        is_poisson = self._given_shape is not None or not self._failures
        self._fewest_failures = self._failures + model.extra_failures
        self._most_failures = self._fewest_failures + (is_poisson and is_time_stopped)

    @property
    def _given_shape(self) -> float | None:
        return 1.0 if self._model.family is Exponential else self._model.shape

    def _log_sums(self, shapes: Floats) -> Floats:
        return np.log(np.exp(shapes[:, None] * self._log_ages) @ self._counts)

    def _log_density(self, log_shapes: Floats, log_sums: Floats) -> Floats:
        log_density = self._model.log_shape_prior(log_shapes)
        if self._failures:
            failures = self._failures
            log_density = log_density + (failures - 1) * log_shapes + np.exp(log_shapes) * self._log_product
            log_density -= failures * log_sums
        return np.where(log_density < np.inf, log_density, -np.inf)

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats, Floats]:
        """Even steps of the log shape, with log S and the weight at each."""
        if self._given_shape is not None:
            shapes = np.array([self._given_shape])
            return np.log(shapes), self._log_sums(shapes), np.ones(1)
        low = np.log(LOWEST_SHAPE) + 1e-9
        high = np.log(_HIGHEST_SHAPE)
        count = _SCAN_NODES
        while True:
            log_shapes = low + (high - low) / (count - 1) * np.arange(count)
            log_sums = self._log_sums(np.exp(log_shapes))
            log_density = self._log_density(log_shapes, log_sums)
            if count == _NODES:
                weights = np.exp(log_density - log_density.max())
                weights[:: count - 1] /= 2  # the two ends, as the trapezoid rule has it
                return log_shapes, log_sums, weights / weights.sum()
            (kept,) = (log_density >= log_density.max() - _DEPTH).nonzero()
            low = log_shapes[max(kept[0] - 1, 0)]
            high = log_shapes[min(kept[-1] + 1, count - 1)]
            if kept.size >= _SCAN_NODES // 3:
                count = _NODES

    def _lives(self, log_shapes: Floats, log_sums: Floats, log_expected: Any) -> Family:
        """Return the lives at these shapes, once for each row of ``log_expected``."""
        shapes = np.exp(log_shapes)
        scales = self._last_age * np.exp((log_sums - log_expected) / shapes).reshape(-1, 1)
        shapes = np.concatenate([shapes] * (scales.size // shapes.size))[:, None]
        return Exponential(scales) if self._model.family is Exponential else Weibull(shapes, scales)

    def _log_shapes_at(self, levels: Floats) -> Floats:
        log_shapes, _, weights = self._nodes
        if weights.size == 1:
            return np.full(levels.shape, log_shapes[0])
        return np.asarray(np.interp(special.ndtri(levels), self._probits, log_shapes))

    @cached_property
    def _probits(self) -> Floats:
        """Of the share of the posterior below each node. Between the nodes they are taken as a straight line."""
        _, _, weights = self._nodes
        # The midpoint rule, with Euler and Maclaurin's correction.
        rises = weights[1:] - weights[:-1]
        slopes = np.concatenate([rises[:1], (rises[:-1] + rises[1:]) / 2, rises[-1:]])
        below = weights.cumsum() - weights / 2 - slopes / 12
        return np.maximum.accumulate(special.ndtri(np.minimum(np.maximum(below, 1e-15), 1 - 1e-15)))

    def _expected_failures(self, levels: Floats) -> Floats:
        counts = np.where(levels >= 0.5, self._most_failures, self._fewest_failures)
        return np.where(counts > 0, special.gammaincinv(counts, levels), 0.0)

    def draws(self) -> Draws:
        count, stride = _LATTICE
        steps = np.arange(count)
        with np.errstate(all="ignore"):
            log_shapes = self._log_shapes_at((steps * stride % count + 0.5) / count)
            log_expected = np.log(self._expected_failures((steps + 0.5) / count))
            lives = self._lives(log_shapes, self._log_sums(np.exp(log_shapes)), log_expected)
        return Draws([Batch(lives, np.full(count, 1 / count))])

    def quantiles(self, measure: Measure, levels: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.exp(self._log_quantiles(measure, levels))

    def _log_quantiles(self, measure: Measure, levels: Floats) -> Floats:
        log_shapes, log_sums, weights = self._nodes
        typical = math.log(max(self._failures, 1))
        # At each shape, the log of each figure is offset + power × the log of the expected failures.
        lives = self._lives(log_shapes, log_sums, typical + np.array([[0], [_NUDGE]]))
        first, second = np.log(measure(lives)).reshape(2, weights.size, -1)
        powers = (second - first) / _NUDGE
        is_known = np.isfinite(powers)
        offsets = first - powers * typical
        signs = np.sign(powers.sum(axis=0, where=is_known))
        if not is_known.all():
            offsets = np.where(is_known, offsets, np.where(first < 0, -_FAR, _FAR))
            powers = np.where(is_known, powers, signs)
        gamma_levels = np.where(signs > 0, levels[:, None], 1 - levels[:, None])
        log_expected = np.log(self._expected_failures(gamma_levels))
        if weights.size == 1:
            return np.asarray(offsets + np.where(signs == 0, 0, powers * log_expected))

        answers = signs * log_expected  # it stays where that is infinite, for want of a failure
        for column in (signs == 0).nonzero()[0]:  # a figure that depends on the shape alone
            answers[:, column] = np.interp(self._log_shapes_at(levels), log_shapes, offsets[:, column])
        rows, columns = ((signs != 0) & np.isfinite(log_expected)).nonzero()
        if rows.size:
            # Turning the sign of a falling figure makes it rise with the expected failures, like the others.
            signs = signs[columns]
            offsets = signs * offsets.take(columns, axis=1)
            powers = signs * powers.take(columns, axis=1)
            rising = self._solve(offsets, powers, gamma_levels[rows, columns], log_expected[rows, columns])
            answers[rows, columns] = signs * rising
        return np.asarray(answers)

    def _solve(self, offsets: Floats, powers: Floats, levels: Floats, log_gamma_quantiles: Floats) -> Floats:
        """Return the quantile of each column at its level. It is that of a mixture of log-gammas."""
        _, _, weights = self._nodes
        count = self._most_failures
        at_each_shape = offsets + powers * log_gamma_quantiles
        low = at_each_shape.min(axis=0)
        high = at_each_shape.max(axis=0)
        targets = special.ndtri(levels)
        if count < _NEARLY_NORMAL:
            guesses = self._rough_quantiles(offsets, powers, levels)
        else:
            guesses = self._cornish_fisher(offsets, powers, targets)
        guesses = np.fmin(np.fmax(guesses, low), high)
        for _ in range(_MOST_STEPS):
            log_expected = np.minimum((guesses - offsets) / powers, 700)
            expected = np.exp(log_expected)
            probits = special.ndtri(weights @ special.gammainc(count, expected))
            excess = probits - targets
            densities = np.exp(count * log_expected - expected - special.gammaln(count)) / powers
            density = weights @ densities
            rates = densities / powers
            # The probit's slope, and its second derivative over that slope.
            slopes = density * _ROOT_TWO_PI * np.exp(probits**2 / 2)
            bends = weights @ (rates * (count - expected)) / density + probits * slopes
            steps = -excess / slopes
            proposals = guesses + steps / np.fmax(1 + steps * bends / 2, 0.5)
            is_inside = (proposals >= low) & (proposals <= high)
            is_short = np.abs(steps) * (weights @ rates) < _SHORT_STEP / math.sqrt(count + 1) * density
            is_settled = is_inside & is_short
            if is_settled.all():
                return np.asarray(proposals)
            low = np.where(excess < 0, guesses, low)
            high = np.where(excess > 0, guesses, high)
            guesses = np.where(is_inside, proposals, (low + high) / 2)
            if (is_settled | (np.abs(excess) < _TOLERANCE)).all():
                break
        return guesses

    def _cornish_fisher(self, offsets: Floats, powers: Floats, probits: Floats) -> Floats:
        """Return each column's quantile by the expansion to the second order."""
        _, _, weights = self._nodes
        count = self._most_failures
        # The cumulants of the log of a gamma variable are the polygamma functions of its shape.
        second, third, fourth = (special.zeta(_ORDERS, count) * _SIGNED_FACTORIALS).tolist()
        means = offsets + powers * special.digamma(count)
        mean = weights @ means
        shifts = means - mean
        squared_shifts = shifts**2
        squared_powers = powers**2
        variances = second * squared_powers
        thirds = third * squared_powers * powers
        fourths = (fourth + 3 * second**2) * squared_powers**2
        variance = weights @ (squared_shifts + variances)
        skewness = weights @ (shifts * (squared_shifts + 3 * variances) + thirds) / variance**1.5
        fourth_moment = weights @ (squared_shifts * (squared_shifts + 6 * variances) + 4 * shifts * thirds + fourths)
        kurtosis = fourth_moment / variance**2 - 3
        squares = probits**2
        first_order = skewness * (squares - 1) / 6
        second_order = probits * (kurtosis * (squares - 3) / 24 - skewness**2 * (2 * squares - 5) / 36)
        return np.asarray(mean + np.sqrt(variance) * (probits + first_order + second_order))

    def _rough_quantiles(self, offsets: Floats, powers: Floats, levels: Floats) -> Floats:
        _, _, weights = self._nodes
        log_expected = np.log(special.gammaincinv(self._most_failures, _ROUGH_LEVELS))
        values = (offsets + powers * log_expected[:, None, None]).reshape(-1, levels.size)
        distinct, places = np.unique(levels, return_inverse=True)
        every = weighted_quantiles(values, np.tile(weights / _ROUGH_LEVELS.size, _ROUGH_LEVELS.size), distinct)
        return np.asarray(every[places, np.arange(levels.size)])
