"""What is known of a life, as a distribution over its parameters and families. All intervals are its quantiles."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...arrays import Floats, Integers
from ...distributions.families import Family

# A function of many lives, with a row for each and a column for each figure that is wanted.
Measure: TypeAlias = Callable[[Family], Any]

RANKINGS_KEPT = 16  # enough for the charts on view; each takes up to a few megabytes


@dataclass(frozen=True)
class Figures:
    """A measure that is equal to any other of the same figures, so that its ranked draws can be kept.

    Another confidence level then costs next to nothing. ``function`` takes the arguments as arrays, and then the lives.
    """

    function: Callable[..., Any]
    arguments: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, function: Callable[..., Any], *arguments: Floats) -> "Figures":
        return cls(function, tuple(tuple(values.tolist()) for values in arguments))

    def __call__(self, lives: Family) -> Any:
        return self.function(*map(np.array, self.arguments), lives)


class Posterior(ABC):
    @abstractmethod
    def quantiles(self, measure: Measure, levels: Floats) -> Floats:
        """Return a row for each level, and a column for each of the measure's."""

    @abstractmethod
    def draws(self) -> "Draws": ...


class Batch(NamedTuple):
    """Lives of one family, with the weight of each."""

    lives: Family
    weights: Floats


class Draws(Posterior):
    """Lives of one or more families, whose weights add up to 1."""

    def __init__(self, batches: Sequence[Batch]) -> None:
        self.batches = tuple(batches)
        weights = np.concatenate([batch.weights for batch in batches])
        self.weights: Floats = weights / weights.sum()

    @classmethod
    def mixed(cls, parts: Sequence["Draws"], shares: Sequence[float], count: int) -> "Draws":
        """Return the parts together. Each keeps about its share of ``count`` draws, and the rest are thinned out."""
        batches = []
        for part, share in zip(parts, shares, strict=True):
            total = sum(batch.weights.sum() for batch in part.batches)
            batches += [_thinned(Batch(lives, weights * share / total), 1 / count) for lives, weights in part.batches]
        return cls(batches)

    def draws(self) -> "Draws":
        return self

    def resampled(self, count: int, seed: int) -> Integers:
        """Return which draws make an even sample of equal weights, in an order of their own for each seed."""
        chosen = np.searchsorted(np.cumsum(self.weights), (np.arange(count) + 0.5) / count)
        return np.random.default_rng(seed).permutation(np.minimum(chosen, self.weights.size - 1))

    def evenly(self, count: int, measure: Measure) -> "Draws":
        """Return so many draws of equal weight, at even quantiles of one figure. Like figures then lose little."""
        order = np.argsort(self.values(measure)[:, 0], kind="stable")
        places = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)
        chosen = np.sort(order[np.minimum(places, order.size - 1)])
        batches = []
        first = 0
        for lives, weights in self.batches:
            rows = chosen[(chosen >= first) & (chosen < first + weights.size)] - first
            first += weights.size
            if rows.size:
                batches.append(Batch(lives.rows(rows), np.ones(rows.size)))
        return Draws(batches)

    def values(self, measure: Measure) -> Floats:
        """Return a row for each draw."""
        with np.errstate(all="ignore"):
            blocks = [np.atleast_2d(measure(batch.lives)) for batch in self.batches]
        sizes = [batch.weights.size for batch in self.batches]
        return np.vstack(
            [np.broadcast_to(block, (size, block.shape[1])) for block, size in zip(blocks, sizes, strict=True)]
        )

    def quantiles(self, measure: Measure, levels: Floats) -> Floats:
        if isinstance(measure, Figures):
            return _kept_ranking(self, measure).quantiles(levels)
        return weighted_quantiles(self.values(measure), self.weights, levels)


class _Ranking(NamedTuple):
    """A row for each figure: its values in order, and the weight that is reached at each."""

    values: Floats
    reached: Floats

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> "_Ranking":
        order = np.argsort(values.T, axis=1)
        return cls(np.take_along_axis(values.T, order, axis=1), np.cumsum(weights[order], axis=1))

    def quantiles(self, levels: Floats) -> Floats:
        passed = np.array([row.searchsorted(levels) for row in self.reached], dtype=np.intp).reshape(-1, levels.size)
        places = np.minimum(passed, self.values.shape[1] - 1)
        return np.take_along_axis(self.values, places, axis=1).T


@lru_cache(RANKINGS_KEPT)
def _kept_ranking(draws: Draws, figures: Figures) -> _Ranking:
    return _Ranking.of(draws.values(figures), draws.weights)


def _thinned(batch: Batch, least: float) -> Batch:
    """Return the draws of at least this weight, and an even sample of the lighter ones, each with this weight."""
    is_light = batch.weights < least
    passed = np.floor(np.cumsum(batch.weights * is_light) / least + 0.5)
    kept = ~is_light | (np.diff(passed, prepend=0) > 0)
    return Batch(batch.lives.rows(kept), np.maximum(batch.weights[kept], least))


def weighted_quantiles(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """Return, for each column, the first value up to which the weights reach each level. NaN counts as highest."""
    return _Ranking.of(values, weights).quantiles(levels)


def even_quantiles(values: Floats, levels: Floats) -> Floats:
    """Return `weighted_quantiles` of equal weights. Unlike numpy's own, it does not interpolate towards infinity."""
    return sorted_quantiles(np.sort(values, axis=0), levels)


def sorted_quantiles(values: Floats, levels: Floats) -> Floats:
    """Return `even_quantiles` of columns that are in order already."""
    return values[np.clip(np.ceil(levels * len(values)).astype(int) - 1, 0, len(values) - 1)]


def columns(*parts: Any) -> Floats:
    """Return several measures side by side. Each has a row for each life, or is the same for all."""
    blocks = [np.array(part, copy=None, ndmin=2) for part in parts]
    rows = max(len(block) for block in blocks)
    return np.concatenate([block if len(block) == rows else block.repeat(rows, axis=0) for block in blocks], axis=1)


def hazard_at(ages: Floats, lives: Family) -> Any:
    return lives.hazard(ages)


def age_at(hazards: Floats, lives: Family) -> Any:
    return lives.age_at(hazards)


def mean_life(lives: Family) -> Any:
    return lives.moment(1)


def gained_hazard(starts: Floats, ends: Floats, lives: Family) -> Any:
    """Return the cumulative hazard between the ages. From age zero it includes any failures at that age."""
    reached = lives.cumulative_hazard(ends)
    if not starts.any():
        return reached
    before = np.where(starts > 0, lives.cumulative_hazard(starts), 0)
    # A life that is surely over by the start has no digits left for the difference.
    return np.where((before > 1e12) & (ends > starts), np.inf, np.maximum(reached - before, 0))
