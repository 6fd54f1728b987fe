"""The systems that the fits of the parts leave plausible.

The draws of `DrawnLives` are biased. In series the worst of many doubtful parts rules, and in parallel the best, so
that with a dozen parts the plain interval would hardly ever hold the truth. The bias shows as the gap between the
median of the drawn systems and the system of the parts' medians. Sampling has put about the same gap between the latter
and the truth, so the draws are moved back by nearly twice the gap, as in the bias-corrected bootstrap.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel
from scipy.stats import rankdata

from ...arrays import Floats
from ...distributions.systems import SystemGPH
from ...fitting.families.posterior import even_quantiles
from ..grid import ages_across
from .drawn_lives import HEIGHTS, DrawnLives, heights_of, medians_of

_ENDED = 3  # the height by which a life has ended, to within 2e-9
# In units of the gap: how far the draws are moved, and how much further apart the first and the last are set, since the
# gap is itself uncertain. They were set by the coverage of 2 to 12 parts in series and in parallel.
_SHIFT = 1.75
_SPREAD = 1.6
_LARGEST_GAP = 2.5  # in height


class PlausibleSystems:
    """The draws, tabulated on Weibull paper. The ages in ``including`` are among those of the table."""

    def __init__(self, system: SystemGPH, including: ArrayLike = ()) -> None:
        self._system = system
        self._ages = np.union1d(ages_across(system), including)
        self._log_ages = np.log(self._ages)
        self._drawn = DrawnLives(self._ages)
        assert system._block is not None
        with np.errstate(all="ignore"):
            heights = heights_of(self._drawn.of_block(system._block))
        self._of_estimates = heights[:1]
        self._heights = _without_bias(heights[2:], of_medians=heights[1])

    def cumulative_hazards(self, ages: Floats) -> Floats:
        """Return a row for each draw."""
        return self._drawn.between(self._heights, ages)

    def hazard_bounds(self, ages: Floats, levels: Floats) -> Floats:
        """Return the cumulative hazard at each age, with a row for each level."""
        return self._drawn.between(even_quantiles(self._heights, levels), ages)

    def life_bounds(self, hazards: Floats, levels: Floats) -> Floats:
        """Return the ages at which the cumulative hazard reaches each value, with a row for each level."""
        curves = even_quantiles(self._heights, 1 - levels)
        log_ages = [np.interp(np.log(hazards), curve, self._log_ages, -np.inf, np.inf) for curve in curves]
        return np.asarray(np.exp(log_ages))

    def _areas(self, heights: Floats) -> Floats:
        """Return the integral of t R(t) over log t for each row, taking its log as straight within each step."""
        logs = self._log_ages - np.exp(heights)
        highest = np.maximum(logs[:, :-1], logs[:, 1:])
        return np.asarray((np.exp(highest) * exprel(-np.abs(np.diff(logs)))) @ np.diff(self._log_ages))

    @cached_property
    def _means(self) -> Floats:
        """Those of the draws. A draw that levels off is left out, as the estimate of a mean assumes that none does."""
        last_heights = self._heights[:, -1]
        means = self._areas(self._heights[last_heights > _ENDED])
        if not self._system.defect:  # the table's error is about the same for the draws as for the estimate
            means *= self._system.mean() / self._areas(self._of_estimates)
        never_failing = np.count_nonzero(last_heights == HEIGHTS[0])  # a part with no failure has such draws
        return np.append(means, np.full(never_failing, np.inf))

    def mean_bounds(self, levels: Floats) -> Floats:
        return even_quantiles(self._means, levels) if self._means.size else np.full(levels.size, np.inf)


def _without_bias(heights: Floats, of_medians: Floats) -> Floats:
    """Return the drawn heights with their correction. Those that stand for no hazard or for an ended life stay."""
    lowest, highest = HEIGHTS
    medians = medians_of(heights)
    has_gap = (np.minimum(medians, of_medians) > lowest) & (np.maximum(medians, of_medians) < highest)
    gaps = np.where(has_gap, np.clip(of_medians - medians, -_LARGEST_GAP, _LARGEST_GAP), 0)
    ranks = (rankdata(heights, axis=0) - 0.5) / len(heights)
    moved = heights + _SHIFT * gaps + _SPREAD * np.abs(gaps) * (ranks - 0.5)
    moved = np.where((heights > lowest) & (heights < highest), np.clip(moved, lowest, highest), heights)
    return np.maximum.accumulate(moved, axis=1)
