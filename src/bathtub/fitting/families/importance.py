"""Weighted draws from a posterior, by incremental mixture importance sampling (Raftery & Bao 2010).

The first draws come from a t distribution about each mode. While too few of them count, another t is put where a draw
has the most weight, which is where the proposal is too thin. The draws are a fixed Sobol sequence, so the same data
always give the same intervals.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy import special
from scipy.stats import qmc

from ...arrays import Floats
from .newton import Maximum

_DEGREES_OF_FREEDOM = 5
_SEQUENCE = 8192
_FIRST_DRAWS = 512
_ADDED_DRAWS = 256
_MOST_ADDITIONS = 14
_NEIGHBOURS = 150
_WIDEST_SD = 3.0  # of a proposal, in any direction: a mode may be flat, though the prior ends it further out
_NEGLIGIBLE_MODE = 1e-3  # of the posterior's mass


class _Proposal:
    """A multivariate t. ``root`` times its transpose is its scale matrix."""

    def __init__(self, centre: Floats, root: Floats, draws: int) -> None:
        self.centre = centre
        self.root = root
        self.draws = draws
        self._inverse_root = np.linalg.inv(root)
        _, log_volume = np.linalg.slogdet(root)
        self.log_peak = np.log(draws) - log_volume

    def squared_lengths(self, offsets: Floats) -> Floats:
        """Return each row's, in units of the scale matrix."""
        standard = offsets @ self._inverse_root.T
        return np.asarray(np.einsum("ij,ij->i", standard, standard))

    def log_density(self, points: Floats) -> Floats:
        """Return it times the number of draws, up to a constant that all proposals share."""
        distances = self.squared_lengths(points - self.centre)
        power = (_DEGREES_OF_FREEDOM + self.centre.size) / 2
        return np.asarray(self.log_peak - power * np.log1p(distances / _DEGREES_OF_FREEDOM))


@cache
def _standard_normals(size: int) -> Floats:
    return np.asarray(special.ndtri(qmc.Sobol(size, seed=size).random(_SEQUENCE)))


@cache
def _standard_ts(size: int) -> Floats:
    """Return the normal draws, each moved along its ray to the same quantile of a t's distance."""
    normals = _standard_normals(size)
    squares = (normals**2).sum(axis=1, keepdims=True)
    t_squares = size * special.fdtri(size, _DEGREES_OF_FREEDOM, special.chdtr(size, squares))
    return np.asarray(normals * np.sqrt(t_squares / squares))


def covariance_root(information: Floats) -> Floats:
    curvatures, directions = np.linalg.eigh(information)
    return np.asarray(directions / np.sqrt(np.maximum(curvatures, _WIDEST_SD**-2)))


def normal_draws(mode: Maximum) -> tuple[Floats, Floats]:
    """Return points and weights for a posterior that is as good as normal."""
    normals = _standard_normals(mode.point.size)[:_FIRST_DRAWS]
    return mode.point + normals @ covariance_root(mode.information).T, np.full(_FIRST_DRAWS, 1 / _FIRST_DRAWS)


def effective_count(weights: Floats) -> float:
    """Return how many draws of equal weight would tell as much as these, whose weights add up to 1."""
    return float(1 / (weights @ weights))


def importance_draws(
    log_posterior: Callable[[Floats], Floats], modes: Sequence[Maximum], wanted: float
) -> tuple[Floats, Floats]:
    """Return points and weights that are worth the ``wanted`` number of draws, if that can be reached."""
    proposals: list[_Proposal] = []
    size = modes[0].point.size
    points = np.empty((0, size))
    log_targets = np.empty(0)
    densities = np.empty(0)
    pending = _about_modes(modes, _FIRST_DRAWS * math.ceil(wanted / _FIRST_DRAWS))
    unit = pending[0].log_peak  # so that no density overflows
    for _ in range(_MOST_ADDITIONS + 1):
        for proposal in pending:
            added = proposal.centre + _standard_ts(size)[len(points) : len(points) + proposal.draws] @ proposal.root.T
            earlier = sum((np.exp(other.log_density(added) - unit) for other in proposals), np.zeros(len(added)))
            points = np.vstack([points, added])
            log_targets = np.append(log_targets, log_posterior(added))
            densities = np.append(densities, earlier) + np.exp(proposal.log_density(points) - unit)
            proposals.append(proposal)
        log_weights = log_targets - np.log(densities)
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        if effective_count(weights) >= wanted:
            break
        pending = [_about_heaviest(points, weights, proposals[0])]
    return points, weights


def _about_modes(modes: Sequence[Maximum], main_draws: int) -> list[_Proposal]:
    roots = [covariance_root(mode.information) for mode in modes]
    log_masses = np.array([mode.value + np.linalg.slogdet(root)[1] for mode, root in zip(modes, roots, strict=True)])
    masses = np.exp(log_masses - log_masses.max())
    first, *others = (index for index in np.argsort(-masses)[:4] if masses[index] > _NEGLIGIBLE_MODE)
    main = _Proposal(modes[first].point, roots[first], main_draws)
    return [main, *(_Proposal(modes[index].point, roots[index], _ADDED_DRAWS) for index in others)]


def _about_heaviest(points: Floats, weights: Floats, main: _Proposal) -> _Proposal:
    """Its spread is that of the nearest draws, of which those with weight count for more."""
    centre = points[weights.argmax()]
    offsets = points - centre
    nearest = np.argpartition(main.squared_lengths(offsets), _NEIGHBOURS)[:_NEIGHBOURS]
    shares = np.minimum(weights[nearest], 5 / len(points)) + 0.1 / len(points)
    covariance = (offsets[nearest].T * shares) @ offsets[nearest] / shares.sum()
    return _Proposal(centre, np.linalg.cholesky(covariance + 1e-4 * main.root @ main.root.T), _ADDED_DRAWS)
