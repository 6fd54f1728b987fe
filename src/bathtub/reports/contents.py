"""What a report, a workbook and an estimator's screen are made from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..charts import Chart, Inset
from ..fitting.result import FitResult
from .code import result_script


@dataclass(frozen=True, eq=False)
class Report:
    """A result, as someone is looking at it.

    Attributes
    ----------
    result : FitResult
        It knows its tables, its warnings and, in ``_call``, its data and settings.
    sentence : str
        The answer, about the plant, type or age that is selected.
    charts : mapping
        Those on the screen, by name. They stand in for the result's own charts and insets of the same names.
    labels : mapping
        What the form calls each setting, where there is a form.
    """

    result: FitResult
    sentence: str
    charts: Mapping[str, Chart | Inset] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, result: FitResult) -> "Report":
        """The report of a result that no widget shows."""
        return cls(result, result.describe())

    @property
    def file_stem(self) -> str:
        """For the names of its files: the topic, after the name of the data's file if they came from one."""
        call = self.result._call
        if call is None:
            return "result"
        topic = re.sub(r"^(fit|analyse|compare|compile|study)_", "", call.function)
        name = getattr(call.subject, "_name", None) or ""
        file = re.fullmatch(r"(.+)\.\w+", name)
        return f"{file[1]}_{topic}" if file else topic

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every argument of the call but its data."""
        return {} if self.result._call is None else self.result._call.settings

    @property
    def notes(self) -> Sequence[str]:
        """The notes that are not warnings."""
        return [note for note in self.result.notes if note not in self.result.warnings]

    def every_chart(self) -> dict[str, Chart | Inset]:
        """Return the charts on the screen, and after them the rest of the result's own."""
        makers: dict[str, Callable[[], Chart | Inset]] = {**self.result._charts(), **self.result._insets()}
        return {**self.charts, **{name: make() for name, make in makers.items() if name not in self.charts}}

    def code(self) -> str:
        """Return Python that makes the result again."""
        return result_script(self.result)
