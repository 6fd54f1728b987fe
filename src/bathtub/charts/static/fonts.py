"""Finding installed fonts for the letters that the usual font lacks, such as Korean, Japanese and Chinese."""

from functools import cache, lru_cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.ft2font import FT2Font

# These are tried before all other fonts. The first comes with matplotlib, and has Greek letters and superscripts.
_PREFERRED = (
    "DejaVu Sans",
    "Noto Sans CJK KR",
    "Noto Sans CJK JP",
    "Malgun Gothic",
    "Yu Gothic",
    "Microsoft YaHei",
    "Apple SD Gothic Neo",
    "Hiragino Sans",
    "PingFang SC",
    "NanumGothic",
)
# This font has a box for every letter. It comes with matplotlib from 3.11, which does not warn if it is asked for.
_BOXES = "Last Resort High-Efficiency"
_REGULAR_WEIGHTS = range(300, 501)


def families_for(text: str, font: FontProperties) -> tuple[list[str], set[str]]:
    """Return the font's families followed by any others that the text needs, and the letters that none of them has."""
    families = list(font.get_family())
    if text.isascii():
        return families, set()
    usual = get_font(findfont(font))
    lacking = {letter for letter in text if letter != "\n" and not usual.get_char_index(ord(letter))}
    others, lacking_still = _cover(frozenset(lacking), len(fontManager.ttflist))
    families += [family for family in others if family not in families]
    return families, set(lacking_still)


@lru_cache(maxsize=1024)
def _cover(letters: frozenset[str], n_fonts: int) -> tuple[tuple[str, ...], frozenset[str]]:
    """Choose families for the letters. The number of fonts is in the cache's key, since a user may add one."""
    chosen = []
    for family, path in _candidates(n_fonts):
        if not letters:
            break
        found = {letter for letter in letters if ord(letter) in _code_points(path)}
        if found:
            chosen.append(family)
            letters -= found
    if letters and _BOXES in fontManager.get_font_names():
        return (*chosen, _BOXES), frozenset()
    return tuple(chosen), letters


@lru_cache(maxsize=1)
def _candidates(n_fonts: int) -> list[tuple[str, str]]:
    """List each installed family with the file of its regular face, the preferred ones first."""
    files: dict[str, str] = {}
    for entry in sorted(fontManager.ttflist, key=lambda entry: (entry.name, entry.fname)):
        is_regular = entry.style == "normal" and entry.weight in _REGULAR_WEIGHTS
        is_boxes = "lastresort" in entry.name.replace(" ", "").lower()
        if is_regular and not is_boxes:
            files.setdefault(entry.name, entry.fname)
    preferred = [family for family in _PREFERRED if family in files]
    return [(family, files[family]) for family in dict.fromkeys([*preferred, *files])]


@cache
def _code_points(path: str) -> frozenset[int]:
    try:
        face = FT2Font(path)
    except (OSError, RuntimeError):  # matplotlib's list of fonts may name one that has since been removed
        return frozenset()
    return frozenset(face.get_charmap() if face.scalable else ())
