"""Destructive tests of stored devices, and their reader."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import DataError
from ..text import listing, number, plural
from .checks import Column, numeric_column, require_amounts, require_counts
from .headers import Vocabulary, unit_in
from .records import Records
from .status import read_status
from .table import ColumnChoices, Source, read_table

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


class OneShotTests(Records):
    """At each age, how many units were destroyed in a test and how many of those failed.

    Parameters
    ----------
    age, tested, failed : array_like
        Rows of one age are added up, and the ages are put in order.
    unit : str, optional
        Of the age.
    notes : iterable of str, optional

    Examples
    --------
    >>> bathtub.OneShotTests([5, 10, 15], tested=20, failed=[0, 1, 4])
    <OneShotTests: 60 tested at 3 ages, 5 failed>
    """

    age: Floats
    tested: Floats
    failed: Floats
    unit: str | None

    def __init__(
        self,
        age: ArrayLike | Column,
        tested: ArrayLike | Column,
        failed: ArrayLike | Column,
        *,
        unit: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        ages, notes = require_amounts(numeric_column("age", age), "age"), list(notes)
        sizes, failures = (
            require_counts(numeric_column("tested", tested, ages.size)),
            numeric_column("failed", failed, ages.size),
        )
        failures.refuse(
            require_counts(failures) > sizes, "{} failed, which is more than were tested. Correct the counts."
        )
        if not (some := sizes > 0).any():
            raise DataError("No unit was tested. Give at least one age with a sample.")
        if not some.all():
            notes.append(f"Left out {plural(int((~some).sum()), 'row')} in which no unit was tested.")
        ages, which = np.unique(ages[some], return_inverse=True)
        self._set(age=ages, tested=np.bincount(which, sizes[some]), failed=np.bincount(which, failures.values[some]))
        self._set(unit=unit or None, notes=tuple(notes))

    def to_dataframe(self) -> pd.DataFrame:
        """The rows as ``age, tested, failed``."""
        return pd.DataFrame(
            {"age": self.age, "tested": self.tested.astype(np.int64), "failed": self.failed.astype(np.int64)}
        )

    def describe(self) -> str:
        """How much was tested."""
        return (
            f"{number(self.tested.sum(), 7)} tested at {plural(len(self), 'age')}, "
            f"{number(self.failed.sum(), 7)} failed"
        )

    def __len__(self) -> int:
        return self.age.size


def read_one_shot(
    source: OneShotSource,
    *,
    columns: ColumnChoices | None = None,
    failure_codes: Iterable[object] | None = None,
    unit: str | None = None,
    **options: Any,
) -> OneShotTests:
    """Read destructive tests: counts by age, or one row a unit.

    Parameters
    ----------
    source : path, bytes, file object, DataFrame or OneShotTests
        A table with ``age`` and two of ``tested, failed, passed``; or with ``age`` and each unit's ``result``, in words
        such as pass and fail, or as 1 and 0 under ``failed`` or ``passed``.
    columns, failure_codes, unit, **options
        As for `read_lifetimes`.

    Examples
    --------
    >>> bathtub.read_one_shot(b"Age (years),Result\\n5,pass\\n5,fail\\n10,pass\\n")
    <OneShotTests: 3 tested at 2 ages, 1 failed>
    """
    if isinstance(source, OneShotTests):
        return OneShotTests(source.age, source.tested, source.failed, unit=unit, notes=source.notes) if unit else source
    table = read_table(source, VOCABULARY, columns, **options)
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
