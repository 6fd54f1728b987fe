"""The band of a parametric fit, and the bounds of the storage life that follow from it.

A family's own likelihood region covers only if the family is right, and pass-or-fail tests can seldom show that it is
not. So the band also takes in any rival curve that fits better, and does not trust the family outside the tested ages.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats
from ...data import OneShotTests
from .parametric import Binomial, Curves

STEEPEST_SHAPE = 6.0  # of a wear-out after the last test; most mechanisms have Weibull shapes from 1.5 to 5
_LEAST_GAIN = 0.2  # in log-likelihood; a rival that gains less is much the same curve


@dataclass(frozen=True)
class Region:
    """A family's likeliest curve, followed by those on the edge of its likelihood region."""

    binomial: Binomial
    curves: Curves
    peak: float  # the log-likelihood of the first curve, without the binomial coefficients

    @classmethod
    def around(cls, binomial: Binomial, best: Curves, peak: float, initials: Floats, depth: float) -> Self:
        edge = binomial.region(initials, peak - depth)
        return cls(binomial, Curves(*map(np.append, best, edge)), peak)

    def reliability(self, ages: Floats) -> Floats:
        """Return it by (curve, age)."""
        return self.binomial.reliability(self.curves, ages)

    def lives(self, requirement: float) -> Floats:
        """Return the storage life of each curve."""
        return self.binomial.lives(self.curves, requirement)

    def parameters(self) -> dict[str, Floats]:
        """Return the parameters of each curve."""
        parameters = self.binomial.parameters(self.curves)
        if (self.curves.initial < 1).any():
            parameters["initial_reliability"] = self.curves.initial
        return parameters


class LevellingRegion(Region):
    """Of lives in which only a share ever fails.

    With passes and failures exchanged and the ages inverted, that share is the initial reliability of a usual curve.
    """

    def reliability(self, ages: Floats) -> Floats:
        is_aged = ages > 0
        return 1 - is_aged * super().reliability(1 / np.where(is_aged, ages, 1))

    def lives(self, requirement: float) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / super().lives(1 - requirement)


def better_rivals(data: OneShotTests, own: Region, depth: float) -> tuple[Region, ...]:
    """Return the regions of the rivals that fit better.

    On Weibull paper, units that were dead from new bend a curve upwards, and a weak share bends it downwards.
    """
    candidates = [(Region, Binomial("weibull", data.age, data.tested, data.failed, rough=True))]
    is_aged = data.age > 0
    if not data.failed[~is_aged].any():
        passed = data.tested - data.failed
        mirrored = Binomial("loglogistic", 1 / data.age[is_aged], data.tested[is_aged], passed[is_aged], rough=True)
        candidates.append((LevellingRegion, mirrored))
    rivals = []
    for kind, binomial in candidates:
        initials = binomial.initial_profile(depth)[0]
        curves, values, _ = binomial.best(initials)
        values = np.where(curves.slope > 0, values, -np.inf)  # a reliability cannot rise
        best = values.argmax()
        if values[best] > own.peak + _LEAST_GAIN:
            curve = Curves(*(part[[best]] for part in curves))
            # Every second share traces the edge well enough, in half the time.
            rivals.append(kind.around(binomial, curve, values[best], initials[::2], depth))
    return tuple(rivals)


class Span(NamedTuple):
    first: float
    last: float


@dataclass(frozen=True)
class Band:
    """The estimate of one region, within the bounds of that region and of its rivals.

    Given the span of the ``tested`` ages, the lower bound is level before it, as what failed the first test may never
    have worked. After it, the lower bound's cumulative hazard grows at least as that of a steep wear-out.
    """

    own: Region
    rivals: tuple[Region, ...] = ()
    tested: Span | None = None

    def _envelope(self, ages: Floats) -> Floats:
        curves = np.vstack([region.reliability(ages) for region in (self.own, *self.rivals)])
        return np.array([curves[0], curves.min(axis=0), curves.max(axis=0)])

    def at(self, ages: Floats) -> Floats:
        """Return rows of the estimate, its lower bound and its upper bound."""
        estimate, lower, upper = self._envelope(ages)
        if self.tested is not None:
            at_first, at_last = self._envelope(np.array(self.tested))[1]
            with np.errstate(over="ignore"):
                worn_out = at_last ** ((ages / self.tested.last) ** STEEPEST_SHAPE)
            lower = np.where(ages < self.tested.first, at_first, lower)
            lower = np.where(ages > self.tested.last, np.minimum(lower, worn_out), lower)
        return np.array([estimate, lower, upper])

    def storage_life(self, requirement: float) -> tuple[float, float, float]:
        """Return the ages at which the three rows of `at` fall below the requirement."""
        lives = np.concatenate([region.lives(requirement) for region in (self.own, *self.rivals)])
        lower = float(lives.min())
        if self.tested is not None and lower < self.tested.first:
            lower = 0.0
        elif self.tested is not None and lower > self.tested.last:
            at_last = self._envelope(np.array([self.tested.last]))[1, 0]
            growth = np.log(requirement) / np.log(at_last)
            lower = min(lower, float(self.tested.last * growth ** (1 / STEEPEST_SHAPE)))
        return float(lives[0]), lower, float(lives.max())
