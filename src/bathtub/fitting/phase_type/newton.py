"""The fast fit of canonical form 1: damped Newton steps from many starts, of which the best go on.

With the gradient g and minus the Hessian H in (√π, log λ), a step solves (H + μD) δ = g, where D is a fixed diagonal.
The damping μ falls after a step that gains about what the quadratic model promised, and rises after one that fails
(Levenberg–Marquardt). The starts compete by successive halving: all take a few steps, and ever fewer take more.

The searches of a round step together, also those of different samples, so that one call of the `Contour` serves many.
Each keeps its own damping, so it takes the steps that it would take alone.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ...arrays import Floats
from ...context import checkpoint
from .canonical import put_in_order
from .contour import Contour, Point
from .sample import Sample
from .starts import reshuffled, starts

Rounds = tuple[tuple[int, int], ...]  # how many searches go on, and for how many steps

_TOLERANCE = 1e-7  # on the gain in log-likelihood for each unit
_MOST_STEPS = 400
_ROUNDS = ((40, 2), (12, 4), (5, 8), (2, 20), (1, _MOST_STEPS))
_RESHUFFLE_ROUNDS = ((12, 4), (4, 8), (1, _MOST_STEPS))
_QUICK_ROUNDS = ((3, 4), (1, 100))
_LEVEL_ROUNDS = ((10, 4), (3, 8), (1, _MOST_STEPS))
_MAXIMA = 16
_RESHUFFLES = 6
_RESHUFFLE_GAIN = 0.02  # in log-likelihood; after a smaller gain, no more phases are moved
_ALIKE = 0.02  # in units of twice the log-likelihood

_FIRST_DAMPING = 0.02
_MOST_ATTEMPTS = 40  # at one step; by then the damping has grown by 19 decades
_LONGEST_STEP = 3.0  # in the log of a rate
_LEAST_ENTRY = 1e-12  # an entry probability of zero has no gradient in its root, and so could never grow


class Estimate(NamedTuple):
    """A chain with its log-likelihood, and each observation's chance."""

    value: float
    initial: Floats
    rates: Floats
    chances: Floats


class Problem:
    """What the searches of one sample share.

    ``slack`` multiplies the tolerance, and ``index`` is the sample's place in a stack of contours.
    """

    def __init__(self, sample: Sample, phases: int, slack: float = 1.0, index: int = 0) -> None:
        self.sample = sample
        self.phases = phases
        self.index = index
        self.contour = Contour(sample, phases)
        self.limits = np.array(sample.rate_limits(phases))
        self.tolerance = slack * _TOLERANCE * sample.total
        # This is D. For each unit the information on a root of π is at most about 4.
        self.metric = sample.total * np.repeat([4.0, 1.0 / np.sqrt(phases)], phases)

    def searches(self) -> list["LocalSearch"]:
        """Return a search from each of the usual starts."""
        checkpoint()
        initial, rates, chances = starts(self.sample, self.contour, self.phases)
        values = np.log(chances) @ self.contour.weight
        points = map(Estimate, values.tolist(), initial, rates, chances)
        return [LocalSearch(self, point) for point in points]


class LocalSearch:
    """One start on its way to a local maximum. A step is begun, then proposed and judged until it gains."""

    _gradient: Floats
    _curvature: Floats
    _diagonal: Floats  # a view of the curvature's diagonal, to which the damping is added
    _undamped: Floats
    _attempts: int
    _promised: float  # the proposed step's gain, by the quadratic model

    def __init__(self, problem: Problem, point: Estimate) -> None:
        self.problem = problem
        self.point = point
        self.converged = False
        self.steps_left = 0
        self._damping = _FIRST_DAMPING

    def move_to(self, points: Point, row: int) -> None:
        """Take one chain of a batch, without the observations that pad a stack of contours."""
        chances = points.chances[row, : self.problem.contour.weight.size]
        self.point = Estimate(points.value.item(row), points.initial[row], points.rates[row], chances)

    def begin_step(self, gradient: Floats, curvature: Floats) -> None:
        self._gradient = gradient
        self._curvature = curvature
        self._diagonal = curvature.ravel()[:: gradient.size + 1]
        self._undamped = self._diagonal.copy()
        self._attempts = 0

    def propose(self) -> Floats:
        """Return the Newton step, with as much more damping as it takes to make the curvature positive definite."""
        while self._attempts < _MOST_ATTEMPTS:
            self._attempts += 1
            damping = self._damping * self.problem.metric
            np.add(self._undamped, damping, self._diagonal)
            _, step, indefinite = lapack.dposv(self._curvature.T, self._gradient)
            if not indefinite:
                self._promised = 0.5 * float(step.dot(self._gradient + damping * step))
                return np.asarray(step)
            self._damping *= 3
        self._promised = 0.0
        return np.zeros(self._gradient.size)

    def judge(self, trials: Point, row: int) -> bool:
        """Take the proposed step if it gains. Return whether another step begins, and so needs new derivatives."""
        gain = trials.value.item(row) - self.point.value
        tolerance = self.problem.tolerance
        if not gain > 0:
            self.converged = self._promised < 1e-3 * tolerance
            if not self.converged:
                self._damping *= 4
            return False
        self.move_to(trials, row)
        if gain > 0.6 * self._promised:
            self._damping *= 0.2
        elif gain <= 0.25 * self._promised:
            self._damping *= 2
        self.converged = gain < tolerance
        self.steps_left -= 1
        return self.steps_left > 0 and not self.converged


def search_chains(sample: Sample, phases: int) -> list[LocalSearch]:
    """The starts that went furthest, the best first."""
    if (sample.lower < sample.upper).all() and (sample.upper < np.inf).sum() <= phases:
        # With a phase or more for each bin the likelihood is nearly level, and its many maxima differ little.
        return _best_first(Problem(sample, phases, slack=30).searches(), _LEVEL_ROUNDS)
    problem = Problem(sample, phases)
    searches = _best_first(problem.searches(), _ROUNDS)
    for _ in range(_RESHUFFLES if phases > 2 else 0):
        best = searches[0].point
        # All the rivals take part in the first round, so their likelihoods are not needed before it.
        rivals = [
            LocalSearch(problem, Estimate(-np.inf, initial, rates, np.empty(0)))
            for initial, rates in zip(*reshuffled(best.initial, best.rates), strict=True)
        ]
        winner = _best_first(rivals, _RESHUFFLE_ROUNDS)[0]
        if winner.point.value > best.value:
            searches.insert(0, winner)
        if winner.point.value < best.value + _RESHUFFLE_GAIN:
            break
    return searches


def search_quickly(samples: Sequence[Sample], phases: int) -> list[list[LocalSearch]]:
    """For each sample, its searches with the best first. They are short, and serve for a mean and a picture."""
    problems = [Problem(sample, phases, slack=100, index=index) for index, sample in enumerate(samples)]
    contour = Contour.stack([problem.contour for problem in problems])
    return _successive_halving(contour, [problem.searches() for problem in problems], _QUICK_ROUNDS)


def maximum_with_least(loss: Callable[[Estimate], float], sample: Sample, phases: int) -> LocalSearch:
    """Of the maxima that the more promising starts lead to, the one with the least loss."""
    problem = Problem(sample, phases)
    tolerance = problem.tolerance
    searches = problem.searches()
    _climb(problem.contour, searches, 4)
    searches = _ranked(searches, _MAXIMA)
    for kept, slack in ((_MAXIMA, 100), (3, 1)):
        searches = searches[:kept]
        problem.tolerance = slack * tolerance
        for search in searches:
            search.converged = False
        _climb(problem.contour, searches, _MOST_STEPS)
        searches.sort(key=lambda search: loss(search.point))
    return searches[0]


def _best_first(searches: list[LocalSearch], rounds: Rounds) -> list[LocalSearch]:
    return _successive_halving(searches[0].problem.contour, [searches], rounds)[0]


def _successive_halving(contour: Contour, groups: list[list[LocalSearch]], rounds: Rounds) -> list[list[LocalSearch]]:
    """Let the searches within each group compete. The last round is for one search, which ends as the first."""
    for kept, steps in rounds:
        groups = [_ranked(group, kept) for group in groups]
        _climb(contour, [search for group in groups for search in group[:kept]], steps)
    return groups


def _ranked(searches: list[LocalSearch], kept: int) -> list[LocalSearch]:
    """Put first the searches that are to go on.

    They are the most likely, but for those with nearly the same curve as a better one, which share its maximum.
    """
    if kept >= len(searches):
        return searches
    searches = sorted(searches, key=lambda search: -search.point.value)
    if kept == 1:
        return searches
    logs = np.log([search.point.chances for search in searches])
    logs -= logs[0]
    products = (logs * np.abs(searches[0].problem.contour.weight)) @ logs.T
    squares = products.diagonal()
    distances = squares[:, None] + squares - 2 * products
    first_alike = (distances < _ALIKE).argmax(axis=1)
    is_repeat = first_alike < np.arange(len(searches))
    return [searches[index] for index in np.argsort(is_repeat, kind="stable").tolist()]


def _climb(contour: Contour, searches: list[LocalSearch], steps: int) -> None:
    """Take so many steps in each search, or as many as it takes to converge."""
    running = [search for search in searches if not search.converged]
    for batch, own_contour in _batches(contour, running):
        points = own_contour.at(*_chains(batch))
        gradients, curvatures = own_contour.derivatives(points)
        for row, search in enumerate(batch):
            search.steps_left = steps
            search.move_to(points, row)
            search.begin_step(gradients[row], curvatures[row])
    while running:
        checkpoint()
        for batch, own_contour in _batches(contour, running):
            _attempt_steps(own_contour, batch)
        running = [search for search in running if search.steps_left and not search.converged]


def _batches(contour: Contour, searches: list[LocalSearch]) -> Iterator[tuple[list[LocalSearch], Contour]]:
    size = contour.batch_size
    for first in range(0, len(searches), size):
        batch = searches[first : first + size]
        yield batch, contour.take([search.problem.index for search in batch])


def _chains(batch: list[LocalSearch]) -> tuple[Floats, Floats]:
    initial = np.array([search.point.initial for search in batch])
    rates = np.array([search.point.rates for search in batch])
    return initial, rates


def _attempt_steps(contour: Contour, batch: list[LocalSearch]) -> None:
    """Try one step in each search. Those that fail try again in the next call, with more damping."""
    initial, rates = _chains(batch)
    phases = rates.shape[1]
    steps = np.array([search.propose() for search in batch])
    limits = np.array([search.problem.limits for search in batch])
    initial = (np.sqrt(initial) + steps[:, :phases]) ** 2 + _LEAST_ENTRY
    initial /= initial.sum(axis=1, keepdims=True)
    log_changes = np.minimum(np.maximum(steps[:, phases:], -_LONGEST_STEP), _LONGEST_STEP)
    rates *= np.exp(log_changes)
    rates = np.minimum(np.maximum(rates, limits[:, :1]), limits[:, 1:])
    put_in_order(initial, rates)
    trials = contour.at(initial, rates)

    going_on = [row for row, search in enumerate(batch) if search.judge(trials, row)]
    if not going_on:
        return
    if len(going_on) < len(batch):
        contour = contour.take(going_on)
        trials = trials.take(going_on)
    gradients, curvatures = contour.derivatives(trials)
    for index, row in enumerate(going_on):
        batch[row].begin_step(gradients[index], curvatures[index])
