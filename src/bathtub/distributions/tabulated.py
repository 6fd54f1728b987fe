"""A smooth life through given points, such as an average of several fits."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats
from ..errors import DataError
from .base import LifetimeDistribution, parameter_array
from .families.base import integrated_moment

_NEWTON_STEPS = 4  # from the straight line between two points; each doubles the digits


class TabulatedLife(LifetimeDistribution):
    """A life whose curve on Weibull paper is a monotone cubic through the points, and straight beyond them.

    Parameters
    ----------
    ages, cumulative_hazards : array_like
        Both are above zero and increasing.

    Examples
    --------
    >>> life = bathtub.TabulatedLife([10, 100, 1000], [0.01, 1, 100])
    >>> print(f"{life.cumulative_hazard(50):.4f}")
    0.2500
    """

    ages: Floats
    cumulative_hazards: Floats
    _curve: PchipInterpolator  # log age against log cumulative hazard
    _end_slopes: Floats

    def __init__(self, ages: ArrayLike, cumulative_hazards: ArrayLike) -> None:
        ages = parameter_array("ages", ages)
        hazards = parameter_array("cumulative_hazards", cumulative_hazards)
        if ages.size != hazards.size or ages.size < 2:
            raise DataError("Give at least two ages, and one cumulative hazard for each.")
        if min(ages.min(), hazards.min()) <= 0 or (np.diff(np.log([ages, hazards])) <= 0).any():
            raise DataError("ages and cumulative_hazards must be above zero and increasing.")
        slopes = np.diff(np.log(ages)) / np.diff(np.log(hazards))
        curve = PchipInterpolator(np.log(hazards), np.log(ages))
        self._set(ages=ages, cumulative_hazards=hazards, _curve=curve, _end_slopes=slopes[[0, -1]])

    def _end_slope(self, beyond: Floats) -> Floats:
        first, last = self._end_slopes
        return np.where(beyond < 0, first, last)

    def _log_age(self, log_hazards: Floats) -> Floats:
        within = np.clip(log_hazards, self._curve.x[0], self._curve.x[-1])
        beyond = log_hazards - within
        return np.asarray(self._curve(within) + beyond * self._end_slope(beyond))

    def _on_paper(self, ages: Floats) -> tuple[Floats, Floats]:
        """Return log H at the ages, and its slope against log age."""
        heights = self._curve.x
        places = np.log(self.ages)
        log_ages = np.log(np.maximum(ages, 0))
        within = np.clip(log_ages, places[0], places[-1])
        after = np.clip(np.searchsorted(places, within), 1, places.size - 1)
        least_slope = 0.01 * (places[after] - places[after - 1]) / (heights[after] - heights[after - 1])
        log_hazards = np.interp(within, places, heights)
        for _ in range(_NEWTON_STEPS):
            slopes = np.maximum(self._curve(log_hazards, 1), least_slope)
            log_hazards -= (self._curve(log_hazards) - within) / slopes
            log_hazards = np.clip(log_hazards, heights[after - 1], heights[after])
        beyond = log_ages - within
        slopes = np.where(beyond == 0, slopes, self._end_slope(beyond))
        return log_hazards + beyond / slopes, 1 / slopes

    def _logsf(self, x: Floats) -> Floats:
        log_hazards, _ = self._on_paper(x)
        return -np.exp(log_hazards)

    def _hazard(self, t: Floats) -> Floats:
        ages = np.clip(t, 1e-300, 1e300)
        log_hazards, shapes = self._on_paper(ages)
        return np.where(t < 0, 0.0, shapes * np.exp(log_hazards - np.log(ages)))

    def _logpdf(self, x: Floats) -> Floats:
        log_survival = self._logsf(x)
        return np.where(log_survival > -np.inf, np.log(self._hazard(x)) + log_survival, -np.inf)

    def _quantile(self, log_survival: Floats) -> Floats:
        return np.exp(self._log_age(np.log(0.0 - log_survival)))

    def _moment(self, order: int) -> float:
        return integrated_moment(lambda hazards: self._quantile(-hazards), order)

    def __repr__(self) -> str:
        return f"<TabulatedLife: {self.ages.size} points, median {self.median():.4g}>"
