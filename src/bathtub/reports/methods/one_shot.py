"""The methods for destructive tests of stored devices."""

from ...fitting.one_shot import OneShotFit
from ...fitting.one_shot.band import STEEPEST_SHAPE
from ...fitting.one_shot.batch import Procedure
from ...fitting.one_shot.estimators import complete
from ...studies.sampling_plans import SamplingPlan, SamplingStudy
from ...studies.sampling_plans.conditions import Conditions
from ...studies.sampling_plans.search import ALLOWED_CHANCE, ALLOWED_ERROR, CLEAR_GAIN
from ...studies.sampling_plans.wording import life_text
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
_SEARCH = (
    "A local search moves, adds and drops inspections and shifts units among them, keeping one at the last age. Its "
    f"plan is taken only if it beats the even plan by {CLEAR_GAIN:g} standard errors on fresh random numbers. The "
    "reported figures come from a third set."
)
_ROBUSTNESS = (
    f"On no other curve that is tried may its MSE be over {percent(ALLOWED_ERROR)} more than the even plan's; or, with "
    f"a target for the storage life, its chance over {100 * ALLOWED_CHANCE:g} points less."
)
_SIMULATION_ASSUMPTIONS = (
    "The true reliability is the one given. With a faster or a slower decline, another method may be the best.",
    "The number that fail at each inspection is binomial, and the inspections are independent.",
    "The errors are themselves simulated. Two that are within about two standard errors may differ by chance.",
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
        *_simulation(study._conditions),
    ]
    return Method(sentences, _SIMULATION_ASSUMPTIONS, [SON_AND_RYU])


@method_of.register
def _sampling_plan(plan: SamplingPlan) -> Method:
    criterion = "that error" if plan._conditions.life is None else "that chance"
    sentences = [
        "A plan destroys a sample of its own size at each of its ages.",
        "Its tests are simulated from the true reliability, and each method estimates the reliability from them.",
        "The error (MSE) is the mean square of the estimate less the truth, over the replications and all the ages of "
        "the horizon. A method with no curve is taken as straight between its tests, and level outside them.",
        *_simulation(plan._conditions),
        f"Plans and methods are compared by {criterion}, on common random numbers.",
        "An even plan has equal samples at even steps, and the best is chosen from the largest that the money buys.",
        "" if plan.budget is None else _SEARCH,
        _ROBUSTNESS if setting(plan, "robust") else "",
        "Both plans are then tried, unchanged, on other declines and shapes of the true reliability.",
    ]
    return Method(sentences, _SIMULATION_ASSUMPTIONS, [SON_AND_RYU])


def _simulation(conditions: Conditions) -> list[str]:
    sentences = [_analysis(procedure) for procedure in conditions.procedures]
    sentences += [
        f"Each plan is replicated {conditions.replications} times.",
        f"An inspection costs {number(conditions.costs.inspection, 7)}, and each unit that is tested costs "
        f"{number(conditions.costs.unit, 7)}.",
    ]
    if conditions.life is not None:
        sentences.append(
            f"A plan's chance is the share of the replications that find {life_text(conditions)}. One that gives no "
            "storage life is a miss."
        )
    return sentences


def _analysis(procedure: Procedure) -> str:
    """Return the settings of one of a simulation's methods, if it has any."""
    if procedure.method == "parametric":
        initial = "estimated" if isinstance(procedure.initial, str) else percent(procedure.initial, 12)
        return (
            f"The parametric method fits one {_FAMILIES[procedure.family]} life, and the share that works at age zero "
            f"is {initial}."
        )
    priors = {name: number(value) for name, value in procedure.priors}
    use = "is carried from age to age" if procedure.carried else "is used afresh at each age"
    if procedure.method == "beta":
        return f"The beta prior has the parameters {priors['beta_successes']} and {priors['beta_failures']}, and {use}."
    if procedure.method == "normal":
        return (
            f"The normal prior has a mean of {priors['normal_mean']} and a standard deviation of "
            f"{priors['normal_sd']}, and {use}."
        )
    return f"The first uniform prior ends at {priors['uniform_upper']}." if priors else ""
