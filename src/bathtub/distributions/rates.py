"""Distributions of a failure rate, or of a probability of failure on demand."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import CubicHermiteSpline

from ..arrays import Floats, in_blocks
from ..errors import FitError
from ..text import number
from .base import Distribution

Z95 = float(special.ndtri(0.95))
UNBOUNDED = (0.0, np.inf)


class RateDistribution(Distribution):
    """A population or posterior distribution of rates. Its axis is their log or, on demand, their logit."""

    per_demand: bool

    def _to_axis(self, rates: Any) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(special.logit(np.clip(rates, 0, 1)) if self.per_demand else np.log(np.maximum(rates, 0)))

    def _from_axis(self, places: Floats) -> Floats:
        return np.asarray(special.expit(places) if self.per_demand else np.exp(places))

    @abstractmethod
    def axis_density(self, places: Floats) -> Floats:
        """The density on the log or logit axis."""

    def _axis_log_density(self, places: Floats) -> Floats:
        """Its log, as far into the tails as the distribution is known."""
        with np.errstate(divide="ignore"):
            return np.log(self.axis_density(places))

    def _logpdf(self, x: Floats) -> Floats:
        slope = x * (1 - x) if self.per_demand else x
        inside = (slope > 0) & (x < np.inf)
        return np.where(inside, np.log(self.axis_density(self._to_axis(np.where(inside, x, 0.5))) / slope), -np.inf)

    @cached_property
    def _points(self) -> Floats:
        return np.asarray(self.ppf([0.05, 0.5, 0.95]))

    def statistics(self) -> dict[str, float]:
        """``mean, std, p05, p50, p95``, and what risk software takes as input.

        ``median, error_factor`` is the lognormal with the same 50% and 95% points. ``alpha, beta`` is the gamma
        (shape and rate) or, on demand, the beta with the same mean and variance.
        """
        mean, variance, (low, median, high) = self.mean(), self.var(), self._points.tolist()
        with np.errstate(all="ignore"):
            values = [mean, np.sqrt(variance), low, median, high, median, np.float64(high) / median]
            values += matched("beta" if self.per_demand else "gamma", mean, np.float64(variance))
        names = ("mean", "std", "p05", "p50", "p95", "median", "error_factor", "alpha", "beta")
        return dict(zip(names, map(float, values), strict=True))

    def __repr__(self) -> str:
        low, _, high = map(number, self._points)
        return f"<RateDistribution: mean {number(self.mean())}, 90% from {low} to {high}>"


def interval_of(rate: RateDistribution, levels: Floats) -> Floats:
    """The quantiles at an interval's two ends. Those for 90% are usually at hand."""
    return rate._points[::2] if np.allclose(levels, [0.05, 0.95], rtol=1e-12, atol=0) else np.asarray(rate.ppf(levels))


def matched(family: str, mean: Any, variance: Any) -> list[Any]:
    """The family's two parameters for this mean and variance."""
    if family == "lognormal":
        spread = np.log1p(variance / mean**2)
        return [np.log(mean) - spread / 2, np.sqrt(spread)]
    total = mean * (1 - mean) / variance - 1
    return [mean * total, (1 - mean) * total] if family == "beta" else [mean**2 / variance, mean / variance]


class Mixture(RateDistribution):
    """Gammas (α, β), betas (α, β) or lognormals (μ, σ), each lognormal being cut off at 1 on demand.

    ``bounds`` restrict the mixture as a whole.
    """

    family: str
    first: Floats
    second: Floats
    weights: Floats
    bounds: tuple[float, float]

    def __init__(
        self,
        family: str,
        first: ArrayLike,
        second: ArrayLike,
        weights: ArrayLike = 1.0,
        per_demand: bool = False,
        bounds: tuple[float, float] = UNBOUNDED,
    ) -> None:
        a, b, w = (np.array(v, dtype=float).ravel() for v in np.broadcast_arrays(first, second, weights))
        bounds = bounds[0], min(bounds[1], 1.0 if per_demand else np.inf)
        self._set(family=family, first=a, second=b, weights=w / w.sum(), per_demand=per_demand, bounds=bounds)
        if not self._mass > 1e-9:
            raise FitError("The bounds on the rate leave out all of its distribution. Widen them, or check their unit.")

    @property
    def is_bounded(self) -> bool:
        """Whether the bounds leave out any rate that the family can give."""
        return self.bounds[0] > 0 or self.bounds[1] < (1.0 if self.per_demand else np.inf)

    @cached_property
    def _main(self) -> Any:
        """The components that matter to the cdf. The others still count for the moments."""
        return np.flatnonzero(self.weights > 1e-9 * self.weights.max())

    def _below(self, x: Any, order: int = 0, chosen: Any = slice(None), above: bool = False) -> Floats:
        """Each component's share of its moment that lies below x, or above it."""
        a, b, x = self.first[chosen], self.second[chosen], np.asarray(x, dtype=float)[..., None]
        if self.family == "gamma":
            return np.asarray((special.gammaincc if above else special.gammainc)(a + order, b * x))
        if self.family == "beta":
            return np.asarray(special.betainc(b, a + order, 1 - x) if above else special.betainc(a + order, b, x))
        with np.errstate(divide="ignore"):
            standard = (np.log(x) - a) / b - order * b
        if not self.per_demand:
            return np.asarray(special.ndtr(-standard if above else standard))
        logs = special.log_ndtr(standard) - special.log_ndtr(-a / b - order * b)
        return np.asarray(-np.expm1(logs) if above else np.exp(logs))

    @cached_property
    def _outside(self) -> tuple[float, float]:
        low, high = self.bounds
        return float(self._below(low) @ self.weights), float(self._below(high, above=True) @ self.weights)

    @property
    def _mass(self) -> float:
        return 1 - sum(self._outside)

    def _share(self, x: Floats, above: bool) -> Floats:
        weights, blocks = self.weights[self._main], np.array_split(np.clip(x, *self.bounds), 1 + x.size // 500)
        shares = (
            np.concatenate([self._below(block, 0, self._main, above) @ weights for block in blocks]) / weights.sum()
        )
        return np.asarray(np.clip((shares - self._outside[above]) / self._mass, 0, 1))

    def _cdf(self, x: Floats) -> Floats:
        return np.where(x >= self.bounds[1], 1.0, self._share(x, above=False))

    def _logsf(self, x: Floats) -> Floats:
        return np.where(x <= self.bounds[0], 0.0, np.log(self._share(x, above=True)))

    def _component_log_densities(self, places: Floats, chosen: Any) -> Floats:
        """On the axis, by (place, component)."""
        a, b, z = self.first[chosen], self.second[chosen], places[:, None]
        logs = special.log_expit(z) if self.per_demand else z
        if self.family == "gamma":
            terms = a * logs - b * np.exp(np.minimum(logs, 300)) + (a * np.log(b) - special.gammaln(a))
        elif self.family == "beta":
            terms = a * logs + b * special.log_expit(-z) - special.betaln(a, b)
        else:
            cut = special.log_ndtr(-a / b) if self.per_demand else 0
            terms = (logs - z) - ((logs - a) / b) ** 2 / 2 - (np.log(b * np.sqrt(2 * np.pi)) + cut)
        return np.asarray(terms)

    def _is_within_bounds(self, places: Floats) -> Any:
        low, high = self._to_axis(self.bounds)
        return (places >= low) & (places <= high)

    def axis_density(self, places: Floats) -> Floats:
        terms = self._component_log_densities(places, self._main)
        density = np.exp(np.maximum(terms, -700)) @ self.weights[self._main] / self._mass
        return np.where(self._is_within_bounds(places), density, 0)

    def _axis_log_density(self, places: Floats) -> Floats:
        # Far from the centre the slightest components may be the largest, so none is left out.
        chosen = np.flatnonzero(self.weights)
        log_weights = np.log(self.weights[chosen] / self._mass)

        def log_sums(block: Floats) -> Floats:
            terms = self._component_log_densities(block, chosen) + log_weights
            tops = terms.max(axis=1)
            return np.asarray(tops + np.log(np.exp(np.maximum(terms - tops[:, None], -700)).sum(axis=1)))

        return np.where(self._is_within_bounds(places), in_blocks(log_sums, places), -np.inf)

    def _quantile(self, log_survival: Floats) -> Floats:
        # Newton's method on the axis, for the probit of the cdf, kept within a bracket.
        wanted = -special.ndtri_exp(log_survival)
        low, high = (
            np.full(wanted.size, end)
            for end in np.clip(self._to_axis(self.bounds), -740, 36 if self.per_demand else 700)
        )
        places = np.clip(self._rough_quantile(wanted), low, high)
        active = np.flatnonzero(np.isfinite(wanted))
        for _ in range(100):
            if not active.size:
                break
            here, goal = places[active], wanted[active]
            rates, probit, late = self._from_axis(here), np.empty(here.size), goal > 3
            probit[late], probit[~late] = (
                -special.ndtri_exp(self._logsf(rates[late])),
                special.ndtri(self._cdf(rates[~late])),
            )
            low[active], high[active] = (
                np.where(probit < goal, here, low[active]),
                np.where(probit > goal, here, high[active]),
            )
            step = np.clip(
                (goal - probit) * np.exp(-(probit**2) / 2) / np.sqrt(2 * np.pi) / self.axis_density(here), -50, 50
            )
            safe = (here + step >= low[active]) & (here + step <= high[active]) & (np.abs(probit) < 30)
            places[active] = np.where(safe, here + step, (low[active] + high[active]) / 2)
            active = active[~(safe & (np.abs(goal - probit) < 1e-6)) & (high[active] - low[active] > 1e-12)]
        return np.where(np.isfinite(wanted), self._from_axis(places), np.where(wanted < 0, *self.bounds))

    def _rough_quantile(self, probits: Floats) -> Floats:
        """On the axis, as if the mixture were normal there."""
        a, b, weights = self.first[self._main], self.second[self._main], self.weights[self._main]
        centres, variances = (a, b**2) if self.family == "lognormal" else (np.log(a / b), 1 / a)
        centre = weights @ centres
        deviation = np.sqrt(weights @ (np.minimum(variances, 1) + (centres - centre) ** 2))
        return np.asarray(centre + deviation * np.clip(probits, -2, 2))

    def moment_shares(self, order: int) -> Floats:
        """What each component adds to a raw moment."""
        a, b = self.first, self.second
        if self.family == "lognormal":
            cut = special.log_ndtr(-a / b - order * b) - special.log_ndtr(-a / b) if self.per_demand else 0
            moments = np.exp(np.minimum(order * a + (order * b) ** 2 / 2 + cut, 700))
        else:
            moments = special.poch(a, order) / (special.poch(a + b, order) if self.family == "beta" else b**order)
        inside = self._below(self.bounds[1], order) - self._below(self.bounds[0], order)
        return np.asarray(self.weights * moments * inside / self._mass)

    def _moment(self, order: int) -> float:
        return float(self.moment_shares(order).sum())

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Any:
        if self._mass < 1:
            return super()._draw(generator, size)
        chosen = generator.choice(self.weights.size, size, p=self.weights)
        a, b = self.first[chosen], self.second[chosen]
        if self.family != "lognormal":
            return generator.beta(a, b) if self.family == "beta" else generator.gamma(a) / b
        reach = special.log_ndtr(-a / b) if self.per_demand else 0
        return np.exp(a + b * special.ndtri_exp(reach - generator.exponential(size=size)))


class Tabulated(RateDistribution):
    """A smooth density known at increasing places on the axis, with the widths for which they stand."""

    places: Floats
    _masses: Floats
    _density: Floats
    _widths: Floats

    def __init__(self, places: ArrayLike, widths: ArrayLike, density: ArrayLike, per_demand: bool) -> None:
        places, widths, density = (np.array(values, dtype=float) for values in (places, widths, density))
        masses = widths * density
        masses[[0, -1]] /= 2
        if not masses.sum() > 0:
            raise FitError("The record and the population, within its bounds, have no rate in common.")
        self._set(places=places, _masses=masses / masses.sum(), _density=density / masses.sum(), per_demand=per_demand)
        self._set(_widths=widths)

    @cached_property
    def _curve(self) -> CubicHermiteSpline:
        steps = self._density * self._widths
        reached = np.cumsum(steps) - (steps + steps[0]) / 2 - (np.gradient(steps) - np.gradient(steps)[0]) / 12
        return CubicHermiteSpline(
            self.places, np.maximum.accumulate(np.clip(reached / reached[-1], 0, 1)), self._density
        )

    def _cdf(self, x: Floats) -> Floats:
        return np.asarray(np.clip(self._curve(np.clip(self._to_axis(x), *self.places[[0, -1]])), 0, 1))

    def _logsf(self, x: Floats) -> Floats:
        return np.log1p(-self._cdf(x))

    def axis_density(self, places: Floats) -> Floats:
        return np.nan_to_num(np.maximum(self._curve(places, 1, extrapolate=False), 0))

    def _quantile(self, log_survival: Floats) -> Floats:
        fine = np.interp(
            np.linspace(0, self.places.size - 1, 16 * self.places.size), np.arange(self.places.size), self.places
        )
        levels = -np.expm1(log_survival)
        places = np.interp(levels, np.maximum.accumulate(self._curve(fine)), fine)
        density = self.axis_density(places)
        return self._from_axis(places + np.where(density > 1e-9, (levels - self._curve(places)) / density, 0))

    def _moment(self, order: int) -> float:
        return float(self._masses @ self._from_axis(self.places) ** order)

    def widened(self, variance: float) -> "Tabulated":
        """Stretched on its axis until its variance has grown by this much, with its mean kept."""
        mean, wanted = self.mean(), self.var() + variance
        offsets, stretch, shift = self.places - self._masses @ self.places, 1.0, self._masses @ self.places
        for _ in range(12):
            rates = self._from_axis(shift + stretch * offsets)
            now = self._masses @ rates
            stretch *= (np.log1p(wanted / mean**2) / np.log(self._masses @ (rates / now) ** 2)) ** 0.4
            shift += self._to_axis(mean) - self._to_axis(self._masses @ self._from_axis(shift + stretch * offsets))
        return Tabulated(shift + stretch * offsets, stretch * self._widths, self._density / stretch, self.per_demand)
