"""Simulating any plan over the whole horizon, on random numbers that all plans have in common.

Each replication has one random walk. The inspections share its steps in order of age and in proportion to their
samples. An inspection's steps add up to a normal score, and its failures are the binomial quantile at that score. So
the counts are exactly binomial and independent, and yet two like plans meet like luck. The difference between their
errors is then known far better than either error.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special, stats

from ...arrays import Floats
from ...context import checkpoint
from ...fitting.one_shot.batch import Procedure
from .conditions import Conditions, LifeGoal
from .plans import Plan
from .profiles import OFF_CENTRE, Profile

_BLOCK = 2000  # replications that are held at once
_STEPS = 128  # of a walk, for each 64 inspections or part of them
_REACH = 10  # in standard deviations, and as many counts besides: no binomial count lies further from its mean
_SOFTNESS = 0.15  # in tolerances: the width of the edge between a hit and a miss, while a search climbs


class Stream(IntEnum):
    """Independent random numbers, so that no plan is judged or reported on the luck that had it chosen."""

    SEARCH = 1
    VERDICT = 2
    REPORT = 3


class Estimate(NamedTuple):
    """A mean over the replications."""

    value: float
    standard_error: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        return cls(float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size)))


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of a plan with one method.

    Attributes
    ----------
    inspected_errors, horizon_errors : array
        Each replication's mean squared error, over the plan's ages and over all the profile's.
    life_distances : array or None
        How many tolerances each replication's storage life is off, if there is a goal for it.
    errors_by_age : array
        The mean squared error at each of the profile's ages.
    fallbacks : int
        The replications with no parametric fit.
    """

    inspected_errors: Floats
    horizon_errors: Floats
    life_distances: Floats | None
    errors_by_age: Floats
    fallbacks: int

    @property
    def losses(self) -> Floats:
        """What plans are compared by: 1 for each miss of the storage life, or else the error over the horizon."""
        if self.life_distances is None:
            return self.horizon_errors
        return (self.life_distances > 1).astype(float)

    @property
    def smooth_loss(self) -> float:
        """The mean loss, in which a near miss counts for less than a wide one. A search can follow its slope."""
        if self.life_distances is None:
            return float(self.horizon_errors.mean())
        return float(special.expit((self.life_distances - 1) / _SOFTNESS).mean())

    @property
    def fallback_share(self) -> float:
        return self.fallbacks / self.horizon_errors.size

    def excess_over(self, other: "Outcome") -> Estimate:
        """Return by how much its loss exceeds another's on the same random numbers."""
        return Estimate.of(self.losses - other.losses)


@dataclass(frozen=True)
class Simulation:
    """A true curve and a set of random numbers."""

    truth: Profile
    life: LifeGoal | None
    replications: int
    seed: int
    stream: Stream

    @classmethod
    def of(cls, conditions: Conditions, stream: Stream, replications: int | None = None) -> Self:
        return cls(conditions.truth, conditions.life, replications or conditions.replications, conditions.seed, stream)

    def on_other_curves(self) -> dict[str, "Simulation"]:
        """Return it for each other curve that bears on the goal.

        For the storage life, a curve must have one. The declines that are off centre are left out too: they test the
        gaps all over the horizon, and "earlier" and "later" already move the life.
        """
        curves = self.truth.others()
        if self.life is not None:
            lives = {name: curve.storage_life(self.life.requirement) for name, curve in curves.items()}
            curves = {name: curves[name] for name in curves if name not in OFF_CENTRE and not np.isnan(lives[name])}
        return {name: replace(self, truth=curve) for name, curve in curves.items()}

    def run(self, plan: Plan, procedure: Procedure) -> Outcome:
        ages = np.array(plan.ages)
        tested = np.array(plan.sizes, dtype=float)
        horizon = np.array(self.truth.ages)
        at_tests = self.truth.at(ages)
        inspected_errors = []
        horizon_errors = []
        distances = []
        sums_by_age = np.zeros(horizon.size)
        fallbacks = 0
        for start in range(0, self.replications, _BLOCK):
            checkpoint()
            batch = procedure.fit(ages, tested, self.failures(plan, start))
            squares = (batch.reliability(horizon) - self.truth.reliability) ** 2
            inspected_errors.append(((batch.at_tests - at_tests) ** 2).mean(axis=1))
            horizon_errors.append(squares.mean(axis=1))
            sums_by_age += squares.sum(axis=0)
            fallbacks += batch.fallbacks
            if self.life is not None:
                distances.append(self.life.distances(batch, self.truth))
        return Outcome(
            np.concatenate(inspected_errors),
            np.concatenate(horizon_errors),
            np.concatenate(distances) if distances else None,
            sums_by_age / self.replications,
            fallbacks,
        )

    def failures(self, plan: Plan, start: int = 0) -> Floats:
        """Return the failures by (replication, inspection), for the block of replications that begins there."""
        count = len(plan.ages)
        steps = _STEPS * -(-2 * count // _STEPS)
        walks = _walks(self.seed, int(self.stream), start, min(_BLOCK, self.replications - start), steps)
        # Each inspection has one step, and its share of the others.
        shares = np.cumsum([0, *plan.sizes]) / plan.units
        ends = np.arange(count + 1) + np.round(shares * (steps - count)).astype(int)
        scores = np.diff(walks[ends], axis=0) / np.sqrt(np.diff(ends))[:, None]

        failed = np.empty(scores.shape[::-1])
        for place, (size, reliability) in enumerate(zip(plan.sizes, self.truth.at(plan.ages), strict=True)):
            fewest, thresholds = _thresholds(size, 1 - reliability)
            failed[:, place] = fewest + np.searchsorted(thresholds, scores[place])
        return failed


@lru_cache(maxsize=4)
def _walks(seed: int, stream: int, start: int, replications: int, steps: int) -> Floats:
    """Return where each walk stands after each step, by (step, replication)."""
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, start)))
    walks = np.zeros((steps + 1, replications))
    np.cumsum(generator.standard_normal((steps, replications)), axis=0, out=walks[1:])
    return walks


@lru_cache(maxsize=512)
def _thresholds(size: int, chance: float) -> tuple[int, Floats]:
    """Return the fewest failures that can occur, and the normal scores at which there is one more."""
    mean = size * chance
    reach = _REACH * (np.sqrt(mean * (1 - chance)) + 1)
    fewest = max(int(mean - reach), 0)
    counts = np.arange(fewest, min(int(mean + reach), size))
    return fewest, special.ndtri(stats.binom.cdf(counts, size, chance))
