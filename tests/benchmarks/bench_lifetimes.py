"""Weibull fits beside SurPyval, lifelines and reliability; the search; and the sliders."""

import warnings
from functools import partial

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P

import bathtub
from measure import figure, median_ms, peak_mb, report_steps

LIVES = {
    "plain": bathtub.PiecewiseWeibull([1.5], [100]),
    "bathtub": bathtub.PiecewiseWeibull([0.5, 1, 3], [900, 500, 80], [30, 200]),
}


def sample(life, size):
    generator = np.random.default_rng(size)
    times, limits = life.rvs(size, generator), generator.uniform(0, 3 * life.mean(), size)
    return np.minimum(times, limits), times <= limits


def ours(time, failed, segments=1):
    return bathtub.fit_piecewise_weibull(bathtub.Lifetimes(time, failed), segments=segments)


FITTERS = {
    "bathtub": lambda t, f: ours(t, f).distribution.shapes[0],
    "bathtub with all intervals": lambda t, f: ours(t, f).to_dataframe().estimate[1],
    "SurPyval": lambda t, f: surpyval.Weibull.fit(x=t, c=(~f).astype(int)).params[1],
    "lifelines": lambda t, f: lifelines.WeibullFitter().fit(t, f).rho_,
    "reliability": lambda t, f: (
        Fit_Weibull_2P(failures=t[f], right_censored=t[~f], show_probability_plot=False, print_results=False).beta
    ),
}


def main():
    warnings.simplefilter("ignore")
    for size in (64, 100_000):
        data, times = sample(LIVES["plain"], size), {}
        for name, fit in FITTERS.items():
            times[name] = median_ms(partial(fit, *data))
            print(f"n={size}, {name}: {times[name]:.2f} ms, shape {fit(*data):.5f}")
        peer = min(time for name, time in times.items() if not name.startswith("bathtub"))
        figure(f"One segment, n={size}: times as fast as the fastest peer", peer / times["bathtub"], least=5)
    for name, life in LIVES.items():
        for segments in (1, None):
            fits = [partial(ours, *sample(life, size), segments) for size in (1000, 10_000, 100_000, 1_000_000)]
            costs = np.array([median_ms(fit) for fit in fits])
            case = f"{'One segment' if segments else 'Search'}, {name} data"
            print(f"{case}, n=1e3 to 1e6: {costs.round(1)} ms; {fits[2]().segments} found")
            figure(f"{case}: largest cost of ten times the data", (costs[1:] / costs[:-1]).max(), most=15)
            if segments is None:
                figure(f"{case}, n=100000: times the peer's single fit", costs[2] / peer, most=20)
                figure(f"{case}, n=100000: MB", peak_mb(fits[2]), most=1000)
    for name in ("nelson_group6", "calvin"):
        data = getattr(bathtub.samples, name)()
        levels = [0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3] * 3
        report_steps(name, bathtub.PiecewiseWeibullEstimator(data), "significance", levels, 100)
        report_steps(name, bathtub.PiecewiseWeibullEstimator(data), "segments", [1, 2, 3, 4, 5, 6] * 3, 100)
        for target in ("empirical", "piecewise_weibull"):
            estimator = bathtub.GPHEstimator(data, target=target)
            rates = estimator.to_dataframe("convergence").rate
            report_steps(f"{name} {target}", estimator, "rate", np.geomspace(rates.min(), rates.max(), 40), 100)
