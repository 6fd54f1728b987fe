"""Simulated repair logs, and the figures of docs/repairs.md: python tests/repair_study.py [REPLICATIONS]

Each unit's failures are a renewal process on the clock rate × t^shape. With exponential gaps that is the power law.
Other gaps begin in their steady state, so that the mean function is still the same, and every true value is known.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

import bathtub
from bathtub.context import muted
from bathtub.fitting.repairs.model import RepairModel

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


FLEETS = {
    "One unit, 6 failures": Fleet(1, 6, records="equal"),
    "One unit, 40 failures": Fleet(1, 40, records="equal"),
    "3 units, rates differ threefold": Fleet(3, 12, rates="threefold"),
    "20 units alike": Fleet(20, 5),
    "20 units, rates differ threefold": Fleet(20, 8, rates="threefold"),
    "20 units, lognormal rates": Fleet(20, 8, rates="lognormal"),
    "40 units, 10 failures in all": Fleet(40, 0.4, rates="threefold"),
    "20 units, late records": Fleet(20, 20, rates="threefold", records="late"),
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


def logs(fleet, replications, seed):
    """Those with no failure are left out, as they get no fit."""
    generator = np.random.default_rng(seed)
    simulated = (simulate(fleet, generator) for _ in range(replications))
    return [each for each in simulated if each[0].failures.any()]


def _mcf_covers(fit, fleet):
    """At the age 0.6, counted from the first observed age."""
    table = fit.to_dataframe("mcf").query("time <= 0.6")
    truth = fleet.failures * (min(0.6, fit.data.end.max()) ** fleet.shape - fit.data.start.min() ** fleet.shape)
    return not table.empty and table["lower"].iloc[-1] <= truth <= table["upper"].iloc[-1]


def coverage(fleet, replications, seed=1):
    """The share of 90% intervals that hold the truth, and the share of fits that doubt the power law."""
    rows = []
    for log, mtbf, to_come in logs(fleet, replications, seed):
        with muted():
            fit = bathtub.fit_repairs(log, HORIZON)
        summary = fit.to_dataframe().set_index("quantity")
        truths = {"shape": fleet.shape, "scale": fleet.failures ** (-1 / fleet.shape), "mtbf": mtbf}
        truths["forecast"] = to_come
        row = {name: summary.at[name, "lower"] <= truth <= summary.at[name, "upper"] for name, truth in truths.items()}
        row["mcf"] = _mcf_covers(fit, fleet)
        row["doubted"] = any(words in text for words in DOUBTS for text in fit.warnings)
        rows.append(row)
    return pd.DataFrame(rows).mean()


def alarms(fleet, replications, seed=2):
    """The share of fits in which each test finds a trend at the 5% level."""
    tests = [RepairModel(log).tests for log, _, _ in logs(fleet, replications, seed)]
    return pd.Series({name: np.mean([each[name].p_value < 0.05 for each in tests]) for name in ("trend", "laplace")})


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print(f"Percentages of {count} logs. The last two are false alarms, at a constant rate.")
    for name, fleet in FLEETS.items():
        shares = pd.concat([coverage(fleet, count), alarms(replace(fleet, shape=1), count)])
        print(f"{name:<34}", *(f"{column} {100 * share:.1f}" for column, share in shares.items()), sep="  ", flush=True)
