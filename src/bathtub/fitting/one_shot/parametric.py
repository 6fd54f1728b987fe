"""Binomial maximum likelihood of a life distribution, for many data sets or many fixed values at once.

The reliability is initial · exp(−H(level + slope · x)). Here x is the log of the age about its middle, and
level + slope · x is the height on the family's probability paper. H is the family's standard cumulative hazard. The
exponential is the Weibull with a slope of 1.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...arguments import choice, fraction
from ...arrays import Floats
from ...context import checkpoint
from ...distributions.families import LineFamily, Loglogistic, Lognormal, Weibull
from ..zoom import zoom

_SLOPES = 41  # values tried at each zoom
_INITIALS = 15
_LOWEST_HEIGHT = -500.0  # stands for age zero
_TINY = 1e-300
_BISECTIONS = 16
_LEAST_SLOPE = 1e-3
_GREATEST_SLOPE = 100.0
_NEGLIGIBLE = 1e-6  # a share that survives, or that fails


class _Precision(NamedTuple):
    most_newton_steps: int
    settled_step: float


_FINE = _Precision(80, 1e-7)
_ROUGH = _Precision(20, 3e-3)


def _weibull_derivatives(heights: Floats, cumulative_hazards: Floats) -> tuple[Floats, Floats]:
    # exp(z) is its own derivative. Going by the density would lose every digit where it is large.
    return cumulative_hazards, cumulative_hazards


def _lognormal_derivatives(heights: Floats, cumulative_hazards: Floats) -> tuple[Floats, Floats]:
    hazards = np.exp(Lognormal.standard_log_density(heights) + cumulative_hazards)
    return hazards, hazards * (hazards - heights)


def _loglogistic_derivatives(heights: Floats, cumulative_hazards: Floats) -> tuple[Floats, Floats]:
    hazards = np.exp(Loglogistic.standard_log_density(heights) + cumulative_hazards)
    return hazards, hazards * (1 - hazards)


class _Model(NamedTuple):
    """A shared family, with what Newton's method needs besides."""

    line: type[LineFamily]
    derivatives: Callable[[Floats, Floats], tuple[Floats, Floats]]  # the first two of H, against the height
    greatest_height: float  # nothing survives there; stopping at it keeps the sums of hazards finite


FAMILIES = {
    "weibull": _Model(Weibull, _weibull_derivatives, 50.0),
    "lognormal": _Model(Lognormal, _lognormal_derivatives, 500.0),
    "loglogistic": _Model(Loglogistic, _loglogistic_derivatives, 500.0),
    "exponential": _Model(Weibull, _weibull_derivatives, 50.0),
}


def checked_initial(initial: Any) -> float | str:
    """Return the share that works at age zero, or the word that asks for its estimate."""
    if isinstance(initial, str):
        return choice("initial_reliability", initial, ["estimate"])
    return 1.0 if initial == 1 else fraction("initial_reliability", initial)


class Curves(NamedTuple):
    """One entry a curve."""

    level: Floats
    slope: Floats
    initial: Floats


class _Terms(NamedTuple):
    """The log-likelihood of each curve, and what it was made from at each age."""

    log_likelihood: Floats
    heights: Floats
    cumulative_hazards: Floats
    unreliability: Floats


class Binomial:
    """The likelihood of one family. ``failed`` is one data set, or has a row for each of many.

    A ``rough`` one finds its maxima only as closely as the edge of a band needs, and is several times as fast.
    """

    def __init__(self, family: str, ages: Floats, tested: Floats, failed: Floats, rough: bool = False) -> None:
        self._precision = _ROUGH if rough else _FINE
        self.family = family
        self.tested = tested
        self.failed = failed
        self.has_slope = family != "exponential"
        self.middle = float(np.exp(np.average(np.log(ages[ages > 0]), weights=tested[ages > 0])))
        self._model = FAMILIES[family]
        self._ages = ages
        self._x = self._log_ages(ages)

    def height_at(self, survival: Any) -> Floats:
        """Return the heights on the family's paper at which these shares survive."""
        return np.asarray(self._model.line.standard_height(-np.log(survival)))

    def parameters(self, curves: Curves) -> dict[str, Floats]:
        """Return the family's parameters for each curve."""
        with np.errstate(over="ignore"):  # a curve that is nearly level has no finite scale
            parameters = self._model.line.through(self.middle, curves.level, curves.slope).parameters
        if not self.has_slope:
            del parameters["shape"]
        return parameters

    def _log_ages(self, ages: Floats) -> Floats:
        return np.log(np.where(ages > 0, ages / self.middle, 1))

    def _heights(self, curves: Curves, x: Floats, ages: Floats) -> Floats:
        heights = curves.level[:, None] + curves.slope[:, None] * x
        np.clip(heights, _LOWEST_HEIGHT, self._model.greatest_height, out=heights)
        heights[:, ages <= 0] = _LOWEST_HEIGHT
        return heights

    def reliability(self, curves: Curves, ages: Floats) -> Floats:
        heights = self._heights(curves, self._log_ages(ages), ages)
        return curves.initial[:, None] * np.exp(-self._model.line.standard_cumulative_hazard(heights))

    def lives(self, curves: Curves, requirement: float) -> Floats:
        """Return the storage life of each curve. It is 0 for one that starts below the requirement."""
        with np.errstate(divide="ignore", over="ignore"):
            heights = self.height_at(np.minimum(requirement / curves.initial, 1))
            return np.asarray(self.middle * np.exp((heights - curves.level) / curves.slope))

    def has_run_off(self, curves: Curves) -> Any:
        """Return whether each curve is all but a level or a step, so that it is no maximum of the likelihood."""
        surviving = self.reliability(curves, self._ages) / curves.initial[:, None]
        informative_ages = ((surviving > _NEGLIGIBLE) & (surviving < 1 - _NEGLIGIBLE)).sum(axis=1)
        has_usual_slope = (curves.slope > _LEAST_SLOPE) & (curves.slope < _GREATEST_SLOPE)
        return ~has_usual_slope | (informative_ages < 1 + self.has_slope)

    def _terms(self, curves: Curves, failed: Floats) -> _Terms:
        heights = self._heights(curves, self._x, self._ages)
        cumulative_hazards = self._model.line.standard_cumulative_hazard(heights)
        log_reliability = np.log(curves.initial)[:, None] - cumulative_hazards
        unreliability = np.maximum(-np.expm1(log_reliability), _TINY)
        by_age = (self.tested - failed) * log_reliability + failed * np.log(unreliability)
        return _Terms(by_age.sum(axis=1), heights, cumulative_hazards, unreliability)

    def log_likelihood(self, curves: Curves) -> Floats:
        return self._terms(curves, self.failed).log_likelihood

    def _newton_step(self, terms: _Terms, failed: Floats, free_slope: bool) -> Floats:
        """Return the steps in the level and in the slope, as two rows."""
        passed = self.tested - failed
        hazard, hazard_slope = self._model.derivatives(terms.heights, terms.cumulative_hazards)
        reversed_hazard = hazard * (1 - terms.unreliability) / terms.unreliability
        score = failed * reversed_hazard - passed * hazard
        failure_information = reversed_hazard * (hazard + reversed_hazard - hazard_slope / np.maximum(hazard, _TINY))
        information = passed * hazard_slope + failed * failure_information
        # A share of the expected information is the least that is used, which keeps every step uphill.
        information = np.maximum(information, 0.05 * self.tested * hazard * reversed_hazard) + 1e-12

        # About the weighted centre of the ages, the level and the slope are uncorrelated.
        total = information.sum(axis=1)
        centre = information @ self._x / total
        offsets = self._x - centre[:, None]
        slope_step = free_slope * (score * offsets).sum(axis=1) / ((information * offsets**2).sum(axis=1) + 1e-12)
        return np.array([score.sum(axis=1) / total - centre * slope_step, slope_step])

    def _maximise(self, start: Curves, free_slope: bool) -> tuple[Curves, Floats, Any]:
        """Newton's method with step halving. Returns the curves, their log-likelihoods and which converged."""
        level = start.level.copy()
        slope = start.slope.copy()
        failures = np.broadcast_to(self.failed, (level.size, self._x.size))
        best = np.full(level.size, -np.inf)
        steps = np.zeros((2, level.size))
        active = np.arange(level.size)
        for _ in range(self._precision.most_newton_steps):
            checkpoint()
            failed = failures[active]
            trial = Curves(level[active] + steps[0, active], slope[active] + steps[1, active], start.initial[active])
            terms = self._terms(trial, failed)
            value = terms.log_likelihood
            better = value >= best[active] - 1e-11 * np.abs(value)  # a loss within rounding is no loss
            kept = active[better]
            level[kept] = trial.level[better]
            slope[kept] = trial.slope[better]
            best[kept] = value[better]

            step = self._newton_step(terms, failed, free_slope)
            # Far from the maximum the likelihood is no paraboloid, so a long step is cut short.
            step /= np.maximum(np.abs(step).max(axis=0) / (2 + np.abs(trial.slope)), 1)
            steps[:, active] = np.where(better, step, steps[:, active] / 2)
            active = active[np.abs(steps[:, active]).max(axis=0) > self._precision.settled_step]
            if not active.size:
                break
        return Curves(level, slope, start.initial), best, ~np.isin(np.arange(level.size), active)

    def best(self, initial: Floats, slope: Floats | None = None) -> tuple[Curves, Floats, Any]:
        """For each initial reliability, with the given slopes or the most likely ones."""
        share = (self.tested - self.failed).sum(axis=-1) / self.tested.sum()
        level = self.height_at(np.clip(share / initial, 1e-6, 1 - 0.5 / self.tested.sum()))
        if slope is None:
            return self._maximise(Curves(level, np.ones(level.size), initial), free_slope=self.has_slope)
        return self._maximise(Curves(level, slope, initial), free_slope=False)

    def best_from(self, start: Curves) -> tuple[Curves, Floats, Any]:
        """As `best`, from curves that are near the likeliest and have the wanted initial reliabilities."""
        return self._maximise(start, free_slope=self.has_slope)

    def no_maximum(self) -> tuple[Any, Any]:
        """With an initial reliability of 1: whether the likeliest curve is level, and whether it is a step."""
        failed = self.failed
        is_aged = self._ages > 0
        total = (failed * is_aged).sum(axis=-1)
        tested = self.tested * is_aged
        constant = (total == 0) | (total == tested.sum())
        if not self.has_slope:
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
        if self.has_slope:

            def profile(logs: Floats) -> Floats:
                return self.best(np.repeat(initials, _SLOPES), np.exp(logs).ravel())[1].reshape(logs.shape)

            low = np.full(initials.size, -7.0)
            high = np.full(initials.size, 5.0)
            level_of = partial(np.minimum, floor)
            scan = zoom(profile, low, high, level_of, count=_SLOPES, resolved=_SLOPES // 2 + 1, narrowest=1e-3)
            slopes = np.exp(scan.places)
        curves, values, _ = self.best(np.repeat(initials, slopes.shape[1]), slopes.ravel())
        level, slope, initial = (np.tile(part[values >= floor], 2) for part in curves)
        sides = np.repeat([-1, 1], level.size // 2)
        near = np.full(level.size, -10.0)
        far = np.full(level.size, 6.0)
        for _ in range(_BISECTIONS):  # on the log of the distance from the likeliest level
            middle = (near + far) / 2
            inside = self.log_likelihood(Curves(level + sides * np.exp(middle), slope, initial)) >= floor
            near = np.where(inside, middle, near)
            far = np.where(inside, far, middle)
        return Curves(level + sides * np.exp((near + far) / 2), slope, initial)
