"""A distribution of rates from any log density, by tracing it on a grid that closes in on wherever its mass lies."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from ..arrays import Floats
from ..errors import DataError
from .rates import RateDistribution

LogDensity: TypeAlias = Callable[[Floats], Floats]

_DEPTH = 60.0  # how far below its peak the log density is followed. The moments of a wide lognormal lie far out
_CORE = 15.0  # down to here the tolerance holds, and below it is relaxed
_RELAXATION = 5.0  # the further drop over which the tolerance grows by a factor of e
_ROUNDING = 1e-14  # of a log density, relative to its size
_NARROWEST = 1e-13  # of a cell, which is near the spacing of floats on the axis
_MOST_PLACES = 40_000


class Trace(NamedTuple):
    """A log density at increasing places, between which it is nearly straight."""

    places: Floats
    logs: Floats
    converged: bool

    @property
    def log_integral(self) -> float:
        return float(special.logsumexp(_log_cell_integrals(self.places, self.logs)))


def trace(log_density: LogDensity, seeds: Floats, tolerance: float) -> Trace:
    """Halve the cells between the seeds until a straight line is within the tolerance at the middle of each.

    The density may have several peaks, steps and edges. A peak that is narrower than the cells is found from its
    slopes, because the cells beside each local maximum are halved however low they lie.
    """

    def evaluate(places: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = log_density(places)
        return np.where(np.isfinite(logs), logs, -np.inf)

    places = np.unique(seeds)
    logs = evaluate(places)
    is_settled = np.zeros(places.size, dtype=bool)  # of the cell that begins at each place
    while places.size < _MOST_PLACES:
        top = logs.max()
        if top == -np.inf:
            return Trace(places, logs, True)
        padded = np.pad(logs, 1, constant_values=-np.inf)
        matters = (logs > top - _DEPTH) | ((logs > padded[:-2]) & (logs >= padded[2:]))
        is_open = ~is_settled[:-1] & (np.diff(places) > _NARROWEST)
        cells = np.flatnonzero(is_open & (matters[:-1] | matters[1:]))
        if not cells.size:
            return Trace(places, logs, True)

        middles = (places[cells] + places[cells + 1]) / 2
        middle_logs = evaluate(middles)
        drops = np.clip(top - np.maximum(logs[cells], logs[cells + 1]), _CORE, _DEPTH)
        allowed = tolerance * np.exp((drops - _CORE) / _RELAXATION) + _ROUNDING * abs(top)
        with np.errstate(invalid="ignore"):
            is_straight = np.abs(middle_logs - (logs[cells] + logs[cells + 1]) / 2) <= allowed
        is_settled[cells] = is_straight
        places = np.insert(places, cells + 1, middles)
        logs = np.insert(logs, cells + 1, middle_logs)
        is_settled = np.insert(is_settled, cells + 1, is_straight)
    return Trace(places, logs, False)


def _log_integrals(widths: Floats, first_logs: Floats, last_logs: Floats) -> Floats:
    """The logs of the integrals of exponentials that have these logs at their two ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.maximum(first_logs, last_logs) + np.log(widths * special.exprel(-np.abs(last_logs - first_logs)))
    return np.where(np.isfinite(logs), logs, -np.inf)


def _log_cell_integrals(places: Floats, logs: Floats) -> Floats:
    return _log_integrals(np.diff(places), logs[:-1], logs[1:])


class InterpolatedRate(RateDistribution):
    """Its log density on the axis is straight between the places, so its cdf and quantiles have closed forms."""

    places: Floats
    logs: Floats

    def __init__(self, places: Any, logs: Any, per_demand: bool) -> None:
        places = np.array(places, dtype=float)
        logs = np.array(logs, dtype=float)
        if places.ndim != 1 or places.shape != logs.shape or not (np.diff(places) > 0).all():
            raise DataError("places must increase, and each needs one log density.")
        if not (logs < np.inf).all() or not np.isfinite(_log_cell_integrals(places, logs)).any():
            raise DataError("The log densities must be numbers, and must give some chance to a range of rates.")
        logs -= logs.max()
        logs -= special.logsumexp(_log_cell_integrals(places, logs))
        self._set(places=places, logs=logs, per_demand=per_demand)

    @cached_property
    def _masses(self) -> Floats:
        return np.exp(_log_cell_integrals(self.places, self.logs))

    @cached_property
    def _mass_below(self) -> Floats:
        return np.append(0, np.cumsum(self._masses))

    @cached_property
    def _mass_above(self) -> Floats:
        return np.append(np.cumsum(self._masses[::-1])[::-1], 0)

    def _axis_log_density(self, places: Floats) -> Floats:
        logs = np.interp(places, self.places, self.logs, left=-np.inf, right=-np.inf)
        return np.where(np.isnan(logs), -np.inf, logs)

    def axis_density(self, places: Floats) -> Floats:
        return np.exp(self._axis_log_density(places))

    def _locate(self, rates: Floats) -> tuple[Floats, Any]:
        """Return the places on the axis, and the cell that holds each."""
        places = np.clip(self._to_axis(rates), self.places[0], self.places[-1])
        return places, np.minimum(np.searchsorted(self.places, places, side="right") - 1, self._masses.size - 1)

    def _cdf(self, x: Floats) -> Floats:
        places, cells = self._locate(x)
        inside = _log_integrals(places - self.places[cells], self.logs[cells], self._axis_log_density(places))
        return np.minimum(self._mass_below[cells] + np.exp(inside), 1)

    def _logsf(self, x: Floats) -> Floats:
        places, cells = self._locate(x)
        inside = _log_integrals(self.places[cells + 1] - places, self._axis_log_density(places), self.logs[cells + 1])
        return np.minimum(np.log(self._mass_above[cells + 1] + np.exp(inside)), 0)

    def _quantile(self, log_survival: Floats) -> Floats:
        # Each tail is counted from its own end, so that a small chance keeps its digits.
        below = -np.expm1(log_survival)
        above = np.exp(log_survival)
        is_early = below < 0.5
        ends = np.where(is_early, np.searchsorted(self._mass_below, below), np.searchsorted(-self._mass_above, -above))
        filled = np.flatnonzero(self._masses)
        cells = np.clip(ends - 1, filled[0], filled[-1])
        wanted = np.where(is_early, below - self._mass_below[cells], self._mass_above[cells] - above)
        shares = np.clip(wanted / self._masses[cells], 0, 1)
        rises = self.logs[cells + 1] - self.logs[cells]
        fractions = np.clip(np.where(rises == 0, shares, np.log1p(shares * np.expm1(rises)) / rises), 0, 1)
        return self._from_axis(self.places[cells] + fractions * np.diff(self.places)[cells])

    def _moment(self, order: int) -> float:
        log_rates = special.log_expit(self.places) if self.per_demand else self.places
        return float(np.exp(special.logsumexp(_log_cell_integrals(self.places, self.logs + order * log_rates))))

    def var(self) -> float:
        """The variance."""
        # About the mean, as the difference of two raw moments is lost in a narrow distribution.
        nodes, weights = special.roots_sh_legendre(3)
        places = self.places[:-1, None] + np.diff(self.places)[:, None] * nodes
        masses = np.diff(self.places)[:, None] * weights * self.axis_density(places)
        deviations = np.where(masses > 0, self._from_axis(places) - self.mean(), 0)
        return float((masses * deviations**2).sum())
