"""The charts of the plans for replacement and burn-in."""

from typing import TYPE_CHECKING

import numpy as np

from ...charts import Axis, Band, Chart, Line, Points, Rules, Series, Shade
from ...charts.axes import age_label, in_unit, per_unit, up_to
from ...charts.colours import BLUE, GREEN, GREY, RED
from ...fitting.lifetimes.drawing import reliability_axis
from ...text import percent, quantity
from ..plausible import PlausibleLives

if TYPE_CHECKING:
    from .burn_in import BurnInPlan
    from .plan import ReplacementPlan

_HEIGHT = 300


def _unobserved(lives: PlausibleLives, last: float) -> list[Series]:
    if lives.data is None or lives.data.last_time >= last:
        return []
    return [Shade(lives.data.last_time, last, label="No unit observed")]


def _age_axis(plan: "ReplacementPlan") -> Axis:
    return Axis(age_label(plan._lives.unit).replace("Age", "Replacement age", 1), 0, plan._last_age)


def _best(plan: "ReplacementPlan", height: float) -> list[Series]:
    if np.isinf(plan.age):
        return []
    label = f"Best: {quantity(plan.age, plan._lives.unit)}"
    return [Points(plan.age, height, label=label, colour=RED, marker="diamond", size=70)]


def cost(plan: "ReplacementPlan") -> Chart:
    table = plan._cost_table
    series = _unobserved(plan._lives, plan._last_age)
    if np.isfinite(plan.age):
        first, last = plan.near_best
        series.append(Shade(first, min(last, plan._last_age), label="Within 5% of the best", colour=GREEN))
    label = f"{percent(plan.confidence_level)} band"
    series += [
        Band(table["age"], table["lower"], table["upper"], label=label, colour=BLUE, around="Cost"),
        Rules("y", plan.run_to_failure_rate, label="Run to failure"),
        Line(table["age"], table["cost_rate"], label="Cost", colour=BLUE),
        *_best(plan, plan.cost_rate),
    ]
    # The cost is endless at age zero, so the axis is set by the later ages.
    settled = table.iloc[-1][["cost_rate", "upper"]].max()
    top = max(1.6 * plan.run_to_failure_rate, 1.1 * settled, 2 * table["cost_rate"].min())
    heights = up_to(per_unit("Cost rate", plan._lives.unit), [top])
    caption = "The long-run cost of replacing at each age: too early wastes life, and too late brings failures."
    return Chart("Cost", _age_axis(plan), heights, series, caption=caption, height=_HEIGHT)


def saving(plan: "ReplacementPlan") -> Chart:
    table = plan._cost_table
    means = 100 * table["saving"].to_numpy()
    series = _unobserved(plan._lives, plan._last_age)
    highest = means.max()
    if not plan._lives.is_known:
        costs = plan._costs
        savings = 100 * plan._savings(costs.rates[:, plan._shown], costs.run_to_failure[:, None])
        lower, upper = plan._band(means, savings)
        label = f"{percent(plan.confidence_level)} band"
        series.append(Band(table["age"], lower, upper, label=label, colour=BLUE, around="Saving"))
        highest = upper.max()
    series += [
        Rules("y", 0, label="Run to failure"),
        Line(table["age"], means, label="Saving", colour=BLUE),
        *_best(plan, 100 * plan.saving),
    ]
    top = up_to("", [max(highest, 5)]).high
    heights = Axis("Saving (%)", -max(top / 2, 25), top)
    caption = "The share of the cost of running to failure that each age saves. Below zero, replacing costs more."
    return Chart("Saving", _age_axis(plan), heights, series, caption=caption, height=_HEIGHT)


def burn_in(plan: "BurnInPlan") -> Chart:
    table = plan._curve
    lengths = table["burn_in"]
    unit = plan._lives.unit
    label = f"{percent(plan.confidence_level)} band"
    series: list[Series] = [
        Band(lengths, table["lower"], table["upper"], label=label, colour=BLUE, around="Reliability"),
        Rules("y", plan.reliability, label=f"Required: {percent(plan.reliability, 6)}", colour=GREY),
        Line(lengths, table["reliability"], label="Reliability", colour=BLUE),
    ]
    if 0 < plan.burn_in < np.inf:
        label = f"Burn-in: {quantity(plan.burn_in, unit)}"
        series.append(Points(plan.burn_in, plan.reliability, label=label, colour=RED, marker="diamond", size=70))
    across = Axis(in_unit("Burn-in", unit), 0, lengths.iloc[-1])
    heights = reliability_axis(min(table[["reliability", "lower"]].min().min(), plan.reliability))
    caption = "The chance that a unit which has come through the burn-in survives the mission."
    return Chart("Mission reliability", across, heights, series, caption=caption, wide=True, height=_HEIGHT)
