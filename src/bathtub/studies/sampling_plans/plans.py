"""A plan of destructive tests, its cost, and the plans that a budget buys."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import positive, whole_number
from ...errors import DataError
from ...text import number, plural
from .profiles import Profile

LARGEST_SAMPLE = 10**7
LEAST_SHARE = 0.25  # of the mean sample; a smaller one would be a token, there only to count as an inspection
_MOST_INSPECTIONS = 1000
_EVERY_COUNT_UP_TO = 24  # beyond so many even inspections, each number that is tried is a fifth more than the last
_COUNT_GROWTH = 1.2
_ROUNDING = 1e-12  # so that 0.3 buys three units at 0.1


class Plan(NamedTuple):
    """The ages of the inspections in rising order, and the units that each destroys."""

    ages: tuple[float, ...]
    sizes: tuple[int, ...]

    @property
    def units(self) -> int:
        return sum(self.sizes)

    def scaled(self, factor: float) -> "Plan":
        """Return the plan with that many times the units at each age, and at least one."""
        return Plan(self.ages, tuple(max(round(factor * size), 1) for size in self.sizes))


class Costs(NamedTuple):
    unit: float
    inspection: float

    def of(self, plan: Plan) -> float:
        return float(self.inspection * len(plan.ages) + self.unit * plan.units)


@dataclass(frozen=True)
class Budget:
    """A sum to spend. Where units cost nothing, ``free_units`` says how many there are."""

    amount: float
    costs: Costs
    free_units: int = 0

    def units(self, inspections: int) -> int:
        """Return how many units it buys besides that many inspections."""
        left = self.amount * (1 + _ROUNDING) - inspections * self.costs.inspection
        if left < 0:
            return 0
        return int(left / self.costs.unit) if self.costs.unit else self.free_units

    def even_plans(self, truth: Profile) -> list[Plan]:
        """Return, for each number of even inspections, the plan with the largest sample that it buys."""
        most = len(truth.ages)
        counts = list(range(1, min(most, _EVERY_COUNT_UP_TO) + 1))
        while counts[-1] < most:
            counts.append(min(round(_COUNT_GROWTH * counts[-1]), most))
        sizes = {count: self.units(count) // count for count in counts}
        return [Plan(truth.even_ages(count), (size,) * count) for count, size in sizes.items() if size]

    def spent_on(self, ages: Sequence[float], weights: ArrayLike) -> Plan | None:
        """Return the plan that shares all the units among the ages, as nearly by the weights as it may.

        It is None if there is not a unit for each age.
        """
        count = len(ages)
        units = self.units(count)
        if units < count:
            return None
        least = max(int(LEAST_SHARE * units / count), 1)
        shares = np.asarray(weights, dtype=float)
        wanted = np.maximum(units * shares / shares.sum() - least, _ROUNDING)
        # Rounding the running total, and not each sample, leaves no unit over.
        reached = np.round((units - count * least) * np.cumsum(wanted) / wanted.sum())
        sizes = least + np.diff(reached, prepend=0).astype(int)
        return Plan(tuple(ages), tuple(sizes.tolist()))


def listed_plan(ages: float | Iterable[float], sample_sizes: int | Iterable[int], truth: Profile) -> Plan:
    """Check a user's plan, and put it in order of age. One sample size stands for all."""
    listed_ages = [positive("ages", age) for age in _listed(ages)]
    sizes = [whole_number("sample_sizes", size, 1, LARGEST_SAMPLE) for size in _listed(sample_sizes)]
    if not 0 < len(listed_ages) <= _MOST_INSPECTIONS:
        raise DataError(f"List from 1 to {_MOST_INSPECTIONS} inspection ages, not {len(listed_ages)}.")
    if len(sizes) == 1:
        sizes *= len(listed_ages)
    if len(sizes) != len(listed_ages):
        raise DataError(
            f"The plan has {plural(len(listed_ages), 'inspection age')} and {plural(len(sizes), 'sample size')}. "
            "Give a sample size for each age, or one for all."
        )
    first = truth.ages[0]
    last = truth.ages[-1]
    for age in listed_ages:
        if not first <= age <= last:
            raise DataError(
                f"The true reliability is given for ages from {number(first, 7)} to {number(last, 7)}, so an "
                f"inspection at {number(age, 7)} cannot be simulated."
            )
        if listed_ages.count(age) > 1:
            raise DataError(f"The age {number(age, 7)} is listed twice. List it once, with the sum of its samples.")
    order = np.argsort(listed_ages)
    return Plan(tuple(listed_ages[place] for place in order), tuple(sizes[place] for place in order))


def _listed(values: float | Iterable[float]) -> list[object]:
    """Unlike `one_or_several`, it keeps a value that comes twice."""
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
