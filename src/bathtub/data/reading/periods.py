"""Months, quarters and other periods, as they head the rows and columns of a warranty chart."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import Integers
from ...errors import DataError
from ..checks import Column
from .dates import MONTHS, is_date, parse_dates
from .headers import plain, unit_named

_MONTH_NAME = rf"(?P<month>{'|'.join(MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_GAP = r"[\s'./_-]*"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_MONTH_NAME}(?:{_GAP}{_YEAR})?",
        rf"{_YEAR}{_GAP}{_MONTH_NAME}",
        r"(?P<year>(?:19|20)\d\d)(?:[-/.m]|년 ?)?(?P<month>0[1-9]|1[0-2])월?",
        r"(?P<year>\d{4})(?:[-/m]|년 ?)(?P<month>[1-9])월?",
        r"(?P<month>0?[1-9]|1[0-2])[-/.](?P<year>\d{4})",
        r"(?P<month>0?[1-9]|1[0-2])월",
        rf"q(?P<quarter>[1-4])(?:{_GAP}{_YEAR})?",
        rf"{_YEAR}{_GAP}q(?P<quarter>[1-4])",
    )
]
_NUMBERED = re.compile(r"(?P<word>[^\W\d]*)[\s.]*(?P<number>\d{1,4})\s*(?P<after>[^\W\d]*)")
_ABBREVIATIONS = {"m": "months", "mo": "months", "mis": "months", "w": "weeks", "cw": "weeks"}
_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Periods:
    """Periods as whole numbers of ``unit``.

    Attributes
    ----------
    cycle : int, optional
        The number of periods in a year, if they name no year.
    is_calendar : bool
        False for bare numbers, which may also be ages.
    """

    numbers: Integers
    unit: str | None
    cycle: int | None = None
    is_calendar: bool = True

    def unrolled(self, first: int | None = None) -> Integers:
        """Numbers that run on through the new year, up or down. The lowest is at or just after ``first``."""
        if self.cycle is None:
            return self.numbers
        forwards = np.diff(self.numbers) % self.cycle
        steps = np.where(forwards > self.cycle // 2, forwards - self.cycle, forwards)
        numbers = self.numbers[0] + np.concatenate([[0], np.cumsum(steps)])
        return np.asarray(numbers if first is None else numbers - (numbers.min() - first) // self.cycle * self.cycle)


def is_period(cell: str) -> bool:
    text = plain(cell).casefold()
    return _named(text) is not None or is_date(cell) or _numbered(text) is not None


def _named(text: str) -> tuple[int, int, bool] | None:
    """The period's number, how many make a year, and whether it names its year."""
    for form in _FORMS:
        if found := form.fullmatch(text):
            parts = found.groupdict()
            year = int(parts.get("year") or 0)
            year += 2000 if parts.get("year") and year < 100 else 0
            if parts.get("quarter"):
                return 4 * year + int(parts["quarter"]) - 1, 4, year > 0
            month = int(parts["month"]) - 1 if parts["month"].isdigit() else MONTHS.index(parts["month"])
            return 12 * year + month, 12, year > 0
    return None


def _numbered(text: str) -> tuple[int, str | None] | None:
    """Headers such as 3, "Month 3" and "3 MIS"."""
    found = _NUMBERED.fullmatch(text)
    if found is None:
        return None
    word = found["word"] or found["after"]
    unit = _ABBREVIATIONS.get(word) or unit_named(word)
    return (int(found["number"]), unit) if unit or word in ("", "period", "p") else None


def read_periods(cells: list[str], day_first: bool | None, *, in_days: bool = False) -> Periods | None:
    """None unless all of the cells are periods of one kind. Dates a month or more apart count as their months."""
    texts = [plain(cell).casefold() for cell in cells]
    named = [found for found in map(_named, texts) if found is not None]
    if len(named) == len(cells) and len({found[1:] for found in named}) == 1:
        _, per_year, has_year = named[0]
        numbers = np.array([found[0] for found in named])
        return Periods(numbers, "months" if per_year == 12 else "quarters", None if has_year else per_year)
    numbered = [found for found in map(_numbered, texts) if found is not None]
    if len(numbered) == len(cells):
        return Periods(np.array([found[0] for found in numbered]), numbered[0][1], is_calendar=False)
    if not all(map(is_date, cells)):
        return None
    days = np.asarray(_dates(cells, day_first), dtype="M8[D]")
    if not in_days and (np.diff(np.unique(days)).astype(int) >= _SHORTEST_MONTH).all():
        return Periods(days.astype("M8[M]").astype(np.intp) + 12 * 1970, "months")
    return Periods(days.astype(np.intp), "days")


def _dates(cells: list[str], day_first: bool | None) -> np.ndarray:
    column = Column("period", np.array(cells, dtype=object), lambda _: "The chart")
    if day_first is None:
        # In 01/02/2021, 01/03/2021 and 01/04/2021 it is the month that changes.
        for order in (True, False):
            try:
                dates = parse_dates([column], order, [])[0].values
            except DataError:
                continue
            if len(set(cells)) > 1 and (dates == dates.astype("M8[M]")).all():
                return np.asarray(dates)
    return np.asarray(parse_dates([column], day_first, [])[0].values)
