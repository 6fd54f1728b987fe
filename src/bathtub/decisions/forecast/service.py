"""The units that are in service or are still to be shipped, and how they age."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions.base import parameter_array
from ...errors import DataError
from ...fitting.families.sketch import sketch_ages
from ...text import plural


@dataclass(frozen=True, eq=False)
class Survivors:
    """Rows of units that work now. ``labels`` are the user's, or else the numbers of the rows, from 1."""

    labels: Any
    ages: Floats
    counts: Floats


@dataclass(frozen=True, eq=False)
class Service:
    """Who is in service over the horizon.

    Attributes
    ----------
    span : float
        The age that a unit gains over the whole horizon.
    shipments : ndarray
        The new units that start at the beginning of each period.
    warranty : float
        The age after which a failure does not count; it may be infinite.
    """

    survivors: Survivors
    span: float
    shipments: Floats
    warranty: float

    @property
    def periods(self) -> int:
        return self.shipments.size

    @property
    def units(self) -> float:
        """How many can have a failure that counts."""
        return float(self.cohorts[1].sum())

    @cached_property
    def cohorts(self) -> tuple[Floats, Floats]:
        """At most a few hundred ages, and the units of each. One that is yet to be shipped has an age below zero."""
        is_covered = self.survivors.ages < self.warranty
        ages, places = np.unique(self.survivors.ages[is_covered], return_inverse=True)
        counts = np.bincount(places, self.survivors.counts[is_covered], ages.size).astype(float)
        # A sketch keeps the sum of a smooth function of log age. So new units stand apart from it, and so do those
        # whose warranty ends within the horizon.
        leaving = np.searchsorted(ages, self.warranty - self.span)
        new = np.searchsorted(ages, 0, side="right")
        cuts = [new, max(new, leaving)]
        parts = [sketch_ages(*part) for part in zip(np.split(ages, cuts), np.split(counts, cuts), strict=True)]
        shipped = np.flatnonzero(self.shipments)
        parts.append((shipped.astype(float) * (-self.span / self.periods), self.shipments[shipped]))
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def survivors_of(ages: object, data: Lifetimes | None) -> Survivors:
    """Return the units that the argument ``ages`` names, or else those of the fit's data that did not fail."""
    source = data if ages is None else ages
    if source is None:
        raise DataError("This life has no data of its own, so give the ages of the units in service.")
    if isinstance(source, Lifetimes):
        rows = np.flatnonzero(~source.failed & (source.count > 0))
        return Survivors(rows + 1, source.lower[rows], source.count[rows].astype(float))
    labels = None
    if isinstance(source, Mapping | pd.Series):
        labels = np.array([str(label) for label in source.keys()], dtype=object)  # noqa: SIM118
        source = list(source.values()) if isinstance(source, Mapping) else source.to_numpy()
    values = parameter_array("ages", source)  # type: ignore[arg-type]
    if (values < 0).any():
        raise DataError("ages must not be negative. Units that are still to come are shipments.")
    return Survivors(np.arange(1, values.size + 1) if labels is None else labels, values, np.ones(values.size))


def shipments_of(shipments: Any, periods: int) -> Floats:
    if shipments is None:
        return np.zeros(periods)
    numbers = parameter_array("shipments", shipments)
    if (numbers < 0).any():
        raise DataError("shipments must not be negative.")
    if isinstance(shipments, Real):
        return np.full(periods, numbers[0])
    if numbers.size > periods:
        raise DataError(f"shipments must be at most one for each period, and there are {plural(periods, 'period')}.")
    return np.append(numbers, np.zeros(periods - numbers.size))


def require_units(service: Service) -> None:
    if service.survivors.ages.size or service.shipments.any():
        return
    raise DataError(
        Advice(
            "No unit is still working, so there are no failures to forecast.",
            in_code="Give the ages of the units in service, or shipments.",
            in_form="Type the “Ages” of the units in service, or their “Shipments”.",
        )
    )
