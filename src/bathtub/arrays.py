"""Array types, work in blocks, and the base of objects that cannot change once they are made."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Booleans: TypeAlias = NDArray[np.bool_]

_COLUMNS_AT_ONCE = 200


def in_blocks(compute: Callable[..., Any], *columns: Floats) -> Floats:
    """Apply a function of equally long arrays piece by piece, where each element takes much memory."""
    firsts = range(0, max(columns[0].size, 1), _COLUMNS_AT_ONCE)
    return np.hstack([compute(*(column[first : first + _COLUMNS_AT_ONCE] for column in columns)) for first in firsts])


class Immutable:
    """Refuses assignment and keeps its arrays read-only, also after unpickling."""

    def _set(self, **values: Any) -> None:
        for value in values.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(values)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; make a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)
