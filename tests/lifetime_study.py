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
ENTRIES = ("uniform", "heavy", "short_window", "old_only", "rounded", "inspected")
BATHTUB = bathtub.PiecewiseWeibull([0.5, 4], [400, 60], change_points=[100])


def late_entry_sample(life, size, pattern, generator):
    """A sample with about ``size`` failures: where few of the units fail, there are more units."""
    median, old = life.ppf([0.5, 0.9])
    if pattern == "heavy":  # as the transformers: 30% from new, the others up to old age, and most still working
        entry = generator.uniform(0, old, 3 * size) * (generator.random(3 * size) > 0.3)
        return entered_late(life, entry, generator.uniform(0, median, 3 * size), generator)
    if pattern == "short_window":
        return entered_late(life, generator.uniform(0, old, 10 * size), old / 25, generator)
    if pattern == "old_only":
        return entered_late(life, generator.uniform(life.ppf(0.3), life.ppf(0.7), size), np.inf, generator)
    data = entered_late(life, generator.uniform(0, life.ppf(0.7), size), old, generator)
    if pattern == "uniform":
        return data
    step = median / 12
    entry = np.floor(data.entry / step) * step
    data = entered_late(life, entry, np.ceil(old / step) * step, generator)
    upper = np.maximum(np.ceil(data.time / step - 1e-9) * step, entry + step)
    if pattern == "rounded":
        return bathtub.Lifetimes(upper, data.failed, entry=entry)
    lower = np.where(data.failed, np.maximum(upper - step, entry), upper)
    return bathtub.Lifetimes.from_intervals(lower, np.where(data.failed, upper, np.inf), entry=entry)


def samples(life, size, censoring, replications):
    """``censoring`` is one of `CENSORINGS`, or one of the patterns of late entry in `ENTRIES`."""
    generator = np.random.default_rng([size, (CENSORINGS + ENTRIES).index(censoring)])
    if censoring in ENTRIES:
        return (late_entry_sample(life, size, censoring, generator) for _ in range(replications))
    return (observed(life, size, generator, censoring) for _ in range(replications))


def fits(life, size, censoring, replications, **settings):
    """Under late entry a sample's likelihood may have no maximum. Such samples are refused, and left out here."""
    refusals = (bathtub.FitError,) if censoring in ENTRIES else ()
    for data in samples(life, size, censoring, replications):
        with contextlib.suppress(*refusals):
            yield bathtub.fit_piecewise_weibull(data, **settings)


def share_with_a_change(life, size, censoring, replications, **settings):
    return np.mean([fit.segments > 1 for fit in fits(life, size, censoring, replications, **settings)])


def coverage(life, size, censoring, replications, segments=1):
    """The share of 90% intervals that hold the true value, for each quantity."""
    truth = {"mean_life": life.mean(), "b10_life": life.ppf(0.1), "median_life": life.median()}
    for index in range(segments):
        truth |= {f"shape_{index + 1}": life.shapes[index], f"scale_{index + 1}": life.scales[index]}
        if index:
            truth[f"change_point_{index}"] = life.change_points[index - 1]
    hits = dict.fromkeys([*truth, "reliability"], 0)
    fitted = 0
    for fit in fits(life, size, censoring, replications, segments=segments):
        fitted += 1
        summary = fit.to_dataframe().set_index("quantity")
        for name, value in truth.items():
            hits[name] += summary.lower[name] <= value <= summary.upper[name]
        band = fit.curve([life.ppf(0.3)])
        hits["reliability"] += band.lower[0] <= 0.7 <= band.upper[0]
    return {name: count / fitted for name, count in hits.items()}


def observed_from_new():
    for censoring in CENSORINGS:
        for size in SIZES:
            false = [share_with_a_change(stats.weibull_min(m), size, censoring, 1000) for m in (0.5, 1, 3)]
            shares = coverage(bathtub.PiecewiseWeibull([1.5], [100]), size, censoring, 1000).values()
            print(f"{censoring}, n={size}: false changes {np.round(false, 3)}, cover {min(shares)}-{max(shares)}")
        print(f"{censoring}: bathtub found", share_with_a_change(BATHTUB, 200, censoring, 500))
    print("two segments", {k: float(v) for k, v in coverage(BATHTUB, 200, None, 1000, segments=2).items()})


def late_entry():
    weibull = bathtub.PiecewiseWeibull([1.5], [100])
    for pattern in ENTRIES:
        replications = 200 if pattern == "inspected" else 500  # fits to intervals are slow
        for size in SIZES:
            lives = [bathtub.PiecewiseWeibull([shape], [1]) for shape in (0.5, 1, 3)]
            changes = [[fit.segments > 1 for fit in fits(life, size, pattern, replications)] for life in lives]
            false = np.round([np.mean(found) for found in changes], 3)
            refused = np.round([1 - len(found) / replications for found in changes], 3)
            line = f"{pattern}, n={size}: false changes {false}, refused {refused}"
            if pattern != "rounded":  # times that are rounded up are not the lives whose truth is known
                shares = coverage(weibull, size, pattern, 500).values()
                line += f", cover {min(shares):.3f}-{max(shares):.3f}"
            print(line, flush=True)
    for pattern in ("uniform", "heavy"):
        print(f"{pattern}: bathtub found", share_with_a_change(BATHTUB, 200, pattern, 300))
        shares = coverage(BATHTUB, 200, pattern, 300, segments=2)
        print(f"{pattern}: two segments", {name: round(float(share), 3) for name, share in shares.items()}, flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", bathtub.FitWarning)
    if sys.argv[1:] != ["late_entry"]:
        observed_from_new()
    late_entry()
