"""The base of the results that are averaged over the plausible lives."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..fitting.exact import two_sided
from ..fitting.families.curves import holding
from ..fitting.families.posterior import even_quantiles
from ..fitting.result import FitResult
from .plausible import PlausibleLives


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(FitResult):
    confidence_level: float
    _lives: PlausibleLives

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    def _band(self, estimates: Floats, values: Floats) -> Floats:
        """Return the lower and upper bounds of values that have a row for each life. A known life has none."""
        if self._lives.is_known:
            return np.full((2, *np.shape(estimates)), np.nan)
        return holding(even_quantiles(values, self._levels), estimates)

    def _bounded(self, estimate: float, values: Floats) -> tuple[float, float, float]:
        lower, upper = self._band(np.array(estimate), values)
        return estimate, float(lower), float(upper)
