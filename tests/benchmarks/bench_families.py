"""`fit_lifetimes` with its summary's intervals, beside reliability and SurPyval; its growth; and its sliders."""

import contextlib
import io
import warnings
from functools import partial

import numpy as np
import surpyval
from reliability.Fitters import Fit_Everything

import bathtub
from bathtub import ParametricLife
from measure import figure, median_ms, paired_ratio, peak_mb, report_steps
from widget_support import turn_to

WEIBULL = ParametricLife("weibull", shape=1.5, scale=1000)
BATHTUB = ParametricLife("competing_weibulls", shape_1=0.5, scale_1=8000, shape_2=5, scale_2=1000)
# Each family is fitted to its own kind of life, by SurPyval's model of it with these options.
SINGLE = {
    "exponential": (ParametricLife("exponential", scale=1000), surpyval.Exponential, {}),
    "weibull": (WEIBULL, surpyval.Weibull, {}),
    "lognormal": (ParametricLife("lognormal", mu=7, sigma=1), surpyval.LogNormal, {}),
    "loglogistic": (ParametricLife("loglogistic", shape=3, scale=1000), surpyval.LogLogistic, {}),
    "normal": (ParametricLife("normal", mean=1000, std=150), surpyval.Normal, {}),
    "gamma": (ParametricLife("gamma", shape=3, scale=300), surpyval.Gamma, {}),
    "threshold_weibull": (
        ParametricLife("threshold_weibull", shape=2, scale=1000, threshold=500),
        surpyval.Weibull,
        {"offset": True},
    ),
    "defective_weibull": (
        ParametricLife("defective_weibull", shape=2, scale=1000, fraction=0.7),
        surpyval.Weibull,
        {"lfp": True},
    ),
    "weibull_mixture": (
        ParametricLife("weibull_mixture", shape_1=1.5, scale_1=100, shape_2=3, scale_2=1500, weight=0.2),
        None,
        {},
    ),
}


def sample(life, size):
    generator = np.random.default_rng(size)
    times = life.rvs(size, generator)
    limits = life.median() * generator.uniform(0.6, 3.9, size)
    return np.minimum(times, limits), times <= limits


def ours(time, failed, family=None):
    return bathtub.fit_lifetimes(bathtub.Lifetimes(time, failed), family).to_dataframe()


def everything(time, failed):
    plots = ("show_histogram_plot", "show_PP_plot", "show_probability_plot", "show_best_distribution_probability_plot")
    with contextlib.redirect_stdout(io.StringIO()):  # it prints its warnings
        return Fit_Everything(time[failed], time[~failed], print_results=False, **dict.fromkeys(plots, False))


def by_surpyval(family, time, failed):
    """The fit, with the intervals that SurPyval has of our summary's: of the parameters, and of B10 and the median."""
    _, model, options = SINGLE[family]
    columns = {"x": time, "c": (~failed).astype(int)}
    if model is None:  # a mixture has no intervals there
        return surpyval.MixtureModel(dist=surpyval.Weibull, m=2).fit(**columns)
    fit = model.fit(**columns, **options)
    lives = fit.cb(fit.qf(np.array([0.1, 0.5])), alpha_ci=0.1)
    return lives, [fit.param_cb(name, alpha_ci=0.1) for name in model.parameter_names]


def compare(label, function, peer, least, runs):
    function()
    peer()
    milliseconds, ratio = paired_ratio(function, peer, runs)
    print(f"{label}: {milliseconds:.1f} ms against {milliseconds / ratio:.1f}")
    figure(f"{label}: times as fast", 1 / ratio, least=least)


def growth(name, life):
    fits = [partial(ours, *sample(life, size)) for size in (100_000, 1_000_000)]
    smaller, larger = (median_ms(fit) for fit in fits)
    print(f"Default, {name} data, n=1e5 and 1e6: {smaller:.0f} and {larger:.0f} ms")
    figure(f"Default, {name} data: cost of a million rows over 100,000", larger / smaller, most=15)
    figure(f"Default, {name} data: MB for a million rows", peak_mb(fits[1]), most=2000)


def sliders():
    levels = np.linspace(0.8, 0.99, 20).tolist()
    for tab in ("Life", "Families", "Groups", "Modes"):
        estimator = bathtub.LifetimesEstimator()
        _ = estimator.result
        turn_to(estimator, tab)
        report_steps(f"tab {tab}", estimator, "confidence_level", levels, 100)
    shapes = np.geomspace(0.5, 5, 20).tolist()
    report_steps("Weibayes", bathtub.LifetimesEstimator(shape=2), "shape", shapes, 100)
    priors = [{"shape_median": shape} for shape in shapes]
    report_steps("the shape's median", bathtub.LifetimesEstimator(priors=priors[-1]), "priors", priors, 100)


def main():
    warnings.simplefilter("ignore")
    for size in (64, 10_000):
        for name, life in (("Weibull", WEIBULL), ("bathtub", BATHTUB)):
            data = sample(life, size)
            label = f"Default against Fit_Everything, {name} data, n={size}"
            compare(label, partial(ours, *data), partial(everything, *data), least=10, runs=3)
        for family, (life, _, _) in SINGLE.items():
            data = sample(life, size)
            label = f"{family} against SurPyval, n={size}"
            compare(label, partial(ours, *data, family), partial(by_surpyval, family, *data), least=5, runs=9)
    growth("Weibull", WEIBULL)
    growth("bathtub", BATHTUB)
    sliders()
