"""The life of a unit that can fail in several independent ways."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import DataError
from .approximation import has_endless_tail
from .base import LifetimeDistribution
from .families.base import integrated_moment
from .foreign import as_lifetime_distribution


class CompetingLives(LifetimeDistribution):
    """The shortest of several lives, exactly: their hazards add. Unlike `series`, it makes no GPH of them.

    Examples
    --------
    >>> modes = [bathtub.ParametricLife("exponential", scale=scale) for scale in (300, 600)]
    >>> round(bathtub.CompetingLives(modes).mean())
    200
    """

    lives: tuple[LifetimeDistribution, ...]

    def __init__(self, lives: Iterable[Any]) -> None:
        checked = [as_lifetime_distribution(life) for life in lives]
        if not checked or None in checked:
            raise DataError("lives must list one or more distributions or fits.")
        self._set(lives=tuple(checked))

    def _logsf(self, x: Floats) -> Floats:
        return np.sum([life._logsf(x) for life in self.lives], axis=0)

    def _hazard(self, t: Floats) -> Floats:
        return np.sum([life._hazard(t) for life in self.lives], axis=0)

    def _logpdf(self, x: Floats) -> Floats:
        log_survival = self._logsf(x)
        return np.where(log_survival > -np.inf, np.log(self._hazard(x)) + log_survival, -np.inf)

    def _moment(self, order: int) -> float:
        if self.logsf(np.inf) > -np.inf or has_endless_tail(self):  # quadrature would give a finite figure
            return np.inf
        with np.errstate(invalid="ignore"):
            return integrated_moment(lambda hazards: self._quantile(-hazards), order)

    def _typical_age(self) -> float:
        # A life that levels off may have no median, but it reaches half of the share that ever fails.
        halfway = [float(life.ppf(life.cdf(np.inf) / 2)) for life in self.lives]
        return min((age for age in halfway if age > 0), default=1.0)

    def __repr__(self) -> str:
        return f"CompetingLives({list(self.lives)!r})"
