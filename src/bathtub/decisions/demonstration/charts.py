"""The charts of a demonstration plan."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...charts import Axis, Chart, Line, Points, Rules, Series
from ...charts.axes import around, between, up_to
from ...charts.colours import BLUE, GREEN, GREY, RED
from ...text import plural
from .mtbf import MtbfTest
from .question import Question
from .survival import SurvivalTest, complement
from .trades import Test, confidence_at_shape
from .wording import at_life, how_often, units_in_words

if TYPE_CHECKING:
    from .plan import DemonstrationPlan

_POINTS = 201
_TAIL = 0.01  # the curve is drawn from this chance of passing, up to as near to 1
_MORE_FAILURES = 2  # that the plan drawn for comparison allows
_MARKER = 70
# Beyond four nines the ticks of an axis of reliability would run together, so it shows the chance of failure.
_LEAST_SPAN = 1e-4
_LEAST_LOG_RATIO = 10  # a narrower logarithmic axis gets even ticks, which crowd at its high end


def passing(plan: "DemonstrationPlan") -> Chart:
    """The operating characteristic, beside that of a larger test for the same target."""
    test = plan._test
    question = plan._question
    chance = complement(question.producer_risk)
    if isinstance(test, MtbfTest):
        marked = np.array([test.mtbf, test.mtbf_that_passes(chance)])
        ends = [test.mtbf_that_passes(_TAIL), test.mtbf_that_passes(1 - _TAIL)]
        axis = around(_with_unit("True MTBF", question), ends, marked)
        if axis.high < _LEAST_LOG_RATIO * axis.low:
            axis = Axis(axis.label, axis.low, axis.high)
        places = np.geomspace(axis.low, axis.high, _POINTS)
        designs = places
    else:
        hazards = np.array([test.hazard, test.hazard_that_passes(chance)])
        axis, marked, places, designs = _reliability_scale(test, hazards, at_life(question))

    series: list[Series] = [Rules("x", marked[0], label="Target", colour=RED)]
    for other in plan._larger_tests(_MORE_FAILURES):
        label = _larger_label(other, plan)
        series.append(Line(places, other.chance_of_passing(designs), label=label, colour=GREY).subdued())
    series.append(Line(places, test.chance_of_passing(designs), label="This plan", colour=BLUE))
    label = f"Passes {how_often(question)}"
    series.append(Points(marked[1], chance, label=label, colour=GREEN, size=_MARKER))
    caption = (
        "A design that only just meets the target will probably fail the test. Allowing more failures takes more "
        "testing, and is kinder to a good design."
    )
    if test.consumer_risk > 0.5:
        caption = "Even a design that misses the target has a fair chance of passing this test."
    heights = Axis("Chance of passing", 0, 1)
    return Chart("Chance of passing", axis, heights, series, caption=caption, wide=True, height=260)


def _reliability_scale(test: SurvivalTest, marked: Floats, age: str) -> tuple[Axis, Floats, Floats, Floats]:
    """Return the axis, the places on it of the marked hazards, the places of the curve, and the hazards at those."""
    worst = -math.expm1(-max(test.hazard_that_passes(_TAIL), 1.1 * marked.max()))
    span = min(up_to("", [worst]).high, 1.0)
    # The curve is steepest near perfection, so its points crowd there.
    failing = span * np.linspace(0, 1, _POINTS) ** 2
    with np.errstate(divide="ignore"):
        hazards = -np.log1p(-failing)
    if span < _LEAST_SPAN:
        return Axis(f"True chance of failure{age}", 0, span), -np.expm1(-marked), failing, hazards
    return Axis(f"True reliability{age}", 1 - span, 1), np.exp(-marked), 1 - failing[::-1], hazards[::-1]


def _larger_label(test: Test, plan: "DemonstrationPlan") -> str:
    allowed = f"Allowing {plural(test.failures, 'failure')}"
    if isinstance(test, SurvivalTest) and plan.solved_for == "units":
        return f"{allowed} in {units_in_words(test.units)}"
    return f"{allowed} in a longer test"


def against_failures(plan: "DemonstrationPlan") -> Chart:
    """What was solved for, as the allowed failures vary."""
    table = plan.to_dataframe("failures")
    name = plan.solved_for
    label = quantity_label(name, plan._question)
    values = table[name].to_numpy(dtype=float)
    if name in ("reliability", "confidence_level"):
        if 1 - values.min() < _LEAST_SPAN:
            label = "Chance of failure" if name == "reliability" else "Consumer's risk"
            values = 1 - values
            heights = up_to(label, values)
        else:
            heights = _chance_axis(label, values)
    else:
        heights = up_to(label, values)
        heights = Axis(label, 0, heights.high, whole=name == "units" and heights.high < 1e6)
    failures = table["failures"].to_numpy()
    series = [
        Line(failures, values, label="Other plans", colour=GREY, width=1.5, only_at_points=True, in_legend=False),
        Points(failures, values, label="Other plans", colour=GREY),
        Points(plan.failures, values[failures == plan.failures], label="This plan", colour=BLUE, size=_MARKER),
    ]
    across = Axis("Allowed failures", failures[0] - 0.5, failures[-1] + 0.5, whole=True)
    caption = "All else stays as it was given. Choose the number before the test begins."
    return Chart("Allowing failures", across, heights, series, caption=caption, wide=True)


def against_length(test: SurvivalTest, plan: "DemonstrationPlan") -> Chart:
    table = plan.to_dataframe("lengths")[::-1]
    question = plan._question
    across = around(quantity_label("test_length", question), table["test_length"], test.test_length, test.life)
    heights = around("Units", table["units"], whole=table["units"].max() < 1e6)
    series = [
        Rules("x", test.life, label="Required life"),
        Line(table["test_length"], table["units"], colour=GREY, width=1.5, only_at_points=True),
        Points(test.test_length, test.units, label="This plan", colour=BLUE, size=_MARKER),
    ]
    caption = "A longer test needs fewer units. The further it is from the required life, the more rests on the shape."
    return Chart("Units against test length", across, heights, series, caption=caption)


def against_shape(test: SurvivalTest) -> Chart:
    shapes = np.linspace(test.shape / 2, 2 * test.shape, 61)
    confidences = np.array([confidence_at_shape(test, shape) for shape in shapes])
    series = [
        Line(shapes, confidences, label="After a pass", colour=GREY, width=1.5),
        Points(test.shape, confidence_at_shape(test, test.shape), label="This plan", colour=BLUE, size=_MARKER),
    ]
    caption = "The confidence that a pass really gives, if the true shape is not the assumed one."
    heights = _chance_axis("Confidence", confidences)
    return Chart("If the shape is wrong", between("True shape", shapes), heights, series, caption=caption)


def _chance_axis(label: str, chances: Floats) -> Axis:
    span = up_to("", [max(1 - chances.min(), _LEAST_SPAN)]).high
    return Axis(label, max(1 - span, 0), 1)


def quantity_label(name: str, question: Question) -> str:
    """Return the name of one of a plan's quantities in words, with its unit if it has one."""
    counts = {"units": "Units", "reliability": "Reliability", "confidence_level": "Confidence"}
    times = {"test_length": "Test length", "total_time": "Total time", "mtbf": "MTBF"}
    return counts.get(name) or _with_unit(times[name], question)


def _with_unit(label: str, question: Question) -> str:
    if question.test == "weibull" and question.life is None:
        return f"{label} (lives)"
    return f"{label} ({question.time_unit})" if question.time_unit else label
