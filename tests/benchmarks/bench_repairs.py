"""`fit_repairs` beside SurPyval's recurrent-event fits; its growth; and its sliders."""

import warnings
from functools import partial

import numpy as np
from surpyval.recurrent import CrowAMSAA, NonParametricCounting

import bathtub
from measure import figure, median_ms, paired_ratio, peak_mb, report_steps
from widget_support import turn_to

HORIZONS = np.geomspace(30, 2000, 20)
LEVELS = np.linspace(0.6, 0.99, 20)


def simulated(units):
    """About five failures a unit, with gamma frailty and staggered ends. Each unit's last row closes its record."""
    generator = np.random.default_rng(units)
    ends = generator.uniform(400, 1000, units)
    owners = np.repeat(np.arange(units), generator.poisson(generator.gamma(4, 1 / 4, units) * (ends / 240) ** 1.5))
    times = np.append(ends[owners] * generator.random(owners.size) ** (1 / 1.5), ends)
    is_closing = np.arange(times.size) >= owners.size
    return np.append(owners, np.arange(units)), times, is_closing.astype(int)


def ours(units, times, is_closing):
    fit = bathtub.fit_repairs(bathtub.RepairLog(units, times, 1 - is_closing))
    return fit.to_dataframe(), fit.to_dataframe("mcf")


def theirs(units, times, is_closing):
    """The function and the power law with their bounds. Ours also has the frailty, the tests and the forecast."""
    function = NonParametricCounting.fit(times, units, is_closing)
    law = CrowAMSAA.fit(times, units, is_closing)
    return function.mcf_cb(times[is_closing == 0], alpha_ci=0.1), law.mtbf_cb(times.max(), alpha_ci=0.1)


def main():
    warnings.simplefilter("ignore")
    for units, runs in ((20, 15), (200, 7), (2000, 3)):
        log = simulated(units)
        ms, ratio = paired_ratio(partial(ours, *log), partial(theirs, *log), runs)
        figure(f"{units} units ({ms:.0f} ms): time over SurPyval's MCF and Crow-AMSAA", ratio)
    small, large = (partial(ours, *simulated(units)) for units in (10_000, 100_000))
    large_ms = median_ms(large)
    figure(f"100,000 units ({large_ms:.0f} ms): time over that for 10,000", large_ms / median_ms(small), most=15)
    figure("100,000 units: MB", peak_mb(large), most=1000)
    report_steps("repairs", bathtub.RepairEstimator(), "horizon", HORIZONS, 100)
    report_steps("repairs", bathtub.RepairEstimator(), "confidence_level", LEVELS, 100)
    by_type = bathtub.RepairEstimator()
    turn_to(by_type, "Types")
    report_steps("repairs by type", by_type, "confidence_level", LEVELS, 100)
