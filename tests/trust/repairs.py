"""Simulated repair logs.

Each unit's failures are a renewal process on the clock rate × t^shape. With exponential gaps that is the power law.
Other gaps begin in their steady state, so that the mean function is still the same, and every true value is known.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

import bathtub
from bathtub.fitting.repairs.model import RepairModel

from .study import Study, holds, summary_of

HORIZON = 0.25  # the oldest possible age is 1
DOUBTS = ("does not fit", "in make or duty")


@dataclass(frozen=True)
class Fleet:
    units: int
    failures: float  # of an average unit, from age 0 to 1
    shape: float = 1.5
    rates: str = "equal"
    gap_shape: float = 1.0
    records: str = "staggered"


POWER_LAWS = {
    "One unit, 6 failures": Fleet(1, 6, records="equal"),
    "One unit, 40 failures": Fleet(1, 40, records="equal"),
    "3 units, rates differ threefold": Fleet(3, 12, rates="threefold"),
    "20 units alike": Fleet(20, 5),
    "20 units, rates differ threefold": Fleet(20, 8, rates="threefold"),
    "20 units, lognormal rates": Fleet(20, 8, rates="lognormal"),
    "40 units, 10 failures in all": Fleet(40, 0.4, rates="threefold"),
    "20 units, late records": Fleet(20, 20, rates="threefold", records="late"),
}
DEPARTURES = {
    "20 units, the old ones worse": Fleet(20, 20, rates="by age", records="late"),
    "10 units, regular gaps": Fleet(10, 10, gap_shape=2.5),
    "10 units, clustered gaps": Fleet(10, 10, gap_shape=0.6),
    "One unit, clustered gaps": Fleet(1, 30, gap_shape=0.6, records="equal"),
}


def _records(fleet, generator):
    if fleet.records == "equal":
        return np.zeros(fleet.units), np.ones(fleet.units)
    end = generator.uniform(0.4, 1, fleet.units)
    return (end - 0.3 if fleet.records == "late" else np.zeros(fleet.units)), end


def _relative_rates(fleet, end, generator):
    if fleet.rates == "threefold":
        return generator.choice([0.5, 1.5], fleet.units)
    if fleet.rates == "by age":
        return np.where(end > 0.7, 1.5, 0.5)
    if fleet.rates == "lognormal":
        return generator.lognormal(-(0.8**2) / 2, 0.8, fleet.units)
    return np.ones(fleet.units)


def _renewals(gap_shape, until, generator):
    """A steady renewal process with Weibull gaps of mean 1. It begins at a random point of a length-biased gap."""
    scale = 1 / special.gamma(1 + 1 / gap_shape)
    times = scale * generator.gamma(1 + 1 / gap_shape, size=1) ** (1 / gap_shape) * generator.random()
    while times[-1] < until:
        times = np.append(times, times[-1] + np.cumsum(scale * generator.weibull(gap_shape, int(until) + 10)))
    return times


def simulate(fleet, generator):
    """Return a log, the true present MTBF of its units, and the failures that they then have within the horizon."""
    start, end = _records(fleet, generator)
    rates = fleet.failures * _relative_rates(fleet, end, generator)
    rows = []
    to_come = 0
    for unit, rate in enumerate(rates):
        last = end[unit] + HORIZON
        ages = (_renewals(fleet.gap_shape, rate * last**fleet.shape, generator) / rate) ** (1 / fleet.shape)
        seen = ages[(ages > start[unit]) & (ages <= end[unit])]
        rows += [(unit, age, start[unit], end[unit]) for age in [*seen, np.nan]]
        to_come += int(((ages > end[unit]) & (ages <= last)).sum())
    units, times, starts, ends = zip(*rows, strict=True)
    mtbf = 1 / np.mean(rates * fleet.shape * end ** (fleet.shape - 1))
    return bathtub.RepairLog(units, times, end=ends, start=starts), mtbf, to_come


def log_with_failures(fleet, generator):
    """One with no failure gets no fit."""
    while True:
        log, mtbf, to_come = simulate(fleet, generator)
        if log.failures.any():
            return log, mtbf, to_come


def _mcf_covers(fit, fleet):
    """At the age 0.6, counted from the first observed age."""
    table = fit.to_dataframe("mcf").query("time <= 0.6")
    truth = fleet.failures * (min(0.6, fit.data.end.max()) ** fleet.shape - fit.data.start.min() ** fleet.shape)
    return not table.empty and table["lower"].iloc[-1] <= truth <= table["upper"].iloc[-1]


def false_alarms(fleet, generator):
    """Whether each test finds a trend at the 5% level, where the rate is constant."""
    log, _, _ = log_with_failures(replace(fleet, shape=1), generator)
    tests = RepairModel(log).tests
    return {"False trend": tests["trend"].p_value < 0.05, "By Laplace's test": tests["laplace"].p_value < 0.05}


def trial(fleet, _, generator):
    log, mtbf, to_come = log_with_failures(fleet, generator)
    fit = bathtub.fit_repairs(log, HORIZON)
    summary = summary_of(fit)
    return {
        "MCF": _mcf_covers(fit, fleet),
        "Shape": holds(summary.loc["shape"], fleet.shape),
        "Scale": holds(summary.loc["scale"], fleet.failures ** (-1 / fleet.shape)),
        "MTBF": holds(summary.loc["mtbf"], mtbf),
        "Forecast": holds(summary.loc["forecast"], to_come),
        **false_alarms(fleet, generator),
        "Doubted": any(words in text for words in DOUBTS for text in fit.warnings),
    }


REPAIRS = Study(
    title="Repairs",
    trial=trial,
    own_model=POWER_LAWS,
    departures=DEPARTURES,
    stated={"MCF": 90, "Shape": 90, "Scale": 90, "MTBF": 90, "Forecast": 90, "False trend": 5, "By Laplace's test": 5},
)
STUDIES = [REPAIRS]
