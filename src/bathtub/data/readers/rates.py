"""Reading `RateEvidence` from a table."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...errors import DataError
from ...text import listing
from ..checks import Column
from ..rates import RateEvidence
from ..reading.headers import Vocabulary, unit_in
from ..reading.table import ColumnChoices, Source, Table, is_blank, read_table

RatesSource: TypeAlias = "RateEvidence | Source"

HEADINGS = ("component", "failure_mode")
VOCABULARY = Vocabulary(
    {
        "source": "source, plant, site, name, station, id, aircraft, unit, 출처, 자료원, 발전소, 플랜트, 호기",
        "failures": "failures, failure count, number of failures, events, count, k, "
        "고장회수, 고장횟수, 고장건수, 고장수",
        "exposure": "exposure, exposure time, time, t, operating time, operating hours, observation time, hours, "
        "years, reactor years, 관측기간, 관측시간, 운전시간, 운전기간",
        "demands": "demands, number of demands, trials, starts, tests, 요구회수, 요구횟수, 작동회수, 작동횟수",
        "median": "median, p50, 50th percentile, 중앙값, 중간값",
        "error_factor": "error factor, ef, range factor, 오차인자, 에러팩터",
        "p05": "p05, p5, 5th, 5th percentile, percentile 5, q05, lower, 하한",
        "p95": "p95, 95th, 95th percentile, percentile 95, q95, upper, 상한",
        "weight": "weight, similarity, similarity weight, 가중치, 유사도",
        "component": "component, equipment, 기기, 부품, 기기명",
        "failure_mode": "failure mode, mode, 고장형태, 고장모드",
    }
)


def read_rates(
    source: RatesSource,
    *,
    columns: ColumnChoices | None = None,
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
        A header or position for any of those roles.
    unit : str, optional
        Of the exposure. By default it is taken from a header such as ``Exposure (h)``.
    sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_rates(b"source,failures,exposure,p05,p95\\nours,0,12,,\\nhandbook,,,0.01,0.09\\n")
    <RateEvidence: 0 failures at 1 plant and 1 handbook value>
    """
    if isinstance(source, RateEvidence) and unit is None:
        return source
    groups = read_rate_groups(
        source, columns=columns, unit=unit, sheet=sheet, decimal=decimal, delimiter=delimiter, encoding=encoding
    )
    if len(groups) > 1:
        raise DataError(
            f"The table holds {listing(repr(' '.join(filter(None, key))) for key in groups)}, whose rates do not pool. "
            "Give one of them, or process them all with compile_data_book."
        )
    return next(iter(groups.values()))


def read_rate_groups(
    source: RatesSource, *, columns: ColumnChoices | None = None, unit: str | None = None, **options: Any
) -> dict[tuple[str, str], RateEvidence]:
    """The evidence for each component and failure mode."""
    if isinstance(source, RateEvidence):
        source, unit = source.to_dataframe(), unit or source.unit
    table = read_table(source, VOCABULARY, columns, **options)
    roles = table.roles
    if not (roles.keys() & {"median", "p05"} or ("failures" in roles and roles.keys() & {"exposure", "demands"})):
        raise DataError(
            f"Cannot find the evidence among {listing(repr(column.name) for column in table.columns)}. "
            "It takes failures with exposure or demands, or median and error factor. "
            'Name them as in columns={"exposure": ...}.'
        )
    table.keep(*roles)
    size = len(table.columns[0].values)
    cells = {role: c.as_text() if role in ("source", *HEADINGS) else table.numbers(c) for role, c in roles.items()}
    _from_percentiles(cells, table)
    unit = unit or (unit_in(roles["exposure"].name) if "exposure" in roles else None)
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
        groups[key] = RateEvidence(chosen.pop("source", None), **chosen, unit=unit, notes=table.notes)
    return groups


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
