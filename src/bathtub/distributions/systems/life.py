"""The life of a system: a GPH, and the parts that it was made from."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...text import number, plural
from ..base import LifetimeDistribution
from ..gph import GPH
from .blocks import Block


class Recipe(NamedTuple):
    """The call of a public function that makes the same system, for code and for saved files."""

    function: str
    arguments: tuple[Any, ...]
    tolerance: float


class SystemGPH(GPH):
    """The life of a system. It is a `GPH`, so it can be a part of a larger system.

    A system that was built from parts takes its chances, quantiles and moments from those parts, so even a tiny
    chance of failure is right. ``GPH(system.rate, system.weights)`` is the GPH alone.

    Attributes
    ----------
    error : float
        A bound on the distance between the GPH's cdf and the system's true one: the sum of the largest gaps of the
        parts that had to be approximated. It is 0 if all were exact.
    notes : tuple of str
    """

    error: float
    notes: tuple[str, ...]
    _block: Block | None = None
    _recipe: Recipe | None = None

    def __init__(self, rate: float, weights: ArrayLike, error: float = 0.0) -> None:
        super().__init__(rate, weights)
        self._set(error=float(error), notes=error_notes(error))

    def _made_of(self, block: Block, recipe: Recipe) -> "SystemGPH":
        self._set(_block=block, _recipe=recipe, notes=error_notes(self.error, has_parts=True))
        return self

    @property
    def _from_parts(self) -> Block | None:
        """The block that answers in place of the GPH, unless that is exact."""
        return self._block if self.error else None

    def _logsf(self, x: Floats) -> Floats:
        if self._from_parts is None:
            return super()._logsf(x)
        hazards = self._from_parts.chances(np.maximum(x, 0)).cumulative_hazards
        return np.select([x < 0, x == np.inf], [0.0, np.log(self.defect)], -hazards)

    def _logpdf(self, x: Floats) -> Floats:
        if self._from_parts is None:
            return super()._logpdf(x)
        densities = self._from_parts.density(np.maximum(x, 0))
        return np.where((x >= 0) & (x < np.inf), np.log(densities), -np.inf)

    def _moment(self, order: int) -> float:
        if self._from_parts is None or self.defect:
            return super()._moment(order)
        return self._from_parts.table.moment(order)

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Any:
        if self._from_parts is None:
            return super()._draw(generator, size)
        return LifetimeDistribution._draw(self, generator, size)

    def __repr__(self) -> str:
        accuracy = f"GPH within {number(self.error, 2)}" if self.error else "exact"
        return f"<SystemGPH: rate {self.rate:.4g}, {plural(self.weights.size, 'term')}, {accuracy}>"


def error_notes(error: float, has_parts: bool = False) -> tuple[str, ...]:
    if not error:
        return ()
    gap = number(error, 2)
    note = f"Parts that are not phase-type were approximated; the GPH's cdf is within {gap} of the true one."
    if has_parts:
        note += " Chances and lives come from the parts themselves, and do not have that error."
    return (note,)
