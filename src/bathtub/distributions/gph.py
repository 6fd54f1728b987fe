"""The generalised phase-type distribution."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..errors import DataError
from .base import LifetimeDistribution, parameter_array
from .poisson import PoissonSum

MAX_TERMS = 5_000_000
ROUNDING = 1e-9  # weights whose sum is this close to 1 are taken to sum to 1


class GPH(LifetimeDistribution):
    """A sum of a random number L of exponential stages, all of one rate λ.

    F(t) = Σₙ P(L ≤ n) Poisson(n; λt), after Shanthikumar (1985) as used by Kim & Yoon (1996).

    Parameters
    ----------
    rate : float
        λ, in stages per unit of time.
    weights : array_like
        ``weights[n]`` is P(L = n), so ``weights[0]`` is the chance of failing at age zero. What the
        weights lack of 1 is the chance of never failing: such a distribution is *defective*, and its
        mean is infinite.

    Examples
    --------
    >>> erlang = bathtub.GPH(rate=0.5, weights=[0, 0, 0, 1])
    >>> erlang.mean(), erlang.var()
    (6.0, 12.0)
    """

    rate: float
    weights: Floats
    defect: float

    def __init__(self, rate: float, weights: ArrayLike) -> None:
        rates, g = parameter_array("rate", rate), parameter_array("weights", weights)
        if rates.size != 1 or rates[0] <= 0:
            raise DataError(f"rate must be one number above zero, not {rate!r}.")
        total = float(g.sum())
        if (g < 0).any() or not 0 < total <= 1 + ROUNDING:
            raise DataError(f"weights must not be negative, and must sum to above 0 and at most 1 (got {total:.10g}).")
        self._set(rate=float(rates[0]), weights=g, defect=1 - total if total < 1 - ROUNDING else 0.0)

    @cached_property
    def _failed_by(self) -> PoissonSum:
        return PoissonSum(np.cumsum(self.weights))

    @cached_property
    def _yet_to_fail(self) -> PoissonSum:
        return PoissonSum(np.cumsum(self.weights[:0:-1])[::-1])

    @cached_property
    def _failing(self) -> PoissonSum:
        return PoissonSum(self.weights[1:])

    def _small_cdf(self, t: Floats) -> Floats:
        stages = self.rate * t
        return np.exp(self._failed_by(stages)) + (1 - self.defect) * special.gammainc(self.weights.size, stages)

    def _logsf(self, x: Floats) -> Floats:
        result = np.logaddexp(self._yet_to_fail(self.rate * x), np.log(self.defect))
        early = (result > -1e-3) & (x >= 0)  # where 1 − sf would lose its digits
        result[early] = np.log1p(-self._small_cdf(x[early]))
        return np.where(x < 0, 0.0, result)

    def _logpdf(self, x: Floats) -> Floats:
        return np.log(self.rate) + self._failing(self.rate * x)

    def _hazard(self, t: Floats) -> Floats:
        return np.where(t < np.inf, super()._hazard(t), 0.0 if self.defect else self.rate)

    def _moment(self, order: int) -> float:
        if self.defect:
            return np.inf
        stages, terms = np.arange(self.weights.size), self.weights
        for step in range(order):
            terms = terms * ((stages + step) / self.rate)
        return float(terms.sum())

    def _typical_age(self) -> float:
        return float(self.weights @ np.arange(self.weights.size) / self.weights.sum() / self.rate)

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Any:
        cumulative = np.cumsum(np.append(self.weights, self.defect))
        stages = np.searchsorted(cumulative / cumulative[-1], generator.random(size), side="right")
        return np.where(stages < self.weights.size, generator.gamma(stages) / self.rate, np.inf)

    def __repr__(self) -> str:
        if self.weights.size <= 12:
            return f"GPH(rate={self.rate!r}, weights={self.weights.tolist()})"
        return f"<GPH: rate {self.rate:.4g}, {self.weights.size} terms>"
