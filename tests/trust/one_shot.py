"""Simulated tests of one-shot devices, at the ages 2, 4, … 10. A size is the number tested at each age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

import bathtub

from .study import Study, holds, summary_of

AGES = np.arange(2.0, 11, 2)
OTHER_METHODS = {
    "Proportion": "proportion",
    "Isotonic": "isotonic",
    "Cumulative": "cumulative",
    "Beta": "beta",
    "Normal": "normal",
    "Truncated uniform": "truncated_uniform",
}


@dataclass(frozen=True)
class Stock:
    reliability: Callable
    requirement: float = 0.9
    family: str = "weibull"  # the one that is fitted
    shape: float = np.nan  # the true one, if the life is of that family
    initial_reliability: float | str = 1.0

    @property
    def storage_life(self):
        if self.reliability(0.0) < self.requirement:
            return 0.0
        if self.reliability(1e4) > self.requirement:
            return np.inf
        return optimize.brentq(lambda age: self.reliability(age) - self.requirement, 0, 1e4)


def weibull(shape, scale, working=1.0):
    return lambda ages: working * np.exp(-((ages / scale) ** shape))


def simulate(stock, tested, generator):
    return bathtub.OneShotTests(AGES, tested, generator.binomial(tested, 1 - stock.reliability(AGES)))


def parametric(stock, tested, generator):
    data = simulate(stock, tested, generator)
    settings = {"requirement": stock.requirement, "initial_reliability": stock.initial_reliability}
    try:
        fit = bathtub.fit_one_shot(data, family=stock.family, **settings)
    except bathtub.FitError:
        return {"Refused": True}
    summary = summary_of(fit)
    life = stock.storage_life
    is_too_late = summary.loc["storage_life", "lower"] > life
    by_family = fit._parametric.band.own.lives(stock.requirement).min()
    return {
        "Reliability": holds(fit.curve(), stock.reliability(AGES)).mean(),
        "Storage life": holds(summary.loc["storage_life"], life),
        "Shape": np.nan if np.isnan(stock.shape) else holds(summary.loc["shape"], stock.shape),
        "Too late, family alone": by_family > life,
        "Too late, unwarned": is_too_late and not fit.warnings,
        "Warned": bool(fit.warnings),
        "Refused": False,
    }


def without_a_curve(stock, measure, generator):
    """Here the size is what is measured, so that a cell lists all three. Fifty units are tested at each age."""
    data = simulate(stock, 50, generator)
    outcome = {}
    for label, method in OTHER_METHODS.items():
        fit = bathtub.fit_one_shot(data, method, requirement=stock.requirement)
        figures = {
            "covered": holds(fit.curve(), stock.reliability(AGES)).mean(),
            "warned": bool(fit.warnings),
            "too late": fit.storage_life()[1] > stock.storage_life and not fit.warnings,
        }
        outcome[label] = figures[measure]
    return outcome


def level(share, requirement):
    return Stock(lambda ages: share + 0 * ages, requirement)


OWN_MODELS = {
    "Weibull (2, 20)": Stock(weibull(2, 20), shape=2),
    "Weibull (1, 200), life beyond the tests": Stock(weibull(1, 200), shape=1),
    "Weibull (4, 25), life beyond the tests": Stock(weibull(4, 25), shape=4),
    "Lognormal": Stock(stats.lognorm(0.8, scale=16).sf, family="lognormal"),
    "5% dead, then (4, 14), estimated": Stock(weibull(4, 14, 0.95), shape=4, initial_reliability="estimate"),
}
DEPARTURES = {
    "2% dead, then (4, 25)": Stock(weibull(4, 25, 0.98)),
    "5% dead, then (4, 20)": Stock(weibull(4, 20, 0.95)),
    "5% dead, and 96% required": Stock(weibull(3, 14, 0.95), 0.96),
    "Chance, then wear-out (8, 16)": Stock(lambda ages: weibull(1, 200)(ages) * weibull(8, 16)(ages)),
    "15% weak": Stock(lambda ages: weibull(3, 40, 0.85)(ages) + weibull(2, 4, 0.15)(ages)),
    "(0.7, 100), fitted as an exponential": Stock(weibull(0.7, 100), family="exponential"),
}
PARAMETRIC = Study(
    title="One-shot devices, by a fitted curve",
    trial=parametric,
    own_model=OWN_MODELS,
    departures=DEPARTURES,
    stated={"Reliability": 90, "Storage life": 90, "Shape": 90, "Too late, family alone": 5, "Too late, unwarned": 5},
    sizes=(100, 500),
    samples=200,
)
WITHOUT_A_CURVE = Study(
    title="One-shot devices, by the other methods: covered, warned, too late and unwarned",
    trial=without_a_curve,
    own_model={"Level at 0.78": level(0.78, 0.7)},
    departures={
        "Level at 0.97": level(0.97, 0.9),
        "Weibull (2, 20)": OWN_MODELS["Weibull (2, 20)"],
        "5% dead, then (4, 20)": DEPARTURES["5% dead, then (4, 20)"],
        "From 0.8, falling 0.025 a year": Stock(lambda ages: 0.8 - 0.025 * ages, 0.65),
    },
    stated={},
    sizes=("covered", "warned", "too late"),
    samples=200,
)
STUDIES = [PARAMETRIC, WITHOUT_A_CURVE]
