"""Every choice that the user has made, in words, each with a way to take it back."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import ipywidgets

from ....data.checks import as_label
from ....data.reading.matching import as_values
from ....text import listing
from ..panel import button, replace_children, reveal
from .attempt import Attempt
from .choices import Change, Revise, with_arguments, with_role, without_entry
from .fields import FIELDS, USUAL_UNITS
from .files import SECOND_FILES
from .parts import cell_label
from .statuses import KIND_WORDS


class ChoiceList(ipywidgets.Box):
    def __init__(self, revise: Revise) -> None:
        self._revise = revise
        self._heading = ipywidgets.HTML("<b>Your choices</b>")
        super().__init__([self._heading])
        self.add_class("bt-bar")

    def show(self, attempt: Attempt) -> None:
        chips = [
            button(f"{words} ✕", "Take this choice back", partial(self._revise, undo)).add_class("bt-chip")
            for words, undo in (*_on_columns(attempt), *_on_values(attempt), *_on_fields(attempt))
        ]
        replace_children(self, [self._heading, *chips])
        reveal(self, chips)


def _on_columns(attempt: Attempt) -> Iterator[tuple[str, Change]]:
    for role, choice in attempt.choices.get("columns", {}).items():
        words = attempt.kind.role_words[role]
        position = attempt.position(choice)
        if position is None:
            yield f"{words}: no column", partial(without_entry, name="columns", key=role)
        else:
            undo = partial(with_role, attempt=attempt, position=position, role=None)
            yield f"{words}: {attempt.title(position)}", undo
    for choice in attempt.choices.get("ignore", []):
        position = attempt.position(choice)
        if position is not None:
            yield f"Ignore {attempt.title(position)}", partial(with_role, attempt=attempt, position=position, role=None)


def _on_values(attempt: Attempt) -> Iterator[tuple[str, Change]]:
    choices = attempt.choices
    if "failure_codes" in choices:
        undo = partial(with_arguments, arguments={"failure_codes": None, "censoring": None})
        yield f"Failures: {_listed(choices['failure_codes'])}", undo
    for value, kind in choices.get("censoring", {}).items():
        yield f"{cell_label(value)}: {KIND_WORDS[kind]}", partial(without_entry, name="censoring", key=value)
    for key, values in choices.get("where", {}).items():
        position = attempt.position(key)
        title = key if position is None else attempt.title(position)
        yield f"Rows with {title}: {_listed(values)}", partial(without_entry, name="where", key=key)


def _on_fields(attempt: Attempt) -> Iterator[tuple[str, Change]]:
    """A second file is left out, as it has a place and a button of its own."""
    for name, value in attempt.choices.items():
        if name in FIELDS and name not in SECOND_FILES:
            field = FIELDS[name]
            words = USUAL_UNITS.get(value, value) if name == "unit" else field.words(value)
            yield f"{field.label}: {words}", partial(with_arguments, arguments={name: None})


def _listed(values: Any) -> str:
    return listing((cell_label(as_label(value)) for value in as_values(values)), "or") or "none"
