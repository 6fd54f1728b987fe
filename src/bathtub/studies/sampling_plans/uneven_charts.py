"""The charts of a listed or a searched plan, beside the best even plan."""

from typing import NamedTuple

import numpy as np

from ...charts import Axis, Chart, Line, Points, Rules, Series
from ...charts.axes import age_label, around, between, rows_named
from ...charts.colours import BLUE, BROWN, GREEN, GREY, ORANGE, PINK, RED, SKY
from ...fitting.display import heading
from .assessment import Assessment
from .conditions import Conditions
from .even_charts import CHANCES
from .plans import Plan
from .profiles import OFF_CENTRE

OWN = "This plan"
EVEN = "Best even plan"
_CURVE_COLOURS = {"slower": GREEN, "faster": RED, "later": PINK, "earlier": SKY, "sudden": ORANGE, "higher": BROWN}
_CURVE_COLOURS |= dict.fromkeys(OFF_CENTRE, ORANGE)  # their places tell the three sudden declines apart
_HEADROOM = 1.12
_ERRORS = "MSE over the horizon"


class _Look(NamedTuple):
    """How one of the two plans is drawn. ``side`` is its place in a `Comparison`."""

    side: int
    label: str
    colour: str
    size: int


def _looks(assessment: Assessment) -> list[_Look]:
    """The even plan is behind and larger, so that both show where they coincide."""
    own = _Look(0, OWN, BLUE, 40)
    return [own] if assessment.design == assessment.even else [_Look(1, EVEN, ORANGE, 80), own]


def _horizon(conditions: Conditions) -> Axis:
    return Axis(age_label(conditions.truth.unit), 0, 1.04 * conditions.truth.ages[-1])


def _criterion_axis(conditions: Conditions, *errors: list[float]) -> Axis:
    return around(_ERRORS, *errors) if conditions.life is None else CHANCES


def samples(conditions: Conditions, assessment: Assessment) -> Chart:
    plans: list[Plan] = [assessment.design.plan, assessment.even.plan]
    series: list[Series] = []
    for side, label, colour, size in _looks(assessment):
        ages, sizes = plans[side]
        # The stems reach down to zero. The pointer would read them as intervals, so they carry no label.
        series.append(Points(ages, sizes, np.zeros(len(ages)), sizes, colour=colour, size=1))
        series.append(Points(ages, sizes, label=label, colour=colour, size=size))
    if conditions.life is not None:
        series.append(Rules("x", conditions.true_life, label="True storage life"))
    largest = max(max(plan.sizes) for plan in plans)
    heights = Axis("Units tested", 0, _HEADROOM * largest, whole=True)
    caption = "The units that each inspection destroys."
    return Chart("The plan", _horizon(conditions), heights, series, caption=caption, wide=True, height=220)


def error_by_age(conditions: Conditions, assessment: Assessment) -> Chart:
    ages = conditions.truth.ages
    errors = np.sqrt([assessment.assumed.own.errors_by_age, assessment.assumed.even.errors_by_age])
    kind = Line if len(ages) > 1 else Points  # a line through one point would not show
    series = [kind(ages, errors[each.side], label=each.label, colour=each.colour) for each in _looks(assessment)]
    heights = Axis("Typical error", 0, _HEADROOM * errors.max() or 1.0)
    caption = "The root of the mean squared error of the estimated reliability, at each age."
    return Chart("Error by age", _horizon(conditions), heights, series, caption=caption)


def cost(conditions: Conditions, assessment: Assessment) -> Chart:
    costs = [conditions.costs.of(plan) for plan in assessment.scaled]
    values = [figures.criterion(conditions).value for figures in assessment.scaled.values()]
    target = conditions.target_error if conditions.life is None else conditions.life_chance
    series: list[Series] = [Line(costs, values, label="The same shares", colour=BLUE, width=1.4, only_at_points=True)]
    series.append(Rules("y", target, label="Target"))
    spent = [conditions.costs.of(design.plan) for design in (assessment.design, assessment.even)]
    reached = [figures.criterion(conditions).value for figures in assessment.assumed[:2]]
    for side, label, colour, size in _looks(assessment):
        series.append(Points(spent[side], reached[side], label=label, colour=colour, size=size))
    heights = _criterion_axis(conditions, values, reached, [target])
    caption = "What more or fewer units would give, at the same ages and in the same shares."
    return Chart("More or fewer units", around("Cost", costs, spent), heights, series, caption=caption)


def other_curves(conditions: Conditions, assessment: Assessment) -> Chart:
    comparisons = dict(reversed(({"assumed": assessment.assumed} | assessment.others).items()))
    values = [
        [each.own.criterion(conditions).value for each in comparisons.values()],
        [each.even.criterion(conditions).value for each in comparisons.values()],
    ]
    rows = np.arange(len(comparisons))
    series = [
        Points(values[side], rows, label=label, colour=colour, size=size, pinned=True)
        for side, label, colour, size in _looks(assessment)
    ]
    names = rows_named("True curve", [heading(name) for name in comparisons])
    caption = "How the plan fares, unchanged, if the true reliability is not the assumed one."
    return Chart("On other curves", _criterion_axis(conditions, *values), names, series, caption=caption)


def curves(conditions: Conditions, assessment: Assessment) -> Chart:
    truth = conditions.truth
    others = {name: curve for name, curve in truth.others().items() if name in assessment.others}
    series: list[Series] = [
        Line(curve.ages, curve.reliability, label=heading(name), colour=_CURVE_COLOURS[name]).subdued()
        for name, curve in others.items()
    ]
    kind = Line if len(truth.ages) > 1 else Points
    series.append(kind(truth.ages, truth.reliability, label="Assumed", colour=GREY))
    if conditions.life is not None:
        series.append(Rules("y", conditions.life.requirement, label="Requirement"))
    heights = between("Reliability", truth.reliability, *(curve.reliability for curve in others.values()))
    caption = "The true reliability that is assumed, and the other curves that the plan is tried on."
    return Chart("The true curves", _horizon(conditions), heights, series, caption=caption)
