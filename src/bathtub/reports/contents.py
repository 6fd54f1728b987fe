"""What a report, a workbook and an estimator's screen are made from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..charts import Chart, Inset
from ..data.advice import advice_of
from ..fitting.result import FitResult
from .code import result_script
from .inputs import Input, inputs_of


def form_text(message: Exception | str) -> str:
    """Return an error or a warning without the Python that a reader suggests to those who write code."""
    advice = advice_of(message)
    return f"{advice.problem} {advice.in_form}".strip()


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
    wording : mapping
        What the form calls the values of those settings that are chosen from a list.
    """

    result: FitResult
    sentence: str
    charts: Mapping[str, Chart | Inset] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    wording: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, result: FitResult) -> "Report":
        """The report of a result that no widget shows."""
        return cls(result, result.describe())

    @property
    def has_form(self) -> bool:
        """Whether it is an estimator's, whose reader has controls and downloads in place of Python."""
        return bool(self.labels)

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

    @cached_property
    def inputs(self) -> Sequence[Input]:
        """What the result was made from: one input, or one for each part of a system."""
        return inputs_of(self.result)

    @cached_property
    def warnings(self) -> Sequence[str]:
        """The result's warnings, after any of the readers' that it does not repeat."""
        own = self.result.warnings
        unquoted = [warning for warning in self._reader_warnings if not any(warning in text for text in own)]
        return list(dict.fromkeys(map(self.worded, [*unquoted, *own])))

    @cached_property
    def notes(self) -> Sequence[str]:
        """The notes that are not warnings."""
        notes = dict.fromkeys(map(self.worded, self.result.notes))
        return [note for note in notes if note not in self.warnings]

    @cached_property
    def _reader_warnings(self) -> Sequence[str]:
        return list(dict.fromkeys(warning for each in self.inputs for warning in each.warnings))

    @cached_property
    def _quotable_warnings(self) -> Sequence[str]:
        of_fits = [warning for each in self.inputs for fit in each.fits for warning in fit.warnings]
        return [*self._reader_warnings, *of_fits]

    def worded(self, note: str) -> str:
        """Return a note or a warning as this reader needs it: in a form, without Python's arguments."""
        if not self.has_form:
            return str(note)
        # Under a part's name a warning is quoted as plain text. Only the original has its words for a form.
        text = form_text(note)
        for warning in self._quotable_warnings:
            text = text.replace(warning, form_text(warning))
        return text

    def every_chart(self) -> dict[str, Chart | Inset]:
        """Return the charts on the screen, and after them the rest of the result's own."""
        makers: dict[str, Callable[[], Chart | Inset]] = {**self.result._charts(), **self.result._insets()}
        others = {name: make() for name, make in makers.items() if name not in self.charts}
        return {**self.charts, **others}

    def code(self) -> str:
        """Return Python that makes the result again."""
        return result_script(self.result)
