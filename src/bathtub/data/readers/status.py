"""Reading a column of statuses as the four kinds of censoring."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arguments import choice
from ...arrays import Integers
from ...errors import DataError
from ...text import listing
from ..advice import Advice, Answer
from ..checks import Column
from ..reading.headers import bracketed
from ..reading.matching import as_values, cells_named
from ..reading.numbers import is_missing, refuse_broken_cells
from ..reading.table import Table
from .words import meaning_of, phrase, says_no_failure

RIGHT, EXACT, LEFT, INTERVAL = range(4)
KINDS = {"exact": EXACT, "right": RIGHT, "left": LEFT, "interval": INTERVAL}

_KIND_OF_MEANING = {
    "failed": EXACT,
    "rejected": EXACT,
    "working": RIGHT,
    "planned": RIGHT,
    "passed": RIGHT,
    "left": LEFT,
    "interval": INTERVAL,
}
# These also name a side, a leak or a repair, so they count only in a column that holds nothing but statuses.
_SHORT_FORMS = {"left": LEFT, "l": LEFT, "right": RIGHT, "r": RIGHT, "i": INTERVAL, "e": EXACT, "observed": EXACT}
_NO_FAILURES = ("opening", "checked", "void")
_OF_R = {"0": "right", "1": "exact", "2": "left", "3": "interval"}  # Surv(type = "interval")
_MOST_LISTED = 12
_MOST_COMPARED = 100
_NEARLY_THE_SAME = 0.85


@dataclass(frozen=True)
class Codes:
    """What the user has said of a status column's values. ``takes_censoring`` is False for a reader of tests."""

    failures: Iterable[object] | None = None
    censoring: Mapping[Any, str] | None = None
    takes_censoring: bool = True

    @property
    def given(self) -> bool:
        return self.failures is not None or self.censoring is not None

    def usable(self, answers: list[Answer]) -> list[Answer]:
        """Those of the answers that the reader has the arguments for."""
        return [answer for answer in answers if self.takes_censoring or "censoring" not in answer.arguments]


def kinds_by_word(cells: list[str], yes_means_failed: bool | None) -> dict[str, int]:
    """The kind of each cell that speaks for itself.

    Words such as "suspended" mean what they say under any header. Yes, no, 1 and 0 answer the header, and say
    nothing if ``yes_means_failed`` is None.
    """
    meanings = {cell: meaning_of(cell) for cell in cells if not is_missing(cell)}
    phrases = {cell: phrase(cell) for cell in meanings}
    if "t" in phrases.values() or (set(phrases.values()) == {"f"} and yes_means_failed is False):
        meanings |= {cell: "no" for cell in meanings if phrases[cell] == "f"}  # here F is "false"
    known = dict(_KIND_OF_MEANING)
    if yes_means_failed is not None:
        known["yes" if yes_means_failed else "no"] = EXACT
        known["no" if yes_means_failed else "yes"] = RIGHT
    kinds = {cell: known[meaning] for cell, meaning in meanings.items() if meaning in known}
    others = {cell: phrases[cell] for cell in meanings if cell not in kinds}
    if {"left", "right", "interval"} & set(phrases.values()):  # then "none" is no blank, but no censoring
        kinds |= {cell: EXACT for cell in cells if phrase(cell) == "none"}
    return kinds | _kinds_by_convention(others, kinds, yes_means_failed)


def _kinds_by_convention(
    others: dict[str, str], kinds: dict[str, int], yes_means_failed: bool | None
) -> dict[str, int]:
    """The kinds of the remaining cells, if all follow one convention for censoring: L, R and I, or -1 for left."""
    words = set(others.values())
    names_a_kind = words & {"left", "right", "l", "i"} or {LEFT, INTERVAL} & set(kinds.values())
    is_event_or_censored = words == {"e"} and set(map(phrase, kinds)) == {"c"}
    if words <= _SHORT_FORMS.keys() and (names_a_kind or is_event_or_censored):
        return {cell: _SHORT_FORMS[word] for cell, word in others.items()}
    # Beside 1 alone, -1 is as often a suspension. Under "censored", 2 is an interval by SurPyval's convention.
    numbered = {"-1": LEFT, "2": INTERVAL} if yes_means_failed is False else {"-1": LEFT}
    if "-1" in words and words <= numbered.keys() and RIGHT in kinds.values():
        return {cell: numbered[word] for cell, word in others.items()}
    return {}


def read_status(table: Table, column: Column, yes_means_failed: bool | None, codes: Codes) -> Integers:
    """Each row's kind. With ``yes_means_failed`` None, the header does not say what 1 means."""
    refuse_broken_cells(column)
    rows, cells = column.coded
    # The words and the user's codes are held against every row, as a filter may have removed all rows of one.
    whole = table.with_all_rows(column)
    by_word = kinds_by_word(cells, yes_means_failed)
    if whole is not column:
        by_word |= kinds_by_word(whole.coded[1], yes_means_failed)
    kinds = dict(by_word)
    if codes.failures is not None:
        by_word = kinds_among_codes(cells) | by_word
        kinds = _kinds_by_codes(whole, codes.failures, by_word)
    stated = _kinds_as_stated(whole, codes.censoring or {})
    present = set(cells)
    kinds = {cell: kind for cell, kind in (kinds | stated).items() if cell in present}
    if codes.failures is None:
        _refuse_unknown(column, kinds, yes_means_failed, codes)
        _check_words(
            table, column, {cell: kinds[cell] for cell in kinds if cell not in stated}, yes_means_failed, codes
        )
    else:
        _check_codes(table, column, kinds, by_word, stated, codes.takes_censoring)
    return np.array([kinds[cell] for cell in cells], dtype=np.intp)[rows]


def kinds_among_codes(cells: list[str]) -> dict[str, int]:
    """Among a user's own codes, "Left" beside "Right" is still a kind of censoring."""
    words = {phrase(cell): cell for cell in cells}
    return {words["left"]: LEFT} if words.keys() >= {"left", "right"} else {}


def _kinds_by_codes(column: Column, failure_codes: Iterable[object], by_word: dict[str, int]) -> dict[str, int]:
    """A code that says "left-censored" is a failure, but stays left-censored. Any other row is a suspension."""
    listed = as_values(failure_codes)
    if not listed:
        raise DataError(f"No value of column {column.name!r} is marked as a failure. Mark at least one.")
    kinds = {}
    for cell, is_failure in zip(column.coded[1], cells_named(column, listed), strict=True):
        is_censored = by_word.get(cell) in (LEFT, INTERVAL)
        kinds[cell] = RIGHT
        if is_failure:
            kinds[cell] = by_word[cell] if is_censored else EXACT
    return kinds


def _kinds_as_stated(column: Column, censoring: Mapping[Any, str]) -> dict[str, int]:
    if not isinstance(censoring, Mapping):
        raise DataError('censoring= maps a status to its kind, as in censoring={2: "left"}.')
    kinds: dict[str, int] = {}
    for value, name in censoring.items():
        kind = KINDS[choice("Each kind in censoring", name, KINDS)]
        named = cells_named(column, [value])
        kinds |= {cell: kind for cell, is_named in zip(column.coded[1], named, strict=True) if is_named}
    return kinds


def _refuse_unknown(column: Column, kinds: dict[str, int], yes_means_failed: bool | None, codes: Codes) -> None:
    cells = column.coded[1]
    blank = [cell for cell in cells if is_missing(cell) and cell not in kinds]
    unknown = [cell for cell in cells if cell not in kinds and cell not in blank]
    if unknown:
        problem = "{} is not a known status."
        if yes_means_failed is None and meaning_of(unknown[0]) in ("yes", "no"):
            problem = "{} could be a pass or a failure."
        complaint = column.complaint(column.each(set(unknown).__contains__), problem)
        holds = f"The column holds {listing((repr(cell) for cell in cells if cell not in blank), most=_MOST_LISTED)}."
        raise DataError(Advice(f"{complaint} {holds}", *codes.usable(answers_on_codes(cells, kinds))))
    if blank:
        answers = []
        if RIGHT not in kinds.values() or EXACT in kinds.values():
            answers.append(Answer("a blank is a unit that had not failed", {"censoring": {"": "right"}}))
        if EXACT not in kinds.values():
            answers.append(Answer("a blank is a failure", {"censoring": {"": "exact"}}))
        column.refuse(column.each(is_missing), "the status is missing. Fill it in, if you can.", *codes.usable(answers))


def answers_on_codes(cells: list[str], kinds: Mapping[str, int], **arguments: Any) -> list[Answer]:
    """Ways to say which of the cells are failures. ``arguments`` go with each."""
    answers = []
    survivors = [cell for cell in cells if is_missing(cell) or kinds.get(cell) == RIGHT or says_no_failure(cell)]
    failures = [cell for cell in cells if cell not in survivors and meaning_of(cell) not in _NO_FAILURES]
    are_words = not any(re.fullmatch(r"-?[\d.,]+", cell) for cell in failures)
    is_anchored = bool(survivors) or EXACT in kinds.values()  # with no known word, any guess could be the reverse
    if is_anchored and are_words:
        named = answers_naming(failures, **arguments)
        answers += [answer for answer in named if len(answer.arguments["failure_codes"]) < len(cells)]
    answers.append(Answer("you can name the values that mean a failure", arguments | {"failure_codes": [...]}))
    if {"0", "3"} <= set(cells) <= _OF_R.keys():
        meaning = "as in R, 0 is a suspension, 1 a failure, 2 left-censored and 3 an interval"
        answers.append(Answer(meaning, arguments | {"censoring": {int(cell): _OF_R[cell] for cell in cells}}))
    elif len(cells) > 2:
        meaning = "a value marks units that were found failed, at some time before their age"
        answers.append(Answer(meaning, arguments | {"failure_codes": [...], "censoring": {...: "left"}}))
    return answers


def answers_naming(failures: list[str], **arguments: Any) -> list[Answer]:
    """Answers that take for failures the words that say so, and then those that merely do not deny it."""
    plain = [cell for cell in failures if meaning_of(cell) in ("failed", "rejected", "repaired")]
    answers = []
    for only, codes in (("only ", plain if plain != failures else []), ("", failures)):
        if 0 < len(codes) <= _MOST_LISTED:
            meaning = f"the failures are {only}the rows with {listing(map(repr, codes), 'or', most=_MOST_LISTED)}"
            answers.append(Answer(meaning, arguments | {"failure_codes": codes}))
    return answers


def _check_words(
    table: Table, column: Column, kinds: dict[str, int], yes_means_failed: bool | None, codes: Codes
) -> None:
    """Note or doubt what was read without the user's word."""
    meanings = {cell: meaning_of(cell) for cell in kinds}
    if {"yes", "no"} & set(meanings.values()):
        _refuse_contrary_legend(f"The header {column.name!r}", bracketed(column.name), bool(yes_means_failed))
        _refuse_contrary_legend("The text above the table", table.title, bool(yes_means_failed))
    if not codes.takes_censoring:
        return
    if set(kinds.values()) == {RIGHT} and len(kinds) > 1 and (removed := [c for c in kinds if phrase(c) == "removed"]):
        table.warn(
            f"In column {column.name!r}, {removed[0]!r} was read as a suspension, so no unit failed.",
            Answer("the removed units had failed", {"failure_codes": removed}),
            Answer("they had not", {"censoring": dict.fromkeys(removed, "right")}),
        )
    if planned := [repr(cell) for cell, meaning in meanings.items() if meaning == "planned"]:
        table.notes.append(f"In column {column.name!r}, {listing(planned)} was read as a suspension.")
    if kinds.get("-1") != LEFT:
        return
    read_as = f"In column {column.name!r}, -1 was read as left-censored: failed at some time before its age."
    if yes_means_failed and EXACT not in kinds.values() and "count" not in table.roles:
        table.warn(
            f"{read_as} But some databases write -1 for yes.",
            Answer("-1 is a failure at that age", {"censoring": {-1: "exact"}}),
            Answer("-1 is left-censored", {"censoring": {-1: "left"}}),
        )
    else:
        table.notes.append(read_as)


def _check_codes(
    table: Table,
    column: Column,
    kinds: dict[str, int],
    by_word: dict[str, int],
    stated: dict[str, int],
    takes_censoring: bool,
) -> None:
    """Doubt the suspensions that the user's list of failures has made of other values."""
    unlisted = [cell for cell, kind in kinds.items() if kind == RIGHT and cell not in stated]
    if not takes_censoring:
        if any(map(is_missing, unlisted)):
            table.warn(f"In column {column.name!r}, a blank was read as a pass. Fill in the blanks, if you can.")
        return
    _doubt_near_misses(table, column, kinds, [cell for cell in unlisted if cell not in by_word])
    if censored := [cell for cell in unlisted if by_word.get(cell) in (LEFT, INTERVAL)]:
        names = {kind: name for name, kind in KINDS.items()}
        table.warn(
            f"In column {column.name!r}, {listing(map(repr, censored))} was read as a suspension, "
            "though it usually marks a failure whose exact time is unknown.",
            Answer("such units failed", {"censoring": {cell: names[by_word[cell]] for cell in censored}}),
            Answer("such units had not failed", {"censoring": dict.fromkeys(censored, "right")}),
        )
    if not any(map(is_missing, unlisted)):
        return
    read_as = f"In column {column.name!r}, a blank was read as a suspension"
    if any(by_word.get(cell) == RIGHT and meaning_of(cell) != "planned" for cell in unlisted):
        table.warn(
            f"{read_as}, though the column has its own value for those. Fill in the blanks, if you can.",
            Answer("a blank is a unit that had not failed", {"censoring": {"": "right"}}),
        )
    else:
        table.notes.append(f"{read_as}.")


def _doubt_near_misses(table: Table, column: Column, kinds: dict[str, int], unlisted: list[str]) -> None:
    """A failure's code that is mistyped in a row or two would make suspensions of those rows."""
    rows, cells = column.coded
    sizes = dict(zip(cells, np.bincount(rows, minlength=len(cells)), strict=True))
    failures = [cell for cell, kind in kinds.items() if kind != RIGHT]
    for cell in unlisted[:_MOST_COMPARED]:
        alike = difflib.get_close_matches(cell, failures[:_MOST_COMPARED], n=1, cutoff=_NEARLY_THE_SAME)
        is_a_slip = alike and re.findall(r"\d+", cell) == re.findall(r"\d+", alike[0]) and sizes[cell] < sizes[alike[0]]
        if is_a_slip and not says_no_failure(cell):
            table.warn(
                f"In column {column.name!r}, {cell!r} was not read as a failure, though it is nearly {alike[0]!r}.",
                Answer("it is a failure too", {"failure_codes": [*failures, cell]}),
                Answer("it is none", {"censoring": {cell: "right"}}),
            )


def _refuse_contrary_legend(place: str, legend: str, yes_means_failed: bool) -> None:
    """Stop at a legend such as "Status (0 = failed)", which reverses the usual coding."""
    failure = int(not yes_means_failed)
    for digit, word in re.findall(r"\b([01])\s*[=:]\s*([^\W\d]+(?: [^\W\d]+)*)", legend):
        kind = _KIND_OF_MEANING.get(meaning_of(word) or meaning_of(word.split()[0]) or "")
        if kind == (EXACT if int(digit) == failure else RIGHT):
            raise DataError(
                Advice(
                    f"{place} reverses the usual meaning of 1 and 0.",
                    Answer(f"{failure} is a failure", {"failure_codes": [failure]}),
                )
            )


def is_yes_or_no(cells: list[str]) -> bool:
    return bool(cells) and all(meaning_of(cell) in ("yes", "no") or phrase(cell) == "f" for cell in cells)


def settles_the_status(cells: list[str]) -> bool:
    """Whether the cells are a status under any header, as F and S or "failed" and "suspended" are."""
    kinds = kinds_by_word(cells, None)
    letters = {phrase(cell) for cell in cells if len(cell) == 1}
    is_a_test = any(meaning_of(cell) in ("passed", "rejected") or phrase(cell) == "ok" for cell in cells)
    is_a_side = {phrase(cell) for cell in cells} <= {"left", "right"}
    if not cells or len(kinds) < len(cells) or is_a_test or is_a_side:
        return False
    return not letters or letters in ({"f", "s"}, {"f", "c"})


def may_be_status(cells: list[str]) -> bool:
    """Whether a column with an unknown header could be telling failures from suspensions."""
    kinds = kinds_by_word(cells, None)
    if {phrase(cell) for cell in cells} == {"s", "l"}:  # small and large
        return False
    names_a_status = any(len(cell) > 1 for cell in kinds) or any(map(says_no_failure, cells))
    return bool(cells) and (is_yes_or_no(cells) or len(kinds) == len(cells) or names_a_status)
