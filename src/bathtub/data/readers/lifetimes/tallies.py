"""Lives from tables that count failures, and from failures that were found at inspections."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from ....arrays import Floats
from ....errors import DataError
from ...advice import Advice, Answer
from ...checks import Column, require_amounts
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from .. import kinds
from ..audit import no_bearing
from ..clues import Clues, clues_for, unused_clues
from ..status import may_be_status
from .ages import unit_of
from .inspections import SINGLE, SUCCESSIVE, at_inspections, previous_times, with_the_rest_of_the_sample
from .statement import Lives, Statement

_FEWEST_RISES = 4  # counts that rise fewer times than this, and never fall, often do so by chance


def is_tally(table: Table) -> bool:
    return bool(table.roles.keys() & {"failures", "surviving"})


def read_tally(table: Table, statement: Statement) -> Lives:
    """A table with a column of failures: their times beside those of the suspensions, or their numbers."""
    roles = table.roles
    if unfit := roles.keys() & {"entry", "observed_from", "origin", "prior_age"}:
        raise DataError(f"Column {roles[min(unfit)].name!r} needs a table with one time and one status in each row.")
    if statement.observed_from is not None or statement.gaps:
        raise DataError("Late entry and gaps need a table with one time and one status in each row.")
    roles.pop("in_service", None)
    if "time" not in roles:
        return at_inspections(table, _from_two_lists(table, statement), statement.inspections)
    time = table.numbers(roles["time"])
    require_amounts(time, "time")
    unit = statement.unit or unit_of(table, "time", "lower")
    if "surviving" in roles:
        return replace(_from_survivors(table, time, statement), unit=unit)
    _doubt_other_columns(table)
    inspections = statement.inspections or _inspections_by_evidence(table, time, statement)
    if "tested" in roles and inspections == "single":
        return replace(_from_single_inspections(table, time), unit=unit)
    return replace(_from_life_table(table, time, inspections, statement), unit=unit)


def _amounts(table: Table, role: str) -> Column:
    """A column of counts, in which a blank is none."""
    if role == "failures" and "tested" in table.roles:
        column = table.counts_among(table.roles[role], _amounts(table, "tested").values)
    else:
        column = table.counts(table.roles[role])
    return column.holding(require_amounts(column.holding(np.where(is_blank(column), 0.0, column.values)), "count"))


def _stacked(time: Column, lower: Floats, failures: Floats, suspensions: Floats) -> Lives:
    """All the rows' failures, which lie between ``lower`` and the time, and then all their suspensions."""
    rows = np.tile(np.arange(len(time)), 2)
    both = time.rows(rows)
    count = np.concatenate([failures, suspensions])
    starts = both.holding(np.concatenate([lower, time.values]))
    ends = both.holding(np.concatenate([time.values, np.full(len(time), np.inf)]))
    return Lives(starts, ends, count, table_rows=rows).rows(count > 0)


def _from_two_lists(table: Table, statement: Statement) -> Lives:
    failures, suspensions = (table.numbers(table.roles[role]) for role in ("failures", "suspensions"))
    times = np.concatenate([failures.values, suspensions.values])
    for column in (failures, suspensions):
        require_amounts(column.rows(~is_blank(column)), "time")
    rows = np.tile(np.arange(len(table)), 2)
    both = failures.rows(rows)
    upper = np.concatenate([failures.values, np.full(len(table), np.inf)])
    unit = statement.unit or unit_of(table, "failures", "suspensions")
    return Lives(both.holding(times), both.holding(upper), table_rows=rows, unit=unit).rows(~np.isnan(times))


def _from_survivors(table: Table, time: Column, statement: Statement) -> Lives:
    """The number still working at each inspection."""
    surviving = _amounts(table, "surviving")
    time.refuse(np.diff(time.values, prepend=-1) <= 0, "{} is not after the time above it. Put the rows in order.")
    if statement.sample_size is None and time.values[0] > 0:
        raise DataError(
            Advice(
                f"Column {surviving.name!r} counts survivors, but not from the start.",
                Answer("you know the number of units at the start", {"sample_size": ...}),
            )
        )
    failures = -np.diff(surviving.values, prepend=statement.sample_size or surviving.values[0])
    surviving.refuse(failures < 0, "{} is more than there were before. Correct it.")
    suspensions = np.append(np.zeros(len(time) - 1), surviving.values[-1])
    table.notes.append(f"Each fall in {surviving.name!r} was read as failures since the time before.")
    return _stacked(time, previous_times(time.values), failures, suspensions)


def _doubt_other_columns(table: Table) -> None:
    """In a table of counts, one more column of counts or of statuses is likely to matter."""
    for clues in unused_clues(table):
        name = table.describe(clues.column)
        if clues.numbers is None and clues.is_code and not clues.mentions("remark") and may_be_status(clues.cells):
            as_status = table.choosing(failed=clues.column, count=table.roles["failures"])
            answer = Answer(f"{name} is the status of the units that are counted", as_status)
        elif clues.is_whole and clues.topics <= {"status", "count"} and _could_be_withdrawn(table, clues):
            answer = Answer(f"{name} counts units that left unfailed", table.choosing(suspensions=clues.column))
        else:
            continue
        table.warn(f"Column {clues.name!r} may tell of more units. It was not read.", answer, no_bearing(table, clues))


def _could_be_withdrawn(table: Table, clues: Clues) -> bool:
    has_totals = table.roles.keys() & {"suspensions", "tested", "at_risk"}
    return not has_totals and not clues.is_consecutive and len(clues.cells) > 1


def _inspections_by_evidence(table: Table, time: Column, statement: Statement) -> str:
    roles = table.roles
    speaks_of_inspections = clues_for(table, "time").mentions("inspection")
    if "tested" in roles:
        if statement.sample_size is not None or statement.cumulative is not None or _are_the_survivors(table):
            return "successive"
        _doubt_fresh_samples(table, time)
        return "single"
    if "lower" in roles or speaks_of_inspections:
        return "successive"
    if "suspensions" in roles and "at_risk" not in roles:
        return "none"
    steps = np.diff(np.unique(time.values))
    if "at_risk" in roles and np.unique(steps).size > 1:
        return "none"
    return "successive"


def _are_the_survivors(table: Table) -> bool:
    """Whether each row tests just those units that passed in the row before."""
    tested, failures = (_amounts(table, role).values for role in ("tested", "failures"))
    return bool(np.count_nonzero(failures[:-1]) >= 2 and np.array_equal(tested[1:], (tested - failures)[:-1]))


def _doubt_fresh_samples(table: Table, time: Column) -> None:
    """One number tested in every row may be a fresh sample each time, or the same units again."""
    order = np.argsort(time.values)
    tested, failures = (_amounts(table, role).values[order] for role in ("tested", "failures"))
    if tested.size < 3 or np.unique(time.values).size < tested.size or not failures.any():
        return
    name = table.roles["tested"].name
    never_falls = bool((np.diff(failures) >= 0).all())
    says_inspected = any(clues_for(table, role).mentions("inspection") for role in ("time", "tested"))
    half = tested.size // 2
    falls_with_age = failures[-half:].sum() <= failures[:half].sum()
    answers = []
    if np.ptp(tested) == 0 and (says_inspected or falls_with_age or "tested" not in name.casefold()):
        if failures.sum() <= tested[0]:
            answers.append(Answer(SUCCESSIVE.meaning, {"inspections": "successive", "cumulative": False}))
        if never_falls:
            meaning = "the same units were inspected at every time, and the failures are running totals"
            answers.append(Answer(meaning, {"inspections": "successive", "cumulative": True}))
    elif np.ptp(tested) > 0 and (tested[1:] <= (tested - failures)[:-1]).all() and says_inspected:
        answers.append(SUCCESSIVE)
    if answers:
        table.warn(
            f"Each row was read as a fresh sample, but {name!r} may count the same units again.", *answers, SINGLE
        )


def _from_single_inspections(table: Table, time: Column) -> Lives:
    """Units inspected once: those found failed are left-censored, and the others right-censored."""
    tested = require_amounts(table.counts(table.roles["tested"]), "count")
    failures = table.counts_among(table.roles["failures"], tested)
    require_amounts(failures, "count")
    if failures.values.max() <= 1 < tested.max() and (failures.values % 1).any():
        table.warn(f"Column {failures.name!r} was read as numbers of failures, but seems to hold shares. Convert them.")
    failures.refuse(failures.values > tested, "{} failed, which is more than were tested. Correct the counts.")
    table.notes.append("Read as single inspections: a failed unit failed at some time before its age.")
    return _stacked(time, np.zeros(len(time)), failures.values, tested - failures.values)


def _from_life_table(table: Table, time: Column, inspections: str, statement: Statement) -> Lives:
    """One set of units, followed through time."""
    roles = table.roles
    at_risk_role = next((role for role in ("at_risk", "tested") if role in roles), None)
    if at_risk_role is None and "suspensions" not in roles and statement.sample_size is None:
        _ask_for_the_sample_size(table)
    failures = _amounts(table, "failures")
    suspensions = _amounts(table, "suspensions").values if "suspensions" in roles else np.zeros(len(table))
    at_risk = None if at_risk_role is None else _amounts(table, at_risk_role)
    lower = np.zeros(len(table))
    for rows in _groups_in_order(table, time):
        sample_size = statement.sample_size if at_risk is None else at_risk.values[rows[0]]
        failures.values[rows] = _new_failures(table, failures.rows(rows), sample_size, statement.cumulative)
        if at_risk is not None:
            suspensions[rows] = _withdrawn(at_risk.rows(rows), failures.values[rows], suspensions[rows])
        lower[rows] = previous_times(time.values[rows])
    if "lower" in roles:
        since = table.numbers(roles["lower"])
        since.refuse(since.values > time.values, "{} is after the row's time. Correct it.")
        lower = np.nan_to_num(since.values)
    table.notes.append(f"Read {failures.name!r} as the number of failures at each time.")
    if inspections == "successive":
        table.notes.append("A failure was read as lying between its time and the inspection before.")
    starts = {"single": np.zeros(len(table)), "successive": lower, "none": time.values}[inspections]
    lives = _stacked(time, starts, failures.values, suspensions)
    if statement.sample_size is None:
        return lives
    return with_the_rest_of_the_sample(table, lives, statement, last_time=float(time.values.max()))


def _groups_in_order(table: Table, time: Column) -> list[np.ndarray]:
    """Each group's rows, in order of time."""
    order = np.argsort(time.values, kind="stable")
    if "group" not in table.roles:
        return [order]
    which = table.roles["group"].coded[0][order]
    return [order[which == group] for group in np.unique(which)]


def _new_failures(table: Table, failures: Column, sample_size: float | None, cumulative: bool | None) -> Floats:
    steps = np.diff(failures.values, prepend=0)
    never_falls = bool((steps >= 0).all())
    if cumulative is None and never_falls:
        overflows = sample_size is not None and failures.values.sum() > sample_size
        cumulative = overflows or Clues(table, failures).mentions("cumulative")
        if not cumulative and np.count_nonzero(steps) > _FEWEST_RISES:
            table.warn(
                f"Column {failures.name!r} never falls, as a running total would not.",
                Answer("it is a running total", {"cumulative": True}),
                Answer("it counts only the new failures", {"cumulative": False}),
            )
    if not cumulative:
        return np.asarray(failures.values)
    failures.refuse(steps < 0, "{} is below the running total before it. Correct it.")
    table.notes.append(f"Read {failures.name!r} as a running total.")
    return steps


def _withdrawn(at_risk: Column, failures: Floats, stated: Floats) -> Floats:
    """The units that leave after each row without failing. After the last row, all that are left do."""
    remaining = at_risk.values - failures
    if np.ptp(at_risk.values) == 0:  # the size of the sample, written in every row
        left_at_the_end = at_risk.values[0] - failures.sum() - stated[:-1].sum()
        withdrawn = np.append(stated[:-1], left_at_the_end)
    else:
        withdrawn = remaining - np.append(at_risk.values[1:], 0)
    at_risk.refuse(withdrawn < 0, "{} units are too few for the failures and the rows that follow. Correct the counts.")
    return withdrawn


def _ask_for_the_sample_size(table: Table) -> NoReturn:
    time, failures = table.roles["time"], table.roles["failures"]
    answers = [Answer("they were found at successive inspections of a number of units", {"sample_size": ...})]
    for clues in unused_clues(table):
        if clues.is_whole and not clues.is_beside_the_point and not clues.is_consecutive:
            meaning = f"{table.describe(clues.column)} counts units that left unfailed"
            answers.append(Answer(meaning, table.choosing(suspensions=clues.column)))
        if clues.is_whole and not clues.is_beside_the_point and (np.diff(clues.filled) <= 0).all():
            meaning = f"{table.describe(clues.column)} counts the units that were still in the test"
            answers.append(Answer(meaning, table.choosing(at_risk=clues.column)))
    if "lower" not in table.roles:
        as_counts = table.choosing(time=time, count=failures)
        answers.append(Answer("no unit survived, and they failed at those very times", as_counts))
    if "failed" in words_in(failures.name):
        as_codes = table.choosing(failed=failures) | {"failure_codes": [...]}
        answers.append(Answer("its values are codes, of which some mean a failure", as_codes))
    is_in_order = bool((np.diff(clues_for(table, "time").filled) > 0).all())
    if not is_in_order and "time" not in table.choices and "group" not in table.roles:
        raise kinds.OtherKindError(kinds.RATES.advice(*answers))
    raise DataError(
        Advice(
            f"Column {failures.name!r} counts failures, but the table does not say how many units survived.",
            *answers,
            in_code=f"If each row is a plant with its exposure, read it with {kinds.RATES.reader}.",
        )
    )
