"""The integral over the scales, by importance sampling on Sobol points.

It is taken over the scales' cube roots, in which a gamma-like posterior is close to normal. Each point costs a solution
of the whole tree, so the proposal is first shaped to the posterior by a few:

1. Newton's method finds the peak, and the curvature there gives the proposal's axes.
2. Each axis is probed on both sides. The posterior's ridge may bend, as when two spreads can stand in for each other.
   So each probe climbs along the later axes, and the proposal leans the same way.
3. Where the log density has fallen by d at a distance x, the proposal gets the width x/√(2d) on that side, as a normal
   density would have (Geweke 1989). Its shape along each axis is logistic, with heavier tails than the posterior's.

The probes' sites are interpolated to start each point, so that most points have settled at their first sweep. Points
that were laid for the default priors are reweighted for others while they still suit, so that a prior's slider costs
little.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.stats import qmc

from ...arrays import Floats
from .cells import Cells, Solution
from .priors import gammas
from .tree import Gaussian, Top, solve_top
from .trend import Trend

POINTS = 256
_LOGISTIC_SCALE = 0.65  # in widths; 0.57 suits a normal posterior best, and the rest is a margin for other priors
_PROBE_DISTANCE = 2.0  # in standard deviations at the peak
_PROBE_ROOM = 0.75  # of the way to the end of a root's range, beyond which no probe goes
_NUDGE = 0.5  # standard deviations, over which the slope at a probe is taken
_LONGEST_CLIMB = 2.0  # standard deviations along each axis
_LEAST_ROOT = 0.01  # at which a probe is solved
_WIDTHS = (0.5, 2.5)  # a probe changes the width that the peak suggests by no more than these factors
_FURTHEST_BLEND = 4.0  # standard deviations; further out, a parabola through the probes is no guide
_MOST_ROOT = 3.0
_TYPE_SCALES = 2  # the first scales are the spreads between types
_MOST_ATTEMPTS = 4
_MOST_NEWTON_STEPS = 30
_STEP_LENGTHS = np.array([1.5, 1, 0.5, 0.15])  # the multiples of Newton's step that are tried
_LONGEST_STEP = 0.4  # in the log of a root
_LOG_ROOTS = (-3, 1)  # the range in which the peak is sought
_LEAST_CURVATURE = 3  # so that a flat direction gives neither a wild step nor a vast proposal
_NEAR_PEAK = 0.3  # twice the gain in log density that a further step promises
_DIFFERENCE_STEPS = (0.005, 0.03)  # within these, a finite difference spans the least standard deviation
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


def _log_densities(cells: Cells, priors: Mapping[str, float], scales: Floats, solution: Solution) -> Floats:
    return np.asarray(Posterior(cells, Points(scales, solution, np.zeros(len(scales))), priors).log_density)


def _derivatives(
    cells: Cells, priors: Mapping[str, float], place: Floats, near: Solution, step: float
) -> tuple[Floats, Floats]:
    """Return the gradient and the Hessian of the log density in the logs of the roots, by finite differences."""
    size = place.size
    unit = np.eye(size)
    pairs = np.array(np.triu_indices(size, 1))
    stencil = np.vstack([np.zeros(size), unit, -unit, unit[pairs].sum(axis=0)])
    scales = np.exp(3 * (place + step * stencil))
    # The types' spreads act only above the units, so places that differ in them alone share the units' solution.
    below_types = np.where(np.arange(size) < _TYPE_SCALES, scales[0], scales)
    distinct, which = np.unique(below_types, axis=0, return_inverse=True)
    # One sweep at each place: in a large fleet, a further one at only some would swamp the differences.
    solution = cells.solve(distinct, priors, near, sweeps=1)
    around = _log_densities(cells, priors, scales, solution.at(which.ravel()))
    middle, ahead, behind, both = np.split(around, np.cumsum([1, size, size]))
    hessian = np.diag(ahead + behind - 2 * middle)
    hessian[*pairs] = hessian[*pairs[::-1]] = both - ahead[pairs].sum(axis=0) + middle
    return (ahead - behind) / (2 * step), hessian / step**2


def _peak(cells: Cells, priors: Mapping[str, float]) -> tuple[Floats, Floats, Solution]:
    """Return the mode of the cube roots, their covariance and sites near by, by Newton's method on their logs."""
    shapes, rates = gammas(priors)
    place = np.log(np.clip(shapes / rates / 2, 0.02, 2)) / 3
    near = None
    difference_step = _DIFFERENCE_STEPS[1]
    for _ in range(_MOST_NEWTON_STEPS):
        near = cells.solve(np.exp(3 * place[None]), priors, near)
        gradient, hessian = _derivatives(cells, priors, place, near, difference_step)
        curvatures, axes = np.linalg.eigh(-hessian)
        covariance = axes / np.maximum(np.abs(curvatures), _LEAST_CURVATURE) @ axes.T
        step = covariance @ gradient
        if gradient @ step < _NEAR_PEAK:
            place = place + step
            break
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        trials = np.clip(place + np.outer(_STEP_LENGTHS, step), *_LOG_ROOTS)
        scales = np.exp(3 * trials)
        solution = cells.solve(scales, priors, near, sweeps=1)
        best = _log_densities(cells, priors, scales, solution).argmax(axis=0, keepdims=True)
        place = trials[best[0]]
        near = solution.at(best)
        difference_step = float(np.clip(np.diag(covariance).min() ** 0.5, *_DIFFERENCE_STEPS))
    assert near is not None
    roots = np.exp(place)
    return roots, covariance * np.outer(roots, roots), near


class _Proposal(NamedTuple):
    """The roots are centre + axes·(z + lean). Each z is logistic, with one width above zero and another below.

    ``widths`` and ``leans`` have a row for each axis above zero, and then for each below. An axis leans only along
    later ones, so the leans leave the density as it is.
    """

    centre: Floats
    axes: Floats
    widths: Floats
    leans: Floats

    def draw(self) -> tuple[Floats, Floats]:
        """Return those of the points' roots that are in range, and their log densities up to a constant."""
        uniform = sobol(POINTS, self.centre.size)
        above, below = np.split(self.widths, 2)
        share_below = below / (above + below)  # so that the density has no jump at zero
        is_below = uniform < share_below
        tails = np.where(is_below, uniform / share_below, (1 - uniform) / (1 - share_below)) / 2
        standard = _LOGISTIC_SCALE * np.where(is_below, below, -above) * special.logit(tails)
        lean = np.maximum(np.hstack([standard, -standard]), 0) @ self.leans
        roots = self.centre + (standard + lean) @ self.axes.T
        inside = ((roots > 0) & (roots < _MOST_ROOT)).all(axis=1)
        return roots[inside], np.log(tails * (1 - tails)).sum(axis=1)[inside]


class _Probes:
    """Solutions at the peak and on both sides of it along each axis."""

    def __init__(self, cells: Cells, priors: Mapping[str, float]) -> None:
        self._cells = cells
        self._priors = priors
        self._centre, covariance, near = _peak(cells, priors)
        self._axes: Floats = np.asarray(np.linalg.cholesky(covariance))
        directions = np.vstack([self._axes.T, -self._axes.T])
        room = _PROBE_ROOM * np.where(directions < 0, self._centre, _MOST_ROOT)
        self._distances = 1 / np.maximum((np.abs(directions) / room).max(axis=1), 1 / _PROBE_DISTANCE)
        self._roots = np.vstack([self._centre, self._centre + self._distances[:, None] * directions])
        self.solution = cells.solve(self._roots**3, priors, near, sweeps=2)
        self._heights = _log_densities(cells, priors, self._roots**3, self.solution)

    def proposal(self) -> _Proposal:
        climbs = self._climbs()
        climbed = self._heights_at(self._roots[1:] + climbs @ self._axes.T)
        straight = self._heights[1:]
        climbs[climbed <= straight] = 0
        falls = np.maximum(self._heights[0] - np.maximum(climbed, straight), np.finfo(float).eps)
        widths = np.clip(self._distances / np.sqrt(2 * falls), *_WIDTHS)
        return _Proposal(self._centre, self._axes, widths, climbs / self._distances[:, None])

    def _climbs(self) -> Floats:
        """Return Newton's step by (probe, later axis). The curvature along an axis is about 1, so it is the slope."""
        axes = np.arange(self._centre.size)
        own_axes = np.concatenate([[-1], axes, axes])  # the peak comes first, and has none
        is_later = own_axes[:, None] < axes
        probe, axis = np.nonzero(is_later)
        nudged = self._heights_at(self._roots[probe] + _NUDGE * self._axes.T[axis])
        slopes = np.zeros(is_later.shape)
        slopes[probe, axis] = (nudged - self._heights[probe]) / _NUDGE
        # A one-sided difference has the same bias at the peak, where the true slope is zero.
        return np.asarray(np.clip(slopes[1:] - slopes[0], -_LONGEST_CLIMB, _LONGEST_CLIMB) * is_later[1:])

    def _heights_at(self, roots: Floats) -> Floats:
        roots = np.maximum(roots, _LEAST_ROOT)
        solution = self._cells.solve(roots**3, self._priors, self.solution, blend=self.blend(roots), sweeps=1)
        return _log_densities(self._cells, self._priors, roots**3, solution)

    def blend(self, roots: Floats) -> Floats:
        """Return the weights, by (probe, point), that interpolate the probes by a parabola along each axis."""
        return np.asarray(np.linalg.solve(self._terms(self._roots), self._terms(roots)))

    def _terms(self, roots: Floats) -> Floats:
        standard = np.linalg.solve(self._axes, (roots - self._centre).T)
        standard = np.clip(standard, -_FURTHEST_BLEND, _FURTHEST_BLEND)
        return np.vstack([np.ones(len(roots)), standard, standard**2])


def lay_points(cells: Cells, priors: Mapping[str, float]) -> Points:
    """Return points of which enough are effective, or else the best of a few attempts."""
    probes = _Probes(cells, priors)
    proposal = probes.proposal()
    tries = []
    for _ in range(_MOST_ATTEMPTS):
        roots, log_proposal = proposal.draw()
        solution = cells.solve(roots**3, priors, probes.solution, blend=probes.blend(roots))
        points = Points(roots**3, solution, log_proposal)
        posterior = Posterior(cells, points, priors)
        tries.append((posterior.effective_size, points))
        if posterior.effective_size > _GOOD * POINTS:
            break
        proposal = _towards_moments(proposal, roots, posterior)
    return max(tries, key=lambda pair: pair[0])[1]


def _towards_moments(proposal: _Proposal, roots: Floats, posterior: Posterior) -> _Proposal:
    """Return a proposal that is nearer to the weighted points, the more so the more of them are effective."""
    centre = posterior.weights @ roots
    offsets = roots - centre
    trust = posterior.effective_size / (posterior.effective_size + 10)
    axes = proposal.axes * proposal.widths.reshape(2, -1).mean(axis=0)
    covariance = trust * (offsets.T * posterior.weights) @ offsets + (1 - trust) * axes @ axes.T
    return _Proposal(
        centre, np.linalg.cholesky(covariance), np.ones_like(proposal.widths), np.zeros_like(proposal.leans)
    )


def integrate(cells: Cells, usual: Points, priors: Mapping[str, float], defaults: Mapping[str, float]) -> Posterior:
    posterior = Posterior(cells, usual, priors)
    if priors == defaults or posterior.effective_size >= _ENOUGH * POINTS:
        return posterior
    return Posterior(cells, lay_points(cells, priors), priors)
