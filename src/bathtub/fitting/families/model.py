"""A family on some data: its likelihood and its posterior as functions of its coordinates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats
from ...context import checkpoint
from ...distributions.families import Family, Gamma, LineFamily, Normal
from .sample import Sample, Terms

LOWEST_SHAPE = 0.03  # below it a Weibull's scale overflows, and nothing that is made fails so
_BLOCK = 1 << 14  # terms computed together; small enough to stay in the processor's cache
_FLAT_LEVEL_SLOPE = 0.5
_FEW_FAILURES = 100  # with more, half a failure is under a twentieth of a standard error
_SOFT_FLOOR = 0.1


@dataclass(frozen=True)
class ShapePrior:
    """The log of a Weibull's shape is normal, with this mean and standard deviation."""

    log_median: float
    log_sd: float

    @property
    def median(self) -> float:
        return float(np.exp(self.log_median))

    def log_density(self, log_shapes: Any) -> Any:
        return -0.5 * ((log_shapes - self.log_median) / self.log_sd) ** 2


@dataclass(frozen=True)
class Model:
    """Its methods take rows of coordinates. A Weibull whose ``shape`` is given has only its level."""

    family: type[Family]
    sample: Sample
    shape: float | None = None
    prior: ShapePrior | None = None

    @cached_property
    def parameter_count(self) -> int:
        return len(self.family.parameter_names()) - (self.shape is not None)

    @cached_property
    def _poisson_share(self) -> float:
        """How far the prior moves from the flat one, which is exact for records that end at a failure.

        Where time ends them and most units survive, the r failures are a Poisson count with independent ages. The flat
        prior then errs twice on the unsafe side. It expects half a failure too few (Jeffreys), and it gives the shape
        r − 1 degrees of freedom where the ages give it r.
        """
        sample = self.sample
        is_time_stopped = sample.events.failed[-1] == 0
        is_flat = self.prior is None and self.parameter_count > 1
        if not (is_time_stopped and is_flat and sample.failures <= _FEW_FAILURES):
            return 0.0
        return 1 - sample.failures / sample.data.units

    @property
    def extra_failures(self) -> float:
        """The power of the expected failures by which the flat prior is multiplied."""
        return self._poisson_share / 2

    def starts(self) -> Floats:
        return self.family.starts(self.sample.anchors)[:, : self.parameter_count]

    def life(self, point: Floats) -> Family:
        """Return the one life at this point."""
        return self.family.at(self._coordinates(point), self.sample.anchors)

    def lives(self, points: Floats) -> Family:
        """Return the lives at these points, with a column for each parameter."""
        return self.life(points.T[:, :, None])

    def log_likelihood(self, points: Floats) -> Floats:
        """Return it from the sample's sketch, which is as fast for any number of rows."""
        return self._summed(self.sample.sketch, points)

    def exact_log_likelihood(self, points: Floats) -> Floats:
        return self._summed(self.sample.terms, points)

    def _summed(self, terms: Terms, points: Floats) -> Floats:
        checkpoint()
        return np.concatenate([terms.log_likelihood(lives) for lives in self._blocks(terms, points)])

    def _expected_failures(self, points: Floats) -> Floats:
        sketch = self.sample.sketch
        return np.concatenate([sketch.expected_failures(lives) for lives in self._blocks(sketch, points)])

    def _blocks(self, terms: Terms, points: Floats) -> list[Family]:
        rows = max(_BLOCK // terms.size, 1)
        return [self.lives(points[first : first + rows]) for first in range(0, len(points), rows)]

    def log_posterior(self, points: Floats) -> Floats:
        coordinates = self._coordinates(points.T)
        log_prior = self.family.log_prior(coordinates, self.sample.anchors)
        if issubclass(self.family, LineFamily | Gamma) and self.shape is None:
            log_shapes = coordinates[1]
            if self.family is Normal:  # its slope against log age grows with age, and is tiny at very early failures
                log_shapes = log_shapes + np.log(self.sample.data.last_time / self.sample.anchors.centre)
            log_prior = log_prior + self.log_shape_prior(log_shapes)
        if self.extra_failures:
            log_prior = log_prior + self.extra_failures * np.log(self._expected_failures(points))
        total = self.log_likelihood(points) + log_prior
        return np.where(total < np.inf, total, -np.inf)

    def log_shape_prior(self, log_shapes: Floats) -> Any:
        """Return what is added to the flat prior of a family with two parameters, over its log shape or slope."""
        shapes = np.exp(log_shapes)
        added = np.where(shapes < LOWEST_SHAPE, -np.inf, 0.0)
        if self.prior is not None:
            return added + self.prior.log_density(log_shapes)
        if self._poisson_share:
            added += self._poisson_share * log_shapes
        if self.sample.is_watched_from_new:
            return added
        # Inspections and late entry may not rule out a level line, where the flat prior has infinite mass. So for low
        # slopes it becomes flat in the level, and then fades.
        return added - np.log1p(_FLAT_LEVEL_SLOPE / shapes) - (_SOFT_FLOOR / shapes) ** 2

    def _coordinates(self, values: Floats) -> Floats:
        if self.shape is None:
            return values
        return np.array([values[0], np.full_like(values[0], np.log(self.shape))])
