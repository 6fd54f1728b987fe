"""The result of a study that is its tables, and charts of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from ..charts import Chart
from ..fitting.result import FitResult


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study(FitResult):
    """The tables and charts of a study. The function that returns it lists them."""

    title: str
    _frames: Mapping[str, pd.DataFrame]
    _chart_makers: Mapping[str, Callable[[pd.DataFrame], Chart]] = field(default_factory=dict)  # from the summary

    def _title(self) -> str:
        return self.title

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {name: partial(make, self._frames["summary"]) for name, make in self._chart_makers.items()}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {name: frame.copy for name, frame in self._frames.items()}
