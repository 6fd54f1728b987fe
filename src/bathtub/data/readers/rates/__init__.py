"""Reading `RateEvidence` from a table."""

from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ....arrays import Booleans
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...book import DEMAND
from ...checks import Column, require_counts
from ...rates import RateEvidence
from ...reading.loading import Source
from ...reading.numbers import is_blank
from ...reading.table import ColumnChoices, Ignored, RowChoices, Table
from .. import kinds
from ..audit import doubt_merged_counts, unit_from_a_column
from ..opening import names_its_data, reading
from .attributes import attributes_in
from .audit import audit_rates
from .figures import answers_for_figures, settle_figures, sort_out_figures
from .handbooks import from_percentiles, in_one_unit, no_demands
from .instructions import doubt_instructions
from .units import unit_from_rows

RatesSource: TypeAlias = "RateEvidence | Source"

HEADINGS = ("component", "failure_mode")
_COUNTS = ("failures", "demands", "population")


@names_its_data
def read_rates(
    source: RatesSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> RateEvidence:
    """Read plants' records and handbook values for one component and failure mode.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or RateEvidence
        A table with ``source``; for plants, ``failures`` and ``exposure`` or ``demands``; for handbooks, ``median``
        or ``mean`` with ``error_factor``, or ``p05`` and ``p95``; and optionally ``weight``. A plant with no counts may
        have a ``rate``. Other columns that describe the sources are kept as their ``attributes``.
    columns : mapping, optional
        A header or position for any of those roles, or for ``population``: the number of units, each of which had the
        row's exposure or demands.
    unit : str, optional
        Of the exposure. By default it is taken from a header such as ``Exposure (h)``.
    where, ignore, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_rates(b"source,failures,exposure,p05,p95\\nours,0,12,,\\nhandbook,,,0.01,0.09\\n")
    <RateEvidence: 0 failures at 1 plant and 1 handbook value>
    """
    if isinstance(source, RateEvidence) and unit is None and not where:
        return source
    file_options: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
    groups = read_rate_groups(source, columns=columns, where=where, ignore=ignore, unit=unit, **file_options)
    if len(groups) > 1:
        names = {key: " ".join(filter(None, key)) for key in groups}
        answers = [
            Answer(f"you mean {name!r}", {"where": dict(where or {}) | _filter_for(key)}) for key, name in names.items()
        ]
        raise DataError(
            Advice(
                f"The table holds {listing(map(repr, names.values()))}, whose rates do not pool.",
                *answers[:8],
                in_code="Process them all with compile_data_book, or choose one.",
                in_form="To process them all, open the table in a “Data book”.",
            )
        )
    return next(iter(groups.values()))


def _filter_for(key: tuple[str, str]) -> dict[str, str]:
    return {role: label for role, label in zip(HEADINGS, key, strict=True) if label}


def read_rate_groups(
    source: RatesSource,
    *,
    columns: ColumnChoices | None = None,
    where: RowChoices | None = None,
    ignore: Ignored | None = None,
    unit: str | None = None,
    varying: Collection[str] = (),
    **file_options: Any,
) -> dict[tuple[str, str], RateEvidence]:
    """Return the evidence for each component and failure mode. ``varying`` is as for `attributes_in`."""
    if not isinstance(source, RateEvidence):
        with reading(source, kinds.RATES, columns, where, ignore, file_options) as table:
            return _groups(table, where or {}, unit, varying)
    with reading(source.to_dataframe(), kinds.RATES, columns, where, ignore, file_options) as table:
        table.warnings += source.warnings
        groups = _groups(table, where or {}, unit or source.unit, varying)
    return {key: evidence._with_attributes_of(source) for key, evidence in groups.items()}


def _groups(
    table: Table, where: RowChoices, unit: str | None, varying: Collection[str]
) -> dict[tuple[str, str], RateEvidence]:
    table.set_filters(where)
    table.apply_filters()
    settle_figures(table)
    _require_evidence(table)
    roles = table.roles
    cells = {role: _cells(table, role) for role in roles}
    keys = _keys(cells, table)
    unit = _unit(cells, table, unit)
    audit_rates(table, cells)
    doubt_merged_counts(table)
    instructions = doubt_instructions(table)
    attributes = attributes_in(table, cells, instructions, varying)
    table.keep(*roles, also=attributes)
    unit = in_one_unit(cells, table, unit, _in_entries_on_demand(cells, keys))
    from_percentiles(cells, table)
    sort_out_figures(cells, table)
    _for_the_whole_population(cells, table)
    groups = {}
    for key, rows in keys.groupby([*HEADINGS], sort=False).indices.items():
        chosen: dict[str, Any] = {role: column.rows(rows) for role, column in cells.items()}
        if chosen.keys() >= {"exposure", "demands"}:  # a data book may have both, one for each failure mode
            by_time, by_demand = (~is_blank(chosen[role]) for role in ("exposure", "demands"))
            chosen["demands"].refuse(
                by_demand & by_time.any(), "demands do not pool with exposure times. Keep one kind."
            )
            del chosen["exposure" if by_demand.any() else "demands"]
        chosen["attributes"] = {column.name: values[rows] for column, values in attributes.items()}
        groups[key] = RateEvidence(
            chosen.pop("source", None), **chosen, unit=unit, notes=table.notes, warnings=table.warnings
        )
    return groups


def _keys(cells: dict[str, Column], table: Table) -> pd.DataFrame:
    """Take each row's component and failure mode out of the cells."""
    keys = pd.DataFrame({name: cells.pop(name).values if name in cells else [""] * len(table) for name in HEADINGS})
    for name in table.roles.keys() & set(HEADINGS):
        is_unnamed = keys[name] == ""
        table.roles[name].refuse(is_unnamed & ~is_unnamed.all(), "this is blank. Fill it in on every row.")
    return keys


def _unit(cells: dict[str, Column], table: Table, given: str | None) -> str | None:
    """Return the unit that the user gives, or else the header of the exposure, or else a column of units."""
    in_a_column = unit_from_a_column(table)
    unit = given
    if "exposure" in table.roles:
        unit = given or table.unit_of(table.roles["exposure"]) or in_a_column
    of_rates = unit_from_rows(table, unit)
    if of_rates != DEMAND:
        return unit or of_rates
    cells.pop("exposure", None)  # it is blank, as there are no records
    cells.setdefault("demands", no_demands(table))
    return None


def _in_entries_on_demand(cells: dict[str, Column], keys: pd.DataFrame) -> Booleans:
    """Return whether each row's component and failure mode has a record of demands."""
    if "demands" not in cells:
        return np.zeros(len(keys), dtype=bool)
    has_demands = keys.assign(found=~is_blank(cells["demands"]))
    return np.asarray(has_demands.groupby([*HEADINGS])["found"].transform("any"), dtype=bool)


def _cells(table: Table, role: str) -> Column:
    column = table.roles[role]
    if role == "source":
        return column.as_text()
    return table.labels(column) if role in HEADINGS else table.numbers(column, whole=role in _COUNTS)


def _require_evidence(table: Table) -> None:
    roles = table.roles.keys()
    has_records = "failures" in roles and bool(roles & {"exposure", "demands"})
    has_handbooks = bool(roles & {"median", "mean", "p05"})
    if "error_factor" in roles and not has_handbooks and not is_blank(table.roles["error_factor"]).all():
        problem = "An error factor goes with a median or a mean, and the table has neither."
        raise DataError(Advice(problem, *answers_for_figures(table, "mean", "median")))
    if not (has_records or has_handbooks or "rate" in roles):
        raise DataError(
            Advice(
                f"Cannot find the evidence among {listing(repr(column.name) for column in table.columns)}. "
                "It takes failures with exposure or demands, a median or a mean with an error factor, or rates.",
                Answer("you can name them", table.choosing(failures=..., exposure=...)),
                *answers_for_figures(table, "rate"),
            )
        )
    # "Lower" and "Upper" alone may be the ends of lifetimes, but those have no mean between them.
    has_own_headers = kinds.RATES.matches(table) or table.choices or roles >= {"mean", "p05", "p95"}
    if not has_own_headers:
        as_read = Answer("each row is a source of rates after all", table.choosing(**table.roles))
        kinds.refuse_other_kinds(table, kinds.LIFETIMES, otherwise=(as_read,))


def _for_the_whole_population(cells: dict[str, Column], table: Table) -> None:
    if "population" not in cells:
        return
    population = cells.pop("population")
    for role in cells.keys() & {"exposure", "demands"}:
        require_counts(population.rows(~is_blank(cells[role])))
        table.notes.append(f"{cells[role].name!r} was multiplied by {population.name!r}.")
        cells[role] = cells[role].holding(cells[role].values * population.values)
