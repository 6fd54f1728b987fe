"""The exercise sheets: each student's own data, and a check of their answers."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .arguments import choice, whole_number
from .context import muted
from .data import FleetCounts, Lifetimes, OneShotTests, RateEvidence
from .distributions import PiecewiseWeibull
from .distributions.systems import series, standby
from .errors import DataError
from .fitting.fleet import fit_fleet
from .fitting.lifetimes import fit_gph, fit_piecewise_weibull
from .fitting.one_shot import fit_one_shot
from .fitting.phase_type import fit_phase_type
from .fitting.rates import fit_empirical_bayes, fit_two_stage_bayes
from .samples import simulated_fleet
from .studies import compare_phase_counts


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


class _Problem(NamedTuple):
    answer: Callable[[Any], float]
    hint: str


def _new_unit_bound(data: Any, kind: str) -> float:
    return float(fit_fleet(data).predict(pd.DataFrame({"type": [kind], "age": [5]}))["upper"].iloc[0])


_SHEETS: dict[str, tuple[Callable[[np.random.Generator], Any], list[_Problem]]] = {
    "lifetimes": (
        _bathtub_lives,
        [
            _Problem(lambda d: fit_piecewise_weibull(d, 1).distribution.shapes[0], "Fix the number of segments first."),
            _Problem(
                lambda d: fit_piecewise_weibull(d, 2).distribution.change_points[0],
                "Wear-out starts where the second segment does.",
            ),
            _Problem(
                lambda d: -np.expm1(-np.diff(fit_piecewise_weibull(d, 2).distribution.cumulative_hazard([50, 150]))[0]),
                "The unit is known to have reached 50 h, so divide by the chance of that.",
            ),
            _Problem(
                lambda d: fit_gph(d, 0.005).largest_gap,
                "Read the sentence under the GPH's charts, at the rate that is asked for.",
            ),
        ],
    ),
    "phase_type": (
        _mixed_lives,
        [
            _Problem(lambda d: compare_phase_counts(d).recommended, "Lower is better, and BIC is not AIC."),
            _Problem(
                lambda d: fit_phase_type(d, 1).distribution.ppf(0.1) / fit_phase_type(d, 5).distribution.ppf(0.1),
                "One phase is an exponential. Which B10 life goes on top?",
            ),
            _Problem(
                lambda d: series(*[fit_phase_type(d, 5)] * 2).mean(),
                "The pair lasts as long as its weaker part, which is not half the mean.",
            ),
            _Problem(
                lambda d: standby(*[fit_phase_type(d, 5)] * 2).ppf(0.1),
                "A spare in store does not age, so this is not a parallel system.",
            ),
        ],
    ),
    "fleet": (
        _fleet,
        [
            _Problem(lambda d: fit_fleet(d).curve("D")["mean"][5], "The curve of a type is not that of the fleet."),
            _Problem(lambda d: _new_unit_bound(d, "D"), "The band is for the curve. A single count scatters about it."),
            _Problem(
                lambda d: _new_unit_bound(d, "new"), "A type that is not in the data adds the spread between types."
            ),
            _Problem(
                lambda d: fit_fleet(d).spares(["E01", "E02", "E03", "E04"], 2, 0.9).stock(),
                "Stock for the total, not for each unit alone; check the service level.",
            ),
        ],
    ),
    "rates": (
        _plants,
        [
            _Problem(
                lambda d: fit_empirical_bayes(d).population.mean(), "The population's mean is not the pooled rate."
            ),
            _Problem(
                lambda d: fit_empirical_bayes(d).posterior("ours").mean(),
                "No failure does not make a rate of zero: take the shrunken one.",
            ),
            _Problem(
                lambda d: fit_two_stage_bayes(d).posterior("ours").ppf(0.95),
                "Use our plant's posterior, not the population.",
            ),
            _Problem(
                lambda d: 1 - fit_two_stage_bayes(d, "lognormal").posterior("ours").cdf(0.5),
                "Change the population's family, and ask the posterior for a tail probability.",
            ),
        ],
    ),
    "one_shot": (
        _tests,
        [
            _Problem(lambda d: fit_one_shot(d).storage_life(0.9)[0], "Use the estimate, not its bound."),
            _Problem(
                lambda d: fit_one_shot(d).storage_life(0.95)[1],
                "A cautious life comes from the lower edge of the band.",
            ),
            _Problem(
                lambda d: (
                    fit_one_shot(d, "cumulative").curve()["estimate"].iloc[-1]
                    - fit_one_shot(d).curve()["estimate"].iloc[-1]
                ),
                "Compare the two methods at the last age, as a difference of reliabilities.",
            ),
            _Problem(
                lambda d: fit_one_shot(d, family="exponential").storage_life(0.9)[0],
                "A constant hazard is one of the families.",
            ),
        ],
    ),
}
_TOLERANCE = 0.03


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the answer is right. It shows as a line of text."""

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


class ExerciseSheet:
    """One student's data for a topic, and a check of their answers to within 3%.

    Parameters
    ----------
    topic : {"lifetimes", "phase_type", "fleet", "rates", "one_shot"}
    student_number : int or str
        It seeds ``data``, so each student has their own answers.

    Examples
    --------
    >>> sheet = bathtub.ExerciseSheet("lifetimes", 2024001)
    >>> sheet.check(1, 99)
    Not yet. Fix the number of segments first.
    """

    def __init__(self, topic: str, student_number: int | str) -> None:
        make, self._problems = _SHEETS[choice("topic", topic, _SHEETS)]
        self.data = make(np.random.default_rng([*f"{topic} {student_number}".encode()]))

    def check(self, problem: int, answer: float | None) -> Verdict:
        """Whether the answer to a problem, counted from 1, is right; if not, with a hint."""
        question = self._problems[whole_number("problem", problem, 1, len(self._problems)) - 1]
        if answer is None:
            return Verdict(False, "No answer yet.")
        if not isinstance(answer, Real):
            raise DataError(f"The answer must be one number, not {answer!r}.")
        with muted():
            right = bool(abs(float(answer) / question.answer(self.data) - 1) <= _TOLERANCE)
        return Verdict(right, "Right." if right else f"Not yet. {question.hint}")
