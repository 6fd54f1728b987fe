"""Unread columns that may be another age of the same unit: an entry, a bound or a meter's first reading."""

import numpy as np

from ....arrays import Floats
from ...advice import Answer
from ...reading.headers import unit_in, unit_named, words_in
from ...reading.table import Table
from ..audit import no_bearing
from ..clues import Clues, sample_rows
from .roles import is_dated
from .statement import Lives, status_role

# A column that has nothing to do with the times is doubted at most this often: under an unknown header, and under
# one that speaks of time.
_CHANCE_IF_UNKNOWN = 0.02
_CHANCE_IF_OF_TIME = 0.2


def _is_on_the_same_clock(lives: Lives, clues: Clues) -> bool:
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


def doubt_an_earlier_age(table: Table, lives: Lives, clues: Clues) -> bool:
    """An age that is never above the row's time may be its entry, its last inspection or a meter's first reading."""
    if not _is_on_the_same_clock(lives, clues) or table.roles.keys() & {"origin", "prior_age"}:
        return False
    assert clues.numbers is not None
    is_filled = ~np.isnan(clues.numbers)
    ages = clues.filled
    times = lives.last_seen[sample_rows(len(table))][is_filled]
    name = table.describe(clues.column)
    is_of_a_start = clues.mentions("entry") and not clues.mentions("class")
    prior_age = Answer(f"{name} is an age from which the time is counted on", table.choosing(prior_age=clues.column))
    can_be_shifted = lives.entry is None and is_filled.all()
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
        if not is_dated(table):
            answers.append(Answer(f"each unit was new at the reading {name}", table.choosing(origin=clues.column)))
        if is_of_a_start:
            answers.append(prior_age)
    if answers:
        table.warn(
            f"Column {clues.name!r} is never above the row's time, so it may be an earlier age of the same unit. "
            "It was not read.",
            *answers,
            no_bearing(table, clues),
        )
    return bool(answers)


def doubt_a_later_age(table: Table, lives: Lives, clues: Clues) -> bool:
    """An age that is never below a failure's time, and that survivors lack, may be the end of an interval."""
    if not _is_on_the_same_clock(lives, clues) or table.roles.keys() & {"lower", "upper"} or is_dated(table):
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
