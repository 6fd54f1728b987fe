"""The estimators that assume no life distribution. Failures come by (data set, age), so that a study runs at once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from ...arrays import Floats
from ..exact import binomial_bounds
from ..priors import given_priors

METHODS = {
    "parametric": "Parametric (P)",
    "proportion": "Proportion (N)",
    "cumulative": "Cumulative (C)",
    "beta": "Beta prior (B)",
    "normal": "Normal prior (NB)",
    "truncated_uniform": "Truncated uniform (SB)",
    "isotonic": "Isotonic",
}
# The paper's, each with its lowest and highest value.
_PRIORS = {
    "beta_successes": (1.0, 1e-3, 1e9),
    "beta_failures": (1.0, 1e-3, 1e9),
    "normal_mean": (0.8, 0.0, 1.0),
    "normal_sd": (0.08, 1e-6, 1e3),
    "uniform_upper": (0.8, 1e-3, 1.0),
}
PRIOR_LABELS = {
    "beta_successes": "Beta: prior passes",
    "beta_failures": "Beta: prior failures",
    "normal_mean": "Normal: mean",
    "normal_sd": "Normal: sd",
    "uniform_upper": "Uniform: upper end",
}
_POOL_GROWTH = 3  # the isotonic bounds pool 1, 3, 9, … ages
_MOST_AGES_AT_ONCE = 40  # with more, the isotonic estimates are found faster for one data set at a time
_NODES, _WEIGHTS = special.roots_sh_legendre(48)


def complete(priors: Mapping[str, float] | None) -> dict[str, float]:
    limits = {name: row[1:] for name, row in _PRIORS.items()}
    given = given_priors(priors, limits, '{"normal_mean": 0.95}', lambda name: f"“{PRIOR_LABELS[name]}”")
    return {name: row[0] for name, row in _PRIORS.items()} | given


def _bisect(is_left: Callable[[Floats], Any], low: Floats, high: Floats) -> Floats:
    for _ in range(34):
        middle = (low + high) / 2
        left = is_left(middle)
        low, high = np.where(left, middle, low), np.where(left, high, middle)
    return (low + high) / 2


class Posterior:
    """Of a reliability, from binomial counts and a normal prior on [0, upper]. Its log density is concave."""

    def __init__(self, passed: Any, failed: Any, mean: float, sd: float, upper: Any) -> None:
        self._passed, self._failed, self._mean, self._sd = passed, failed, mean, sd
        zero, top = np.zeros(np.shape(passed)), np.minimum(upper, 1 - 1e-15) + np.zeros(np.shape(passed))
        peak = _bisect(lambda r: passed / r - failed / (1 - r) > (r - mean) / sd**2, zero, top)
        self._height = self._log_density(peak)
        self._low = _bisect(lambda r: self._log_density(r) < self._height - 28, zero, peak)
        self._width = _bisect(lambda r: self._log_density(r) > self._height - 28, peak, top) - self._low

    def _log_density(self, r: Floats) -> Floats:
        return np.asarray(
            self._passed * np.log(r) + self._failed * np.log1p(-r) - ((r - self._mean) / self._sd) ** 2 / 2
        )

    def _on(self, shares: Floats) -> tuple[Floats, Floats]:
        places = self._low + np.multiply.outer(shares, self._width)
        return places, np.exp(self._log_density(places) - self._height)

    def mean(self) -> Floats:
        places, density = self._on(_NODES)
        return np.asarray(_WEIGHTS @ (places * density) / (_WEIGHTS @ density))

    def quantiles(self, levels: Floats) -> Floats:
        edges = np.linspace(0, 1, 2001)
        reached = np.vstack([0 * self._low, np.cumsum(self._on(edges[1:] - 0.00025)[1], axis=0)])
        return np.asarray(
            self._low + self._width * np.transpose([np.interp(levels, cdf / cdf[-1], edges) for cdf in reached.T])
        )


def _truncated_uniform(passed: Floats, failed: Floats, upper: float) -> Floats:
    means = np.full((len(passed), passed.shape[1] + 1), upper)
    for age, (s, n) in enumerate(zip(passed.T, failed.T, strict=True)):
        last, mass = means[:, age], special.betainc(s + 1, n + 1, means[:, age])
        edge = np.exp(
            (s + 1) * np.log(last) + (n + 1) * np.log1p(-np.minimum(last, 1 - 1e-16)) - special.betaln(s + 1, n + 1)
        )
        means[:, age + 1] = (s + 1 - edge / np.maximum(mass, 1e-300)) / (s + n + 2)
        if (lost := (mass < 1e-200) | (last < 1e-4)).any():  # the closed form has lost its digits
            means[lost, age + 1] = Posterior(s[lost], n[lost], 0, np.inf, last[lost]).mean()
    return means[:, 1:]


def _isotonic(passed: Floats, tested: Floats) -> Floats:
    """Return the likeliest reliabilities that never rise.

    Each is the least, over the ages at which a pool may start, of the greatest proportion of a pool that reaches it.
    That takes the square of the ages, but serves all the data sets at once.
    """
    if tested.size > _MOST_AGES_AT_ONCE:
        rows = [optimize.isotonic_regression(row, weights=tested, increasing=False).x for row in passed / tested]
        return np.array(rows)
    by_age = np.ascontiguousarray(passed.T)
    least = np.ones(by_age.shape)
    for start in range(tested.size):
        pools = np.cumsum(by_age[start:], axis=0) / np.cumsum(tested[start:])[:, None]
        greatest = np.maximum.accumulate(pools[::-1], axis=0)[::-1]
        least[start:] = np.minimum(least[start:], greatest)
    return least.T


def _counts(method: str, tested: Floats, failed: Floats, carried: bool) -> tuple[Floats, Floats]:
    """The passes and failures behind each age's estimate."""
    if method == "cumulative" or (carried and method in ("beta", "normal")):
        return np.cumsum(tested - failed, axis=-1), np.cumsum(failed, axis=-1)
    return tested - failed, failed


def estimates(method: str, tested: Floats, failed: Floats, priors: Mapping[str, float], carried: bool) -> Floats:
    passed, failed = _counts(method, tested, failed, carried)
    if method == "beta":
        passed, failed = passed + priors["beta_successes"], failed + priors["beta_failures"]
    elif method == "normal":
        which, pairs = pd.factorize((passed + 1j * failed).ravel())
        means = Posterior(pairs.real, pairs.imag, priors["normal_mean"], priors["normal_sd"], 1).mean()
        return means[which].reshape(passed.shape)
    elif method == "truncated_uniform":
        return _truncated_uniform(passed, failed, priors["uniform_upper"])
    elif method == "isotonic":
        return _isotonic(passed, tested)
    return passed / (passed + failed)


def bounds(
    method: str, tested: Floats, failed: Floats, priors: Mapping[str, float], carried: bool, levels: Floats
) -> Floats:
    """Rows of lower and upper bounds, for one data set."""
    passed, failed = _counts(method, tested, failed, carried)
    if method == "beta":
        return np.asarray(
            special.betaincinv(passed + priors["beta_successes"], failed + priors["beta_failures"], levels[:, None])
        )
    if method == "normal":
        return Posterior(passed, failed, priors["normal_mean"], priors["normal_sd"], 1).quantiles(levels)
    if method == "truncated_uniform":
        means = _truncated_uniform(passed[None], failed[None], priors["uniform_upper"])[0]
        return Posterior(passed, failed, 0, np.inf, np.append(priors["uniform_upper"], means[:-1])).quantiles(levels)
    if method != "isotonic":
        return binomial_bounds(passed, passed + failed, levels)
    lower = _ordered_lower_bounds(passed, tested, levels[0])
    upper = 1 - _ordered_lower_bounds(failed[::-1], tested[::-1], levels[0])[::-1]
    estimate = _isotonic(passed[None], tested)[0]
    return np.array([np.minimum(lower, estimate), np.maximum(upper, estimate)])


def _ordered_lower_bounds(counts: Floats, trials: Floats, tail: float) -> Floats:
    """Return lower bounds for chances that never rise along the row.

    A chance is at least that of any pool of itself and its followers. Its bound is the best of a few such pools, which
    share the chance to miss (Bonferroni). They are fixed beforehand, as the pools that the estimate picks are the lucky
    ones.
    """
    size = counts.size
    lengths = _POOL_GROWTH ** np.arange(int(np.log(size) / np.log(_POOL_GROWTH)) + 2)
    starts = np.arange(size)
    stops = np.minimum(starts + lengths[:, None], size)
    distinct_pools = 1 + (stops < size).sum(axis=0)
    totals = np.pad(np.cumsum([counts, trials], axis=1), ((0, 0), (1, 0)))
    pooled_counts, pooled_trials = totals[:, stops] - totals[:, None, starts]
    tails = tail / distinct_pools
    by_pool = binomial_bounds(pooled_counts, pooled_trials, np.array([tails, 1 - tails]))[0]
    return np.minimum.accumulate(by_pool.max(axis=0))
