"""Dates as people write them."""

import calendar
import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from ...text import listing
from ..advice import Answer
from ..checks import Column
from .headers import plain
from .numbers import is_missing, refuse_broken_cells

Dates = NDArray[np.datetime64]

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"[t\s]+(오전|오후)?\s*(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(?:z|utc|([+-])(\d\d):?(\d\d))?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
# What a database writes where it has no date.
_NEVER = re.compile(
    r"((2099|2999|9999)[-/.]?12[-/.]?31|(31[-/.]12|12[-/.]31)[-/.](2099|2999|9999)|0[0./-]{7,9})([ T][\d:]+)?"
)
_SERIALS = (10_000, 80_000)  # a spreadsheet's day numbers from 1927 to 2119
_DAY_ZERO = datetime(1899, 12, 30)
_DAY_ZERO_OF_1904 = datetime(1904, 1, 1)  # in workbooks that began on an old Mac


def _readings(cell: str, day_zero: datetime = _DAY_ZERO) -> dict[bool, datetime]:
    """What the cell means if the day comes first (True) and if the month does; a reading may be impossible."""
    text, clock = _WEEKDAY.sub("", plain(cell).casefold()), timedelta()
    if found := _CLOCK.search(text):
        text, half = text[: found.start()], found[1] or found[5]
        hours = int(found[2]) % 12 + 12 * (half in ("pm", "오후")) if half else int(found[2])
        clock = timedelta(hours=hours, minutes=int(found[3]), seconds=float(found[4] or 0))
        if found[6]:
            clock -= int(f"{found[6]}1") * timedelta(hours=int(found[7]), minutes=int(found[8]))
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and _SERIALS[0] <= float(text) <= _SERIALS[1]:
        return dict.fromkeys((True, False), day_zero + timedelta(days=float(text)))
    text = re.sub(r"^([12]\d{3})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    words = re.findall(r"[0-9]+|[a-z]+", text) if re.fullmatch(r"[0-9a-z\s./,년월일-]{5,30}", text) else []
    named = [index for index, word in enumerate(words) if word[:3] in MONTHS]
    if len(words) != 3 or sum(word.isdigit() for word in words) + len(named) != 3 or len(named) > 1:
        return {}
    numbers = [int(word) if word.isdigit() else MONTHS.index(word[:3]) + 1 for word in words]
    # Each order gives the places of the year, the month and the day.
    orders = {True: (2, 1, 0), False: (2, 0, 1)}
    if (len(words[0]) == 4 and words[0].isdigit()) or "년" in text:
        orders = dict.fromkeys(orders, (0, 1, 2))
    elif named:
        orders = dict.fromkeys(orders, orders[named == [1]])
    elif len(words[2]) != 4 and "-" in text:  # 21-03-04 may also begin with its year
        return {}
    readings = {}
    for day_first, order in orders.items():
        year, month, day = (numbers[place] for place in order)
        year += 0 if year > 99 else 1900 if year >= 69 else 2000
        if 1800 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
            readings[day_first] = datetime(year, month, day) + clock
    return readings


def is_date(cell: str) -> bool:
    """Whether the cell is written as a date. A bare number is not, though it may be a day number."""
    return not re.fullmatch(r"[\d.]{1,7}|\d+\.\d+|\d{9,}", cell) and bool(_readings(cell))


def parse_dates(
    columns: Sequence[Column], day_first: bool | None, notes: list[str], *, counts_from_1904: bool = False
) -> list[Column]:
    """Read columns of dates with one order of day and month throughout. Missing cells become NaT."""
    for column in columns:
        refuse_broken_cells(column)
    texts = [column.as_text() for column in columns]
    cells = {cell for column in texts for cell in column.coded[1] if not is_missing(cell)}
    if placeholders := sorted(filter(_NEVER.fullmatch, cells)):
        notes.append(f"Read {listing(map(repr, placeholders))} as no date.")
        cells -= set(placeholders)
    day_zero = _DAY_ZERO_OF_1904 if counts_from_1904 else _DAY_ZERO
    readings = {cell: _readings(cell, day_zero) for cell in cells}

    def refuse(bad: set[str], problem: str, *answers: Answer) -> None:
        for column in texts if bad else ():
            column.refuse(column.each(bad.__contains__), problem, *answers)

    refuse({cell for cell in cells if not readings[cell]}, "{} is not a date. Write it as in 2021-03-25.")
    possible = [order for order in (True, False) if all(order in found for found in readings.values())]
    if day_first is None and len(possible) == 2:
        refuse(
            {cell for cell, found in readings.items() if found[True] != found[False]},
            "{} may have its day or its month first.",
            Answer("the day comes first", {"day_first": True}),
            Answer("the month comes first", {"day_first": False}),
        )
    order = bool([*possible, True][0] if day_first is None else day_first)
    first = "day" if order else "month"
    refuse(
        {cell for cell in cells if order not in readings[cell]},
        f"{{}} does not have its {first} first, as the rest do.",
    )
    if len(possible) == 1:
        notes.append(f"Dates were read with the {first} first.")
    if any(re.fullmatch(r"\d{5}(\.\d+)?", cell) for cell in cells):
        notes.append("Numbers in the date columns were read as a spreadsheet's day numbers.")
    values = {cell: np.datetime64(found[order], "s") for cell, found in readings.items()}
    no_date = np.datetime64("NaT", "s")
    return [column.holding(column.each(lambda cell: values.get(cell, no_date), "M8[s]")) for column in texts]


def one_date(name: str, value: object) -> Column:
    """A date that was given as an argument, as a column of one row. None is a blank."""
    text = "" if value is None else str(value)
    return Column(name, np.array([text], dtype=object), lambda _: "The date given for all units")


def days_between(start: Dates, end: Dates) -> NDArray[np.float64]:
    """NaT gives NaN."""
    return np.asarray((end - start) / np.timedelta64(1, "D"), dtype=float)


def years_between(start: Dates, end: Dates) -> NDArray[np.float64]:
    """Whole years by anniversary, plus the share of the year under way. NaT gives NaN."""
    month = start.astype("M8[M]")

    def anniversary(years: NDArray[np.int64]) -> Dates:
        return np.asarray((month + 12 * years).astype("M8[s]") + (start - month))

    years = np.where(np.isnat(end), 0, (end.astype("M8[M]") - month).astype(np.int64) // 12)
    years -= anniversary(years) > end
    return np.asarray(years + (end - anniversary(years)) / (anniversary(years + 1) - anniversary(years)))
