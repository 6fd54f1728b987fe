"""Curves and new counts under the posterior. At each point of the integration a curve's value is normal."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Booleans, Floats, Integers
from ...context import checkpoint
from .cells import NODE_WEIGHTS, NODES, rough_precision
from .integration import Posterior, sobol
from .negative_binomial import log_negative_binomial

# Where the data leave a scale open, a log-normal rate has an infinite mean. It is capped at this quantile.
CAP = 0.999
_PROBIT_TOLERANCE = 1e-6  # of a quantile
_LAST_STEP_FROM = 1e-3  # Halley's step cubes the error, so from here it lands well within the tolerance
_MOST_QUANTILE_STEPS = 60
_DRAWS, _STRATA = 4096, 256
_DISPERSIONS = np.r_[-9:-3, -3:6:0.25, 6:17]  # their logs


class Rows(NamedTuple):
    """Positions of types and units, −1 for one that was never observed, with ages and exposures."""

    type: Integers
    unit: Integers
    age: Floats
    exposure: Floats


class Recent(NamedTuple):
    """With the chance ``weight``, each unit carries on after its last age at about its recent rate.

    ``spread`` is the standard deviation of the log of the rate that it then has.
    """

    last_ages: Floats
    rates: Floats
    weight: float
    spread: float

    def applies_to(self, rows: Rows) -> Booleans:
        return np.asarray((rows.unit >= 0) & (rows.age > self.last_ages[rows.unit]))

    def mean_logs(self, units: Integers) -> Floats:
        return np.asarray(np.log(self.rates[units]) - self.spread**2 / 2)


class Mixture(NamedTuple):
    """Normal components, by (row, point)."""

    weights: Floats
    means: Floats
    deviations: Floats

    def cdf(self, values: Floats) -> Floats:
        return np.asarray(special.ndtr((values[..., None] - self.means) / self.deviations) @ self.weights)

    def quantiles(self, levels: Floats) -> Floats:
        """By (level, row): Halley's method on the probit of the cdf, kept within a bracket."""
        z = special.ndtri(levels)[:, None]
        ends = self.means + z[..., None] * self.deviations
        low = ends.min(axis=-1).ravel()
        high = ends.max(axis=-1).ravel()
        mean = self.means @ self.weights
        deviation = np.sqrt(((self.means - mean[:, None]) ** 2 + self.deviations**2) @ self.weights)
        values = np.clip((mean + z * deviation).ravel(), low, high)
        targets = np.repeat(z, mean.size)
        pending = np.arange(values.size)
        for _ in range(_MOST_QUANTILE_STEPS):
            if not pending.size:
                break
            here = values[pending]
            probit, slope, bend = self._probit(here, pending % mean.size)
            miss = probit - targets[pending]
            low[pending] = np.where(miss < 0, here, low[pending])
            high[pending] = np.where(miss > 0, here, high[pending])
            step = miss / slope
            stepped = here - step / np.clip(1 - step * bend / 2, 0.5, 2)
            is_inside = (stepped >= low[pending]) & (stepped <= high[pending])
            is_found = np.abs(miss) < np.where(is_inside, _LAST_STEP_FROM, _PROBIT_TOLERANCE)
            halfway = (low[pending] + high[pending]) / 2
            values[pending] = np.select([is_inside, is_found], [stepped, here], halfway)
            pending = pending[~is_found]
        return np.asarray(values.reshape(levels.size, mean.size))

    def _probit(self, values: Floats, rows: Integers) -> tuple[Floats, Floats, Floats]:
        """Return the probit of these rows' cdfs, its slope, and its second derivative over that slope."""
        deviations = self.deviations[rows]
        standard = (values[:, None] - self.means[rows]) / deviations
        probit = special.ndtri(np.clip(special.ndtr(standard) @ self.weights, 1e-15, 1 - 1e-15))
        slopes = np.exp((probit[:, None] ** 2 - standard**2) / 2) / deviations
        slope = np.maximum(slopes @ self.weights, 1e-100)
        return probit, slope, probit * slope - (slopes * standard / deviations) @ self.weights / slope

    def capped_exponential_mean(self, cap: Floats) -> Floats:
        standard = (cap[:, None] - self.means) / self.deviations
        below = np.exp(self.means + self.deviations**2 / 2 + special.log_ndtr(standard - self.deviations))
        return np.asarray((below + np.exp(cap[:, None]) * special.ndtr(-standard)) @ self.weights)


def _products(left: Floats, matrices: Floats, right: Floats) -> Floats:
    """Return leftᵀ·matrix·right by (row, point), from vectors by row and matrices by point."""
    outer = left[:, :, None] * right[:, None, :]
    return np.asarray(outer.reshape(len(left), -1) @ matrices.reshape(len(matrices), -1).T)


def _values(posterior: Posterior, rows: Rows) -> tuple[Floats, Floats, Floats, Floats]:
    """The mean and variance of each row's nearest known curve; the variances that a new type and a new unit add."""
    cells = posterior.cells
    scales = posterior.scales
    basis = cells.basis(rows.age)
    parent = rows.type + 1  # the fleet comes first, and stands for a new type
    on_parent = np.zeros_like(basis)
    on_shocks = np.zeros((rows.age.size, 0))
    if (rows.age > cells.frontier).any():
        on_parent, on_shocks = posterior.trend.beyond(parent, rows.age)
    units, which = np.unique(rows.unit[rows.unit >= 0], return_inverse=True)
    nodes = [posterior.top.fleet, posterior.types]
    if units.size:
        given_types = cells.units_given_types(posterior.solution, scales, units)
        nodes.append(given_types.marginal(posterior.types, cells.type_of[units]))
    first_unit = 1 + len(cells.types)
    node = parent.copy()
    node[rows.unit >= 0] = first_unit + which
    means, covariances = (np.concatenate(arrays) for arrays in zip(*nodes, strict=True))

    mean, variance = np.empty((2, rows.age.size, len(scales)))
    for index in np.unique(node):
        here = node == index
        mean[here] = basis[here] @ means[index].T
        variance[here] = _products(basis[here], covariances[index], basis[here])
        if on_parent[here].any():
            above = parent[here][0]
            with_parent = covariances[above]
            if index >= first_unit:
                with_parent = given_types.covariance[index - first_unit] @ given_types.coupling @ with_parent
            mean[here] += on_parent[here] @ means[above].T
            variance[here] += _products(on_parent[here], covariances[above], on_parent[here])
            variance[here] += 2 * _products(basis[here], with_parent, on_parent[here])
    variance += (on_shocks**2).sum(axis=1)[:, None]

    squares = (basis**2).sum(axis=1)[:, None]
    new_type = (rows.type < 0)[:, None] * (scales[:, 0] ** 2 + squares * scales[:, 1] ** 2)
    new_unit = (rows.unit < 0)[:, None] * (scales[:, 2] ** 2 + squares * scales[:, 3] ** 2)
    return cells.centre + cells.scale * mean, *(cells.scale**2 * part for part in (variance, new_type, new_unit))


def _medians(values: Floats, weights: Floats) -> Floats:
    """Return a column of the rows' weighted medians. ``np.quantile`` would take the rows one by one."""
    order = np.argsort(values, axis=1)
    middle = (np.cumsum(weights[order], axis=1) < 0.5).sum(axis=1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, middle, axis=1), axis=1)


def curve(posterior: Posterior, rows: Rows, levels: Floats) -> Floats:
    """Rows of the expected count's mean and quantiles. A type's curve is the average over its units."""
    mean, variance, _, new_unit = _values(posterior, rows)
    if not posterior.cells.counted:
        return np.vstack(
            [mean @ posterior.weights, Mixture(posterior.weights, mean, np.sqrt(variance)).quantiles(levels)]
        )
    # The units' spread is taken at its median: where the data leave it open, its far tail would rule the curve.
    lift = _medians(new_unit, posterior.weights) / 2
    mixture = Mixture(posterior.weights, mean + lift, np.sqrt(variance))
    *bounds, cap = mixture.quantiles(np.append(levels, CAP))
    return np.vstack([mixture.capped_exponential_mean(cap), *np.exp(bounds)])


def mean_curve(posterior: Posterior, rows: Rows) -> Floats:
    """Return the mean of `curve` alone, for any number of rows."""
    means = []
    for block in in_blocks(rows):
        checkpoint()
        means.append(curve(posterior, block, np.empty(0))[0])
    return np.concatenate(means)


def curve_deviation(posterior: Posterior, rows: Rows) -> tuple[Floats, Floats]:
    """A curve's posterior standard deviation on the model's scale, and the standard error of its mean's integral."""
    mean, variance, _, _ = _values(posterior, rows)
    squares = (mean - (mean @ posterior.weights)[:, None]) ** 2
    return np.sqrt((variance + squares) @ posterior.weights), np.sqrt(squares @ posterior.weights**2)


def _new_counts(posterior: Posterior, rows: Rows) -> Mixture:
    """Of the count under the normal model, and of the log of its mean under the other."""
    (mean, *variances), exposure = _values(posterior, rows), rows.exposure[:, None]
    if posterior.cells.counted:
        return Mixture(posterior.weights, mean + np.log(exposure), np.sqrt(sum(variances)))
    noise = (posterior.cells.scale * posterior.scales[:, 4]) ** 2 / exposure
    return Mixture(posterior.weights, mean * exposure, np.sqrt(sum(variances) + noise) * exposure)


def _blended(posterior: Posterior, rows: Rows, recent: Recent | None) -> tuple[Mixture, Floats]:
    """Return `_new_counts` with components for the units' recent rates, and the scales of every component."""
    own = _new_counts(posterior, rows)
    if recent is None:
        return own, posterior.scales
    applies = recent.applies_to(rows)[:, None]
    means = np.where(applies, (recent.mean_logs(rows.unit) + np.log(rows.exposure))[:, None], own.means)
    deviations = np.where(applies, recent.spread, own.deviations)
    weights = np.append((1 - recent.weight) * own.weights, recent.weight * own.weights)
    mixture = Mixture(weights, np.hstack([own.means, means]), np.hstack([own.deviations, deviations]))
    return mixture, np.vstack([posterior.scales, posterior.scales])


def expected_counts(posterior: Posterior, rows: Rows) -> Floats:
    """Return the means under the negative binomial hierarchy alone."""
    return _capped_mean(_new_counts(posterior, rows))


def _capped_mean(logs: Mixture) -> Floats:
    return logs.capped_exponential_mean(logs.quantiles(np.array([CAP]))[0])


def in_blocks(rows: Rows, size: int = 400) -> list[Rows]:
    return [Rows._make(column[start : start + size] for column in rows) for start in range(0, rows.age.size, size)]


@cache
def _gamma_multiples() -> Floats:
    """By (dispersion, draw). Inverting the gamma for each row afresh would take most of a prediction's time."""
    dispersions = np.exp(_DISPERSIONS)[:, None]
    return np.asarray(special.gammaincinv(dispersions, sobol(_DRAWS, 3)[:, 2]) / dispersions)


def poisson_rates(posterior: Posterior, rows: Rows, recent: Recent | None) -> Floats:
    """Return equally likely rates by (row, draw), in order, at which a new negative binomial count is Poisson."""
    return _drawn_rates(posterior, *_blended(posterior, rows, recent))


def _drawn_rates(posterior: Posterior, mixture: Mixture, scales: Floats) -> Floats:
    """The count is Poisson at a gamma multiple of its mean. Those rates are drawn on Sobol points."""
    uniform = sobol(_DRAWS, 3)
    point = np.minimum(np.searchsorted(np.cumsum(mixture.weights), uniform[:, 0]), mixture.weights.size - 1)
    logs = mixture.means[:, point] + mixture.deviations[:, point] * special.ndtri(uniform[:, 1])
    dispersions = np.log(posterior.cells.dispersions(scales[point], logs))
    share, below = np.modf(np.interp(dispersions, _DISPERSIONS, np.arange(_DISPERSIONS.size) * (1 - 1e-12)))
    multiples = [_gamma_multiples()[below.astype(int) + side, np.arange(_DRAWS)] for side in (0, 1)]
    return np.sort(np.exp(np.minimum(logs, 34)) * ((1 - share) * multiples[0] + share * multiples[1]))


def predict(posterior: Posterior, rows: Rows, levels: Floats, recent: Recent | None = None) -> Floats:
    """Rows of a new count's mean and quantiles."""
    checkpoint()
    mixture, scales = _blended(posterior, rows, recent)
    if not posterior.cells.counted:
        return np.vstack([mixture.means @ mixture.weights, mixture.quantiles(levels)])
    rates = _drawn_rates(posterior, mixture, scales)[:, _DRAWS // _STRATA // 2 :: _DRAWS // _STRATA]
    rough = rates[:, np.minimum(levels * _STRATA, _STRATA - 1).astype(int)].T
    low, high = np.maximum(np.floor(rough - 6 * np.sqrt(rough)), 0) - 1, np.ceil(rough + 6 * np.sqrt(rough)) + 6
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = special.pdtr(middle[..., None], rates).mean(axis=-1) >= levels[:, None]
        low, high = np.where(enough, low, np.minimum(middle, high - 1)), np.where(enough, middle, high)
    return np.vstack([_capped_mean(mixture), high + 0.0])


def log_chances(posterior: Posterior, rows: Rows, counts: Floats, recent: Recent | None = None) -> Floats:
    """The log probability of each count; under the normal model, of the unit interval round it."""
    (weights, means, deviations), scales = _blended(posterior, rows, recent)
    counts = counts[:, None]
    if not posterior.cells.counted:
        near, far = (special.log_ndtr((side - np.abs(counts - means)) / deviations) for side in (0.5, -0.5))
        return np.asarray(special.logsumexp(near + np.log(-np.expm1(far - near)), b=weights, axis=1))
    # Gauss–Hermite quadrature round the integrand's peak, which Newton's method finds.
    cells = posterior.cells

    def integrand(values: Floats) -> Floats:
        chances = log_negative_binomial(counts, values, cells.dispersions(scales, values))
        return chances - ((values - means) / deviations) ** 2 / 2

    precision = rough_precision(counts, cells.dispersions(scales, np.log(counts + 0.5)))
    curvature = deviations**-2 + precision
    peak = (means / deviations**2 + precision * np.log(counts + 0.5)) / curvature
    for _ in range(4):
        step = curvature**-0.5
        behind, here, ahead = integrand(peak + np.multiply.outer([-1, 0, 1], step))
        curvature = np.maximum((2 * here - ahead - behind) / step**2, 0.5 / deviations**2)
        peak += np.clip((ahead - behind) / (2 * step) / curvature, -1, 1)
    nodes = NODES[:, None, None]
    factors = NODE_WEIGHTS[:, None, None] * weights / deviations / np.sqrt(curvature)
    return np.asarray(
        special.logsumexp(integrand(peak + nodes / np.sqrt(curvature)) + nodes**2 / 2, b=factors, axis=(0, 2))
    )
