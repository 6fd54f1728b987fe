"""The ways to read bytes that are not valid UTF-8, from the likeliest down.

charset-normalizer is made for prose, and a table may hold only a word or two beyond ASCII. So it is given those words
alone, and its measures of each reading are weighed together with the spelling of the words.
"""

import re
import string
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import charset_normalizer

from . import spelling
from .spelling import Language, alphabet

_MAX_OCCURRENCES = 50_000  # of words that are looked at
_SAMPLE_BYTES = 2000  # of distinct words, which are judged
# The second byte of a character is never below "@", so a word can be cut there in every encoding.
_WORD_END = re.compile(rb"[\x80-\xff][\x40-\xff]*")
_ASCII_LETTERS = string.ascii_letters.encode()
_MAX_START_BYTES = 20
_MAX_WORD_BYTES = 20_000

# In the bits of `spelling`, for each byte beyond ASCII. Both of charset-normalizer's measures run from 0 to 1.
_CHAOS_COST = 0.5
_COHERENCE_GAIN = 0.5
_SECOND_LANGUAGE_COST = 4.0  # for a word that is not in the language of the rest, such as the name of a town

# In bits, for how seldom tables come in an encoding.
_USUAL = 0.0
_COMMON = 3.0
_UNCOMMON = 6.0
_RARE = 10.0


@dataclass(frozen=True)
class CodePage:
    """An encoding, under Python's name and under one for people, and the languages that are written in it."""

    encoding: str
    title: str
    prior_cost: float
    languages: Sequence[Language]


@dataclass(frozen=True)
class Reading:
    """The words of a file as one code page gives them, and the cost of that in bits."""

    page: CodePage
    words: list[str]
    cost: float


def _accents(*alphabets: str) -> list[Language]:
    return [alphabet(uncommon=letters) for letters in alphabets]


_WESTERN = _accents(
    "äöüß",  # German
    "àâçéèêëîïôùûœ",  # French and Dutch
    "áéíóúñü",  # Spanish
    "áàâãçéêíóôõú",  # Portuguese
    "àçèéìíïòóùú",  # Italian and Catalan
    "åäöé",  # Swedish
    "åæøé",  # Danish and Norwegian
    "äöõüšž",  # Finnish and Estonian
    "áéíóúýþæðö",  # Icelandic
)
_CENTRAL = _accents(
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíľňóôšťúýž",  # Slovak
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian and Slovene
    "ăâîşţ",  # Romanian
)
_BALTIC = _accents("ąčęėįšųūž", "āčēģīķļņšūž")
_CYRILLIC = [alphabet("оеаинтсрвлкмдпуі", "яыьгзбчйхжшюцщэфёїє")]
_GREEK = [alphabet("αοετινσςρπκμλυη", "άέήίόύώωγδθχφβξζψ")]
_HEBREW = [alphabet("יוהלארתבמשנ", "םעדקחפסכגטצןזךףץ")]
_ARABIC = [alphabet("اليمونرتبةعد", "سفهكقأحجشطصىخإضزذثغئءظؤآ")]
_THAI = [alphabet(uncommon="".join(map(chr, range(0x0E01, 0x0E4E))))]

DAMAGED_UTF8 = CodePage("utf-8", "UTF-8", _USUAL, [spelling.any_language])
CODE_PAGES = (
    CodePage("cp1252", "Western European (Windows-1252)", _USUAL, _WESTERN),
    CodePage("cp949", "Korean (CP949)", _USUAL, [spelling.korean]),
    CodePage("gbk", "Simplified Chinese (GBK)", _COMMON, [spelling.simplified_chinese]),
    CodePage("cp932", "Japanese (Shift JIS)", _COMMON, [spelling.japanese]),
    CodePage("cp1251", "Cyrillic (Windows-1251)", _COMMON, _CYRILLIC),
    CodePage("cp1250", "Central European (Windows-1250)", _COMMON, _CENTRAL),
    CodePage("cp950", "Traditional Chinese (Big5)", _UNCOMMON, [spelling.traditional_chinese]),
    CodePage("cp1254", "Turkish (Windows-1254)", _UNCOMMON, _accents("çğıiöşü")),
    CodePage("cp1253", "Greek (Windows-1253)", _RARE, _GREEK),
    CodePage("cp1255", "Hebrew (Windows-1255)", _RARE, _HEBREW),
    CodePage("cp1256", "Arabic (Windows-1256)", _RARE, _ARABIC),
    CodePage("cp1257", "Baltic (Windows-1257)", _RARE, _BALTIC),
    CodePage("cp874", "Thai (Windows-874)", _RARE, _THAI),
    CodePage("cp866", "Cyrillic (DOS)", _RARE, _CYRILLIC),
    CodePage("koi8_r", "Cyrillic (KOI8-R)", _RARE, _CYRILLIC),
    CodePage("euc_jp", "Japanese (EUC-JP)", _RARE, [spelling.japanese]),
)


def readings(content: bytes) -> list[Reading]:
    """The different readings of a file's first words beyond ASCII. A later byte may yet rule one out."""
    words = _words(content)
    if not words:
        return []
    sample = b" ".join(words)
    size = sum(byte > 0x7F for byte in sample)
    found = []
    for page in CODE_PAGES:
        # One encoding at a time, and with no threshold, as the library would otherwise stop at the first that fits.
        match = charset_normalizer.from_bytes(
            sample, cp_isolation=[page.encoding], threshold=float("inf"), preemptive_behaviour=False
        ).best()
        if match is not None:
            verdict = _CHAOS_COST * min(match.chaos, 1) - _COHERENCE_GAIN * match.coherence
            found.append(_reading(page, words, size * verdict))
    if _is_mostly_utf8(sample):
        found.append(_reading(DAMAGED_UTF8, words, 0))
    return sorted(found, key=lambda reading: reading.cost)


def _words(content: bytes) -> list[bytes]:
    """The first distinct words with a byte beyond ASCII."""
    words: dict[bytes, None] = {}
    size = 0
    for end in islice(_WORD_END.finditer(content), _MAX_OCCURRENCES):
        before = content[max(end.start() - _MAX_START_BYTES, 0) : end.start()]
        word = before[len(before.rstrip(_ASCII_LETTERS)) :] + end[0]
        if word not in words and len(word) <= _MAX_WORD_BYTES:
            words[word] = None
            size += len(word)
        if size >= _SAMPLE_BYTES:
            break
    return list(words)


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    beyond_ascii = sum(not character.isascii() for character in text)
    return 2 * text.count("\N{REPLACEMENT CHARACTER}") <= beyond_ascii


def _reading(page: CodePage, encoded_words: list[bytes], library_cost: float) -> Reading:
    words = [word.decode(page.encoding, "replace") for word in encoded_words]
    totals = [0.0] * len(page.languages)
    for word in words:
        costs = [spelling.cost(word, language) for language in page.languages]
        as_foreign = min(costs) + _SECOND_LANGUAGE_COST
        totals = [total + min(cost, as_foreign) for total, cost in zip(totals, costs, strict=True)]
    return Reading(page, words, page.prior_cost + library_cost + min(totals))
