"""The notes and warnings of a one-shot fit. Each warning is rare where nothing is wrong."""

import numpy as np
from scipy import special, stats

from ...arrays import Floats
from ...data import OneShotTests
from ...data.advice import Advice
from ...distributions.families import FAMILIES
from ...text import listing, number, plural, quantity
from ..lifetimes.observation import Caveats
from .band import STEEPEST_SHAPE, Band, LevellingRegion, Region
from .result import Parametric

_FEWEST_FAILURES = 5
_FEWEST_TESTED = 5  # at an average age, for the deviance to follow its χ²
_MISFIT_P_VALUE = 0.01
_CLEAR_GAIN = 2.7  # in log-likelihood; a rival gains as much by chance in 1 or 2% of samples
_FAR_BEYOND = 1.5  # times the last tested age
_TREND_P_VALUE = 0.05
_WORTH_SAYING = 0.99  # of the family's own bound


def parametric_caveats(data: OneShotTests, model: Parametric, requirement: float) -> Caveats:
    band = model.band
    return (
        _few_failures(data)
        + _misfit(data, model)
        + _widening(data, band, requirement)
        + _extrapolation(data, band, requirement)
    )


def _few_failures(data: OneShotTests) -> Caveats:
    failures = data.failed.sum()
    if failures >= _FEWEST_FAILURES:
        return Caveats()
    return Caveats(warnings=(f"With {plural(failures, 'failure')} the curve is poorly determined; rely on its band.",))


def _name(region: Region) -> str:
    family = region.binomial.family
    return FAMILIES[family].title if family == "weibull" else family


def _in_words(rival: Region) -> str:
    if isinstance(rival, LevellingRegion):
        return "a curve whose failures slow down"
    if rival.curves.initial[0] < 1:
        return "a Weibull life with some units dead from new"
    return "a Weibull life"


def _misfit(data: OneShotTests, model: Parametric) -> Caveats:
    own = model.band.own
    problem = f"The {_name(own)} curve fits poorly"
    best = max(model.rivals, key=lambda rival: rival.peak, default=own)
    if best.peak > own.peak + _CLEAR_GAIN:
        problem += f": {_in_words(best)} is clearly better"
    elif _deviance_p_value(data, model) >= _MISFIT_P_VALUE:
        return Caveats()
    warning = Advice(
        f"{problem}.",
        in_code='Try another family, or initial_reliability="estimate".',
        in_form="Try another “Life”, or set “At age zero” to “Estimate the share”.",
    )
    return Caveats(warnings=(warning,))


def _deviance_p_value(data: OneShotTests, model: Parametric) -> float:
    degrees = len(data) - model.parameter_count
    if degrees < 1 or data.tested.mean() < _FEWEST_TESTED:
        return 1.0
    saturated = stats.binom.logpmf(data.failed, data.tested, data.failed / data.tested).sum()
    return float(stats.chi2.sf(2 * (saturated - model.log_likelihood), degrees))


def _widening(data: OneShotTests, band: Band, requirement: float) -> Caveats:
    """Say why the lower bound of the storage life is earlier than the family's own."""
    lower = band.storage_life(requirement)[1]
    by_family = band.own.lives(requirement).min()
    if lower >= _WORTH_SAYING * by_family:
        return Caveats()
    if lower < Band(band.own, band.rivals).storage_life(requirement)[1]:
        reason = f"a wear-out as steep as a Weibull shape of {STEEPEST_SHAPE:g} after the last test"
        if lower == 0:
            reason = "units that were dead from new, as no test shows that the requirement was ever met"
    else:
        reason = f"what fits the tests better: {listing(map(_in_words, band.rivals))}"
    note = (
        f"The lower bound of the storage life allows for {reason}. By the {_name(band.own)} curve alone it would be "
        f"{quantity(by_family, data.unit)}."
    )
    return Caveats(notes=(note,))


def _extrapolation(data: OneShotTests, band: Band, requirement: float) -> Caveats:
    lower = band.storage_life(requirement)[1]
    first, last = data.age[[0, -1]]
    reach = last if band.tested is None else _FAR_BEYOND * last
    if lower > reach:
        warning = (
            f"Even the lower bound of the storage life lies beyond the last test, at {quantity(last, data.unit)}. A "
            "sudden wear-out after that age would not show in these tests, so test again before relying on it."
        )
    elif 0 < lower < first:
        warning = (
            f"The lower bound of the storage life lies before the first test, at {quantity(first, data.unit)}. If "
            "some units were dead from new, the stock may never have met the requirement."
        )
    else:
        return Caveats()
    return Caveats(warnings=(warning,))


def lag_caveats(data: OneShotTests) -> Caveats:
    """For a method that pools each age with the earlier ones. Its bounds hold only if the stock does not age."""
    note = "This method pools each age with the earlier ones, so it lags behind a falling reliability."
    if _trend_p_value(data) >= _TREND_P_VALUE:
        return Caveats(notes=(note,))
    warning = Advice(
        f"{note} These tests do show a fall, so its storage life and both of the bounds are too late.",
        in_code='Use method="parametric" or "isotonic".',
        in_form="Set “Method” to “Parametric (P)” or “Isotonic”.",
    )
    return Caveats(warnings=(warning,))


def _trend_p_value(data: OneShotTests) -> float:
    """Cochran and Armitage's one-sided test for failures that rise with age."""
    share = data.failed.sum() / data.tested.sum()
    offsets = data.age - np.average(data.age, weights=data.tested)
    variance = share * (1 - share) * (data.tested @ offsets**2)
    if len(data) < 2 or variance == 0:
        return 1.0
    return float(special.ndtr(-(data.failed @ offsets) / np.sqrt(variance)))


def prior_caveats(data: OneShotTests, reliability: Floats) -> Caveats:
    """Warn if a prior holds the estimates far from what the tests show."""
    tested = data.tested.sum()
    seen = data.failed.sum()
    expected = float(data.tested @ (1 - reliability))
    count = stats.binom(tested, expected / tested)
    if min(count.cdf(seen), count.sf(seen - 1)) >= _MISFIT_P_VALUE:
        return Caveats()
    warning = Advice(
        f"The tests contradict these estimates, which expect {number(expected, 2)} failures where {number(seen, 7)} "
        "were seen. The intervals do not allow for that.",
        in_code='Change priors, or use method="isotonic", which needs none.',
        in_form="Change the prior, or set “Method” to “Isotonic”, which needs none.",
    )
    return Caveats(warnings=(warning,))
