"""What every distribution can do, given its log cdf, log survival function and log density."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import bracket_root, find_root

from ..arrays import Floats, Immutable
from ..errors import DataError

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None

_NEARBY = np.r_[-8:-2:0.5, -2:1.1:0.125]  # logs of ages, relative to a typical one


def log1mexp(x: Floats) -> Floats:
    """log(1 − exp(x)) for x ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def parameter_array(name: str, values: ArrayLike) -> Floats:
    """Copy a parameter into a flat array of finite floats."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be numbers, not {values!r}.") from None
    if array.ndim != 1 or not np.isfinite(array).all():
        raise DataError(f"{name} must be a flat list of finite numbers.")
    return array


def _elementwise(function: Callable[[Floats], Floats], values: ArrayLike) -> Any:
    """Apply a function of a flat array to any shape. NaN stays NaN, and a scalar gives a scalar."""
    array = np.asarray(values, dtype=float)
    result = np.full(array.shape, np.nan)
    known = ~np.isnan(array)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        result[known] = function(array[known])
    return result[()]


class Distribution(Immutable, ABC):
    """The base of all distributions. Methods take a number or an array and return the same shape."""

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _logsf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _logpdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, log_survival: Floats) -> Floats:
        """The smallest value whose log survival is at most the given one."""

    @abstractmethod
    def _moment(self, order: int) -> float: ...

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        return _elementwise(self._cdf, x)

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x): the reliability, for a lifetime."""
        return np.exp(self.logsf(x))

    def logsf(self, x: ArrayLike) -> Any:
        """log P(X > x), finite also where `sf` underflows."""
        return _elementwise(self._logsf, x)

    def pdf(self, x: ArrayLike) -> Any:
        """The density. Point masses are not part of it."""
        return _elementwise(lambda values: np.exp(self._logpdf(values)), x)

    def logpdf(self, x: ArrayLike) -> Any:
        """The log of the density."""
        return _elementwise(self._logpdf, x)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest x with ``cdf(x) >= q``; NaN for q outside [0, 1]."""
        return self._inverse(np.log1p, -np.asarray(q, dtype=float))

    def isf(self, q: ArrayLike) -> Any:
        """The smallest x with ``sf(x) <= q``; NaN for q outside [0, 1]."""
        return self._inverse(np.log, q)

    def _inverse(self, to_log_survival: Callable[[Any], Any], q: ArrayLike) -> Any:
        level = _elementwise(to_log_survival, q)
        return _elementwise(self._quantile, np.where(level <= 0, level, np.nan))

    def median(self) -> float:
        """The 50% point."""
        return float(self.ppf(0.5))

    def moment(self, order: int) -> float:
        """E[X**order], for a whole order."""
        if not isinstance(order, Integral) or order < 0:
            raise ValueError(f"order must be a whole number, 0 or more, not {order!r}.")
        with np.errstate(over="ignore", divide="ignore"):
            return float(self._moment(int(order))) if order else 1.0

    def mean(self) -> float:
        """The expected value."""
        return self.moment(1)

    def var(self) -> float:
        """The variance."""
        second = self.moment(2)
        return max(second - self.mean() ** 2, 0.0) if np.isfinite(second) else second

    def std(self) -> float:
        """The standard deviation."""
        return float(np.sqrt(self.var()))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Random values; ``random_state`` is a seed or a numpy generator."""
        if isinstance(random_state, np.random.RandomState):
            random_state = int(random_state.randint(2**31))
        return np.asarray(self._draw(np.random.default_rng(random_state), () if size is None else size))[()]

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Any:
        return self.ppf(generator.random(size))


class LifetimeDistribution(Distribution):
    """A distribution of ages at failure. It adds the hazard and the cumulative hazard."""

    def hazard(self, t: ArrayLike) -> Any:
        """The rate of failure at age t among the units that have reached it."""
        return _elementwise(self._hazard, t)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """H(t) = −log sf(t)."""
        return 0.0 - self.logsf(t)

    def _cdf(self, x: Floats) -> Floats:
        return 0.0 - np.expm1(self._logsf(x))

    def _hazard(self, t: Floats) -> Floats:
        return np.exp(self._logpdf(t) - self._logsf(t))

    def _quantile(self, log_survival: Floats) -> Floats:
        at_zero, at_infinity = self._logsf(np.array([0.0, np.inf]))
        result = np.where(log_survival >= at_zero, 0.0, np.inf)
        inside = (log_survival < at_zero) & (log_survival > at_infinity)
        if inside.any():

            def excess(log_age: Floats, level: Floats) -> Floats:
                # Log H is close to a straight line in log t, so the root is found in few steps.
                ratio = self._logsf(np.exp(log_age).ravel()).reshape(log_age.shape) / level
                return np.log(np.clip(ratio, 1e-300, 1e300))

            # One call on a grid brackets the usual quantiles closely, and spares most of the steps.
            grid, levels = np.log(self._typical_age()) + _NEARBY, (log_survival[inside],)
            above = np.searchsorted(-self._logsf(np.exp(grid)), -levels[0])
            low, high = grid[np.clip(above, 1, grid.size - 1) + np.array([[-1], [0]])] + [[-1e-9], [1e-9]]
            bracket = low, high
            if ((above == 0) | (above == grid.size)).any():
                bracket = bracket_root(excess, low, high, args=levels).bracket
            root = find_root(excess, bracket, args=levels, tolerances={"xatol": 1e-14, "xrtol": 1e-15, "fatol": 1e-13})
            result[inside] = np.exp(root.x)
        return result

    def _typical_age(self) -> float:
        """Where the search for a quantile starts."""
        return self.mean()
