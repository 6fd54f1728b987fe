"""Simulated plants, for one record, and for empirical and two-stage Bayes.

A population's spread is σ or 1/√α. The records differ in length by up to a factor of six.
"""

from dataclasses import dataclass

import numpy as np

import bathtub
from bathtub.distributions.rates import Z95

from .study import Study, holds, summary_of

MEAN_RATE = 0.02
CHECKED_PLANTS = 3
NEW_PLANTS = 200


@dataclass(frozen=True)
class Plants:
    family: str  # the one that is fitted
    spread: float
    failures: float  # of an average plant
    kind: str = "exposure"
    truth: str = ""  # the population, if it is not of that family
    method: str = "marginal"
    failures_per_event: float = 1


OWN_MODELS = {
    "Gamma 0.3": Plants("gamma", 0.3, 10),
    "Gamma 0.7": Plants("gamma", 0.7, 5),
    "Gamma 1.4": Plants("gamma", 1.4, 10),
    "Lognormal 1, sparse": Plants("lognormal", 1, 1),
    "Beta 0.7, on demand": Plants("beta", 0.7, 3, "demands"),
    "Lognormal 1, on demand": Plants("lognormal", 1, 5, "demands"),
}
METHOD_2 = {"Gamma 0.7, Method 2": Plants("gamma", 0.7, 5, method="observed_rates")}
DEPARTURES = {
    "Lognormal 1, fitted as a gamma": Plants("gamma", 1, 5, truth="lognormal"),
    "A fifth are five times worse": Plants("gamma", 0.2, 5, truth="two kinds"),
    "Failures come in clusters": Plants("gamma", 0.7, 5, failures_per_event=2),
}


def true_rates(plants, count, generator):
    population = plants.truth or plants.family
    if population == "lognormal":
        rates = MEAN_RATE * generator.lognormal(-(plants.spread**2) / 2, plants.spread, count)
        return np.minimum(rates, 1) if plants.kind == "demands" else rates
    alpha = plants.spread**-2
    if population == "beta":
        return generator.beta(alpha, alpha * (1 / MEAN_RATE - 1), count)
    rates = generator.gamma(alpha, MEAN_RATE / alpha, count)
    if population == "two kinds":
        rates *= generator.choice([1, 5], count, p=[0.8, 0.2]) / 1.8
    return rates


def records(plants, rates, generator):
    sizes = np.ceil(plants.failures / MEAN_RATE * generator.uniform(0.3, 1.7, rates.size))
    if plants.kind == "demands":
        return bathtub.RateEvidence(None, generator.binomial(sizes.astype(int), rates), demands=sizes)
    events = generator.poisson(rates * sizes / plants.failures_per_event)
    followers = generator.poisson(events * (plants.failures_per_event - 1))
    return bathtub.RateEvidence(None, events + followers, sizes)


def fitted(plants, draw_rates, generator):
    """Return a fit and the true rates. Records that empirical Bayes refuses, as with no failure, are drawn again."""
    while True:
        rates = draw_rates()
        data = records(plants, rates, generator)
        try:
            return bathtub.fit_empirical_bayes(data, plants.family, plants.method, correction=0.5), rates
        except bathtub.FitError:
            continue


def share_within(ends, values):
    return np.mean((ends[0] <= values) & (values <= ends[1]))


def empirical(plants, count, generator):
    fit, rates = fitted(plants, lambda: true_rates(plants, count, generator), generator)
    new_rates = true_rates(plants, NEW_PLANTS, generator)
    checked = list(zip(fit.data.source, rates[:CHECKED_PLANTS], strict=False))
    return {
        "New plant": holds(summary_of(fit).loc["new_plant"], new_rates).mean(),
        "By `population`": share_within(fit.population.ppf([0.05, 0.95]), new_rates),
        "Each plant": np.mean([share_within(fit.shrunken(source)[1:], rate) for source, rate in checked]),
        "By `posterior`": np.mean([0.05 <= fit.posterior(source).cdf(rate) <= 0.95 for source, rate in checked]),
        "Own record": share_within(fit.own_bounds(), rates),
        "Warned": bool(fit.warnings),
    }


def one_rate(plants, count, generator):
    fit, _ = fitted(plants, lambda: np.full(count, MEAN_RATE), generator)
    return {
        "Pooled rate": holds(summary_of(fit).loc["pooled_rate"], MEAN_RATE),
        "False difference": fit.pooling_test()["p_value"] < 0.05,
        "Warned": bool(fit.warnings),
    }


def true_parameters(plants):
    if plants.truth:
        return {}
    if plants.family == "lognormal":
        return {"mu": np.log(MEAN_RATE) - plants.spread**2 / 2, "sigma": plants.spread}
    alpha = plants.spread**-2
    return {"alpha": alpha, "beta": alpha / MEAN_RATE - alpha * (plants.family == "beta")}


def two_stage(plants, count, generator):
    rates = true_rates(plants, count, generator)
    fit = bathtub.fit_two_stage_bayes(records(plants, rates, generator), plants.family)
    summary = summary_of(fit)
    levels = [fit.posterior(fit.data.source[row]).cdf(rates[row]) for row in range(CHECKED_PLANTS)]
    new_plant = summary["estimate"][["population_p05", "population_p95"]].to_numpy()
    outcome = {
        "New plant": share_within(new_plant, true_rates(plants, NEW_PLANTS, generator)),
        "Each plant": share_within((0.05, 0.95), np.array(levels)),
    }
    for column, (name, value) in zip(("α or μ", "β or σ"), true_parameters(plants).items(), strict=False):
        outcome[column] = holds(summary.loc[name], value)
    return outcome | {"Warned": bool(fit.warnings)}


@dataclass(frozen=True)
class Handbook:
    """A plant whose rate is drawn from a lognormal, and a handbook that may have that lognormal wrong."""

    kind: str = "exposure"
    true_error_factor: float = 3
    bias: float = 1  # the true median over the handbook's
    failures_per_event: float = 1


def one_stage(handbook, expected_failures, generator):
    prior = {"median": MEAN_RATE / 10, "error_factor": 3}
    median = prior["median"] * handbook.bias
    rate = min(median * generator.lognormal(0, np.log(handbook.true_error_factor) / Z95), 1)
    size = round(expected_failures / median)
    if handbook.kind == "demands":
        failures = generator.binomial(size, rate)
    else:
        events = generator.poisson(rate * size / handbook.failures_per_event)
        failures = events + generator.poisson(events * (handbook.failures_per_event - 1))
    fit = bathtub.fit_rate(failures, prior=prior, **{handbook.kind: size})
    jeffreys = bathtub.fit_rate(failures, **{handbook.kind: size}).posterior
    is_covered = share_within(fit.interval, rate)
    return {
        "With the prior": is_covered,
        "Exact bounds": share_within(fit.exact_bounds, rate),
        "Jeffreys": 0.05 <= jeffreys.cdf(rate) <= 0.95,
        "Warned": bool(fit.warnings),
        "Missed, unwarned": not is_covered and not fit.warnings,
    }


def rates_alone(plants, count, generator):
    """Each plant reports only its rate. One with no failure reports half of one, as handbooks often do."""
    data = records(plants, true_rates(plants, count, generator), generator)
    rates = bathtub.RateEvidence(None, rate=np.maximum(data.failures, 0.5) / data.size)
    new_plant = summary_of(bathtub.fit_empirical_bayes(rates, plants.family, "observed_rates")).loc["new_plant"]
    new_rates = true_rates(plants, NEW_PLANTS, generator)
    return {"New plant": holds(new_plant, new_rates).mean(), "True rate below it": np.mean(new_rates < new_plant.lower)}


@dataclass(frozen=True)
class Sites:
    """Plants with a climate and an age, on which the log of the rate may depend."""

    coastal_factor: float = 1
    age_factor: float = 1  # over the whole range of ages
    spread: float = 0.3  # σ, of what the attributes leave unexplained
    idle_attributes: int = 0


def similar_plants(sites, count, generator):
    """The last plant is the new one. An error is the mean distance, in the log, from the median to the truth."""
    is_coastal = generator.permutation(np.arange(count + 1) % 2 == 0)
    ages = generator.uniform(0, 1, count + 1)
    attributes = {"climate": np.where(is_coastal, "coastal", "inland"), "age": ages}
    attributes |= {f"idle {number}": generator.normal(size=count + 1) for number in range(sites.idle_attributes)}
    medians = MEAN_RATE * sites.coastal_factor ** (is_coastal - 0.5) * sites.age_factor ** (ages - 0.5)
    rates = medians[:-1] * generator.lognormal(0, sites.spread, count)
    new_rates = medians[-1] * generator.lognormal(0, sites.spread, NEW_PLANTS)
    counted = records(Plants("lognormal", sites.spread, 8), rates, generator)
    known = {name: values[:-1] for name, values in attributes.items()}
    data = bathtub.RateEvidence(None, counted.failures, counted.size, attributes=known)
    outcome = {}
    widths = {}
    for name, target in (("plain", None), ("weighted", {name: values[-1] for name, values in attributes.items()})):
        fit = bathtub.fit_two_stage_bayes(data, accuracy=1, similar_to=target)
        low, median, high = fit.population.ppf([0.05, 0.5, 0.95])
        outcome[f"Covered, {name}"] = share_within((low, high), new_rates)
        outcome[f"Error, {name}"] = np.abs(np.log(median / new_rates)).mean()
        widths[name] = np.log(high / low)
    empirical_fit = bathtub.fit_empirical_bayes(data, similar_to=target)
    outcome["Covered, empirical Bayes"] = holds(summary_of(empirical_fit).loc["new_plant"], new_rates).mean()
    return dict(sorted(outcome.items())) | {"Width": widths["weighted"] / widths["plain"], "Warned": bool(fit.warnings)}


EMPIRICAL_BAYES = Study(
    title="Empirical Bayes",
    trial=empirical,
    own_model=OWN_MODELS | METHOD_2,
    departures=DEPARTURES,
    stated=dict.fromkeys(("New plant", "By `population`", "Each plant", "By `posterior`", "Own record"), 90),
    sizes=(3, 8, 20),
    samples=150,
)
POOLING = Study(
    title="Plants that share one rate",
    trial=one_rate,
    own_model={
        "5 failures a plant": Plants("gamma", 0, 5),
        "Half a failure a plant": Plants("gamma", 0, 0.5),
        "3 failures a plant, on demand": Plants("beta", 0, 3, "demands"),
    },
    departures={
        "Clusters of 1.2 failures": Plants("gamma", 0, 5, failures_per_event=1.2),
        "Clusters of 2 failures": Plants("gamma", 0, 5, failures_per_event=2),
    },
    stated={"Pooled rate": 90, "False difference": 5},
    sizes=(3, 8, 20),
    samples=150,
)
TWO_STAGE_BAYES = Study(
    title="Two-stage Bayes",
    trial=two_stage,
    own_model=OWN_MODELS,
    departures=DEPARTURES,
    stated=dict.fromkeys(("New plant", "Each plant", "α or μ", "β or σ"), 90),
    sizes=(3, 8, 20),
    samples=100,
)
ONE_STAGE = Study(
    title="One record and a prior",
    trial=one_stage,
    own_model={"The handbook is right": Handbook(), "The same, on demand": Handbook("demands")},
    departures={
        "The true error factor is 10": Handbook(true_error_factor=10),
        "The handbook is five times too low": Handbook(bias=5),
        "Failures come in clusters": Handbook(failures_per_event=2),
    },
    stated=dict.fromkeys(("With the prior", "Exact bounds", "Jeffreys"), 90),
    sizes=(0.5, 5, 50),
    samples=400,
)
RATES_ALONE = Study(
    title="Rates without counts",
    trial=rates_alone,
    own_model={
        "Gamma 0.7, 100 failures a plant": Plants("gamma", 0.7, 100),
        "Lognormal 1, 100 failures a plant": Plants("lognormal", 1, 100),
    },
    departures={
        "Gamma 0.3, 5 failures a plant": Plants("gamma", 0.3, 5),
        "Gamma 0.7, 5 failures a plant": Plants("gamma", 0.7, 5),
        "Lognormal 1, 1 failure a plant": Plants("lognormal", 1, 1),
    },
    stated={"New plant": 90, "True rate below it": 5},
    sizes=(3, 8, 20),
    samples=100,
)
SIMILARITY = Study(
    title="Weights by similarity",
    trial=similar_plants,
    own_model={
        "Coastal plants are five times worse": Sites(coastal_factor=5),
        "The rate grows tenfold with age": Sites(age_factor=10),
        "Both": Sites(coastal_factor=5, age_factor=10),
    },
    departures={
        "Neither attribute matters": Sites(spread=0.6),
        "The climate matters, among five attributes": Sites(coastal_factor=5, idle_attributes=3),
    },
    stated=dict.fromkeys(("Covered, plain", "Covered, weighted", "Covered, empirical Bayes"), 90),
    sizes=(8, 20),
    samples=150,
)
STUDIES = [ONE_STAGE, EMPIRICAL_BAYES, RATES_ALONE, POOLING, TWO_STAGE_BAYES, SIMILARITY]
