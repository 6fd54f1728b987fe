"""The methods of the fits to a fleet's counts."""

from ...fitting.fleet import FleetFit, LifeCycleFit, SmoothedCounts, SparesForecast, SubsystemForecast
from ...studies import FleetComparison
from ...studies.fleet_validation import PROTOCOLS
from ...studies.rivals import RIVALS
from ...text import listing, number, percent, plural
from .method import YOON_AND_OTHERS, Method, method_of, setting

_FEW_TYPES = 3
_COUNTS = {
    "negative_binomial": (
        "The curve is the log of the failure rate, and the counts are negative binomial, so they may scatter more "
        "than Poisson counts would."
    ),
    "normal": (
        "The curve is the standardised failure rate, and the counts are normal about it, as in Yoon et al. (2020). "
        "This model can predict negative counts."
    ),
}
_OBSERVED_AT_RANDOM = "Whether a unit was observed at an age says nothing about its count there."
_TREND = (
    "After the last well observed age, each type keeps to its trend, which may bend about as much as it has before. "
    "From twice that age the curves are held level."
)


@method_of.register
def _fleet(fit: FleetFit) -> Method:
    sentences = [
        f"Each unit's failures follow a smooth curve of age, a cubic spline with {fit.knots} evenly spaced knots.",
        "A unit's curve scatters about its type's, and a type's about the fleet's, so that one with few data borrows "
        "from the rest.",
        _COUNTS[fit.model],
        "The model is Bayesian, and its posterior is integrated numerically, so every run gives the same answer.",
        f"The intervals hold {percent(fit.confidence_level)} of the posterior probability.",
    ]
    assumptions = [
        _OBSERVED_AT_RANDOM,
        "Given the curves, the counts are independent.",
        "There is no effect of the calendar, such as a change in how failures are reported.",
        _TREND,
    ]
    if fit.data.subsystems:
        sentences.append("The counts are those of the whole unit, with all its subsystems added up.")
    if len(fit.data.types) == 1:
        sentences.append("There is one type, so the fleet's curve is that type's.")
    elif len(fit.data.types) < _FEW_TYPES:
        assumptions.append("With fewer than three types, the fleet's curve rests mainly on the prior.")
    return Method(sentences, assumptions, [YOON_AND_OTHERS])


@method_of.register
def _spares(forecast: SparesForecast) -> Method:
    sentences = [
        f"The total number of failures is simulated {forecast.totals.size} times from the fleet model, with a fixed "
        "seed.",
        "Each time, the curves of the fleet, the types and the units are drawn together, and then the counts. So the "
        "total keeps the uncertainty that the units share.",
        f"The stock is the smallest that suffices in at least {percent(forecast.service_level)} of the simulations.",
    ]
    if forecast._recent_weight:
        sentences.append(
            f"In {percent(forecast._recent_weight, 2)} of them, each unit instead carries on at about its recent rate, "
            "found by exponential smoothing. That share was chosen by predicting the last third of each unit's ages."
        )
    assumptions = ["Each failure uses one spare, and the stock is not replenished within the forecast.", _TREND]
    return Method(sentences, assumptions)


@method_of.register
def _subsystems(forecast: SubsystemForecast) -> Method:
    sentences = [
        f"Each of the {len(forecast.subsystems)} subsystems has a negative binomial fleet model of its own, from which "
        "its total of failures is simulated with a fixed seed.",
        "Their correlation is measured from the yearly counts' departures from the fitted curves, and its "
        "interval is the jackknife's.",
    ]
    assumptions = ["Each failure uses one spare of any kind, and the stock is not replenished within the forecast."]
    if forecast.independent:
        sentences.append("Their distributions are added as independent, by convolution.")
        assumptions.append("The subsystems fail independently of each other.")
    else:
        sentences.append(
            "Their distributions are added by convolution, given a factor that they share (a Gaussian copula). "
            f"It is to give the counts a correlation of {number(forecast._correlation.assumed, 2)}: the estimate, or "
            "zero if that is negative, or nearly 1 if the data are too few."
        )
        assumptions.append("The subsystems will fail together as much as they have done, and about alike at all ages.")
    sentences += [
        f"The stock is the smallest that suffices with a chance of {percent(forecast.service_level)}.",
        f"The distributions by age are those of {forecast._by_age.subject}.",
    ]
    if any(each._recent_weight for each in forecast._forecasts.values()):
        sentences.append("For some subsystems the units' recent rates are blended in, as that predicted better.")
    return Method(sentences, [*assumptions, _TREND], [YOON_AND_OTHERS])


@method_of.register
def _smoothed(smoothed: SmoothedCounts) -> Method:
    sentences = [
        f"The mean count of {smoothed._subject} at each age is forecast from the ages before it.",
        f"The moving average has a window of {plural(smoothed.window, 'age')}, or of as many as there are.",
        f"Exponential smoothing starts at the first age's mean, and gives the latest a weight α of {smoothed.alpha:g}.",
        "The error is the root mean square error of these forecasts, from the second age on.",
    ]
    assumptions = [
        "There is no trend. Both methods lag behind one.",
        "Every observed age counts alike, however many units were seen at it.",
    ]
    return Method(sentences, assumptions, [YOON_AND_OTHERS])


@method_of.register
def _life_cycle(fit: LifeCycleFit) -> Method:
    sentences = ["The counts at each age get a phase-type distribution, whose mean is that age's expected count."]
    if fit._bins is not None:
        sentences.append(f"They are first put into {plural(fit._bins, 'bin')}, if the age has five units or more.")
    sentences.append(
        "The expected counts are then read as a histogram over age. The curve is a phase-type density of "
        f"{plural(fit.distribution.phases, 'phase')}, fitted to that histogram and scaled back to counts."
    )
    assumptions = [
        "The units that were seen at each age stand for the whole fleet.",
        "The types are not told apart, so a change of type can pass for an effect of age.",
    ]
    if fit.mirror:
        sentences.append(
            "An exponential tail cannot follow a late rise, so the histogram is mirrored about the last age, and the "
            "first half of the fit is kept."
        )
    else:
        assumptions.append("The curve's tail is exponential, so it cannot follow a late rise.")
    sentences += [
        "The curve has no intervals, and forecasts nothing.",
        "For comparison only, one age is also fitted by all three methods (its histogram, its exact counts and its "
        "three moments), and the curve both with and without mirroring.",
    ]
    return Method(sentences, assumptions, [YOON_AND_OTHERS])


@method_of.register
def _comparison(comparison: FleetComparison) -> Method:
    protocols = list(comparison._predictions["protocol"].unique())
    models = set(comparison._predictions["model"])
    sentences = [
        "Some of the counts are held out, and each model predicts them from the rest.",
        f"What is held out is {listing((PROTOCOLS[name] for name in protocols), 'or')}.",
    ]
    folds = setting(comparison, "folds")
    in_folds = [name for name in protocols if name != "later_ages"]
    if folds and in_folds:
        sentences.append(f"Each of the {listing(in_folds)} is held out once, in one of up to {folds} random folds.")
    if "negative_binomial" in models:
        sentences.append(
            "After a unit's last age, the negative binomial model blends in the unit's recent rate, with a weight "
            "that it chooses from the counts that are not held out."
        )
    if not models.isdisjoint(RIVALS):
        sentences.append(
            "A time-series model sees the mean count by age of the nearest level that is left: the unit, its type or "
            "the fleet."
        )
    sentences.append(
        "The RMSE is the root mean square error of the predicted counts. For a model that predicts a distribution, "
        "the log score is the mean log probability of the true counts."
    )
    assumptions = [
        "What was held out is like what is to be forecast. The best model under one protocol may not be under another.",
        "The scores have no intervals, so a small difference between two models may be chance.",
    ]
    return Method(sentences, assumptions, [YOON_AND_OTHERS])
