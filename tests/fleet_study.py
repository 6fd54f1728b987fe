"""Simulated fleets, and the figures of docs/fleet.md and docs/life_cycle.md: python tests/fleet_study.py"""

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

import bathtub
from support import public


def basis(ages, first, last, knots=5):
    inner = np.linspace(first, last, knots)
    return BSpline.design_matrix(np.asarray(ages, dtype=float), np.pad(inner, 3, mode="edge"), 3).toarray()


def simulate(generator, types=6, units=6, last=15):
    """From the negative binomial model, each unit being seen over a stretch of 3 to 9 ages."""
    rows, splines = [], basis(np.arange(1, last + 1), 1, last)
    fleet = np.log(15) + generator.normal(0, 0.5, 7)
    for kind in range(types):
        middle = fleet + generator.normal(0, 0.35) + generator.normal(0, 0.35, 7)
        for unit in range(units):
            curve = np.exp(splines @ (middle + generator.normal(0, 0.3) + generator.normal(0, 0.3, 7)))
            length = generator.integers(3, 10)
            for age in generator.integers(1, last - length + 2) + np.arange(length):
                exposure = generator.choice([1, 1, 1, 0.4])
                count = generator.poisson(exposure * curve[age - 1] * generator.gamma(6, 1 / 6))
                rows.append((kind, f"{kind}-{unit}", age, count, exposure))
    return bathtub.FleetCounts(*zip(*rows, strict=True))


def coverage(protocol, fleets):
    generator = np.random.default_rng(4)
    tables = [
        bathtub.compare_fleet_models(simulate(generator), protocol, "negative_binomial", folds=3).to_dataframe()
        for _ in range(fleets)
    ]
    return pd.concat(tables).coverage.mean()


def navy():
    return bathtub.read_fleet(public("navy_failure_count"), public("navy_engine"))


if __name__ == "__main__":
    print({protocol: coverage(protocol, 60) for protocol in ("later_ages", "units", "types")})
    print(bathtub.compare_fleet_models(navy(), ("later_ages", "units", "types", "cells")))
    print([bathtub.fit_life_cycle(navy(), mirror=mirror).rmse for mirror in (True, False)])
