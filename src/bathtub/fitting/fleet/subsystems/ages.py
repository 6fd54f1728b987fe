"""One unit's count at each age: the subsystems' distributions, and the whole's."""

from functools import cached_property

import numpy as np
import pandas as pd

from ....arrays import Floats
from ....context import checkpoint
from .. import prediction
from ..charts import even_columns
from ..result import FleetFit
from ..spares import MOST_FAILURES
from .convolution import Counts, add, matching_score_correlation, on_one_lattice
from .parts import Parts

_MOST_AGES = 60
_MOST_POINTS = 1024  # of the lattice at one age
_REPEATS = 4  # Poisson counts that are drawn at each of a prediction's rates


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
        self._known: dict[float, tuple[list[Counts], Counts]] = {}

    @property
    def subject(self) -> str:
        if self._unit is not None:
            return f"unit {self._unit}"
        if self._type is None:
            return "a unit of a new type"
        return "a new unit" if len(self.data.types) == 1 else f"a new unit of type {self._type}"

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
                parts, whole = self.at(age)
                counts = [whole, *parts][index]
                rows.append((name, age, counts.mean(), *map(counts.quantile, levels)))
        return pd.DataFrame(rows, columns=["subsystem", "age", "mean", "median", "lower", "upper"])

    def at(self, age: float) -> tuple[list[Counts], Counts]:
        """Return the subsystems' distributions and their sum."""
        if age not in self._known:
            checkpoint()
            generator = np.random.default_rng(0)
            draws = [self._draws(fit, age, generator) for fit in self._parts.fits.values()]
            parts = on_one_lattice(draws, _MOST_POINTS)
            self._known[age] = parts, add(parts, matching_score_correlation(parts, self.correlation))
        return self._known[age]

    def _draws(self, fit: FleetFit, age: float, generator: np.random.Generator) -> Floats:
        rows = fit._rows({"age": [age], "type": self._type or "", "unit": self._unit or ""})
        recent = None if self._unit is None else fit._recent
        rates = prediction.poisson_rates(fit._posterior, rows, recent)[0]
        draws = generator.poisson(np.minimum(rates, MOST_FAILURES), (_REPEATS, rates.size)).ravel()
        return np.minimum(draws, np.quantile(draws, prediction.CAP, method="higher")).astype(float)
