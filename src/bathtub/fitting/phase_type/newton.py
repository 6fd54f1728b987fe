"""The fast fit of canonical form 1: damped Newton steps from many starts, of which the best go on."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from ...arrays import Floats
from ...context import checkpoint
from .canonical import in_order
from .contour import Contour
from .sample import Sample

_TOLERANCE = 1e-7  # on the gain in log-likelihood for each unit
_ROUNDS = ((25, 4), (12, 6), (6, 10), (3, 30), (1, 400))  # how many starts go on, and for how many steps
_ALIKE = 0.02  # in units of twice the log-likelihood


class Climber:
    """One start on its way to a local maximum."""

    def __init__(self, contour: Contour, limits: tuple[float, float], initial: Floats, rates: Floats) -> None:
        self.contour, self._limits = contour, limits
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
                rates = (point.rates * np.exp(step[n:].clip(-3, 3))).clip(*self._limits)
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


def _quantiles(sample: Sample, shares: Floats) -> Floats:
    ages = np.where(sample.upper < np.inf, (sample.lower + sample.upper) / 2, 1.5 * sample.lower)
    order = np.argsort(ages)
    reached = (np.cumsum(sample.weight[order]) - sample.weight[order] / 2) / sample.total
    return np.exp(np.interp(shares, reached, np.log(ages[order])))


def starting_rates(sample: Sample, phases: int) -> Iterator[Floats]:
    """Chains whose rates are equal, or spread evenly over decades, or set by the data's own quantiles."""
    least, middle, high, most = _quantiles(sample, np.array([0, 0.5, 0.9, 1]))
    places = np.linspace(0, 1, phases)
    for spread, bend in ((1.2, 1), (4, 1), (16, 1), (16, 4), (16, 0.3), (100, 2), (most / least, 1), (most / least, 6)):
        shape = spread ** (places**bend)
        for length in (middle, high, most):
            yield shape * (1 / shape).sum() / length
    ages = _quantiles(sample, np.linspace(0, 1, phases + 2)[1:-1])
    yield np.sort(1 / np.maximum(np.diff(ages, prepend=0), ages / phases))


def starts(sample: Sample, contour: Contour, phases: int) -> list[tuple[Floats, Floats]]:
    """Entry probabilities for each set of starting rates, from a few EM steps with the rates held."""
    rates = list(starting_rates(sample, phases))
    chances = np.array([contour.by_entry(chain) for chain in rates])
    initial = np.full((len(rates), 1, phases), 1 / phases)
    for _ in range(6):
        initial *= (sample.weight / sample.total / (initial @ chances)) @ chances.transpose(0, 2, 1)
    return list(zip(0.98 * initial[:, 0] + 0.02 / phases, rates, strict=True))


def search_chains(sample: Sample, phases: int) -> list[Climber]:
    """The starts that went furthest, the best first."""
    contour = Contour(sample, phases)
    limits, tolerance = sample.rate_limits(phases), _TOLERANCE * sample.total
    field = [Climber(contour, limits, *start) for start in starts(sample, contour, phases)]
    for kept, steps in _ROUNDS:
        for climber in field[:kept]:
            climber.climb(steps, tolerance)
        field.sort(key=lambda climber: -climber.value)
        field = _distinct(field)
    return field


def _distinct(field: list[Climber]) -> list[Climber]:
    """Send to the back those that have nearly the same curve as a better one, as they share its maximum."""
    weight = field[0].contour.weight
    logs = np.log([climber.point.chances for climber in field])
    distances = ((logs[:, None] - logs) ** 2) @ weight
    repeats = np.tril(distances < _ALIKE, -1).any(axis=1)
    return [field[index] for index in np.argsort(repeats, kind="stable")]
