"""Columns of means and of rates, which must neither pass for medians nor be dropped unseen."""

import re

import numpy as np

from ....arrays import Booleans
from ....errors import DataError
from ....text import number
from ...advice import Advice, Answer
from ...checks import Column
from ...rates import median_over_mean
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from .. import vocabularies
from ..clues import Clues, unused_clues

_MEANINGS = {
    "mean": "holds handbooks' means",
    "median": "holds handbooks' medians",
    "rate": "holds plants' observed rates",
}
_WORDS_OF_A_MEAN = {"mean", "average", "avg", "평균", "평균값"}
_WORDS_OF_A_RATE = {"rate", "rates", "lambda", "λ", "probability", "frequency", "fit", "fpmh", "value", "estimate"}
_FROM_PER_ON = re.compile(r"(\sper\s|/)[^()\[\]]*$", re.IGNORECASE)
_MOST_ANSWERED_COLUMNS = 3
_ROUNDING = 1.5  # a factor by which two figures of one digit each can disagree


def settle_figures(table: Table) -> None:
    """Ask what a column of means or rates holds if the rest of its rows leaves that open, and free an idle one."""
    roles = table.roles
    _take_headers_with_a_unit(table)
    has_counts = _filled(table, "failures") & _filled(table, "exposure", "demands")
    needs_figure = ~has_counts & ~_filled(table, "median", "p05")
    has_spread = _filled(table, "error_factor", "p05")
    for role in ("mean", "rate"):
        if role not in roles or role in table.choices:
            continue
        is_needed = (_filled(table, role) & needs_figure).any()
        can_be_checked = role == "mean" and has_spread.any() and Clues(table, roles[role]).numbers is not None
        if not (is_needed or can_be_checked):
            del roles[role]  # such as failures over exposure, worked out for the reader. It is noted as ignored

    if "rate" in roles:
        is_open = _filled(table, "rate") & needs_figure & ~_filled(table, "mean")
        roles["rate"].refuse(
            is_open & has_spread,
            "this rate has an error factor, so it matters whether it is a mean or a median.",
            *_answers(table, roles["rate"], *(role for role in ("mean", "median") if role not in roles)),
        )
    if "mean" in roles and not roles.keys() & {"rate", "error_factor", "p05"}:
        roles["mean"].refuse(
            _filled(table, "mean") & needs_figure,
            "a handbook's mean needs its error factor, and the table has none. Add that column.",
            *_answers(table, roles["mean"], "rate"),
        )
    if "median" in roles and _is_headed_as_a_mean(roles["median"]):
        table.warn(
            f"Column {roles['median'].name!r} was read as medians, but its header speaks of a mean.",
            *_answers(table, roles["median"], "mean"),
        )
    if needs_figure.any() and not roles.keys() & {"mean", "rate"}:
        _refuse_unread_figures(table, needs_figure & ~_filled(table, "failures"), has_spread)


def _take_headers_with_a_unit(table: Table) -> None:
    """The vocabulary knows "Failure rate" and "Failure rate (per year)", but not "Failure rate per year"."""
    for column in table.unused:
        role = vocabularies.RATES.hinted_role(_FROM_PER_ON.sub("", column.name))
        if role in ("mean", "rate") and _FROM_PER_ON.search(column.name) and table.is_open(role):
            table.roles[role] = column


def _refuse_unread_figures(table: Table, lacks_evidence: Booleans, has_spread: Booleans) -> None:
    """Name the column that a row's only figure may stand in, where other rows have evidence that is understood."""
    if lacks_evidence.all():
        return
    for column in _candidates(table):
        is_stranded = lacks_evidence & ~is_blank(column)
        meanings = ("mean", "median") if (is_stranded & has_spread).any() else ("rate",)
        answers = _answers(table, column, *(role for role in meanings if role not in table.roles))
        column.refuse(is_stranded, "the row has no counts and no median, and this column has no role.", *answers)


def answers_for_figures(table: Table, *roles: str) -> list[Answer]:
    """Return the ways to give one of these roles to a column whose header speaks of a mean or a rate."""
    return [answer for column in _candidates(table) for answer in _answers(table, column, *roles)]


def _candidates(table: Table) -> list[Column]:
    words = _WORDS_OF_A_MEAN | _WORDS_OF_A_RATE
    found = [clues for clues in unused_clues(table) if clues.has_numbers and words & set(words_in(clues.name))]
    return [clues.column for clues in found[:_MOST_ANSWERED_COLUMNS]]


def _answers(table: Table, column: Column, *roles: str) -> list[Answer]:
    return [Answer(f"{table.describe(column)} {_MEANINGS[role]}", table.choosing(**{role: column})) for role in roles]


def _is_headed_as_a_mean(column: Column) -> bool:
    return not _WORDS_OF_A_MEAN.isdisjoint(words_in(column.name))


def _filled(table: Table, *roles: str) -> Booleans:
    """Whether each row has something in any of these roles."""
    filled = np.zeros(len(table), dtype=bool)
    for role in table.roles.keys() & set(roles):
        filled |= ~is_blank(table.roles[role])
    return filled


def sort_out_figures(cells: dict[str, Column], table: Table) -> None:
    """Leave each row one figure: its counts, or else its median, or else its mean, or else its rate."""

    def filled(role: str) -> Booleans:
        return ~is_blank(cells[role]) if role in cells else np.zeros(len(table), dtype=bool)

    has_counts = filled("failures") & (filled("exposure") | filled("demands"))
    if cells.keys() >= {"mean", "median", "error_factor"}:
        _doubt_means(cells, table)
    if "rate" in cells and has_counts.any():
        _doubt_the_unit_of_rates(cells, table)
    is_settled = has_counts | filled("median")
    for role, others in (("mean", "counts, a median or percentiles"), ("rate", "counts or a handbook's value")):
        is_given = filled(role)
        if (is_given & is_settled).any():
            table.notes.append(f"Where a row has {others}, those were taken and not its {cells[role].name!r}.")
            cells[role] = cells[role].holding(np.where(is_settled, np.nan, cells[role].values))
        is_settled = is_settled | is_given
    if "rate" in cells and "failures" not in cells:
        _refuse_rates_with_exposure(cells, table)


def _refuse_rates_with_exposure(cells: dict[str, Column], table: Table) -> None:
    for role in cells.keys() & table.roles.keys() & {"exposure", "demands"}:
        if (~is_blank(cells[role]) & ~is_blank(cells["rate"])).any():
            problem = (
                f"The table has rates and {cells[role].name!r}, but no failures. Add a column of failures, which are "
                "the product of the two, so that every method can take them."
            )
            raise DataError(Advice(problem, Answer("the rates are to stand alone", table.ignoring(table.roles[role]))))


def _doubt_the_unit_of_rates(cells: dict[str, Column], table: Table) -> None:
    """Rows that have both counts and a rate show whether the rates that stand alone are in the right unit."""
    rates = cells["rate"]
    sizes = cells["exposure"] if "exposure" in cells else cells["demands"]
    with np.errstate(all="ignore"):
        observed = cells["failures"].values / sizes.values
        disagrees = (observed > 0) & (np.abs(np.log(rates.values / observed)) > np.log(_ROUNDING))
    if disagrees.any():
        problem = (
            f"the rate is {{}}, but the row's counts give {number(observed[disagrees][0], 3)}. If the rates are in "
            "another unit, state it in their header, as in 'Rate (per million hours)'."
        )
        table.warn(rates.complaint(disagrees, problem))


def _doubt_means(cells: dict[str, Column], table: Table) -> None:
    """A handbook whose mean is not that of the lognormal has another shape in mind, or a slip."""
    means = cells["mean"]
    with np.errstate(all="ignore"):
        implied = cells["median"].values / median_over_mean(cells["error_factor"].values)
        disagrees = np.abs(np.log(means.values / implied)) > np.log(_ROUNDING)
    if disagrees.any():
        problem = (
            f"the mean is {{}}, but the lognormal that was taken from the rest of the row has a mean of "
            f"{number(implied[disagrees][0], 3)}. To keep the mean, give only that and an error factor."
        )
        table.warn(
            means.complaint(disagrees, problem), Answer("the rest is right", table.ignoring(table.roles["mean"]))
        )
