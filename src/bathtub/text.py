"""Numbers and lists as they are written in notes, sentences and tables."""

import math
import re
import unicodedata
from collections.abc import Iterable

_NEAR_ONE = 0.01
_ROUNDING_ERROR = 1e-13
# A unit is the user's own text, and a last s need not make a plural, as in "ms". So only these lose theirs.
_PLURAL_UNITS = frozenset(
    {"seconds", "secs", "minutes", "mins", "hours", "hrs", "days", "weeks", "months", "quarters", "years", "yrs"}
    | {"miles", "kilometres", "kilometers", "metres", "meters", "revolutions", "revs"}
    | {"cycles", "demands", "flights", "landings", "missions", "operations", "rounds", "shots", "starts"}
)


def number(value: float, digits: int = 4) -> str:
    """Round as `significant` does, but give a chance near 1 the digits that show how near: 0.9997 is never 1."""
    return significant(value, _digits_near_one(value, digits))


def significant(value: float, digits: int = 4) -> str:
    """Round to significant digits, but keep every digit of a whole number below ten million."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def _digits_near_one(value: float, digits: int) -> int:
    """Enough digits that the distance below 1 keeps two of its own, unless it is mere rounding error."""
    shortfall = 1 - value
    if not _ROUNDING_ERROR < shortfall < _NEAR_ONE:
        return digits
    nines = math.floor(-math.log10(shortfall))
    return max(digits, nines + 2)


def quantity(value: float, unit: str | None, digits: int = 3) -> str:
    """Write an age with its unit. Unlike a chance, it needs no more digits for being near 1."""
    rounded = significant(value, digits)
    if not unit:
        return rounded
    return f"{rounded} {singular(unit) if rounded == '1' else unit}"


def per(unit: str) -> str:
    return f"per {singular(unit)}"


def singular(unit: str) -> str:
    """Write "year" for "years", but leave "1000 hours" as it is."""
    last_word = re.split(r"[\s_-]", unit)[-1]
    is_multiple = re.search(r"\d|hundred|thousand|million|billion", unit, re.IGNORECASE)
    if last_word.lower() in _PLURAL_UNITS and not is_multiple:
        return unit[:-1]
    return unit


def percent(fraction: float, digits: int = 3) -> str:
    return f"{number(100 * fraction, _digits_near_one(fraction, digits))}%"


def plural(count: float, noun: str) -> str:
    return f"{number(count, 7)} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, most: int) -> str:
    """Cut in the middle, as names often differ only in their last letters."""
    return text if len(text) <= most else f"{text[: most - 3]}…{text[-2:]}"


def display_width(text: str) -> int:
    """Return how many digits take as much room as the text. A Korean or Chinese letter counts as two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def listing(items: Iterable[object], last: str = "and", most: int = 8) -> str:
    """Join as "a, b and c", cutting a long list short."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
