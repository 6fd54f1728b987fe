"""Fleets for the tests."""

import numpy as np

import bathtub
from support import public
from trust.fleets import basis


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


def navy():
    return bathtub.read_fleet(public("navy_failure_count"), public("navy_engine"))
