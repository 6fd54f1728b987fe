"""The phrases that the results of sampling plans share."""

from collections.abc import Mapping

from ...text import listing, number, percent, plural, quantity
from .conditions import Conditions
from .plans import Plan
from .profiles import OTHER_CURVES, Profile

CLEAR = 2.0  # standard errors, within which two simulated figures may differ by chance
_MOST_LISTED = 6  # inspections in a sentence
_COLLAPSE = 0.5  # a chance that falls below this share of itself on another curve was not earned by the tests

LIFE_HEADINGS = {
    "chance": "Chance within tolerance",
    "chance_error": "Its standard error",
    "no_life": "Share with no life",
}


def chance_text(chance: float) -> str:
    """Write a simulated chance to a tenth of a percent, as it has no more digits."""
    return f"{round(100 * chance, 1):g}%"


def mse_text(mse: float, standard_error: float) -> str:
    return f"{number(mse, 2)} (standard error {number(standard_error, 1)})"


def life_text(conditions: Conditions) -> str:
    """Return what is to be found, as the object of a sentence."""
    assert conditions.life is not None
    unit = conditions.truth.unit
    return (
        f"the storage life ({quantity(conditions.true_life, unit)}, at a reliability of "
        f"{percent(conditions.life.requirement, 12)}) to within {quantity(conditions.life.tolerance, unit, 7)}"
    )


def is_even(plan: Plan, truth: Profile) -> bool:
    return len(set(plan.sizes)) == 1 and plan.ages == truth.even_ages(len(plan.ages))


def plan_text(plan: Plan, truth: Profile) -> str:
    count = len(plan.ages)
    if count > 1 and is_even(plan, truth):
        return f"{plural(plan.sizes[0], 'unit')} at each of {count} even inspections"
    ages = [number(age, 7) for age in plan.ages]
    if count > _MOST_LISTED:
        return f"{plural(plan.units, 'unit')} over {count} inspections at ages from {ages[0]} to {ages[-1]}"
    later = [f"{size} at age {age}" for size, age in zip(plan.sizes[1:], ages[1:], strict=True)]
    return listing([f"{plural(plan.sizes[0], 'unit')} at age {ages[0]}", *later])


def collapse_warnings(subject: str, chance: float, on_other_curves: Mapping[str, float]) -> list[str]:
    """Warn of a chance that holds only for the assumed curve, as when a method's bias happens to suit that curve."""
    if not on_other_curves or chance < _COLLAPSE:
        return []
    worst = min(on_other_curves, key=on_other_curves.__getitem__)
    if on_other_curves[worst] >= _COLLAPSE * chance:
        return []
    return [
        f"{subject} depends on the assumed curve. With {OTHER_CURVES[worst]}, its chance of finding the storage life "
        f"falls from {chance_text(chance)} to {chance_text(on_other_curves[worst])}."
    ]
