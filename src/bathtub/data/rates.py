"""Evidence on a failure rate: other plants' records, and handbook values."""

import copy
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Booleans, Floats
from ..errors import DataError
from ..text import listing, plural
from .attributes import Attributes, checked_attributes, is_known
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

_Z95 = float(special.ndtri(0.95))


def median_over_mean(error_factor: Any) -> Any:
    """Return that ratio for a lognormal: exp(−σ²/2), where the error factor is exp(1.645 σ)."""
    sigma = np.log(error_factor) / _Z95
    return np.exp(-(sigma**2) / 2)


class RateEvidence(Records):
    """One row a source: a plant's failures in an exposure or in a number of demands, its rate, or a handbook's value.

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
    mean : array_like, optional
        For a handbook that gives its mean and error factor. ``median`` is then blank in that row, and the attribute
        of that name holds the median of the lognormal.
    rate : array_like, optional
        For a plant that reports its observed rate but no counts. Only Method 2 of `fit_empirical_bayes` takes it.
    attributes : mapping or DataFrame, optional
        Columns of numbers or of categories that describe the sources, for a fit's ``similar_to``. They are no
        evidence, so they play no part in ``==`` or in `to_dataframe`.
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
    mean: Floats
    rate: Floats
    unit: str | None
    _attributes: dict[str, Any]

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
        mean: Values = None,
        rate: Values = None,
        attributes: Attributes | None = None,
        unit: str | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        if exposure is not None and demands is not None:
            raise DataError("Give exposure or demands, not both: a rate in time and one on demand do not pool.")
        figures = {"failures": failures, "median": median, "mean": mean, "rate": rate}
        length = next((len(numeric_column(name, values)) for name, values in figures.items() if values is not None), 0)
        if not length:
            raise DataError("There are no sources. Give failures with exposure or demands, or median and error_factor.")

        def column(name: str, values: Values) -> Column:
            return numeric_column(name, np.nan if values is None else values, length)

        per_demand = demands is not None
        counts = column("failures", failures)
        counts = counts.holding(without_rounding_error(counts.values))
        sizes = column("demands", demands) if per_demand else column("exposure", exposure)
        if per_demand:
            sizes = sizes.holding(without_rounding_error(sizes.values))
        medians = column("median", median)
        means = column("mean", mean)
        factors = column("error_factor", error_factor)
        rates = column("rate", rate)
        weights = column("weight", weight)

        labels = label_column("source", np.arange(1, length + 1) if source is None else source, length)
        labels.refuse(labels.values == "", "the source has no name. Fill it in.")
        labels.refuse(pd.Series(labels.values).duplicated(), "{} is named twice. Add its rows up, or rename one.")
        has_record = _is_filled(counts) | _is_filled(sizes)
        is_handbook = _is_filled(medians) | _is_filled(means) | _is_filled(factors)
        counts.refuse(has_record & is_handbook, "the row has both a record and a handbook value. Put them in two rows.")
        _check_rates(rates, has_record, is_handbook, per_demand)
        needs_record = ~is_handbook & ~_is_filled(rates)
        _check_records(counts.rows(needs_record), sizes.rows(needs_record), per_demand)
        _check_handbooks(medians.rows(is_handbook), means.rows(is_handbook), factors.rows(is_handbook), per_demand)
        _check_weights(weights)

        all_medians = np.where(_is_filled(means), means.values * median_over_mean(factors.values), medians.values)
        factors.refuse(all_medians == 0, "{} is too large for a lognormal with that mean. Correct it.")
        self._set(source=labels.values, failures=counts.values, size=sizes.values, per_demand=per_demand)
        self._set(median=all_medians, mean=means.values, error_factor=factors.values, rate=rates.values)
        self._set(weight=np.nan_to_num(weights.values, nan=1), _attributes=checked_attributes(attributes, length))
        self._set(unit=None if per_demand else unit or None)
        self._set_notes(notes, warnings)

    @property
    def is_handbook(self) -> Booleans:
        """Whether each row is a handbook's value."""
        return ~np.isnan(self.median)

    @property
    def has_counts(self) -> Booleans:
        """Whether each row is a plant's record, and neither a handbook's value nor a rate alone."""
        return ~np.isnan(self.failures)

    @property
    def _is_rate_alone(self) -> Booleans:
        return ~np.isnan(self.rate)

    @property
    def _given_median(self) -> Floats:
        """Without those that were worked out from a mean."""
        return np.where(np.isnan(self.mean), self.median, np.nan)

    @property
    def observed(self) -> Floats:
        """Each source's own figure: failures over exposure or demands, the rate given, or the handbook's median."""
        return np.select([self.is_handbook, self._is_rate_alone], [self.median, self.rate], self.failures / self.size)

    @property
    def attributes(self) -> pd.DataFrame:
        """What describes the sources, as a new DataFrame with a row for each. It may have no columns."""
        return pd.DataFrame(self._attributes, index=pd.Index(self.source, name="source"), copy=True)

    def _attribute_lists(self) -> dict[str, list[Any]]:
        """The attributes in plain values, with None for a blank, for code and for a saved file."""
        return {
            name: [value if known else None for value, known in zip(values.tolist(), is_known(values), strict=True)]
            for name, values in self._attributes.items()
        }

    def position(self, source: Any) -> int:
        """The row of the source with that label."""
        if not (found := self.source == as_label(source)).any():
            raise DataError(f"There is no source {source!r}; there are {listing(map(repr, self.source))}.")
        return int(found.argmax())

    def with_rows(self, rows: pd.DataFrame) -> "RateEvidence":
        """Other rows, laid out as by `to_dataframe`, in the same unit and with the same notes and warnings.

        A source that keeps its label keeps its attributes.
        """
        evidence = RateEvidence(**dict(rows.items()), unit=self.unit, notes=self.notes, warnings=self.warnings)
        return evidence._with_attributes_of(self)

    def _with_attributes_of(self, other: "RateEvidence") -> "RateEvidence":
        if not other._attributes:
            return self
        return self._with_attributes(other.attributes.reindex(self.source))

    def _with_attributes(self, attributes: Attributes) -> "RateEvidence":
        evidence = copy.copy(self)
        evidence._set(_attributes=checked_attributes(attributes, len(self)))
        return evidence

    def with_weight(self, source: Any, weight: float) -> "RateEvidence":
        """The same evidence with one source's weight changed; 0 switches it off."""
        return self._with_weights(np.where(np.arange(len(self)) == self.position(source), weight, self.weight))

    def _with_weights(self, weights: ArrayLike) -> "RateEvidence":
        column = numeric_column("weight", weights, len(self))
        _check_weights(column)
        evidence = self._named(None)  # these are no longer the rows of that file
        evidence._set(weight=np.nan_to_num(column.values, nan=1))
        return evidence

    def to_dataframe(self) -> pd.DataFrame:
        """``source, failures``, then ``exposure`` or ``demands``; ``median, error_factor, weight, mean, rate`` if used.

        A handbook's row has the one of ``median`` and ``mean`` that was given.
        """
        table = pd.DataFrame({"source": self.source, "failures": self.failures})
        table["demands" if self.per_demand else "exposure"] = self.size
        if self.has_counts.all():
            table = table.astype(dict.fromkeys(table.columns.intersection(["failures", "demands"]), np.int64))
        if self.is_handbook.any():
            table = table.assign(median=self._given_median, error_factor=self.error_factor)
        if (self.weight != 1).any():
            table["weight"] = self.weight
        if not np.isnan(self.mean).all():
            table["mean"] = self.mean
        if self._is_rate_alone.any():
            table["rate"] = self.rate
        return table

    def describe(self) -> str:
        """How much evidence there is."""
        parts = []
        if plants := int(self.has_counts.sum()):
            parts.append(f"{plural(np.nansum(self.failures), 'failure')} at {plural(plants, 'plant')}")
        if rates := int(self._is_rate_alone.sum()):
            parts.append(f"{plural(rates, 'rate')} without counts")
        if books := int(self.is_handbook.sum()):
            parts.append(plural(books, "handbook value"))
        return listing(parts)

    def __len__(self) -> int:
        return int(self.source.size)


def _is_filled(column: Column) -> Booleans:
    return np.asarray(~np.isnan(column.values))


def _check_records(counts: Column, sizes: Column, per_demand: bool) -> None:
    require_counts(counts)
    amounts = require_counts(sizes) if per_demand else require_amounts(sizes, "exposure")
    sizes.refuse(amounts == 0, "zero says nothing of a rate. Correct it, or leave this source out.")
    counts.refuse(per_demand & (counts.values > sizes.values), "{} is more failures than demands. Correct the counts.")


def _check_handbooks(medians: Column, means: Column, factors: Column, per_demand: bool) -> None:
    by_mean = _is_filled(means)
    means.refuse(by_mean & _is_filled(medians), "the row has both a median and a mean. Keep one.")
    for noun, centres in (("median", medians.rows(~by_mean)), ("mean", means.rows(by_mean))):
        centres.refuse(require_amounts(centres, noun) == 0, f"the {noun} must be above zero. Correct it.")
        centres.refuse(per_demand & (centres.values >= 1), "{} is no probability on demand. It must be below 1.")
    factors.refuse(
        require_amounts(factors, "error factor") < 1,
        "{} is below 1. An error factor is the 95th percentile over the median.",
    )


def _check_rates(rates: Column, has_record: Booleans, is_handbook: Booleans, per_demand: bool) -> None:
    is_given = _is_filled(rates)
    rates.refuse(
        is_given & has_record,
        "the row has both a rate and a record, or part of one. Complete the record and clear the rate, as counts say "
        "more; the failures are the rate times the exposure.",
    )
    rates.refuse(is_given & is_handbook, "a handbook's value must be given as a median or a mean, not as a rate.")
    require_amounts(rates.rows(is_given), "rate")
    rates.refuse(per_demand & (rates.values >= 1), "{} is no probability on demand. It must be below 1.")


def _check_weights(weights: Column) -> None:
    weights.refuse((weights.values < 0) | (weights.values > 1), "{} is not a similarity from 0 to 1. Rescale it.")
