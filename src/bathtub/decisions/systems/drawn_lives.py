"""Draws of the lives of parts and of blocks, on a grid of ages.

Each draw takes one life from the posterior of every fitted part, and puts them through the structure. Parts that were
fitted to the same data share their draw: two pumps of one make are both good or both poor, so the doubt about them does
not average out. Other parts are drawn independently.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...arrays import Floats
from ...context import checkpoint
from ...data import Lifetimes
from ...distributions.systems import SystemGPH
from ...distributions.systems.blocks import Block, Coherent, Mixed, Standby
from ...distributions.systems.chances import Chances
from ...distributions.systems.parts import Part
from ...distributions.systems.sums import integral, of_sum, with_middles
from ...fitting.families.posterior import even_quantiles
from ...fitting.result import FitResult
from ..draws import drawn_from
from ..grid import ages_across
from .origins import fit_to_draw_from, fits_in, origin_of

# A height is the log of a cumulative hazard. These limits stand for no hazard, and for a life that is over.
HEIGHTS = (-690.0, 30.0)
# Where the integral of a standby looks, as shares of the age. They crowd at both ends, where a density may be infinite.
_SHARES = with_middles(np.sin(np.linspace(0, np.pi / 2, 17)) ** 2)
_AGES_AT_ONCE = 8  # their arrays then stay in the processor's cache
_THINNING = 6  # the integral of an excess takes one in so many of its parts' ages, and the middles between them


class DrawnLives:
    """Its chances have rows for the estimate, for the median and for each draw. A known life has one row for all."""

    def __init__(self, ages: Floats, seeds: dict[Lifetimes, int] | None = None) -> None:
        self._ages = ages
        self._log_ages = np.log(ages)
        self._seeds = {} if seeds is None else seeds

    def of_part(self, part: Part) -> Chances:
        checkpoint()
        origin = origin_of(part.source)
        if isinstance(origin, SystemGPH) and origin._block is not None and fits_in(origin):
            return self.of_block(origin._block)
        drawn = drawn_from(fit_to_draw_from(origin)) if isinstance(origin, FitResult) else None
        estimate = part.life.cumulative_hazard(self._ages)[None]
        if drawn is None:
            return Chances.after(estimate)
        hazards = np.fmin(drawn(self._ages), np.inf)  # an overflow may give NaN, and means that the life is over
        seed = self._seeds.setdefault(origin.data, len(self._seeds))
        shuffled = np.random.default_rng([1, seed]).permutation(hazards)
        return Chances.after(np.vstack([estimate, medians_of(hazards), shuffled]))

    def of_block(self, block: Block) -> Chances:
        if not isinstance(block, Coherent | Mixed | Standby):
            return self._excess(block.parts)
        distinct = {part: self.of_part(part) for part in dict.fromkeys(block.parts)}
        parts = [distinct[part] for part in block.parts]
        if isinstance(block, Coherent):
            return Chances(*block.structure.chances(parts))
        if isinstance(block, Mixed):
            return block.of(parts)
        return self._summed(parts)

    def _summed(self, parts: list[Chances]) -> Chances:
        """It goes by halves, as the fixed shares of the age suit two lives of about the same length."""
        if len(parts) == 1:
            return parts[0]
        halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
        first, second = (partial(self._chances, heights_of(self._summed(half))) for half in halves)
        blocks = np.split(self._ages, range(_AGES_AT_ONCE, self._ages.size, _AGES_AT_ONCE))
        sums = [of_sum(first, second, ages, np.outer(ages, _SHARES)) for ages in blocks]
        return Chances(*np.concatenate(sums, axis=2))

    def _excess(self, parts: Sequence[Part]) -> Chances:
        """Both parts may live far longer than their difference, so they are drawn at ages of their own."""
        first, second = parts
        own_ages = ages_of_both(parts)
        of_parts = DrawnLives(own_ages, self._seeds)
        heights = heights_of(of_parts.of_part(first))
        nodes = with_middles(own_ages[::_THINNING])
        of_second = of_parts._chances(heights_of(of_parts.of_part(second)), nodes)
        columns = []
        for age in self._ages:
            of_first = of_parts._chances(heights, age + nodes)
            columns.append([integral(of_first.working, of_second), _up_to_the_end(of_first.failed, of_second)])
        return Chances(*np.stack(columns, axis=2))

    def between(self, heights: Floats, ages: Floats) -> Floats:
        """Return the cumulative hazards on the straight lines between the points of each row."""
        with np.errstate(divide="ignore"):
            places = np.interp(np.log(np.maximum(ages, 0)), self._log_ages, np.arange(self._ages.size))
        before = np.minimum(places.astype(int), self._ages.size - 2)
        found = heights[:, before] + (places - before) * np.diff(heights)[:, before]
        return np.where(found > HEIGHTS[0], np.exp(found), 0.0)

    def _chances(self, heights: Floats, ages: Floats) -> Chances:
        return Chances.after(self.between(heights, ages))


def ages_of_both(parts: Sequence[Part]) -> Floats:
    first, second = parts
    return np.union1d(ages_across(first.life), ages_across(second.life))


def chances_of_not_outlasting(parts: Sequence[Part]) -> Floats:
    """Return the chance that the first part is at most the second: for the estimates, the medians and each draw."""
    drawn = DrawnLives(with_middles(ages_of_both(parts)))
    with np.errstate(all="ignore"):
        first, second = map(drawn.of_part, parts)
        return np.minimum(_up_to_the_end(first.failed, second), 1)


def _up_to_the_end(failed: Floats, second: Chances) -> Floats:
    """A draw of the second life may level off. Those of its units that never end outlast the first."""
    return np.asarray(integral(failed, second) + second.working[..., -1])


def medians_of(values: Floats) -> Floats:
    return np.asarray(even_quantiles(values, np.array([0.5]))[0])


def heights_of(chances: Chances) -> Floats:
    heights = np.clip(np.log(np.maximum(chances.cumulative_hazards, 0)), *HEIGHTS)
    return np.maximum.accumulate(heights, axis=1)
