"""The methods for destructive tests of stored devices."""

from ...fitting.one_shot import OneShotFit
from ...fitting.one_shot.band import STEEPEST_SHAPE
from ...fitting.one_shot.estimators import complete
from ...studies import SamplingStudy
from ...text import number, percent
from .method import SON_AND_RYU, Method, method_of, setting

_FAMILIES = {"weibull": "Weibull", "lognormal": "lognormal", "loglogistic": "loglogistic", "exponential": "exponential"}
_ESTIMATES = {
    "proportion": "The reliability at each age is the share that worked at that age.",
    "cumulative": "The reliability at each age is the share that worked in all the tests up to that age.",
    "beta": "The reliability at each age is the posterior mean from a beta prior.",
    "normal": "The reliability at each age is the posterior mean from a normal prior, cut off at 0 and 1.",
    "truncated_uniform": (
        "The reliability at each age is the posterior mean from a uniform prior that ends at the estimate for the age "
        "before. So it can only fall."
    ),
    "isotonic": "The reliabilities are the most likely ones that never rise with age.",
}
_FROM_POSTERIOR = "come from the posterior"
_INTERVALS = {
    "parametric": "come from the profile likelihood",
    "proportion": "are exact (Clopper–Pearson)",
    "cumulative": "are Clopper–Pearson's for the pooled tests",
    "beta": _FROM_POSTERIOR,
    "normal": _FROM_POSTERIOR,
    "truncated_uniform": _FROM_POSTERIOR,
    "isotonic": "are Clopper–Pearson's for pools of 1, 3, 9, … neighbouring ages, with Bonferroni's correction",
}
_WIDENING = (
    "Those of the reliability and the storage life also take in a Weibull life with units dead from new, and a "
    "curve that levels off, where these fit better. The lower bound is level before the first test, and after the "
    f"last it allows for a wear-out as steep as a Weibull shape of {STEEPEST_SHAPE:g}."
)


@method_of.register
def _one_shot(fit: OneShotFit) -> Method:
    assumptions = [
        "The tested units are a random sample of one stock. A difference between lots or stores would pass for ageing.",
        "A unit that has failed in store stays failed.",
    ]
    sentences = ["The number that fail at each age is binomial."]
    if fit._parametric is None:
        sentences += [_ESTIMATES[fit.method], _prior(fit), "The curve is drawn straight between the tested ages."]
    else:
        family = _FAMILIES[fit._parametric.family]
        sentences += [f"One {family} life is fitted to all the ages by maximum likelihood.", _at_age_zero(fit)]
        assumptions.append(f"The life is {family}. An estimate beyond the last test rests on that shape alone.")
    sentences += [
        f"The two-sided {percent(fit.confidence_level)} intervals {_INTERVALS[fit.method]}.",
        _WIDENING if fit._parametric and fit._parametric.band.tested else "",
        f"The storage life is the age at which the reliability first falls below {percent(fit.requirement)}.",
    ]
    return Method(sentences, assumptions, [SON_AND_RYU])


def _at_age_zero(fit: OneShotFit) -> str:
    if setting(fit, "initial_reliability") == "estimate":
        return "The share that works at age zero is estimated too."
    return f"The share that works at age zero is {percent(fit.parameters.get('initial_reliability', 1))}."


def _prior(fit: OneShotFit) -> str:
    if fit._call is None:
        return ""
    priors = {name: number(value) for name, value in complete(setting(fit, "priors")).items()}
    if fit.method == "truncated_uniform":
        return f"The first prior ends at {priors['uniform_upper']}."
    if fit.method == "beta":
        prior = f"Its parameters are {priors['beta_successes']} for success and {priors['beta_failures']} for failure."
    elif fit.method == "normal":
        prior = f"Its mean is {priors['normal_mean']} and its standard deviation is {priors['normal_sd']}."
    else:
        return ""
    if setting(fit, "carried"):
        return f"{prior} Each age's posterior is the next age's prior."
    return f"{prior} Each age starts afresh from it."


@method_of.register
def _sampling_plans(study: SamplingStudy) -> Method:
    sentences = [
        "A plan destroys a sample of one size at each of several inspections, which are spread evenly over the ages.",
        "Its tests are simulated from the true reliability, and each method estimates the reliability from them.",
        "The error (MSE) is the mean square of the estimate less the truth, over the inspections and the replications.",
    ]
    if study._call is not None:
        sentences += [
            f"Each plan is replicated {setting(study, 'replications')} times.",
            f"An inspection costs {number(setting(study, 'inspection_cost'), 7)}, and each unit that is tested costs "
            f"{number(setting(study, 'unit_cost'), 7)}.",
        ]
    assumptions = [
        "The true reliability is the one given. With a faster or a slower decline, another method may be the best.",
        "The number that fail at each inspection is binomial, and the inspections are independent.",
        "The errors are themselves simulated. Two that are within about two standard errors may differ by chance.",
    ]
    return Method(sentences, assumptions, [SON_AND_RYU])
