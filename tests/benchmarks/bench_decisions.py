"""A forecast's growth to a million survivors, and the sliders of the decisions."""

import statistics
import warnings
from functools import partial

import numpy as np

import bathtub
from measure import figure, median_ms, peak_mb, seconds
from widget_support import field, turn_to

HORIZON = 100


def fleet(size):
    """About 2% of them have failed."""
    generator = np.random.default_rng(size)
    times = 5000 * generator.weibull(2, size)
    ages = generator.uniform(0, 1200, size)
    return bathtub.Lifetimes(np.minimum(times, ages), times <= ages)


def with_every_table(fit, **settings):
    forecast = bathtub.forecast_failures(fit, HORIZON, **settings)
    return [forecast.to_dataframe(name) for name in forecast.table_names]


def growth(**settings):
    fits = [bathtub.fit_lifetimes(fleet(size)) for size in (102_000, 1_020_000)]
    forecasts = [partial(with_every_table, fit, **settings) for fit in fits]
    smaller, larger = (median_ms(forecast) for forecast in forecasts)
    print(f"Forecast {settings} of 1e5 and 1e6 survivors, with every table: {smaller:.0f} and {larger:.0f} ms")
    figure(f"Forecast {settings}: cost of a million survivors over 100,000", larger / smaller, most=15)
    figure(f"Forecast {settings}: MB for a million survivors", peak_mb(forecasts[1]), most=1000)


def steps(sample, tab, label, values, **view):
    estimator = bathtub.LifetimesEstimator(getattr(bathtub.samples, sample)())
    turn_to(estimator, tab)
    estimator._select(view)

    def step(value):
        field(estimator, label).value = f"{value:.3g}"
        return estimator.result

    _ = estimator.result
    times = [1000 * seconds(partial(step, value)) for value in values]
    figure(f"Kernel ms for a step of {label} {view or ''}, {sample}", statistics.median(times), most=100)
    estimator.close()


def main():
    warnings.simplefilter("ignore")
    growth()
    growth(replaced=True)
    for sample in ("simulated_pumps", "nelson_group6"):
        for view in ({}, {"replaced": True}):
            steps(sample, "Forecast", "Horizon", np.geomspace(200, 10_000, 15), **view)
            steps(sample, "Forecast", "Service level", np.linspace(0.5, 0.99, 15), **view)
        steps(sample, "Replace", "Cost ratio", np.geomspace(2, 500, 15))
        steps(sample, "Replace", "Mission", np.geomspace(20, 2000, 15), plan="burn_in")
