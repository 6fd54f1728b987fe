"""The result of a study that is nothing but its tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from ..fitting.result import FitResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(FitResult):
    """The tables of a study. The function that returns it lists them."""

    title: str
    _frames: Mapping[str, pd.DataFrame]

    def _title(self) -> str:
        return self.title

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {name: frame.copy for name, frame in self._frames.items()}
