"""The integral over the scales, by importance sampling on Sobol points.

It is taken over the scales' cube roots, in which a gamma-like posterior is close to normal. Points that were laid
for the default priors are reweighted for others while they still suit, so that a prior's slider costs little.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special
from scipy.stats import qmc

from ...arrays import Floats
from .cells import Cells, Solution, Start
from .priors import gammas
from .tree import Gaussian, Top, solve_top
from .trend import Trend

POINTS = 256
_DEGREES = 8  # of the Student-t proposal
_GOOD = 0.36  # the share of the points that must be effective for a proposal to be kept
_ENOUGH = 0.25  # likewise under other priors, or the points are laid again


@cache
def sobol(count: int, dimensions: int) -> Floats:
    """Unscrambled, so the same in every release of scipy, and moved to the middles of their cells."""
    return np.asarray(qmc.Sobol(dimensions, scramble=False).random(count) + 0.5 / count)


@dataclass(frozen=True)
class Points:
    """Values of the scales, with what the data say at each and the log density at which they were drawn."""

    scales: Floats
    solution: Solution
    log_proposal: Floats


class Posterior:
    def __init__(self, cells: Cells, points: Points, priors: Mapping[str, float]) -> None:
        self.cells, self.scales, self.solution = cells, points.scales, points.solution
        self.top: Top = solve_top(points.solution.to_types, points.scales, priors)
        shapes, rates = gammas(priors)
        log_prior = ((shapes - 1 / 3) * np.log(points.scales) - rates * points.scales).sum(axis=1)
        self.log_density = log_prior + points.solution.constant + self.top.log_evidence
        self.weights: Floats = special.softmax(self.log_density - points.log_proposal)
        self.effective_size = float(1 / (self.weights**2).sum())

    @cached_property
    def types(self) -> Gaussian:
        return self.top.types.marginal(self.top.fleet)

    @cached_property
    def trend(self) -> Trend:
        """Its first node is the fleet, and the types follow."""
        nodes = Gaussian(*map(np.concatenate, zip(self.top.fleet, self.types, strict=True)))
        return Trend(self.cells, nodes, self.weights)


def _peak(cells: Cells, priors: Mapping[str, float]) -> tuple[Floats, Floats, Start]:
    """The mode of the cube roots, with their covariance and the sites there, by Newton's method on their logs."""
    shapes, rates = gammas(priors)
    place, near, step_size = np.log(np.clip(shapes / rates / 2, 0.02, 2)) / 3, None, 0.03
    size, unit = place.size, np.eye(place.size)
    pairs = np.array(np.triu_indices(size, 1))
    stencil = np.vstack([np.zeros(size), unit, -unit, unit[pairs].sum(axis=0), -unit[pairs].sum(axis=0)])
    cuts = np.cumsum([1, size, size, pairs.shape[1]])

    def log_densities(places: Floats, rough: bool = False) -> tuple[Floats, Solution]:
        scales = np.exp(3 * places)
        solution = cells.solve(scales, priors, near, rough)
        return Posterior(cells, Points(scales, solution, np.zeros(len(scales))), priors).log_density, solution

    for _ in range(30):
        near = np.exp(3 * place), log_densities(place[None])[1]
        # One sweep at each place: in a large fleet, a further one at only some would swamp the differences.
        around = log_densities(place + step_size * stencil, rough=True)[0]
        middle, ahead, behind, both, neither = np.split(around, cuts)
        bends = ahead + behind - 2 * middle
        hessian = np.diag(bends)
        hessian[*pairs] = hessian[*pairs[::-1]] = (both + neither - 2 * middle - bends[pairs].sum(axis=0)) / 2
        curvatures, axes = np.linalg.eigh(-hessian / step_size**2)
        covariance = axes / np.maximum(np.abs(curvatures), 3) @ axes.T
        gradient = (ahead - behind) / (2 * step_size)
        step = covariance @ gradient
        if gradient @ step < 0.3:
            place = place + step
            break
        trials = np.clip(place + np.outer([1.5, 1, 0.5, 0.15], step / max(1, 2.5 * np.abs(step).max())), -3, 1)
        place, step_size = (
            trials[log_densities(trials)[0].argmax()],
            float(np.clip(np.diag(covariance).min() ** 0.5, 0.005, 0.03)),
        )
    roots = np.exp(place)
    return roots, covariance * np.outer(roots, roots), (roots**3, cells.solve(roots[None] ** 3, priors, near))


def lay_points(cells: Cells, priors: Mapping[str, float]) -> Points:
    """The first proposal often proves poor, so its solution is finished only if a rough one shows promise."""
    centre, covariance, near = _peak(cells, priors)
    uniform = sobol(POINTS, centre.size + 1)
    standard = special.ndtri(uniform[:, :-1]) / np.sqrt(special.chdtri(_DEGREES, uniform[:, -1:]) / _DEGREES)
    log_proposal = -(_DEGREES + centre.size) / 2 * np.log1p((standard**2).sum(axis=1) / _DEGREES)
    tries = []
    for attempt in range(4):
        roots = centre + 1.05 * standard @ np.linalg.cholesky(covariance).T
        inside = ((roots > 0) & (roots < 3)).all(axis=1)
        scales = roots[inside] ** 3
        points = Points(scales, cells.solve(scales, priors, near, rough=not attempt), log_proposal[inside])
        posterior = Posterior(cells, points, priors)
        if promising := not attempt and posterior.effective_size > _GOOD * POINTS:
            cells.finish(scales, priors, points.solution)
            posterior = Posterior(cells, points, priors)
        if promising or attempt:
            tries.append((posterior.effective_size, points))
            if posterior.effective_size > _GOOD * POINTS:
                break
        # The posterior is not as its peak suggests, so move the proposal towards its moments.
        centre, trust = posterior.weights @ roots[inside], posterior.effective_size / (posterior.effective_size + 10)
        offsets = roots[inside] - centre
        covariance = trust * (offsets.T * posterior.weights) @ offsets + (1 - trust) * covariance
    return max(tries, key=lambda pair: pair[0])[1]


def integrate(cells: Cells, usual: Points, priors: Mapping[str, float], defaults: Mapping[str, float]) -> Posterior:
    posterior = Posterior(cells, usual, priors)
    if priors == defaults or posterior.effective_size >= _ENOUGH * POINTS:
        return posterior
    return Posterior(cells, lay_points(cells, priors), priors)
