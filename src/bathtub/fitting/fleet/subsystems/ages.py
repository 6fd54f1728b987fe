"""One unit's count at each age: the subsystems' distributions, and the whole's."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....arrays import Floats
from ....context import checkpoint
from ....text import number
from .. import prediction
from ..charts import even_columns, rate_label
from ..result import FleetFit
from ..spares import MOST_FAILURES
from .convolution import Counts, add, matching_score_correlation, on_one_lattice
from .parts import Parts

_MOST_AGES = 60
_MOST_POINTS = 1024  # of the lattice at one age
_REPEATS = 4  # Poisson counts that are drawn at each of a prediction's rates


class OneAge(NamedTuple):
    """The subsystems' distributions and their sum. The means are the subsystems', free of the draws' noise."""

    parts: list[Counts]
    whole: Counts
    means: list[float]


class ByAge:
    """For a known unit, a new unit of a type, or with neither a unit of a new type. It computes only when asked."""

    def __init__(self, parts: Parts, type: str | None, unit: str | None, independent: bool) -> None:
        self._parts = parts
        self.data = parts.whole.data
        self.names = list(parts.fits)
        self.confidence_level = parts.whole.confidence_level
        self._type = type
        self._unit = unit
        self.independent = independent
        self._known: dict[float, OneAge] = {}

    @property
    def subject(self) -> str:
        if self._unit is not None:
            return f"unit {self._unit}"
        if self._type is None:
            return "a unit of a new type"
        return "a new unit" if len(self.data.types) == 1 else f"a new unit of type {self._type}"

    @cached_property
    def exposure(self) -> float:
        """1, unless it measures use. A count in one hour of use would nearly always be zero, so it is a usual row's."""
        if self.data._whole_row_exposure is not None:
            return 1.0
        return float(f"{np.median(self.data.exposure):.2g}")

    @property
    def label(self) -> str:
        if self.exposure == 1:
            return rate_label(self.data)
        return f"Failures in an exposure of {number(self.exposure)}"

    @property
    def level(self) -> str:
        if self._unit is not None:
            return "unit"
        return "fleet" if self._type is None else "type"

    @cached_property
    def correlation(self) -> float:
        return 0.0 if self.independent else self._parts.correlation(self.level).assumed

    @property
    def ages(self) -> Floats:
        """The data's ages in even steps, or every second or third of them if they are many."""
        ages, _ = even_columns(self.data)
        return ages[:: int(np.ceil(ages.size / _MOST_AGES))]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The whole unit, whose name is blank, and then each subsystem."""
        levels = [0.5, *self._parts.whole._levels]
        rows = []
        for index, name in enumerate(["", *self.names]):
            for age in self.ages:
                parts, whole, means = self.at(age)
                counts = [whole, *parts][index]
                mean = [sum(means), *means][index]
                rows.append((name, age, mean, *map(counts.quantile, levels)))
        return pd.DataFrame(rows, columns=["subsystem", "age", "mean", "median", "lower", "upper"])

    def at(self, age: float) -> OneAge:
        if age not in self._known:
            checkpoint()
            generator = np.random.default_rng(0)
            rates = [self._rates(fit, age) for fit in self._parts.fits.values()]
            draws = [generator.poisson(np.tile(each, _REPEATS)).astype(float) for each in rates]
            parts = on_one_lattice(draws, _MOST_POINTS)
            whole = add(parts, matching_score_correlation(parts, self.correlation))
            self._known[age] = OneAge(parts, whole, [float(each.mean()) for each in rates])
        return self._known[age]

    def _rates(self, fit: FleetFit, age: float) -> Floats:
        """They are capped as every mean is, which also keeps one far draw from making the lattice coarse."""
        whose = {"type": self._type or "", "unit": self._unit or ""}
        rows = fit._rows({"age": [age], "exposure": self.exposure, **whose})
        recent = None if self._unit is None else fit._recent
        rates = prediction.poisson_rates(fit._posterior, rows, recent)[0]
        return np.minimum(rates, min(np.quantile(rates, prediction.CAP), MOST_FAILURES))
