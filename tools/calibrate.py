"""Simulate the table behind the test for one more segment. It takes about ten minutes on one core.

python tools/calibrate.py
"""

from pathlib import Path

import numpy as np

from bathtub.fitting.lifetimes import calibration
from bathtub.fitting.lifetimes.events import Events
from bathtub.fitting.lifetimes.segments import fit_segments

LEAST = (3, 4, 5, 7, 10, 20)
REPLICATIONS = {1: 20_000, 3: 20_000, 10: 20_000, 40: 20_000, 200: 10_000, 1000: 4_000}  # by places tried


def gains(size: int, replications: int, ranks: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Twice the gain in log-likelihood from a change at each rank; one row an exponential sample."""
    rows = []
    for _ in range(replications):
        events = Events(np.sort(generator.exponential(size=size)), np.ones(size), np.ones(size))
        changes = events.time[ranks - 1]
        starts = np.concatenate([[0], 0 * changes, changes])
        ends = np.concatenate([[np.inf], changes, changes + np.inf])
        values = fit_segments(events, starts, ends).log_likelihood
        rows.append(2 * (values[1:].reshape(2, -1).sum(axis=0) - values[0]))
    return np.array(rows)


def main() -> None:
    generator = np.random.default_rng(1996)
    table = []
    for places, replications in REPLICATIONS.items():
        # Large samples are costly, and one set of them serves every minimum.
        for group in [LEAST] if places >= 200 else [(least,) for least in LEAST]:
            size = places + 2 * group[0] - 1
            ranks = np.arange(group[0], size - group[0] + 1)
            simulated = gains(size, replications, ranks, generator)
            for least in group:
                allowed = (ranks >= least) & (ranks <= size - least)
                largest = simulated[:, allowed].max(axis=1)
                table.append([least, allowed.sum(), *np.quantile(largest, 1 - calibration.LEVELS)])
    np.savetxt(
        Path(calibration.__file__).with_suffix(".csv"),
        sorted(table),
        fmt=["%d", "%d"] + ["%.2f"] * calibration.LEVELS.size,
        delimiter=",",
        header="Written by tools/calibrate.py\nleast,places," + ",".join(map(str, calibration.LEVELS)),
    )


if __name__ == "__main__":
    main()
