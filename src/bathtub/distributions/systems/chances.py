"""The chances that a life has not ended and that it has, which are kept apart so that a small one keeps its digits."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ...arrays import Floats


class Chances(NamedTuple):
    working: Floats
    failed: Floats

    @classmethod
    def after(cls, cumulative_hazards: Floats) -> "Chances":
        return cls(np.exp(-cumulative_hazards), -np.expm1(-cumulative_hazards))

    @property
    def cumulative_hazards(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.failed < 0.5, -np.log1p(-self.failed), -np.log(self.working))


# It takes ages of any shape, from zero up. For many lives at once, its arrays have one more axis, which comes first.
ChancesAt: TypeAlias = Callable[[Floats], Chances]
