"""How often the intervals of `fit_lifetimes` cover, and its warnings fire: python tests/family_study.py [SAMPLES]"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import bathtub
from bathtub import ParametricLife
from bathtub.context import muted


def two_weibulls(family, first, second, **weight):
    names = ("shape_1", "scale_1", "shape_2", "scale_2")
    return ParametricLife(family, **dict(zip(names, first + second, strict=True)), **weight)


TRUTHS = {
    "Weibull 1.5": stats.weibull_min(1.5, scale=1000),
    "Lognormal, σ = 1": stats.lognorm(1, scale=1000),
    "Gamma 3": stats.gamma(3, scale=1000),
    "Weibull 1.5 after a threshold": stats.weibull_min(1.5, 300, 1000),
    "Chance, then wear-out": two_weibulls("competing_weibulls", (1, 4000), (3, 1000)),
    "Bathtub": two_weibulls("competing_weibulls", (0.5, 8000), (5, 1000)),
    "20% weak": two_weibulls("weibull_mixture", (1.5, 100), (3, 1500), weight=0.2),
    # These are in none of the families.
    "Gompertz": stats.gompertz(0.05, scale=300),
    "Birnbaum–Saunders 0.8": stats.fatiguelife(0.8, scale=1000),
}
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
    lives = truth.ppf(table["percent"] / 100)
    return ((table["lower"] <= lives) & (lives <= table["upper"])).tolist()


def averaged(truth, size, samples, seed=0):
    """Percentages over the samples, and the median width of B10's interval over that of the Weibull's."""
    generator = np.random.default_rng([seed, size])
    rows = []
    for _ in range(samples):
        data = suspended_at_random(truth, size, generator)
        with muted():
            fit = bathtub.fit_lifetimes(data)
            plain = bathtub.fit_lifetimes(data, "weibull").b_lives([10, 1])
        table = fit.b_lives([10, 1])
        widths = [each["upper"][0] - each["lower"][0] for each in (table, plain)]
        misfit = any("No family fits" in warning for warning in fit.warnings)
        rows.append([*covers(table, truth), *covers(plain, truth), misfit, widths[0] / widths[1]])
    rows = np.array(rows)
    names = ("B10", "B1", "Weibull B10", "Weibull B1", "misfit warned")
    return dict(zip(names, 100 * rows[:, :-1].mean(axis=0), strict=True)) | {"width": np.median(rows[:, -1])}


def few_failures(family, failures, stop, samples, seed=0):
    """Coverage on the family's own data, and how often a constant hazard is said to rise."""
    generator = np.random.default_rng([seed, failures])
    truth = FEW[family]
    rows = []
    for _ in range(samples):
        with muted():
            fit = bathtub.fit_lifetimes(stopped(truth, failures, stop, generator), family)
            level = bathtub.fit_lifetimes(stopped(stats.expon(), failures, stop, generator), family)
        rows.append([*covers(fit.b_lives([1, 10, 50]), truth), "rises" in level.describe()])
    return dict(zip(("B1", "B10", "median", "false rises"), 100 * np.mean(rows, axis=0), strict=True))


def table_of(cases, rows):
    return pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(cases)).round(2).to_string()


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    parallel = Parallel(n_jobs=-1)
    cases = list(product(TRUTHS, (30, 100, 300)))
    print(table_of(cases, parallel(delayed(averaged)(TRUTHS[name], size, count) for name, size in cases)), flush=True)
    cases = list(product(FEW, (3, 5, 10), ("count", "time")))
    print(table_of(cases, parallel(delayed(few_failures)(*case, 2 * count) for case in cases)))
