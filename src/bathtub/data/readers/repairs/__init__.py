"""Reading a `RepairLog` from a table with one row an event."""

from collections.abc import Iterable
from typing import TypeAlias

from ....errors import DataError
from ...reading.loading import Source
from ...reading.table import ColumnChoices, Ignored, RowChoices
from ...repairs import RepairLog
from .. import kinds
from ..opening import names_its_data, reading, rows_of
from .log import LogStatement, read_log

RepairsSource: TypeAlias = "RepairLog | Source"


@names_its_data
def read_repairs(
    source: RepairsSource,
    in_service: object = None,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    failure_codes: Iterable[object] | None = None,
    observed_from: object = None,
    observed_until: object = None,
    unit: str | None = None,
    day_first: bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> RepairLog:
    """Read a log of the failures of units that are repaired and go on working.

    Each row has a ``unit`` and a ``time`` (its age), a ``date``, or a ``gap`` since the row before. A log with no
    units is of one machine. The reader must also learn how long each unit was observed: from a column ``end``, from
    a closing row whose event is 0 or a word such as "End", or from ``observed_until``.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or RepairLog
    in_service : table, mapping or date, optional
        For a log of dates: a second table of ``unit`` and ``in_service``, optionally with ``type``, ``start`` and
        ``end``; or a mapping of units to dates; or one date for all. Its units that are not in the log never failed.
    columns : mapping, optional
        A header or position for any of the roles ``unit, time, date, gap, event, failures, censored, type,
        in_service, start, end``.
    where : mapping, optional
        For a header, the values to keep. A filter on a kind of work keeps every unit under observation, and one on
        a fact about the units, such as their type, leaves the other units out.
    failure_codes : iterable, optional
        The values of the event column that mean a failure.
    observed_from, observed_until : date, str or float, optional
        One window of observation for all units, as dates or as ages. With no in-service dates, times are counted
        from its start.
    unit : str, optional
        The unit of time. A log of dates is in days.
    ignore, day_first, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_repairs(b"unit,days,event\\nA,120,Replacement\\nA,700,End\\nB,650,End\\n")
    <RepairLog in days: 1 failure of 2 units>
    """
    if isinstance(source, RepairLog):
        if not (in_service is None and failure_codes is None and observed_from is None and observed_until is None):
            raise DataError("A RepairLog already has its failures and its windows of observation.")
        log = source.subset(rows_of(source, where)) if where else source
        if unit is None:
            return log
        rows = dict(log.to_dataframe().items())
        return RepairLog(**rows, time_unit=unit, notes=log.notes, warnings=log.warnings)
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    with reading(source, kinds.REPAIRS, columns, where, ignore, file_options) as table:
        statement = LogStatement(failure_codes, in_service, observed_from, observed_until, unit, day_first)
        return read_log(table, where or {}, statement)
