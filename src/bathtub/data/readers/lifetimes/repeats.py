"""Rows that are not separate lives, because one unit fails again and again on a clock that runs on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....arrays import Floats, Integers
from ....errors import DataError
from ....text import plural
from ...advice import Answer
from ...reading.headers import words_in
from ...reading.numbers import is_blank
from ...reading.table import Table
from ...repairs import gaps_between
from .. import kinds
from ..clues import Clues, clues_for, sample_rows, unused_clues
from ..words import meaning_of
from .roles import is_dated
from .statement import STATUS_ROLES, Lives

_HEAD = 20_000  # a long log repeats a unit within so many rows
_FEWEST_IN_ORDER = 5  # fewer times are too often in order by chance
_ROUNDING_OF_STEPS = 0.01
_OF_A_TEST = {"batch", "lot", "test", "temp", "temperature", "voltage", "stress", "load"}
_OF_A_LIFE = {"life", "lifetime", "ttf", "to"}
_AS_GAPS = Answer("you want the times between failures, and each repair renews the unit", {"gaps": True})
_AS_LIVES = Answer("each row is a life of its own", {"gaps": False})


def check_repeats(table: Table, lives: Lives) -> None:
    """Refuse what is plainly a repair log, and warn of what may be one."""
    if lives.table_rows is not None and len(lives.lower) != len(table):
        return
    labels = _labels_of_units(table)
    if any(_are_all_distinct(clues) for clues in labels if not clues.is_consecutive and _is_a_serial(clues)):
        return
    repeating = [clues for clues in labels if len(clues.cells) > 1 and not _are_all_distinct(clues)]
    for clues in repeating:
        if _doubt_the_labels(table, lives, clues):
            return
    if not any(clues.is_a_label for clues in repeating) and not is_dated(table):
        _doubt_the_clock(table, lives, labels)


def _labels_of_units(table: Table) -> list[Clues]:
    if "unit" in table.roles:
        return [clues_for(table, "unit")]
    unused = [clues for clues in unused_clues(table) if not clues.has_dates]
    named = [clues for clues in unused if clues.is_a_label and not clues.is_a_reference]
    others = [clues for clues in unused if clues.numbers is None and clues.topics <= {"class"} and not clues.is_long]
    return [*named, *others]


def _is_a_serial(clues: Clues) -> bool:
    """A part's own number makes each row a life, in whichever machine it served."""
    return any(word in clues.name.casefold() for word in ("serial", "s/n")) or clues.name.casefold() == "sn"


def _are_all_distinct(clues: Clues) -> bool:
    head = clues.column.rows(slice(_HEAD))
    return not pd.Series(head.values[~is_blank(head)]).duplicated().any()


def _units(table: Table, clues: Clues) -> Integers:
    """A number for each unit. A blank label is a unit of its own, and so is each installation of a part."""
    which = clues.column.coded[0]
    which = np.where(is_blank(clues.column), which.max() + 1 + np.arange(which.size), which)
    for role in ("in_service", "origin", "group"):
        if role in table.roles:
            other = table.roles[role].coded[0]
            which = pd.factorize(which * (other.max() + 1) + other)[0]
    return np.asarray(pd.factorize(which)[0])


def _doubt_the_labels(table: Table, lives: Lives, clues: Clues) -> bool:
    which = _units(table, clues)
    sizes = np.bincount(which)
    failures = np.bincount(which, lives.failed)
    if sizes.max() == 1 or (lives.entry is not None and failures.max() <= 1) or (lives.counts != 1).any():
        return False
    times = pd.Series(lives.last_seen).groupby(which)
    closes_its_record = ~lives.failed & (lives.last_seen == times.transform("max").to_numpy())
    is_closed = (np.bincount(which, closes_its_record) == 1).all() and (sizes - failures == 1).all()
    is_in_order = not (times.diff() < 0).any()
    if not clues.is_a_label and not (is_closed and is_in_order and np.count_nonzero(sizes > 1) > 1):
        return False
    if not (is_closed and is_in_order) and _restarts_in_each_batch(table, which):
        return False

    first = int(np.argmax(sizes[which] > 1))
    label = clues.column.rows([first]).as_text().values[0]
    evidence = f"column {clues.name!r} has {label!r} in {sizes[which[first]]} rows"
    as_gaps = Answer(_AS_GAPS.meaning, table.choosing(unit=clues.column) | {"gaps": True})
    answers = [_AS_LIVES] if is_dated(table) else [as_gaps, _AS_LIVES]
    # Dates of failure beside one end of the record are a log too, though no row closes it.
    has_a_window = table.roles.keys() >= {"date", "end"} and not is_blank(table.roles["end"]).any()
    is_a_log = (is_closed and is_in_order) or (has_a_window and times.nunique().max() > 1)
    if is_a_log and clues.is_a_label:
        raise kinds.OtherKindError(kinds.REPAIRS.advice(*answers, because=evidence))
    table.warn(
        f"Each row was read as a life of its own, but {evidence}. The table may be a log of repairs, or list "
        "a unit twice.",
        *answers,
        in_code=f"A log is read by {kinds.REPAIRS.reader}.",
    )
    return True


def _restarts_in_each_batch(table: Table, which: Integers) -> bool:
    """Whether a label is that of a specimen, and occurs once in each batch or at each stress."""
    for clues in unused_clues(table):
        if not _OF_A_TEST.isdisjoint(words_in(clues.name)) and len(clues.cells) <= len(clues.sample) / 2:
            return not pd.DataFrame({"label": which, "batch": clues.column.coded[0]}).duplicated().any()
    return False


def _doubt_the_clock(table: Table, lives: Lives, labels: list[Clues]) -> None:
    """Times in order are most often a sorted sample. They are one machine's clock if something else says so."""
    if len(table) < _FEWEST_IN_ORDER or "time" not in table.roles or lives.count is not None or lives.entry is not None:
        return
    if not _is_in_order(lives.lower.values[:_HEAD]) or not _is_in_order(lives.last_seen):
        return
    if any(len(clues.cells) > 1 and clues.is_a_label and not clues.is_consecutive for clues in labels):
        return
    if evidence := _evidence_of_a_clock(table, lives, labels):
        table.warn(
            f"The times were read as separate lives. But they are in order, and {evidence}, so they may be "
            "one machine's running clock.",
            _AS_GAPS,
            _AS_LIVES,
            in_code=f"A log is read by {kinds.REPAIRS.reader}.",
        )


def _is_in_order(times: Floats) -> bool:
    """A log may also begin with its newest row."""
    steps = np.diff(times)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _evidence_of_a_clock(table: Table, lives: Lives, labels: list[Clues]) -> str:
    time = clues_for(table, "time")
    if time.mentions("cumulative") and (lives.failed[:-1].all() or "total" not in time.name.casefold()):
        return f"they are headed {time.name!r}"
    others = unused_clues(table)
    statuses = [clues_for(table, role) for role in STATUS_ROLES if role in table.roles]
    for clues in [*statuses, *others]:
        work = [cell for cell in clues.codes if meaning_of(cell) in ("planned", "repaired", "closing")]
        if work and clues.is_code and not clues.mentions("remark") and not clues.is_of_people:
            return f"column {clues.name!r} has {work[0]!r}"
    for clues in labels:
        if len(clues.cells) == 1 and clues.is_a_label and lives.failed[:-1].all():
            return f"column {clues.name!r} names one unit"
    steps = np.diff(lives.last_seen[sample_rows(len(table))])
    for clues in others:
        if clues.numbers is not None and np.allclose(clues.numbers[1:], steps, rtol=_ROUNDING_OF_STEPS):
            return f"column {clues.name!r} holds the steps between them"
    is_headed_as_lives = not _OF_A_LIFE.isdisjoint(words_in(time.name))
    for clues in others:
        if clues.is_consecutive and words_in(clues.name)[:1] in (["failure"], ["repair"]) and not is_headed_as_lives:
            return f"column {clues.name!r} numbers the failures"
    if sum(clues.has_dates for clues in others) == 1 and lives.failed[:-1].all():
        dates = next(clues for clues in others if clues.has_dates)
        if dates.rises_with_the_rows:
            return f"so do the dates in {dates.name!r}"
    return ""


def as_gaps(table: Table, lives: Lives) -> Lives:
    """The times from each row to the unit's next one. A row that is no failure ends a life as a suspension."""
    if lives.entry is not None or lives.count is not None or lives.has_intervals:
        raise DataError("Gaps need one exact time in each row, with no counts, intervals or entry ages.")
    labels = [clues for clues in _labels_of_units(table) if clues.is_a_label and not _are_all_distinct(clues)]
    which = np.zeros(len(table), dtype=np.intp)
    if labels or "unit" in table.roles:
        units = labels[0] if labels else clues_for(table, "unit")
        table.roles["unit"] = units.column
        which = _units(table, units)
    order = np.lexsort((~lives.failed, lives.last_seen, which))
    lives = lives.rows(order)
    lengths, _ = gaps_between(lives.last_seen, which[order])
    table.notes.append("These are times between failures, which assumes that each row's work renews the unit.")
    if together := int((lives.failed & (lengths == 0)).sum()):
        table.notes.append(f"Left out {plural(together, 'failure')} with no time since the row before.")
    upper = lives.upper.holding(np.where(lives.failed, lengths, np.inf))
    return replace(lives, lower=lives.lower.holding(lengths), upper=upper).rows(lengths > 0)
