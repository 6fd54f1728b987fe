"""The two ways in which empirical Bayes estimates the population. A point is (spread, centre)."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from ...arrays import Floats
from ...data.advice import Advice
from ...errors import FitError
from .grid import find_hump
from .model import Model

_OFFSETS = np.array([-1.0, 0.0, 1.0])
_WIDTHS = np.geomspace(20, 1e-3, 23)  # of the populations that are scanned: σ, or 1/√α


class Estimate(NamedTuple):
    point: Floats
    covariance: Floats


def pooled_rate(model: Model) -> tuple[float, float]:
    """The weighted totals of the failures and of the exposure or demands, of the sources that have counts."""
    data = model.data
    return float(data.weight @ np.nan_to_num(data.failures)), float(data.weight @ np.nan_to_num(data.size))


def by_marginal_likelihood(model: Model) -> Estimate | None:
    """None if the maximum lies at zero spread."""
    data, (failures, size) = model.data, pooled_rate(model)
    alike = stats.binom(data.size, failures / size) if model.per_demand else stats.poisson(data.size * failures / size)
    used = data.weight > 0
    at_zero = data.weight[used] @ alike.logpmf(data.failures)[used]

    def value(spreads: Floats, centres: Floats, rough: bool = False) -> Floats:
        return model.log_likelihood(spreads, model.level_for(spreads, centres), rough)

    spreads, reference = (
        np.log(_WIDTHS) * (1 if model.family == "lognormal" else -2),
        np.full(_WIDTHS.size, model.reference()),
    )
    _, centres, widths = find_hump(
        lambda centres: value(spreads[:, None], centres, True), reference - 40, reference + 15
    )
    for shrink in (0.3, 0.1):  # two parabolas through the exact likelihood bring each row to its peak
        behind, heights, ahead = value(spreads, centres + shrink * widths * _OFFSETS[:, None])
        step = np.clip((ahead - behind) / 2 / np.maximum(2 * heights - ahead - behind, 1e-12), -3, 3)
        centres, heights = centres + shrink * widths * step, heights + (ahead - behind) / 4 * step
    best = int(heights.argmax())
    if heights[best] < at_zero + 1e-4:
        return None
    if best == 0:
        raise _no_maximum("The sources are all or nothing, so the population's spread has no limit.")
    point, steps = np.array([spreads[best], centres[best]]), np.array([3e-3, 3e-3 * widths[best]])
    for _ in range(60):
        near = value(point[0] + steps[0] * _OFFSETS[:, None], point[1] + steps[1] * _OFFSETS)
        gradient = np.array([near[2, 1] - near[0, 1], near[1, 2] - near[1, 0]]) / 2
        twist = (near[0, 2] + near[2, 0] - near[0, 0] - near[2, 2]) / 4
        information = np.array([[3 * near[1, 1] - near[:, 1].sum(), twist], [twist, 3 * near[1, 1] - near[1].sum()]])
        curvatures, axes = np.linalg.eigh(information)
        inverse = axes / np.maximum(np.abs(curvatures), 1e-12) @ axes.T
        step = inverse @ gradient
        point = point + steps * step / max(1, np.abs(step).max() / 150)
        if gradient @ step < 1e-9:
            return Estimate(point, inverse * np.outer(steps, steps))
    raise _no_maximum("The marginal likelihood is too level for a maximum to be found.")


def _no_maximum(problem: str) -> FitError:
    """Return the error for a likelihood with no maximum. It points to the fit that needs none."""
    return FitError(Advice(problem, in_code="Use fit_two_stage_bayes.", in_form="Use the “Two-stage Bayes” estimator."))


def by_observed_rates(family: str, rates: Floats, weights: Floats) -> Estimate | None:
    """None if the rates are all equal."""
    if np.ptp(rates) <= 1e-6 * rates.max():
        return None
    logs, total = np.log(rates), weights.sum()
    if family == "lognormal":
        mu = weights @ logs / total
        variance = weights @ (logs - mu) ** 2 / total
        return Estimate(np.array([np.log(variance) / 2, mu]), np.diag([0.5, variance]) / total)
    centre = np.log(weights @ rates / total)
    gap = centre - weights @ logs / total
    alpha = (
        optimize.brentq(lambda a: np.log(a) - special.digamma(a) - gap, 0.4 / gap, 1.1 / gap, rtol=1e-13)
        if gap > 1e-6
        else 0.5 / gap
    )
    information = np.array([max(alpha * (alpha * special.polygamma(1, alpha) - 1), 0.5), alpha]) * total
    return Estimate(np.array([np.log(alpha), centre]), np.diag(1 / information))
