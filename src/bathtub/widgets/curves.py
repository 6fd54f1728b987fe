"""Turning lifetime distributions into points to draw."""

import numpy as np

from ..arrays import Floats
from ..distributions import EmpiricalDistribution
from .charts import thinned


def staircase(steps: EmpiricalDistribution, end: float) -> tuple[Floats, Floats]:
    """The corners of an empirical reliability curve, from age zero to ``end``."""
    kept = thinned(steps.upper.size)
    after = steps.reliability[kept]
    ages = np.concatenate([[0.0], np.column_stack([steps.lower[kept], steps.upper[kept]]).ravel()])
    levels = np.repeat(np.append(1.0, after), 2)[:-1]
    start = max(steps.tail_start or end, ages[-1])
    tail = np.linspace(start, max(end, start), 40 if steps.tail_start else 1)
    return np.append(ages, tail), np.append(levels, steps.sf(tail))


def ages_across(edges: Floats, count: int = 240) -> Floats:
    """Even steps from the first edge to the last, and finer ones just after each, where a clock restarts."""
    near = edges[:-1, None] + np.diff(edges)[:, None] * np.geomspace(1e-5, 1, 24)[:-1]
    return np.unique(np.concatenate([np.linspace(edges[0], edges[-1], count)[1:], edges[1:], near.ravel()]))


def bars(edges: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """The outline of a histogram, with a line between its bars."""
    return np.repeat(edges, 3)[1:-1], np.append(np.outer(heights, [0, 1, 1]), 0)
