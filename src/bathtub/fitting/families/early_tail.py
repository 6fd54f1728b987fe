"""An allowance for the truth being in none of the families, at the young ages where only a few failures were seen.

Families that agree on the bulk of the lives part in the early tail, and the truth may lie between or beside them. So
below a hinge, each draw's line on Weibull paper is given a slightly different slope. Where the failures are many enough
to show the curve themselves, nothing changes.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special

from ...distributions.families import Family
from .posterior import Batch, Draws
from .sample import Sample

# The spread of the log of the factor on the slope. Below B10, a Birnbaum–Saunders or an inverse Gaussian life is about
# this much steeper than the lognormal that is fitted to it.
_SLOPE_SD = 0.15
_FAILURES_THAT_SHOW = 30
_HIGHEST_HINGE = -np.log(0.9)  # the cumulative hazard at the B10 life
_GOLDEN_STEP = (np.sqrt(5) - 1) / 2  # its multiples spread evenly between 0 and 1


@dataclass(frozen=True, eq=False)
class BentTail(Family):
    """Below the cumulative hazard ``hinge``, the life's own H becomes hinge × (H / hinge) ** factor."""

    life: Family
    hinge: float
    factor: Any

    def _bent(self, hazards: Any, factor: Any) -> Any:
        return np.where(hazards < self.hinge, self.hinge * (hazards / self.hinge) ** factor, hazards)

    def cumulative_hazard(self, ages: Any) -> Any:
        return self._bent(self.life.cumulative_hazard(ages), self.factor)

    def hazard(self, ages: Any) -> Any:
        reached = self.life.cumulative_hazard(ages) / self.hinge
        is_bent = (reached > 0) & (reached < 1)
        return self.life.hazard(ages) * np.where(is_bent, self.factor * reached ** (self.factor - 1), 1)

    def age_at(self, hazards: Any) -> Any:
        if np.all(hazards >= self.hinge):
            return self.life.age_at(hazards)
        return self.life.age_at(self._bent(hazards, 1 / self.factor))

    def rows(self, chosen: Any) -> Self:
        return type(self)(self.life.rows(chosen), self.hinge, self.factor[chosen])


def with_bent_tails(draws: Draws, sample: Sample) -> Draws:
    hinge = min(sample.anchors.hazard(_FAILURES_THAT_SHOW / sample.failures), _HIGHEST_HINGE)
    batches = []
    for lives, weights in draws.batches:
        levels = (0.5 + _GOLDEN_STEP * np.arange(weights.size)) % 1
        factors = np.exp(_SLOPE_SD * special.ndtri(levels))
        batches.append(Batch(BentTail(lives, hinge, factors[:, None]), weights))
    return Draws(batches)
