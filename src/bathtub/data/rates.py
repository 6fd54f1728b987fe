"""Evidence on a failure rate: other plants' records, and handbook values."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats
from ..errors import DataError
from ..text import listing, plural
from .checks import (
    Column,
    as_label,
    label_column,
    numeric_column,
    require_amounts,
    require_counts,
    without_rounding_error,
)
from .records import Records

Values: TypeAlias = ArrayLike | Column | None


class RateEvidence(Records):
    """One row a source: a plant's failures in an exposure or in a number of demands, or a handbook's value.

    Parameters
    ----------
    source : array_like or None
        Labels, kept as text. None numbers the rows.
    failures, exposure, demands : array_like, optional
        For plants; blank in a handbook's row. Give ``exposure`` or ``demands``, not both.
    median, error_factor : array_like, optional
        For handbooks; blank in a plant's row. The error factor is the 95th percentile over the median.
    weight : array_like, optional
        Similarity, from 0 to 1: the power to which the source's likelihood is raised. Blank is 1.
    unit : str, optional
        Of the exposure.
    notes, warnings : iterable of str, optional
        As for `Lifetimes`.

    Examples
    --------
    >>> bathtub.RateEvidence(["ours", "sister"], failures=[0, 3], exposure=[2.5, 11], unit="years")
    <RateEvidence: 3 failures at 2 plants>
    """

    source: Any
    failures: Floats
    size: Floats  # the exposure or the demands
    per_demand: bool
    median: Floats
    error_factor: Floats
    weight: Floats
    unit: str | None

    def __init__(
        self,
        source: Values,
        failures: Values = None,
        exposure: Values = None,
        demands: Values = None,
        median: Values = None,
        error_factor: Values = None,
        weight: Values = None,
        *,
        unit: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        if exposure is not None and demands is not None:
            raise DataError("Give exposure or demands, not both: a rate in time and one on demand do not pool.")
        length = numeric_column("failures", next((v for v in (failures, median) if v is not None), [])).values.size
        if not length:
            raise DataError("There are no sources. Give failures with exposure or demands, or median and error_factor.")
        per_demand = demands is not None
        given = {"failures": failures, "demands" if per_demand else "exposure": demands if per_demand else exposure}
        given |= {"median": median, "error_factor": error_factor, "weight": weight}
        counts, sizes, medians, factors, weights = (
            numeric_column(name, np.nan if values is None else values, length) for name, values in given.items()
        )
        labels = label_column("source", np.arange(1, length + 1) if source is None else source, length)
        labels.refuse(labels.values == "", "the source has no name. Fill it in.")
        labels.refuse(pd.Series(labels.values).duplicated(), "{} is named twice. Add its rows up, or rename one.")
        counts = counts.holding(without_rounding_error(counts.values))
        if per_demand:
            sizes = sizes.holding(without_rounding_error(sizes.values))
        handbook = ~(np.isnan(medians.values) & np.isnan(factors.values))
        counts.refuse(
            handbook & ~(np.isnan(counts.values) & np.isnan(sizes.values)),
            "the row has both a record and a handbook value. Put them in two rows.",
        )
        k, n = counts.rows(~handbook), sizes.rows(~handbook)
        require_counts(k)
        n.refuse(
            (require_counts(n) if per_demand else require_amounts(n, "exposure")) == 0,
            "zero says nothing of a rate. Correct it, or leave this source out.",
        )
        k.refuse(per_demand & (k.values > n.values), "{} is more failures than demands. Correct the counts.")
        m, factor = medians.rows(handbook), factors.rows(handbook)
        m.refuse(require_amounts(m, "median") == 0, "the median must be above zero. Correct it.")
        m.refuse(per_demand & (m.values >= 1), "{} is no probability on demand. It must be below 1.")
        factor.refuse(
            require_amounts(factor, "error factor") < 1,
            "{} is below 1. An error factor is the 95th percentile over the median.",
        )
        weights.refuse((weights.values < 0) | (weights.values > 1), "{} is not a similarity from 0 to 1. Rescale it.")
        self._set(source=labels.values, failures=counts.values, size=sizes.values, per_demand=per_demand)
        self._set(median=medians.values, error_factor=factors.values, weight=np.nan_to_num(weights.values, nan=1))
        self._set(unit=None if per_demand else unit or None)
        self._set_notes(notes, warnings)

    @property
    def is_handbook(self) -> Booleans:
        """Whether each row is a handbook's value."""
        return ~np.isnan(self.median)

    @property
    def observed(self) -> Floats:
        """Each source's own figure: failures over exposure or demands, or the handbook's median."""
        return np.where(self.is_handbook, self.median, self.failures / self.size)

    def position(self, source: Any) -> int:
        """The row of the source with that label."""
        if not (found := self.source == as_label(source)).any():
            raise DataError(f"There is no source {source!r}; there are {listing(map(repr, self.source))}.")
        return int(found.argmax())

    def with_rows(self, rows: pd.DataFrame) -> "RateEvidence":
        """Other rows, laid out as by `to_dataframe`, in the same unit and with the same notes and warnings."""
        return RateEvidence(**dict(rows.items()), unit=self.unit, notes=self.notes, warnings=self.warnings)

    def with_weight(self, source: Any, weight: float) -> "RateEvidence":
        """The same evidence with one source's weight changed; 0 switches it off."""
        weights = np.where(np.arange(len(self)) == self.position(source), weight, self.weight)
        return self.with_rows(self.to_dataframe().assign(weight=weights))

    def to_dataframe(self) -> pd.DataFrame:
        """``source, failures``, then ``exposure`` or ``demands``; ``median, error_factor`` and ``weight`` if used."""
        table = pd.DataFrame({"source": self.source, "failures": self.failures})
        table["demands" if self.per_demand else "exposure"] = self.size
        if self.is_handbook.any():
            table = table.assign(median=self.median, error_factor=self.error_factor)
        else:
            table = table.astype(dict.fromkeys(table.columns.intersection(["failures", "demands"]), np.int64))
        return table.assign(weight=self.weight) if (self.weight != 1).any() else table

    def describe(self) -> str:
        """How much evidence there is."""
        books = int(self.is_handbook.sum())
        plants = f"{plural(np.nansum(self.failures), 'failure')} at {plural(len(self) - books, 'plant')}"
        return listing([plants] * (books < len(self)) + [plural(books, "handbook value")] * (books > 0))

    def __len__(self) -> int:
        return int(self.source.size)
