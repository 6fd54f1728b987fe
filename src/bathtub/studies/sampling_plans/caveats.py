"""What a user must be told before following a listed or a searched plan."""

import numpy as np

from ...text import number, percent, quantity
from .assessment import Assessment, Comparison
from .conditions import Conditions
from .plans import Plan
from .profiles import OTHER_CURVES
from .wording import CLEAR, chance_text, collapse_warnings

_MANY_FALLBACKS = 0.1
# How much worse than the even plan a plan must be on another curve, for a warning.
_FAR_GREATER_ERROR = 1.5
_FAR_LESS_CHANCE = 0.1
_ERROR_COLLAPSE = 4.0  # times its own MSE on the assumed curve, which is twice the typical error


def plan_notes(conditions: Conditions, assessment: Assessment) -> list[str]:
    ages = conditions.truth.ages
    plan = assessment.design.plan
    notes = [
        f"The MSE over the horizon is the mean over all the ages from {number(ages[0], 7)} to "
        f"{quantity(ages[-1], conditions.truth.unit, 7)}, inspected or not. The paper's MSE is over the inspected ages "
        "alone, and cannot compare plans with different ages."
    ]
    if assessment.design.procedure.method != "parametric" and (plan.ages[0], plan.ages[-1]) != (ages[0], ages[-1]):
        notes.append(
            "This method gives no estimate outside the inspected ages. The nearest one is taken to hold there."
        )
    start, end = _longest_gap(plan, ages[0])
    even_start, even_end = _longest_gap(assessment.even.plan, ages[0])
    if end - start > even_end - even_start:
        notes.append(
            f"The plan tests nothing between the ages {number(start, 7)} and {number(end, 7)}, which is longer than "
            "any gap in the even plan. A steep fall there could not be dated, and could make it the worse plan."
        )
    if conditions.life is not None:
        share = assessment.assumed.own.no_life
        notes.append(f"{chance_text(share)} of the replications gave no storage life. Any such counts as a miss.")
    return notes


def _longest_gap(plan: Plan, first_age: float) -> tuple[float, float]:
    """Return the ends of the longest stretch with no inspection, up to the last one."""
    ages = (first_age, *plan.ages)
    place = int(np.argmax(np.diff(ages)))
    return ages[place], ages[place + 1]


def plan_warnings(conditions: Conditions, assessment: Assessment) -> list[str]:
    warnings = []
    plan, procedure = assessment.design
    if len(plan.ages) == 1 and len(conditions.truth.ages) > 1:
        warnings.append("One inspection cannot show how the reliability declines, so this plan leaves that assumed.")
    elif plan.ages[-1] < conditions.truth.ages[-1] and conditions.life is None:
        warnings.append(
            f"The plan ends at {quantity(plan.ages[-1], conditions.truth.unit, 7)}, before the horizon does. Its "
            "error after that rests on the assumed curve, which no test would check."
        )
    share = assessment.assumed.own.fallbacks / conditions.replications
    if procedure.method == "parametric" and share > _MANY_FALLBACKS:
        warnings.append(
            f"With this plan the parametric fit would not exist in {percent(share, 2)} of programmes. A level line or "
            "a step stood in for it in the MSE."
        )
    return warnings + (_worse_than_even(conditions, assessment) or _collapse(conditions, assessment))


def _worse_than_even(conditions: Conditions, assessment: Assessment) -> list[str]:
    """Warn of a lead over the even plan that turns into a large loss on another curve."""

    def severity(comparison: Comparison) -> float:
        """It is 1 at the threshold of the warning."""
        if comparison.excess.value <= CLEAR * comparison.excess.standard_error:
            return 0.0
        if conditions.life is not None:
            return comparison.excess.value / _FAR_LESS_CHANCE
        return comparison.own.horizon_mse.value / (_FAR_GREATER_ERROR * comparison.even.horizon_mse.value or 1)

    severities = {name: severity(comparison) for name, comparison in assessment.others.items()}
    if assessment.assumed.excess.value >= 0 or max(severities.values(), default=0) <= 1:
        return []
    worst = max(severities, key=severities.__getitem__)
    own, even, _ = assessment.others[worst]
    if conditions.life is None:
        figures = f"MSE is {number(own.horizon_mse.value, 2)}, against {number(even.horizon_mse.value, 2)}"
    else:
        figures = f"chance is {chance_text(own.chance.value)}, against {chance_text(even.chance.value)}"
    return [
        f"This plan's lead depends on the assumed curve. With {OTHER_CURVES[worst]}, its {figures} for the even plan."
    ]


def _collapse(conditions: Conditions, assessment: Assessment) -> list[str]:
    own = assessment.assumed.own
    if conditions.life is not None:
        chances = {name: each.own.chance.value for name, each in assessment.others.items()}
        return collapse_warnings("This plan", own.chance.value, chances)
    errors = {name: each.own.horizon_mse.value for name, each in assessment.others.items()}
    if max(errors.values(), default=0) <= max(_ERROR_COLLAPSE * own.horizon_mse.value, conditions.target_error):
        return []
    worst = max(errors, key=errors.__getitem__)
    return [
        f"This plan depends on the assumed curve. With {OTHER_CURVES[worst]}, its MSE rises from "
        f"{number(own.horizon_mse.value, 2)} to {number(errors[worst], 2)}."
    ]
