"""How often the intervals of systems of fitted parts cover."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import integrate, stats

import bathtub

from .life_data import IN_NO_FAMILY
from .study import Study, holds, summary_of

WEIBULLS = [stats.weibull_min(shape, scale=1000) for shape in (1.5, 0.9, 3)]
BRITTLE = stats.weibull_min(9, scale=500)
LOOSE = 0.05  # the tolerance of the GPH, which plays no part in the figures


@dataclass(frozen=True)
class System:
    """Each of the ``lives`` is fitted to a sample of its own, and is used in so many ``copies``."""

    structure: str
    lives: list
    copies: int = 1
    family: str | None = "weibull"

    def of(self, parts, **settings):
        return bathtub.analyse_system(parts * self.copies, self.structure, tolerance=LOOSE, **settings)

    @cached_property
    def truth(self):
        return self.of(self.lives).distribution


def tested(life, failures, generator):
    """Twice as many units are tested, until half have failed."""
    times = np.sort(life.rvs(size=2 * failures, random_state=generator))
    end = times[failures - 1]
    return bathtub.Lifetimes(np.minimum(times, end), times <= end)


def trial(system, failures, generator):
    """The mission is the true B1 life."""
    fits = [bathtub.fit_lifetimes(tested(life, failures, generator), system.family) for life in system.lives]
    truth = system.truth
    mission, b10 = truth.ppf([0.01, 0.1])
    summary = summary_of(system.of(fits, mission_time=mission))
    return {
        "Mission": holds(summary.loc["reliability"], 0.99),
        "B10": holds(summary.loc["b10_life"], b10),
        "Mean": holds(summary.loc["mean_life"], truth.mean()),
        "Lower bound of the mission": summary.at["reliability", "lower"] <= 0.99,
    }


SYSTEMS = Study(
    title="Systems",
    trial=trial,
    own_model={
        "Three Weibulls in series": System("series", WEIBULLS),
        "Nine in series": System("series", 3 * WEIBULLS),
        "Three in parallel": System("parallel", WEIBULLS),
        "2 out of 3 of one make": System("k_out_of_n", WEIBULLS[:1], copies=3),
        "Two in standby": System("standby", WEIBULLS[:2]),
        "Three in series, default fits": System("series", WEIBULLS, family=None),
    },
    departures={
        "Gompertz and Birnbaum–Saunders in series, default fits": System("series", [*IN_NO_FAMILY.values()], 1, None),
        "Two lognormals in parallel, fitted as Weibulls": System("parallel", [stats.lognorm(1), stats.lognorm(0.5)]),
    },
    stated={"Mission": 90, "B10": 90, "Mean": 90, "Lower bound of the mission": 95},
    sizes=(4, 10),
    samples=300,
)


@dataclass(frozen=True)
class Loading:
    """The strength and the stress are each fitted to a complete sample."""

    strength: object
    stress: object
    family: str | None

    @cached_property
    def failure_chance(self):
        return integrate.quad(lambda share: self.strength.cdf(self.stress.isf(np.exp(-share))) * np.exp(-share), 0, 40)[
            0
        ]


def loading_trial(loading, size, generator):
    samples = [life.rvs(size=size, random_state=generator) for life in (loading.strength, loading.stress)]
    fits = [bathtub.fit_lifetimes(sample, loading.family) for sample in samples]
    result = bathtub.analyse_system(fits, "difference", tolerance=LOOSE)
    row = summary_of(result).loc["failure_chance"]
    is_too_low = row["upper"] < loading.failure_chance
    return {
        "Chance": holds(row, loading.failure_chance),
        "Upper bound": not is_too_low,
        "Warned": bool(result.warnings),
        "Too low, unwarned": is_too_low and not result.warnings,
    }


STRESS_STRENGTH = Study(
    title="Stress against strength",
    trial=loading_trial,
    own_model={
        "Normals, chance 0.1": Loading(stats.norm(500, 50), stats.norm(418, 40), "normal"),
        "Normals, chance 0.001": Loading(stats.norm(500, 50), stats.norm(302, 40), "normal"),
        "Weibull and lognormal, default fits": Loading(BRITTLE, stats.lognorm(0.2, scale=280), None),
    },
    departures={
        "Weibull and Gumbel, fitted as normals": Loading(BRITTLE, stats.gumbel_r(220, 25), "normal"),
        "Weibull and Gumbel, default fits": Loading(BRITTLE, stats.gumbel_r(220, 25), None),
    },
    stated={"Chance": 90, "Upper bound": 95},
    sizes=(10, 40),
    samples=200,
)
STUDIES = [SYSTEMS, STRESS_STRENGTH]
