"""What several test modules share."""

import os
from pathlib import Path

import numpy as np
import pytest

import bathtub

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("BATHTUB_SHARED", ROOT.parent / "shared"))


def shared(name):
    """A file that may not be redistributed. The test is skipped where it is absent."""
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not part of the repository; set BATHTUB_SHARED to the folder that holds it")
    return SHARED / name


def public(name):
    return shared(f"data/public/{name}.csv")


def observed(life, size, generator, censoring=None):
    """A sample of a distribution, complete or with about 30% suspended: "random", or all at the "end"."""
    times = life.rvs(size=size, random_state=generator)
    if censoring is None:
        return bathtub.Lifetimes(times)
    limits = life.ppf(0.7) if censoring == "end" else life.isf(generator.random(size) ** (7 / 3))
    return bathtub.Lifetimes(np.minimum(times, limits), times <= limits)


def entered_late(life, entry, window, generator):
    """Units that are working at their entry ages, and are then watched for a window of time."""
    times = life.isf(life.sf(entry) * generator.random(entry.size))
    return bathtub.Lifetimes(np.minimum(times, entry + window), times <= entry + window, entry=entry)
