"""The distribution that an empirical estimate describes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..errors import DataError
from .base import LifetimeDistribution, parameter_array


class EmpiricalDistribution(LifetimeDistribution):
    """Steps in the reliability, or ramps where a failure is known only to within an interval.

    Parameters
    ----------
    lower, upper : array_like
        The ordered ranges over which the reliability falls. Equal ends make a step.
    reliability : array_like
        The reliability at the end of each range.
    tail_start : float, optional
        The age from which the distribution goes on with a constant hazard, the mean hazard up to that
        age. By default it stays level after its last range, and is defective unless it has reached zero.
    observed_from : float
        The age from which that mean hazard is taken: the first entry age, if no unit was observed from new.
    """

    lower: Floats
    upper: Floats
    reliability: Floats
    tail_start: float | None
    observed_from: float = 0.0
    _levels: Floats  # the reliability before each range, and after the last
    _tail_rate: float

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        reliability: ArrayLike,
        tail_start: float | None = None,
        observed_from: float = 0.0,
    ) -> None:
        starts, ends = parameter_array("lower", lower), parameter_array("upper", upper)
        levels = np.append(1.0, parameter_array("reliability", reliability))
        if not starts.size == ends.size == levels.size - 1:
            raise DataError("lower, upper and reliability must have the same length.")
        edges = np.append(0.0, np.column_stack([starts, ends]))
        if (np.diff(edges) < 0).any() or (np.diff(levels) > 0).any() or levels[-1] < 0:
            raise DataError("The ranges must be in order from zero, and the reliability must fall within [0, 1].")
        if tail_start is None or not 0 < levels[-1] < 1:
            tail_start, rate = None, 0.0
        elif tail_start < edges[-1] or tail_start <= 0:
            raise DataError("tail_start must be above zero and not before the end of the last range.")
        elif not 0 <= observed_from < tail_start:
            raise DataError("observed_from must lie from zero to before tail_start.")
        else:
            rate = float(-np.log(levels[-1]) / (tail_start - observed_from))
        self._set(
            lower=starts,
            upper=ends,
            reliability=levels[1:],
            tail_start=tail_start,
            observed_from=float(observed_from),
            _levels=levels,
            _tail_rate=rate,
        )

    def _ramp(self, x: Floats) -> tuple[Floats, Floats]:
        """The reliability and the density, leaving the tail aside."""
        passed = np.searchsorted(self.upper, x, side="right")
        start, end = np.append(self.lower, np.inf)[passed], np.append(self.upper, np.inf)[passed]
        drop = np.append(-np.diff(self._levels), 0.0)[passed]
        density = np.where(x > start, drop / (end - start), 0.0)
        return self._levels[passed] - np.where(x > start, density * (x - start), 0.0), density

    def _logsf(self, x: Floats) -> Floats:
        result = np.log(np.maximum(self._ramp(x)[0], 0))
        return result if self.tail_start is None else result - self._tail_rate * np.maximum(x - self.tail_start, 0)

    def _logpdf(self, x: Floats) -> Floats:
        body = np.log(self._ramp(x)[1])
        if self.tail_start is None:
            return body
        return np.where(x > self.tail_start, np.log(self._tail_rate) + self._logsf(x), body)

    def _quantile(self, log_survival: Floats) -> Floats:
        level = np.exp(log_survival)
        index = np.searchsorted(-self.reliability, -level * (1 + 1e-12))
        result = np.full(level.shape, np.inf)
        if self.tail_start is not None:
            result = self.observed_from - log_survival / self._tail_rate
        inside = index < self.reliability.size
        i = index[inside]
        share = np.nan_to_num((self._levels[i] - level[inside]) / (self._levels[i] - self._levels[i + 1]))
        result[inside] = self.lower[i] + np.clip(share, 0, 1) * (self.upper[i] - self.lower[i])
        return result

    def _moment(self, order: int) -> float:
        powers = np.arange(order + 1)[:, None]
        body = (self.lower**powers * self.upper ** (order - powers)).mean(axis=0) @ -np.diff(self._levels)
        if self.tail_start is None:
            return np.inf if self._levels[-1] else float(body)
        # A life in the tail is its start plus an exponential time, whose k-th moment is k!/rateᵏ.
        k = np.arange(order + 1)
        terms = special.perm(order, k) * self.tail_start ** (order - k) / self._tail_rate**k
        return float(body + self._levels[-1] * terms.sum())

    def __repr__(self) -> str:
        tail = "" if self.tail_start is None else f", exponential after {self.tail_start:.6g}"
        return f"<EmpiricalDistribution: {self.upper.size} steps{tail}>"
