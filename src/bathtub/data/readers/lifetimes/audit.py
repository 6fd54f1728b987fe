"""Holding every column that is left over against the lives, for what could change their meaning."""

import re

import numpy as np

from ....arrays import Floats
from ....text import listing, number, plural
from ...advice import Answer
from ...reading.headers import is_of_shares, unit_in, unit_named, words_in
from ...reading.table import Table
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
from .roles import is_dated
from .statement import STATUS_ROLES, Lives, Statement, status_role
from .statuses import agrees_with_status, names_kinds
from .tallies import EXACT_TIMES, SINGLE, SUCCESSIVE

# A column that has nothing to do with the times is doubted at most this often: under an unknown header, and under
# one that speaks of time.
_CHANCE_IF_UNKNOWN = 0.02
_CHANCE_IF_OF_TIME = 0.2
_HIGHEST_CODE = 3
_UNITS_ON_TEST = re.compile(
    r"\bn ?= ?(\d+)|(\d+) (?:units|parts|items|specimens|samples|devices|pieces|components)\b", re.IGNORECASE
)
_FEWEST_TIES = 3


def audit(table: Table, lives: Lives, statement: Statement) -> None:
    if len(lives.lower) != len(table):
        return
    for clues in unused_clues(table):
        for doubt in (_doubt_a_second_status, _doubt_an_earlier_age, _doubt_a_later_age, _doubt_counts):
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
        _doubt_the_last_failures(table, lives)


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


def _is_on_the_same_clock(table: Table, lives: Lives, clues: Clues) -> bool:
    """Whether the column could hold ages in the unit of the lives."""
    if clues.numbers is None or not clues.filled.size or clues.filled.min() < 0 or clues.is_binary:
        return False
    if clues.is_beside_the_point or clues.is_consecutive or clues.is_a_label or clues.mentions("count"):
        return False
    units = {unit_named(unit) or unit for unit in (unit_in(clues.name), lives.unit) if unit}
    return len(units) < 2


def chance_of_order(smaller: Floats, larger: Floats) -> float:
    """The share of all pairings of the two columns in which no row has them the wrong way round."""
    partners = larger.size - np.searchsorted(np.sort(larger), np.sort(smaller)[::-1], side="left")
    taken = np.arange(larger.size)
    return float(np.prod(np.maximum(partners - taken, 0) / (larger.size - taken)))


def _is_too_orderly(clues: Clues, smaller: Floats, larger: Floats) -> bool:
    if clues.topics - {"time"}:
        return False
    return chance_of_order(smaller, larger) < (_CHANCE_IF_OF_TIME if clues.topics else _CHANCE_IF_UNKNOWN)


def _doubt_an_earlier_age(table: Table, lives: Lives, clues: Clues) -> bool:
    """An age that is never above the row's time may be its entry, its last inspection or a meter's first reading."""
    if not _is_on_the_same_clock(table, lives, clues) or table.roles.keys() & {"origin", "prior_age"}:
        return False
    assert clues.numbers is not None
    is_filled = ~np.isnan(clues.numbers)
    ages = clues.filled
    times = lives.last_seen[sample_rows(len(table))][is_filled]
    name = table.describe(clues.column)
    is_of_a_start = clues.mentions("entry") and not clues.mentions("class")
    prior_age = Answer(f"{name} is an age from which the time is counted on", table.choosing(prior_age=clues.column))
    can_be_shifted = not is_dated(table) and lives.entry is None and is_filled.all()
    if (ages > times).any():
        if not (is_of_a_start and clues.mentions("time") and can_be_shifted):
            return False
        table.warn(
            f"Column {clues.name!r} may be an age that each unit already had. It was not read.",
            prior_age,
            no_bearing(table, clues),
        )
        return True
    is_headed_so = is_of_a_start or clues.mentions("inspection", "bound")
    if np.array_equal(ages, times) or not (is_headed_so or _is_too_orderly(clues, ages, times)):
        return False
    answers = []
    failed = lives.failed[sample_rows(len(table))][is_filled]
    if lives.entry is None and not (failed & (ages == times)).any():
        answers.append(
            Answer(f"each unit came under observation at the age {name}", table.choosing(entry=clues.column))
        )
    if "lower" not in table.roles and not is_dated(table):
        answers.append(Answer(f"each unit was last seen working at {name}", table.choosing(lower=clues.column)))
    if can_be_shifted:
        answers.append(Answer(f"each unit was new at the reading {name}", table.choosing(origin=clues.column)))
        answers += [prior_age] * is_of_a_start
    if answers:
        table.warn(
            f"Column {clues.name!r} is never above the row's time, so it may be an earlier age of the same unit. "
            "It was not read.",
            *answers,
            no_bearing(table, clues),
        )
    return bool(answers)


def _doubt_a_later_age(table: Table, lives: Lives, clues: Clues) -> bool:
    """An age that is never below a failure's time, and that survivors lack, may be the end of an interval."""
    if not _is_on_the_same_clock(table, lives, clues) or table.roles.keys() & {"lower", "upper"} or is_dated(table):
        return False
    assert clues.numbers is not None
    sample = sample_rows(len(table))
    is_bounded = np.isfinite(clues.numbers)
    ages, times = clues.numbers[is_bounded], lives.last_seen[sample][is_bounded]
    if (ages < times).any() or np.array_equal(ages, times):
        return False
    if "trunc" in clues.name.casefold():
        table.warn(
            f"Column {clues.name!r} seems to be an age after which a failure would not be in the data. No fit allows "
            "for such right truncation, and without it the lives look too short.",
            no_bearing(table, clues),
        )
        return True
    is_headed_so = clues.mentions("inspection", "bound")
    has_open_ends = not is_bounded.all()
    if clues.mentions("time") and (ages == times).any() and not (ages > times)[~lives.failed[sample][is_bounded]].any():
        is_doubted = "2" in words_in(clues.name) or is_headed_so
    elif status_role(table):
        fits_the_status = np.array_equal(is_bounded, lives.failed[sample])
        is_doubted = fits_the_status and (is_headed_so or (has_open_ends and _is_too_orderly(clues, times, ages)))
    else:
        is_doubted = is_headed_so or bool(np.isinf(clues.numbers).any()) or _is_too_orderly(clues, times, ages)
    if not is_doubted:
        return False
    name = table.describe(clues.column)
    table.warn(
        f"Column {clues.name!r} is never below the row's time, so it may be the end of an interval. It was not read.",
        Answer(f"a failure came between its time and {name}", table.choosing(upper=clues.column)),
        no_bearing(table, clues),
    )
    return True


def _doubt_counts(table: Table, lives: Lives, clues: Clues) -> bool:
    if not table.is_open("count") or clues.numbers is None or _is_already_doubted(table, clues):
        return False
    lower, upper = (bound.values[sample_rows(len(table))] for bound in (lives.lower, lives.upper))
    labels = [table.roles[role].coded[0] for role in ("group", "mode") if role in table.roles and not clues.is_long]
    steps = np.diff(np.unique(lives.last_seen[sample_rows(len(table))]))
    is_on_a_grid = steps.size > 1 and np.allclose(steps, steps[0])
    is_grouped = is_on_a_grid or bool(((lower < upper) & (upper < np.inf)).any())
    # A tally gives each age and status one row, and runs up the ages once, or once for each status.
    could_be_a_tally = are_distinct(lower, upper, *labels) and int((np.diff(lower) < 0).sum()) <= 1
    is_grouped = is_grouped or np.unique(lower).size < lower.size
    if _doubt_a_curve(table, clues):
        return True
    if not may_be_counts(clues, rows_are_grouped=is_grouped, rows_are_distinct=could_be_a_tally):
        return False
    name = table.describe(clues.column)
    answers = []
    if not clues.mentions("cumulative"):
        answers.append(Answer(f"{name} is the number of units in each row", table.choosing(count=clues.column)))
    if status_role(table) is None and "time" in table.roles and clues.is_whole:
        meaning = f"{name} counts the failures found at successive inspections of a number of units"
        answers.append(Answer(meaning, table.choosing(failures=clues.column) | {"sample_size": ...}))
    table.warn(
        f"Each row was read as one unit, but column {clues.name!r} may count them.", *answers, no_bearing(table, clues)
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


def doubt_missing_survivors(table: Table, lives: Lives, statement: Statement) -> None:
    """A table with no survivors may have left them to its title, or to another sheet."""
    if statement.sample_size is not None or not table.is_open(*STATUS_ROLES) or not lives.failed.all():
        return
    all_failed = Answer("all units failed", table.choosing(failed=None))
    sizes = [int(found[1] or found[2]) for found in _UNITS_ON_TEST.finditer(table.title)]
    if sizes and sizes[0] > lives.counts.sum():
        table.warn(
            f"The text above the table speaks of {sizes[0]} units, but its rows hold {number(lives.counts.sum(), 7)}.",
            Answer("the others were still working at the last time in the table", {"sample_size": sizes[0]}),
            Answer("the others worked until a later age", {"sample_size": sizes[0], "observed_until": ...}),
            all_failed,
        )
    elif "count" in table.roles and "count" not in table.choices and "fail" in table.roles["count"].name.casefold():
        table.warn(
            f"Column {table.roles['count'].name!r} counts failures, but the table does not say that no unit survived.",
            Answer("you know the number of units at the start", {"sample_size": ...}),
            all_failed,
        )
    elif sheets := [name for name in table.sheet_names if meaning_of(name.rstrip("sS")) == "working"]:
        table.warn(
            f"Every row was read as a failure, but the workbook has a sheet {sheets[0]!r}. Put the failures and the "
            "survivors on one sheet, with a column for their status.",
            all_failed,
        )


def _doubt_other_work(table: Table, lives: Lives, clues: Clues) -> None:
    work = other_work_in(clues, lives.failed)
    if _is_already_doubted(table, clues):
        return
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
        if passes := [cell for cell in status.cells[:20] if meaning_of(cell) == "passed"]:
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


def _doubt_the_last_failures(table: Table, lives: Lives) -> None:
    """Many failures at the very last time, and at no other, are more likely the survivors of a test."""
    times = lives.last_seen
    at_the_end = times == times.max()
    ties = lives.counts[at_the_end].sum()
    if ties < _FEWEST_TIES or at_the_end.all():
        return
    which = np.unique(times[~at_the_end], return_inverse=True)[1]
    if ties > 2 * np.bincount(which, lives.counts[~at_the_end]).max():
        last = float(times.max())
        table.warn(
            f"Every time was read as a failure, but {plural(ties, 'unit')} share the last one, {number(last, 7)}.",
            Answer("they were still working when the test ended", {"observed_until": last}),
            Answer("all units failed", table.choosing(failed=None)),
        )
