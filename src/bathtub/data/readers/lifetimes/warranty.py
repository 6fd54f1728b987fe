"""Lives from a warranty chart: a row for each period of shipment, and a column of returns for each period after."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, Integers
from ....errors import DataError
from ....text import listing, plural
from ...advice import Answer
from ...checks import Column, require_amounts
from ...reading.headers import unit_in, unit_named
from ...reading.periods import Periods, is_period, read_periods
from ...reading.table import RowChoices, Table
from ..audit import no_bearing
from ..clues import Clues, unused_clues
from .statement import Lives, Statement

_MOST_ROWS = 5000
_FEWEST_RISES = 10  # a young product's returns also rise from month to month, but not this steadily


@dataclass(frozen=True)
class Ages:
    """The age of each cell's returns, and the first and last age at which each row was observed."""

    of_cells: Integers
    first: Integers
    last: Integers
    unit: str | None


def find_chart(table: Table) -> bool:
    """Whether the table is a warranty chart. If so, its shipments have their role."""
    if not table.has_header or len(table) > _MOST_ROWS or any(table.choices.get(role) for role in ("time", "lower")):
        return False
    returns = _returns(table)
    if not returns:
        return False
    if "shipped" in table.roles and Clues(table, table.roles["shipped"]).has_numbers:
        return len(returns) > 1 or "shipped" in table.choices
    others = [Clues(table, column) for column in table.columns if column not in [*returns, *table.dismissed]]
    sizes = [clues for clues in others if clues.is_whole and not clues.is_consecutive and not clues.is_a_reference]
    sizes = [clues for clues in sizes if "total" not in clues.name.casefold() and not clues.mentions("time", "class")]
    has_periods = any(clues.numbers is None and clues.cells and all(map(is_period, clues.cells)) for clues in others)
    if len(returns) < 2 or len(sizes) != 1 or not has_periods or "shipped" in table.choices:
        return False
    table.roles = {role: column for role, column in table.roles.items() if column is not sizes[0].column}
    table.roles["shipped"] = sizes[0].column
    table.notes.append(f"Took column {sizes[0].name!r} as the units shipped.")
    return True


def _returns(table: Table) -> list[Column]:
    return [column for column in table.columns if column not in table.dismissed and is_period(column.name)]


def _in_order(columns: list[Column], day_first: bool | None) -> list[Column]:
    periods = read_periods([column.name for column in columns], day_first)
    return columns if periods is None else [columns[position] for position in np.argsort(periods.unrolled())]


def read_chart(table: Table, where: RowChoices, statement: Statement) -> Lives:
    if statement.codes.given or statement.sample_size or statement.gaps or statement.observed_from is not None:
        raise DataError("A warranty chart has no status, sample size, clock or late entry to be stated.")
    table.roles = {role: column for role, column in table.roles.items() if role in ("shipped", "group")}
    table.set_filters(where)
    columns = _in_order(_returns(table), statement.day_first)
    counts = [table.counts(column) for column in columns]
    for column in counts:
        require_amounts(column.rows(~np.isnan(column.values)), "count")
    returns = np.column_stack([column.values for column in counts])
    label = _periods_of_shipment(table, columns)
    ages = _ages(table, label, columns, returns, statement.day_first)

    is_observed = (ages.of_cells > ages.first[:, None]) & (ages.of_cells <= ages.last[:, None])
    for position, column in enumerate(counts):
        is_early = ~is_observed[:, position] & (returns[:, position] > 0)
        column.refuse(is_early, "{} came back before these units were shipped. Correct the count or the period.")
    returns = _new_returns(table, np.where(is_observed, np.nan_to_num(returns), 0), is_observed, statement.cumulative)
    shipped = table.counts(table.roles["shipped"])
    survivors = require_amounts(shipped, "count") - returns.sum(axis=1)
    shipped.refuse(survivors < 0, "more came back than the {} that were shipped. Correct the counts.")

    # The whole chart gives the present day, so the rows are filtered only now.
    is_kept = np.logical_and.reduce([np.ones(len(table), dtype=bool), *table.filters.values()])
    if not is_kept.all():
        table.notes.append(f"Kept {int(is_kept.sum())} of {plural(len(table), 'row')}, by the filter.")
    _doubt_other_columns(table, [*columns, label])
    table.keep("shipped", "group", also=[*columns, label])
    return _lives(table, returns * is_kept[:, None], survivors * is_kept, ages, statement)


def _periods_of_shipment(table: Table, returns: list[Column]) -> Column:
    for column in table.columns:
        if column not in [*returns, *table.roles.values(), *table.dismissed]:
            cells = Clues(table, column).cells
            if cells and 2 * sum(map(is_period, cells)) > len(cells):
                return column
    raise DataError("This seems to be a warranty chart, but no column gives each row's period of shipment.")


def _ages(table: Table, label: Column, columns: list[Column], returns: Floats, day_first: bool | None) -> Ages:
    text = label.as_text()
    text.refuse(~text.each(is_period), "{} is not a month or another period. Write it as in 2021-03.")
    names = [column.name for column in columns]
    heads = read_periods(names, day_first)
    rows = read_periods(list(text.values), day_first, in_days=heads is not None and heads.unit == "days")
    if rows is not None and rows.unit == "days":
        heads = read_periods(names, day_first, in_days=True)
    if heads is None or rows is None:
        mixed = names if heads is None else text.coded[1]
        raise DataError(f"The periods {listing(map(repr, mixed))} are not written alike. Write them as in 2021-03.")
    unit = heads.unit or rows.unit or unit_named(unit_in(label.name) or "")
    if heads.is_calendar or _is_by_period(returns[np.argsort(rows.unrolled(), kind="stable")]):
        return _ages_by_period(table, rows, heads, returns, unit)
    return _ages_in_service(table, rows, heads, returns, unit)


def _is_by_period(returns: Floats) -> bool:
    """Whether numbered columns are periods of the calendar, which leave the lower left of the chart empty."""
    is_blank = np.isnan(returns)
    if is_blank[-1, 0] != is_blank[-1, -1]:
        return bool(is_blank[-1, 0])
    is_empty = np.nan_to_num(returns) == 0
    rows, columns = np.indices(returns.shape)
    below_the_diagonal = rows > columns
    return bool(below_the_diagonal.any() and is_empty[below_the_diagonal].all() and not is_empty.all())


def _ages_by_period(table: Table, rows: Periods, heads: Periods, returns: Floats, unit: str | None) -> Ages:
    if rows.is_calendar != heads.is_calendar or (rows.is_calendar and rows.unit != heads.unit):
        raise DataError("The chart's rows and columns are not periods of one kind. Write both as in 2021-03.")
    shipments = rows.unrolled()
    if rows.cycle and not heads.cycle:
        shipments = shipments + (heads.numbers[0] - shipments.min()) // rows.cycle * rows.cycle
    periods = heads.unrolled(first=int(shipments.min()))
    if (np.diff(periods) <= 0).any():
        raise DataError("Two of the chart's columns of returns are of one period. Add them up.")
    step = int(np.diff(periods).min()) if periods.size > 1 else 1
    of_cells = periods[None, :] - shipments[:, None]
    if (returns[of_cells == 0] > 0).any():
        of_cells = of_cells + step
        table.notes.append(
            "Some returns fall in the period of shipment, so that period counts as the first of service."
        )
    first = np.maximum(of_cells[:, 0] - step, 0)
    if first.any():
        table.warn(
            f"The returns begin later than the shipments of {plural(int(np.count_nonzero(first)), 'row')}. Their "
            "units enter late, and all that were shipped count as working then. Add any earlier returns."
        )
    return Ages(of_cells, first, of_cells[:, -1], unit)


def _ages_in_service(table: Table, rows: Periods, heads: Periods, returns: Floats, unit: str | None) -> Ages:
    """The columns are ages, and the blanks at the end of a row have not yet been reached."""
    ages = heads.numbers + (heads.numbers[0] == 0)
    if (np.diff(ages) <= 0).any():
        raise DataError("Two of the chart's columns of returns are of one age. Add them up.")
    last_filled = np.where(np.isnan(returns), 0, ages).max(axis=1)
    last = last_filled
    if rows.unit in (None, unit) and (np.diff(ages) == 1).all():
        # A blank may also stand for no return, so each row is taken up to the present that any row shows.
        shipments = rows.unrolled()
        present = (shipments + last_filled)[last_filled > 0].max(initial=0)
        last = np.clip(present - shipments, 0, ages[-1])
    is_empty = np.nan_to_num(returns) == 0
    row, column = np.indices(returns.shape)
    not_yet_reached = row + column >= max(returns.shape)
    if not np.isnan(returns).any() and not_yet_reached.sum() > 1 and is_empty[not_yet_reached].all():
        table.warn(
            "The zeros at the end of the later rows were read as ages that passed with no return. "
            "If those units are not yet so old, leave the cells blank."
        )
    table.notes.append("The chart's columns were read as ages, and not as periods of the calendar.")
    return Ages(np.tile(ages, (len(returns), 1)), np.zeros(len(returns), dtype=np.intp), last, unit)


def _new_returns(table: Table, returns: Floats, is_observed: np.ndarray, cumulative: bool | None) -> Floats:
    steps = np.where(is_observed, np.diff(returns, axis=1, prepend=0), 0)
    if cumulative:
        table.roles["shipped"].refuse(steps.min(axis=1) < 0, "the row's running total of returns falls. Correct it.")
        table.notes.append("The returns were read as running totals.")
        return steps
    rises = np.count_nonzero(steps) - np.count_nonzero(returns.any(axis=1))
    if cumulative is None and (steps >= 0).all() and rises >= _FEWEST_RISES:
        table.warn(
            "The returns never fall along a row, as running totals would not.",
            Answer("they are running totals", {"cumulative": True}),
            Answer("each counts only its own period", {"cumulative": False}),
        )
    return returns


def _doubt_other_columns(table: Table, read: list[Column]) -> None:
    for clues in unused_clues(table):
        is_a_sum = any(word in clues.name.casefold() for word in ("total", "sum"))
        if clues.column not in read and clues.is_whole and not (is_a_sum or clues.topics):
            table.warn(
                f"Column {clues.name!r} may hold returns, but its header is no period. If so, write it as in 2021-03.",
                no_bearing(table, clues),
            )


def _lives(table: Table, returns: Floats, survivors: Floats, ages: Ages, statement: Statement) -> Lives:
    rows, columns = np.nonzero(returns)
    found_at = ages.of_cells[rows, columns].astype(float)
    since = found_at
    if statement.inspections in (None, "none"):
        table.notes.append("Read as a warranty chart. Each return counts as a failure at the end of its period.")
    else:
        before = np.where(columns > 0, ages.of_cells[rows, columns - 1], 0)
        since = np.maximum(before, ages.first[rows]).astype(float)
        table.notes.append("Read as a warranty chart. Each return counts as a failure at some time in its period.")
    in_service = np.flatnonzero((ages.last > 0) & (survivors > 0))
    if too_young := survivors[ages.last <= 0].sum():
        table.notes.append(f"Left out {plural(too_young, 'unit')} shipped too late to have been observed.")
    table_rows = np.concatenate([rows, in_service])
    shipped = table.roles["shipped"].rows(table_rows)
    return Lives(
        shipped.holding(np.concatenate([since, ages.last[in_service]])),
        shipped.holding(np.concatenate([found_at, np.full(in_service.size, np.inf)])),
        np.concatenate([returns[rows, columns], survivors[in_service]]),
        shipped.holding(ages.first[table_rows].astype(float)) if ages.first.any() else None,
        table_rows,
        statement.unit or ages.unit,
    )
