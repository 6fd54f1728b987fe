"""Column headers as people write them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

_UNITS = {
    "h": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk week weeks",
    "months": "month months",
    "years": "y yr yrs year years",
    "min": "min mins minutes",
    "s": "s sec secs seconds",
    "cycles": "cycle cycles",
    "km": "km kilometres kilometers",
    "miles": "mi miles",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def plain(text: str) -> str:
    """Text without invisible characters, odd spaces or full-width forms."""
    if text.isascii():
        return text.strip()
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return "".join(letter for letter in text if unicodedata.category(letter) != "Cf").strip()


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", _BRACKETS.sub(" ", plain(header)).casefold())


def bracketed(header: str) -> str:
    """What a header has in brackets."""
    found = _BRACKETS.search(header)
    return found[1].strip() if found else ""


def unit_in(header: str) -> str | None:
    """The unit that a header states: "Time (kh)", "time_h" and "Hours to failure" all do."""
    return bracketed(header) or next((_UNIT_OF[word] for word in _words(header) if word in _UNIT_OF), None)


def is_unit(text: str) -> bool:
    return text.strip("()[] ").casefold() in _UNIT_OF


@dataclass(frozen=True)
class Vocabulary:
    """The headers, separated by commas, under which each role of a column is known."""

    synonyms: Mapping[str, str]

    def role(self, header: str) -> str | None:
        words = _words(header)
        keys = ["".join(words)]
        if len(words) > 1 and words[-1] in _UNIT_OF:
            keys.append("".join(words[:-2] if words[-2] == "in" else words[:-1]))
        for key in keys:
            for role, names in self.synonyms.items():
                if key in names.replace(" ", "").split(","):
                    return role
        return None
