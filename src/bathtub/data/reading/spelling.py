"""How unlikely a word is in a language.

A cost is in bits: minus the base-2 logarithm of a rough probability. So costs add up over the letters of a word, and
two readings of the same bytes can be compared, though one makes a character of two bytes and the other two letters.
"""

import string
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from . import frequent

Language: TypeAlias = Callable[[str], float]  # the cost of a letter beyond ASCII

_COMMON_LETTER = 4.5  # one of about two dozen
_UNCOMMON_LETTER = 6.0
_FOREIGN_LETTER = 12.0
_CAPITAL = 1.0  # added to the cost of its letter
_KANA = 7.5  # one of about 170
_FREQUENT_SYLLABLE = 9.0  # one of about 700
_OTHER_SYLLABLE = 15.0
_FREQUENT_IDEOGRAPH = 9.5  # one of about 900
_COMMON_IDEOGRAPH = 12.0  # one of the 3000 to 5000 in a national standard's first level
_RARE_IDEOGRAPH = 18.0
_COMMON_SIGN = 8.0
_RARE_SIGN = 17.0
_NO_CHARACTER = 30.0
_STRAY_BYTE = 10.0
_UTF8_EUROPEAN = 7.0
_UTF8_EAST_ASIAN = 12.0
_UTF8_OTHER = 14.0

# These are added for two neighbours.
_CAPITAL_INSIDE_A_WORD = 8.0
_CHANGE_OF_ALPHABET = 10.0
_CAPITAL_BESIDE_IDEOGRAPH = 4.0  # as in "pump A"
_SIGN_BESIDE_LETTER = 5.0
_SECOND_ACCENT = 3.0
_NO_ALTERNATION = 2.0  # of vowel and consonant, which tells Genève from Genčve

_COMMON_SIGNS = "°µØ\xad±²³×–—‘’“”„«»€£§№ºª·…½®™\xa0℃㎡㎜㎏、。・（）：，～－／　①②③"
_JOINING_SIGNS = "µØ\xad’–—«»“”„…\xa0、。・（）：，～－／　"
_RARE_ASCII = "@[\\]^`{}~"
_VOWELS = "aeiouyæøœı"
_AFTER_A_VOWEL = "ëï"
_EUROPEAN = {"LATIN", "GREEK", "CYRILLIC"}
_EAST_ASIAN = {"CJK", "HANGUL", "HIRAGANA", "KATAKANA", "HALFWIDTH", "FULLWIDTH", "IDEOGRAPHIC"}

# The first level of each standard, as its first and last codes.
_GB2312_LEVEL_1 = (b"\xb0\xa1", b"\xd7\xf9")
_BIG5_LEVEL_1 = (b"\xa4\x40", b"\xc6\x7e")
_JIS_LEVEL_1 = (b"\x88\x9f", b"\x98\x72")
_HALF_WIDTH_KANA = range(0xFF66, 0xFFA0)
_FULL_WIDTH_KANA = range(0x3041, 0x30FD)
_BYTES_OF_A_COMMON_SYLLABLE = 2  # EUC-KR has the 2350 in common use, and spells out the rest


def cost(word: str, language: Language) -> float:
    """The cost of a word's characters, and of those pairs of neighbours that are unusual."""
    characters = sum(_character_cost(character, language) for character in word)
    return characters + sum(_pair_cost(first, second) for first, second in pairwise(word))


def alphabet(common: str = "", uncommon: str = "") -> Language:
    """A language with these small letters beyond ASCII."""
    costs = dict.fromkeys(common, _COMMON_LETTER) | dict.fromkeys(uncommon, _UNCOMMON_LETTER)

    def letter_cost(letter: str) -> float:
        small = letter.lower()[0]  # the Turkish İ becomes an i and a dot
        return costs.get(small, _FOREIGN_LETTER) + _CAPITAL * letter.isupper()

    return letter_cost


def simplified_chinese(letter: str) -> float:
    if letter in frequent.SIMPLIFIED_CHINESE:
        return _FREQUENT_IDEOGRAPH
    return _ideograph_cost(letter, "gb2312", _GB2312_LEVEL_1)


def traditional_chinese(letter: str) -> float:
    return _ideograph_cost(letter, "big5", _BIG5_LEVEL_1)


def japanese(letter: str) -> float:
    if ord(letter) in _HALF_WIDTH_KANA or ord(letter) in _FULL_WIDTH_KANA:
        return _KANA
    return _ideograph_cost(letter, "shift_jis", _JIS_LEVEL_1)


def korean(letter: str) -> float:
    if letter in frequent.KOREAN:
        return _FREQUENT_SYLLABLE
    is_standard = len(letter.encode("euc_kr", "ignore")) == _BYTES_OF_A_COMMON_SYLLABLE
    return _OTHER_SYLLABLE if is_standard and _script(letter) == "HANGUL" else _RARE_IDEOGRAPH


def any_language(letter: str) -> float:
    """For UTF-8, whose sequences other encodings seldom form by chance."""
    if _script(letter) in _EUROPEAN:
        return _UTF8_EUROPEAN
    return _UTF8_EAST_ASIAN if _script(letter) in _EAST_ASIAN else _UTF8_OTHER


def _ideograph_cost(letter: str, standard: str, first_level: tuple[bytes, bytes]) -> float:
    first, last = first_level
    return _COMMON_IDEOGRAPH if first <= letter.encode(standard, "ignore") <= last else _RARE_IDEOGRAPH


def _character_cost(character: str, language: Language) -> float:
    if character.isascii():
        return _FOREIGN_LETTER if character in _RARE_ASCII else _COMMON_LETTER
    if character in _COMMON_SIGNS:
        return _COMMON_SIGN
    if character == "\N{REPLACEMENT CHARACTER}":
        return _STRAY_BYTE
    if _script(character):
        return language(character)
    return _RARE_SIGN if character.isprintable() else _NO_CHARACTER


@cache
def _script(character: str) -> str:
    """Such as LATIN or CYRILLIC. It is empty for what is no letter."""
    if character in _COMMON_SIGNS or not unicodedata.category(character).startswith(("L", "M")):
        return ""
    return unicodedata.name(character, "").replace("-", " ").partition(" ")[0]


def _pair_cost(first: str, second: str) -> float:
    pair = first + second
    if pair.isascii() or "\N{REPLACEMENT CHARACTER}" in pair:
        return 0
    scripts = {_script(first), _script(second)}
    if "" in scripts:
        return _sign_cost(first, second)
    if scripts <= _EAST_ASIAN:
        return 0
    if scripts & _EAST_ASIAN and set(pair) & set(string.ascii_uppercase):
        return _CAPITAL_BESIDE_IDEOGRAPH
    if len(scripts) > 1:
        return _CHANGE_OF_ALPHABET
    if first.islower() and second.isupper():
        return _CAPITAL_INSIDE_A_WORD
    if scripts != {"LATIN"}:
        return 0
    if not first.isascii() and not second.isascii():
        return _SECOND_ACCENT
    if set(pair) & set(_AFTER_A_VOWEL):
        return 0
    return _NO_ALTERNATION if _is_vowel(first) == _is_vowel(second) else 0


def _sign_cost(first: str, second: str) -> float:
    if first in _JOINING_SIGNS or second in _JOINING_SIGNS:
        return 0
    if first.isascii() or (second.isascii() and not second.islower()):  # as in m³ and °C
        return 0
    return _SIGN_BESIDE_LETTER


def _is_vowel(letter: str) -> bool:
    return unicodedata.normalize("NFD", letter)[0].lower() in _VOWELS
