"""Reading `OneShotTests` from a table."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ...errors import DataError
from ...text import listing
from ..checks import require_counts
from ..one_shot import OneShotTests
from ..reading.headers import Vocabulary, unit_in
from ..reading.table import ColumnChoices, Source, read_table
from .status import read_status

OneShotSource: TypeAlias = "OneShotTests | Source"

VOCABULARY = Vocabulary(
    {
        "age": "age, time, storage time, storage age, year, years, months, days, hours, 저장기간, 저장연수, "
        "연차, 시간, 시점",
        "tested": "tested, units tested, number tested, inspected, trials, sample size, samples, n, m, total, count, "
        "quantity, qty, 시험수, 시험수량, 시료수, 샘플수, 수량",
        "failed": "failed, fail, failure, failures, number failed, defective, 고장, 고장수, 고장회수, 불량, 불량수",
        "passed": "passed, pass, success, successes, survived, worked, 성공, 성공수, 합격",
        "result": "result, outcome, status, pass fail, 결과, 판정, 고장형태",
    }
)


def read_one_shot(
    source: OneShotSource,
    *,
    columns: ColumnChoices | None = None,
    failure_codes: Iterable[object] | None = None,
    unit: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> OneShotTests:
    """Read destructive tests: counts by age, or one row a unit.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or OneShotTests
        A table with ``age`` and two of ``tested, failed, passed``; or with ``age`` and each unit's ``result``, in words
        such as pass and fail, or as 1 and 0 under ``failed`` or ``passed``.
    columns, failure_codes, unit, sheet, decimal, delimiter, encoding
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_one_shot(b"Age (years),Result\\n5,pass\\n5,fail\\n10,pass\\n")
    <OneShotTests: 3 tested at 2 ages, 1 failed>
    """
    if isinstance(source, OneShotTests):
        return OneShotTests(source.age, source.tested, source.failed, unit=unit, notes=source.notes) if unit else source
    table = read_table(
        source, VOCABULARY, columns, sheet=sheet, decimal=decimal, delimiter=delimiter, encoding=encoding
    )
    roles = table.roles
    counts = [role for role in ("tested", "failed", "passed") if role in roles]
    if "age" not in roles or not roles.keys() & {"failed", "passed", "result"}:
        raise DataError(
            f"Cannot find the tests among {listing(repr(column.name) for column in table.columns)}. It takes age with "
            'tested and failed, or with a result. Name them as in columns={"age": ...}.'
        )
    ages, unit = table.numbers(roles["age"]), unit or unit_in(roles["age"].name)
    if len(counts) >= 2:
        table.keep("age", *counts)
        cells = {role: require_counts(table.numbers(roles[role])) for role in counts}
        tested = cells["tested"] if "tested" in cells else cells["failed"] + cells["passed"]
        column = roles.get("failed") or roles["passed"]
        if "passed" in cells:
            roles["passed"].refuse(
                cells["passed"] > tested, "{} passed, which is more than were tested. Correct the counts."
            )
            roles["passed"].refuse(
                cells.get("failed", tested - cells["passed"]) + cells["passed"] != tested,
                "passed and failed do not add up to tested.",
            )
        failed = column.holding(cells["failed"] if "failed" in cells else tested - cells["passed"])
        return OneShotTests(ages, tested, failed, unit=unit, notes=table.notes)
    role = next(role for role in ("result", "failed", "passed") if role in roles)
    table.keep("age", "tested", role)
    outcome = roles[role].holding(
        read_status(roles[role], None if role == "result" else role == "failed", failure_codes)
    )
    outcome.refuse(np.isnan(outcome.values), "the result is missing. Fill it in or remove the row.")
    sizes = require_counts(table.numbers(roles["tested"])) if "tested" in roles else np.ones(outcome.values.size)
    return OneShotTests(ages, sizes, outcome.values * sizes, unit=unit, notes=table.notes)
