"""Excel's binary workbook, which python-calamine reads without a survey."""

from collections.abc import Mapping

import numpy as np

from .survey import Mask, Survey

_UNCHECKED = (
    "In an xlsb workbook, error values and the later rows of a merged cell read as blanks, and hidden rows are read "
    "unnoticed. Save it as xlsx to have these checked."
)


class Xlsb:
    """An xlsb file. It is not taken apart, so its parts are empty and it is always packed whole."""

    counts_from_1904 = False

    def __init__(self, content: bytes) -> None:
        self._content = content

    def part(self, position: int, max_bytes: int | None = None) -> bytes:
        return b""

    def survey(self, part: bytes) -> Survey:
        return Survey(np.empty((0, 4), dtype=np.int64), warnings=(_UNCHECKED,))

    def without(self, part: bytes, dropped: Mask) -> bytes:
        return part

    def pack(self, parts: Mapping[int, bytes]) -> bytes:
        return self._content
