"""A fleet's counts from a long table or a wide one, and the doubts about them."""

import re

import numpy as np
import pandas as pd

from ....arrays import Booleans
from ....errors import DataError
from ....text import listing
from ...advice import Advice, Answer
from ...checks import Column
from ...fleet_steps import STEPS_IN_A_YEAR, are_calendar_years
from ...reading.headers import length_in_years, unit_in, unit_named, words_in
from ...reading.layout import is_total
from ...reading.numbers import is_blank, looks_numeric
from ...reading.table import Table
from ..audit import doubt_merged_counts, names_work, no_bearing, other_work_in, other_work_problem
from ..clues import Clues, unused_clues
from . import subsystems

Cells = dict[str, Column]

_FEWEST_IN_A_TOTAL = 6
_FEWEST_RISES = 10  # an ageing fleet's counts also rise, but chance makes them fall now and then
_OF_NO_UNIT = {"exposure", "fleet", "units", "ships", "vehicles", "population", "cumulative", "hours", "rate"}


def from_long_table(table: Table) -> Cells:
    """A row is one unit's age. Its failures stand in one column, or in one for each subsystem."""
    roles = table.roles
    for role in roles.keys() - {"unit", "type", "age", "failures", "exposure", "subsystem"}:
        del roles[role]
    cells = {role: table.numbers(roles[role]) for role in roles.keys() & {"age", "exposure"}}
    if "failures" in roles:
        cells["failures"] = table.counts(roles["failures"])
        counts = [cells["failures"]]
        parts = subsystems.parts_of_the_total(table, cells["failures"])
        if not parts:
            subsystems.doubt_other_failures(table, cells["failures"])
    else:
        parts = subsystems.counts_of_each(table)
        counts = list(parts.values())
    cells |= {role: table.labels(roles[role]) for role in roles.keys() & {"unit", "type", "subsystem"}}
    is_counted = np.any([column.values > 0 for column in counts], axis=0)
    is_repeated = bool(_keys(cells).duplicated().any())
    for clues in unused_clues(table):
        if clues.column not in parts:
            _doubt_an_unread_column(table, clues, is_counted, is_repeated)
    if is_repeated:
        _refuse_repeated_ages(table, cells, counts)
    doubt_merged_counts(table)
    table.keep(*cells, also=parts)
    return subsystems.in_rows(cells, list(parts.values())) if parts else cells


def _doubt_an_unread_column(table: Table, clues: Clues, is_counted: Booleans, is_repeated: bool) -> None:
    if work := other_work_in(clues, is_counted):
        advice = _on_other_work(table, clues, work, is_counted)
        if is_repeated:
            raise DataError(advice)
        table.warnings.append(advice)
    elif table.is_open("exposure") and _may_be_exposure(clues):
        table.warn(
            f"Every row was taken as one whole period of equal use, but column {clues.name!r} may say otherwise.",
            Answer("it measures how much each unit was observed or used", table.choosing(exposure=clues.column)),
            no_bearing(table, clues),
        )


def _keys(cells: Cells) -> pd.DataFrame:
    """Return the columns that tell one count from another."""
    return pd.DataFrame({role: cells[role].values for role in ("unit", "subsystem", "age") if role in cells})


def _refuse_repeated_ages(table: Table, cells: Cells, counts: list[Column]) -> None:
    """Raise if another column tells apart the rows that a unit has at one age. `FleetCounts` refuses the rest."""
    if answers := subsystems.ways_to_name_them(table, "unit", "age"):
        is_observed = ~np.isnan([column.values for column in counts]).all(axis=0)
        is_repeated = _keys(cells)[is_observed].duplicated().to_numpy()
        problem = "unit {} has this age twice. Add the counts up in one row, unless they are of its subsystems."
        cells["unit"].rows(is_observed).refuse(is_repeated, problem, *answers)


def _refuse_repeated_rows(table: Table, role: str, body: list[Column]) -> None:
    """The same for a wide table. Rows that fill different columns are no repeats."""
    if answers := subsystems.ways_to_name_them(table, role):
        is_filled = pd.DataFrame([~is_blank(column) for column in body if Clues(table, column).has_numbers]).T
        is_repeated = (is_filled.groupby(table.roles[role].coded[0]).cumsum() > 1).any(axis=1).to_numpy()
        problem = f"{role} {{}} has a second row. Add the counts up in one row, unless they are of subsystems."
        table.roles[role].refuse(is_repeated, problem, *answers)


def _on_other_work(table: Table, clues: Clues, work: list[str], is_counted: np.ndarray) -> Advice:
    others = [cell for cell in clues.column.coded[1] if cell not in work]
    answers = []
    if others:
        only_failures = {"where": table.where | {table.reference(clues.column): others}}
        answers.append(Answer(f"only the rows with {listing(map(repr, others), 'or')} are failures", only_failures))
    return Advice(other_work_problem(clues, work, is_counted), *answers, no_bearing(table, clues))


def _may_be_exposure(clues: Clues) -> bool:
    values = clues.filled
    if clues.is_beside_the_point or not values.size or values.min() < 0 or len(clues.cells) == 1:
        return False
    if clues.mentions("exposure") or clues.may_be_times or not _OF_NO_UNIT.isdisjoint(words_in(clues.name)):
        return not clues.mentions("cumulative")
    is_a_share = values.max() == 1 and not clues.is_binary
    return not clues.topics and bool(is_a_share)


def from_wide_table(table: Table) -> Cells:
    has_a_row_for_each_age = "age" in table.roles
    kept = ["age", "subsystem"] if has_a_row_for_each_age else ["unit", "type", "subsystem"]
    # Any other known header, such as Model, is then a unit's name.
    table.roles = {role: column for role, column in table.roles.items() if role in kept}
    if not has_a_row_for_each_age and not any(_age_in(column.name) for column in table.unused):
        raise DataError(Advice("The table has no column of ages.", Answer("you can name it", table.choosing(age=...))))
    body = [clues.column for clues in unused_clues(table) if _holds_counts(clues, has_a_row_for_each_age)]
    if not body:
        raise DataError("The table has no column of counts with a unit's name at its head.")
    _refuse_repeated_rows(table, "age" if has_a_row_for_each_age else "unit", body)
    table.keep(*kept, also=body)
    counts = [table.counts(column) for column in body]
    # A subsystem's blank has to be kept, as a row that it lacks would mean no failure.
    columns, rows = np.nonzero([~is_blank(column) | ("subsystem" in table.roles) for column in counts])

    def cell(index: int) -> str:
        return f"{body[0].row(rows[index])} under {body[columns[index]].name!r}"

    heads = Column("header", np.array([column.name for column in body], dtype=object)[columns], cell)
    cells = {"failures": Column("failures", np.array([column.values for column in counts])[columns, rows], cell)}
    labels = {role: table.labels(column).rows(rows) for role, column in table.roles.items() if role != "age"}
    if has_a_row_for_each_age:
        _doubt_the_names(table, body)
        return cells | labels | {"unit": heads, "age": table.numbers(table.roles["age"]).rows(rows)}
    return cells | labels | {"age": table.numbers(heads.holding(heads.each(_age_in, object)))}


def _age_in(header: str) -> str:
    """The number in a header such as 3, "Y3" or "Year 3". Empty if it has none."""
    age = re.sub(r"^(y|yr|year|age)[\s_]*", "", header, flags=re.IGNORECASE)
    return age if looks_numeric(age) else ""


def _holds_counts(clues: Clues, has_a_row_for_each_age: bool) -> bool:
    if is_total(clues.name) or clues.name.casefold().startswith("unnamed"):
        return False
    if not has_a_row_for_each_age:
        return bool(_age_in(clues.name))
    return not (clues.mentions("money") or (clues.mentions("remark") and not clues.has_numbers))


def _doubt_the_names(table: Table, body: list[Column]) -> None:
    for column in body:
        words = words_in(column.name)
        if (
            not _OF_NO_UNIT.isdisjoint(words)
            or words in (["count"], ["n"], ["failures"])
            or {"total", "year"} & set(words)
        ):
            table.warn(
                f"Column {column.name!r} was read as one unit's failures, but its header is no unit's name.",
                Answer("it is no unit", table.ignoring(column)),
            )


def as_new_failures(table: Table, cells: Cells, cumulative: bool | None) -> Cells:
    """The cells with running totals undone, if the user says that they are such."""
    counts = cells["failures"]
    rows = _keys(cells).assign(failures=counts.values)
    series = rows.dropna().sort_values("age").groupby([role for role in ("unit", "subsystem") if role in cells])
    steps = series["failures"].diff().reindex(rows.index).to_numpy()
    if cumulative:
        counts.refuse(steps < 0, "{} is below the unit's running total before it. Correct it.")
        # A first total holds every earlier age, so it is one age's count only at the first age of all.
        is_known = ~np.isnan(steps) | (rows["age"] <= 1).to_numpy()
        table.notes.append("The counts were read as running totals.")
        new = np.where(np.isnan(steps), counts.values, steps)
        return cells | {"failures": counts.holding(np.where(is_known, new, np.nan))}
    rises = int((steps > 0).sum())
    says_so = "failures" in table.roles and Clues(table, table.roles["failures"]).mentions("cumulative")
    if cumulative is None and not (steps < 0).any() and (rises >= _FEWEST_RISES or (says_so and rises)):
        table.warn(
            "No unit's count ever falls from one age to the next, as running totals would not.",
            Answer("they are running totals", {"cumulative": True}),
            Answer("each counts only its own age", {"cumulative": False}),
        )
    return cells


def doubt_a_total(table: Table, cells: Cells, role: str) -> None:
    """A "unit" whose counts are the sum of all the others' is the fleet, and such a "subsystem" is the whole unit."""
    rows = pd.DataFrame({name: cells[name].values for name in (role, "age", "failures")}).dropna()
    sums = rows.groupby(role, sort=False)["failures"].sum()
    if sums.size < 3 or sums.max() < _FEWEST_IN_A_TOTAL or 2 * sums.max() != sums.sum():
        return
    largest = sums.idxmax()
    signed = rows["failures"].where(rows[role] == largest, -rows["failures"])
    if rows["age"].nunique() > 1 and not signed.groupby(rows["age"]).sum().any():
        others = [label for label in sums.index if label != largest]
        table.warn(
            f"The counts of {largest!r} are the sum of all the others, so each failure may have been counted twice.",
            Answer("it is their total", {"where": table.where | {role: others}}),
        )


def keep_filtered_years(table: Table) -> None:
    """Apply the filters to a long table. One on a kind of work leaves a year observed, with no failures."""
    on_work = [kept for column, kept in table.filters.items() if names_work(Clues(table, column))]
    if not on_work:
        _doubt_the_lost_years(table)
        table.apply_filters()
        return
    passes = np.logical_and.reduce(on_work)
    years = pd.DataFrame({role: table.roles[role].coded[0] for role in ("unit", "age")})
    has_a_row = pd.Series(passes).groupby([years["unit"], years["age"]]).transform("any").to_numpy()
    stands_in = ~has_a_row & ~years.duplicated().to_numpy()
    failures = table.counts(table.roles["failures"])
    table.substitute(table.roles["failures"], failures.holding(np.where(passes, failures.values, 0)))
    table.filters = {
        column: kept | stands_in if names_work(Clues(table, column)) else kept for column, kept in table.filters.items()
    }
    table.apply_filters()


def _doubt_the_lost_years(table: Table) -> None:
    """A table may have no row for a subsystem that did not fail. A filter on subsystems then loses such years."""
    if "subsystem" not in table.roles or table.roles["subsystem"] not in table.filters:
        return
    passes = pd.Series(table.filters[table.roles["subsystem"]])
    unit, age = (table.roles[role].coded[0] for role in ("unit", "age"))
    is_lost = ~passes.groupby([unit, age]).transform("any") & passes.groupby(unit).transform("any")
    if is_lost.any():
        table.warn(
            "At some of a unit's ages only other subsystems have rows, so the filter left those ages out. If the "
            "chosen ones had no failure there, the failures look too frequent: add rows with a count of 0."
        )


def year_in_the_header(table: Table) -> float | None:
    """Return the length of a year in the unit that the ages' header states, if it states one of the calendar."""
    header = table.roles["age"].name if "age" in table.roles else ""
    unit = unit_in(header) or unit_named(header)
    if unit is None:
        return None
    years = length_in_years(unit_named(unit) or unit)
    if years is not None:
        return round(1 / years, 9)
    span = "-".join(words_in(unit)).removesuffix("s")
    if span in STEPS_IN_A_YEAR:
        return STEPS_IN_A_YEAR[span]
    if "year" not in span:
        table.warn(
            f"The ages were taken as years, but their header says {unit}.",
            Answer(f"you know how many {unit} a unit does in a year", {"period": ...}),
        )
    return None


def doubt_the_ages(table: Table, ages: Column) -> None:
    filled = ages.values[~np.isnan(ages.values)]
    is_whole = (filled == np.round(filled)).all()
    if is_whole and are_calendar_years(filled):
        table.warn(
            f"The ages run from {filled.min():.0f} to {filled.max():.0f}, like years of the calendar. Unless all "
            "units went into service together, give each row its unit's year of service."
        )
