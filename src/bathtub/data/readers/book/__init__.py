"""Reading `BookEvidence` from a table.

This package only parts the rows into entries, and sets the bad ones aside. The reader of rates reads the cells.
"""

from dataclasses import replace
from typing import TypeAlias

from ....errors import DataError
from ...book import DEMAND, BookEvidence
from ...rates import RateEvidence
from ...reading.loading import Source
from ...reading.table import ColumnChoices, Ignored, RowChoices, Table
from .. import kinds
from ..opening import names_its_data, reading
from .doubts import doubt_entries
from .entries import Entries, fill_in_headings
from .isolation import read_entries
from .units import VOCABULARY, entries_by_unit, find_unit_column, unit_in_header

BookSource: TypeAlias = "BookEvidence | RateEvidence | Source"

_KIND = replace(kinds.RATES, vocabulary=VOCABULARY)


@names_its_data
def read_data_book(
    source: BookSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> BookEvidence:
    """Read plants' records and handbook values for many components and failure modes.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame, RateEvidence or BookEvidence
        A table as for `read_rates`, with the columns ``component`` and ``failure_mode``, or one of them. Entries per
        demand have their own column of ``demands``, or else ``exposure_unit`` says "demands" or "hours" in each row.
    columns : mapping, optional
        A header or position for any role of `read_rates`, or for ``exposure_unit``.
    unit : str, optional
        Of the exposures, unless their rows state several.
    where, ignore, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Returns
    -------
    BookEvidence
        An entry with a bad cell is kept with the reason in place of its evidence, and the data warn of it.

    Examples
    --------
    >>> bathtub.read_data_book(b"component,failures,exposure,unit\\npump,1,9000,h\\nvalve,2,350,demands\\n")
    <BookEvidence: 2 entries from 2 rows>
    """
    if isinstance(source, BookEvidence | RateEvidence) and unit is None and not where:
        return source if isinstance(source, BookEvidence) else _of_one_entry(source)
    earlier = None
    if isinstance(source, BookEvidence | RateEvidence):
        earlier = read_data_book(source)
        unit = unit or source.unit
        source = source.to_dataframe()
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    with reading(source, _KIND, columns, where, ignore, file_options) as table:
        if earlier is not None:
            table.warnings += earlier.warnings
        find_unit_column(table)
        fill_in_headings(table)  # before a filter takes away the rows that hold the names
        table.set_filters(where or {})
        table.apply_filters()
        return _book(table, unit, earlier)


def _of_one_entry(evidence: RateEvidence) -> BookEvidence:
    """The notes and warnings are those of a whole table, so they pass to the book."""
    entry = evidence._named(None)
    entry._set_notes((), ())
    return BookEvidence({("", ""): entry}, notes=evidence.notes, warnings=evidence.warnings)


def _book(table: Table, unit: str | None, earlier: BookEvidence | None) -> BookEvidence:
    """``earlier`` is the book whose rows the table holds, if any. Those rows lack its attributes."""
    entries = Entries.of(table)
    by_unit = entries_by_unit(table, entries)
    has_several_units = len(by_unit.keys() - {DEMAND}) > 1
    for stated_unit, numbers in by_unit.items():
        own_unit = stated_unit if has_several_units else unit or unit_in_header(table) or stated_unit
        read_entries(table, entries, numbers, stated_unit, None if stated_unit == DEMAND else own_unit)
    if not entries.evidence:
        raise DataError(entries.problems[min(entries.problems)])
    doubt_entries(table, entries)
    originals = {} if earlier is None else earlier.readable
    for number, evidence in entries.evidence.items():
        if entries.keys[number] in originals:
            entries.evidence[number] = evidence._with_attributes_of(originals[entries.keys[number]])
    return BookEvidence(entries.outcomes(), notes=table.notes, warnings=table.warnings)
