"""Choosing the points to draw."""

import numpy as np

from ..arrays import Floats, Integers
from ..distributions import EmpiricalDistribution, LifetimeDistribution

MOST_POINTS = 600


def thinned(size: int, most: int = MOST_POINTS) -> Integers:
    """Which of many ordered points to draw: an even spread, and more at both ends, where they are sparse."""
    if size <= most:
        return np.arange(size)
    near = np.geomspace(1, size / 20, most // 4).astype(np.intp) - 1
    spread = np.linspace(0, size - 1, most // 2).astype(np.intp)
    return np.unique(np.concatenate([near, spread, size - 1 - near]))


def step_corners(starts: Floats, ends: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The corners of a curve that begins at 1 at age zero, and falls to each level between its start and its end."""
    ages = np.append(0.0, np.column_stack([starts, ends]))
    return ages, np.repeat(np.append(1.0, levels), 2)[:-1]


def staircase(steps: EmpiricalDistribution, end: float, kept: Integers | None = None) -> tuple[Floats, Floats]:
    """The corners of an empirical reliability curve, from age zero to ``end``. ``kept`` chooses the steps to draw."""
    if kept is None:
        kept = thinned(steps.upper.size)
    ages, levels = step_corners(steps.lower[kept], steps.upper[kept], steps.reliability[kept])
    start = max(steps.tail_start or end, ages[-1])
    tail = np.linspace(start, max(end, start), 40 if steps.tail_start else 1)
    return np.append(ages, tail), np.append(levels, steps.sf(tail))


def cdf_points(life: LifetimeDistribution, end: float) -> tuple[Floats, Floats]:
    """From age zero to ``end``, with the corners of any steps."""
    if isinstance(life, EmpiricalDistribution):
        corners, levels = staircase(life, end)
        return corners, 1 - levels
    ages = np.linspace(0, end, 400)
    return ages, life.cdf(ages)


def ages_across(edges: Floats, count: int = 240) -> Floats:
    """Even steps from the first edge to the last, and finer ones just after each, where a clock restarts."""
    near = edges[:-1, None] + np.diff(edges)[:, None] * np.geomspace(1e-5, 1, 24)[:-1]
    return np.unique(np.concatenate([np.linspace(edges[0], edges[-1], count)[1:], edges[1:], near.ravel()]))
