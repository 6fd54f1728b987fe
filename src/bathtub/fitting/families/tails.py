"""An allowance for the truth being in none of the families, at the ages where few failures were seen, or none.

Families that agree on the bulk of the lives part in the tails, and the truth may lie between or beside them. So
beyond two hinges, each draw's line on Weibull paper is given a different slope. Between them, where the failures are
many enough to show the curve themselves, nothing changes.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from ...arrays import Floats
from ...distributions.families import Family
from .posterior import Batch, Draws
from .sample import Sample

# The means and spreads of the logs of the factors on the slope. Below B10, a Birnbaum–Saunders or an inverse Gaussian
# life is about this much steeper than the lognormal that is fitted to it.
_EARLY_BEND = (0.0, 0.15)
# Most of the families bend down at late ages, while a real hazard that has begun to rise often rises ever faster. This
# was set by the coverage in tests/trust/decisions.py.
_LATE_BEND = (0.05, 0.22)
_FAILURES_THAT_SHOW = 30
_HIGHEST_EARLY_HINGE = -np.log(0.9)  # the cumulative hazard at the B10 life
_EVEN_STEPS = (0.7548776662, 0.5698402910)  # their multiples spread evenly over a square (the plastic number's powers)


class Hinges(NamedTuple):
    """Cumulative hazards."""

    early: float
    late: float


@dataclass(frozen=True, eq=False)
class BentTails(Family):
    """Beyond a hinge, the life's own H becomes hinge × (H / hinge) ** factor."""

    life: Family
    hinges: Hinges
    early_factor: Any
    late_factor: Any

    def _hinge_and_factor(self, hazards: Any) -> tuple[Any, Any]:
        """Between the hinges, each hazard is its own hinge."""
        return np.clip(hazards, *self.hinges), np.where(
            hazards < self.hinges.early, self.early_factor, self.late_factor
        )

    def cumulative_hazard(self, ages: Any) -> Any:
        hazards = self.life.cumulative_hazard(ages)
        hinge, factor = self._hinge_and_factor(hazards)
        return hinge * (hazards / hinge) ** factor

    def hazard(self, ages: Any) -> Any:
        hazards = self.life.cumulative_hazard(ages)
        hinge, factor = self._hinge_and_factor(hazards)
        is_bent = (hazards != hinge) & (hazards > 0) & (hazards < np.inf)
        return self.life.hazard(ages) * np.where(is_bent, factor * (hazards / hinge) ** (factor - 1), 1)

    def age_at(self, hazards: Any) -> Any:
        hinge, factor = self._hinge_and_factor(hazards)
        if np.all(hazards == hinge):
            return self.life.age_at(hazards)
        return self.life.age_at(hinge * (hazards / hinge) ** (1 / factor))

    def rows(self, chosen: Any) -> Self:
        return type(self)(self.life.rows(chosen), self.hinges, self.early_factor[chosen], self.late_factor[chosen])


def with_bent_tails(draws: Draws, sample: Sample) -> Draws:
    anchors = sample.anchors
    early = min(anchors.hazard(_FAILURES_THAT_SHOW / sample.failures), _HIGHEST_EARLY_HINGE)
    hinges = Hinges(early, anchors.hazard(1))
    batches = []
    for lives, weights in draws.batches:
        early_factor = _factors(weights.size, _EVEN_STEPS[0], *_EARLY_BEND)
        late_factor = _factors(weights.size, _EVEN_STEPS[1], *_LATE_BEND)
        batches.append(Batch(BentTails(lives, hinges, early_factor, late_factor), weights))
    return Draws(batches)


def _factors(count: int, step: float, log_mean: float, log_sd: float) -> Floats:
    levels = (0.5 + step * np.arange(count)) % 1
    return np.asarray(np.exp(log_mean + log_sd * special.ndtri(levels))[:, None])
