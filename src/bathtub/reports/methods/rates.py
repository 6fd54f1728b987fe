"""The methods of the fits to plants' failure rates, and of the studies built on them."""

import math
from collections.abc import Mapping

from ...data import RateEvidence
from ...fitting.rates import EmpiricalBayesFit, RateFit, TwoStageBayesFit
from ...fitting.rates.one_stage import CONFLICT_LEVEL
from ...fitting.rates.rate_prior import prior_in_words
from ...fitting.rates.similarity import Similarity
from ...fitting.result import FitResult
from ...studies import Study
from ...text import listing, number, percent
from .method import KIM_AND_LEE, RHIE_AND_OTHERS, Method, method_of, setting

_ASSUMPTIONS = (
    "Each plant's rate is constant, and does not change with age.",
    "Before seeing the records, there was no reason to expect a higher rate at one plant than at another.",
)
_TWO_STAGES = (
    "Stage one forms the posterior of the population's parameters, and averages the population over it. That is the "
    "rate of a new plant. Stage two updates it with one plant's own record, which is counted only once. Both are by "
    "numerical integration."
)
_HANDBOOKS = "No handbook was compiled from the same plants, or their evidence would count twice."


def _population(data: RateEvidence, family: str) -> str:
    if data.per_demand:
        return f"Each plant's failures are binomial, with a probability on demand drawn from one {family} population."
    return f"Each plant's failures are Poisson, at a rate drawn from one {family} population."


def _weights(data: RateEvidence) -> str:
    if (data.weight == 1).all():
        return ""
    return "Each source's likelihood is raised to the power of its weight, so a weight of 0 leaves it out."


def _similarity(similarity: Similarity | None) -> str:
    if similarity is None:
        return ""
    attributes = listing(map(repr, similarity.target))
    return (
        f"Each source's similarity is exp(−{number(similarity.strength)} d), where d is its mean difference from "
        f"{similarity.subject} in {attributes}. Two categories differ by 1. Two numbers differ by the square of their "
        "gap over two standard deviations, and by at most 1. The similarities are scaled to add up to their effective "
        "sample size, and capped at 1. Each likelihood is raised to that power, times any weight of its own. These "
        f"weights serve the population and {similarity.subject}, and no other source's rate."
    )


def _assumptions(similarity: Similarity | None) -> list[str]:
    if similarity is None:
        return list(_ASSUMPTIONS)
    return [
        _ASSUMPTIONS[0],
        "Plants with like attributes have like rates. The attributes were not chosen by the failures.",
    ]


@method_of.register
def _one_stage(fit: RateFit) -> Method:
    per_demand = fit.data.per_demand
    level = percent(fit.confidence_level)
    sentences = [
        "The failures are binomial." if per_demand else "The failures are Poisson.",
        f"The exact {level} bounds from the record alone are {'Clopper and Pearson' if per_demand else 'Garwood'}'s.",
    ]
    assumptions = ["The rate is constant and the same for all the units, and failures come one at a time."]
    if fit._prior is None:
        sentences.append("The posterior is that of Jeffreys' prior, which adds half a failure to the record.")
        return Method(sentences, assumptions)
    sentences += [
        f"The prior is {prior_in_words(setting(fit, 'prior'))}. Bayes' theorem updates it by the record, in closed "
        f"form or by numerical integration, and the interval holds {level} of the posterior probability.",
        f"The record is said to contradict the prior if so few failures, or so many, had a chance below "
        f"{percent(CONFLICT_LEVEL / 2)} under it.",
    ]
    assumptions.append(
        "The prior is for this equipment, in the unit of the record, and does not already hold that record."
    )
    return Method(sentences, assumptions, [RHIE_AND_OTHERS])


@method_of.register
def _empirical_bayes(fit: EmpiricalBayesFit) -> Method:
    if fit.method == "marginal":
        fitting = "The population is fitted by maximising the marginal likelihood (Kim & Lee's Method 1)."
    else:
        fitting = (
            "The population is fitted to the observed rates (Kim & Lee's Method 2), which counts their chance "
            "variation as spread."
        )
    sentences = [_population(fit.data, fit.family), fitting, _correction(fit), _weights(fit.data)]
    sentences.append(_similarity(fit._similarity))
    has_rates_alone = bool((fit.data._is_rate_alone & (fit.data.weight > 0)).any())
    if fit.pooled and fit._similarity is not None:
        sentences.append(
            f"With those weights no spread was found, so {fit._similarity.subject} is given the pooled rate."
        )
    elif fit.pooled:
        sentences.append("No spread was found, so each plant is given the pooled rate.")
    elif has_rates_alone:
        sentences.append(
            "A rate without counts is taken as its plant's true rate, and has no interval. The rate of any plant with "
            "counts is shrunk towards the population."
        )
    else:
        sentences.append("Each plant's own rate is then shrunk towards the population.")
    sentences.append(
        f"The population is itself estimated. So the {percent(fit.confidence_level)} intervals of these plants and of "
        "a new one average over all populations by their posterior probability, with a vague prior on the spread."
    )
    if not has_rates_alone:
        sentences.append("Pearson's χ² tests whether all the plants could share one rate.")
    enough = "There are enough plants and failures to estimate the population. With few, two-stage Bayes is safer."
    return Method(sentences, [*_assumptions(fit._similarity), enough], [KIM_AND_LEE])


def _correction(fit: EmpiricalBayesFit) -> str:
    correction = setting(fit, "correction")
    if fit.method == "marginal" or correction is None or fit.data.failures.all():
        return ""
    return f"For that, a count of zero is taken as {number(correction)}."


@method_of.register
def _two_stage_bayes(fit: TwoStageBayesFit) -> Method:
    sentences = [_population(fit.data, fit.family), _TWO_STAGES, _hyperprior(fit), _weights(fit.data)]
    sentences += [_similarity(fit._similarity), _rate_bounds(fit)]
    assumptions = _assumptions(fit._similarity)
    if fit.data.is_handbook.any():
        sentences.append("A handbook value counts as a lognormal reading of one more plant's rate.")
        assumptions.append(_HANDBOOKS)
    if (fit.data.mean > 0).any():
        sentences.append("Where a handbook gives a mean, the reading is the median of the lognormal with that mean.")
    if fit._one_stage_prior is not None:
        sentences.append(
            f"For comparison, each plant's record alone also updates {prior_in_words(fit._one_stage_prior)}. That "
            "one-stage update uses no other source, and has no bearing on the two-stage answer."
        )
    sentences.append(f"The intervals hold {percent(fit.confidence_level)} of the posterior probability.")
    assumptions.append("With few sources or few failures, the prior of the parameters decides much of the answer.")
    return Method(sentences, assumptions, [RHIE_AND_OTHERS])


def _rate_bounds(fit: TwoStageBayesFit) -> str:
    low, high = fit._stage.prior.rate_bounds
    limits = [f"below {number(low)}"] * (low > 0) + [f"above {number(high)}"] * (high < math.inf)
    return f"The distributions of the rate are cut off {listing(limits)}." if limits else ""


def _hyperprior(result: FitResult) -> str:
    if result._call is None:
        return ""
    hyperprior = setting(result, "hyperprior")
    if isinstance(hyperprior, str):
        return (
            "The prior of the parameters is uniform within bounds, as in Rhie et al. (2003). Those bounds can decide "
            "the answer."
        )
    if isinstance(hyperprior, Mapping) and hyperprior:
        text = f"The prior of {listing(hyperprior)} was given."
        if isinstance(points := hyperprior.get("error_factor"), Mapping):
            text = (
                f"The prior of the population's error factor has {number(points['p05'])} and {number(points['p95'])} "
                "as its 5% and 95% points, and its excess over 1 is lognormal."
            )
            text += " The prior of μ was given." if "mu" in hyperprior else ""
    else:
        text = "The prior of the parameters is weakly informative, and is centred on the pooled rate."
    if setting(result, "bounds"):
        text += f" Bounds were set on {listing(setting(result, 'bounds'))}."
    return text


@method_of.register
def _study(study: Study) -> Method:
    function = None if study._call is None else study._call.function
    if function == "study_empirical_bayes":
        return _simulation(study)
    return method_of.dispatch(FitResult)(study)


def _simulation(study: Study) -> Method:
    sentences = [
        f"For each of Kim & Lee's four populations and each exposure, the failures of {setting(study, 'sources')} "
        f"plants are simulated {setting(study, 'replications')} times.",
        "Each sample is fitted by the marginal likelihood (Method 1) and from the observed rates (Method 2), which "
        "counts a zero as half a failure.",
        "The bias and the RMSE are those of the estimates of the population's mean and standard deviation. Where a "
        "method finds no spread, its standard deviation is zero.",
    ]
    assumptions = [
        "The failures are Poisson, and all the plants have the same exposure.",
        "Each method is given the true family of the population.",
    ]
    return Method(sentences, assumptions, [KIM_AND_LEE])
