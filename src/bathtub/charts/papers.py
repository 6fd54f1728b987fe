"""Probability papers: the scales of percent failed on which the lives of one family are straight lines."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats

# Where there is no room for all ticks, the earlier ones are kept.
_TICKS = (10, 1, 50, 99, 90, *(float(f"1e-{power}") for power in range(1, 16)), 99.9, 99.99, 99.999, 99.9999)
_FINER_TICKS = (5, 20, 2, 0.5, 0.2, 70, 30, 80, 95, 0.05, 0.02)


@dataclass(frozen=True)
class Paper:
    """A family's paper.

    Attributes
    ----------
    name : str
        The family, as it begins a title.
    quantile, cdf : callable
        Those of the family's standard member. The quantile of a fraction failed is its height on the paper.
    log_age : bool
        Whether the age axis is logarithmic.
    """

    name: str
    quantile: Callable[[Floats], Floats]
    cdf: Callable[[Floats], Floats]
    log_age: bool

    def height(self, percents: ArrayLike) -> Floats:
        """Return where the percentages lie on the paper. Those of 0 and 100 are infinitely far off."""
        fractions = np.clip(np.asarray(percents, dtype=float) / 100, 0, 1)
        with np.errstate(divide="ignore"):
            return np.asarray(self.quantile(fractions))

    def percent(self, heights: ArrayLike) -> Floats:
        """Return the percentages that lie at these heights."""
        with np.errstate(over="ignore"):
            return np.asarray(100 * self.cdf(np.asarray(heights, dtype=float)))

    def ticks(self, low: float, high: float, most: int) -> Floats:
        """Return the customary percentages in a range, no closer together than ``most`` even ticks would be."""
        gap = (self.height(high) - self.height(low)) / most
        candidates = np.array([*_TICKS, *_FINER_TICKS])
        candidates = candidates[(candidates >= low) & (candidates <= high)]
        kept: dict[float, float] = {}
        for percent, height in zip(candidates, self.height(candidates), strict=True):
            if all(abs(height - other) >= gap for other in kept.values()):
                kept[percent] = height
        return np.array(sorted(kept), dtype=float)


def _extreme_value_quantile(fractions: Floats) -> Floats:
    return np.log(-np.log1p(-fractions))


def _extreme_value_cdf(heights: Floats) -> Floats:
    return -np.expm1(-np.exp(heights))


PAPERS = {
    "weibull": Paper("Weibull", _extreme_value_quantile, _extreme_value_cdf, log_age=True),
    "lognormal": Paper("Lognormal", special.ndtri, special.ndtr, log_age=True),
    "loglogistic": Paper("Log-logistic", special.logit, special.expit, log_age=True),
    "normal": Paper("Normal", special.ndtri, special.ndtr, log_age=False),
}
