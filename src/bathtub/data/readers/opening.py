"""The first step of every reader: the table, with the user's choices of columns and rows."""

import functools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ...arrays import Booleans
from ...errors import DataError
from ...text import listing
from ..advice import advice_of
from ..checks import Column
from ..reading.decoding import file_name
from ..reading.headers import Vocabulary
from ..reading.loading import Source, load_table
from ..reading.matching import NoSuchValueError, as_values, rows_named
from ..reading.table import ColumnChoices, Ignored, RowChoices, Table
from ..records import Records
from .kinds import Kind, OtherKindError, other_kind, refuse_other_records

Arguments = ParamSpec("Arguments")
Data = TypeVar("Data", bound=Records)


def names_its_data(reader: Callable[Arguments, Data]) -> Callable[Arguments, Data]:
    """Decorate a reader, so that its data carry the name of the file or of the data that they were read from."""

    @functools.wraps(reader)
    def naming(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Data:
        data = reader(*arguments, **keywords)
        source = arguments[0] if arguments else keywords["source"]
        name = source._name if isinstance(source, Records) else file_name(source)
        return data if name in (None, data._name) else data._named(name)

    return naming


def open_table(source: "Source | Table | Records", vocabulary: Vocabulary) -> Table:
    """A second table, with its known columns in their roles."""
    table = _loaded(source, vocabulary, [], {})
    table.assign(vocabulary, {})
    return table


@contextmanager
def reading(
    source: "Source | Table | Records",
    kind: Kind,
    columns: ColumnChoices | None,
    where: RowChoices | None,
    ignore: Ignored | None,
    file_options: Mapping[str, Any],
) -> Iterator[Table]:
    """The source with its known columns in their roles. The reader applies the filters.

    If the reader then refuses a table that looks like another kind, the error names that kind's reader.
    A `Table` is read in place, so that a form can show what became of each column.
    """
    if not isinstance(columns, Mapping | None):
        raise DataError('columns= maps a role to a header, as in columns={"time": "Hours"}.')
    if not isinstance(where, Mapping | None):
        raise DataError('where= maps a header to the values to keep, as in where={"Vendor": ["Acme"]}.')
    ignored = [] if ignore is None else as_values(ignore)
    headers = [*(columns or {}).values(), *(where or {}), *ignored]
    table = _loaded(source, kind.vocabulary, headers, file_options)
    unread = table.fresh()
    try:
        table.assign(kind.vocabulary, columns or {}, ignored)
        yield table
    except DataError as error:
        other = None if headers or isinstance(error, OtherKindError | NoSuchValueError) else other_kind(unread, kind)
        if other is None:
            raise
        advice = advice_of(error)
        raise OtherKindError(other.advice(*advice.answers, otherwise=advice.problem)) from None


def _loaded(
    source: "Source | Table | Records", vocabulary: Vocabulary, headers: list[object], file_options: Mapping[str, Any]
) -> Table:
    if isinstance(source, Records):
        refuse_other_records(source)
    return source if isinstance(source, Table) else load_table(source, vocabulary, headers, **file_options)


def rows_of(data: Records, where: RowChoices) -> Booleans:
    """A mask of the rows that ``where`` keeps, by the columns of ``data.to_dataframe()``."""
    frame = data.to_dataframe()
    kept = np.ones(len(frame), dtype=bool)
    for name, values in where.items():
        if name not in frame:
            raise DataError(f"The data have no column {name!r}. They have {listing(map(repr, frame))}.")
        kept = kept & rows_named(Column(name, frame[name].to_numpy(dtype=object)), values)
    if not np.any(kept):
        raise DataError(f"No row passes the filter on {listing(map(repr, where))}.")
    return kept


def as_age(value: object) -> float | None:
    """An argument that is a number, or a number typed into a form. None for a date or anything else."""
    if not isinstance(value, Real | str):
        return None
    try:
        return float(value)
    except ValueError:
        return None
