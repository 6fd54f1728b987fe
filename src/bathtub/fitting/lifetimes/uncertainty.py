"""Confidence intervals for a piecewise Weibull fit, as pairs of lower and upper bounds."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import linalg, special
from scipy.interpolate import CubicSpline
from scipy.optimize.elementwise import find_root

from ...arrays import Floats
from ...context import checkpoint
from .likelihood import Clocks, Likelihood, Model

_RAYS = 96
_OUTLINE_POINTS = 768


class Intervals(ABC):
    def __init__(self, model: Model) -> None:
        self._model = model

    @abstractmethod
    def shapes(self) -> Floats: ...

    @abstractmethod
    def scales(self) -> Floats: ...

    @abstractmethod
    def mean(self) -> Floats: ...

    @abstractmethod
    def cumulative_hazard(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def life(self, hazards: Floats) -> Floats:
        """For the ages at which the cumulative hazard reaches the given values."""


class LikelihoodRatio(Intervals):
    """Profile likelihood intervals for one segment.

    The profile interval of any quantity is its range on one contour of the likelihood. With two
    parameters that is a convex curve, traced once along rays from the maximum.
    """

    def __init__(self, model: Model, likelihood: Likelihood, covariance: Floats, z: float, rows: int) -> None:
        super().__init__(model)
        root = linalg.cholesky(covariance, lower=True)
        peak = float(likelihood(model.parameters))

        def ray(radius: Floats, angle: Floats) -> Floats:
            points = model.parameters + (root @ (radius * np.array([np.cos(angle), np.sin(angle)]))).T
            points[:, 1] = np.maximum(points[:, 1], 1e-9)
            return points

        def excess(radius: Floats, angle: Floats) -> Floats:
            checkpoint()
            blocks = np.array_split(ray(radius, angle), min(radius.size, 1 + radius.size * rows // 100_000))
            drop = peak - np.concatenate([likelihood(block) for block in blocks])
            return np.sqrt(2 * np.clip(drop, 0, 1e4)) - z  # close to a straight line in the radius

        angles = np.linspace(0, 2 * np.pi, _RAYS + 1)
        near, far = np.zeros(_RAYS), np.full(_RAYS, 1.5 * z)
        for _ in range(20):
            if not (short := excess(far, angles[:-1]) < 0).any():
                break
            near[short], far[short] = far[short], 3 * far[short]
        found = find_root(excess, (near, far), args=(angles[:-1],), tolerances={"xrtol": 1e-7})
        log_radius = np.log(np.where(found.success, found.x, far))
        fine = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS, endpoint=False)
        radius = np.exp(CubicSpline(angles, np.append(log_radius, log_radius[0]), bc_type="periodic")(fine))
        self._levels, self._shapes = ray(radius, fine).T[:, :, None]

    @staticmethod
    def _range(logs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp([logs.min(axis=0), logs.max(axis=0)])

    def _log_life(self, hazards: Floats) -> Floats:
        return np.log(self._model.spans) + (np.log(hazards) - self._levels) / self._shapes

    def shapes(self) -> Floats:
        bounds = self._range(np.log(self._shapes))
        return np.where(bounds > 1e-8, bounds, 0.0)

    def scales(self) -> Floats:
        return self.life(np.ones(1))

    def mean(self) -> Floats:
        return self._range(self._log_life(np.ones(1)) + special.gammaln(1 + 1 / self._shapes))[:, 0]

    def cumulative_hazard(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            blocks = np.array_split(np.log(ages / self._model.spans), 1 + ages.size // 1000)
        return np.hstack([self._range(self._levels + self._shapes * x) for x in blocks])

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

        def log_mean(shift: Floats) -> float:
            return float(
                np.log(Model(model.change_points, model.spans, model.parameters + shift).distribution().mean())
            )

        centre, steps = log_mean(0 * model.parameters), 1e-6 * np.maximum(np.abs(model.parameters), 0.01)
        if not np.isfinite(centre):
            return np.array([0.0, np.inf])
        gradient = np.array([log_mean(shift) - log_mean(-shift) for shift in np.diag(steps)]) / (2 * steps)
        return self._around(np.array([centre]), gradient[:, None])[:, 0]

    def _pointwise(self, ages: Floats) -> Floats:
        clocks = Clocks(ages, self._model.change_points, self._model.spans)
        with np.errstate(all="ignore"):
            hazards = clocks.hazards(self._model.parameters)
            total = hazards.sum(axis=0)
            bounds = self._around(np.log(total), clocks.gradient(hazards / total))
        return np.where((total > 0) & (total < np.inf), bounds, total)

    def cumulative_hazard(self, ages: Floats) -> Floats:
        return self._pointwise(ages)

    def life(self, hazards: Floats) -> Floats:
        # The band is inverted, as the delta method breaks down where the hazard jumps to 0 or infinity.
        # Each bound is the crossing that is nearest to the estimate.
        estimate = self._model.distribution().isf(np.exp(-hazards))
        distance = np.append(0.0, np.geomspace(1e-7, 300, 700))
        bounds = np.empty((2, hazards.size))
        for side, sign in enumerate((-1, 1)):
            with np.errstate(over="ignore", divide="ignore"):
                ages = np.minimum(estimate[:, None] * np.exp(sign * distance), 1e300)
                band = self._pointwise(ages.ravel())[1 - side].reshape(ages.shape)
                beyond = np.clip(sign * np.log(band / hazards[:, None]), -1e3, 1e3)
            for row, values in enumerate(beyond):
                after = int(np.argmax(values > 0))
                reach = (
                    np.interp(0, values[after - 1 : after + 1], distance[after - 1 : after + 1]) if after else np.inf
                )
                bounds[side, row] = estimate[row] * np.exp(sign * reach)
        return bounds
