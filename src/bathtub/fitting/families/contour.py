"""The region of two parameters that the likelihood allows."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...distributions.families import Family, Lognormal, Normal
from .candidate import Candidate
from .importance import covariance_root
from .newton import maximise

_RAYS = 180
_BISECTIONS = 14
_FURTHEST = 12  # times the distance at which a paraboloid would reach the contour
_POINTS = 90


class Contour(NamedTuple):
    """At increasing values of the parameter of spread, the lowest and the highest value of that of location."""

    spreads: Floats
    lowest: Floats
    highest: Floats
    peak: tuple[Floats, Floats]


def spread_and_location(life: Family) -> tuple[Floats, Floats]:
    if isinstance(life, Lognormal):
        return life.sigma, np.exp(life.mu)
    if isinstance(life, Normal):
        return life.std, life.mean
    return life.parameters["shape"], life.parameters["scale"]


def likelihood_contour(candidate: Candidate, confidence_level: float) -> Contour:
    """Return the joint region of both parameters, traced along rays from the maximum."""
    model = candidate.model
    drop = -np.log1p(-confidence_level)  # half the quantile of χ² with two degrees of freedom
    angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
    with np.errstate(all="ignore"):
        top = maximise(model.log_likelihood, model.starts(), 1e-7)[0]
        rays = (
            np.sqrt(2 * drop) * np.column_stack([np.cos(angles), np.sin(angles)]) @ covariance_root(top.information).T
        )
        near = np.zeros(_RAYS)
        far = np.full(_RAYS, float(_FURTHEST))
        for _ in range(_BISECTIONS):
            middle = (near + far) / 2
            is_inside = model.log_likelihood(top.point + middle[:, None] * rays) > top.value - drop
            near = np.where(is_inside, middle, near)
            far = np.where(is_inside, far, middle)
        spreads, locations = np.hstack(spread_and_location(model.lives(top.point + near[:, None] * rays))).T

    # Cut the closed outline at its two extreme spreads, and read each half at the same places.
    order = np.roll(np.arange(_RAYS), -spreads.argmin())
    turn = spreads[order].argmax()
    places = spreads.min() + np.ptp(spreads) * (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    is_positive = not isinstance(candidate.life, Normal)
    heights = np.log(np.clip(locations, 1e-300, 1e300)) if is_positive else locations
    halves = (order[: turn + 1], np.append(order[turn:], order[0])[::-1])
    sides = np.sort([np.interp(places, np.maximum.accumulate(spreads[half]), heights[half]) for half in halves], axis=0)
    lowest, highest = np.exp(sides) if is_positive else sides
    return Contour(places, lowest, highest, peak=spread_and_location(model.life(top.point)))
