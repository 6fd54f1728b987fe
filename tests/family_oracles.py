"""The ten families and their likelihood, written with scipy alone, as a check on the package's own."""

import numpy as np
from scipy import optimize, stats

from bathtub import Lifetimes, fit_lifetimes
from bathtub.context import muted

SIMPLE = ("weibull", "exponential", "lognormal", "loglogistic", "gamma", "normal")
COMPOUND = ("threshold_weibull", "competing_weibulls", "weibull_mixture", "defective_weibull")
OBSERVATIONS = ("complete", "right", "left", "interval", "counts", "late entry", "intervals and late entry")


class Law:
    """A scipy distribution with its parameters. Freezing one costs more than a whole likelihood."""

    def __init__(self, distribution, *shapes, **placing):
        self._distribution = distribution
        self._shapes = shapes
        self._placing = placing

    def __getattr__(self, method):
        return lambda ages: getattr(self._distribution, method)(ages, *self._shapes, **self._placing)


def weibull(shape, scale, threshold=0):
    return Law(stats.weibull_min, shape, loc=threshold, scale=scale)


class Competing:
    def __init__(self, shape_1, scale_1, shape_2, scale_2):
        self.first = weibull(shape_1, scale_1)
        self.second = weibull(shape_2, scale_2)

    def log_densities(self, ages):
        return self.first.logpdf(ages) + self.second.logsf(ages), self.second.logpdf(ages) + self.first.logsf(ages)

    def logpdf(self, ages):
        return np.logaddexp(*self.log_densities(ages))

    def logsf(self, ages):
        return self.first.logsf(ages) + self.second.logsf(ages)


class Mixture(Competing):
    def __init__(self, weight, **components):
        super().__init__(**components)
        self.log_weights = np.log([weight, 1 - weight])

    def log_densities(self, ages):
        return self.log_weights[0] + self.first.logpdf(ages), self.log_weights[1] + self.second.logpdf(ages)

    def logsf(self, ages):
        first = self.log_weights[0] + self.first.logsf(ages)
        second = self.log_weights[1] + self.second.logsf(ages)
        return np.logaddexp(first, second)


class Defective:
    def __init__(self, shape, scale, fraction):
        self.life = weibull(shape, scale)
        self.fraction = fraction

    def logpdf(self, ages):
        return np.log(self.fraction) + self.life.logpdf(ages)

    def logsf(self, ages):
        return np.log(1 - self.fraction + self.fraction * self.life.sf(ages))


LAWS = {
    "weibull": weibull,
    "exponential": lambda scale: Law(stats.expon, scale=scale),
    "lognormal": lambda mu, sigma: Law(stats.lognorm, sigma, scale=np.exp(mu)),
    "loglogistic": lambda shape, scale: Law(stats.fisk, shape, scale=scale),
    "gamma": lambda shape, scale: Law(stats.gamma, shape, scale=scale),
    "normal": lambda mean, std: Law(stats.norm, loc=mean, scale=std),
    "threshold_weibull": weibull,
    "competing_weibulls": Competing,
    "weibull_mixture": Mixture,
    "defective_weibull": Defective,
}


def log_likelihood(family, parameters, data):
    """Return it row by row from the definition. Parameters that are columns give a value for each of their rows."""
    with np.errstate(all="ignore"):
        life = LAWS[family](**parameters)

        def log_survival(ages):  # a normal life below zero is a failure before the first inspection
            return np.where(ages > 0, life.logsf(ages), 0)

        terms = log_survival(data.lower)
        if data.has_intervals:
            after = np.where(data.failed, life.logsf(data.upper), -np.inf)
            terms = terms + np.log(-np.expm1(after - terms))
        terms = np.where(data.lower == data.upper, life.logpdf(data.lower), terms)
        if data.has_late_entry:
            terms = terms - log_survival(data.entry)
        return np.nan_to_num(terms @ data.count, nan=-np.inf, neginf=-np.inf)


def climb(function, start):
    """Return the point and the value of the maximum that Nelder and Mead's search finds."""
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxfev": 5000, "maxiter": 5000}
    found = optimize.minimize(lambda point: -function(point), start, method="Nelder-Mead", options=options)
    assert found.success
    return found.x, -found.fun


def failures_by_component(family, parameters, data):
    """Return how many of the exact failures are expected to belong to each of two Weibulls."""
    with np.errstate(all="ignore"):
        parts = np.array(LAWS[family](**parameters).log_densities(data.lower[data.failed]))
        return np.exp(parts - np.logaddexp(*parts)) @ data.count[data.failed]


def seen_as(observation, times, generator):
    """Return the data that one of the `OBSERVATIONS` would leave of these lives."""
    size = times.size
    median = np.median(times)
    limits = median * generator.uniform(0.6, 3, size)
    failed = times <= limits
    exits = np.minimum(times, limits)
    if observation == "complete":
        return Lifetimes(times)
    if observation == "right":
        return Lifetimes(exits, failed)
    if observation == "counts":
        return Lifetimes(exits, failed, generator.integers(1, 6, size))
    if observation == "left":
        first_look = median * generator.uniform(0.3, 1, size)
        return Lifetimes.from_intervals(np.where(times < first_look, 0, times), np.maximum(times, first_look))
    steps = median * generator.uniform(0.15, 0.4, size)  # each unit is inspected to a schedule of its own
    lower = np.floor(exits / steps) * steps
    upper = np.where(failed, lower + steps, np.inf)
    if observation == "interval":
        return Lifetimes.from_intervals(lower, upper)
    entry = steps * generator.integers(0, 4, size)
    seen = exits > entry
    if observation == "late entry":
        return Lifetimes(exits[seen], failed[seen], entry=entry[seen])
    seen &= failed | (lower > entry)
    return Lifetimes.from_intervals(lower[seen], upper[seen], entry=entry[seen])


def even_sample(life, size):
    """Return the lives at even steps of probability: a sample with no luck in it."""
    return life.ppf((np.arange(size) + 0.5) / size)


def stopped_at(end, times):
    return Lifetimes(np.minimum(times, end), times <= end)


def quietly(*arguments, function=fit_lifetimes, **settings):
    """Return the fit with its warnings kept in it, and not issued. Those of numpy still fail a test."""
    with muted():
        return function(*arguments, **settings)
