"""Keeping the rows that the user chooses, which must not be chosen by how their lives ended."""

import numpy as np

from ....text import plural
from ...advice import Answer
from ...checks import Column
from ...reading.matching import cells_named
from ...reading.table import RowChoices, Table
from .. import vocabularies
from ..clues import Clues
from ..status import (
    RIGHT,
    kinds_by_word,
)
from ..words import meaning_of, says_no_failure
from .statement import STATUS_ROLES, Statement, status_role


def filter_rows(table: Table, where: RowChoices, statement: Statement) -> None:
    """Keep the chosen rows, with a warning if they were chosen by how their lives ended."""
    table.set_filters(where)
    for column, kept in table.filters.items():
        if _chooses_by_outcome(table, column, kept) or _drops_every_survivor(table, column, kept, statement):
            _warn_of_an_unfair_sample(table, column, kept)
    table.apply_filters()


def _warn_of_an_unfair_sample(table: Table, column: Column, kept: np.ndarray) -> None:
    answers = []
    keeps_survivors = any(map(says_no_failure, column.rows(kept).coded[1]))
    if Clues(table, column).numbers is None and not keeps_survivors:
        as_codes = table.choosing(failed=column, censored=None) | table.filter_as_codes(column)
        answers.append(Answer("the other rows should count as suspensions", as_codes))
    table.warn(
        f"The filter on {column.name!r} leaves out {plural(int((~kept).sum()), 'row')} for the way that "
        "their lives ended. Those units worked until then, so the rest are no fair sample.",
        *answers,
        Answer("every row should count", table.not_filtering(column)),
    )


def _chooses_by_outcome(table: Table, column: Column, kept: np.ndarray) -> bool:
    if kept.all() or column is table.roles.get("group") or Clues(table, column).is_of_people:
        return False
    dropped = column.rows(~kept).coded[1]
    if column is table.roles.get("mode") or vocabularies.LIFETIMES.hinted_role(column.name) == "mode":
        return True
    if any(column is table.roles.get(role) for role in STATUS_ROLES):
        return any(meaning_of(cell) != "void" for cell in dropped)
    return any(map(says_no_failure, dropped[:1000]))


def _drops_every_survivor(table: Table, column: Column, kept: np.ndarray, statement: Statement) -> bool:
    """Whether the rows that stay are all failures, and the survivors have a value of their own, such as a blank."""
    role = status_role(table)
    if role is None or column is table.roles.get("group"):
        return False
    status = table.roles[role]
    if statement.codes.failures is None:
        by_word = kinds_by_word(status.coded[1], role == "failed")
        is_survivor = status.each(lambda cell: by_word.get(cell) == RIGHT)
    else:
        is_survivor = ~cells_named(status, statement.codes.failures)[status.coded[0]]
    values = column.coded[0]
    has_its_own_value = not np.isin(values[is_survivor], values[~is_survivor]).all()
    return has_its_own_value and not (is_survivor & kept).any()
