"""Recognising a table that another reader takes."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NoReturn

import numpy as np
import pandas as pd

from ...arrays import Booleans
from ...errors import DataError
from ..advice import Advice, Answer
from ..reading.headers import Vocabulary, words_in
from ..reading.numbers import looks_numeric
from ..reading.table import Table
from ..records import Records
from . import vocabularies
from .clues import Clues
from .status import RIGHT, kinds_by_word, may_be_status
from .words import meaning_of

# The headers that count failures and nothing else. "Count" and "n" also count units.
_OF_FAILURES = {"failures", "failure", "events", "repairs", "k", "고장건수", "고장수"}
_OF_EXPOSURE = {"exposure", "demands", "trials", "starts", "tests", "reactor", "observation"}


class OtherKindError(DataError):
    """The table is one that another reader takes."""


@dataclass(frozen=True)
class Kind:
    """One kind of table: what it holds, who takes it, and its button in the workbench."""

    holds: str
    reader: str
    estimator: str
    door: str
    vocabulary: Vocabulary
    matches: Callable[[Table], bool]

    def advice(self, *answers: Answer, because: str = "", otherwise: str = "") -> Advice:
        """``because`` is the evidence, and ``otherwise`` what stops the reader that has the table now."""
        problem = f"This table seems to hold {self.holds}"
        problem += f": {because}." if because else "."
        return Advice(
            f"{problem} If not: {otherwise}" if otherwise else problem,
            *answers,
            in_code=f"Read it with {self.reader}, or give it to {self.estimator}.",
            in_form=f"Give it to {self.estimator}, which the workbench has under “{self.door}”.",
        )


def _by_role(table: Table, vocabulary: Vocabulary) -> dict[str, Clues]:
    """The first column that another reader would see in each role."""
    found: dict[str, Clues] = {}
    for column in table.columns:
        role = vocabulary.role(column.name) or vocabulary.hinted_role(column.name)
        if role and column not in table.dismissed:
            found.setdefault(role, Clues(table, column))
    return found


def _counts_failures(clues: Clues) -> bool:
    return clues.is_whole and not _OF_FAILURES.isdisjoint(words_in(clues.name))


def _repeats(clues: Clues) -> bool:
    return bool(pd.Series(clues.column.values[:100_000]).duplicated().any())


def _is_rates(table: Table) -> bool:
    found = _by_role(table, vocabularies.RATES)
    if "error_factor" in found and found.keys() & {"median", "mean", "rate"}:
        return True
    if found.keys() == {"source", "rate"} and len(table.columns) == len(found):
        return True
    size = found.get("exposure") or found.get("demands")
    if size is None or "failures" not in found or not found["failures"].is_whole:
        return False
    others = _by_role(table, vocabularies.LIFETIMES).keys() & {"failed", "censored", "suspensions", "tested"}
    if others:
        return False
    if not _OF_EXPOSURE.isdisjoint(words_in(size.name)):
        return True
    is_of_plants = "source" in found and not found["source"].mentions("unit") and not found["failures"].is_binary
    if is_of_plants and vocabularies.RATES.hinted_role(found["failures"].name):
        return not _repeats(found["source"])
    are_counts = _counts_failures(found["failures"]) and not found["failures"].is_binary
    return are_counts and "source" in found and not _repeats(found["source"])


def _is_long_fleet(table: Table) -> bool:
    found = _by_role(table, vocabularies.FLEET)
    if not found.keys() >= {"unit", "age", "failures"} or found.keys() & {"event", "censored"}:
        return False
    counts = found["failures"]
    is_a_status = counts.is_binary and words_in(counts.name) == ["event"]
    if not (counts.is_whole and found["age"].is_whole) or is_a_status:
        return False
    return _repeats(found["unit"]) or (_counts_failures(counts) and not counts.is_binary)


def _is_wide_fleet(table: Table) -> bool:
    filled = [Clues(table, column) for column in table.columns if column not in table.dismissed]
    filled = [clues for clues in filled if clues.filled.size or clues.cells]
    # Under another reader's headers, a row of ages passes for a record.
    names = [clues.name if table.has_header else clues.column.rows([0]).as_text().values[0] for clues in filled]
    ages = [int(name) for name in names if name.isdecimal()]
    in_steps = len(ages) > 1 and all(later == earlier + 1 for earlier, later in pairwise(ages))
    if in_steps and "shipped" not in _by_role(table, vocabularies.LIFETIMES):
        corner = [name for name in names if not looks_numeric(name)]
        return bool(corner) if table.has_header else any(vocabularies.FLEET.role(name) == "unit" for name in corner)
    if not filled:
        return False
    first = _by_role(table, vocabularies.FLEET).get("age") or filled[0]
    counts = [clues for clues in filled if clues.column is not first.column]
    is_an_age = "time" in first.topics and first.is_whole and bool((np.diff(first.filled) == 1).all())
    return is_an_age and len(counts) > 1 and all(clues.is_whole and is_a_name(clues) for clues in counts)


def is_a_name(clues: Clues) -> bool:
    """Whether a header could be the name of a unit, rather than of a quantity."""
    is_a_quantity = clues.mentions("count", "status", "money", "measurement", "time", "entry")
    is_known = vocabularies.LIFETIMES.role(clues.name) or vocabularies.ONE_SHOT.role(clues.name)
    return len(clues.name) == 1 or not (is_a_quantity or is_known)


def _is_repair_log(table: Table) -> bool:
    found = _by_role(table, vocabularies.REPAIRS)
    every_column = [Clues(table, column) for column in table.columns if column not in table.dismissed]
    if "unit" in found and _repeats(found["unit"]):
        return bool(found.keys() & {"time", "gap"}) or any(clues.has_dates for clues in every_column)
    status = found.get("event") or found.get("failures")
    times = [clues for clues in every_column if clues.numbers is not None and clues.may_be_times]
    if status is None or not status.is_code or status.is_long or len(times) != 1:
        return False
    by_word = kinds_by_word(status.cells, True)
    is_closing = status.column.each(lambda cell: by_word.get(cell) == RIGHT)
    labels = [clues for clues in every_column if clues.numbers is None or clues.is_a_label]
    return any(
        _closes_each_record(clues, times[0], is_closing) for clues in labels if clues.column is not status.column
    )


def _closes_each_record(labels: Clues, times: Clues, is_closing: Booleans) -> bool:
    """Whether each label's times rise to one last row that is no failure, and several labels have more rows."""
    which = labels.column.coded[0]
    is_last = ~pd.Series(which).duplicated(keep="last").to_numpy()
    falls = (pd.Series(times.numbers).groupby(which).diff() < 0).any()
    return bool(np.array_equal(is_last, is_closing) and not falls and np.count_nonzero(np.bincount(which) > 1) > 1)


def _is_one_shot(table: Table) -> bool:
    found = _by_role(table, vocabularies.ONE_SHOT)
    if "age" not in found:
        return False
    counts = [found[role] for role in ("tested", "failed", "passed") if role in found and found[role].is_whole]
    if len(counts) >= 2:
        return vocabularies.LIFETIMES.role(counts[0].name) != "count"
    return "result" in found and any(meaning_of(cell) == "passed" for cell in found["result"].codes)


def _is_lifetimes(table: Table) -> bool:
    found = _by_role(table, vocabularies.LIFETIMES)
    if "shipped" in found or found.keys() >= {"lower", "upper"} or found.keys() >= {"failures", "suspensions"}:
        return True
    if found.keys() >= {"in_service", "date"}:
        return True
    every_column = [Clues(table, column) for column in table.columns if column not in table.dismissed]
    has_times = "time" in found or any(clues.has_numbers and clues.may_be_times for clues in every_column)
    if len(every_column) == 1:
        return every_column[0].has_numbers
    statuses = [found[role] for role in ("failed", "censored", "suspensions") if role in found]
    statuses += [clues for clues in every_column if clues.numbers is None and not clues.mentions("remark")]
    has_status = any(clues.is_code and may_be_status(clues.cells) for clues in statuses)
    return has_status and (has_times or "censored" in found)


RATES = Kind(
    "failure counts with their exposures, or handbook rates",
    "read_rates",
    "TwoStageBayesEstimator or EmpiricalBayesEstimator",
    "I have rates from other plants",
    vocabularies.RATES,
    _is_rates,
)
FLEET = Kind(
    "a fleet's counts of failures by unit and age",
    "read_fleet",
    "FleetEstimator",
    "I have yearly counts for a fleet",
    vocabularies.FLEET,
    lambda table: _is_long_fleet(table) or _is_wide_fleet(table),
)
REPAIRS = Kind(
    "a log of repairs, in which a unit fails again and again",
    "read_repairs or read_fleet",
    "RepairEstimator or FleetEstimator",
    "I have a log of repairs",
    vocabularies.REPAIRS,
    _is_repair_log,
)
ONE_SHOT = Kind(
    "pass or fail tests of stored devices",
    "read_one_shot",
    "OneShotEstimator",
    "I have pass or fail tests",
    vocabularies.ONE_SHOT,
    _is_one_shot,
)
LIFETIMES = Kind(
    "the ages at which units failed or were last seen working",
    "read_lifetimes",
    "LifetimesEstimator",
    "I have failure times",
    vocabularies.LIFETIMES,
    _is_lifetimes,
)
_OF_TYPE = {
    "RateEvidence": RATES,
    "FleetCounts": FLEET,
    "RepairLog": REPAIRS,
    "OneShotTests": ONE_SHOT,
    "Lifetimes": LIFETIMES,
}


def other_kind(table: Table, own: Kind) -> Kind | None:
    """The kind that the table matches, if it does not match the reader's own."""
    if own.matches(table) or (own is FLEET and REPAIRS.matches(table)):
        return None
    return next((kind for kind in (RATES, FLEET, REPAIRS, ONE_SHOT, LIFETIMES) if kind.matches(table)), None)


def refuse_other_kinds(table: Table, *kinds: Kind, otherwise: tuple[Answer, ...] = ()) -> None:
    """Raise for the first of the kinds that the table matches. ``otherwise`` is the way to insist."""
    for kind in kinds:
        if kind.matches(table):
            raise OtherKindError(kind.advice(*otherwise))


def refuse_other_records(data: Records) -> NoReturn:
    """For data that another reader has made."""
    name = type(data).__name__
    if name not in _OF_TYPE:
        raise DataError(f"Cannot read a {name}. Give a path, bytes, a file or a DataFrame.")
    kind = _OF_TYPE[name]
    gaps = " Its gaps() are the times between failures, as lifetimes." if kind is REPAIRS else ""
    raise DataError(f"This {name} holds {kind.holds}. Give it to {kind.estimator}.{gaps}")
