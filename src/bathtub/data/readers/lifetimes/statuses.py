"""Which column says what became of each unit, and what it says."""

import numpy as np

from ....arrays import Integers
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...reading.headers import words_in
from ...reading.numbers import is_blank, is_missing
from ...reading.table import Table
from .. import kinds, vocabularies
from ..audit import column_of_codes, no_bearing
from ..clues import Clues, clues_for, unused_clues
from ..status import (
    EXACT,
    INTERVAL,
    LEFT,
    answers_on_codes,
    is_yes_or_no,
    kinds_by_word,
    may_be_status,
    read_status,
    settles_the_status,
)
from ..words import meaning_of, phrase, says_survivor
from .statement import STATUS_ROLES, Statement, status_role

_SIDES = {"side", "position", "pos", "location", "wheel", "wing", "hand", "axle", "leg", "eye"}
_OF_FAILURES = ("fail", "fault", "defect", "problem", "symptom", "breakdown")
_MOST_STATUSES = 6  # in a column whose header and words are both unknown


def adopt_status(table: Table, statement: Statement) -> None:
    """Take a column for the status under any header, if its words or the user's codes settle it."""
    _free_what_is_a_status(table)
    role = status_role(table)
    if role is not None and role not in table.choices and statement.codes.failures is None:
        _prefer_kinds_of_censoring(table, role)
    if not table.is_open(*STATUS_ROLES):
        return
    codes = statement.codes
    if codes.given:
        values = codes.censoring or () if codes.failures is None else codes.failures
        column = column_of_codes(values, _candidates(table))
    else:
        found = [clues.column for clues in _candidates(table) if _speaks_for_itself(clues)]
        column = found[0] if len(found) == 1 else None
    if column is not None:
        table.roles["failed"] = column
        table.notes.append(f"Took column {column.name!r} as the status.")


def _free_what_is_a_status(table: Table) -> None:
    """Yes and no are no dates of service, and F and S are no groups."""
    for role in (table.roles.keys() & {"in_service", "group"}) - table.choices.keys():
        clues = clues_for(table, role)
        is_a_flag = role == "in_service" and is_yes_or_no(clues.cells)
        if is_a_flag or (table.is_open(*STATUS_ROLES) and _speaks_for_itself(clues)):
            del table.roles[role]


def _candidates(table: Table) -> list[Clues]:
    """A column of failure modes may also say that a unit had none."""
    candidates = unused_clues(table)
    if "mode" in table.roles:
        candidates.append(clues_for(table, "mode"))
    return candidates


def _speaks_for_itself(clues: Clues) -> bool:
    if clues.numbers is not None or not clues.is_code:
        return False
    if "cens" in clues.name.casefold() and names_kinds(clues):
        return True
    if not settles_the_status(clues.cells):
        return False
    if {phrase(cell) for cell in clues.cells} == {"f", "c"} and not clues.mentions("status", "class"):
        return False  # perhaps Fahrenheit and Celsius
    return bool({EXACT, LEFT, INTERVAL} & set(kinds_by_word(clues.cells, None).values()))


def _prefer_kinds_of_censoring(table: Table, role: str) -> None:
    """A column such as "Censoring type" says all that 1 and 0 do, and more."""
    for clues in unused_clues(table):
        if clues.numbers is None and clues.is_code and clues.mentions("status") and names_kinds(clues):
            if agrees_with_status(table, clues):
                table.dismissed.append(table.roles.pop(role))
                table.roles["failed"] = clues.column
                table.notes.append(f"Took column {clues.name!r} as the status, as it gives the kinds of censoring.")
            return


def names_kinds(clues: Clues) -> bool:
    """Whether every cell is a status, and some are left- or interval-censored."""
    by_word = kinds_by_word(clues.cells, None)
    return len(by_word) == len(clues.cells) and bool({LEFT, INTERVAL} & set(by_word.values()))


def agrees_with_status(table: Table, clues: Clues) -> bool:
    """Whether the column and the status name the same rows as failures."""
    role = status_role(table)
    assert role is not None
    status = clues_for(table, role)
    verdicts = []
    for other, yes_means_failed in ((status, role == "failed"), (clues, None)):
        by_word = kinds_by_word(other.cells, yes_means_failed)
        verdicts.append(other.sample.each(lambda cell, known=by_word: min(known.get(cell, -1), EXACT), int))  # type: ignore[misc]
    return bool(np.array_equal(*verdicts))


def ask_for_status(table: Table, statement: Statement) -> None:
    """With no status, every time counts as a failure. Stop or warn if a column may say otherwise."""
    if statement.codes.given and status_role(table) is None:
        raise DataError(
            Advice(
                "The values that mean a failure need a status column, and none was found.",
                Answer("you can name that column", table.choosing(failed=...)),
            )
        )
    if not table.is_open(*STATUS_ROLES):
        return
    for clues in _candidates(table):
        if _must_be_asked(clues):
            if any(meaning_of(cell) == "passed" for cell in clues.cells):
                as_tests = table.choosing(failed=clues.column) | {"inspections": "single"}
                is_a_test = Answer("each unit was inspected once, at its age", as_tests)
                kinds.refuse_other_kinds(table, kinds.ONE_SHOT, otherwise=(is_a_test, *_answers(table, clues)))
            raise DataError(Advice(_problem(clues), *_answers(table, clues)))
    for clues in _candidates(table):
        if _is_filled_in_for_failures(clues):
            table.warn(
                f"Column {clues.name!r} is blank in some rows, but every time was read as a failure.",
                Answer("those units had not failed", table.choosing(failure_record=clues.column)),
                Answer("all units failed", table.choosing(failed=None)),
            )
        elif _may_be_a_status(clues):
            table.warn(f"{_problem(clues)} Every time was read as a failure.", *_answers(table, clues))


def _problem(clues: Clues) -> str:
    values = listing(map(repr, clues.cells), most=_MOST_STATUSES)
    return f"Column {clues.name!r} may tell failures from suspensions: it holds {values}."


def _is_of_sides(clues: Clues) -> bool:
    return {phrase(cell) for cell in clues.cells} <= {"left", "right", "l", "r"}


def _must_be_asked(clues: Clues) -> bool:
    if "cens" in clues.name.casefold():
        return True
    if not clues.is_code or _is_of_sides(clues) or clues.is_of_people:
        return False
    if clues.mentions("remark"):
        return len(kinds_by_word(clues.cells, True)) == len(clues.cells)
    return may_be_status(clues.cells)


def _is_filled_in_for_failures(clues: Clues) -> bool:
    is_of_failures = any(word.startswith(_OF_FAILURES) for word in words_in(clues.name))
    is_a_mode = clues.column is clues.table.roles.get("mode")
    return is_of_failures and not is_a_mode and bool(is_blank(clues.sample).any())


def _may_be_a_status(clues: Clues) -> bool:
    has_blanks = bool(is_blank(clues.sample).any())
    if any(map(says_survivor, clues.cells)):
        return True
    if clues.column is clues.table.roles.get("mode"):
        return has_blanks
    if not _SIDES.isdisjoint(words_in(clues.name)):
        return False
    if _is_of_sides(clues) and clues.cells:
        return True
    if clues.is_beside_the_point or clues.has_dates or clues.is_of_people:
        return False
    distinct = len(clues.cells) + has_blanks
    if clues.mentions("status") and not clues.mentions("time", "count"):
        return distinct > 1 and clues.is_code and len(clues.cells) < len(clues.sample)
    is_unknown_text = clues.numbers is None and not clues.topics
    return is_unknown_text and 1 < distinct <= min(_MOST_STATUSES, len(clues.sample) / 2)


def _answers(table: Table, clues: Clues) -> list[Answer]:
    as_failed = table.choosing(failed=clues.column)
    all_failed = Answer("all units failed", table.choosing(failed=None))
    if is_yes_or_no(clues.cells):
        as_censored = table.choosing(censored=clues.column)
        return [Answer("1 or yes is a failure", as_failed), Answer("1 or yes is a suspension", as_censored), all_failed]
    if not clues.is_code:
        return [Answer("you can name a status column", table.choosing(failed=...)), no_bearing(table, clues)]
    cells = clues.column.coded[1]
    by_word = kinds_by_word(cells, None)
    if len(by_word) == len(cells):
        return [Answer("it is the status", as_failed), all_failed]
    return [*answers_on_codes(cells, by_word, **as_failed), all_failed]


def read_kinds(table: Table, statement: Statement) -> Integers | None:
    """Each row's kind of censoring, or None if the table has no status. Its codes may also become the modes."""
    role = status_role(table)
    if role is None:
        return None
    status = table.roles[role]
    found = read_status(table, status, role == "failed", statement.codes)
    rows, cells = status.coded
    if not statement.codes.given:
        if status.name.casefold() not in STATUS_ROLES and is_yes_or_no(cells):
            table.notes.append(f"In column {status.name!r}, 1 or yes was read as {role}.")
        return found
    by_word = kinds_by_word(cells, role == "failed")
    codes = [cells[row] for row in np.unique(rows[found == EXACT])]
    modes = [code for code in codes if code not in by_word and not is_missing(code)]
    is_of_modes = vocabularies.LIFETIMES.hinted_role(status.name) == "mode"
    if table.is_open("mode") and (len(modes) > 1 or is_of_modes):
        table.roles["mode"] = status
    return found
