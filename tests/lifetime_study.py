"""The simulations behind the error rates of the default piecewise Weibull fit.

The tests run them briefly. For the table in docs/piecewise_weibull.md: python tests/lifetime_study.py
"""

import numpy as np
from scipy import stats

import bathtub
from support import observed

SIZES = (30, 100, 300)
CENSORINGS = (None, "random", "end")
BATHTUB = bathtub.PiecewiseWeibull([0.5, 4], [400, 60], change_points=[100])


def samples(life, size, censoring, replications):
    generator = np.random.default_rng([size, CENSORINGS.index(censoring)])
    return (observed(life, size, generator, censoring) for _ in range(replications))


def share_with_a_change(life, size, censoring, replications, **settings):
    fits = (bathtub.fit_piecewise_weibull(data, **settings) for data in samples(life, size, censoring, replications))
    return np.mean([fit.segments > 1 for fit in fits])


def coverage(life, size, censoring, replications, segments=1):
    """The share of 90% intervals that hold the true value, for each quantity."""
    truth = {"mean_life": life.mean(), "b10_life": life.ppf(0.1), "median_life": life.median()}
    for index in range(segments):
        truth |= {f"shape_{index + 1}": life.shapes[index], f"scale_{index + 1}": life.scales[index]}
        if index:
            truth[f"change_point_{index}"] = life.change_points[index - 1]
    hits = dict.fromkeys([*truth, "reliability"], 0)
    for data in samples(life, size, censoring, replications):
        fit = bathtub.fit_piecewise_weibull(data, segments=segments)
        summary = fit.to_dataframe().set_index("quantity")
        for name, value in truth.items():
            hits[name] += summary.lower[name] <= value <= summary.upper[name]
        band = fit.curve([life.ppf(0.3)])
        hits["reliability"] += band.lower[0] <= 0.7 <= band.upper[0]
    return {name: count / replications for name, count in hits.items()}


def main():
    for censoring in CENSORINGS:
        for size in SIZES:
            false = [share_with_a_change(stats.weibull_min(m), size, censoring, 1000) for m in (0.5, 1, 3)]
            shares = coverage(bathtub.PiecewiseWeibull([1.5], [100]), size, censoring, 1000).values()
            print(f"{censoring}, n={size}: false changes {np.round(false, 3)}, cover {min(shares)}-{max(shares)}")
        print(f"{censoring}: bathtub found", share_with_a_change(BATHTUB, 200, censoring, 500))
    print("two segments", {k: float(v) for k, v in coverage(BATHTUB, 200, None, 1000, segments=2).items()})


if __name__ == "__main__":
    main()
