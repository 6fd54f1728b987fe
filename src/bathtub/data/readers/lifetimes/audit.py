"""Holding every column that is left over against the lives, for what could change their meaning."""

import numpy as np

from ....arrays import Booleans
from ....text import listing
from ...advice import Answer
from ...reading.headers import is_of_shares, words_in
from ...reading.table import Table
from .. import kinds, vocabularies
from ..audit import (
    are_distinct,
    is_headed_as_kinds_of_work,
    may_be_counts,
    no_bearing,
    other_work_in,
    other_work_problem,
)
from ..clues import Clues, clues_for, sample_rows, unused_clues
from ..words import meaning_of
from .inspections import EXACT_TIMES, SINGLE, SUCCESSIVE
from .other_ages import doubt_a_later_age, doubt_an_earlier_age
from .statement import STATUS_ROLES, Lives, Statement, status_role
from .statuses import agrees_with_status, names_kinds
from .survivors import doubt_the_last_failures

_HIGHEST_CODE = 3
_FEWEST_OF_A_STATUS = 3
_SMALLEST_BATCH = 5


def audit(table: Table, lives: Lives, statement: Statement) -> None:
    if len(lives.lower) != len(table):
        return
    for clues in unused_clues(table):
        for doubt in (_doubt_a_second_status, doubt_an_earlier_age, doubt_a_later_age, _doubt_counts):
            if doubt(table, lives, clues):
                break
        _doubt_other_work(table, lives, clues)
    if "mode" in table.roles and status_role(table) and table.roles["mode"] is not table.roles.get("failed"):
        _doubt_other_work(table, lives, clues_for(table, "mode"))
    if "time" not in table.roles:
        return
    if statement.inspections is None:
        _doubt_exact_times(table, lives)
    if table.is_open(*STATUS_ROLES) and lives.failed.all() and statement.sample_size is None:
        doubt_the_last_failures(table, lives)


def _is_already_doubted(table: Table, clues: Clues) -> bool:
    return any(f"Column {clues.name!r} " in warning for warning in table.warnings)


def _doubt_a_second_status(table: Table, lives: Lives, clues: Clues) -> bool:
    """A column that speaks of censoring, and says more than the status does or something else."""
    if status_role(table) is None or not clues.is_code or clues.mentions("remark"):
        return False
    says_censored = any(word.startswith(("cens", "trunc")) for word in words_in(clues.name))
    if clues.numbers is None and names_kinds(clues) and agrees_with_status(table, clues):
        table.warn(
            f"Column {clues.name!r} seems to give kinds of censoring, but every failure was read as exact.",
            Answer("it does", table.choosing(failed=clues.column)),
            no_bearing(table, clues),
        )
        return True
    failed = lives.failed[sample_rows(len(table))]
    is_the_same = len(set(zip(clues.sample.coded[0], failed, strict=True))) == len(set(failed))
    if not says_censored or is_the_same or (clues.numbers is not None and not clues.is_whole):
        return False
    if clues.numbers is not None and clues.filled.max() > _HIGHEST_CODE:
        return False
    table.warn(
        f"Column {clues.name!r} speaks of censoring or truncation, and says something that the status does not. "
        "It was not read. A late entry needs its age in a column, and a status can be left, right, interval or exact.",
        no_bearing(table, clues),
    )
    return True


def _doubt_counts(table: Table, lives: Lives, clues: Clues) -> bool:
    if not table.is_open("count") or clues.numbers is None or _is_already_doubted(table, clues):
        return False
    if _doubt_a_curve(table, clues) or _doubt_rates(table, clues):
        return True
    if not _may_count_the_rows(table, lives, clues):
        return False
    name = table.describe(clues.column)
    answers = []
    if not clues.mentions("cumulative") or (np.diff(clues.filled) < 0).any():
        answers.append(Answer(f"{name} is the number of units in each row", table.choosing(count=clues.column)))
    if status_role(table) is None and "time" in table.roles and clues.is_whole:
        meaning = f"{name} counts the failures found at successive inspections of a number of units"
        answers.append(Answer(meaning, table.choosing(failures=clues.column) | {"sample_size": ...}))
    table.warn(
        f"Each row was read as one unit, but column {clues.name!r} may count them.", *answers, no_bearing(table, clues)
    )
    return True


def _may_count_the_rows(table: Table, lives: Lives, clues: Clues) -> bool:
    sample = sample_rows(len(table))
    lower = lives.lower.values[sample]
    upper = lives.upper.values[sample]
    failed = lives.failed[sample]

    steps = np.diff(np.unique(lives.last_seen[sample]))
    is_on_a_grid = steps.size > 1 and np.allclose(steps, steps[0])
    has_intervals = bool((failed & (lower < upper)).any())
    has_ties = np.unique(lower).size < lower.size
    is_grouped = is_on_a_grid or has_intervals or has_ties

    # A tally gives each age and status one row, and runs up the ages once, or once for each status.
    labels = [table.roles[role].coded[0] for role in ("group", "mode") if role in table.roles and not clues.is_long]
    restarts = int((np.diff(lower) < 0).sum())
    could_be_a_tally = are_distinct(lower, upper, *labels) and restarts <= 1

    is_a_tally = may_be_counts(clues, rows_are_grouped=is_grouped, rows_are_distinct=could_be_a_tally)
    return is_a_tally or _counts_survivors(clues, failed)


def _counts_survivors(clues: Clues, failed: Booleans) -> bool:
    """Whether the failures have mostly 1 and the suspensions far more, as when survivors are listed in batches."""
    if not clues.is_whole or clues.filled.size < failed.size or clues.filled.min() < 1 or len(set(failed)) < 2:
        return False
    if min(failed.sum(), (~failed).sum()) < _FEWEST_OF_A_STATUS or clues.mentions("money", "measurement", "time"):
        return False
    return bool(np.median(clues.filled[failed]) <= 1 and np.median(clues.filled[~failed]) >= _SMALLEST_BATCH)


def _doubt_rates(table: Table, clues: Clues) -> bool:
    """Beside a number of breakdowns, hours are an exposure."""
    if (
        not table.is_open(*STATUS_ROLES)
        or not clues.is_whole
        or vocabularies.RATES.hinted_role(clues.name) != "failures"
    ):
        return False
    table.warn(
        f"Each row was read as one life, but column {clues.name!r} seems to count the failures within its time.",
        no_bearing(table, clues),
        in_code=f"Such a table is read by {kinds.RATES.reader}, for {kinds.RATES.estimator}.",
        in_form=f"Give such a table to {kinds.RATES.estimator}.",
    )
    return True


def _doubt_a_curve(table: Table, clues: Clues) -> bool:
    """Shares that have failed by each time are a curve. Nobody can tell from them how many units there were."""
    is_of_outcomes = clues.mentions("status") and is_of_shares(clues.name)
    if status_role(table) or not (is_of_outcomes or clues.name.casefold() in ("reliability", "r(t)", "s(t)")):
        return False
    table.warn(
        f"Each row was read as one failure, but column {clues.name!r} seems to be the share of a sample at each time. "
        "If so, give the numbers of units.",
        no_bearing(table, clues),
    )
    return True


def _doubt_other_work(table: Table, lives: Lives, clues: Clues) -> None:
    if _is_already_doubted(table, clues):
        return
    work = other_work_in(clues, lives.failed)
    if not work:
        if table.is_open(*STATUS_ROLES) and is_headed_as_kinds_of_work(clues):
            table.warn(
                f"Every row was read as a failure, but column {clues.name!r} holds {listing(map(repr, clues.cells))}.",
                Answer("only some are failures", table.choosing(failed=clues.column) | {"failure_codes": [...]}),
                no_bearing(table, clues),
            )
        return
    codes, cells = clues.column.coded
    failures = [cells[code] for code in np.unique(codes[lives.failed]) if cells[code] not in work]
    of_survivors = {cells[code] for code in np.unique(codes[~lives.failed])}
    answers = []
    if failures and of_survivors.isdisjoint(failures) and not lives.has_intervals:
        as_status = table.choosing(failed=clues.column) | {"failure_codes": failures}
        answers.append(Answer(f"only {listing(map(repr, failures))} are failures, and the rest suspensions", as_status))
    table.warn(
        f"{other_work_problem(clues, work, lives.failed)} Planned work ends a life as a suspension."
        + ("" if answers else " If such rows are no failures, correct their status."),
        *answers,
        no_bearing(table, clues),
    )


def _doubt_exact_times(table: Table, lives: Lives) -> None:
    """A test that is passed or failed shows only that the failure came before it."""
    if table.roles.keys() & {"lower", "left_censored"}:
        return
    role = status_role(table)
    time = clues_for(table, "time")
    evidence = f"the times are headed {time.name!r}" if time.mentions("inspection") else ""
    if role is not None:
        status = clues_for(table, role)
        if passes := [cell for cell in status.codes if meaning_of(cell) == "passed"]:
            evidence = f"column {status.name!r} has {passes[0]!r}"
    if not evidence or not lives.failed.any() or lives.has_intervals:
        return
    successive = SUCCESSIVE
    if role is None and lives.failed.all():
        successive = Answer(SUCCESSIVE.meaning, {"inspections": "successive", "sample_size": ...})
    table.warn(
        f"Each failure was read as happening at its time. But {evidence}, so it may only have been found then.",
        SINGLE,
        successive,
        EXACT_TIMES,
    )
