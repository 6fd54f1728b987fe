"""How forecasts cover, and what planned ages cost."""

from functools import cache

import numpy as np
from scipy import integrate, optimize, stats

import bathtub

from .life_data import TRUTHS, suspended_at_random
from .study import Study, holds, summary_of

UNITS = 300


def weibull(shape):
    return stats.weibull_min(shape, scale=1000)


@cache
def oldest_age(truth, failures):
    """That of a fleet whose ages are even from zero, and which expects so many failures."""
    shares = (np.arange(200) + 0.5) / 200
    return optimize.brentq(lambda oldest: UNITS * truth.cdf(oldest * shares).mean() - failures, 1e-6, 1e6)


def forecast(case, failures, generator):
    """The horizon is half the oldest age, which doubles the time in service."""
    truth, family = case
    oldest = oldest_age(truth, failures)
    horizon = oldest / 2
    while True:
        ages = generator.uniform(0, oldest, UNITS)
        times = truth.rvs(size=UNITS, random_state=generator)
        failed = times <= ages
        if failed.sum() >= 2:
            break
    to_come = (~failed & (times <= ages + horizon)).sum()
    fit = bathtub.fit_lifetimes(bathtub.Lifetimes(np.minimum(times, ages), failed), family)
    averaged = bathtub.forecast_failures(fit, horizon, fit.data, periods=1)
    plug_in = bathtub.forecast_failures(fit.distribution, horizon, fit.data, periods=1)
    return {
        "Interval": averaged.interval[0] <= to_come <= averaged.interval[1],
        "Stock": to_come <= averaged.stock(),
        "Plug-in's interval": plug_in.interval[0] <= to_come <= plug_in.interval[1],
        "Warned of the horizon": bool(set(averaged.warnings) - set(fit.warnings)),
    }


def true_cost(truth, age, ratio):
    if np.isinf(age):
        return ratio / truth.mean()
    ages = np.linspace(0, min(age, truth.isf(1e-9)), 401)
    return (truth.sf(age) + ratio * truth.cdf(age)) / integrate.simpson(truth.sf(ages), x=ages)


@cache
def lowest_cost(truth, ratio):
    return bathtub.plan_replacement(truth, 1, ratio).cost_rate


def replacement(truth, ratio, generator):
    """How far the true costs of the ages planned from 10 failures lie above the lowest possible."""
    times = truth.rvs(size=10, random_state=generator)
    outcome = {}
    for label, family in (("Weibull", "weibull"), ("Default", None)):
        fit = bathtub.fit_lifetimes(times, family)
        plan = bathtub.plan_replacement(fit, 1, ratio)
        plug_in = bathtub.plan_replacement(fit.distribution, 1, ratio)
        outcome[f"{label}, averaged"] = true_cost(truth, plan.age, ratio) / lowest_cost(truth, ratio) - 1
        outcome[f"{label}, plug-in"] = true_cost(truth, plug_in.age, ratio) / lowest_cost(truth, ratio) - 1
    outcome["Cost's interval"] = holds(summary_of(plan).loc["cost_rate"], true_cost(truth, plan.age, ratio))
    outcome["Said to pay"] = plan.describe().startswith("Replace at")
    return outcome


def burn_in(case, _, generator):
    """The plan is made from 60 units, for a mission of 50 whose target a burn-in of 100 would just meet."""
    truth, family = case
    target = truth.sf(150) / truth.sf(100)
    fit = bathtub.fit_lifetimes(suspended_at_random(truth, 60, generator), family)
    plan = bathtub.plan_burn_in(fit, 50, target)
    summary = summary_of(plan)
    return {
        "Burn-in": holds(summary.loc["burn_in"], 100),
        "Reliability with none": holds(summary.loc["new_reliability"], truth.sf(50)),
        "Warned of the fit": any(warning in fit.warnings for warning in plan.warnings),
    }


FORECASTS = Study(
    title="Failures to come",
    trial=forecast,
    own_model={
        "Weibull 0.8, fitted as one": (weibull(0.8), "weibull"),
        "Weibull 2.5, fitted as one": (weibull(2.5), "weibull"),
        "Weibull 0.8": (weibull(0.8), None),
        "Weibull 2.5": (weibull(2.5), None),
        "Lognormal, σ = 1": (TRUTHS["Lognormal, σ = 1"], None),
        "Chance, then wear-out": (TRUTHS["Chance, then wear-out"], None),
    },
    departures={name: (TRUTHS[name], None) for name in ("Gompertz", "Birnbaum–Saunders 0.8")},
    stated={"Interval": 90, "Stock": 95, "Plug-in's interval": 90},
    sizes=(3, 10, 50),
    samples=300,
)
REPLACEMENT = Study(
    title="When to replace",
    trial=replacement,
    own_model={f"Weibull {shape}": weibull(shape) for shape in (1, 1.5, 2.5, 4)},
    departures={"Lognormal, σ = 0.5": stats.lognorm(0.5, scale=1000), "Gompertz": TRUTHS["Gompertz"]},
    stated={"Cost's interval": 90},
    sizes=(5, 20),
    samples=300,
    decimals={f"{fit}, {rule}": 1 for fit in ("Weibull", "Default") for rule in ("averaged", "plug-in")},
)
BURN_IN = Study(
    title="Burn-in",
    trial=burn_in,
    own_model={"Weibull 0.5, fitted as one": (weibull(0.5), "weibull"), "Bathtub": (TRUTHS["Bathtub"], None)},
    departures={
        "Burr, with a long tail": (stats.burr12(0.7, 0.5, scale=200), None),
        "Lognormal, σ = 2.5, fitted as a Weibull": (stats.lognorm(2.5, scale=1000), "weibull"),
    },
    stated={"Burn-in": 90, "Reliability with none": 90},
    samples=300,
)
STUDIES = [FORECASTS, REPLACEMENT, BURN_IN]
