"""The arguments that every study of sampling plans shares, checked once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...arguments import choice, fraction, one_or_several, positive, whole_number
from ...arrays import Floats
from ...data.advice import Advice
from ...errors import DataError
from ...fitting.one_shot.batch import Batch, Procedure
from ...fitting.one_shot.estimators import METHODS, complete
from ...fitting.one_shot.parametric import FAMILIES, checked_initial
from ...text import number, percent
from .plans import Costs
from .profiles import Profile, as_profile

PAPERS_METHODS = tuple(METHODS)[:6]
_EDGE = 1 + 1e-9  # an estimate that is off by just the tolerance is within it, whatever the rounding


class LifeGoal(NamedTuple):
    """The storage life at a required reliability, to within a tolerance either way."""

    requirement: float
    tolerance: float

    def distances(self, batch: Batch, truth: Profile) -> Floats:
        """Return how many tolerances each estimate is off. One that does not exist is infinitely far off."""
        errors = batch.storage_lives(self.requirement) - truth.storage_life(self.requirement)
        return np.where(np.isnan(errors), np.inf, np.abs(errors) / (self.tolerance * _EDGE))


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What is assumed, how the tests are analysed, what they cost and what they are to achieve."""

    truth: Profile
    procedures: tuple[Procedure, ...]
    replications: int
    seed: int
    costs: Costs
    target_error: float
    life: LifeGoal | None
    life_chance: float

    @property
    def true_life(self) -> float:
        return np.nan if self.life is None else self.truth.storage_life(self.life.requirement)


def checked_conditions(
    profile: Any,
    methods: str | Iterable[str],
    replications: int,
    seed: int,
    *,
    unit_cost: float,
    inspection_cost: float,
    target_error: float,
    family: str,
    priors: Mapping[str, float] | None,
    carried: bool,
    initial_reliability: float | str,
    first_reliability: float,
    requirement: float | None,
    life_tolerance: float,
    life_chance: float,
) -> Conditions:
    """Check the arguments, which are those of `study_sampling_plans`."""
    truth = as_profile(profile, first_reliability)
    names = [choice("methods", name, METHODS) for name in one_or_several(methods)]
    if not names:
        raise DataError("Give at least one method.")
    options = choice("family", family, FAMILIES), checked_initial(initial_reliability), complete(priors), bool(carried)
    return Conditions(
        truth=truth,
        procedures=tuple(Procedure.of(name, *options) for name in names),
        replications=whole_number("replications", replications, 2, 10**7),
        seed=whole_number("seed", seed, 0),
        costs=Costs(_cost("unit_cost", unit_cost), _cost("inspection_cost", inspection_cost)),
        target_error=positive("target_error", target_error),
        life=_life_goal(truth, requirement, positive("life_tolerance", life_tolerance)),
        life_chance=fraction("life_chance", life_chance),
    )


def _cost(name: str, cost: float) -> float:
    return cost if cost == 0 else positive(name, cost)


def _life_goal(truth: Profile, requirement: float | None, tolerance: float) -> LifeGoal | None:
    if requirement is None:
        return None
    level = fraction("requirement", requirement)
    if np.isnan(truth.storage_life(level)):
        raise DataError(
            Advice(
                f"The true reliability starts at {number(truth.reliability[0])} and is never less than "
                f"{number(min(truth.reliability))}, so it does not fall through {percent(level, 12)} within the "
                "horizon, and there is no storage life to find.",
                in_code="Give a requirement between the two, or another profile.",
                in_form="Set “Requirement” between the two, or assume another decline.",
            )
        )
    return LifeGoal(level, tolerance)
