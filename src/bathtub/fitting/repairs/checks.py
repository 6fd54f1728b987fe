"""Tests for a trend, and of whether the power law fits. All of them allow for units that differ."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ...arrays import Floats
from .histories import Histories
from .power_law import PowerLaw, log_age_moments
from .variation import Variation

_FAILURES_IN_A_BAND = 5  # at least, for the chi-squared distribution to hold
_FEWEST_BANDS = 3
_MOST_BANDS = 6
_CURVE_POINTS = 200
_ROUNDING_OFFSETS = (-1e-5, 0.5 + 1e-5, 1e-5)  # in steps, for ages rounded down, to the nearest, and up
_LEAST_SHARE = 0.02  # of the information about the shape, that each side of a comparison must have


class Test(NamedTuple):
    statistic: float
    p_value: float


NO_TEST = Test(np.nan, np.nan)


def _two_sided(statistic: float) -> Test:
    return Test(float(statistic), float(2 * special.ndtr(-abs(statistic))))


def laplace(histories: Histories, clustering: float = 1.0) -> Test:
    """Test whether the failures lie late or early within their own units' records. A rising rate is positive.

    With a constant rate, a unit's failures are uniform over its record whatever that rate is. So units that differ
    raise no false alarm. Clustered failures do, and dividing the variance by ``clustering`` cures that.
    """
    middles = (histories.start + histories.end) / 2
    weights = histories.free_weight
    # In shares of the oldest age, so that the squares cannot overflow.
    lateness = weights @ (histories.time - middles[histories.owner]) / histories.oldest
    variance = weights @ (histories.lengths[histories.owner] / histories.oldest) ** 2 / 12
    return _two_sided(float(lateness / np.sqrt(clustering * variance))) if variance > 0 else NO_TEST


def rounding_shift(histories: Histories) -> tuple[float, float]:
    """Return the step to which the ages seem rounded, and how far half a step moves the Laplace statistic."""
    ages = np.unique(histories.time)
    step = float(np.diff(ages).min(initial=np.inf))
    has_ties = ages.size < histories.failures / 2
    if not (has_ties and np.isfinite(step) and np.allclose(ages / step, np.round(ages / step), rtol=0, atol=1e-6)):
        return 0.0, 0.0
    deviation = np.sqrt(histories.weight @ (histories.lengths[histories.owner] / step) ** 2 / 12)
    return step, float(histories.failures / 2 / deviation)


@dataclass(frozen=True, eq=False)
class AgeBands:
    """The failures that were seen and that the power law expects, between each two edges, and the test of the two."""

    edges: Floats
    observed: Floats
    expected: Floats
    test: Test


def age_bands(law: PowerLaw, variation: Variation) -> AgeBands | None:
    """Compare the failures with the fit in bands of age, by a score test. There is none for few failures."""
    histories = law.histories
    count = min(int(histories.failures // _FAILURES_IN_A_BAND), _MOST_BANDS)
    if count < _FEWEST_BANDS or not law.has_shape:
        return None
    edges = _even_edges(law, count)
    step = rounding_shift(histories)[0]
    if not step:
        return _compared(law, variation, edges)
    # A band must hold whole steps. The log does not say which way it was rounded, so the best of the three counts.
    choices = [_at_steps(edges, step, offset) for offset in _ROUNDING_OFFSETS]
    results = [_compared(law, variation, choice) for choice in choices if choice.size > _FEWEST_BANDS]
    return max(results, key=lambda bands: bands.test.p_value, default=None)


def _at_steps(edges: Floats, step: float, offset: float) -> Floats:
    """Move the inner edges to where one rounded age gives way to the next."""
    inner = np.unique(np.round(edges[1:-1] / step - offset) + offset) * step
    is_inside = (inner > edges[0] + step / 4) & (inner < edges[-1] - step / 4)
    return np.concatenate([edges[:1], inner[is_inside], edges[-1:]])


def _compared(law: PowerLaw, variation: Variation, edges: Floats) -> AgeBands:
    histories = law.histories
    count = edges.size - 1
    band = np.searchsorted(edges[1:-1], histories.positive_time)
    observed = np.bincount(band, histories.weight, count).astype(float)
    clipped = np.clip(edges[:, None], histories.start, histories.end)
    by_unit = law.expected_between(clipped[:-1], clipped[1:])
    expected = by_unit.sum(axis=1)

    # The fit has taken up the part of each band's count that goes with the total, and with the mean log age.
    log_edges = law.log_age(clipped)
    offsets = log_age_moments(law.shape, log_edges[:-1], log_edges[1:])[0] - law.centre
    with_log_age = (by_unit * offsets).sum(axis=1)
    poisson = np.diag(expected) - np.outer(expected, expected) / histories.failures
    poisson -= np.outer(with_log_age, with_log_age) / law.information
    left_by_unit = by_unit - np.outer(expected / histories.failures, law.expected)
    left_by_unit -= np.outer(with_log_age / law.information, law.expected * law.moments[0])
    covariance = variation.local_clustering * poisson + variation.frailty * left_by_unit @ left_by_unit.T

    residuals = (observed - expected)[:-1]  # the last follows from the others
    statistic = float(residuals @ np.linalg.pinv(covariance[:-1, :-1], 1e-9, hermitian=True) @ residuals)
    return AgeBands(edges, observed, expected, Test(statistic, float(special.chdtrc(count - 1, max(statistic, 0)))))


def _even_edges(law: PowerLaw, count: int) -> Floats:
    """Return the ages between which the fit expects about equal numbers of failures of the whole fleet."""
    histories = law.histories
    first = histories.start.min()
    failure_ages = np.quantile(histories.positive_time, np.linspace(0, 1, _CURVE_POINTS // 2))
    ages = np.union1d(np.linspace(first, histories.oldest, _CURVE_POINTS // 2), failure_ages)
    middles = (ages[1:] + ages[:-1]) / 2
    at_risk = np.searchsorted(np.sort(histories.start), middles) - np.searchsorted(np.sort(histories.end), middles)
    totals = np.append(0, np.cumsum(at_risk * law.expected_between(ages[:-1], ages[1:])))
    inner = np.interp(totals[-1] * np.arange(1, count) / count, totals, ages)
    return np.concatenate([[first], inner, [histories.oldest]])


def same_ageing(law: PowerLaw, variation: Variation) -> Test:
    """Test whether the shape within the units' own records is the one that comparing old with young units gives.

    It is not if the old units are of another make or duty. A positive statistic means a steeper shape within.
    """
    histories = law.histories
    offsets, variances = law.moments
    within = float(law.expected @ variances)
    between = float(law.expected @ offsets**2)
    has_both = min(within, between) > _LEAST_SHARE * law.information
    # A record that stops at a failure has that failure late within it, whatever the shape.
    if not (law.has_shape and has_both) or histories.ending_in_failure > histories.units / 2:
        return NO_TEST
    score = histories.weight @ (law.log_time - law.centre - offsets[histories.owner])
    within_variance = variation.clustering * within
    between_variance = variation.clustering * between + variation.frailty * ((law.expected * offsets) ** 2).sum()
    variance = (between**2 * within_variance + within**2 * between_variance) / law.information**2
    return _two_sided(score / np.sqrt(variance))


def same_shape(law: PowerLaw, variation: Variation) -> Test:
    """Test whether the types share one shape, by where the failures lie within their own units' records."""
    histories = law.histories
    offsets, variances = law.moments
    weights = histories.free_weight
    types = histories.type_index[histories.owner]
    is_tested = np.bincount(types, weights) >= _FAILURES_IN_A_BAND
    if is_tested.sum() < 2 or not law.has_shape:
        return NO_TEST
    scores = np.bincount(types, weights * (law.log_time - law.centre - offsets[histories.owner]))[is_tested]
    spreads = variation.clustering * np.bincount(types, weights * variances[histories.owner])[is_tested]
    statistic = max((scores**2 / spreads).sum() - scores.sum() ** 2 / spreads.sum(), 0)
    return Test(float(statistic), float(special.chdtrc(scores.size - 1, statistic)))
