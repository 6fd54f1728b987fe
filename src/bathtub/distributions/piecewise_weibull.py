"""The piecewise Weibull distribution."""

from math import comb

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.integrate import tanhsinh

from ..arrays import Floats, Integers
from ..errors import DataError
from .base import LifetimeDistribution, parameter_array


class PiecewiseWeibull(LifetimeDistribution):
    """A Weibull hazard in each segment, whose clock restarts at every change point.

    On (τᵢ₋₁, τᵢ] the hazard is (mᵢ/ηᵢ) ((t − τᵢ₋₁)/ηᵢ)^(mᵢ − 1). This is the PWF model of
    Kim & Yoon (1996), whose λᵢ is ηᵢ^(−mᵢ).

    Parameters
    ----------
    shapes, scales : array_like
        mᵢ and ηᵢ, one of each for every segment.
    change_points : array_like, optional
        The increasing ages τᵢ between the segments.

    Examples
    --------
    >>> life = bathtub.PiecewiseWeibull([0.5, 3], [400, 50], change_points=[100])
    >>> life.cumulative_hazard([100, 150]).tolist()
    [0.5, 1.5]
    """

    shapes: Floats
    scales: Floats
    change_points: Floats
    _starts: Floats
    _reached: Floats  # the cumulative hazard at each start

    def __init__(self, shapes: ArrayLike, scales: ArrayLike, change_points: ArrayLike | None = ()) -> None:
        m, eta = parameter_array("shapes", shapes), parameter_array("scales", scales)
        changes = parameter_array("change_points", () if change_points is None else change_points)
        if not m.size == eta.size == changes.size + 1:
            raise DataError(
                "Give one shape and one scale for each segment, and one change point fewer; "
                f"got {m.size}, {eta.size} and {changes.size}."
            )
        if (m <= 0).any() or (eta <= 0).any():
            raise DataError("shapes and scales must be above zero.")
        starts = np.append(0.0, changes)
        if (np.diff(starts) <= 0).any():
            raise DataError("change_points must be above zero and increasing.")
        with np.errstate(over="ignore"):
            reached = np.append(0.0, np.cumsum((np.diff(starts) / eta[:-1]) ** m[:-1]))
        self._set(shapes=m, scales=eta, change_points=changes, _starts=starts, _reached=reached)

    def _clock(self, t: Floats) -> tuple[Integers, Floats]:
        """Each age's segment, and the time since that segment began in units of its scale."""
        segment = np.searchsorted(self.change_points, t)
        return segment, np.maximum(t - self._starts[segment], 0) / self.scales[segment]

    def _logsf(self, x: Floats) -> Floats:
        segment, clock = self._clock(x)
        return -(self._reached[segment] + clock ** self.shapes[segment])

    def _log_hazard(self, t: Floats) -> Floats:
        segment, clock = self._clock(t)
        shape = self.shapes[segment]
        return np.where(t < 0, -np.inf, np.log(shape / self.scales[segment]) + special.xlogy(shape - 1, clock))

    def _hazard(self, t: Floats) -> Floats:
        return np.exp(self._log_hazard(t))

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x < np.inf, self._log_hazard(x) + self._logsf(x), -np.inf)

    def _quantile(self, log_survival: Floats) -> Floats:
        segment = np.searchsorted(self._reached[1:], -log_survival)
        clock = (-log_survival - self._reached[segment]) ** (1 / self.shapes[segment])
        return self._starts[segment] + self.scales[segment] * clock

    def _moment(self, order: int) -> float:
        # E[T^k] = ∫ k t^(k−1) sf(t) dt. With t = start + u, each power of u is an incomplete gamma.
        gained = np.append((np.diff(self._starts) / self.scales[:-1]) ** self.shapes[:-1], np.inf)
        lengths = np.append(np.diff(self._starts), np.inf)
        total = 0.0
        for power in range(1, order + 1):
            a = power / self.shapes
            lower = special.gammainc(a, gained)
            # Where the regularised form underflows, the same integral as a Kummer function does not.
            short = lower < 1e-200
            small = np.where(short, gained, 0.0)
            log_integral = np.where(
                short,
                power * np.log(lengths) - small + np.log(special.hyp1f1(1, a + 1, small)),
                power * np.log(self.scales) + special.gammaln(a + 1) + np.log(lower),
            )
            log_terms = log_integral - self._reached + special.xlogy(order - power, self._starts)
            total += comb(order, power) * np.exp(log_terms).sum()
        return total

    def var(self) -> float:
        """The variance."""
        mean, variance = self.mean(), super().var()
        if not variance < 1e-6 * mean * mean:
            return variance
        # E[T²] − mean² has lost its digits, so integrate the squared deviation over the cumulative hazard.
        ends = np.minimum(np.append(self._reached, np.inf), 700)
        pieces = tanhsinh(lambda h: (self._quantile(-h) - mean) ** 2 * np.exp(-h), ends[:-1], ends[1:])
        return float(pieces.integral.sum())

    def __repr__(self) -> str:
        changes = f", change_points={self.change_points.tolist()}" if self.change_points.size else ""
        return f"PiecewiseWeibull(shapes={self.shapes.tolist()}, scales={self.scales.tolist()}{changes})"
