"""The ways in which a column says "failed" or "still working"."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...arrays import Floats, Integers
from ...errors import DataError
from ..checks import Column
from ..reading.headers import bracketed
from ..reading.numbers import MISSING

_FAILED = "f|fail|failed|failure|event|dead|broken|exact|nogo|no-go|ng|고장|불량|불합격|실패"
_WORKING = (
    "s|c|susp|suspended|suspension|censored|right censored|right-censored|running|working|survived|"
    "alive|ok|removed|not failed|in service|중단|관측중단|정상|p|pass|passed|go|success|양품|합격|성공"
)
_YES = r"1([.,]0+)?|y|yes|true|t|예"
_NO = r"0([.,]0+)?|n|no|false|아니오|아니요"


def _coded(column: Column) -> tuple[Integers, list[str]]:
    """The distinct cells in lower case, and which of them each row holds."""
    codes, cells = pd.factorize(column.values, use_na_sentinel=False)
    return codes, [f"{cell:g}" if isinstance(cell, float) else cell.casefold() for cell in cells]


def _words(column: Column) -> list[str]:
    return _coded(column)[1]


def _matching(pattern: str, words: set[str]) -> set[str]:
    return {word for word in words if re.fullmatch(pattern, word)}


def is_yes_or_no(column: Column) -> bool:
    words = set(_words(column)) - MISSING
    return words == _matching(f"{_YES}|{_NO}|f", words)


def may_be_status(column: Column) -> bool:
    """Whether a column with an unknown header could be telling failures from suspensions."""
    words = set(_words(column)) - MISSING
    named = _matching(f"{_FAILED}|{_WORKING}", words)
    return is_yes_or_no(column) or named == words or any(len(word) > 1 for word in named)


def parse_status(column: Column, yes_means_failed: bool) -> Floats:
    """1 for a failure, 0 for a suspension and NaN for a blank.

    Words such as "suspended" mean what they say under any header; yes, no, 1 and 0 answer the header.
    """
    if column.values.dtype.kind == "f" and np.isin(column.values, (0, 1)).all():
        values: Floats = column.values
        _refuse_contrary_legend(column, yes_means_failed)
        return values if yes_means_failed else 1 - values
    rows, cells = _coded(column)
    words = set(cells)
    yes, no = _matching(_YES, words), _matching(_NO, words)
    if yes or no:
        _refuse_contrary_legend(column, yes_means_failed)
    if "t" in words or (words - MISSING == {"f"} and not yes_means_failed):  # here F is "false"
        no.add("f")
    meaning = dict.fromkeys(MISSING, np.nan)
    meaning |= dict.fromkeys(_matching(_FAILED, words), 1.0) | dict.fromkeys(_matching(_WORKING, words), 0.0)
    meaning |= dict.fromkeys(yes, float(yes_means_failed)) | dict.fromkeys(no, float(not yes_means_failed))
    if not words <= meaning.keys():
        column.refuse(
            np.array([cell not in meaning for cell in cells])[rows],
            "{} is not a known status. Use 1/0, F/S, failed/suspended, yes/no or true/false, or list the "
            "codes that mean a failure with failure_codes=[...].",
        )
    return np.array([meaning[cell] for cell in cells])[rows]


def status_from_codes(column: Column, failure_codes: list[object]) -> Floats:
    """1 for the codes named, NaN for a blank and 0 for anything else."""
    codes = {f"{code:g}" if isinstance(code, float) else str(code).casefold() for code in failure_codes}
    rows, cells = _coded(column)
    if codes.isdisjoint(cells):
        raise DataError(f"None of failure_codes={failure_codes!r} occurs in column {column.name!r}.")
    return np.array([np.nan if cell in MISSING else float(cell in codes) for cell in cells])[rows]


def _refuse_contrary_legend(column: Column, yes_means_failed: bool) -> None:
    """Stop at a header such as "Status (0 = failed)", which reverses the usual coding."""
    one, zero = (_WORKING, _FAILED) if yes_means_failed else (_FAILED, _WORKING)
    if re.search(rf"\b(1\s*[=:]\s*({one})|0\s*[=:]\s*({zero}))\b", bracketed(column.name).casefold()):
        raise DataError(
            f"The header {column.name!r} reverses the usual meaning of 1 and 0. "
            f"Confirm it with failure_codes=[{int(not yes_means_failed)}]."
        )


def read_status(column: Column, yes_means_failed: bool | None, failure_codes: Iterable[object] | None) -> Floats:
    """By the user's codes if there are any. With ``yes_means_failed`` None, the header does not say what 1 means."""
    if failure_codes is not None:
        return status_from_codes(
            column, [failure_codes] if isinstance(failure_codes, str | int | float) else [*failure_codes]
        )
    if yes_means_failed is None and _matching(f"{_YES}|{_NO}", set(_words(column))):
        raise DataError(
            f"In column {column.name!r}, 1 or yes could be a pass or a failure. Say which with failure_codes=[...]."
        )
    return parse_status(column, yes_means_failed is not False)
