"""Column headers as people write them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

_UNITS = {
    "h": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk week weeks",
    "months": "month months",
    "quarters": "quarters qtrs",
    "years": "y yr yrs year years",
    "min": "min mins minutes",
    "s": "s sec secs seconds",
    "cycles": "cycle cycles",
    "km": "km kilometres kilometers",
    "miles": "mi miles",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_KOREAN_UNITS = {"시간": "h", "일": "days", "개월": "months", "년": "years"}
_YEAR_IN = {
    "years": 1.0,
    "quarters": 4.0,
    "months": 12.0,
    "weeks": 365.25 / 7,
    "days": 365.25,
    "h": 365.25 * 24,
    "min": 365.25 * 24 * 60,
    "s": 365.25 * 24 * 3600,
}
_MULTIPLES = {"": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_MULTIPLE = re.compile(r"(?P<multiple>10\^\d|1e\+?\d\d?|1[0,]*|thousand|million|billion)?\s*(?P<unit>[a-z]+)")
# Korean and Japanese keyboards give the full-width ones.
_BRACKETS = re.compile(r"[(\[\uff08\uff3b]([^()\[\]\uff08\uff09\uff3b\uff3d]*)[)\]\uff09\uff3d]")


def plain(text: str) -> str:
    """Text without invisible characters, odd spaces or full-width forms."""
    if text.isascii():
        return text.strip()
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return "".join(letter for letter in text if unicodedata.category(letter) != "Cf").strip()


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", _BRACKETS.sub(" ", plain(header)).casefold())


def words_in(text: str) -> list[str]:
    """All the words in lower case, with camelCase and digits split off: "nEvents2" gives n, events and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(text))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def bracketed(header: str) -> str:
    """What a header has in brackets."""
    found = _BRACKETS.search(header)
    return found[1].strip() if found else ""


def unit_in(header: str) -> str | None:
    """The unit that a header states: "Time (kh)", "time_h" and "Hours to failure" all do."""
    return bracketed(header) or next((_UNIT_OF[word] for word in _words(header) if word in _UNIT_OF), None)


def unit_named(text: str) -> str | None:
    """The usual name of a unit of time or use, such as "h" for "(Hours)". None for any other text."""
    word = plain(text).strip("()[]. ").casefold()
    return _UNIT_OF.get(word) or _KOREAN_UNITS.get(word)


def is_unit(text: str) -> bool:
    return unit_named(text) is not None


def is_of_shares(header: str) -> bool:
    return "%" in plain(header) or not {"percent", "percentage", "pct"}.isdisjoint(words_in(header))


def length_in_years(unit: str) -> float | None:
    """The length of a unit such as "h", "kh", "1000 h" or "million hours". None if it is no calendar time."""
    found = _MULTIPLE.fullmatch(plain(unit).casefold())
    if found is None:
        return None
    name = found["unit"]
    multiple = _MULTIPLES.get(found["multiple"] or "") or float(found["multiple"].replace("10^", "1e").replace(",", ""))
    if name.startswith("k") and year_in(name[1:]):
        name = name[1:]
        multiple *= 1000
    year = year_in(name)
    return None if year is None else multiple / year


def year_in(unit: str | None) -> float | None:
    """The length of a year in a unit of calendar time. None for cycles, distances and unknown units."""
    return _YEAR_IN.get(unit_named(unit or "") or "")


@dataclass(frozen=True)
class Vocabulary:
    """The headers, separated by commas, under which each role of a column is known.

    Two columns with ``synonyms`` of one role are a question for the user. A column with one of the ``hints`` takes
    its role only if nothing else claims it. A role with neither is taken only when the user gives it.
    """

    synonyms: Mapping[str, str]
    hints: Mapping[str, str] = field(default_factory=dict)

    @property
    def roles(self) -> list[str]:
        return list(dict.fromkeys([*self.synonyms, *self.hints]))

    def role(self, header: str) -> str | None:
        return _look_up(header, self.synonyms)

    def hinted_role(self, header: str) -> str | None:
        return _look_up(header, self.hints)

    def knows(self, header: str) -> bool:
        return bool(self.role(header) or self.hinted_role(header))


def _look_up(header: str, headers_by_role: Mapping[str, str]) -> str | None:
    words = _words(re.sub(r"(?<=\w)\s*#$", " no", header))  # "Failure #" numbers the rows
    keys = ["".join(words)]
    if len(words) > 1 and words[-1] in _UNIT_OF:  # "Time in hours" and "time_h" are both "time"
        keys.append("".join(words[:-2] if words[-2] == "in" else words[:-1]))
    for key in filter(None, keys):
        for role, names in headers_by_role.items():
            if key in _keys(names):
                return role
    return None


@cache
def _keys(names: str) -> frozenset[str]:
    return frozenset(names.replace(" ", "").split(","))
