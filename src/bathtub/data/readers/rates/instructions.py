"""The unread columns that say how a row is to be taken. They describe no source, so they are never attributes."""

from ...advice import Answer
from ...checks import Column
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from ..audit import no_bearing
from ..clues import Clues, unused_clues
from ..words import meaning_of, phrase

_TO_KEEP = {"include", "included", "use", "used", "valid", "keep", "applicable"}
_TO_DROP = {"exclude", "excluded", "omit", "ignore", "skip", "invalid"}
_OF_A_WEIGHT = {"weight", "weighting", "wt", "relevance", "credibility", "applicability", "similarity"}
_OF_A_FACTOR = {"multiplier", "scale", "scaling", "exponent"}


def doubt_instructions(table: Table) -> list[Column]:
    """Warn of each such column, and return them."""
    doubts = (_doubt_a_choice_of_rows, _doubt_weights, _doubt_a_factor, _doubt_a_statistic)
    return [clues.column for clues in unused_clues(table) if any(doubt(clues) for doubt in doubts)]


def _doubt_a_choice_of_rows(clues: Clues) -> bool:
    """A column such as "Include" or "Exclude?", with yes and no or with crosses."""
    words = words_in(clues.name)
    if len(words) != 1 or words[0] not in _TO_KEEP | _TO_DROP:
        return False
    marks = [cell for cell in clues.cells if meaning_of(cell) == "yes" or phrase(cell) == "x"]
    if any(cell not in marks and meaning_of(cell) != "no" for cell in clues.cells):
        return False
    is_marked = clues.column.each(marks.__contains__)
    is_kept = is_marked if words[0] in _TO_KEEP else ~is_marked
    if not is_kept.all():
        table = clues.table
        answers = [no_bearing(table, clues)]
        if is_kept.any():
            kept_cells = list(dict.fromkeys(clues.column.as_text().values[is_kept]))
            answers.insert(0, Answer("they are to be left out", {"where": table.where | {clues.name: kept_cells}}))
        table.warn(f"All rows were used, but column {clues.name!r} seems to rule some out.", *answers)
    return True


def _doubt_weights(clues: Clues) -> bool:
    values = clues.filled
    if _OF_A_WEIGHT.isdisjoint(words_in(clues.name)) or not values.size or values.min() < 0 or values.max() > 1:
        return False
    table = clues.table
    if table.is_open("weight") and values.min() < 1:
        table.warn(
            f"Every source counted in full, but column {clues.name!r} may hold their weights.",
            Answer("it does", table.choosing(weight=clues.column)),
            no_bearing(table, clues),
        )
    return True


def _doubt_a_factor(clues: Clues) -> bool:
    if not _OF_A_FACTOR.issuperset(words_in(clues.name) or [""]) or not clues.filled.size:
        return False
    if (clues.filled != 1).any():
        clues.table.warn(
            f"Column {clues.name!r} was not applied to any number. If it should be, apply it in the table.",
            no_bearing(clues.table, clues),
        )
    return True


def _doubt_a_statistic(clues: Clues) -> bool:
    """A column that says of each handbook's value whether it is a mean or a median."""
    if not {phrase(cell) for cell in clues.cells} <= {"mean", "median"}:
        return False
    table = clues.table
    stated = clues.column.each(phrase, object)
    for role, other in (("median", "mean"), ("mean", "median")):
        if role not in table.roles:
            continue
        is_misread = ~is_blank(table.roles[role]) & (stated == other)
        problem = f"this says {{}}, but the row's value was read as a {role}. Move it to a column of {other}s."
        if complaint := clues.column.complaint(is_misread, problem):
            table.warn(complaint, no_bearing(table, clues))
    return True
