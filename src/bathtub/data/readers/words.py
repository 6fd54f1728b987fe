"""What the words in a column of statuses or events mean."""

import re

from ..reading.matching import spelling_key

_SEPARATORS = re.compile(r"[\s_-]+")
_WORK = r"( (pm|cm|maintenance|work|job|removal|replacement|overhaul|repair|service|change|outage|stop))*"

_MEANINGS = {
    "failed": rf"f|fail|failed|failure|event|dead|broken|exact|uncensored|not censored|ausfall|ausgefallen|고장|"
    rf"(breakdown|bd|fault|corrective|cm|unplanned|unscheduled){_WORK}",
    "working": r"s|c|rc|susp|suspended|suspension|(right )?censor(ed)?|(still )?(running|working|operating|in service)|"
    r"surviv(ed|or)|alive|ok|removed|not failed|unfailed|no failure|중단|관측중단|정상",
    "planned": rf"(pp?m|planned|preventive|preventative|scheduled|routine)( (preventive|preventative))?{_WORK}|"
    r"overhaul|예방정비|계획정비",
    "passed": r"p|pass|passed|go|success|양품|합격|성공",
    "rejected": r"no ?go|ng|불량|불합격|실패",
    "left": r"left censored|lc|found failed|failed before",
    "interval": r"interval( censored)?|ic",
    "yes": r"1([.,]0+)?|y|yes|true|t|예",
    "no": r"0([.,]0+)?|n|no|false|아니오|아니요",
    # In a repair log only.
    "repaired": r"repair(ed|s)?|replace(d|ment)?|수리|교체",
    "closing": r"end(ed)?( of \w+)?|eof|retired|scrapped|decommissioned|sold|종료",
    "opening": r"start(ed)?( of \w+)?|installed|commissioned",
    "void": r"can|cancel+ed|void|duplicate|no test|not tested|invalid|restored|upgraded?|modification",
    "checked": r"inspect(ion|ed)|check|lubrication|cleaning|calibration|test|점검",
}
_PATTERNS = {meaning: re.compile(words) for meaning, words in _MEANINGS.items()}

# Within a longer text, these say that no failure ended the row. "Unplanned" is a word of its own, so does not match.
_SURVIVOR = re.compile(
    r"\b(censored|suspended|surviv(ed|or)|still (running|working|operating|in \w+)|(not|never) (yet )?failed|"
    r"did not fail|no failure|run ?out|end of (test|study|observation))\b"
)
_NO_FAILURE = re.compile(
    rf"{_SURVIVOR.pattern}|\b(pm|(?<!not )(?<!non )(planned|scheduled)|prevent(at)?ive|routine|overhaul|no fault|nff|"
    r"wartung|(?<!un)geplant)\b|예방|계획정비"
)


_PLANNED_WORK = re.compile(r"(pm|planned|scheduled|prevent(at)?ive|routine|periodic|annual)\b")


def phrase(cell: str) -> str:
    """The cell in lower case, with single spaces between its words."""
    key = re.sub(r"(?<=[^\W\d])\.$", "", spelling_key(cell))
    return key if re.fullmatch(r"-?[\d.,]*", key) else _SEPARATORS.sub(" ", key).strip()


def meaning_of(cell: str) -> str | None:
    """One of the keys of the table above, or None for a word that it lacks."""
    words = phrase(cell)
    return next((meaning for meaning, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def says_yes(cell: str) -> bool:
    return meaning_of(cell) == "yes"


def says_no_failure(cell: str) -> bool:
    """Whether the cell, in a column of any header, speaks of a survivor or of planned work."""
    words = phrase(cell)
    is_known = len(words) > 1 and meaning_of(cell) in ("working", "planned", "passed")
    return is_known or _NO_FAILURE.search(words) is not None


def says_survivor(cell: str) -> bool:
    """Whether the cell, even in a remark, says that the unit had not failed."""
    return _SURVIVOR.search(phrase(cell)) is not None


def begins_with_planned_work(cell: str) -> bool:
    """Whether a job's description names planned work, rather than mentions some."""
    return _PLANNED_WORK.match(phrase(cell)) is not None


def says_other_work(cell: str) -> bool:
    """Whether the cell names a job that mends no failure."""
    return meaning_of(cell) in ("planned", "checked", "void") or _NO_FAILURE.search(phrase(cell)) is not None
