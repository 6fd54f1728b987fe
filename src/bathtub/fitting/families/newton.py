"""Newton's method from many starts at once, with derivatives by differences.

A likelihood costs little more at a hundred points than at one, so each step evaluates it once, at all of them.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...arrays import Booleans, Floats

_DIFFERENCE = 1e-4
_LONGEST_STEP = 1.5
_LEAST_CURVATURE = 1e-6
_MOST_STEPS = 80
_SAME_PLACE = 0.03  # searches that come this near each other will end at the same maximum


class Maximum(NamedTuple):
    """Where a search ended. ``information`` is minus the matrix of second derivatives there."""

    point: Floats
    value: float
    information: Floats
    converged: bool


def maximise(
    function: Callable[[Floats], Floats],
    starts: Floats,
    tolerance: float,
    is_lost: Callable[[Floats], Booleans] | None = None,
) -> list[Maximum]:
    """Return the distinct ends of the searches, highest first.

    A search has converged when its next step would gain less than the tolerance. One that reaches a point that
    ``is_lost`` is given up.
    """
    count, size = starts.shape
    points = starts.copy()
    values = np.full(count, -np.inf)
    informations = np.zeros((count, size, size))
    steps = np.zeros((count, size))
    converged = np.zeros(count, dtype=bool)
    dropped = np.zeros(count, dtype=bool)
    active = np.arange(count)
    for _ in range(_MOST_STEPS):
        trials = points[active] + steps[active]
        reached, gradients, curvatures = _derivatives(function, trials)
        is_better = (reached > values[active]) & np.isfinite(curvatures).all(axis=(1, 2))
        steps[active[~is_better]] /= 4
        moved = active[is_better]
        points[moved] = trials[is_better]
        values[moved] = reached[is_better]
        informations[moved] = curvatures[is_better]
        steps[moved], gains = _uphill(gradients[is_better], curvatures[is_better])
        converged[moved] = gains < tolerance + 1e-15 * np.abs(values[moved])
        if is_lost is not None:
            dropped[moved] = is_lost(points[moved])
        if count > 1:
            dropped |= _follows_another(points, np.where(dropped, -np.inf, values))
        is_stuck = np.abs(steps[active]).max(axis=1) < 1e-9
        active = active[~(converged[active] | dropped[active] | is_stuck)]
        if not active.size:
            break
    # The last step is too small to be checked, but it doubles the digits of the point.
    is_small = converged & (np.abs(steps).max(axis=1) < _SAME_PLACE)
    points[is_small] += steps[is_small]
    kept = [index for index in np.argsort(-values) if values[index] > -np.inf and not dropped[index]]
    return [Maximum(points[index], float(values[index]), informations[index], converged[index]) for index in kept]


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Return the offsets at which to evaluate, and the matrix that turns the values into the derivatives."""
    axes = np.eye(size)
    pairs = [axes[first] + axes[second] for first, second in combinations(range(size), 2)]
    offsets = np.vstack([axes, -axes, *pairs])
    # A quadratic through these points: its change is gradient·offset − offset·information·offset/2.
    squares = -0.5 * (offsets[:, :, None] * offsets[:, None, :]).reshape(len(offsets), -1)
    solver = np.linalg.pinv(np.hstack([offsets, squares]))
    solver[np.abs(solver) < 1e-12] = 0
    solver[:size] /= _DIFFERENCE
    solver[size:] /= _DIFFERENCE**2
    return _DIFFERENCE * np.vstack([np.zeros(size), offsets]), solver.T


def _derivatives(function: Callable[[Floats], Floats], points: Floats) -> tuple[Floats, Floats, Floats]:
    count, size = points.shape
    offsets, solver = _stencil(size)
    values = function((points[:, None] + offsets).reshape(-1, size)).reshape(count, -1)
    derivatives = (values[:, 1:] - values[:, :1]) @ solver
    return values[:, 0], derivatives[:, :size], derivatives[:, size:].reshape(count, size, size)


def _uphill(gradients: Floats, informations: Floats) -> tuple[Floats, Floats]:
    """Return Newton's steps, turned uphill where the surface is not concave, and what each is expected to gain."""
    curvatures, directions = np.linalg.eigh(informations)
    slopes = (gradients[:, None, :] @ directions)[:, 0]
    lengths = slopes / np.maximum(np.abs(curvatures), _LEAST_CURVATURE)
    lengths = np.minimum(np.maximum(lengths, -_LONGEST_STEP), _LONGEST_STEP)
    return (directions @ lengths[:, :, None])[:, :, 0], (slopes * lengths).sum(axis=1) / 2


def _follows_another(points: Floats, values: Floats) -> Booleans:
    is_near = np.abs(points[:, None] - points).max(axis=2) < _SAME_PLACE
    ranks = np.argsort(np.argsort(-values))
    return np.asarray((is_near & (ranks < ranks[:, None])).any(axis=1))
