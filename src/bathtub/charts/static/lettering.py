"""Writing a user's text as it was typed, and making it fit the room that there is."""

import re
import string
from collections import defaultdict
from collections.abc import Sequence
from contextvars import ContextVar
from functools import lru_cache

from matplotlib.font_manager import FontProperties, findfont
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .fonts import families_for

# This is set while an SVG is made, whose viewer has fonts of its own.
keeping_every_letter = ContextVar("keeping_every_letter", default=False)

LINE_HEIGHT = 1.2  # of the font's size
_OVERHANG = 1.5  # font sizes, at both ends together
_NARROWEST = 9  # font sizes; narrower lines would break ordinary words
_LETTERS_KEPT = (8, 3, 0)  # at each end of a part that several names share; each number is tried in turn
_BOX = "□"
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # no font has them, and XML forbids most of them
_HINTING_ALLOWANCE = 1.04  # letters that are fitted to pixels may run this much wider than their outlines


def write(artist: Text, text: str) -> None:
    """Give the artist that text, in a font that has its letters. It is typeset neither as mathematics nor by TeX."""
    font = artist.get_fontproperties()
    text, families = _drawable(text, font)
    if families != font.get_family():
        artist.set_fontfamily(families)
        artist.set_fontweight("normal")  # the added fonts may have no bold face, and matplotlib would complain
    artist.set_text(text)
    artist.set_usetex(False)
    if "$" in text:  # otherwise a user may still give this label a formula of their own
        artist.set_parse_math(False)


def write_along(artist: Text, text: str, length: float) -> None:
    """Write a title or a label along a side of that length, on several lines if it would overhang by much."""
    font = artist.get_fontproperties()
    size = font.get_size_in_points()
    width = max(length + _OVERHANG * size, _NARROWEST * size)
    write(artist, wrapped(text, font, width, most_lines=3))


def escaped(text: str) -> str:
    """Return the label for an artist, such that a legend which the user makes later shows the text as it is."""
    if text.startswith("_"):
        text = "\N{ZERO WIDTH SPACE}" + text  # or else matplotlib would leave the entry out
    return text.replace("$", r"\$")


def unescaped(label: str) -> str:
    """Return what matplotlib shows for a label that has no formula in it."""
    return label.removeprefix("\N{ZERO WIDTH SPACE}").replace(r"\$", "$")


def text_width(text: str, font: FontProperties) -> float:
    """Return the width of the text's longest line."""
    text, families = _drawable(text, font)
    font = font.copy()
    if families != font.get_family():
        font.set_family(families)
        font.set_weight("normal")  # as `write` does
    return max(_line_width(line, font, findfont(font)) for line in text.split("\n"))


def wrapped(text: str, font: FontProperties, width: float, most_lines: int) -> str:
    """Break the text into lines of at most that width. If there are too many, the last loses its middle."""
    lines: list[str] = []
    rest = text.replace("\n", " ")
    while len(lines) < most_lines - 1 and text_width(rest, font) > width:
        end = max(_letters_that_fit(rest, font, width), 1)
        last_space = rest.rfind(" ", 0, end + 1)
        if last_space > 0:
            end = last_space
        lines.append(rest[:end])
        rest = rest[end:].lstrip(" ")
    lines.append(_shortened(rest, font, width))
    return "\n".join(lines)


def wrapped_apart(names: Sequence[str], font: FontProperties, width: float, most_lines: int) -> list[str]:
    """Wrap each name. Names that would be shortened to the same text lose what they have in common instead."""
    alike = defaultdict(set)
    for name in names:
        alike[wrapped(name, font, width, most_lines)].add(name)
    labels: dict[str, str] = {}
    for label, members in alike.items():
        group = sorted(members)
        fitted = [label]
        if len(group) > 1:
            fitted = _told_apart(group, font, width, most_lines)
        labels.update(zip(group, fitted, strict=True))
    return [labels[name] for name in names]


def _told_apart(names: Sequence[str], font: FontProperties, width: float, most_lines: int) -> list[str]:
    """Cut what the names share at either end, more and more, until their labels differ. Numbers stay whole."""
    beginning = _shared_beginning(names).rstrip(string.digits)
    rests = [name.removeprefix(beginning) for name in names]
    ending = _shared_beginning([rest[::-1] for rest in rests])[::-1].lstrip(string.digits)
    for n_kept in _LETTERS_KEPT:
        cut = [_ends_of(beginning, n_kept) + rest.removesuffix(ending) + _ends_of(ending, n_kept) for rest in rests]
        labels = [wrapped(name, font, width, most_lines) for name in cut]
        if len(set(labels)) == len(names):
            break
    return labels


def _ends_of(text: str, n_kept: int) -> str:
    if len(text) <= 2 * n_kept + 1:
        return text
    return f"{text[:n_kept]}…{text[len(text) - n_kept :]}"


def _shared_beginning(names: Sequence[str]) -> str:
    beginning = names[0]
    while not all(name.startswith(beginning) for name in names):
        beginning = beginning[:-1]
    return beginning


def _shortened(text: str, font: FontProperties, width: float) -> str:
    """Cut in the middle, as names often differ only in their last letters."""
    if text_width(text, font) <= width:
        return text
    half = (width - text_width("…", font)) / 2
    head = _letters_that_fit(text, font, half)
    tail = _letters_that_fit(text[::-1], font, half)
    return f"{text[:head]}…{text[len(text) - tail :]}"


def _letters_that_fit(text: str, font: FontProperties, width: float) -> int:
    # The first guess takes the letters as equally wide, since each measurement takes a while.
    count = min(len(text), int(len(text) * width / text_width(text, font)) + 1)
    while count > 0 and text_width(text[:count], font) > width:
        count -= 1
    return max(count, 0)


def _drawable(text: str, font: FontProperties) -> tuple[str, list[str]]:
    """Return the text and its font families. A letter that no font has becomes a box, or every draw would warn."""
    text = _CONTROLS.sub(" ", text)
    families, lacking = families_for(text, font)
    if lacking and not keeping_every_letter.get():
        text = "".join(_BOX if letter in lacking else letter for letter in text)
        families, _ = families_for(text, font)
    return text, families


@lru_cache(maxsize=4096)
def _line_width(line: str, font: FontProperties, file: str) -> float:
    """The font's file is in the cache's key, since what a family such as sans-serif means depends on the style."""
    width, _, _ = text_to_path.get_text_width_height_descent(line, font, ismath=False)
    return _HINTING_ALLOWANCE * width
