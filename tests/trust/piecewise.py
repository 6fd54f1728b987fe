"""The piecewise Weibull's test for a change, its intervals by either method, and the bounds of `fit_empirical`.

A plan is a way of observing units. It takes a life, roughly how many failures are wanted, and a random generator.
"""

from functools import partial

import numpy as np
from scipy import stats

import bathtub

from .life_data import stopped, two_weibulls
from .study import Study, holds, summary_of

EXPONENTIAL = bathtub.PiecewiseWeibull([1], [100])
WEIBULL = bathtub.PiecewiseWeibull([1.5], [100])
BATHTUB = bathtub.PiecewiseWeibull([0.5, 4], [400, 60], change_points=[100])
LATE_WEAR_OUT = bathtub.PiecewiseWeibull([1, 2], [200, 30], change_points=[100])
SMOOTH_BATHTUB = two_weibulls("competing_weibulls", (0.5, 800), (5, 100))
LOGNORMAL = stats.lognorm(1, scale=100)
STEPS_TO_THE_MEAN = 10  # of the grid on which rounded and inspected ages lie
# The other warnings state a fact of the data, such as the ages that were not observed, and cannot be false.
DOUBTS = ("with no change", "look rounded", "F test", "observed from new")


def complete(life, size, generator):
    return bathtub.Lifetimes(life.rvs(size=size, random_state=generator))


def suspended(life, size, generator):
    """About 30% of the units are suspended, at random ages."""
    units = round(size / 0.7)
    times = life.rvs(size=units, random_state=generator)
    limits = life.isf(generator.random(units) ** (7 / 3))
    return bathtub.Lifetimes(np.minimum(times, limits), times <= limits)


def stopped_at_a_failure(life, size, generator):
    return stopped(life, size, "count", generator)


def stopped_at_an_age(life, size, generator):
    return stopped(life, size, "time", generator)


def rounded(life, size, generator):
    """The times are rounded up, and given as exact."""
    step = life.mean() / STEPS_TO_THE_MEAN
    return bathtub.Lifetimes(step * np.ceil(life.rvs(size=size, random_state=generator) / step))


def inspected(life, size, generator):
    """As `rounded`, with each failure given as the interval in which it lies."""
    step = life.mean() / STEPS_TO_THE_MEAN
    steps = np.ceil(life.rvs(size=size, random_state=generator) / step)
    return bathtub.Lifetimes.from_intervals(step * (steps - 1), step * steps)


def weak_ones_withdrawn(life, size, generator):
    """Half of the units are taken out at nine tenths of their lives, as when an inspection shows wear."""
    times = life.rvs(size=2 * size, random_state=generator)
    failed = generator.random(times.size) < 0.5
    return bathtub.Lifetimes(np.where(failed, times, 0.9 * times), failed)


def entered_late(life, entry, window, generator):
    """Units that are working at their entry ages, and are then watched for a window of time."""
    times = life.isf(life.sf(entry) * generator.random(entry.size))
    return bathtub.Lifetimes(np.minimum(times, entry + window), times <= entry + window, entry=entry)


def any_age(life, size, generator):
    """Units enter at any age up to the B70 life, and most are followed until they fail."""
    return entered_late(life, generator.uniform(0, life.ppf(0.7), size), life.ppf(0.9), generator)


def some_new(life, size, generator):
    """As the power transformers: 30% are seen from new, the others enter up to old age, and most still work."""
    units = 3 * size
    entry = generator.uniform(0, life.ppf(0.9), units)
    entry[generator.random(units) < 0.3] = 0
    return entered_late(life, entry, generator.uniform(0, life.median(), units), generator)


def old_only(life, size, generator):
    """No unit is seen before the B30 life."""
    return entered_late(life, generator.uniform(life.ppf(0.3), life.ppf(0.7), size), np.inf, generator)


def short_window(life, size, generator):
    """A fleet of all ages is watched for a twenty-fifth of the B90 life."""
    old = life.ppf(0.9)
    return entered_late(life, generator.uniform(0, old, 10 * size), old / 25, generator)


def two_cohorts(life, size, generator):
    """New units are watched up to the B30 life and old ones from the B60 life, with no unit in between."""
    entry = np.repeat([0, life.ppf(0.6)], size)
    window = np.repeat([life.ppf(0.3), life.ppf(0.9) - life.ppf(0.6)], size)
    return entered_late(life, entry, window, generator)


def any_age_inspected(life, size, generator):
    """As `any_age`, with the entries and the inspections on a grid."""
    step = life.mean() / STEPS_TO_THE_MEAN
    entry_steps = np.floor(generator.uniform(0, life.ppf(0.7), size) / step)
    window_steps = np.ceil(life.ppf(0.9) / step)
    data = entered_late(life, entry_steps * step, window_steps * step, generator)
    exit_steps = np.where(data.failed, np.ceil(data.time / step), entry_steps + window_steps)
    upper = np.where(data.failed, exit_steps * step, np.inf)
    return bathtub.Lifetimes.from_intervals((exit_steps - data.failed) * step, upper, entry=data.entry)


def any_age_rounded(life, size, generator):
    """As `any_age_inspected`, with each failure given as exact at the end of its interval."""
    data = any_age_inspected(life, size, generator)
    return bathtub.Lifetimes(np.where(data.failed, data.upper, data.lower), data.failed, entry=data.entry)


def fitted(case, size, generator, **settings):
    """Data that the fit refuses are drawn again."""
    life, plan = case
    while True:
        try:
            return bathtub.fit_piecewise_weibull(plan(life, size, generator), **settings)
        except bathtub.FitError:
            continue


def is_doubted(fit):
    return any(words in text for words in DOUBTS for text in fit.warnings)


def lives_covered(fit, life):
    """The reliability is that at the B30 life, and the mission lasts from there to the B60 life."""
    summary = summary_of(fit)
    start, end = life.ppf([0.3, 0.6])
    return {
        "Mean": holds(summary.loc["mean_life"], life.mean()),
        "B10": holds(summary.loc["b10_life"], life.ppf(0.1)),
        "Reliability": holds(fit.curve([start]).iloc[0], 0.7),
        "Mission": holds(fit.mission(end - start, start).iloc[0], 0.4 / 0.7),
    }


def parameters_covered(fit, life):
    """The share of the segments whose interval holds the truth."""
    if not isinstance(life, bathtub.PiecewiseWeibull):
        return {}
    summary = summary_of(fit)
    return {
        "Shape": holds(summary.filter(like="shape", axis=0), life.shapes).mean(),
        "Scale": holds(summary.filter(like="scale", axis=0), life.scales).mean(),
    }


def search(case, size, generator):
    life, _ = case
    fit = fitted(case, size, generator)
    summary = summary_of(fit)
    has_change = fit.segments > 1
    return {
        "Change found": has_change,
        "Change, unwarned": has_change and not is_doubted(fit),
        "B10": holds(summary.loc["b10_life"], life.ppf(0.1)),
        "Mean": holds(summary.loc["mean_life"], life.mean()),
        "Warned": is_doubted(fit),
    }


def one_segment(case, size, generator, method="likelihood"):
    life, _ = case
    fit = fitted(case, size, generator, segments=1, method=method)
    return parameters_covered(fit, life) | lives_covered(fit, life) | {"Warned": is_doubted(fit)}


def false_wear_out(plan, size, generator):
    """The hazard is constant."""
    fit = fitted((EXPONENTIAL, plan), size, generator)
    rises = "rises" in fit.describe()
    return {"Says “rises”": rises, "Wrong, unwarned": rises and not is_doubted(fit), "Warned": is_doubted(fit)}


def two_segments(case, size, generator):
    life, plan, settings = case
    fit = fitted((life, plan), size, generator, segments=2, **settings)
    outcome = parameters_covered(fit, life)
    place = summary_of(fit).loc["change_point_1"]
    has_place = isinstance(life, bathtub.PiecewiseWeibull) and np.isfinite(place["lower"])
    outcome["Change point"] = holds(place, life.change_points[0]) if has_place else np.nan
    return outcome | lives_covered(fit, life) | {"Warned": is_doubted(fit)}


def empirical(case, size, generator):
    """The bounds are those of the last step by each age, if there is one. They are conditional on the first entry."""
    plan, method = case
    data = plan(WEIBULL, size, generator)
    fit = bathtub.fit_empirical(data, method)
    curve = fit.to_dataframe("curve")
    reaching = WEIBULL.sf(data.entry.min()) if data.has_late_entry else 1
    outcome = {}
    for percent in (10, 50, 80):
        age = WEIBULL.isf(reaching * (1 - percent / 100))
        steps = curve[curve["time"] <= age]
        if data.has_intervals and not steps.empty:  # the estimate is known only at the inspections
            age = steps["time"].iloc[-1]
        outcome[f"At B{percent}"] = np.nan if steps.empty else holds(steps.iloc[-1], WEIBULL.sf(age) / reaching)
    return outcome | {"Warned": bool(fit.warnings)}


COVERAGE = dict.fromkeys(("Shape", "Scale", "Change point", "Mean", "B10", "Reliability", "Mission"), 90)
NO_WEIBULL = {"Lognormal, σ = 1": (LOGNORMAL, complete), "Times rounded up": (WEIBULL, rounded)}

SEARCH = Study(
    title="The piecewise Weibull's search for a change",
    trial=search,
    own_model={
        "Exponential": (EXPONENTIAL, complete),
        "Weibull 1.5, suspensions": (WEIBULL, suspended),
        "Bathtub in two segments": (BATHTUB, suspended),
        "Chance, then wear-out": (LATE_WEAR_OUT, complete),
    },
    departures={
        "Lognormal, σ = 1": (LOGNORMAL, complete),
        "Gamma 3": (stats.gamma(3), complete),
        "Weibull 1.5 after a threshold": (stats.weibull_min(1.5, 30, 100), complete),
        "Gompertz": (stats.gompertz(0.05), complete),
        "Bathtub of competing Weibulls": (SMOOTH_BATHTUB, complete),
    },
    stated={"B10": 90, "Mean": 90},
    sizes=(30, 100),
    samples=300,
)
LATE_ENTRY = Study(
    title="The piecewise Weibull's search under late entry",
    trial=search,
    own_model={
        "Entry at any age": (EXPONENTIAL, any_age),
        "Some seen from new": (EXPONENTIAL, some_new),
        "Old units only": (EXPONENTIAL, old_only),
        "A short window": (EXPONENTIAL, short_window),
        "Two cohorts": (EXPONENTIAL, two_cohorts),
        "Any age, intervals": (EXPONENTIAL, any_age_inspected),
        "Bathtub, some seen from new": (BATHTUB, some_new),
    },
    departures={
        "Any age, times rounded up": (EXPONENTIAL, any_age_rounded),
        "Lognormal, some seen from new": (LOGNORMAL, some_new),
    },
    stated={"B10": 90, "Mean": 90},
    sizes=(100,),
    samples=200,
)
WEAR_OUT = Study(
    title="Piecewise Weibull: false wear-out",
    trial=false_wear_out,
    own_model={"Exact times": complete, "Intervals": inspected},
    departures={"Times rounded up": rounded, "Weak ones withdrawn": weak_ones_withdrawn},
    stated={"Says “rises”": 5},
    sizes=(30, 100),
)
ONE_SEGMENT = Study(
    title="One piecewise segment, by likelihood",
    trial=one_segment,
    own_model={
        "Suspensions": (WEIBULL, suspended),
        "Stopped at a failure": (WEIBULL, stopped_at_a_failure),
        "Stopped at an age": (WEIBULL, stopped_at_an_age),
        "Intervals": (WEIBULL, inspected),
        "Entry at any age": (WEIBULL, any_age),
        "Old units only": (WEIBULL, old_only),
    },
    departures=NO_WEIBULL,
    stated=COVERAGE,
    sizes=(3, 10, 30),
)
REGRESSION = Study(
    title="One piecewise segment, by regression",
    trial=partial(one_segment, method="regression"),
    own_model={
        "Complete": (WEIBULL, complete),
        "Stopped at a failure": (WEIBULL, stopped_at_a_failure),
        "Old units only": (WEIBULL, old_only),
    },
    departures=NO_WEIBULL,
    stated=COVERAGE,
    sizes=(10, 30, 100),
    samples=300,
)
TWO_SEGMENTS = Study(
    title="Two piecewise segments",
    trial=two_segments,
    own_model={
        "Bathtub": (BATHTUB, complete, {}),
        "Chance, then wear-out": (LATE_WEAR_OUT, suspended, {}),
        "Bathtub, some seen from new": (BATHTUB, some_new, {}),
        "Bathtub, entry at any age": (BATHTUB, any_age, {}),
        "Bathtub, change point given": (BATHTUB, complete, {"change_points": [100]}),
        "Bathtub, by regression": (BATHTUB, complete, {"method": "regression"}),
    },
    departures={
        "Bathtub of competing Weibulls": (SMOOTH_BATHTUB, complete, {}),
        "Lognormal, σ = 1": (LOGNORMAL, complete, {}),
    },
    stated=COVERAGE,
    sizes=(30, 100),
    samples=200,
)
EMPIRICAL = Study(
    title="The bounds of the empirical estimates",
    trial=empirical,
    own_model={
        "Kaplan–Meier, suspensions": (suspended, "kaplan_meier"),
        "Nelson–Aalen, suspensions": (suspended, "nelson_aalen"),
        "Reduced sample, complete": (complete, "reduced_sample"),
        "Turnbull, intervals": (inspected, "turnbull"),
        "Kaplan–Meier, some seen from new": (some_new, "kaplan_meier"),
        "Kaplan–Meier, old units only": (old_only, "kaplan_meier"),
    },
    departures={
        "Reduced sample, suspensions": (suspended, "reduced_sample"),
        "Kaplan–Meier, times rounded up": (rounded, "kaplan_meier"),
        "Kaplan–Meier, weak ones withdrawn": (weak_ones_withdrawn, "kaplan_meier"),
    },
    stated={"At B10": 90, "At B50": 90, "At B80": 90},
    sizes=(10, 30, 100),
)
STUDIES = [SEARCH, LATE_ENTRY, WEAR_OUT, ONE_SEGMENT, REGRESSION, TWO_SEGMENTS, EMPIRICAL]
