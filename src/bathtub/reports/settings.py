"""A report's settings, in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..fitting.display import heading
from ..text import plural
from .code import source
from .contents import Report

_NOT_SET = "not set"


@dataclass(frozen=True, eq=False)
class Setting:
    """One argument of the call that made a result.

    Attributes
    ----------
    name : str
        Its name in Python.
    label : str
        What the form calls it, or else its name in plain words.
    value : object
    text : str
        The value in words, with all the digits that were given.
    default : str or None
        The default in words, if the value was changed from it.
    """

    name: str
    label: str
    value: Any
    text: str
    default: str | None

    @property
    def is_set(self) -> bool:
        """Whether it has a value, as against being left to the method or left blank."""
        return self.text != _NOT_SET


def settings_of(report: Report) -> list[Setting]:
    """Return the settings in the order of the function's arguments."""
    call = report.result._call
    if call is None:
        return []
    changed = call.changed
    settings = []
    for name, value in call.settings.items():
        default = None
        if name in changed:
            default = _in_words(call.defaults.get(name), report.labels)
        label = report.labels.get(name) or heading(name)
        settings.append(Setting(name, label, value, _in_words(value, report.labels), default))
    return settings


def _in_words(value: Any, labels: Mapping[str, str]) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.DataFrame | pd.Series):
        return f"a table of {plural(len(value), 'row')}"
    if value is None or (isinstance(value, str | tuple | Mapping) and not value):
        return _NOT_SET
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return ", ".join(f"{labels.get(key, key)} = {_item(item, labels)}" for key, item in value.items())
    if isinstance(value, tuple):
        return ", ".join(_item(item, labels) for item in value)
    return " ".join(source(value).split())


def _item(value: Any, labels: Mapping[str, str]) -> str:
    """Return one of several values, in brackets if it has several of its own."""
    words = _in_words(value, labels)
    return f"({words})" if isinstance(value, tuple | Mapping) else words
