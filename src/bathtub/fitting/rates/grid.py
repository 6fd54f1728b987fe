"""Quadrature over a population's two parameters, on nodes that follow the posterior however it is sheared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from ...errors import FitError
from ..zoom import zoom

_STEPS = np.array([1.5, 2.5, 3.3, 4.2, 6, 9, 14, 24, 50, 150, 1e9])  # outwards from a peak, in its half-widths
_DEPTH = 19.0  # how far below its peak a log density is followed


class Hump(NamedTuple):
    """For each of several functions: its highest value, where that is, and about two standard deviations."""

    height: Floats
    centre: Floats
    width: Floats


def find_hump(function: Callable[[Floats], Floats], low: Floats, high: Floats, resolved: int = 3) -> Hump:
    """The arguments are those of `zoom`."""
    places, values, first, last = zoom(
        function, low, high, lambda top: top - 2, count=11, resolved=resolved, narrowest=1e-9
    )
    best = np.arange(low.size), values.argmax(axis=1)
    return Hump(values[best], places[best], (last - first + 1) * (places[:, -1] - places[:, 0]) / 20)


def _nodes(function: Callable[[Floats], Floats], low: Floats, high: Floats, count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights by (row, node): close together at the peak, and ever wider in the tails."""
    height, centre, width = (part[:, None] for part in find_hump(function, low, high))
    probes = np.clip(centre + width * np.append(-_STEPS, _STEPS), low[:, None], high[:, None])
    deep = function(probes) < height - _DEPTH
    deep[:, [_STEPS.size - 1, -1]] = True
    first, last = (
        np.arcsinh((np.take_along_axis(side, below.argmax(axis=1)[:, None], 1) - centre) / width)
        for side, below in zip(np.hsplit(probes, 2), np.hsplit(deep, 2), strict=True)
    )
    places, weights = special.roots_sh_legendre(count)
    steps = first + (last - first) * places
    return centre + width * np.sinh(steps), width * np.cosh(steps) * (last - first) * weights


class Grid(NamedTuple):
    """By (row, node). ``spacings`` is the range of levels for which each node stands."""

    spreads: Floats
    levels: Floats
    weights: Floats
    spacings: Floats


def lay_grid(
    log_density: Callable[[Floats, Floats, bool], Floats],
    spread_limits: tuple[float, float],
    level_limits: Callable[[Floats], tuple[Floats, Floats]],
    count: int,
) -> Grid:
    """``log_density`` takes spreads, levels, and whether a rough value will do."""

    def along(spreads: Floats) -> Callable[[Floats], Floats]:
        return lambda levels: log_density(spreads[:, None], levels, True)

    def marginal(spreads: Floats) -> Floats:
        hump = find_hump(along(spreads[0]), *level_limits(spreads[0]), resolved=1)
        return (hump.height + np.log(hump.width))[None]

    low, high = np.transpose([spread_limits])
    (spreads,), (steps,) = _nodes(marginal, low, high, count)
    levels, spacings = _nodes(along(spreads), *level_limits(spreads), count)
    logs = log_density(spreads[:, None], levels, False) + np.log(steps[:, None] * spacings)
    if not np.isfinite(logs.max()):
        raise FitError("The hyperprior and its bounds give the evidence no chance. Widen them, or check their unit.")
    return Grid(np.broadcast_to(spreads[:, None], levels.shape), levels, special.softmax(logs), spacings)
