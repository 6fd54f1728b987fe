"""How often the intervals of `fit_lifetimes`, its modes and its groups cover, and how often its warnings fire."""

import numpy as np
from scipy import stats

import bathtub
from bathtub import ParametricLife

from .study import Study, holds


def two_weibulls(family, first, second, **weight):
    names = ("shape_1", "scale_1", "shape_2", "scale_2")
    return ParametricLife(family, **dict(zip(names, first + second, strict=True)), **weight)


IN_THE_FAMILIES = {
    "Weibull 1.5": stats.weibull_min(1.5, scale=1000),
    "Lognormal, σ = 1": stats.lognorm(1, scale=1000),
    "Gamma 3": stats.gamma(3, scale=1000),
    "Weibull 1.5 after a threshold": stats.weibull_min(1.5, 300, 1000),
    "Chance, then wear-out": two_weibulls("competing_weibulls", (1, 4000), (3, 1000)),
    "Bathtub": two_weibulls("competing_weibulls", (0.5, 8000), (5, 1000)),
    "20% weak": two_weibulls("weibull_mixture", (1.5, 100), (3, 1500), weight=0.2),
}
IN_NO_FAMILY = {
    "Gompertz": stats.gompertz(0.05, scale=300),
    "Birnbaum–Saunders 0.8": stats.fatiguelife(0.8, scale=1000),
}
TRUTHS = IN_THE_FAMILIES | IN_NO_FAMILY
FEW = {
    "weibull": stats.expon(),
    "gamma": stats.expon(),
    "lognormal": stats.lognorm(1),
    "loglogistic": stats.fisk(2),
    "normal": stats.norm(10, 1),
}


def suspended_at_random(truth, size, generator):
    """Each unit is suspended between 0.6 and 3.9 median lives."""
    times = truth.rvs(size=size, random_state=generator)
    limits = truth.median() * generator.uniform(0.6, 3.9, size)
    return bathtub.Lifetimes(np.minimum(times, limits), times <= limits)


def stopped(truth, failures, stop, generator, size=200):
    """A test that stops at that failure, or at the age by which so many are expected, if it has two or more."""
    while True:
        times = np.sort(truth.rvs(size=size, random_state=generator))
        end = times[failures - 1] if stop == "count" else truth.ppf(failures / size)
        if (times <= end).sum() >= 2:
            return bathtub.Lifetimes(np.minimum(times, end), times <= end)


def covers(table, truth):
    return holds(table, truth.ppf(table["percent"] / 100)).tolist()


def averaged(truth, size, generator):
    data = suspended_at_random(truth, size, generator)
    fit = bathtub.fit_lifetimes(data)
    own = fit.b_lives([10, 1])
    plain = bathtub.fit_lifetimes(data, "weibull").b_lives([10, 1])
    outcome = dict(zip(("B10", "B1"), covers(own, truth), strict=True))
    outcome |= dict(zip(("B10, Weibull alone", "B1, Weibull alone"), covers(plain, truth), strict=True))
    own_width, plain_width = (table["upper"][0] - table["lower"][0] for table in (own, plain))
    outcome["Width"] = own_width / plain_width
    outcome["Warned"] = bool(fit.warnings)
    return outcome


def few_failures(case, failures, generator):
    """A family is fitted to its own lives, and to a constant hazard."""
    family, stop = case
    truth = FEW[family]
    fit = bathtub.fit_lifetimes(stopped(truth, failures, stop, generator), family)
    outcome = dict(zip(("B1", "B10", "Median"), covers(fit.b_lives([1, 10, 50]), truth), strict=True))
    level = bathtub.fit_lifetimes(stopped(stats.expon(), failures, stop, generator), family)
    outcome["False rise"] = "rises" in level.describe()
    return outcome


AVERAGE = Study(
    title="The default life data analysis",
    trial=averaged,
    own_model=IN_THE_FAMILIES,
    departures=IN_NO_FAMILY,
    stated={"B10": 90, "B1": 90, "B10, Weibull alone": 90, "B1, Weibull alone": 90},
    sizes=(30, 100, 300),
)
FEW_FAILURES = Study(
    title="One family and few failures",
    trial=few_failures,
    own_model={f"{family.title()}, by {stop}": (family, stop) for stop in ("count", "time") for family in FEW},
    departures={},
    stated={"B1": 90, "B10": 90, "Median": 90, "False rise": 5},
    sizes=(3, 5, 10),
    samples=800,
)
STUDIES = [AVERAGE, FEW_FAILURES]
