"""Weibull fits beside SurPyval, lifelines and reliability; the search; and the sliders."""

import warnings
from functools import partial

import lifelines
import numpy as np
import pandas as pd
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


def by_surpyval(time, failed):
    fit = surpyval.Weibull.fit(x=time, c=(~failed).astype(int))
    parameters = [fit.param_cb(name, alpha_ci=0.1) for name in surpyval.Weibull.parameter_names]
    return parameters, fit.quantile_cb([0.1, 0.5], alpha_ci=0.1), fit.mean_cb(alpha_ci=0.1)


def by_lifelines(time, failed):
    """It has intervals for the parameters and the curve, and none for a life."""
    return lifelines.WeibullFitter(alpha=0.1).fit(time, failed).summary


def by_reliability(time, failed):
    """It has no interval for the mean."""
    fit = Fit_Weibull_2P(
        time[failed], time[~failed], CI=0.9, quantiles=[0.1, 0.5], show_probability_plot=False, print_results=False
    )
    return fit.results, fit.quantiles


# Each starts from raw arrays, and ends with 90% intervals for the shape, the scale, and the B10, median and mean life.
SUMMARIES = {
    "fit_piecewise_weibull": lambda time, failed: ours(time, failed).to_dataframe(),
    "fit_lifetimes": lambda time, failed: bathtub.fit_lifetimes(
        bathtub.Lifetimes(time, failed), "weibull"
    ).to_dataframe(),
}
PEERS = {"SurPyval": by_surpyval, "lifelines": by_lifelines, "reliability": by_reliability}


def one_weibull(size, rounds=5):
    """Print the times of one Weibull with its intervals, and return the fastest peer's.

    The tools take turns, so that a shared machine's drift does not sway the ratios.
    """
    data = sample(LIVES["plain"], size)
    fits = {name: partial(fit, *data) for name, fit in (SUMMARIES | PEERS).items()}
    times = pd.DataFrame([{name: median_ms(fit, budget=0.1) for name, fit in fits.items()} for _ in range(rounds)])
    for name, milliseconds in times.median().items():
        print(f"n={size}, {name} with intervals: {milliseconds:.2f} ms")
    fastest = times[times[[*PEERS]].median().idxmin()]
    for name in SUMMARIES:
        figure(f"{name}, one Weibull, n={size}: times as fast", (fastest / times[name]).median(), least=10)
    return fastest.median()


def main():
    warnings.simplefilter("ignore")
    one_weibull(64)
    peer = one_weibull(100_000)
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
