"""Finding the table in a text: its delimiter, its header, and what stands above and below it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import DataError
from ...text import listing
from .headers import is_unit, plain, words_in
from .numbers import is_missing, looks_numeric

_AVERAGES = ("mean", "average", "평균")
TOTAL_WORDS = ("total", "totals", "sum", "summe", "gesamt", "somme", "totale", "합계", "총계", "소계", "계", *_AVERAGES)
INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"

_HEAD = 200  # lines that are examined for the delimiter and the header
_MOST_CELLS = 50_000_000
# A spreadsheet's own subtotals are labelled as in "Acme Total".
_TOTAL = re.compile(
    rf"((grand|sub)[ -]?)?({'|'.join(TOTAL_WORDS)})\s*:?|(sub[ -]?total|total (for|of)) .+|.+ (sub)?total",
    re.IGNORECASE,
)
# These are no records when they stand below the table. A load or a size may also be "Min" or "Max".
_STATISTIC = re.compile(
    r"(count|n|min(imum)?|max(imum)?|median|avg|st(an)?d(ard)?\.? ?dev(iation)?\.?|stdev|sd|var(iance)?|mttf|mtbf|"
    r"mittelwert|moyenne)\s*[:=]?",
    re.IGNORECASE,
)
_ALSO_LABELS = {"n", "min", "max", "minimum", "maximum", "sd", "avg"}
_COMMENT = re.compile(r"#(\s|$)|```")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b|\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}\b", re.IGNORECASE)
_SIGNS_OF_UNITS = ("#", "%", "$", "€", "£", "¥", "₩", "°C", "°F")
_COUNTING_UNITS = {"pcs", "pc", "ea", "no", "n", "count", "counts", "number", "units", "items", "개", "회", "건"}
# Known headers that also stand in the cells of a status column.
_ALSO_VALUES = re.compile(
    r"fail(ed|ure)?|event|(right )?censored|suspen(ded|sion)|removed|left|right|pass(ed)?|success|survived|"
    r"in service|end|t|n|고장|중단|관측중단|불량|합격|성공"
)

IsHeader = Callable[[str], bool]


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class LeftOut:
    """The numbers of the rows that are not part of the table, by the reason."""

    above: list[int] = field(default_factory=list)
    comment: list[int] = field(default_factory=list)
    header: list[int] = field(default_factory=list)
    total: list[int] = field(default_factory=list)
    average: list[int] = field(default_factory=list)
    below: list[int] = field(default_factory=list)
    blank: list[int] = field(default_factory=list)

    def notes(self) -> list[str]:
        reasons = {
            "above the table": self.above,
            "as a comment": self.comment,
            "as a repeated header": self.header,
            "as a total": self.total,
            "as an average": self.average,
            "below the table": self.below,
            "as blank": self.blank,
        }
        return [
            f"Left out row{'s' * (len(lines) > 1)} {_listed(lines)} {reason}."
            for reason, lines in reasons.items()
            if lines
        ]

    def warnings(self, last_record: int) -> list[str]:
        """An average stands below its table. Among the records, the word may be a label, as of a load."""
        lines = [line for line in self.average if line < last_record]
        if not lines:
            return []
        return [
            f"Row{'s' * (len(lines) > 1)} {_listed(lines)} among the records began with a word for an average, and "
            "did not count. If that word is a label, write it in another way."
        ]


def _listed(lines: Sequence[int], most: int = 8) -> str:
    if len(lines) <= most:
        return listing(lines, most=most)
    return listing([*lines[: most - 1], f"{len(lines) - most + 1} more"], most=most)


@dataclass(frozen=True)
class Layout:
    """``typed_header`` is the header's row as it stands in the file, before any row of units is joined to it.

    ``title`` is the text above the table, and ``last_line`` the number of its last record's row.
    """

    header: list[str] | None
    typed_header: list[str] | None
    rows: list[Row]
    delimiter: str | None
    left_out: LeftOut
    title: str
    last_line: int


def find_table(text: str, is_header: IsHeader, delimiter: str | None) -> Layout:
    """Split a text into a header and rows of equal length."""
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() - 1 :]
    delimiter = delimiter or _delimiter(text, is_header)
    return lay_out(split(text, delimiter), is_header, delimiter)


def lay_out(every_row: list[Row], is_header: IsHeader, delimiter: str | None) -> Layout:
    """Find the table among rows that are already split into cells."""
    rows = [row for row in every_row if any(row.cells)]
    if not rows:
        raise DataError("The file is empty.")
    start, has_header = _start(rows, is_header)
    left_out = LeftOut(above=[row.line for row in rows[:start]])
    header = typed_header = rows[start].cells if has_header else None
    body = rows[start + has_header :]
    if header and body and _is_row_of_units(body[0]):
        header = _with_units(header, body.pop(0).cells)
    body = _without_trimmings(body, typed_header, left_out)
    if not body:
        raise DataError("The file has no rows of numbers.")
    filled = {row.line for row in rows}
    left_out.blank = [line for line in range(body[0].line, body[-1].line) if line not in filled]
    if header is None and len(body) == 1:  # a line of numbers is a column lying down
        body = [Row(body[0].line, [cell]) for cell in body[0].cells if cell]
    width = max(len(header or ()), *(len(row.cells) for row in body))
    if width * len(body) > _MOST_CELLS:
        raise DataError("The table spans over 50 million cells. Check its delimiter, and delete any stray cells.")
    if header:
        _refuse_overflow(header, body)
        header = header + [""] * (width - len(header))
    padded = [Row(line, cells + [""] * (width - len(cells))) for line, cells in body]
    title = "\n".join(", ".join(_filled(row)) for row in rows[:start])
    return Layout(header, typed_header, padded, delimiter, left_out, title, padded[-1].line)


def split(text: str, delimiter: str | None) -> list[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\x01", skipinitialspace=True, strict=False)
    try:
        rows = [Row(line, [tidy_cell(cell) for cell in cells]) for line, cells in enumerate(reader, 1)]
    except csv.Error as error:
        raise DataError(f"Row {reader.line_num} cannot be split into cells: {error}. Check its quotes.") from error
    return rows


def tidy_cell(text: str) -> str:
    """A cell as typed, without what surrounds it: space, and the wrappers by which spreadsheets force text."""
    text = text.strip()
    if not text.isascii():
        text = text.strip(INVISIBLE).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if text.startswith("'") and looks_numeric(text[1:]) else text


def has_number(row: Row) -> bool:
    return any(map(looks_numeric, row.cells))


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or _DATE.match(cell) is not None


def _has_value(row: Row) -> bool:
    return any(map(_is_value, row.cells))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _delimiter(text: str, is_header: IsHeader) -> str | None:
    head = "\n".join(text.split("\n", _HEAD)[:_HEAD])
    for delimiter in filter(head.__contains__, "\t;|, "):
        rows = [row for row in split(head, delimiter) if any(row.cells)]
        if not rows:
            continue
        start, has_header = _start(rows, is_header)
        widths = [len(row.cells) for row in rows[start + has_header :] if has_number(row)]
        if has_header and delimiter != " ":
            if len(rows[start].cells) > 1 and (not widths or max(widths) > 1):
                return delimiter
        elif 2 * sum(width > 1 for width in widths) > len(widths) and (
            delimiter not in ", " or _separates(rows[start:], has_header, delimiter, is_header)
        ):
            return delimiter
    return None


def _separates(rows: list[Row], has_header: bool, delimiter: str, is_header: IsHeader) -> bool:
    """Whether commas or spaces stand between cells, rather than inside the numbers of one column."""
    if has_header:
        return sum(map(is_header, rows[0].cells)) > 1
    joined = [delimiter.join(row.cells) for row in rows if has_number(row)]
    return len(joined) == 1 or len({len(row.cells) for row in rows if has_number(row)}) == 1


def _start(rows: list[Row], is_header: IsHeader) -> tuple[int, bool]:
    """The index of the table's first row, and whether that is a header."""
    head = rows[:_HEAD]
    scores = [_header_score(head, index, is_header) for index in range(len(head))]
    if not any(scores):
        first = next((index for index, row in enumerate(head) if has_number(row)), 1)
        first_dated = next((index for index, row in enumerate(head) if _has_value(row)), first)
        if first_dated < first and len(_filled(head[first_dated])) > 2:  # a record, and not "Printed, 2021-03-25"
            first = first_dated
        return (first - 1, True) if first else (0, False)
    best = scores.index(max(scores))
    # A title such as "Failure times" or "Vendor: Acme" may hold a known name too; the header is nearer the numbers.
    for index in range(best + 1, len(head)):
        if _has_value(head[index]):
            break
        title = _filled(head[best])
        is_wider = scores[best] <= 1 and (len(_filled(head[index])) > len(title) or title[0].endswith(":"))
        if (scores[index] == scores[best] or is_wider) and not _is_row_of_units(head[index]):
            best = index
    return best, True


def _header_score(head: list[Row], index: int, is_header: IsHeader) -> float:
    """How many known names a row holds. A matrix, with numbers among its headers, scores a half."""
    row = head[index]
    above = head[index - 1] if index else Row(0, [])
    below = head[index + 1] if index + 1 < len(head) else None
    as_wide_above = len(_filled(above)) >= len(_filled(row))
    if not _has_value(row):
        under_a_header = as_wide_above and not _has_value(above) and any(map(is_header, above.cells))
        if under_a_header and len(_filled(row)) > 1 and _is_row_of_units(row):
            return 0
        return sum(map(is_header, row.cells))
    first_value = next(place for place, cell in enumerate(row.cells) if _is_value(cell))
    corner = [cell for cell in row.cells[:first_value] if not _ALSO_VALUES.fullmatch(cell.casefold())]
    if as_wide_above or (below and not _has_value(below)):
        return 0
    return 0.5 * any(map(is_header, corner))


def _is_row_of_units(row: Row) -> bool:
    """Whether a row is like "(years), pcs, pcs", which some tables have under their header."""
    cells = [cell for cell in row.cells if not is_missing(cell)]
    units = [cell for cell in cells if _is_any_unit(cell)]
    if not cells:
        return len(row.cells) > 1 and set(row.cells) <= {"", "-", "–"}  # no column has a unit
    return bool(units) and 2 * len(units) >= len(cells) and not (len(units) < len(cells) and _has_value(row))


def _is_any_unit(cell: str) -> bool:
    """Time, a count, a multiple such as "1000 h", or anything in brackets."""
    words = words_in(cell)
    is_multiple = re.fullmatch(r"(x|×)?\s*10{3,}\s*\D+|k(h|hrs?)", cell.casefold()) and not looks_numeric(cell)
    is_bracketed = cell[0] in "([" and cell[-1] in ")]"
    is_counting = len(words) == 1 and words[0] in _COUNTING_UNITS
    return bool(is_unit(cell) or is_multiple or is_bracketed or is_counting or cell in _SIGNS_OF_UNITS)


def _with_units(header: list[str], units: list[str]) -> list[str]:
    names = []
    for name, unit in zip(header, units + [""] * len(header), strict=False):
        bare = unit.strip("()[] ")
        says_something = not is_missing(bare) and bare.casefold().rstrip(".") not in {*_COUNTING_UNITS, "#"}
        names.append(f"{name} ({bare})" if says_something else name)
    return names


def trimming(cells: list[str], header: list[str] | None) -> str | None:
    """What a row that holds something is, if it is no record: the name of a field of `LeftOut`."""
    first = next(cell for cell in cells if cell)
    if _COMMENT.match(first):
        return "comment"
    if cells == header:
        return "header"
    # A row that is as full as the header, and has a word beside its numbers, is a record of the make "Total".
    rest = [cell for cell in cells[cells.index(first) + 1 :] if not is_missing(cell)]
    is_full = header is not None and len(rest) + 1 >= sum(map(bool, header))
    if not is_total(first) or (is_full and any(map(looks_numeric, rest)) and not all(map(_is_figure, rest))):
        return None
    return "average" if first.casefold().rstrip(" :") in _AVERAGES else "total"


def _is_figure(cell: str) -> bool:
    return any(letter.isdigit() for letter in cell)


def _without_trimmings(body: list[Row], header: list[str] | None, left_out: LeftOut) -> list[Row]:
    """Drop comments, repeated headers, totals, and the remarks below the last row of numbers."""
    kept = []
    for row in body:
        if reason := trimming(row.cells, header):
            getattr(left_out, reason).append(row.line)
        else:
            kept.append(row)
    left_out.below = lines_below(reversed(kept[1:]))
    return kept[: len(kept) - len(left_out.below)]


def lines_below(rows_upwards: Iterable[Row]) -> list[int]:
    """The numbers of the last rows that are remarks, or statistics such as a median."""
    lines: list[int] = []
    labels: list[str] = []
    below_the_statistics = 0
    for row in rows_upwards:
        label = _filled(row)[0].casefold()
        if _STATISTIC.fullmatch(label) and has_number(row):
            labels.append(label)
        elif not _is_remark(row):
            break
        lines.append(row.line)
        below_the_statistics += not labels
        if len(set(labels)) < len(labels):
            break
    are_statistics = len(set(labels)) == len(labels) and not set(labels) <= _ALSO_LABELS
    return sorted(lines if are_statistics else lines[:below_the_statistics])


def is_total(cell: object) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) is not None


def _is_remark(row: Row) -> bool:
    """Whether a row is prose, as opposed to a record with a bad or missing number."""
    first, *rest = (plain(cell) or "-" for cell in row.cells if cell)
    prose = not first[0].isdigit() and not is_missing(first) and (" " in first or ":" in first)
    return prose and not has_number(row) and (not rest or first.endswith(":"))


def _refuse_overflow(header: list[str], body: list[Row]) -> None:
    for row in body:
        if any(map(looks_numeric, row.cells[len(header) :])):
            raise DataError(
                f"Row {row.line} has {len(row.cells)} cells under {len(header)} headers. "
                "Name every column, and put quotes round numbers that contain the delimiter."
            )
