"""A life that may be over before it begins."""

import numpy as np

from ..arrays import Floats
from .base import LifetimeDistribution


class DeadOnArrival(LifetimeDistribution):
    """Only the share ``initial_reliability`` works at age zero, and those units have the given life."""

    life: LifetimeDistribution
    initial_reliability: float

    def __init__(self, life: LifetimeDistribution, initial_reliability: float) -> None:
        self._set(life=life, initial_reliability=initial_reliability)

    def _logsf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0.0, np.log(self.initial_reliability) + self.life._logsf(x))

    def _logpdf(self, x: Floats) -> Floats:
        return np.asarray(np.log(self.initial_reliability) + self.life._logpdf(x))

    def _quantile(self, log_survival: Floats) -> Floats:
        return self.life._quantile(np.minimum(log_survival - np.log(self.initial_reliability), 0))

    def _moment(self, order: int) -> float:
        return self.initial_reliability * self.life.moment(order)

    def __repr__(self) -> str:
        return f"<{self.life!r}, of which {self.initial_reliability:.4g} work at age zero>"
