"""Which figures of an approximation, a GPH or a phase-type, are off those of its target.

A small gap between two cdfs says little of the early B-lives, where the cdf itself is as small.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from ...text import listing, percent, quantity

TOLERANCE = 0.1
LIVES = {"B1 life": 0.01, "B10 life": 0.1, "median life": 0.5}
SHARES = np.array([*LIVES.values()])
_SLACK = 0.5  # standard errors of a sample's cdf


class Miss(NamedTuple):
    figure: str
    value: float
    target: float


class TargetLives(NamedTuple):
    """For each of `LIVES`: the target's age, and the earliest and the latest age that is not a miss."""

    ages: Floats
    earliest: Floats
    latest: Floats

    @classmethod
    def of(cls, target: LifetimeDistribution, sample_size: float = np.inf) -> "TargetLives":
        """A sample's B-life jumps from one failure to the next, so it is given a part of its sampling error too.

        A B-life by which not one unit of the sample is expected to fail has no limits.
        """
        slack = _SLACK * np.sqrt(SHARES * (1 - SHARES) / sample_size)
        shares = np.clip([SHARES, SHARES - slack, SHARES + slack], 0, 1)
        ages, earliest, latest = np.where(shares > 0, target.ppf(shares), 0)
        is_shown = SHARES * sample_size >= 1
        earliest = np.where(is_shown, earliest, 0)
        latest = np.where(is_shown, latest, np.inf)
        return cls(ages, (1 - TOLERANCE) * earliest, (1 + TOLERANCE) * latest)

    def missed_by(self, life: LifetimeDistribution) -> list[Miss]:
        # The cdf at the two limits decides, as it costs far less than a quantile.
        at_earliest, at_latest = life.cdf(np.array([self.earliest, self.latest]))
        is_missed = (at_earliest > SHARES) | (at_latest < SHARES)
        is_missed &= (self.ages > 0) & (self.ages < np.inf)
        is_missed &= (self.earliest > 0) | (at_latest < SHARES)  # failures at age zero are not too early for it
        names = np.array([*LIVES])[is_missed]
        if not names.size:
            return []
        return list(map(Miss, names, life.ppf(SHARES[is_missed]), self.ages[is_missed]))


def missed_moment(figure: str, value: float, target: float) -> list[Miss]:
    is_missed = 0 < target < np.inf and abs(value / target - 1) > TOLERANCE
    return [Miss(figure, value, target)] if is_missed else []


def misses_in_words(misses: Sequence[Miss], target_name: str, unit: str | None) -> str:
    figures = [
        f"the {miss.figure} is {quantity(miss.value, unit)} instead of {quantity(miss.target, unit)}" for miss in misses
    ]
    return f"The fit is over {percent(TOLERANCE)} off {target_name}: {listing(figures)}."


def lives_beyond_the_data(life: LifetimeDistribution, data: Lifetimes) -> list[str]:
    """Return a warning if most units outlast the data, so that an exponential tail decides the usual figures."""
    failed, ever_failed = life.cdf([data.last_time, np.inf])
    if failed >= 0.5 or ever_failed < 1 or data.failed.all():
        return []
    figures = listing([*(["B10"] if failed < 0.1 else []), "median", "mean life"])
    return [
        f"The {figures} lie beyond the oldest unit, at {quantity(data.last_time, data.unit)}. They rest on an "
        "exponential tail, and are far too long if the units wear out."
    ]
