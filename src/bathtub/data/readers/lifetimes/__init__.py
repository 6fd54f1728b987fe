"""Reading `Lifetimes` from a table.

The columns get their roles first, by header and by values. The roles decide the layout, which turns the rows into
lives. Last, every column that is left over is held against those lives.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ....errors import DataError
from ....text import listing
from ...checks import Column
from ...lifetimes import Lifetimes
from ...reading.loading import Source
from ...reading.table import ColumnChoices, Ignored, RowChoices, Table
from .. import kinds
from ..audit import doubt_merged_counts
from ..opening import names_its_data, reading, rows_of
from ..status import Codes
from .ages import read_ages
from .audit import audit
from .dated import read_dates
from .filters import filter_rows
from .inspections import at_inspections, with_the_rest_of_the_sample
from .repeats import as_gaps, check_repeats
from .roles import is_dated, settle_roles
from .statement import Lives, Statement
from .statuses import adopt_status
from .survivors import doubt_missing_survivors
from .tallies import is_tally, read_tally
from .warranty import find_chart, read_chart

LifetimesSource: TypeAlias = "Lifetimes | Source | Iterable[float]"


@names_its_data
def read_lifetimes(
    source: LifetimesSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    failure_codes: Iterable[object] | None = None,
    censoring: Mapping[Any, str] | None = None,
    unit: str | None = None,
    day_first: bool | None = None,
    observed_from: object = None,
    observed_until: object = None,
    sample_size: float | None = None,
    inspections: str | None = None,
    cumulative: bool | None = None,
    gaps: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Lifetimes:
    """Read failure times from a text file, a workbook, pasted cells or a DataFrame.

    The encoding, delimiter, decimal mark, header row and columns are detected. What was assumed or left out is
    listed in the result's ``notes``, and what could change the meaning in its ``warnings``. Where the table cannot
    be read without more, a `DataError` asks. Both name the arguments that settle the matter.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame, Series, sequence of times or Lifetimes
        A table with a ``time`` column and, optionally, ``failed`` and ``count``; or with ``lower`` and ``upper`` for
        intervals; or with the dates ``in_service``, ``date`` (of failure) and ``end`` (last seen working); or with
        counts of failures at inspections; or a warranty chart. Common synonyms are recognised.
    columns : mapping, optional
        A header, or a position from 0, for any of the roles ``time, failed, censored, count, lower, upper, entry,
        group, mode, failures, suspensions, tested, at_risk, shipped, in_service, date, end, observed_from, origin,
        prior_age, left_censored, failure_record, surviving, unit``. None says that the table has no such column.
    where : mapping, optional
        For a header, the value or values of the rows to keep.
    ignore : header, position or list of them, optional
        Columns that have no bearing on the failures. They take no role and raise no doubt.
    failure_codes : iterable, optional
        The values of the status column that mean a failure. All others are then suspensions. Two or more
        become the failure modes.
    censoring : mapping, optional
        The kind of any value of the status column: "exact", "right" (a suspension), "left" (failed at some time
        before its age) or "interval". The key "" stands for a blank.
    unit : str, optional
        The unit of time. By default it is taken from a header such as ``Time (h)``.
    day_first : bool, optional
        For dates such as 03/04/2021, where the file does not settle it.
    observed_from : date, str or float, optional
        The date or age at which the records begin. Units that were in service before it enter late.
    observed_until : date, str or float, optional
        The date or age at which units with neither a failure nor an end of their own were last seen working.
    sample_size : float, optional
        The number of units at the start, where the table leaves out those that never failed.
    inspections : {"single", "successive", "none"}, optional
        Whether failures were found at a unit's only inspection, or between one time in the table and the next,
        or happened at their very times.
    cumulative : bool, optional
        Whether counts of failures are running totals.
    gaps : bool, optional
        True if the times are readings of a clock that runs on through repairs. The lives are then the times
        between them. False if each row is a life of its own.
    sheet : str or int, optional
        By default the only one that looks like data.
    decimal, delimiter, encoding : str, optional
        Override what is detected.

    Examples
    --------
    >>> bathtub.read_lifetimes(b"Time (h);Status\\n120,5;F\\n340;F\\n500;S\\n").to_dataframe()
        time  failed  count
    0  120.5    True      1
    1  340.0    True      1
    2  500.0   False      1
    >>> bathtub.read_lifetimes(b"Inspection (days),Failures\\n30,2\\n60,5\\n90,1\\n", sample_size=50)
    <Lifetimes in days: 50 units, 8 failed (8 within intervals), 42 suspended>
    """
    codes = Codes(failure_codes, censoring)
    statement = Statement(
        codes, unit, day_first, observed_from, observed_until, sample_size, inspections, cumulative, gaps
    )
    if isinstance(source, list | tuple | range | np.ndarray):
        source = Lifetimes(source)
    if isinstance(source, Lifetimes):
        return _from_lifetimes(source, where, statement)
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    with reading(source, kinds.LIFETIMES, columns, where, ignore, file_options) as table:
        lives = _lives(table, where or {}, statement)
        return Lifetimes.from_intervals(
            lives.lower,
            lives.upper,
            lives.count,
            entry=lives.entry,
            group=_labels(table, "group", lives),
            mode=_labels(table, "mode", lives),
            unit=lives.unit,
            notes=table.notes,
            warnings=table.warnings,
        )


def _lives(table: Table, where: RowChoices, statement: Statement) -> Lives:
    if find_chart(table):
        return read_chart(table, where, statement)
    adopt_status(table, statement)
    filter_rows(table, where, statement)
    settle_roles(table, statement)
    if is_tally(table) and not is_dated(table):
        lives = read_tally(table, statement)
    else:
        lives = read_dates(table, statement) if is_dated(table) else read_ages(table, statement)
        if statement.gaps is None:
            check_repeats(table, lives)
        audit(table, lives, statement)
        if statement.gaps:
            lives = as_gaps(table, lives)
        lives = at_inspections(table, lives, statement.inspections)
    lives = with_the_rest_of_the_sample(table, lives, statement)
    doubt_missing_survivors(table, lives, statement)
    doubt_merged_counts(table)
    table.keep(*table.roles)
    return lives


def _labels(table: Table, role: str, lives: Lives) -> Column | None:
    if role not in table.roles:
        return None
    labels = table.labels(table.roles[role])
    return labels if lives.table_rows is None else labels.rows(lives.table_rows)


def _from_lifetimes(data: Lifetimes, where: RowChoices | None, statement: Statement) -> Lifetimes:
    """Data that are already read can only be filtered, or given a unit."""
    of_tables = ("observed_from", "sample_size", "inspections", "cumulative", "gaps")
    if given := [name for name in of_tables if getattr(statement, name)]:
        raise DataError(f"{listing(given)} can only be given with a table. Put the times in a pandas Series.")
    if statement.unit is None and not where:
        return data
    rows = rows_of(data, where) if where else np.ones(len(data), dtype=bool)
    warnings = []
    if (by_outcome := {"failed", "mode"} & set(where or ())) and not rows.all():
        warnings.append(
            f"The filter on {listing(map(repr, sorted(by_outcome)))} chooses units by how their lives ended, "
            "so the rest are no fair sample."
        )
    return data._copy(rows, statement.unit or data.unit, data.notes, warnings)
