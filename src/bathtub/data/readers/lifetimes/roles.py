"""Settling the columns' roles, so that they make exactly one layout of lifetimes."""

from itertools import permutations

import numpy as np

from ....errors import DataError
from ....text import listing, plural
from ...advice import Advice, Answer
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from .. import kinds
from ..clues import Clues, clues_for, unused_clues
from ..status import is_yes_or_no, may_be_status
from ..words import says_yes
from .ages import has_ranges
from .finding import ask_about_bounds, find_counts, find_dates, find_failures, find_time
from .statement import STATUS_ROLES, Statement, status_role
from .statuses import ask_for_status

_AGES = ("time", "lower", "upper")
_DATES = ("in_service", "date", "end")
_OF_ANY_LAYOUT = {"group", "mode", "unit", "entry", "observed_from", "origin", "prior_age", "in_service"}
# Each layout's needed roles and its optional ones.
_LAYOUTS: tuple[tuple[set[str], set[str]], ...] = (
    ({"time"}, {"count", "failed", "censored", "lower", "end", "left_censored"}),
    ({"time", "failure_record"}, {"count", "lower"}),
    ({"time", "surviving"}, set()),
    ({"time", "upper"}, {"count", "failed", "censored"}),
    ({"lower", "upper"}, {"count", "failed", "censored"}),
    ({"failures", "suspensions"}, {"time"}),
    ({"time", "failures"}, {"suspensions", "at_risk", "lower"}),
    ({"time", "failures", "tested"}, set()),
)


def settle_roles(table: Table, statement: Statement) -> None:
    """Leave the table with the roles of one layout, or raise."""
    _drop_rivals(table)
    _take_surpyvals_names(table)
    _drop_misleading_headers(table)
    _drop_short_rows(table)
    _settle_dates(table)
    is_left_to_us = not any(table.choices.get(role) is not None for role in (*_AGES, *_DATES, "failures"))
    if is_left_to_us:
        _refuse_other_kinds(table)
    if not table.roles.keys() & {"time", "lower"}:
        find_dates(table)
    _settle_entry(table)
    if is_dated(table):
        find_counts(table)
        if "date" not in table.roles and "upper" not in table.roles:
            ask_for_status(table, statement)
        return
    _drop_what_holds_no_ages(table)
    _settle_failures_and_suspensions(table)
    if not table.roles.keys() & {"time", "failures"} and not table.roles.keys() >= {"lower", "upper"}:
        find_time(table, lower_may_be_the_time=True)
    elif is_left_to_us and "time" in table.roles:
        ask_about_bounds(table)
    find_counts(table)
    _settle_tallies(table, statement)
    _settle_end(table)
    _refuse_mixed_layouts(table)
    if "time" in table.roles and not table.roles.keys() & {"failures", "failure_record", "surviving", "upper", "end"}:
        ask_for_status(table, statement)


def is_dated(table: Table) -> bool:
    roles = table.roles
    if "in_service" not in roles or "time" in roles:
        return False
    if "lower" in roles:
        return clues_for(table, "lower").has_dates
    return bool(roles.keys() & {"date", "end"})


def _is_by_header(table: Table, role: str) -> bool:
    """Whether the role is taken, and not by the user's choice."""
    return role in table.roles and role not in table.choices


def _drop(table: Table, role: str) -> None:
    """Free a column that has its role by its header alone."""
    if role not in table.choices:
        table.roles.pop(role, None)


def _drop_rivals(table: Table) -> None:
    """The user's choice of a column overrules the headers that would contradict it."""

    def is_chosen(role: str) -> bool:
        return table.choices.get(role) is not None

    if is_chosen("time") and table.roles.keys() >= {"lower", "upper"}:
        _drop(table, "lower")
        _drop(table, "upper")
    if (is_chosen("lower") or is_chosen("upper")) and table.roles.keys() >= {"lower", "upper"}:
        _drop(table, "time")
    for chosen, rival in permutations(STATUS_ROLES):
        if is_chosen(chosen) and rival in table.roles and rival not in table.choices:
            table.dismissed.append(table.roles.pop(rival))


def _take_surpyvals_names(table: Table) -> None:
    """SurPyval calls the times x and their censoring c."""
    unused = {column.name: column for column in table.unused}
    flags = unused.get("c")
    if flags is None or not set(Clues(table, flags).cells) <= {"-1", "0", "1", "2"} or not table.is_open(*STATUS_ROLES):
        return
    time = unused.get("x") or table.roles.get("time")
    if time is not None and time.name == "x":
        table.roles |= {"time": time, "censored": flags}
        if "tl" in unused and table.is_open("entry"):
            table.roles["entry"] = unused["tl"]


def _drop_misleading_headers(table: Table) -> None:
    """Free the columns whose values belie their headers, such as a "Failure" that numbers the rows."""
    if "failed" in table.roles:
        failed = clues_for(table, "failed")
        is_numbering = failed.is_consecutive and failed.filled[0] == 1 and words_in(failed.name) == ["failure"]
        if is_numbering or ("time" in failed.topics and failed.numbers is not None and not failed.is_binary):
            _drop(table, "failed")
    if "left_censored" in table.roles and not is_yes_or_no(clues_for(table, "left_censored").cells):
        _drop(table, "left_censored")
    if "surviving" in table.roles:
        surviving = clues_for(table, "surviving")
        has_outcomes = table.roles.keys() & {*STATUS_ROLES, "failures", "count"}
        if has_outcomes or surviving.is_binary or not surviving.is_whole or (np.diff(surviving.filled) > 0).any():
            _drop(table, "surviving")


def _drop_short_rows(table: Table) -> None:
    """Leave out the last rows, where only a longer table beside this one goes on."""
    own = list(table.roles.values())
    if not table.side_by_side and table.choices.get("time") is None:
        return
    if table.side_by_side:
        own += table.unused
    if not own or not all(is_blank(column.rows(slice(-1, None)))[0] for column in own):
        return
    is_filled = ~np.logical_and.reduce([is_blank(column) for column in own])
    is_kept = np.logical_or.accumulate(is_filled[::-1])[::-1]
    going_on = [clues for clues in unused_clues(table) if not is_blank(clues.column.rows(~is_kept)).all()]
    names_units = any(clues.numbers is None or clues.is_consecutive or clues.is_a_label for clues in going_on)
    if is_kept.any() and not names_units:
        table.notes.append(f"Left out the last {plural(int((~is_kept).sum()), 'row')}, where only other columns go on.")
        table.keep_rows(is_kept)


def _settle_dates(table: Table) -> None:
    roles = table.roles
    if roles.keys() >= {"in_service", "failed"} and not roles.keys() & {"time", "date"}:
        is_alone = not roles.keys() & {"lower", "end"}
        if clues_for(table, "failed").has_dates or (is_alone and not clues_for(table, "failed").is_binary):
            roles["date"] = roles.pop("failed")  # "Failed" then says when


def _refuse_other_kinds(table: Table) -> None:
    candidates = [table.roles[role] for role in ("time", "failures") if role in table.roles]
    otherwise = [
        Answer(f"{table.describe(column)} holds one life in each row", table.choosing(time=column))
        for column in candidates[:1]
    ]
    kinds.refuse_other_kinds(table, kinds.RATES, kinds.FLEET, otherwise=tuple(otherwise))
    if "tested" in table.roles and not table.roles.keys() & {"failed", "failures"}:
        kinds.refuse_other_kinds(table, kinds.ONE_SHOT)


def _settle_entry(table: Table) -> None:
    """A header such as "Entry" also stands over dates, flags and the numbers of the rows."""
    roles = table.roles
    if "entry" in roles and "entry" not in table.choices:
        entry = clues_for(table, "entry")
        is_a_flag = entry.is_binary and bool(entry.filled.any()) and "trunc" in entry.name.casefold()
        is_numbering = entry.is_consecutive and words_in(entry.name) == ["entry"] and entry.filled[0] == 1
        if entry.has_dates and table.is_open("observed_from"):
            roles["observed_from"] = roles.pop("entry")
        elif is_numbering:
            table.dismissed.append(roles.pop("entry"))
        elif is_a_flag or not entry.has_numbers:
            del roles["entry"]
    if "observed_from" in roles and not is_dated(table):
        if clues_for(table, "observed_from").numbers is not None and table.is_open("entry"):
            roles["entry"] = roles.pop("observed_from")
        elif "in_service" not in roles:
            _drop(table, "observed_from")


def _drop_what_holds_no_ages(table: Table) -> None:
    _drop(table, "shipped")
    table.roles.pop("date", None)
    if "time" not in table.roles and table.roles.keys() >= {"lower", "upper"}:
        return
    for role in table.roles.keys() & {"lower", "upper"}:
        clues = clues_for(table, role)
        if not clues.has_numbers or clues.is_binary:
            _drop(table, role)


def _settle_failures_and_suspensions(table: Table) -> None:
    """The two headers may stand over times, over counts, or over 1 and 0."""
    roles = table.roles
    is_two_lists = roles.keys() - _OF_ANY_LAYOUT == {"failures", "censored"}
    if is_two_lists and not may_be_status(clues_for(table, "censored").cells):
        roles["suspensions"] = roles.pop("censored")
    if "suspensions" in roles and "suspensions" not in table.choices and not roles.keys() >= {"time", "failures"}:
        flags = clues_for(table, "suspensions")
        if is_yes_or_no(flags.cells) and not is_blank(flags.column).any() and table.is_open("censored"):
            roles["censored"] = roles.pop("suspensions")
    if "failures" not in roles or "time" in roles:
        return
    failures = clues_for(table, "failures")
    others = unused_clues(table)
    has_other_times = any((clues.has_numbers and clues.may_be_times) or has_ranges(clues) for clues in others)
    has_other_times |= any(clues.has_numbers and clues.mentions("bound") for clues in others)
    has_other_times |= any(clues.has_years and clues.is_consecutive for clues in others)
    if roles.keys() >= {"lower", "upper"}:
        return
    if failures.is_whole and has_other_times and "time" not in failures.topics and not status_role(table):
        find_time(table, lower_may_be_the_time=False)
    elif "suspensions" not in roles:
        roles["time"] = roles.pop("failures")


def _settle_tallies(table: Table, statement: Statement) -> None:
    """Tell a status of 1 and 0 from numbers of failures."""
    roles = table.roles
    if "failed" in roles and "failures" not in roles and _counts_failures(table, statement):
        roles["failures"] = roles.pop("failed")
    if roles.keys() >= {"failures", "lower", "upper"} and "time" not in roles:
        roles["time"] = roles.pop("upper")
    if "time" not in roles:
        return
    if has_ranges(clues_for(table, "time")):
        if "failures" in roles and table.is_open("count"):
            roles["count"] = roles.pop("failures")
        return
    if not roles.keys() & {"failures", "surviving", *STATUS_ROLES}:
        find_failures(table, statement)
    lists_only_failures = statement.sample_size is not None and not status_role(table)
    if lists_only_failures and "failures" not in roles and _is_by_header(table, "count"):
        roles["failures"] = roles.pop("count")
    if "failures" in roles:
        _settle_what_stands_beside_failures(table, statement)
    elif roles.keys() >= set(STATUS_ROLES) and _are_opposites(table):
        table.dismissed.append(roles.pop("censored"))


def _settle_what_stands_beside_failures(table: Table, statement: Statement) -> None:
    """Other whole numbers then count the suspensions or those tested. With none, 1 and 0 are a status after all."""
    roles = table.roles
    for role in ("censored", "end"):
        if role in roles and "suspensions" not in roles and clues_for(table, role).is_whole:
            roles["suspensions"] = roles.pop(role)
    is_a_status = is_yes_or_no(clues_for(table, "failures").cells)
    if _is_by_header(table, "count") and not is_a_status and not roles.keys() & {"tested", "suspensions"}:
        roles["tested"] = roles.pop("count")
    has_totals = roles.keys() & {"suspensions", "tested", "at_risk"} or statement.sample_size is not None
    if not has_totals and "failed" not in roles and is_a_status:
        roles["failed"] = roles.pop("failures")


def _counts_failures(table: Table, statement: Statement) -> bool:
    """Whether the column in the role of a status holds numbers of failures."""
    failed = clues_for(table, "failed")
    if table.roles.keys() & {"tested", "at_risk"}:
        return True
    if statement.codes.given or not failed.is_whole:
        return False
    if "censored" in table.roles:
        return clues_for(table, "censored").is_whole and not _are_opposites(table)
    if "suspensions" in table.roles:
        return clues_for(table, "suspensions").is_whole
    says_how_many = not {"status", "state", "outcome", "event"} & set(words_in(failed.name))
    return not failed.is_binary and says_how_many and "count" not in table.roles


def _are_opposites(table: Table) -> bool:
    failed, censored = (clues_for(table, role) for role in STATUS_ROLES)
    if not (is_yes_or_no(failed.cells) and is_yes_or_no(censored.cells)):
        return False
    return bool((failed.sample.each(says_yes) != censored.sample.each(says_yes)).all())


def _settle_end(table: Table) -> None:
    """Beside ages, an end is the age of the units that have no time of failure."""
    if "end" not in table.roles:
        return
    is_needed = "time" in table.roles and "failures" not in table.roles and is_blank(table.roles["time"]).any()
    if not (is_needed and clues_for(table, "end").has_numbers):
        del table.roles["end"]


def _refuse_mixed_layouts(table: Table) -> None:
    roles = table.roles.keys() - _OF_ANY_LAYOUT
    fits = any(needed <= roles <= needed | optional for needed, optional in _LAYOUTS)
    if fits and not roles >= set(STATUS_ROLES):
        return
    found = {role: column for role, column in table.roles.items() if role in roles}
    answers = []
    if roles >= set(_AGES):
        bounds = table.choosing(lower=found["lower"], upper=found["upper"], time=None)
        answers.append(Answer("the units failed between the two bounds", bounds))
        answers.append(Answer(f"{table.describe(found['time'])} gives exact times", table.choosing(time=found["time"])))
    elif roles >= set(STATUS_ROLES):
        for role in STATUS_ROLES:
            answers.append(
                Answer(f"{table.describe(found[role])} is the status", table.choosing(**{role: found[role]}))
            )
    else:
        answers.append(Answer("you can name the times and the status", table.choosing(time=..., failed=...)))
    as_found = listing(f"{column.name!r} as {role.replace('_', ' ')}" for role, column in found.items())
    raise DataError(
        Advice(
            f"These columns do not make one table of lifetimes: {as_found}.",
            *answers,
            in_code="In columns=, None leaves a role out.",
        )
    )
