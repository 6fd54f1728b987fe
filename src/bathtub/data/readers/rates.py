"""Reading `RateEvidence` from a table."""

import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...errors import DataError
from ...text import listing
from ..advice import Advice, Answer
from ..checks import Column, require_counts
from ..rates import RateEvidence
from ..reading.headers import bracketed, length_in_years, words_in
from ..reading.loading import Source
from ..reading.numbers import is_blank
from ..reading.table import ColumnChoices, Ignored, RowChoices, Table
from . import kinds
from .audit import doubt_merged_counts, may_be_counts, no_bearing, other_work_in, other_work_problem, unit_from_a_column
from .clues import Clues, unused_clues
from .opening import reading

RatesSource: TypeAlias = "RateEvidence | Source"

HEADINGS = ("component", "failure_mode")
_COUNTS = ("failures", "demands", "population")
_RATE_UNITS = {"fit": "1e9 h", "fits": "1e9 h", "fpmh": "1e6 h"}
_OF_A_HEADING = {"component": "component", "equipment": "component", "mode": "failure_mode"}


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
        and ``error_factor``, or ``p05`` and ``p95``; and optionally ``weight``.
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
    file_options = {"sheet": sheet, "decimal": decimal, "delimiter": delimiter, "encoding": encoding}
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
    **file_options: Any,
) -> dict[tuple[str, str], RateEvidence]:
    """The evidence for each component and failure mode."""
    earlier_warnings: tuple[str, ...] = ()
    if isinstance(source, RateEvidence):
        earlier_warnings = source.warnings
        unit = unit or source.unit
        source = source.to_dataframe()
    with reading(source, kinds.RATES, columns, where, ignore, file_options) as table:
        table.warnings += earlier_warnings
        return _groups(table, where or {}, unit)


def _groups(table: Table, where: RowChoices, unit: str | None) -> dict[tuple[str, str], RateEvidence]:
    table.set_filters(where)
    table.apply_filters()
    _require_evidence(table)
    roles = table.roles
    cells = {role: _cells(table, role) for role in roles}
    stated_unit = unit_from_a_column(table)
    unit = unit or (table.unit_of(roles["exposure"]) or stated_unit if "exposure" in roles else None)
    _audit(table, cells)
    doubt_merged_counts(table)
    table.keep(*roles)
    _in_the_unit_of_the_exposure(cells, table, unit)
    _from_percentiles(cells, table)
    _for_the_whole_population(cells, table)
    size = len(table)
    keys = pd.DataFrame({name: cells.pop(name).values if name in cells else [""] * size for name in HEADINGS})
    for name in roles.keys() & set(HEADINGS):
        roles[name].refuse((keys[name] == "") & (keys[name] != "").any(), "this is blank. Fill it in on every row.")
    groups = {}
    for key, rows in keys.groupby([*HEADINGS], sort=False).indices.items():
        chosen: dict[str, Any] = {role: column.rows(rows) for role, column in cells.items()}
        if chosen.keys() >= {"exposure", "demands"}:  # a data book may have both, one for each failure mode
            by_time, by_demand = (~is_blank(chosen[role]) for role in ("exposure", "demands"))
            chosen["demands"].refuse(
                by_demand & by_time.any(), "demands do not pool with exposure times. Keep one kind."
            )
            del chosen["exposure" if by_demand.any() else "demands"]
        groups[key] = RateEvidence(
            chosen.pop("source", None), **chosen, unit=unit, notes=table.notes, warnings=table.warnings
        )
    return groups


def _cells(table: Table, role: str) -> Column:
    column = table.roles[role]
    if role == "source":
        return column.as_text()
    return table.labels(column) if role in HEADINGS else table.numbers(column, whole=role in _COUNTS)


def _require_evidence(table: Table) -> None:
    roles = table.roles.keys()
    has_records = "failures" in roles and bool(roles & {"exposure", "demands"})
    has_evidence = has_records or bool(roles & {"median", "p05"})
    if "error_factor" in roles and not roles & {"median", "p05"}:
        raise DataError(
            "An error factor goes with a median, and the table has none. A lognormal's median is its mean times "
            "exp(-s²/2), where s is ln(error factor)/1.645."
        )
    if not has_evidence:
        raise DataError(
            Advice(
                f"Cannot find the evidence among {listing(repr(column.name) for column in table.columns)}. "
                "It takes failures with exposure or demands, or median and error factor.",
                Answer("you can name them", table.choosing(failures=..., exposure=...)),
            )
        )
    has_own_headers = kinds.RATES.matches(table) or table.choices
    if not has_own_headers:
        as_read = Answer("each row is a source of rates after all", table.choosing(**table.roles))
        kinds.refuse_other_kinds(table, kinds.LIFETIMES, otherwise=(as_read,))


def _audit(table: Table, cells: dict[str, Column]) -> None:
    """Doubt the columns that would change the exposure, the count, or what may be pooled."""
    if "failures" not in cells:
        return
    _doubt_a_total(table, cells)
    is_counted = cells["failures"].values > 0
    for clues in unused_clues(table):
        name = table.describe(clues.column)
        headings = [_OF_A_HEADING[word] for word in words_in(clues.name) if word in _OF_A_HEADING]
        if work := other_work_in(clues, is_counted):
            others = [cell for cell in clues.column.coded[1] if cell not in work]
            only_failures = Answer("those rows are no failures", {"where": table.where | {clues.name: others}})
            table.warn(other_work_problem(clues, work, is_counted), only_failures, no_bearing(table, clues))
        elif table.is_open("population") and _may_be_a_population(clues):
            table.warn(
                f"Column {clues.name!r} may count each source's units. The exposure was taken as their total.",
                Answer("each of those units had that exposure", table.choosing(population=clues.column)),
                Answer("it is their total", table.ignoring(clues.column)),
            )
        elif headings and table.is_open(headings[0]) and clues.numbers is None and 1 < len(clues.cells) < len(table):
            table.warn(
                f"All rows were pooled, but column {clues.name!r} holds {listing(map(repr, clues.cells))}.",
                Answer(f"{name} parts rates that do not pool", table.choosing(**{headings[0]: clues.column})),
                no_bearing(table, clues),
            )


def _doubt_a_total(table: Table, cells: dict[str, Column]) -> None:
    """A source with the failures and the exposure of all the others together is their total."""
    size = cells.get("exposure") or cells.get("demands")
    if size is None or "source" not in cells or np.count_nonzero(size.values > 0) < 3:
        return
    is_total = np.logical_and.reduce([np.isclose(2 * c.values, np.nansum(c.values)) for c in (cells["failures"], size)])
    if is_total.any():
        sources = cells["source"].values
        table.warn(
            f"Source {sources[is_total][0]!r} has the failures and the exposure of all the others together.",
            Answer("it is their total", {"where": table.where | {"source": sources[~is_total].tolist()}}),
        )


def _in_the_unit_of_the_exposure(cells: dict[str, Column], table: Table, unit: str | None) -> None:
    """Convert a handbook's rates, where their header states another unit than the plants' exposure has."""
    if "exposure" not in cells or unit is None:
        return
    for role in cells.keys() & {"median", "p05", "p95"}:
        rates = cells[role]
        stated = bracketed(rates.name)
        per = _RATE_UNITS.get(stated.casefold()) or re.sub(r"^.*?(per\s|/)\s*", "", stated)
        if not stated or per == unit:
            continue
        own, other = length_in_years(per), length_in_years(unit)
        if own is None or other is None:
            table.warn(
                f"Column {rates.name!r} was read as a rate per {unit}, like the exposure. If it is not, convert it."
            )
        elif own != other:
            cells[role] = rates.holding(rates.values * other / own)
            table.notes.append(f"Converted {rates.name!r} to a rate per {unit}, with 365.25 days to a year.")


def _may_be_a_population(clues: Clues) -> bool:
    says_how_many = clues.mentions("count") or (clues.name.casefold().endswith("s") and not clues.topics)
    is_of_failures = any(word.startswith(("fail", "event", "demand")) for word in words_in(clues.name))
    if not says_how_many or is_of_failures or not clues.is_whole or clues.filled.min() == 0:
        return False
    return may_be_counts(clues, rows_are_grouped=True, rows_are_distinct=True)


def _for_the_whole_population(cells: dict[str, Column], table: Table) -> None:
    if "population" not in cells:
        return
    population = cells.pop("population")
    for role in cells.keys() & {"exposure", "demands"}:
        require_counts(population.rows(~is_blank(cells[role])))
        table.notes.append(f"{cells[role].name!r} was multiplied by {population.name!r}.")
        cells[role] = cells[role].holding(cells[role].values * population.values)


def _from_percentiles(cells: dict[str, Column], table: Table) -> None:
    """Turn 5th and 95th percentiles into the median and error factor of the lognormal that has them."""
    if not (ends := [cells.pop(role) for role in ("p05", "p95") if role in cells]):
        return
    if len(ends) == 1:
        raise DataError(f"Column {ends[0].name!r} needs its partner: give both the 5th and the 95th percentile.")
    low, high = ends
    blank = low.holding(np.full(low.values.size, np.nan))
    median, factor = cells.get("median", blank), cells.get("error_factor", blank)
    used = ~(is_blank(low) & is_blank(high)) & is_blank(factor)
    low.refuse(used & ~(low.values > 0), "the 5th percentile must be above zero. Correct it.")
    high.refuse(used & ~(high.values >= low.values), "the 95th percentile must be at least the 5th. Correct it.")
    if (~is_blank(low) & ~used).any():
        table.notes.append("Where a row has both an error factor and percentiles, the error factor was taken.")
    roots = np.sqrt(np.where(used, [low.values, high.values], 1))
    cells["median"] = median.holding(np.where(used & is_blank(median), roots[0] * roots[1], median.values))
    cells["error_factor"] = factor.holding(np.where(used, roots[1] / roots[0], factor.values))
