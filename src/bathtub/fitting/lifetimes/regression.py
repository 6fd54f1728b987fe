"""Kim & Yoon's (1996) fit: least squares of log H on log t, with a partial F test for changes."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, special

from ...arrays import Floats
from ...data.advice import Advice
from ...errors import FitError
from .events import Events
from .likelihood import Model
from .segments import MIN_LATE_ENTRY_SHAPE

_MAX_SHAPE = 1000.0  # where the search for a shape ends, if it is not a line's slope


@dataclass(frozen=True)
class Break:
    """The outcome of the F tests in one segment. ``rank`` failure times lie before the change."""

    rank: int
    statistic: float
    p_value: float


class Regression:
    """Each failure is one point; H is the Nelson–Aalen estimate, and both axes restart at a change.

    Under late entry H lacks the hazard at the ages when no unit was at risk, so it is fitted by a curve that
    lacks the same. With no such ages that curve is the paper's straight line.
    """

    def __init__(self, events: Events, least: int) -> None:
        self.times, self._failed, self._at_risk = events.at_failures()
        self._unobserved = events.unobserved_spans()
        self._least = least

    @property
    def has_unobserved_ages(self) -> bool:
        return bool((self._unobserved[0] < self.times[-1]).any())

    def _points(self, start: float, first: int, stop: int) -> tuple[Floats, Floats, Floats]:
        failed = self._failed[first:stop]
        return (
            np.log(self.times[first:stop] - start),
            np.log(np.cumsum(failed / self._at_risk[first:stop])),
            failed,
        )

    def next_break(self, first: int, stop: int, significance: float) -> Break | None:
        """Add points until the F test asks for a quadratic term, or else report where it comes nearest."""
        shortest = max(self._least, 4)
        if stop - first < shortest:
            return None
        x, y, weight = self._points(self.times[first - 1] if first else 0.0, first, stop)
        x, y = x - x[0], y - y[0]
        terms = np.array([x, x * x, y])
        n = np.cumsum(weight)
        sums = np.cumsum(weight * terms, axis=1)
        products = (np.cumsum(weight * terms * terms[:, None], axis=2) - sums * sums[:, None] / n)[..., shortest - 1 :]
        residual = products - products[0] * products[:, :1] / products[0, 0]  # what a straight line leaves
        degrees = np.maximum(n[shortest - 1 :] - 3, 1)
        explained = residual[1, 2] ** 2 / np.maximum(residual[1, 1], 1e-14 * products[1, 1])
        statistic = explained * degrees / np.maximum(residual[2, 2] - explained, 1e-14 * products[2, 2])
        p_values = special.fdtrc(1, degrees, statistic)
        index = int(np.argmax(p_values < significance) if p_values.min() < significance else p_values.argmin())
        return Break(first + shortest + index, float(statistic[index]), float(p_values[index]))

    def model(self, change_points: Floats) -> tuple[Model, Floats]:
        """The fit, and its parameters' covariance.

        The points of a cumulative hazard share their earlier steps, so the usual least squares errors
        would be far too small. The covariance is that of the independent steps dᵢ/nᵢ, carried through.
        """
        starts = np.append(0.0, change_points)
        ranks = np.append(np.searchsorted(self.times, starts, side="right"), self.times.size)
        spans = self.times[ranks[1:] - 1] - starts
        parameters, blocks = [], []
        for start, span, first, stop in zip(starts, spans, ranks, ranks[1:], strict=False):
            x, y, weight = self._points(start, first, stop)
            x -= np.log(span)
            unobserved = np.clip((self._unobserved - start) / span, 0, 1)
            unobserved = unobserved[:, unobserved[0] < unobserved[1]]
            if unobserved.size:
                level, shape, by_shape = _fit_observed_hazard(x, y, weight, unobserved)
                solution = _least_squares(by_shape, weight)
                parameters.append(np.array([level, shape]))
            else:
                solution = _least_squares(x, weight)
                parameters.append(solution @ y)
            influence = np.cumsum((solution * np.exp(-y))[:, ::-1], axis=1)[:, ::-1]
            blocks.append(influence * (weight / self._at_risk[first:stop] ** 2) @ influence.T)
        return Model(change_points, spans, np.concatenate(parameters)), linalg.block_diag(*blocks)


def _least_squares(x: Floats, weight: Floats) -> Floats:
    """Return the matrix that takes the values at x to their line's intercept and slope."""
    centre = np.average(x, weights=weight)
    slope = weight * (x - centre) / (weight @ (x - centre) ** 2)
    return np.array([weight / weight.sum() - centre * slope, slope])


def _fit_observed_hazard(x: Floats, y: Floats, weight: Floats, unobserved: Floats) -> tuple[float, float, Floats]:
    """Return the level and shape that fit y = level + log(exp(shape·x) − the part in the unobserved spans).

    The third value is the curve's derivative in the shape, which takes the place of x in the covariance.
    """
    spans_before = np.searchsorted(unobserved[1], np.exp(x))

    def curve(shape: float) -> Floats:
        missed = np.append(0.0, np.cumsum(unobserved[1] ** shape - unobserved[0] ** shape))
        return np.log(np.maximum(np.exp(shape * x) - missed[spans_before], np.finfo(float).tiny))

    def squared_error(log_shape: float) -> float:
        residuals = y - curve(np.exp(log_shape))
        return float(weight @ (residuals - np.average(residuals, weights=weight)) ** 2)

    grid = np.linspace(np.log(MIN_LATE_ENTRY_SHAPE), np.log(_MAX_SHAPE), 40)
    best = int(np.argmin([squared_error(log_shape) for log_shape in grid]))
    if best in (0, grid.size - 1):
        raise FitError(
            Advice(
                "The regression finds no Weibull shape for the ages at which units were observed.",
                in_code='Use method="likelihood", or fewer segments.',
                in_form="Set “Method” to “Maximum likelihood”, or use fewer segments.",
            )
        )
    found = optimize.minimize_scalar(squared_error, bounds=grid[[best - 1, best + 1]], options={"xatol": 1e-10})
    shape = float(np.exp(found.x))
    level = float(np.average(y - curve(shape), weights=weight))
    step = 1e-5 * shape
    return level, shape, (curve(shape + step) - curve(shape - step)) / (2 * step)
