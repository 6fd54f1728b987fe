"""The simulations behind the error rates of the default piecewise Weibull fit.

The tests run them briefly. For the tables in docs/piecewise_weibull.md: python tests/lifetime_study.py
With the argument late_entry it runs only the cases with late entry.
"""

import contextlib
import sys
import warnings

import numpy as np
from scipy import stats

import bathtub
from support import entered_late, observed

SIZES = (30, 100, 300)
CENSORINGS = (None, "random", "end")
WEIBULL = bathtub.PiecewiseWeibull([1.5], [100])
BATHTUB = bathtub.PiecewiseWeibull([0.5, 4], [400, 60], change_points=[100])
STEPS_TO_THE_MEDIAN = 12  # of the grid on which rounded and inspected ages lie


# Each pattern of late entry gives roughly ``size`` failures: where few of the units fail, there are more units.
def uniform(life, size, generator):
    """Units enter at any age up to the B70 life, and most are followed until they fail."""
    return entered_late(life, generator.uniform(0, life.ppf(0.7), size), life.ppf(0.9), generator)


def heavy(life, size, generator):
    """As the power transformers: 30% are seen from new, the others enter up to old age, and most still work."""
    units = 3 * size
    entry = generator.uniform(0, life.ppf(0.9), units)
    entry[generator.random(units) < 0.3] = 0
    return entered_late(life, entry, generator.uniform(0, life.median(), units), generator)


def short_window(life, size, generator):
    """A fleet of all ages is watched for a twenty-fifth of the B90 life."""
    old = life.ppf(0.9)
    return entered_late(life, generator.uniform(0, old, 10 * size), old / 25, generator)


def old_only(life, size, generator):
    """No unit is seen before the B30 life."""
    return entered_late(life, generator.uniform(life.ppf(0.3), life.ppf(0.7), size), np.inf, generator)


def rounded(life, size, generator):
    """As `uniform`, with entries on a grid and the exits rounded up to it."""
    step = life.median() / STEPS_TO_THE_MEDIAN
    entry_steps = np.floor(generator.uniform(0, life.ppf(0.7), size) / step)
    window_steps = np.ceil(life.ppf(0.9) / step)
    data = entered_late(life, entry_steps * step, window_steps * step, generator)
    exit_steps = np.where(data.failed, np.ceil(data.time / step), entry_steps + window_steps)
    return bathtub.Lifetimes(exit_steps * step, data.failed, entry=data.entry)


def inspected(life, size, generator):
    """As `rounded`, with each failure given as the interval in which it lies."""
    step = life.median() / STEPS_TO_THE_MEDIAN
    data = rounded(life, size, generator)
    last_seen_working = (np.round(data.time / step) - data.failed) * step
    return bathtub.Lifetimes.from_intervals(last_seen_working, data.upper, entry=data.entry)


def two_cohorts(life, size, generator):
    """New units are watched up to the B30 life and old ones from the B60 life, with no unit in between."""
    entry = np.repeat([0, life.ppf(0.6)], size)
    window = np.repeat([life.ppf(0.3), life.ppf(0.9) - life.ppf(0.6)], size)
    return entered_late(life, entry, window, generator)


ENTRIES = {
    pattern.__name__: pattern for pattern in (uniform, heavy, short_window, old_only, rounded, inspected, two_cohorts)
}


def samples(life, size, censoring, replications):
    """``censoring`` is one of `CENSORINGS`, or one of the patterns of late entry in `ENTRIES`."""
    generator = np.random.default_rng([size, [*CENSORINGS, *ENTRIES].index(censoring)])
    if censoring in ENTRIES:
        return (ENTRIES[censoring](life, size, generator) for _ in range(replications))
    return (observed(life, size, generator, censoring) for _ in range(replications))


def fits(life, size, censoring, replications, **settings):
    """Under late entry a sample's likelihood may have no maximum. Such samples are refused, and left out here."""
    refusals = (bathtub.FitError,) if censoring in ENTRIES else ()
    for data in samples(life, size, censoring, replications):
        with contextlib.suppress(*refusals):
            yield bathtub.fit_piecewise_weibull(data, **settings)


def share_with_a_change(life, size, censoring, replications, **settings):
    return np.mean([fit.segments > 1 for fit in fits(life, size, censoring, replications, **settings)])


def coverage(life, size, censoring, replications, segments=1, **settings):
    """The share of 90% intervals that hold the true value, for each quantity."""
    truth = {"mean_life": life.mean(), "b10_life": life.ppf(0.1), "median_life": life.median()}
    for index in range(segments):
        truth |= {f"shape_{index + 1}": life.shapes[index], f"scale_{index + 1}": life.scales[index]}
        if index:
            truth[f"change_point_{index}"] = life.change_points[index - 1]
    hits = dict.fromkeys([*truth, "reliability"], 0)
    fitted = 0
    for fit in fits(life, size, censoring, replications, segments=segments, **settings):
        fitted += 1
        summary = fit.to_dataframe().set_index("quantity")
        for name, value in truth.items():
            hits[name] += summary.lower[name] <= value <= summary.upper[name]
        band = fit.curve([life.ppf(0.3)])
        hits["reliability"] += band.lower[0] <= 0.7 <= band.upper[0]
    return {name: count / fitted for name, count in hits.items()}


def kaplan_meier_coverage(life, size, pattern, replications):
    """The share of 90% bounds at the B80 life that hold the reliability, given survival to the first entry."""
    age = life.ppf(0.8)
    hits = []
    for data in samples(life, size, pattern, replications):
        curve = bathtub.fit_empirical(data).to_dataframe("curve")
        step = curve[curve.time <= age].iloc[-1]
        hits.append(step.lower <= life.sf(age) / life.sf(data.entry.min()) <= step.upper)
    return np.mean(hits)


def observed_from_new():
    for censoring in CENSORINGS:
        for size in SIZES:
            false = [share_with_a_change(stats.weibull_min(m), size, censoring, 1000) for m in (0.5, 1, 3)]
            shares = coverage(WEIBULL, size, censoring, 1000).values()
            print(f"{censoring}, n={size}: false changes {np.round(false, 3)}, cover {min(shares)}-{max(shares)}")
        print(f"{censoring}: bathtub found", share_with_a_change(BATHTUB, 200, censoring, 500))
    print("two segments", {k: float(v) for k, v in coverage(BATHTUB, 200, None, 1000, segments=2).items()})


def coverage_range(life, size, pattern, **settings):
    shares = coverage(life, size, pattern, 500, **settings).values()
    return f"{min(shares):.3f}-{max(shares):.3f}"


def late_entry_by_pattern():
    for pattern in ENTRIES:
        replications = 200 if pattern == "inspected" else 500  # fits to intervals are slow
        for size in SIZES:
            lives = [bathtub.PiecewiseWeibull([shape], [1]) for shape in (0.5, 1, 3)]
            changes = [[fit.segments > 1 for fit in fits(life, size, pattern, replications)] for life in lives]
            false = np.round([np.mean(found) for found in changes], 3)
            refused = np.round([1 - len(found) / replications for found in changes], 3)
            line = f"{pattern}, n={size}: false changes {false}, refused {refused}"
            if pattern != "rounded":  # times that are rounded up are not the lives whose truth is known
                line += f", cover {coverage_range(WEIBULL, size, pattern)}"
            print(line, flush=True)


def late_entry_other_intervals():
    falling = bathtub.PiecewiseWeibull([0.5], [100])
    for pattern in ("uniform", "heavy", "old_only"):
        shares = [kaplan_meier_coverage(WEIBULL, size, pattern, 500) for size in SIZES]
        print(f"{pattern}: Kaplan–Meier bounds cover {np.round(shares, 3)}")
        print(f"{pattern}: shape 0.5 covers", coverage_range(falling, 100, pattern))
        print(f"{pattern}: regression covers", coverage_range(WEIBULL, 100, pattern, method="regression"), flush=True)


def late_entry_bathtub():
    for pattern in ("uniform", "heavy"):
        print(f"{pattern}: bathtub found", share_with_a_change(BATHTUB, 200, pattern, 300))
        shares = coverage(BATHTUB, 200, pattern, 300, segments=2)
        print(f"{pattern}: two segments", {name: round(float(share), 3) for name, share in shares.items()})
        warned = np.mean([bool(fit.warnings) for fit in fits(BATHTUB, 200, pattern, 300, segments=2)])
        print(f"{pattern}: two segments warned of", warned, flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", bathtub.FitWarning)
    if sys.argv[1:] != ["late_entry"]:
        observed_from_new()
    late_entry_by_pattern()
    late_entry_other_intervals()
    late_entry_bathtub()
