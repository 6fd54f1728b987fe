"""Confidence intervals for a piecewise Weibull fit, as pairs of lower and upper bounds.

One segment has profile likelihood intervals. The interval of any quantity is its range on the contour at which
√(2 × the drop in log-likelihood) is z. In the coordinates that make the covariance the identity, that contour is
nearly a circle of radius z, and the root is nearly the radius itself. So a few secant steps find the contour on each
ray, and the log of its radius is a short Fourier series in the angle, which a few rays determine.

Several segments, or very many failures, have Wald intervals: exp(log estimate ± z × its standard error).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import special
from scipy.optimize.elementwise import find_root

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...distributions.base import log1mexp
from .likelihood import Clocks, Likelihood, Model, PlainLikelihood

_OUTLINE_POINTS = 768
_ANGLES = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS, endpoint=False)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_RAY_COUNTS = (24, 96)  # tried in turn, before a ray is traced to every point of the outline
_TOLERANCE = 1e-7  # of a radius
_SECANT_STEPS = 8
_TERMS_AT_ONCE = 100_000  # of the likelihood; few enough to stay in the processor's cache
_DISTANCES = np.append(0.0, np.geomspace(1e-7, 300, 700))  # in log age, at which a Wald band is searched for a life
_ZERO_SHAPE = 1e-9  # stands for a shape of zero, where a contour is cut off


class Intervals(ABC):
    def __init__(self, model: Model) -> None:
        self._model = model

    @property
    def segments(self) -> int:
        return self._model.spans.size

    @abstractmethod
    def shapes(self) -> Floats: ...

    @abstractmethod
    def scales(self) -> Floats: ...

    @abstractmethod
    def mean(self) -> Floats: ...

    @abstractmethod
    def cumulative_hazard(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def gained_hazard(self, starts: Floats, ends: Floats) -> Floats:
        """For H(end) − H(start), where each end lies after its start."""

    @abstractmethod
    def life(self, hazards: Floats) -> Floats:
        """For the ages at which the cumulative hazard reaches the given values."""


class Envelope(Intervals):
    """The narrowest intervals that hold those of several fits to the same data.

    A part with another number of segments counts only for the lives and the hazards, as its parameters are others.
    Those in ``for_parameters`` count only for the shapes and scales.
    """

    def __init__(self, model: Model, parts: Sequence[Intervals], for_parameters: Sequence[Intervals] = ()) -> None:
        super().__init__(model)
        self._parts = parts
        self._alike = [part for part in (*parts, *for_parameters) if part.segments == self.segments]

    @staticmethod
    def _span(bounds: list[Floats]) -> Floats:
        lower, upper = np.stack(bounds, axis=1)
        return np.array([np.fmin.reduce(lower), np.fmax.reduce(upper)])

    def shapes(self) -> Floats:
        return self._span([part.shapes() for part in self._alike])

    def scales(self) -> Floats:
        return self._span([part.scales() for part in self._alike])

    def mean(self) -> Floats:
        return self._span([part.mean() for part in self._parts])

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return self._span([part.cumulative_hazard(ages) for part in self._parts])

    def gained_hazard(self, starts: Floats, ends: Floats) -> Floats:
        return self._span([part.gained_hazard(starts, ends) for part in self._parts])

    def life(self, hazards: Floats) -> Floats:
        return self._span([part.life(hazards) for part in self._parts])


class _Contour:
    """The levels and shapes of one segment at which twice the drop in log-likelihood is z²."""

    def __init__(
        self, maximum: Floats, likelihood: Likelihood | PlainLikelihood, covariance: Floats, z: float, rows: int
    ) -> None:
        self._likelihood = likelihood
        self._peak = float(likelihood(maximum))
        self._z = z
        self._points_at_once = max(_TERMS_AT_ONCE // rows, 1)
        self._centre, covariance = self._coordinates(maximum, covariance)
        self._directions = (np.linalg.cholesky(covariance) @ _CIRCLE).T  # a row for each ray

    def _coordinates(self, maximum: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """The maximum and its covariance, in coordinates in which the contour is convex."""
        return maximum, covariance

    def _parameters(self, radii: Floats, rays: Integers) -> Floats:
        points = self._centre + radii[:, None] * self._directions.take(rays, axis=0)
        points[:, 1] = np.maximum(points[:, 1], _ZERO_SHAPE)
        return points

    def _limits(self, rays: Integers) -> Floats:
        """How far each ray may go."""
        return np.full(rays.size, np.inf)

    def _drops(self, points: Floats) -> Floats:
        checkpoint()
        size = self._points_at_once
        blocks = [self._likelihood(points[first : first + size]) for first in range(0, len(points), size)]
        return self._peak - np.concatenate(blocks)

    def _excess(self, radii: Floats, rays: Integers) -> Floats:
        drops = self._drops(self._parameters(radii, rays))
        return np.sqrt(2 * drops.clip(0, 1e4)) - self._z  # close to a straight line in the radius

    def _radii_by_secant(self, rays: Integers) -> Floats | None:
        """Return None if the steps do not settle on every ray, as they may not where the contour is far from round."""
        radii = np.full(rays.size, self._z)
        excess = self._excess(radii, rays)
        with np.errstate(all="ignore"):
            steps = -excess * radii / (excess + self._z)  # the first secant runs through the maximum
            for _ in range(_SECANT_STEPS):
                radii = radii + steps
                if not radii.min() > 0:
                    return None
                earlier = excess
                excess = self._excess(radii, rays)
                is_open = np.abs(excess) > _TOLERANCE**2 * self._z
                steps = np.where(is_open & (excess != earlier), steps * excess / (earlier - excess), 0)
                # The error that a secant step leaves is about the product of the two errors before it.
                if np.abs(excess * earlier).max() < _TOLERANCE * self._z**2:
                    radii = radii + steps
                    return radii if (radii < self._limits(rays)).all() else None
        return None

    def _radii_by_bracketing(self, rays: Integers) -> Floats:
        limits = self._limits(rays)
        near = np.zeros(rays.size)
        far = np.minimum(1.5 * self._z, limits)
        for _ in range(20):
            short = (self._excess(far, rays) < 0) & (far < limits)
            if not short.any():
                break
            near[short] = far[short]
            far[short] = np.minimum(3 * far, limits)[short]
        found = find_root(
            lambda radii, chosen: self._excess(radii, chosen.astype(np.intp)),
            (near, far),
            args=(rays,),
            tolerances={"xrtol": _TOLERANCE},
        )
        return np.where(found.success, found.x, far)

    def _radii(self, rays: Integers) -> Floats:
        radii = self._radii_by_secant(rays)
        return self._radii_by_bracketing(rays) if radii is None else radii

    def outline(self) -> Floats:
        """Points all round the contour, as rows of level and shape."""
        every_ray = np.arange(_OUTLINE_POINTS)
        for count in _RAY_COUNTS:
            rays = every_ray[:: _OUTLINE_POINTS // count]
            radii = self._radii(rays)
            if (radii >= self._limits(rays)).any():  # a contour that is cut off has corners, which a series misses
                break
            series = np.fft.rfft(np.log(radii), norm="forward")
            if np.abs(series[-2:]).max() < _TOLERANCE:
                log_radii = np.fft.irfft(series[:-1], _OUTLINE_POINTS, norm="forward")
                return self._parameters(np.exp(log_radii), every_ray)
        return self._with_edge(self._parameters(self._radii(every_ray), every_ray))

    def _with_edge(self, points: Floats) -> Floats:
        """Add the levels that inspections allow at a shape of zero. A ray that meets that edge slides along it."""
        levels, shapes = points.T
        if shapes.min() > _ZERO_SHAPE:
            return points
        edge = np.full((_OUTLINE_POINTS, 2), _ZERO_SHAPE)
        edge[:, 0] = np.linspace(levels.min(), levels.max(), _OUTLINE_POINTS)
        return np.vstack([points, edge[2 * self._drops(edge) <= self._z**2]])


class _LateEntryContour(_Contour):
    """Traced in level + log(shape), in which the log hazard is linear and so the log-likelihood concave.

    If no unit was observed from new, the likelihood stays finite as the shape falls to zero, and the contour may
    reach that edge. The data then set no lower limit to the reliability.
    """

    def _coordinates(self, maximum: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        level, shape = maximum
        jacobian = np.array([[1, 1 / shape], [0, 1]])
        return np.array([level + np.log(shape), shape]), jacobian @ covariance @ jacobian.T

    def _parameters(self, radii: Floats, rays: Integers) -> Floats:
        points = super()._parameters(radii, rays)
        points[:, 0] -= np.log(points[:, 1])
        return points

    def _limits(self, rays: Integers) -> Floats:
        fall = np.maximum(-self._directions[rays, 1], 0.0)
        with np.errstate(divide="ignore"):
            return self._centre[1] / np.abs(fall)

    def _with_edge(self, points: Floats) -> Floats:
        return points  # its rays stop at the edge, and so cover it


class LikelihoodRatio(Intervals):
    """Profile likelihood intervals for one segment.

    The profile interval of any quantity is its range on one contour of the likelihood. With two
    parameters that is a convex curve, traced once along rays from the maximum.
    """

    def __init__(
        self, model: Model, likelihood: Likelihood | PlainLikelihood, covariance: Floats, z: float, rows: int
    ) -> None:
        super().__init__(model)
        kind = _LateEntryContour if likelihood.has_late_entry else _Contour
        outline = kind(model.parameters, likelihood, covariance, z, rows).outline()
        self._levels, self._shapes = outline.T.copy()

    @staticmethod
    def _range(logs: Floats) -> Floats:
        """``logs`` has a row for each quantity, and a column for each point of the contour."""
        with np.errstate(over="ignore"):
            return np.exp([logs.min(axis=1), logs.max(axis=1)])

    def _log_life(self, hazards: Floats) -> Floats:
        return np.log(self._model.spans) + (np.log(hazards)[:, None] - self._levels) / self._shapes

    def shapes(self) -> Floats:
        bounds = np.array([[self._shapes.min()], [self._shapes.max()]])
        return np.where(bounds > 10 * _ZERO_SHAPE, bounds, 0.0)

    def scales(self) -> Floats:
        return self.life(np.ones(1))

    def mean(self) -> Floats:
        return self._range(self._log_life(np.ones(1)) + special.gammaln(1 + 1 / self._shapes))[:, 0]

    def cumulative_hazard(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            blocks = np.array_split(np.log(ages / self._model.spans), 1 + ages.size // 1000)
        return np.hstack([self._range(self._levels + self._shapes * x[:, None]) for x in blocks])

    def gained_hazard(self, starts: Floats, ends: Floats) -> Floats:
        blocks = np.array_split(np.array([starts, ends]), 1 + ends.size // 1000, axis=1)
        return np.hstack([self._range(self._log_gained(*block[:, :, None])) for block in blocks])

    def _log_gained(self, starts: Floats, ends: Floats) -> Floats:
        # H(end) (1 − (start/end)^shape) keeps its digits where the shape is near zero and both hazards are huge.
        with np.errstate(divide="ignore"):
            log_ratios = np.log(starts / ends)
        return self._levels + self._shapes * np.log(ends / self._model.spans) + log1mexp(self._shapes * log_ratios)

    def life(self, hazards: Floats) -> Floats:
        return self._range(self._log_life(hazards))


class Wald(Intervals):
    """Intervals that are symmetric on a log scale, from the parameters' covariance."""

    def __init__(self, model: Model, covariance: Floats, z: float) -> None:
        super().__init__(model)
        self._covariance, self._z = covariance, z

    def _around(self, logs: Floats, gradient: Floats) -> Floats:
        error = np.sqrt(np.maximum((gradient * (self._covariance @ gradient)).sum(axis=0), 0))
        with np.errstate(over="ignore"):
            return np.exp([logs - self._z * error, logs + self._z * error])

    def _by_segment(self, logs: Floats, by_level: Floats, by_shape: Floats) -> Floats:
        gradient = np.zeros((2 * logs.size, logs.size))
        gradient[::2], gradient[1::2] = np.diag(by_level), np.diag(by_shape)
        return self._around(logs, gradient)

    def shapes(self) -> Floats:
        shapes = self._model.parameters[1::2]
        return self._by_segment(np.log(shapes), 0 * shapes, 1 / shapes)

    def scales(self) -> Floats:
        levels, shapes = self._model.parameters.reshape(-1, 2).T
        return self._by_segment(np.log(self._model.spans) - levels / shapes, -1 / shapes, levels / shapes**2)

    def mean(self) -> Floats:
        model = self._model
        if self.segments == 1:
            return self._mean_of_one_segment()

        def log_mean(shift: Floats) -> float:
            return float(
                np.log(Model(model.change_points, model.spans, model.parameters + shift).distribution().mean())
            )

        centre, steps = log_mean(0 * model.parameters), 1e-6 * np.maximum(np.abs(model.parameters), 0.01)
        if not np.isfinite(centre):
            return np.array([0.0, np.inf])
        gradient = np.array([log_mean(shift) - log_mean(-shift) for shift in np.diag(steps)]) / (2 * steps)
        return self._around(np.array([centre]), gradient[:, None])[:, 0]

    def _mean_of_one_segment(self) -> Floats:
        """The log of the mean is log(span) − level/shape + log Γ(1 + 1/shape)."""
        level, shape = self._model.parameters
        mean = self._model.distribution().mean()
        if not np.isfinite(mean):
            return np.array([0.0, np.inf])
        gradient = np.array([[-1 / shape], [(level - special.digamma(1 + 1 / shape)) / shape**2]])
        return self._around(np.log([mean]), gradient)[:, 0]

    def _pointwise(self, ages: Floats) -> Floats:
        clocks = Clocks(ages, self._model.change_points, self._model.spans)
        with np.errstate(all="ignore"):
            hazards = clocks.hazards(self._model.parameters)
            total = hazards.sum(axis=0)
            bounds = self._around(np.log(total), clocks.gradient(hazards / total))
        return np.where((total > 0) & (total < np.inf), bounds, total)

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return self._pointwise(ages)

    def gained_hazard(self, starts: Floats, ends: Floats) -> Floats:
        model = self._model
        before = Clocks(starts, model.change_points, model.spans)
        after = Clocks(ends, model.change_points, model.spans)
        with np.errstate(all="ignore"):
            at_start = before.hazards(model.parameters)
            at_end = after.hazards(model.parameters)
            gained = (at_end - at_start).sum(axis=0)
            gradient = after.gradient(at_end / gained) - before.gradient(at_start / gained)
            bounds = self._around(np.log(gained), gradient)
        return np.where((gained > 0) & (gained < np.inf), bounds, gained)

    def life(self, hazards: Floats) -> Floats:
        # The band is inverted, as the delta method breaks down where the hazard jumps to 0 or infinity.
        # Each bound is the crossing that is nearest to the estimate.
        estimate = self._model.distribution().isf(np.exp(-hazards))
        bounds = np.empty((2, hazards.size))
        for side, sign in enumerate((-1, 1)):
            with np.errstate(over="ignore", divide="ignore"):
                ages = np.minimum(estimate[:, None] * np.exp(sign * _DISTANCES), 1e300)
                band = self._pointwise(ages.ravel())[1 - side].reshape(ages.shape)
                beyond = np.clip(sign * np.log(band / hazards[:, None]), -1e3, 1e3)
            for row, values in enumerate(beyond):
                after = int(np.argmax(values > 0))
                reach = (
                    np.interp(0, values[after - 1 : after + 1], _DISTANCES[after - 1 : after + 1]) if after else np.inf
                )
                bounds[side, row] = estimate[row] * np.exp(sign * reach)
        return bounds
