"""What a column seems to be, by the single words of its header and by its values.

No list of headers can be complete. So a reader takes a column when header and values agree, and asks or warns
when only one of them speaks.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...errors import DataError
from ..checks import Column
from ..reading.dates import is_date, parse_dates
from ..reading.headers import plain, unit_named, words_in
from ..reading.numbers import is_infinite, is_missing, looks_numeric, parse_numbers
from ..reading.table import Table

_SAMPLE = 2000  # rows of a long table by which a column is judged
_CELLS_THAT_SHOW_A_FORM = 50
_FIRST_YEAR = 1900
_LAST_YEAR = 2100
_MOST_CODES = 20  # a column with more distinct cells is no code

# Each topic's words, as patterns for one whole word of a header. Korean is written without spaces.
_TOPICS = {
    "money": r"costs?|price|value|amount|spend|eur|usd|gbp|krw|chf|kosten|preis|co[uû]t|prix|.*(비용|금액|단가).*",
    "remark": r"remarks?|comments?|notes?|description|descr?|memo|text|details|bemerkung(en)?|.*(비고|설명|메모).*",
    "reference": r"wo|order|ticket|invoice|ref|reference|row|index|idx|seq|rank|obs|record|report|claim|job|순번",
    "measurement": r"rated|kw|hp|power|capacity|"
    r"temp|temperature|volts?|voltage|kv|load|stress|pressure|speed|rpm|humidity|size|diameter|kg|mass|"
    r"downtime|down|repair|lead|wait\w*|delay|labou?r|ttr|mttr|outage|priority|severity|rating|score|lat|lon|rate|percent|pct|probability",
    "class": r"site|plant|location|loc|position|pos|side|line|shift|batch|lot|type|model|design|material|colou?r|"
    r"operator|technician|crew|region|country|customer|vendor|supplier|manufacturer|make|brand|class|category|"
    r"group|area|version|rev|revision|sex|gender|treatment|warranty|part|component|name|year|week|quarter",
    "people": r"shift|technician|tech|operator|inspector|engineer|mechanic|fitter|crew|initials|by",
    "unit": r"id|serial|sn|vin|unit|asset|machine|equipment|equip|tag|system|vehicle|truck|bus|ship|aircraft|tail|"
    r"engine|pump|turbine|compressor|motor|device|item|specimen|subject|maschine|anlage|.*(장비|호기|일련번호).*",
    "time": r"tbf|tsn|tso|csn|"
    r"times?|age|life|lifetime|duration|ttf|meter|odometer|odo|mileage|reading|rdg|runtime|uptime|"
    r"inspection|zeit|stunden|alter|laufzeit|durée|temps|heures|tiempo|horas|.*(시간|수명|기간).*",
    "count": r"n|no|nr|nb|num|number|counts?|cnt|qty|quantity|freq|frequency|weights?|wt|w|pcs|pieces|units|items|"
    r"multiplicity|population|failures|events|fails|anzahl|menge|stück|stk|nombre|quantité|cantidad|.*(수량|개수|数量).*",
    "entry": r"entry|entered|enter|trunc|truncat\w+|tl|initial|start|begin|first|prior|install\w*|fit(ted|ment)|"
    r"since|tstart|bought|beg[au]n|enrol\w*|baseline|purchased?|acquired|eintritt\w*",
    "inspection": r"inspect\w*|insp|check\w*|found|readout|.*(점검|검사).*",
    "bound": r"l|u|lo|hi|low|high|lower|upper|lb|ub|min|max|from|to|left|right|xl|xr|earliest|latest|last|"
    r"tstop|seen|previous|prev|next|before|after|stop|end|exit|until",
    "status": r"status|state|cens\w*|surviv\w*|susp\w*|fail(ed|ure)?|event|delta|result|outcome|reason|cause|"
    r"condition|disposition|flag|code|zustand|grund|état|estado",
    "work": r"work|job|task|action|activity|maintenance|mode|fault|problem|symptom|defect|component|part",
    "cumulative": r"cum|cumul\w*|accumulated|clock|elapsed|odometer|meter|total|.*누적.*",
    "exposure": r"exposure|observed|observation|share|fraction|usage|use|operating|running|utili[sz]ation|availability",
    "service": r"install\w*|fitted|commission\w*|service|built|manufactured|delivered|start",
}
_PATTERNS = {topic: re.compile(words) for topic, words in _TOPICS.items()}
_UNIT_LETTERS = ("h", "d", "s", "y")
_BESIDE_THE_POINT = {"money", "remark", "reference", "measurement", "people"}
_COUNTED_THING = re.compile(r"of|in|at|state|obs|observations?|cases?|parts?|samples?|specimens?|devices?|total|failed")


def topics_of(header: str) -> frozenset[str]:
    words = words_in(header)
    topics = {topic for topic, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))}
    # One letter is a unit only after a name, as in "time_h".
    spelt_out = [word for word in words if len(word) > 1]
    if any(map(unit_named, spelt_out)) or (spelt_out and words[-1] in _UNIT_LETTERS):
        topics.add("time")
    if "system" in words and "time" in topics:  # "System age" runs on through repairs
        topics.add("cumulative")
    if words in (["t", "0"], ["time", "0"], ["age", "0"]):
        topics |= {"time", "entry"}
    if re.search("[$€£¥₩]", header):
        topics.add("money")
    if re.search(r"°|%", plain(header)):
        topics.add("measurement")
    if re.fullmatch(r"s\W?n", header.casefold()):
        topics = {"unit"}
    # "Unit no" and "No." number the rows, where "No of units" and "n_events" count.
    is_numbering = words[-1:] in (["no"], ["nr"], ["num"], ["number"]) and (len(words) > 1 or len(words[0]) == 2)
    if is_numbering or header.strip() == "#":
        topics.discard("count")
        topics.add("unit" if "unit" in topics else "reference")
    return frozenset(topics)


@dataclass(frozen=True)
class Clues:
    """One column of a table, as far as it can be judged without knowing its role."""

    table: Table
    column: Column

    @property
    def name(self) -> str:
        return self.column.name

    @cached_property
    def topics(self) -> frozenset[str]:
        return topics_of(self.name) if self.table.has_header else frozenset()

    def mentions(self, *topics: str) -> bool:
        return not self.topics.isdisjoint(topics)

    @property
    def is_beside_the_point(self) -> bool:
        """Whether the header names a cost, a remark, a reference number or a measurement."""
        if "count" in self.topics and self.only_counts:
            return False
        return self.mentions(*_BESIDE_THE_POINT)

    @property
    def is_a_label(self) -> bool:
        """Whether the header names a unit, as "Serial" and "Pump no" do and "Pump type" and "Pump hours" do not."""
        is_an_identifier = words_in(self.name)[-1:] in (["id"], ["serial"], ["sn"]) and not self.mentions("reference")
        return "unit" in self.topics and (
            self.topics <= {"unit", "reference"} or (is_an_identifier and self.mentions("work"))
        )

    @property
    def is_a_reference(self) -> bool:
        """Whether the header names a cost or a document, whose numbers can be no times."""
        return self.mentions("money", "reference") and not self.mentions("time", "unit")

    @property
    def may_be_times(self) -> bool:
        """Whether the header speaks of time, and of nothing that rules out a life, as "Repair time" does."""
        if words_in(self.name) in (["week"], ["year"], ["quarter"], ["period"]):
            return not self.has_years
        return "time" in self.topics and not self.mentions("money", "measurement", "count", "class")

    @property
    def is_of_people(self) -> bool:
        """Whether it names people or shifts, among whom PM is no maintenance."""
        return self.mentions("people") or any(cell.casefold() == "am" for cell in self.codes)

    @property
    def is_long(self) -> bool:
        return len(self.column) > _SAMPLE

    @property
    def only_counts(self) -> bool:
        """Whether the header says no more than "how many", as "n_events" does and "No of repairs" does not."""
        words = words_in(self.name)
        counting = [word for word in words if _PATTERNS["count"].fullmatch(word)]
        is_of_failures = words in (["failures"], ["events"], ["fails"])
        is_a_weight = any(word in ("weight", "weights", "wt", "w") for word in words)
        if "count" not in self.topics or is_of_failures or is_a_weight:
            return False
        return all(word in counting or _COUNTED_THING.fullmatch(word) for word in words)

    @cached_property
    def sample(self) -> Column:
        rows = sample_rows(len(self.column))
        return self.column if rows == slice(None) else self.column.holding(self.column.values[rows])

    @cached_property
    def cells(self) -> list[str]:
        """The distinct cells of the sample that are not blank."""
        return [cell for cell in self.sample.coded[1] if not is_missing(cell)]

    @property
    def codes(self) -> list[str]:
        """The first of the `cells`: all of them, if the column is a code."""
        return self.cells[:_MOST_CODES]

    @property
    def first_cells(self) -> list[str]:
        """Enough of the `cells` to show how the column is written."""
        return self.cells[:_CELLS_THAT_SHOW_A_FORM]

    @cached_property
    def numbers(self) -> Floats | None:
        """The sample as numbers, or None if it holds anything else."""
        if self.sample.values.dtype.kind == "f":
            values: Floats = self.sample.values
            return values
        if not self.cells or not all(looks_numeric(cell) or is_infinite(cell) for cell in self.first_cells):
            return None
        for decimal in (self.table.decimal, ".", ","):
            try:
                return parse_numbers(self.sample, decimal, self.table.delimiter, whole="count" in self.topics)[0]
            except DataError:
                continue
        return None

    @property
    def has_numbers(self) -> bool:
        """Whether it is a column of numbers, though some cells may be mistyped or marked."""
        if self.numbers is not None:
            return True
        return 2 * sum(map(looks_numeric, self.first_cells)) >= max(len(self.first_cells), 1) and not self.has_dates

    @cached_property
    def has_dates(self) -> bool:
        cells = self.first_cells if self.numbers is None else []
        return bool(cells) and 2 * sum(map(is_date, cells)) > len(cells)

    @cached_property
    def filled(self) -> Floats:
        """The sample's numbers that are not blank. Empty for a column of text."""
        return np.empty(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers from zero up, and perhaps blanks."""
        values = self.filled
        return bool(values.size and np.isfinite(values).all() and (values == np.abs(np.round(values))).all())

    @property
    def is_binary(self) -> bool:
        return self.is_whole and bool(self.filled.max() <= 1)

    @property
    def has_years(self) -> bool:
        """Whether it holds years of the calendar."""
        return self.is_whole and bool(self.filled.min() >= _FIRST_YEAR and self.filled.max() <= _LAST_YEAR)

    @property
    def is_consecutive(self) -> bool:
        """Whether it counts up by one, as row numbers and years of service do."""
        if not self.is_whole or self.filled.size < 3 or self.filled.size < len(self.sample):
            return False
        step = sample_rows(len(self.column)).step or 1
        return bool((np.diff(self.filled) == step).all())

    @property
    def rises_with_the_rows(self) -> bool:
        """Whether it holds dates that are in order, with the day first or with the month first."""
        for day_first in (True, False):
            try:
                dates = parse_dates([self.sample], day_first, [])[0].values
            except DataError:
                continue
            if dates[0] < dates[-1] and (dates[1:] >= dates[:-1]).all():
                return True
        return False

    @property
    def is_code(self) -> bool:
        """Whether it has few enough distinct cells to be a status or a class."""
        return 0 < len(self.cells) <= _MOST_CODES


def sample_rows(size: int) -> slice:
    """Every row of a short table, and evenly spaced rows of a long one. An odd step keeps alternating rows."""
    return slice(None) if size <= _SAMPLE else slice(None, None, size // _SAMPLE | 1)


def unused_clues(table: Table) -> list[Clues]:
    return [Clues(table, column) for column in table.unused]


def clues_for(table: Table, role: str) -> Clues:
    return Clues(table, table.roles[role])
