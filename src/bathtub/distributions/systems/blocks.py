"""A system's chances from its parts' own lives, with no GPH in between.

A GPH's error is absolute, and can be many times a small chance of failure. Here the errors are relative.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from .chances import Chances
from .structure import Structure
from .sums import table_of_excess, table_of_sum
from .table import LifeTable

if TYPE_CHECKING:
    from .parts import Part


@dataclass(frozen=True, eq=False)
class Block(ABC):
    """Its methods take a flat array of ages from zero up."""

    parts: tuple["Part", ...]

    @abstractmethod
    def chances(self, ages: Floats) -> Chances: ...

    @abstractmethod
    def density(self, ages: Floats) -> Floats: ...

    @cached_property
    def table(self) -> LifeTable:
        return LifeTable(self.chances, min(part.typical_age for part in self.parts))

    def _of_parts(self, ages: Floats) -> list[Chances]:
        distinct = {part: part.chances(ages) for part in dict.fromkeys(self.parts)}
        return [distinct[part] for part in self.parts]


@dataclass(frozen=True, eq=False)
class Coherent(Block):
    structure: Structure

    def chances(self, ages: Floats) -> Chances:
        return Chances(*self.structure.chances(self._of_parts(ages)))

    def importance(self, ages: Floats) -> Floats:
        return self.structure.importance(self._of_parts(ages))

    def density(self, ages: Floats) -> Floats:
        """The system fails when a part does on which it hangs. An infinite density counts only for such a part."""
        distinct = {part: part.life.pdf(ages) for part in dict.fromkeys(self.parts)}
        densities = np.array([distinct[part] for part in self.parts])
        importance = self.importance(ages)
        return np.asarray(np.sum(importance * np.where(importance > 0, densities, 0), axis=0))


@dataclass(frozen=True, eq=False)
class Mixed(Block):
    shares: Floats

    def chances(self, ages: Floats) -> Chances:
        return self.of(self._of_parts(ages))

    def of(self, parts: Sequence[Chances]) -> Chances:
        working = sum(share * part.working for share, part in zip(self.shares, parts, strict=True))
        failed = sum(share * part.failed for share, part in zip(self.shares, parts, strict=True))
        return Chances(np.asarray(working), np.asarray(failed))

    def density(self, ages: Floats) -> Floats:
        return np.asarray(self.shares @ [part.life.pdf(ages) for part in self.parts])


class _Integrated(Block):
    """A block that has no formula, and is known by its table."""

    def chances(self, ages: Floats) -> Chances:
        return self.table.chances(ages)

    def density(self, ages: Floats) -> Floats:
        return self.table.density(ages)


class Standby(_Integrated):
    def _sum(self, first: LifeTable, second: LifeTable) -> LifeTable:
        return table_of_sum(first, second, sum(part.typical_age for part in self.parts))

    @cached_property
    def _running_sums(self) -> list[LifeTable]:
        return list(accumulate((part.table for part in self.parts), self._sum))

    @cached_property
    def table(self) -> LifeTable:
        return self._running_sums[-1]

    @cached_property
    def without_each(self) -> list[LifeTable]:
        before = self._running_sums[:-1]
        after = list(accumulate((part.table for part in self.parts[:0:-1]), self._sum))[::-1]
        return [after[0], *map(self._sum, before[:-1], after[1:]), before[-1]]

    def importance(self, ages: Floats) -> Floats:
        """Return a row for each part: the chance that all the others are used up."""
        return np.array([others.chances(ages).failed for others in self.without_each])


class Excess(_Integrated):
    """How long the first part outlasts the second."""

    @cached_property
    def table(self) -> LifeTable:
        first, second = self.parts
        return table_of_excess(first.table, second.table, first.typical_age)
