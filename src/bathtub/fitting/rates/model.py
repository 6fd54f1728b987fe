"""A population of rates, and how likely it makes each source.

A population is a point (spread, level). For the gamma and the beta those are log α and log β, and for the lognormal
log σ and μ. A handbook's value is a noisy reading of one more plant's rate: its log is normal about that rate's.
A rate without counts is taken as a reading with no noise, as Method 2 takes every observed rate.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from ...arguments import choice
from ...arrays import Floats
from ...charts.axes import per_unit
from ...context import checkpoint
from ...data import RateEvidence
from ...data.advice import Advice
from ...distributions.rates import Z95, Mixture, RateDistribution, Tabulated
from ...errors import DataError
from ...text import per
from .integrals import Integrand

FAMILIES = {"gamma": ("alpha", "beta"), "lognormal": ("mu", "sigma"), "beta": ("alpha", "beta")}
_BLOCK = 8000  # sources × points that are evaluated together
_TABLE = 301
_LEAST_NOISE = 1e-4  # of a reading's log, which stands for none


def family_for(data: RateEvidence, family: str | None) -> str:
    """The gamma for rates in time and the beta on demand, unless another is asked for."""
    usual = "beta" if data.per_demand else "gamma"
    if choice("family", usual if family is None else family, FAMILIES) in (usual, "lognormal"):
        return family or usual
    if family == "beta" and data.is_handbook.all() and data.median.max() < 1:
        return family
    kind = "demands" if data.per_demand else "exposure times"
    raise DataError(
        Advice(
            f"The {family} family does not suit {kind}.",
            in_code=f'Use family="{usual}" or "lognormal".',
            in_form=f"Set “Population” to “{usual.capitalize()}” or “Lognormal”.",
        )
    )


def rate_unit(data: RateEvidence) -> str:
    """As it follows a rate in a sentence."""
    if data.per_demand:
        return " per demand"
    return f" {per(data.unit)}" if data.unit else ""


def source_in_words(label: str) -> str:
    """As it stands in a sentence, where a bare number would be read as the rate itself."""
    return label if any(letter.isalpha() for letter in label) else f"source {label}"


def rate_label(data: RateEvidence) -> str:
    """As it stands on an axis."""
    return "Probability on demand" if data.per_demand else per_unit("Rate", data.unit)


class Model:
    def __init__(self, data: RateEvidence, family: str, nodes: int = 10) -> None:
        self.data, self.family, self.nodes = data, family, nodes
        self.per_demand = data.per_demand or family == "beta"
        self._noise = np.fmax(np.log(data.error_factor) / Z95, _LEAST_NOISE)

    def natural(self, spread: Any, level: Any) -> tuple[Any, Any]:
        """The family's own parameters."""
        return (level, np.exp(spread)) if self.family == "lognormal" else (np.exp(spread), np.exp(level))

    def level_for(self, spread: Any, centre: Any) -> Any:
        """The level at which the population's log mean, log odds or μ is the centre."""
        return centre + 0 * spread if self.family == "lognormal" else spread - centre

    def reference(self) -> float:
        """A rough centre of the evidence, which moves with the unit of time."""
        data = self.data
        plants = data.weight * data.has_counts
        readings = data.weight * ~data.has_counts
        logs = np.log(np.where(readings > 0, data.observed, 1)) @ readings
        if plants.any():
            failures, size = (np.nan_to_num(values) @ plants for values in (data.failures, data.size))
            logs += plants.sum() * np.log((failures + 0.5) / (size + data.per_demand))
        centre = float(logs / data.weight.sum())
        return centre - float(np.log(-np.expm1(centre))) if self.family == "beta" else centre

    def _plants(self, k: Floats, n: Floats, a: Floats, b: Floats, nodes: int) -> Floats:
        if self.per_demand:
            constant = -np.log1p(n) - special.betaln(k + 1, n - k + 1)
        else:
            constant = special.xlogy(k, n) - special.gammaln(k + 1)
        if self.family == "gamma":
            counts, which = np.unique(k, return_inverse=True)
            rising = (special.gammaln(a + counts[:, None]) - special.gammaln(a))[which.ravel()]
            return np.asarray(constant + rising - a * np.log1p(n / b) - k * np.log(b + n))
        if self.family == "beta":
            counts, which = np.unique(k, return_inverse=True)
            return np.asarray(
                constant + log_rising(a, counts[:, None])[which.ravel()] + log_rising(b, n - k) - log_rising(a + b, n)
            )
        logs = constant + Integrand(k, n - k + 1 if self.per_demand else n, a, b, self.per_demand).log_integral(nodes)
        return np.asarray(logs - special.log_ndtr(-a / b) if self.per_demand else logs)

    def _handbooks(self, reading: Floats, noise: Floats, a: Floats, b: Floats, nodes: int) -> Floats:
        if self.family != "lognormal":
            constant = -special.betaln(a, b) if self.per_demand else a * np.log(b) - special.gammaln(a)
            return np.asarray(constant + Integrand(a, b, reading, noise, self.per_demand).log_integral(nodes))
        total = np.hypot(b, noise)
        logs = -(((reading - a) / total) ** 2) / 2 - np.log(total * np.sqrt(2 * np.pi))
        if self.per_demand:
            logs += special.log_ndtr(-(a * noise / b + reading * b / noise) / total) - special.log_ndtr(-a / b)
        return np.asarray(logs)

    def log_likelihood(self, spread: Any, level: Any, rough: bool = False) -> Floats:
        """Of all the sources, each to the power of its weight. A rough one serves to find where the mass lies."""
        checkpoint()
        data, nodes, (spread, level) = self.data, 0 if rough else self.nodes, np.broadcast_arrays(spread, level)
        (a, b), total = self.natural(spread.ravel(), level.ravel()), np.zeros(spread.size)

        def blocks(chosen: Any) -> Iterator[Any]:
            rows = np.flatnonzero(chosen & (data.weight > 0))
            return iter(np.array_split(rows, min(rows.size, 1 + rows.size * a.size // _BLOCK)) if rows.size else ())

        with np.errstate(all="ignore"):
            for rows in blocks(data.has_counts):
                total += data.weight[rows] @ self._plants(data.failures[rows, None], data.size[rows, None], a, b, nodes)
            for rows in blocks(~data.has_counts):
                total += data.weight[rows] @ self._handbooks(
                    np.log(data.observed[rows, None]), self._noise[rows, None], a, b, nodes
                )
        return np.where(np.isfinite(total), total, -np.inf).reshape(spread.shape)

    def updated(self, row: int, mixed: Mixture) -> RateDistribution:
        """One source's rate. The weights of ``mixed`` have already taken that source's record into account."""
        data, a, b = self.data, mixed.first, mixed.second
        k, n = data.failures[row], data.size[row]
        if self.family != "lognormal" and not data.is_handbook[row]:
            return Mixture(
                self.family, a + k, b + n - k * self.per_demand, mixed.weights, self.per_demand, mixed.bounds
            )
        main = mixed.weights > 1e-9 * mixed.weights.max()
        a, b, weights = a[main], b[main], mixed.weights[main]
        if data.is_handbook[row]:
            reading, noise = np.log(data.median[row]), self._noise[row]
            marginals = self._handbooks(reading, noise, a, b, self.nodes)
            own = Integrand(0, 0, reading, noise, self.per_demand)
        else:
            marginals = self._plants(k, n, a, b, self.nodes)
            own = Integrand(k, n - k * self.per_demand, 0, np.inf, self.per_demand)
        if self.family != "lognormal":
            joint = Integrand(a, b, reading, noise, self.per_demand)
        elif data.is_handbook[row]:
            precision = b**-2 + noise**-2
            centre = (a / b**2 + reading / noise**2) / precision
            joint = Integrand(0, 1 if self.per_demand else 1e-200, centre, precision**-0.5, self.per_demand)
        else:
            joint = Integrand(k, n - k + 1 if self.per_demand else n, a, b, self.per_demand)
        peaks, widths = joint.peak()
        prior = Mixture(self.family, a, b, special.softmax(np.log(weights) - marginals), self.per_demand)
        centre = weights @ peaks
        width = np.sqrt(weights @ ((peaks - centre) ** 2 + widths**2))
        ends = np.clip(prior._to_axis(mixed.bounds), (peaks - 12 * widths).min(), (peaks + 12 * widths).max())
        first, last = np.arcsinh((ends - centre) / width)
        steps, step = np.linspace(first, last, _TABLE, retstep=True)
        places = centre + width * np.sinh(steps)
        with np.errstate(divide="ignore"):
            logs = own(places) + np.log(prior.axis_density(places))
        return Tabulated(places, width * np.cosh(steps) * step, np.exp(logs - logs.max()), self.per_demand)


def log_rising(x: Floats, count: Floats) -> Floats:
    """log Γ(x + count) − log Γ(x), also where x is so large that the difference would be lost."""
    direct = special.gammaln(x + count) - special.gammaln(x)
    if x.max() < 1e6:
        return np.asarray(direct)
    return np.where(x < 1e6, direct, count * (np.log(x + count) - 1) + (x - 0.5) * np.log1p(count / x))
