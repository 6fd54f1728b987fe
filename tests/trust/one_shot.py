"""Simulated tests of one-shot devices, at the ages 2, 4, … 10. A size is the number tested at each age.

The study of searched plans has ages of its own, and its size is the budget.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, stats

import bathtub
from bathtub.fitting.one_shot.batch import Procedure
from bathtub.fitting.one_shot.estimators import METHODS, complete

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


YEARS = np.arange(1.0, 21)
CLEAR = 3  # standard errors of the check's own simulation


@dataclass(frozen=True)
class Programme:
    """What the search assumes, what is true if that is something else, and the requirement if the life is wanted."""

    assumed: Callable
    true: Callable | None = None
    requirement: float | None = None
    tolerance: float = 1.5

    def losses(self, curve, ages, sizes, method, generator, replications):
        """By plain binomial draws, which share nothing with the search's random numbers."""
        failed = generator.binomial(sizes, 1 - curve(np.array(ages)), (replications, len(ages)))
        procedure = Procedure.of(method, "weibull", 1.0, complete(None), True)
        batch = procedure.fit(np.array(ages), np.array(sizes, dtype=float), failed.astype(float))
        if self.requirement is None:
            return ((batch.reliability(YEARS) - curve(YEARS)) ** 2).mean(axis=1)
        life = np.interp(self.requirement, curve(YEARS)[::-1], YEARS[::-1])
        return 1.0 - (abs(batch.storage_lives(self.requirement) - life) <= self.tolerance + 1e-9)

    def best_even(self, budget, inspection_cost, methods, generator):
        """Every even plan is tried, and the leaders again at length."""
        designs = []
        for count in range(1, YEARS.size + 1):
            size = (budget - count * inspection_cost) // count
            ages = np.ceil(np.arange(1, count + 1) * YEARS.size / count)
            possible = [method for method in methods if size > 0 and (count > 1 or method != "parametric")]
            designs += [(ages, [size] * count, method) for method in possible]
        leaders = sorted(designs, key=lambda design: self.losses(self.assumed, *design, generator, 1000).mean())[:5]
        return min(leaders, key=lambda design: self.losses(self.assumed, *design, generator, 8000).mean())


def searched(programme, budget, generator):
    """Each sample has its own methods, cost of an inspection and seed."""
    methods = generator.choice(list(METHODS), generator.integers(1, 4), replace=False).tolist()
    inspection_cost = int(generator.choice([2, 10, 30]))
    plan = bathtub.search_sampling_plan(
        pd.Series(programme.assumed(YEARS), YEARS),
        budget,
        methods,
        seed=int(generator.integers(2**31)),
        inspection_cost=inspection_cost,
        requirement=programme.requirement,
        life_tolerance=programme.tolerance,
    )
    even_design = programme.best_even(budget, inspection_cost, methods, generator)
    truth = programme.true or programme.assumed
    own = programme.losses(truth, plan.ages, plan.sample_sizes, plan.method, generator, 10_000)
    even = programme.losses(truth, *even_design, generator, 10_000)
    gain = even.mean() - own.mean()
    noise = CLEAR * np.hypot(stats.sem(own), stats.sem(even))

    stated = plan.to_dataframe("comparison").iloc[0]
    if programme.requirement is None:
        mistake, stated_error = stated.horizon_mse - own.mean(), stated.standard_error
    else:
        mistake, stated_error = 1 - stated.chance - own.mean(), stated.chance_error
    return {
        "Uneven": not plan.is_even,
        "Better": gain > noise,
        "Worse": gain < -noise,
        "Mean gain": gain if programme.requirement else gain / even.mean(),
        "Figure holds": np.nan if programme.true else abs(mistake) <= 2 * np.hypot(stated_error, stats.sem(own)),
        "Warned": bool(plan.warnings),
    }


def straight(decline):
    return lambda ages: 0.8 - decline * (ages - 1)


def sudden_fall(ages):
    return 0.8 - 0.475 / (1 + np.exp(12 - ages))


def weak_share(ages):
    return 0.8 - 0.2 * (1 - np.exp(-(ages - 1) / 2)) - 0.275 * ((ages - 1) / 19) ** 3


SEARCHED = Study(
    title="One-shot devices, searched plans against the best even plan",
    trial=searched,
    own_model={
        "Slow decline": Programme(straight(0.005)),
        "Fast decline": Programme(straight(0.025)),
        "Weibull (3, 22)": Programme(weibull(3, 22)),
        "Fast decline, life at 60%": Programme(straight(0.025), requirement=0.6),
        "Weibull (3, 22), life at 90%": Programme(weibull(3, 22), requirement=0.9),
    },
    departures={
        "Fast assumed, a sudden fall true": Programme(straight(0.025), sudden_fall),
        "Fast assumed, a weak share and then wear-out true": Programme(straight(0.025), weak_share),
        "(3, 22) assumed, (1.5, 35) true, life at 90%": Programme(weibull(3, 22), weibull(1.5, 35), 0.9),
    },
    stated={"Figure holds": 95},
    sizes=(100, 400, 2000),
    samples=10,
)
STUDIES = [PARAMETRIC, WITHOUT_A_CURVE, SEARCHED]
