"""Binomial maximum likelihood of a life distribution, for many data sets or many fixed values at once.

The reliability is initial · S(level + slope · x), where x is the log of the age about its middle, and S is
exp(−exp(z)) for the Weibull and the exponential, whose slope is 1, or Φ(−z) for the lognormal.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from ...context import checkpoint
from ..zoom import zoom

FAMILIES = ("weibull", "lognormal", "exponential")
_SLOPES, _INITIALS = 41, 15  # values tried at each zoom


class Curves(NamedTuple):
    """One entry a curve."""

    level: Floats
    slope: Floats
    initial: Floats


class Binomial:
    def __init__(self, family: str, ages: Floats, tested: Floats, failed: Floats) -> None:
        self.family, self.tested, self.failed, self._ages = family, tested, failed, ages
        self.middle = float(np.exp(np.average(np.log(ages[ages > 0]), weights=tested[ages > 0])))
        self._x = np.log(np.where(ages > 0, ages / self.middle, 1))

    def log_survival(self, z: Floats) -> Floats:
        return np.asarray(special.log_ndtr(-z) if self.family == "lognormal" else -np.exp(np.minimum(z, 50)))

    def link(self, survival: Any) -> Floats:
        return np.asarray(-special.ndtri(survival) if self.family == "lognormal" else np.log(-np.log(survival)))

    def _z(self, curves: Curves, x: Floats, ages: Floats) -> Floats:
        return np.where(ages > 0, np.clip(curves.level[:, None] + curves.slope[:, None] * x, -500, 500), -500)

    def reliability(self, curves: Curves, ages: Floats) -> Floats:
        z = self._z(curves, np.log(np.where(ages > 0, ages / self.middle, 1)), ages)
        return curves.initial[:, None] * np.exp(self.log_survival(z))

    def _terms(self, curves: Curves, failed: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        z = self._z(curves, self._x, self._ages)
        log_survival = self.log_survival(z)
        log_reliability = log_survival + np.log(curves.initial)[:, None]
        chance = np.maximum(-np.expm1(log_reliability), 1e-300)
        return ((self.tested - failed) * log_reliability + failed * np.log(chance)).sum(axis=1), z, log_survival, chance

    def log_likelihood(self, curves: Curves) -> Floats:
        return self._terms(curves, self.failed)[0]

    def climb(self, start: Curves, free_slope: bool) -> tuple[Curves, Floats, Any]:
        """Newton's method with step halving. Returns the curves, their log-likelihoods and which converged."""
        level, slope = start.level.copy(), start.slope.copy()
        failures = np.broadcast_to(self.failed, (level.size, self._x.size))
        best, steps, active = np.full(level.size, -np.inf), np.zeros((2, level.size)), np.arange(level.size)
        for _ in range(80):
            checkpoint()
            failed = failures[active]
            trial = Curves(level[active] + steps[0, active], slope[active] + steps[1, active], start.initial[active])
            value, z, log_survival, chance = self._terms(trial, failed)
            hazard = (
                np.exp(-z * z / 2 - log_survival) / np.sqrt(2 * np.pi) if self.family == "lognormal" else -log_survival
            )
            bend, pull = hazard * (hazard - z) if self.family == "lognormal" else hazard, hazard * (1 - chance) / chance
            score = failed * pull - (self.tested - failed) * hazard
            weight = (self.tested - failed) * bend + failed * pull * (hazard + pull - bend / np.maximum(hazard, 1e-300))
            weight = np.maximum(weight, 0.05 * self.tested * hazard * pull) + 1e-12  # keeps every step uphill
            total = weight.sum(axis=1)
            centre = weight @ self._x / total
            offsets = self._x - centre[:, None]
            turn = free_slope * (score * offsets).sum(axis=1) / ((weight * offsets**2).sum(axis=1) + 1e-12)
            step = np.array([score.sum(axis=1) / total - centre * turn, turn])
            better = value >= best[active] - 1e-11 * np.abs(value)
            kept = active[better]
            level[kept], slope[kept], best[kept] = trial.level[better], trial.slope[better], value[better]
            step /= np.maximum(np.abs(step).max(axis=0) / (2 + np.abs(trial.slope)), 1)
            steps[:, active] = np.where(better, step, steps[:, active] / 2)
            if not (active := active[np.abs(steps[:, active]).max(axis=0) > 1e-7]).size:
                break
        return Curves(level, slope, start.initial), best, ~np.isin(np.arange(level.size), active)

    def best(self, initial: Floats, slope: Floats | None = None) -> tuple[Curves, Floats, Any]:
        """For each initial reliability, with the given slopes or the most likely ones."""
        share = (self.tested - self.failed).sum(axis=-1) / self.tested.sum()
        level = self.link(np.clip(share / initial, 1e-6, 1 - 0.5 / self.tested.sum()))
        start = Curves(level, np.ones(level.size) if slope is None else slope, initial)
        return self.climb(start, slope is None and self.family != "exponential")

    def no_maximum(self) -> tuple[Any, Any]:
        """With an initial reliability of 1: whether the likeliest curve is level, and whether it is a step."""
        failed, some = self.failed, self._ages > 0
        total, tested = (failed * some).sum(axis=-1), self.tested * some
        constant = (total == 0) | (total == tested.sum())
        if self.family == "exponential":
            return constant, np.zeros_like(constant)
        level = constant | ((failed - np.multiply.outer(total, tested / tested.sum())) @ self._x <= 1e-9)
        last_pass = np.where(failed < self.tested, self._ages, 0).max(axis=-1)
        return level, ~level & (last_pass <= np.where(failed > 0, self._ages, np.inf).min(axis=-1))

    def initial_profile(self, depth: float) -> tuple[Floats, Floats]:
        """Initial reliabilities that span those within a depth of the highest likelihood, and their likelihoods."""
        scan = zoom(
            lambda tried: self.best(tried[0])[1][None],
            np.array([1e-3]),
            np.array([1.0]),
            lambda top: top - depth,
            count=_INITIALS,
            resolved=_INITIALS // 2 + 1,
            narrowest=1e-7,
        )
        return scan.places[0], scan.values[0]

    def region(self, initials: Floats, floor: float) -> Curves:
        """Curves on the edge of the region where the log-likelihood is at least the floor."""
        slopes = np.ones((initials.size, 1))
        if self.family != "exponential":

            def profile(logs: Floats) -> Floats:
                return self.best(np.repeat(initials, _SLOPES), np.exp(logs).ravel())[1].reshape(logs.shape)

            low, high = np.full(initials.size, -7.0), np.full(initials.size, 5.0)
            level_of = partial(np.minimum, floor)
            scan = zoom(profile, low, high, level_of, count=_SLOPES, resolved=_SLOPES // 2 + 1, narrowest=1e-3)
            slopes = np.exp(scan.places)
        curves, values, _ = self.best(np.repeat(initials, slopes.shape[1]), slopes.ravel())
        level, slope, initial = (np.tile(part[values >= floor], 2) for part in curves)
        sides, near, far = np.repeat([-1, 1], level.size // 2), np.full(level.size, -10.0), np.full(level.size, 6.0)
        for _ in range(16):  # bisection on the log of the distance
            middle = (near + far) / 2
            inside = self.log_likelihood(Curves(level + sides * np.exp(middle), slope, initial)) >= floor
            near, far = np.where(inside, middle, near), np.where(inside, far, middle)
        return Curves(level + sides * np.exp((near + far) / 2), slope, initial)
