"""The piecewise Weibull log-likelihood under any censoring, for given change points.

Segment i adds exp(levelᵢ + shapeᵢ·x) to the cumulative hazard, where x is the log of the time spent
in it as a share of its span. The parameters are held as (level₁, shape₁, level₂, shape₂, …). In
these terms nothing depends on the unit of time, and one segment's log-likelihood is concave.
Under late entry it is so only with level + log(shape) in place of the level.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ...arrays import Floats
from ...context import checkpoint
from ...data import Lifetimes
from ...distributions import PiecewiseWeibull
from ...distributions.base import log1mexp
from ...errors import FitError
from .segments import MIN_LATE_ENTRY_SHAPE


@dataclass(frozen=True)
class Model:
    """Fitted parameters, and the segments to which they refer."""

    change_points: Floats
    spans: Floats
    parameters: Floats

    @cached_property
    def _scales(self) -> Floats:
        levels, shapes = self.parameters.reshape(-1, 2).T
        with np.errstate(over="ignore"):
            return self.spans * np.exp(-levels / shapes)

    @property
    def has_scales(self) -> bool:
        """With a shape near zero, a scale may be too large or too small for a float."""
        return bool((np.isfinite(self._scales) & (self._scales > 0)).all())

    def distribution(self) -> PiecewiseWeibull:
        return self._distribution

    @cached_property
    def _distribution(self) -> PiecewiseWeibull:
        if not self.has_scales:
            raise FitError("The fitted shape is so close to zero that no scale can be stated. Use fewer segments.")
        return PiecewiseWeibull(self.parameters[1::2], self._scales, self.change_points)


class Clocks:
    """The time that some ages spend in each segment; one row a segment."""

    def __init__(self, ages: Floats, change_points: Floats, spans: Floats) -> None:
        starts = np.append(0.0, change_points)[:, None]
        spent = np.minimum(ages, np.append(change_points, np.inf)[:, None]) - starts
        self.entered = spent > 0
        self.x = np.log(np.where(self.entered, spent / spans[:, None], 1.0))

    def hazards(self, parameters: Floats) -> Floats:
        """Each segment's part of the cumulative hazard. ``parameters`` may have a leading axis."""
        return np.exp(parameters[..., ::2, None] + parameters[..., 1::2, None] * self.x) * self.entered

    def gradient(self, hazards: Floats) -> Floats:
        """The derivative of each age's cumulative hazard; one row a parameter."""
        return np.stack([hazards, hazards * self.x], axis=1).reshape(2 * len(self.x), -1)

    def curvature(self, hazards: Floats, weight: Floats) -> Floats:
        """The weighted sum of the second derivatives of the ages' cumulative hazards."""
        a, b, c = hazards @ weight, (hazards * self.x) @ weight, (hazards * self.x**2) @ weight
        matrix, level = np.zeros((2 * a.size, 2 * a.size)), 2 * np.arange(a.size)
        matrix[level, level], matrix[level + 1, level + 1] = a, c
        matrix[level, level + 1] = matrix[level + 1, level] = b
        return matrix


def _survival_terms(data: Lifetimes) -> tuple[Floats, Floats]:
    """Ages, and how often log R at each counts: once for a unit known to reach it, minus once for an entry."""
    if data.entry is None or not data.has_late_entry:
        return data.lower, data.count
    seen_working = data.lower > data.entry  # for the others the two terms cancel
    late = seen_working & (data.entry > 0)
    ages = np.append(data.lower[seen_working], data.entry[late])
    return ages, np.append(data.count[seen_working], -data.count[late])


class PlainLikelihood:
    """The `Likelihood` of one segment, for data with neither intervals nor late entry.

    With r failures, it is r·(level + log(shape/span)) + (shape − 1)·Σx − exp(level)·Σ exp(shape·x). The first sum is
    over the failures, and the second over all units.
    """

    has_late_entry = False

    def __init__(self, data: Lifetimes, span: float) -> None:
        rows = slice(None) if data.lower.min() > 0 else data.lower > 0  # a suspension at age zero tells nothing
        self._span = span
        self._x = data.lower[rows] / span
        np.log(self._x, out=self._x)
        self._count = data.count[rows]
        self._failures = data.failures
        self._sum_x = np.einsum("i,i,i", self._count, data.failed[rows], self._x)

    def __call__(self, parameters: Floats) -> Floats:
        """The log-likelihood of each row of parameters, whose shapes are above zero."""
        levels, shapes = parameters.T
        hazards = np.multiply.outer(shapes, self._x)
        np.exp(hazards, out=hazards)
        with np.errstate(over="ignore"):
            expected_failures = np.exp(levels) * (hazards @ self._count)
        log_hazards = self._failures * (levels + np.log(shapes / self._span)) + (shapes - 1) * self._sum_x
        return np.asarray(log_hazards - expected_failures)

    def covariance(self, parameters: Floats) -> Floats:
        """The inverse of the observed information."""
        level, shape = parameters
        hazards = shape * self._x
        hazards += level
        np.exp(hazards, out=hazards)
        hazards *= self._count
        of_level = hazards.sum()
        hazards *= self._x
        shared = hazards.sum()
        of_shape = hazards @ self._x + self._failures / shape**2
        return np.asarray(np.array([[of_shape, -shared], [-shared, of_level]]) / (of_level * of_shape - shared**2))


class Likelihood:
    def __init__(self, data: Lifetimes, change_points: Floats, spans: Floats) -> None:
        self._change_points = change_points
        self._spans = spans
        self.has_late_entry = data.has_late_entry
        self._min_shape = MIN_LATE_ENTRY_SHAPE if self.has_late_entry else 1e-6
        ages, self._count = _survival_terms(data)
        self._survived = Clocks(ages, change_points, spans)
        within = data.failed & (data.lower < data.upper)
        self._within = data.count[within]
        self._from, self._to = (Clocks(end[within], change_points, spans) for end in (data.lower, data.upper))
        exact = data.lower == data.upper
        segment = np.searchsorted(change_points, data.lower[exact])
        starts = np.append(0.0, change_points)
        x = np.log((data.lower[exact] - starts[segment]) / spans[segment])
        self._failures = np.bincount(segment, data.count[exact], spans.size)
        self._sum_x = np.bincount(segment, data.count[exact] * x, spans.size)

    def __call__(self, parameters: Floats) -> Floats:
        """The log-likelihood of each row of parameters; −inf where they are impossible."""
        levels, shapes = parameters[..., ::2], parameters[..., 1::2]
        with np.errstate(all="ignore"):
            value = (levels + np.log(shapes / self._spans)) @ self._failures + (shapes - 1) @ self._sum_x
            value = value - self._survived.hazards(parameters).sum(axis=-2) @ self._count
            if self._within.size:
                gained = (self._to.hazards(parameters) - self._from.hazards(parameters)).sum(axis=-2)
                value = value + log1mexp(-gained) @ self._within
        return np.where(np.isnan(value), -np.inf, value)

    def derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The score and the observed information."""
        shapes = parameters[1::2]
        hazards = self._survived.hazards(parameters)
        score = np.column_stack([self._failures, self._failures / shapes + self._sum_x]).ravel()
        score = score - self._survived.gradient(hazards) @ self._count
        information = self._survived.curvature(hazards, self._count)
        information[1::2, 1::2] += np.diag(self._failures / shapes**2)
        if self._within.size:
            start, end = self._from.hazards(parameters), self._to.hazards(parameters)
            odds = 1 / np.expm1(np.minimum((end - start).sum(axis=0), 700))
            slope, weight = self._to.gradient(end) - self._from.gradient(start), self._within * odds
            score += slope @ weight
            information += (slope * weight) @ (slope * (1 + odds)).T
            information -= self._to.curvature(end, weight) - self._from.curvature(start, weight)
        return score, information

    def covariance(self, parameters: Floats) -> Floats:
        """The inverse of the observed information."""
        information = self.derivatives(parameters)[1]
        size = np.sqrt(np.outer(np.diag(information), np.diag(information)))
        return np.linalg.pinv(information / size, hermitian=True) / size

    def maximise(self, start: Floats) -> tuple[Model, float] | None:
        """Climb by Newton's method. None if the maximum lies on a boundary or is not unique."""
        parameters, value = start, float(self(start))
        lengths = 0.5 ** np.arange(30)
        for _ in range(60 if value > -np.inf else 0):
            checkpoint()
            with np.errstate(all="ignore"):
                score, information = self.derivatives(parameters)
                size = np.sqrt(np.abs(np.diag(information)))
                scaled = information / np.outer(size, size)
            if not np.isfinite(scaled).all():
                return None
            curvatures, axes = linalg.eigh(scaled, check_finite=False)
            step = axes @ (axes.T @ (score / size) / np.maximum(np.abs(curvatures), 1e-10)) / size
            small = (np.abs(step) < 1e-6 * np.maximum(np.abs(parameters), 1)).all()
            if small:
                parameters = parameters + step
                if curvatures[0] < 1e-9 or (parameters[1::2] < self._min_shape).any():
                    return None
                return Model(self._change_points, self._spans, parameters), float(self(parameters))
            step /= max(1.0, np.abs(step / np.maximum(np.abs(parameters), 1)).max() / 2)
            for length in lengths:
                trial = float(self(parameters + length * step))
                if trial >= value - 1e-13 * abs(value):
                    parameters, value = parameters + length * step, trial
                    break
            else:
                return None
        return None
