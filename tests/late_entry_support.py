"""Late-entry data, and a likelihood for them that shares no code with the fits."""

import numpy as np
import pandas as pd
from scipy import optimize

from bathtub import Lifetimes, PiecewiseWeibull
from support import entered_late, public, shared

WEIBULL = PiecewiseWeibull([2], [100])


def transformers():
    table = pd.read_csv(public("power_transformer"))
    return Lifetimes(table.time, table.failed, entry=table.entry)


def entry_age_file():
    table = pd.read_csv(shared("data/faults/entry_age.csv"))
    return Lifetimes(table.time, table.event, entry=table.entry)


def staggered(size=150, seed=1, life=WEIBULL):
    """A quarter of the units are seen from new, and the others from an age up to 100."""
    generator = np.random.default_rng(seed)
    entry = generator.uniform(0, 100, size)
    entry[: size // 4] = 0
    return entered_late(life, entry, 70, generator)


def old_units(size=150, seed=2):
    """No unit is seen before the age of 50, by which 22% have failed."""
    generator = np.random.default_rng(seed)
    return entered_late(WEIBULL, np.linspace(50, 100, size), 70, generator)


def with_a_gap(size=120, seed=3):
    """No unit is seen between the ages of 50 and 90."""
    generator = np.random.default_rng(seed)
    return entered_late(WEIBULL, np.repeat([0.0, 90.0], size), 50, generator)


def inspected(data, step=15):
    """Each failure as the interval between its unit's inspections. The first interval starts at the entry."""
    lower = data.entry + step * np.floor((data.time - data.entry) / step)
    upper = np.where(data.failed, lower + step, np.inf)
    return Lifetimes.from_intervals(np.where(data.failed, lower, data.time), upper, entry=data.entry)


def split_at(data, age):
    """Each record that spans the age as two: one suspended there, and one that enters there."""
    entry = np.zeros(len(data)) if data.entry is None else data.entry
    spans = (entry < age) & (age < data.lower)
    pieces = spans.sum()
    return Lifetimes.from_intervals(
        np.append(data.lower, np.full(pieces, age)),
        np.append(data.upper, np.full(pieces, np.inf)),
        np.append(data.count, data.count[spans]),
        entry=np.append(np.where(spans, age, entry), entry[spans]),
    )


def truncated_log_likelihood(data, reliability, density):
    exact = data.lower == data.upper
    chance = reliability(data.lower)
    within = data.failed & ~exact
    chance[within] -= reliability(data.upper[within])
    chance[exact] = density(data.lower[exact])
    with np.errstate(divide="ignore", invalid="ignore"):
        return data.count @ np.log(chance / reliability(data.entry))


def weibull_log_likelihood(data, shapes, scales, change_points=()):
    starts = np.append(0.0, change_points)
    lengths = np.diff(starts, append=np.inf)

    def reliability(ages):
        clocks = np.clip(ages[:, None] - starts, 0, lengths)
        return np.exp(-((clocks / scales) ** shapes).sum(axis=1))

    def density(ages):
        segment = np.searchsorted(starts, ages) - 1
        shape = np.asarray(shapes)[segment]
        scale = np.asarray(scales)[segment]
        hazard = shape / scale * ((ages - starts[segment]) / scale) ** (shape - 1)
        return hazard * reliability(ages)

    return truncated_log_likelihood(data, reliability, density)


def maximised(log_likelihood, start):
    """The positive parameters at which a log-likelihood is largest, and its value there."""
    found = optimize.minimize(
        lambda logs: -log_likelihood(np.exp(logs)),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-10, "maxiter": 10_000, "maxfev": 10_000},
    )
    assert found.success
    return np.exp(found.x), -found.fun


def most_likely_weibull(data, change_points=()):
    """The shapes followed by the scales, and their log-likelihood."""
    start = np.repeat([1.5, 90.0], len(change_points) + 1)
    return maximised(lambda values: weibull_log_likelihood(data, *np.split(values, 2), change_points), start)
