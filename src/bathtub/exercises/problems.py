"""Each topic's data, and its problems' answers and hints. Students keep their sheets, so problems are only added."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..data import FleetCounts, Lifetimes, OneShotTests, RateEvidence
from ..distributions import PiecewiseWeibull
from ..distributions.systems import k_out_of_n, series, standby
from ..fitting.fleet import fit_fleet
from ..fitting.lifetimes import fit_gph, fit_piecewise_weibull
from ..fitting.one_shot import fit_one_shot
from ..fitting.phase_type import fit_phase_type
from ..fitting.rates import fit_empirical_bayes, fit_two_stage_bayes
from ..samples import simulated_fleet
from ..studies import compare_phase_counts, study_sampling_plans


def _bathtub_lives(generator: np.random.Generator) -> Lifetimes:
    change = generator.uniform(600, 1400)
    times = PiecewiseWeibull([0.6, 3.5], [4 * change, 0.6 * change], [change]).rvs(120, generator).round(1) + 0.1
    return Lifetimes(np.minimum(times, round(1.7 * change)), times < round(1.7 * change), unit="h")


def _mixed_lives(generator: np.random.Generator) -> Lifetimes:
    stages = np.where(generator.random(150) < 0.25, 1, 5)
    return Lifetimes(generator.gamma(stages, generator.uniform(100, 300)).round(1) + 0.1, unit="h")


def _fleet(generator: np.random.Generator) -> FleetCounts:
    few = simulated_fleet().subset([unit[1:] <= "07" for unit in simulated_fleet().unit])
    return FleetCounts(few.type, few.unit, few.age, generator.poisson(generator.uniform(0.6, 1.6) * few.failures))


def _plants(generator: np.random.Generator) -> RateEvidence:
    years = generator.uniform(8, 30, 8).round(1)
    rates = generator.uniform(0.2, 0.5) * generator.permutation(np.geomspace(0.25, 4, 8))
    names = ["ours", *(f"plant {letter}" for letter in "ABCDEFGH")]
    return RateEvidence(names, np.append(0, generator.poisson(rates * years)), np.append(2.0, years), unit="year")


def _tests(generator: np.random.Generator) -> OneShotTests:
    ages = np.arange(2, 22, 2)
    return OneShotTests(
        ages,
        60,
        generator.binomial(60, stats.weibull_min.cdf(ages, 2.5, scale=generator.uniform(20, 28))),
        unit="years",
    )


class Problem(NamedTuple):
    answer: Callable[[Any], float]
    hint: str


def _new_unit_bound(data: Any, kind: str) -> float:
    return float(fit_fleet(data).predict(pd.DataFrame({"type": [kind], "age": [5]}))["upper"].iloc[0])


def _price_of_certainty(data: Any) -> float:
    forecast = fit_fleet(data).spares(["E01", "E02", "E03", "E04"], 2)
    return forecast.stock(0.99) - forecast.stock(0.9)


def _error_of_pooling(data: Any) -> float:
    profile = fit_one_shot(data).curve(range(1, 21)).set_index("age")["estimate"]
    return float(study_sampling_plans(profile, 20, 10, "cumulative").to_dataframe("error")["mse"].iloc[0])


SHEETS: dict[str, tuple[Callable[[np.random.Generator], Any], list[Problem]]] = {
    "lifetimes": (
        _bathtub_lives,
        [
            Problem(lambda d: fit_piecewise_weibull(d, 1).distribution.shapes[0], "Fix the number of segments first."),
            Problem(
                lambda d: fit_piecewise_weibull(d, 2).distribution.change_points[0],
                "Wear-out starts where the second segment does.",
            ),
            Problem(
                lambda d: -np.expm1(-np.diff(fit_piecewise_weibull(d, 2).distribution.cumulative_hazard([50, 150]))[0]),
                "The unit is known to have reached 50 h, so divide by the chance of that.",
            ),
            Problem(
                lambda d: fit_gph(d, 0.005).largest_gap,
                "Read the sentence under the GPH's charts, at the rate that is asked for.",
            ),
            Problem(
                lambda d: (
                    fit_piecewise_weibull(d, 2).log_likelihood
                    - fit_piecewise_weibull(d, change_points=[300]).log_likelihood
                ),
                "Both fits have two segments. Compare one row of their summaries; the loss is a positive number.",
            ),
        ],
    ),
    "phase_type": (
        _mixed_lives,
        [
            Problem(lambda d: compare_phase_counts(d).recommended, "Lower is better, and BIC is not AIC."),
            Problem(
                lambda d: fit_phase_type(d, 1).distribution.ppf(0.1) / fit_phase_type(d, 5).distribution.ppf(0.1),
                "One phase is an exponential. Which B10 life goes on top?",
            ),
            Problem(
                lambda d: series(*[fit_phase_type(d, 5)] * 2).mean(),
                "The pair lasts as long as its weaker part, which is not half the mean.",
            ),
            Problem(
                lambda d: standby(*[fit_phase_type(d, 5)] * 2).ppf(0.1),
                "A spare in store does not age, so this is not a parallel system.",
            ),
            Problem(
                lambda d: k_out_of_n(2, *[fit_phase_type(d, 5)] * 3).sf(500),
                "All three seals must follow your fit, and the mission time is not the default.",
            ),
        ],
    ),
    "fleet": (
        _fleet,
        [
            Problem(lambda d: fit_fleet(d).curve("D")["mean"][5], "The curve of a type is not that of the fleet."),
            Problem(lambda d: _new_unit_bound(d, "D"), "The band is for the curve. A single count scatters about it."),
            Problem(
                lambda d: _new_unit_bound(d, "new"), "A type that is not in the data adds the spread between types."
            ),
            Problem(
                lambda d: fit_fleet(d).spares(["E01", "E02", "E03", "E04"], 2, 0.9).stock(),
                "Stock for the total, not for each unit alone; check the service level.",
            ),
            Problem(_price_of_certainty, "Change only the service level, and give the difference of the two stocks."),
        ],
    ),
    "rates": (
        _plants,
        [
            Problem(
                lambda d: fit_empirical_bayes(d).population.mean(), "The population's mean is not the pooled rate."
            ),
            Problem(
                lambda d: fit_empirical_bayes(d).posterior("ours").mean(),
                "No failure does not make a rate of zero: take the shrunken one.",
            ),
            Problem(
                lambda d: fit_two_stage_bayes(d).posterior("ours").ppf(0.95),
                "Use our plant's posterior, not the population.",
            ),
            Problem(
                lambda d: 1 - fit_two_stage_bayes(d, "lognormal").posterior("ours").cdf(0.5),
                "Change the population's family, and ask the posterior for a tail probability.",
            ),
            Problem(
                lambda d: fit_empirical_bayes(d.with_weight(d.source[d.observed.argmax()], 0)).population.mean(),
                "The highest rate need not belong to the plant with the most failures.",
            ),
        ],
    ),
    "one_shot": (
        _tests,
        [
            Problem(lambda d: fit_one_shot(d).storage_life(0.9)[0], "Use the estimate, not its bound."),
            Problem(
                lambda d: fit_one_shot(d).storage_life(0.95)[1],
                "A cautious life comes from the lower edge of the band.",
            ),
            Problem(
                lambda d: (
                    fit_one_shot(d, "cumulative").curve()["estimate"].iloc[-1]
                    - fit_one_shot(d).curve()["estimate"].iloc[-1]
                ),
                "Compare the two methods at the last age, as a difference of reliabilities.",
            ),
            Problem(
                lambda d: fit_one_shot(d, family="exponential").storage_life(0.9)[0],
                "A constant hazard is one of the families.",
            ),
            Problem(
                _error_of_pooling, "The summary lists only the best plans; another table has every method's error."
            ),
        ],
    ),
}
