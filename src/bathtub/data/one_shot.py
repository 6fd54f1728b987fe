"""Destructive tests of stored devices."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import DataError
from ..text import number, plural
from .checks import Column, numeric_column, require_amounts, require_counts
from .records import Records


class OneShotTests(Records):
    """At each age, how many units were destroyed in a test and how many of those failed.

    Parameters
    ----------
    age, tested, failed : array_like
        Rows of one age are added up, and the ages are put in order.
    unit : str, optional
        Of the age.
    notes, warnings : iterable of str, optional
        As for `Lifetimes`.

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
        warnings: Iterable[str] = (),
    ) -> None:
        ages, notes = require_amounts(numeric_column("age", age), "age"), list(notes)
        sizes, failures = (
            require_counts(numeric_column("tested", tested, ages.size)),
            numeric_column("failed", failed, ages.size),
        )
        failures = failures.holding(require_counts(failures))
        failures.refuse(failures.values > sizes, "{} failed, which is more than were tested. Correct the counts.")
        if not (some := sizes > 0).any():
            raise DataError("No unit was tested. Give at least one age with a sample.")
        if not some.all():
            notes.append(f"Left out {plural(int((~some).sum()), 'row')} in which no unit was tested.")
        ages, which = np.unique(ages[some], return_inverse=True)
        self._set(age=ages, tested=np.bincount(which, sizes[some]), failed=np.bincount(which, failures.values[some]))
        self._set(unit=unit or None)
        self._set_notes(notes, warnings)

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
