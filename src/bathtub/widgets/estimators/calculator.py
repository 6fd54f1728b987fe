"""The calculator of the lifetime estimators: the reliability at an age, a B-life, and a further mission."""

import math
from html import escape
from typing import NamedTuple, Protocol

import pandas as pd
from numpy.typing import ArrayLike

from ...charts import Inset
from ...data import Lifetimes
from ...errors import DataError
from ...fitting.lifetimes.observation import first_entry
from ...text import percent, quantity, significant
from ..kit.controls import LimitedField, number_text
from ..kit.form import Form
from ..kit.frame import View

# The names of the calculator's parts of the view, which saved files hold.
_AGE = "calculator_age"
_PERCENT = "calculator_percent"
_MISSION = "calculator_mission"

_USUAL_PERCENT = 10
_USUAL_MISSION = 0.1  # of the observed ages


class LifeFit(Protocol):
    """What the calculator asks of a fit."""

    @property
    def data(self) -> Lifetimes: ...

    @property
    def confidence_level(self) -> float: ...

    def curve(self, times: ArrayLike, /) -> pd.DataFrame: ...

    def b_lives(self, percents: ArrayLike, /) -> pd.DataFrame: ...

    def mission(self, durations: ArrayLike, age: float, /) -> pd.DataFrame: ...


class _Answer(NamedTuple):
    question: str
    estimate: str
    interval: str
    caveat: str


def add_calculator(form: Form) -> None:
    """Append the calculator's three fields. They belong to the view, so typing in them fits nothing again."""
    age = LimitedField(
        "Age",
        "The age at which the reliability is wanted, and at which the mission starts; 0 is a new unit",
        placeholder="auto",
        is_allowed=lambda value: value >= 0,
        rule="zero or more",
    )
    mission = LimitedField(
        "Mission length",
        "How much longer a unit of that age is to work, in the data's unit of time",
        placeholder="auto",
        is_allowed=lambda value: value > 0,
        rule="above zero",
    )
    share = LimitedField(
        "Percent failed",
        "For the B-life: 10 gives B10, the age by which 10% of the units fail",
        placeholder=str(_USUAL_PERCENT),
        is_allowed=lambda value: 0 < value < 100,
        rule="above 0 and below 100",
    )
    form.heading("Calculator")
    form.view(_AGE, age, None)
    form.view(_MISSION, mission, None)
    form.view(_PERCENT, share, None)
    form.bound_to_data |= {_AGE: "the calculator's age", _MISSION: "the mission length"}


def calculator(fit: LifeFit, view: View) -> Inset:
    """Return the table of the three answers. A field that is blank takes a round value within the observed ages."""
    start = first_entry(fit.data)
    end = fit.data.last_time
    age = view.get(_AGE)
    if age is None:
        age = round_between(start, (start + end) / 2)
    duration = view.get(_MISSION) or round_between(0, _USUAL_MISSION * (end - start))
    share = view.get(_PERCENT) or _USUAL_PERCENT
    answers = [_reliability(fit, age, start), _mission(fit, age, duration, start), _b_life(fit, share, start)]
    return Inset("Calculator", _table_html(answers, fit.confidence_level))


def round_between(low: float, high: float) -> float:
    """Return ``high``, rounded down to as few digits as keep it above ``low``."""
    if high <= low:
        return high
    step = 10.0 ** math.floor(math.log10(high - low))
    return float(number_text(math.floor(high / step) * step))


def _reliability(fit: LifeFit, age: float, start: float) -> _Answer:
    row = fit.curve([age]).iloc[0]
    question = f"Reliability at age {_as_typed(age, fit.data.unit)}"
    return _chance(question, row, _caveat(fit.data, start, age, age))


def _mission(fit: LifeFit, age: float, duration: float, start: float) -> _Answer:
    unit = fit.data.unit
    question = f"Surviving a further {_as_typed(duration, unit)} from age {_as_typed(age, unit)}"
    caveat = _caveat(fit.data, start, age, age + duration)
    try:
        row = fit.mission([duration], age).iloc[0]
    except DataError:  # the fields have refused all else
        return _Answer(question, "No unit reaches that age", "–", caveat)
    return _chance(question, row, caveat)


def _b_life(fit: LifeFit, share: float, start: float) -> _Answer:
    unit = fit.data.unit
    row = fit.b_lives([share]).iloc[0]
    typed = number_text(share)
    question = f"B{typed} life: the age by which {typed}% fail"
    if not math.isfinite(row["lower"]):
        interval = "–"
    elif row["upper"] == math.inf:
        interval = f"{quantity(row['lower'], unit)} or more"
    else:
        interval = f"{significant(row['lower'], 3)} to {quantity(row['upper'], unit)}"
    if row["life"] == math.inf:
        return _Answer(question, "Does not exist", interval, f"By this fit, fewer than {typed}% of the units ever fail")
    return _Answer(question, quantity(row["life"], unit), interval, _caveat(fit.data, start, row["life"], row["life"]))


def _chance(question: str, row: "pd.Series[float]", caveat: str) -> _Answer:
    has_bounds = not math.isnan(row["lower"] + row["upper"])
    interval = f"{percent(row['lower'])} to {percent(row['upper'])}" if has_bounds else "–"
    return _Answer(question, percent(row["reliability"]), interval, caveat)


def _as_typed(value: float, unit: str | None) -> str:
    return f"{number_text(value)} {unit}" if unit else number_text(value)


def _caveat(data: Lifetimes, start: float, first: float, last: float) -> str:
    """Return a warning if the ages from ``first`` to ``last`` leave the observed ones, which begin at ``start``."""
    if last > data.last_time:
        return f"Extrapolated: no unit was observed after {quantity(data.last_time, data.unit, 4)}"
    if first < start:
        return f"Extrapolated: no unit was observed before {quantity(start, data.unit, 4)}"
    return ""


def _table_html(answers: list[_Answer], confidence_level: float) -> str:
    rows = []
    for answer in answers:
        caveat = f" <mark>⚠ {escape(answer.caveat)}</mark>" if answer.caveat else ""
        cells = [escape(answer.question) + caveat, f"<b>{escape(answer.estimate)}</b>", escape(answer.interval)]
        rows.append(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    head = f"<tr><th></th><th>Estimate</th><th>{percent(confidence_level)} interval</th></tr>"
    return f'<table class="bt-answers"><thead>{head}</thead><tbody>{"".join(rows)}</tbody></table>'
