"""The systems that the fits of the parts leave plausible.

Each draw takes one life from the posterior of every fitted part, and puts them through the system's structure. Parts
that were fitted to the same data share their draw: two pumps of one make are both good or both poor, so the doubt about
them does not average out. Other parts are drawn independently.

Such draws are biased. In series the worst of many doubtful parts rules, and in parallel the best, so that with a dozen
parts the plain interval would hardly ever hold the truth. The bias shows as the gap between the median of the drawn
systems and the system of the parts' medians. Sampling has put about the same gap between the latter and the truth, so
the draws are moved back by nearly twice the gap, as in the bias-corrected bootstrap.
"""

from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel
from scipy.stats import rankdata

from ...arrays import Floats
from ...context import checkpoint, muted
from ...data import Lifetimes
from ...distributions import EmpiricalDistribution, as_lifetime_distribution
from ...distributions.systems import SystemGPH
from ...distributions.systems.blocks import Block, Coherent, Mixed, Standby
from ...distributions.systems.chances import Chances
from ...distributions.systems.parts import Part
from ...distributions.systems.sums import of_sum, with_middles
from ...errors import DataError, FitError
from ...fitting.families import LifetimesFit, fit_lifetimes
from ...fitting.families.posterior import even_quantiles
from ...fitting.lifetimes import EmpiricalFit, GPHFit
from ...fitting.result import FitResult
from ..draws import FITS_WITH_DRAWS, drawn_from
from ..grid import ages_across

# A height is the log of a cumulative hazard. These limits stand for no hazard, and for a life that is over.
_HEIGHTS = (-690.0, 30.0)
_ENDED = 3  # the height by which a life has ended, to within 2e-9
# Where the integral of a standby looks, as shares of the age. They crowd at both ends, where a density may be infinite.
_SHARES = with_middles(np.sin(np.linspace(0, np.pi / 2, 17)) ** 2)
# In units of the gap: how far the draws are moved, and how much further apart the first and the last are set, since the
# gap is itself uncertain. They were set by the coverage of 2 to 12 parts in series and in parallel.
_SHIFT = 1.75
_SPREAD = 1.6
_LARGEST_GAP = 2.5  # in height
_AGES_AT_ONCE = 8  # their arrays then stay in the processor's cache


def _origin(source: Any) -> Any:
    """Return the fit that saw the data, or the system, that a part stands for. Otherwise it is the part's own life."""
    while isinstance(source, FitResult) and not isinstance(source, FITS_WITH_DRAWS):
        subject = source._call and source._call.subject
        if not isinstance(subject, FitResult | SystemGPH):
            break
        source = subject
    has_data = isinstance(source, FitResult) and getattr(source, "data", None) is not None
    return source if has_data else as_lifetime_distribution(source)


def fits_in(source: Any) -> list[Any]:
    """Return the fits to data on which a part or a system rests, however deeply they are nested."""
    origin = _origin(source)
    if isinstance(origin, FitResult):
        return [origin]
    if not isinstance(origin, SystemGPH) or origin._block is None:
        return []
    return list(dict.fromkeys(fit for part in dict.fromkeys(origin._block.parts) for fit in fits_in(part.source)))


def stopping_age(source: Any) -> float:
    """Return the first age at which an empirical estimate within a life stops with units still working, or infinity."""
    origin = _origin(source)
    if isinstance(origin, SystemGPH) and origin._block is not None:
        return min(stopping_age(part.source) for part in dict.fromkeys(origin._block.parts))
    life = as_lifetime_distribution(source)
    if life is None or life.cdf(np.inf) == 1:
        return np.inf
    if isinstance(origin, EmpiricalFit | GPHFit) and origin.data is not None:
        return origin.data.last_time
    return float(origin.upper.max(initial=0)) if isinstance(origin, EmpiricalDistribution) else np.inf


def fit_to_draw_from(fit: Any) -> FitResult | None:
    """A phase-type, GPH or empirical fit has no posterior, so the default analysis of the same data lends it one."""
    if isinstance(fit, FITS_WITH_DRAWS):
        return fit
    return _default_analysis(fit.data) if isinstance(fit.data, Lifetimes) else None


@lru_cache(16)  # a part's slider changes its fit, and not its data
def _default_analysis(data: Lifetimes) -> LifetimesFit | None:
    try:
        with muted():
            return fit_lifetimes(data)
    except (DataError, FitError):
        return None


class PlausibleSystems:
    """The draws, tabulated on Weibull paper. The ages in ``including`` are among those of the table."""

    def __init__(self, system: SystemGPH, including: ArrayLike = ()) -> None:
        self._system = system
        self._ages = np.union1d(ages_across(system), including)
        self._log_ages = np.log(self._ages)
        self._seeds: dict[Lifetimes, int] = {}
        assert system._block is not None
        with np.errstate(all="ignore"):
            heights = _heights_of(self._of_block(system._block))
        self._of_estimates = heights[:1]
        self._heights = _without_bias(heights[2:], of_medians=heights[1])

    def _of_part(self, part: Part) -> Chances:
        """Return rows for the part's estimate, its median and each draw. A known life has one row for all."""
        checkpoint()
        origin = _origin(part.source)
        if isinstance(origin, SystemGPH) and origin._block is not None and fits_in(origin):
            return self._of_block(origin._block)
        drawn = drawn_from(fit_to_draw_from(origin)) if isinstance(origin, FitResult) else None
        estimate = part.life.cumulative_hazard(self._ages)[None]
        if drawn is None:
            return Chances.after(estimate)
        hazards = np.fmin(drawn(self._ages), np.inf)  # an overflow may give NaN, and means that the life is over
        seed = self._seeds.setdefault(origin.data, len(self._seeds))
        shuffled = np.random.default_rng([1, seed]).permutation(hazards)
        return Chances.after(np.vstack([estimate, _medians(hazards), shuffled]))

    def _of_block(self, block: Block) -> Chances:
        distinct = {part: self._of_part(part) for part in dict.fromkeys(block.parts)}
        parts = [distinct[part] for part in block.parts]
        if isinstance(block, Coherent):
            return Chances(*block.structure.chances(parts))
        if isinstance(block, Mixed):
            return block.of(parts)
        if isinstance(block, Standby):
            return self._summed(parts)
        return self._excess(*parts)

    def _summed(self, parts: list[Chances]) -> Chances:
        """It goes by halves, as the fixed shares of the age suit two lives of about the same length."""
        if len(parts) == 1:
            return parts[0]
        halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
        first, second = (partial(self._chances, _heights_of(self._summed(half))) for half in halves)
        blocks = np.split(self._ages, range(_AGES_AT_ONCE, self._ages.size, _AGES_AT_ONCE))
        sums = [of_sum(first, second, ages, np.outer(ages, _SHARES)) for ages in blocks]
        return Chances(*np.concatenate(sums, axis=2))

    def _excess(self, first: Chances, second: Chances) -> Chances:
        """The second life is taken to end in the middles of the table's steps."""
        heights = _heights_of(first)
        masses = np.diff(second.failed, prepend=0)
        middles = np.sqrt(self._ages) * np.sqrt(np.append(self._ages[0], self._ages[:-1]))
        columns = [np.sum(np.array(self._chances(heights, age + middles)) * masses, axis=2) for age in self._ages]
        return Chances(*np.stack(columns, axis=2))

    def _between(self, heights: Floats, ages: Floats) -> Floats:
        """Return the cumulative hazards on the straight lines between the points of each row."""
        with np.errstate(divide="ignore"):
            places = np.interp(np.log(np.maximum(ages, 0)), self._log_ages, np.arange(self._ages.size))
        before = np.minimum(places.astype(int), self._ages.size - 2)
        found = heights[:, before] + (places - before) * np.diff(heights)[:, before]
        return np.where(found > _HEIGHTS[0], np.exp(found), 0.0)

    def _chances(self, heights: Floats, ages: Floats) -> Chances:
        return Chances.after(self._between(heights, ages))

    def cumulative_hazards(self, ages: Floats) -> Floats:
        """Return a row for each draw."""
        return self._between(self._heights, ages)

    def hazard_bounds(self, ages: Floats, levels: Floats) -> Floats:
        """Return the cumulative hazard at each age, with a row for each level."""
        return self._between(even_quantiles(self._heights, levels), ages)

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
        never_failing = np.count_nonzero(last_heights == _HEIGHTS[0])  # a part with no failure has such draws
        return np.append(means, np.full(never_failing, np.inf))

    def mean_bounds(self, levels: Floats) -> Floats:
        return even_quantiles(self._means, levels) if self._means.size else np.full(levels.size, np.inf)


def _medians(values: Floats) -> Floats:
    return np.asarray(even_quantiles(values, np.array([0.5]))[0])


def _without_bias(heights: Floats, of_medians: Floats) -> Floats:
    """Return the drawn heights with their correction. Those that stand for no hazard or for an ended life stay."""
    lowest, highest = _HEIGHTS
    medians = _medians(heights)
    has_gap = (np.minimum(medians, of_medians) > lowest) & (np.maximum(medians, of_medians) < highest)
    gaps = np.where(has_gap, np.clip(of_medians - medians, -_LARGEST_GAP, _LARGEST_GAP), 0)
    ranks = (rankdata(heights, axis=0) - 0.5) / len(heights)
    moved = heights + _SHIFT * gaps + _SPREAD * np.abs(gaps) * (ranks - 0.5)
    moved = np.where((heights > lowest) & (heights < highest), np.clip(moved, lowest, highest), heights)
    return np.maximum.accumulate(moved, axis=1)


def _heights_of(chances: Chances) -> Floats:
    heights = np.clip(np.log(np.maximum(chances.cumulative_hazards, 0)), *_HEIGHTS)
    return np.maximum.accumulate(heights, axis=1)
