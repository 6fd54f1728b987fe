"""The sum and the difference of two independent lives, by integrating over the second.

P(A ± B ≤ t) = ∫ P(A ≤ t ∓ u) dF_B(u). Every term is positive, so a tiny chance is as accurate as a large one. The rule
needs no density, so lives may have jumps: it is the trapezoid rule against F_B on whole and on half steps, combined
as in Simpson's rule.
"""

import numpy as np

from ...arrays import Floats, in_blocks
from .chances import Chances, ChancesAt
from .table import LifeTable

_EVEN_SHARES = np.linspace(0, 1, 9)


def with_middles(nodes: Floats) -> Floats:
    """Return the nodes of each row, with one more in the middle of every step."""
    result = np.repeat(nodes, 2, axis=-1)[..., :-1]
    result[..., 1::2] = (nodes[..., :-1] + nodes[..., 1:]) / 2
    return result


def integral(values: Floats, weighing: Chances) -> Floats:
    """Return the integral against a cdf, whose value at the first node is a mass. Every second node is a middle."""
    # Each difference is taken on the side where it keeps its digits.
    masses = np.where(weighing.failed[..., 1:] < 0.5, np.diff(weighing.failed), -np.diff(weighing.working))
    halves = masses * (values[..., :-1] + values[..., 1:]) / 2
    fine = halves[..., ::2] + halves[..., 1::2]
    coarse = (masses[..., ::2] + masses[..., 1::2]) * (values[..., :-2:2] + values[..., 2::2]) / 2
    steps = np.maximum(fine + (fine - coarse) / 3, 0)
    return np.asarray(values[..., 0] * weighing.failed[..., 0] + steps.sum(axis=-1))


def of_sum(first: ChancesAt, second: ChancesAt, ages: Floats, nodes: Floats) -> Chances:
    """Return the chances of A + B. ``nodes`` has a row for each age, which runs from zero to it and has its middles."""
    of_second = second(nodes)
    of_first = first(np.maximum(ages[:, None] - nodes, 0))
    outlasting = of_second.working[..., -1]
    return Chances(integral(of_first.working, of_second) + outlasting, integral(of_first.failed, of_second))


def nodes_of_sum(first: LifeTable, second: LifeTable, ages: Floats) -> Floats:
    """Return a row for each age: values of the second life between which neither life's chances change much."""
    ends = ages[:, None]
    own = np.minimum(second.landmarks, ends)
    mirrored = np.maximum(ends - first.landmarks, 0)
    return with_middles(np.sort(np.hstack([own, mirrored, ends * _EVEN_SHARES])))


def table_of_sum(first: LifeTable, second: LifeTable, typical_age: float) -> LifeTable:
    def chances_at(ages: Floats) -> Chances:
        return of_sum(first.chances, second.chances, ages, nodes_of_sum(first, second, ages))

    return _tabulated(chances_at, typical_age)


def table_of_excess(first: LifeTable, second: LifeTable, typical_age: float) -> LifeTable:
    """Return that of max(A − B, 0), for lives that are sure to end."""

    def chances_at(ages: Floats) -> Chances:
        gaps = ages[:, None]
        own = np.tile(np.concatenate([[0], second.landmarks]), (ages.size, 1))
        shifted = np.maximum(first.landmarks - gaps, 0)
        nodes = np.sort(np.hstack([own, shifted]))
        nodes = with_middles(np.hstack([nodes, 2 * nodes[:, -1:]]))
        of_second = second.chances(nodes)
        of_first = first.chances(gaps + nodes)
        return Chances(integral(of_first.working, of_second), integral(of_first.failed, of_second))

    return _tabulated(chances_at, typical_age)


def _tabulated(chances_at: ChancesAt, typical_age: float) -> LifeTable:
    """Each age takes a row of nodes, so many at once would fill the memory."""
    return LifeTable(lambda ages: Chances(*in_blocks(chances_at, ages)), typical_age)
