"""Finding the rows of a long text that are no records, without a step of Python for each row.

Array operations on the bytes settle the blank rows and the comments, and pick out the few others that might be a
total or a repeated header. Those are then judged by the same code as the rows of a short text.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Booleans, Integers
from .layout import INVISIBLE, TOTAL_WORDS, Layout, LeftOut, Row, lines_below, split, tidy_cell, trimming

_NEWLINE, _QUOTE, _HASH = b'\n"#'
_ODD_SPACES = "\x0b\x0c\x1c\x1d\x1e\x1f\x85\xa0\u2002\u2003\u2007\u2009\u202f\u3000"
_TOTAL_STARTS = (
    *TOTAL_WORDS,
    "grand",
    "sub",
    *(f"{start}{word}" for start in ("grand", "sub") for word in TOTAL_WORDS),
)
_LOWER_CASE = np.frombuffer(bytes(range(256)).lower(), dtype=np.uint8)
_FEW_GAPS = 20_000  # up to here, joining slices is quicker than masking every byte


def _byte_set(members: bytes) -> Booleans:
    table = np.zeros(256, dtype=bool)
    table[list(members)] = True
    return table


_ALPHANUMERIC = _byte_set(bytes(byte for byte in range(128) if chr(byte).isalnum()))


@dataclass(frozen=True)
class Rows:
    """A text in UTF-8 that ends with a line end, as rows. A row's index is its number less one."""

    content: bytes
    delimiter: str

    @cached_property
    def _bytes(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.content, dtype=np.uint8)

    @cached_property
    def bounds(self) -> Integers:
        """Where each row starts, and last the length of the text. A line end within quotes ends no row."""
        ends = np.flatnonzero(self._bytes == _NEWLINE)
        if _QUOTE in self.content:
            quotes = np.flatnonzero(self._bytes == _QUOTE)
            # An inch mark within a cell opens nothing. With one about, lines are taken as rows; the caller checks.
            may_precede_a_quote = _byte_set(f'{self.delimiter}\n "'.encode())
            if quotes.size % 2 == 0 and may_precede_a_quote[self._bytes[quotes[::2] - 1]].all():
                ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
        return np.concatenate([[0], ends + 1])

    def cells(self, index: int) -> list[str]:
        text = self.content[self.bounds[index] : self.bounds[index + 1]].decode()
        if '"' in text:
            return split(text, self.delimiter)[0].cells
        return [tidy_cell(cell) for cell in text.split(self.delimiter)]

    def joined(self, chosen: Booleans) -> bytes:
        """The text of the chosen rows. Empty lines stay in it, as the parser skips them faster."""
        chosen = chosen | (np.diff(self.bounds) == 1)
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        if edges.size > 2 * _FEW_GAPS:
            return self._bytes[np.repeat(chosen, np.diff(self.bounds))].tobytes()
        view = memoryview(self.content)
        return b"".join([view[start:end] for start, end in self.bounds[edges].reshape(-1, 2).tolist()])

    def records(self, head: Layout) -> tuple[Booleans, LeftOut]:
        """Which rows are records, and why the others are not. ``head`` is the layout of the text's beginning."""
        first = head.rows[0].line - 1
        is_record = np.ones(self.bounds.size - 1, dtype=bool)
        is_record[:first] = False
        blank, comments, doubtful = self._sift(first, head.typed_header)
        found: dict[str, list[int]] = {"blank": [], "comment": [], "header": [], "total": [], "average": []}
        for index in doubtful.tolist():
            cells = self.cells(index)
            if reason := (trimming(cells, head.typed_header) if any(cells) else "blank"):
                found[reason].append(index)
        indices = {reason: np.array(rows, dtype=np.intp) for reason, rows in found.items()}
        indices["blank"] = np.sort(np.concatenate([indices["blank"], blank]))
        indices["comment"] = np.sort(np.concatenate([indices["comment"], comments]))
        for rows in indices.values():
            is_record[rows] = False

        upwards = (index for index in range(is_record.size - 1, first, -1) if is_record[index])
        below = lines_below(Row(index + 1, self.cells(index)) for index in upwards)
        is_record[np.array(below, dtype=np.intp) - 1] = False
        last = is_record.size - 1 - int(is_record[::-1].argmax())
        indices["blank"] = indices["blank"][indices["blank"] < last]

        left_out = LeftOut(above=head.left_out.above, below=below)
        for reason, rows in indices.items():
            before_the_first = [line for line in getattr(head.left_out, reason) if line <= first]
            setattr(left_out, reason, before_the_first + (rows + 1).tolist())
        return is_record, left_out

    def _sift(self, first: int, header: list[str] | None) -> tuple[Integers, Integers, Integers]:
        """From row ``first`` on: the blank rows, the comments, and the rows that need a closer look."""
        words = [word.encode().lower() for word in (*_TOTAL_STARTS, *[cell for cell in header or () if cell][:1])]
        signs = [sign.encode() for sign in ("\n", "#", "`", *_ODD_SPACES, *INVISIBLE)]
        padding = f"{self.delimiter} \t".encode()
        wrapping = padding + b'"='

        initials = _byte_set(wrapping + bytes(start[0] for start in (*words, *signs)))[_LOWER_CASE]
        rows = first + np.flatnonzero(initials[self._bytes[self.bounds[first:-1]]])
        places = self._after(padding, self.bounds[rows])
        is_blank = self._at(places) == _NEWLINE
        is_comment = (self._at(places) == _HASH) & _byte_set(b" \n")[self._at(places + 1)]
        unsettled = ~is_blank & ~is_comment
        places = self._after(wrapping, places[unsettled])

        is_doubtful = np.zeros(self.bounds.size - 1, dtype=bool)
        is_doubtful[rows[unsettled][self._starting(places, words, signs)]] = True
        is_doubtful[self._with_a_subtotal(first)] = True
        is_doubtful[rows[~unsettled]] = False
        return rows[is_blank], rows[is_comment], np.flatnonzero(is_doubtful)

    def _at(self, places: Integers) -> NDArray[np.uint8]:
        return self._bytes.take(places, mode="clip")

    def _after(self, skipped: bytes, places: Integers) -> Integers:
        """From each place, the first one whose byte is none of those."""
        places = places.copy()
        is_skipped = _byte_set(skipped)
        moving = np.flatnonzero(is_skipped[self._at(places)])
        while moving.size:
            places[moving] += 1
            moving = moving[is_skipped[self._at(places[moving])]]
        return places

    def _starting(self, places: Integers, words: list[bytes], signs: list[bytes]) -> Booleans:
        """Whether one of the whole words, in any case, or one of the signs stands at each place."""
        found = np.zeros(places.size, dtype=bool)
        initials = _LOWER_CASE[self._at(places)]
        by_initial = {initial: np.flatnonzero(initials == initial) for initial in {s[0] for s in (*words, *signs)}}
        for start in (*words, *signs):
            matching = by_initial[start[0]]
            for offset in range(1, len(start)):
                matching = matching[_LOWER_CASE[self._at(places[matching] + offset)] == start[offset]]
            if start in words:
                matching = matching[~_ALPHANUMERIC[self._at(places[matching] + len(start))]]
            found[matching] = True
        return found

    def _with_a_subtotal(self, first: int) -> Integers:
        """The rows that hold "total" anywhere, since a label such as "Acme Total" may start with any letter."""
        places = []
        start = int(self.bounds[first])
        for initial, ending in ((b"l", b"otal"), (b"L", b"OTAL")):
            place = self.content.find(ending, start) if self.content.find(initial, start) > 0 else -1
            while place >= 0:
                places.append(place)
                place = self.content.find(ending, place + 1)
        return np.searchsorted(self.bounds, np.array(places, dtype=np.intp), side="right") - 1
