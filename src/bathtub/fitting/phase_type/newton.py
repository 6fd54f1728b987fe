"""The fast fit of canonical form 1: damped Newton steps from many starts, of which the best go on."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ...arrays import Floats
from ...context import checkpoint
from .canonical import in_order
from .contour import Contour, Point
from .sample import Sample
from .starts import reshuffled, starts

_TOLERANCE = 1e-7  # on the gain in log-likelihood for each unit
_ROUNDS = ((40, 2), (12, 4), (5, 8), (2, 20), (1, 400))  # how many starts go on, and for how many steps
_RESHUFFLE_ROUNDS = ((12, 4), (4, 8), (1, 400))
_QUICK_ROUNDS = ((0, 0), (3, 4), (1, 100))
_LEVEL_ROUNDS = ((0, 0), (10, 4), (3, 8), (1, 400))
_MAXIMA = 16
_RESHUFFLES = 6
_ALIKE = 0.02  # in units of twice the log-likelihood


class Climber:
    """One start on its way to a local maximum."""

    def __init__(self, contour: Contour, limits: tuple[float, float], initial: Floats, rates: Floats) -> None:
        self.contour, self.limits = contour, limits
        self.point = contour.at(initial, rates)
        self._damping, self.converged = 0.02, False

    @property
    def value(self) -> float:
        return self.point.value

    def climb(self, steps: int, tolerance: float) -> None:
        total, n = self.contour.total, self.point.rates.size
        metric = total * np.repeat([4.0, 1.0 / np.sqrt(n)], n)
        checkpoint()
        for _ in range(steps):
            if self.converged:
                return
            point = self.point
            gradient, curvature = self.contour.derivatives(point)
            diagonal = curvature.diagonal().copy()
            for _ in range(40):
                curvature.flat[:: 2 * n + 1] = diagonal + self._damping * metric
                _, step, indefinite = lapack.dposv(curvature, gradient)
                if indefinite:
                    self._damping *= 3
                    continue
                promised = 0.5 * step @ (gradient + self._damping * metric * step)
                initial = (np.sqrt(point.initial) + step[:n]) ** 2 + 1e-12
                rates = (point.rates * np.exp(step[n:].clip(-3, 3))).clip(*self.limits)
                trial = self.contour.at(*in_order(initial / initial.sum(), rates))
                gain = trial.value - point.value
                if gain > 0:
                    self.point = trial
                    self._damping *= 0.2 if gain > 0.6 * promised else 1 if gain > 0.25 * promised else 2
                    break
                if promised < 1e-3 * tolerance:
                    break
                self._damping *= 4
            self.converged = self.value - point.value < tolerance


def search_chains(sample: Sample, phases: int, thorough: bool = True) -> list[Climber]:
    """The starts that went furthest, the best first. A search that is not thorough serves for a mean and a picture."""
    field, tolerance = _field(sample, phases), _TOLERANCE * sample.total
    if not thorough:
        return _race(field, _QUICK_ROUNDS, 100 * tolerance)
    if (sample.lower < sample.upper).all() and (sample.upper < np.inf).sum() <= phases:
        # With a phase or more for each bin the likelihood is nearly level, and its many maxima differ little.
        return _race(field, _LEVEL_ROUNDS, 30 * tolerance)
    field = _race(field, _ROUNDS, tolerance)
    for _ in range(_RESHUFFLES if phases > 2 else 0):
        best = field[0]
        rivals = [
            Climber(best.contour, best.limits, *start) for start in reshuffled(best.point.initial, best.point.rates)
        ]
        winner = _race(rivals, _RESHUFFLE_ROUNDS, tolerance)[0]
        if winner.value > best.value:
            field.insert(0, winner)
        if winner.value < best.value + 0.02:
            break
    return field


def maximum_with_least(loss: Callable[[Point], float], sample: Sample, phases: int) -> Climber:
    """Of the maxima that the more promising starts lead to, the one with the least loss."""
    tolerance = _TOLERANCE * sample.total
    field = _race(_field(sample, phases), ((40, 4),), tolerance)[:_MAXIMA]
    for kept, slack in ((_MAXIMA, 100), (3, 1)):
        field = field[:kept]
        for climber in field:
            climber.converged = False
            climber.climb(400, slack * tolerance)
        field.sort(key=lambda climber: loss(climber.point))
    return field[0]


def _field(sample: Sample, phases: int) -> list[Climber]:
    contour, limits = Contour(sample, phases), sample.rate_limits(phases)
    return [Climber(contour, limits, *start) for start in starts(sample, contour, phases)]


def _race(field: list[Climber], rounds: tuple[tuple[int, int], ...], tolerance: float) -> list[Climber]:
    for kept, steps in rounds:
        for climber in field[:kept]:
            climber.climb(steps, tolerance)
        field = _distinct(sorted(field, key=lambda climber: -climber.value))
    return field


def _distinct(field: list[Climber]) -> list[Climber]:
    """Send to the back those that have nearly the same curve as a better one, as they share its maximum."""
    weight = np.abs(field[0].contour.weight)
    logs = np.log([climber.point.chances for climber in field])
    distances = ((logs[:, None] - logs) ** 2) @ weight
    repeats = np.tril(distances < _ALIKE, -1).any(axis=1)
    return [field[index] for index in np.argsort(repeats, kind="stable")]
