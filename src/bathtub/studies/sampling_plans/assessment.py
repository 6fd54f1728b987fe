"""The figures that are reported of a plan: beside the best even plan, on other curves, and with more or fewer units."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats
from .conditions import Conditions
from .plans import LARGEST_SAMPLE, Plan
from .search import Design
from .simulation import Estimate, Outcome, Simulation, Stream

_SCALES = 2.0 ** np.arange(-4, 9)  # of the samples
_BISECTIONS = 4  # between two of those, which finds the least that meets the target to within 5%


class Figures(NamedTuple):
    """An `Outcome`, without its replications."""

    mse: Estimate
    horizon_mse: Estimate
    fallbacks: int
    errors_by_age: Floats
    chance: Estimate
    no_life: float

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        chance = Estimate(np.nan, np.nan)
        no_life = np.nan
        if outcome.life_distances is not None:
            chance = Estimate.of(1 - outcome.losses)
            no_life = float(np.isinf(outcome.life_distances).mean())
        errors = Estimate.of(outcome.inspected_errors), Estimate.of(outcome.horizon_errors)
        return cls(*errors, outcome.fallbacks, outcome.errors_by_age, chance, no_life)

    def criterion(self, conditions: Conditions) -> Estimate:
        """Return the figure that the target is for."""
        return self.horizon_mse if conditions.life is None else self.chance

    def margin(self, conditions: Conditions) -> float:
        """Return by how much the target is met. It is negative if the target is missed."""
        if conditions.life is None:
            return conditions.target_error - self.horizon_mse.value
        return self.chance.value - conditions.life_chance


class Comparison(NamedTuple):
    """A plan and the best even plan on one curve. ``excess`` is the first's loss less the second's."""

    own: Figures
    even: Figures
    excess: Estimate

    @classmethod
    def of(cls, simulation: Simulation, design: Design, even: Design) -> Self:
        own_outcome = simulation.run(*design)
        even_outcome = own_outcome if design == even else simulation.run(*even)
        return cls(Figures.of(own_outcome), Figures.of(even_outcome), own_outcome.excess_over(even_outcome))


@dataclass(frozen=True, eq=False)
class Assessment:
    """All on random numbers that played no part in any search.

    Attributes
    ----------
    by_method : dict
        The plan's figures with each method.
    assumed : Comparison
    others : dict
        The comparison on each of the other curves.
    scaled : dict
        The figures of plans with the same ages and shares, in order of their units.
    """

    design: Design
    even: Design
    by_method: dict[str, Figures]
    assumed: Comparison
    others: dict[str, Comparison]
    scaled: dict[Plan, Figures]

    def smallest_on_target(self, conditions: Conditions) -> Plan | None:
        """Return the smallest of the scaled plans that meets the target; None if none does."""
        return next((plan for plan, figures in self.scaled.items() if figures.margin(conditions) >= 0), None)


def figures_by_method(conditions: Conditions, plan: Plan) -> dict[str, Figures]:
    simulation = Simulation.of(conditions, Stream.REPORT)
    return {each.method: Figures.of(simulation.run(plan, each)) for each in conditions.procedures}


def assess(conditions: Conditions, design: Design, even: Design, by_method: dict[str, Figures]) -> Assessment:
    simulation = Simulation.of(conditions, Stream.REPORT)
    others = {name: Comparison.of(each, design, even) for name, each in simulation.on_other_curves().items()}
    assumed = Comparison.of(simulation, design, even)
    return Assessment(design, even, by_method, assumed, others, _scaled(conditions, simulation, design))


def _scaled(conditions: Conditions, simulation: Simulation, design: Design) -> dict[Plan, Figures]:
    """Halve and double the samples, and then close in on the least that meets the target."""
    found: dict[Plan, Figures] = {}

    def meets_target(scale: float) -> bool:
        plan = design.plan.scaled(scale)
        if plan not in found:
            found[plan] = Figures.of(simulation.run(plan, design.procedure))
        return found[plan].margin(conditions) >= 0

    enough = None
    for scale in _SCALES[_SCALES * max(design.plan.sizes) <= max(LARGEST_SAMPLE, *design.plan.sizes)]:
        if meets_target(scale) and enough is None:
            enough = scale
        if enough is not None and scale >= 2 * max(enough, 1):
            break
    if enough is not None and enough > _SCALES[0]:
        too_few = enough / 2
        for _ in range(_BISECTIONS):
            middle = np.sqrt(too_few * enough)
            if meets_target(middle):
                enough = middle
            else:
                too_few = middle
    return dict(sorted(found.items(), key=lambda item: item[0].units))
