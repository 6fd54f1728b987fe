"""How forecasts cover, and what planned ages cost: python tests/decision_study.py [SAMPLES]"""

import sys
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from scipy import integrate, optimize, stats

import bathtub
from bathtub.context import muted
from family_study import TRUTHS, table_of

LIVES = {
    "Weibull 0.8": stats.weibull_min(0.8, scale=1000),
    "Weibull 2.5": stats.weibull_min(2.5, scale=1000),
    "Lognormal, σ = 1": TRUTHS["Lognormal, σ = 1"],
    "Chance, then wear-out": TRUTHS["Chance, then wear-out"],
    "Gompertz": TRUTHS["Gompertz"],
}
UNITS = 300


def oldest_age(truth, failures):
    """That of a fleet whose ages are even from zero, and which expects so many failures."""
    shares = (np.arange(200) + 0.5) / 200
    return optimize.brentq(lambda oldest: UNITS * truth.cdf(oldest * shares).mean() - failures, 1e-6, 1e6)


def forecasts(truth, failures, family, samples, seed=0):
    """Percentages over the samples. The horizon is half the oldest age, which doubles the time in service."""
    generator = np.random.default_rng([seed, failures])
    oldest = oldest_age(truth, failures)
    rows = []
    while len(rows) < samples:
        ages = generator.uniform(0, oldest, UNITS)
        times = truth.rvs(size=UNITS, random_state=generator)
        failed = times <= ages
        if failed.sum() < 2:
            continue
        to_come = (~failed & (times <= ages + oldest / 2)).sum()
        with muted():
            fit = bathtub.fit_lifetimes(bathtub.Lifetimes(np.minimum(times, ages), failed), family)
            both = [
                bathtub.forecast_failures(life, oldest / 2, fit.data, periods=1) for life in (fit, fit.distribution)
            ]
        rows.append([[each.interval[0] <= to_come <= each.interval[1], to_come <= each.stock()] for each in both])
    names = ("covered", "stock suffices", "plug-in covered", "plug-in suffices")
    return dict(zip(names, 100 * np.mean(rows, axis=0).ravel(), strict=True))


def true_cost(truth, age, ratio):
    if np.isinf(age):
        return ratio / truth.mean()
    ages = np.linspace(0, min(age, truth.isf(1e-9)), 401)
    return (truth.sf(age) + ratio * truth.cdf(age)) / integrate.simpson(truth.sf(ages), x=ages)


def replacements(truth, ratio, family, samples, seed=0):
    """The mean excess over the lowest possible cost, in percent, of the ages planned from 10 failures."""
    generator = np.random.default_rng([seed, ratio])
    lowest = bathtub.plan_replacement(truth, 1, ratio).cost_rate
    rows = []
    for _ in range(samples):
        with muted():
            fit = bathtub.fit_lifetimes(truth.rvs(size=10, random_state=generator), family)
            ages = [bathtub.plan_replacement(life, 1, ratio).age for life in (fit, fit.distribution)]
        rows.append([100 * (true_cost(truth, age, ratio) / lowest - 1) for age in ages])
    averaged, plug_in = np.transpose(rows)
    error = stats.sem(averaged - plug_in)
    return {"averaged": averaged.mean(), "plug-in": plug_in.mean(), "standard error of the difference": error}


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    parallel = Parallel(n_jobs=-1)
    cases = [*product(LIVES, (3, 10, 50), [None]), *product(list(LIVES)[:2], (3, 10, 50), ["weibull"])]
    print(table_of(cases, parallel(delayed(forecasts)(LIVES[name], *case, count) for name, *case in cases)), flush=True)
    lives = {f"Weibull {shape}": stats.weibull_min(shape, scale=1000) for shape in (1, 1.5, 2.5, 4)}
    lives["Lognormal, σ = 0.5"] = stats.lognorm(0.5, scale=1000)
    cases = list(product(lives, (5, 20), ("weibull", None)))
    print(table_of(cases, parallel(delayed(replacements)(lives[name], *case, count) for name, *case in cases)))
