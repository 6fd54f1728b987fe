"""The part of the system builder's form that adds, changes, renames and removes parts."""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import ipywidgets

from ....distributions import ParametricLife
from ....distributions.families import FAMILIES
from ....distributions.parametric import checked_parameter
from ....distributions.wording import as_parametric, labelled_values, parameter_labels
from ....errors import DataError
from ....text import listing
from ...kit.controls import Choice, ListBox, NumberField, TextField
from ...kit.form import Form
from ...kit.messages import notice_html
from ..lives import LifeEstimator, describe_life
from .sample_parts import is_made_up

Parts = dict[str, Any]

_FAMILIES = {family.title: name for name, family in FAMILIES.items()}
_SAME_UNIT = "In the same unit as the other parts"
# For each label: its tooltip, and the value with which it starts. Families that share a label share its field.
_FIELDS = {
    "Shape": ("The family's shape parameter", 2),
    "Scale": (_SAME_UNIT, 1000),
    "Median": (_SAME_UNIT, 1000),
    "σ of log": ("The standard deviation of the natural log of the life", 0.5),
    "Mean": (_SAME_UNIT, 1000),
    "Standard deviation": (_SAME_UNIT, 200),
    "Threshold": ("No unit fails before this age", 100),
    "Shape 1": ("Of the first Weibull", 1),
    "Scale 1": (_SAME_UNIT, 5000),
    "Shape 2": ("Of the second Weibull", 3),
    "Scale 2": (_SAME_UNIT, 1000),
    "Share of population 1": ("The share of the units that have the first Weibull's life, up to 1", 0.8),
    "Share that can fail": ("Above 0 and up to 1. The other units never fail", 0.5),
}
_UNCHANGED = "unchanged"  # the life of a part that was given in code, and that the form cannot express


class _Entries(NamedTuple):
    """What the controls hold. ``texts`` has the fields that the life shows, by label."""

    name: str
    life: str
    texts: dict[str, str]


class _Draft(NamedTuple):
    part: Any  # as it was when the edit began; None for a new part
    entries: _Entries


class PartEditor:
    """It adds its controls to the form. ``store`` is given each new set of parts, and any part's new name.

    What is typed for a part is kept as a draft until it is saved, even while another part is chosen.
    """

    def __init__(self, form: Form, parts: Callable[[], Parts], store: Callable[[Parts, dict[str, str]], None]) -> None:
        self._parts = parts
        self._store = store
        self._estimators: dict[str, LifeEstimator[Any]] = {}
        self._loaded: tuple[str | None, Any] = (None, None)
        self._list = ListBox("Parts", "Choose one to change, rename or remove", {None: "New part"})
        self._list.widget.rows = 5
        self._list.on_edit(self._load)
        self._name = TextField("Name", "The part's name", "new part")
        self._life = Choice("Life", "A family, or a fit to follow", {name: name for name in _FAMILIES})
        self._life.on_edit(self._reveal_fields)
        self._fields: dict[str, NumberField] = {}
        for label, (tooltip, value) in _FIELDS.items():
            self._fields[label] = NumberField(label, tooltip)
            self._fields[label].show(value)
        self._loaded_texts: dict[str, str] = {}
        self._drafts: dict[str | None, _Draft] = {}
        self._unedited = self._entries()
        self._unsaved = ipywidgets.HTML()
        for control in (self._name, self._life, *self._fields.values()):
            control.on_edit(self._keep_draft)
        self._reveal_fields()
        form.heading("Edit the parts")
        form.add(self._list.box, self._name.box, self._life.box)
        form.add(*(field.box for field in self._fields.values()))
        form.row(
            form.button("Save part", "Add this part, or store the changes to the chosen one", self._save),
            form.button("Remove", "Remove the part that is chosen in the list", self._remove),
        )
        form.add(self._unsaved)
        form.on_refresh(self._list_parts)

    def offer(self, estimators: Sequence[LifeEstimator[Any]]) -> None:
        """Learn which estimators a part could follow."""
        self._estimators = {estimator.model_id: estimator for estimator in estimators if estimator.comm is not None}
        self._offer_lives()

    def _offer_lives(self) -> None:
        options = {name: name for name in _FAMILIES}
        for place, (key, estimator) in enumerate(self._estimators.items(), 1):
            options[key] = f"{place}. {estimator._list_name()}"
        name, part = self._loaded
        if name is not None and self._life_of(part) == _UNCHANGED:
            options[_UNCHANGED] = f"As it is: {describe_life(part)}"
        self._life.offer(options)
        self._reveal_fields()

    def _list_parts(self) -> None:
        parts = self._parts()
        self._list.offer({None: "New part", **{name: name for name in parts}})
        # A draft is an edit of one part, and would undo whatever has replaced that part since.
        self._drafts = {name: draft for name, draft in self._drafts.items() if draft.part is parts.get(name or "")}
        self._show_unsaved()
        name, part = self._loaded
        if name != self._list.read() or part is not parts.get(name or ""):
            self._load()  # the chosen part has gone or changed; otherwise what has been typed stays

    def _reveal_fields(self) -> None:
        labels = self._shown_labels()
        for label, field in self._fields.items():
            field.reveal(label in labels)

    def _shown_labels(self) -> list[str]:
        family = _FAMILIES.get(self._life.read())
        return list(parameter_labels(family).values()) if family else []

    def _entries(self) -> _Entries:
        texts = {label: self._fields[label].widget.value for label in self._shown_labels()}
        return _Entries(self._name.widget.value, self._life.read(), texts)

    def _keep_draft(self) -> None:
        name, part = self._loaded
        entries = self._entries()
        if entries == self._unedited:
            self._drafts.pop(name, None)
        else:
            self._drafts[name] = _Draft(part, entries)
        self._show_unsaved()

    def _show_entries(self, entries: _Entries) -> None:
        self._name.show(entries.name)
        if self._life.accepts(entries.life):  # an estimator may have been closed meanwhile
            self._life.show(entries.life)
        for label, text in entries.texts.items():
            field = self._fields[label]
            with field.echo:
                field.widget.value = text

    def _show_unsaved(self) -> None:
        names = listing(name or "the new part" for name in self._drafts)
        self._unsaved.value = notice_html(f"Not yet saved, and so not in the system: {names}.") if names else ""

    def _life_of(self, part: Any) -> str:
        """The option that stands for the part's life."""
        for key, estimator in self._estimators.items():
            if estimator is part:
                return key
        life = as_parametric(part)
        return _UNCHANGED if life is None else FAMILIES[life.family].title

    def _load(self) -> None:
        name = self._list.read()
        part: Any = None if name is None else self._parts()[name]
        self._loaded = (name, part)
        self._loaded_texts = {}
        self._name.show(name)
        self._offer_lives()
        if name is not None:
            self._show_life(part)
        self._unedited = self._entries()
        if name in self._drafts:
            self._show_entries(self._drafts[name].entries)
        self._reveal_fields()
        self._show_unsaved()

    def _show_life(self, part: Any) -> None:
        self._life.show(self._life_of(part))
        life = as_parametric(part)
        if life is not None:
            for label, value in labelled_values(life).items():
                self._fields[label].show(value)
                self._loaded_texts[label] = self._fields[label].widget.value

    def _save(self) -> None:
        parts = self._parts()
        chosen = self._list.read()
        name = (
            self._name.read() or chosen or next(f"Part {n}" for n in count(len(parts) + 1) if f"Part {n}" not in parts)
        )
        # A made-up part only holds a place, so it gives way to the user's own of that name.
        if name != chosen and name in parts and not is_made_up(name, parts[name]):
            raise DataError(f"There is already a part {name!r}. Give another name, or choose that part to change it.")
        life = self._typed_life()
        if chosen is None:
            self._store(parts | {name: life}, {})
            self._drafts.pop(None, None)
            self._load()
            return
        if name != chosen:
            parts.pop(name, None)
        edited = {(name if old == chosen else old): (life if old == chosen else part) for old, part in parts.items()}
        self._store(edited, {chosen: name})
        self._drafts.pop(chosen, None)
        self._list.show(name)
        self._load()

    def _typed_life(self) -> Any:
        life = self._life.read()
        if life == _UNCHANGED:
            return self._loaded[1]
        if life in self._estimators:
            return self._estimators[life]
        return self._typed_parametric(_FAMILIES[life])

    def _typed_parametric(self, family: str) -> Any:
        """A field shows fewer digits than a part may have, so whatever was not edited is taken from the part."""
        _, part = self._loaded
        loaded = as_parametric(part)
        labels = parameter_labels(family)
        parameters = {}
        if loaded is not None and loaded.family == family:
            parameters = {name: value for name, value in loaded.parameters.items() if not self._is_edited(labels[name])}
        if len(parameters) == len(labels):
            return part
        for name, label in labels.items():
            if name not in parameters:
                parameters[name] = _typed_parameter(name, self._fields[label])
        return ParametricLife(family, **parameters)

    def _is_edited(self, label: str) -> bool:
        return bool(self._fields[label].widget.value != self._loaded_texts.get(label))

    def _remove(self) -> None:
        chosen = self._list.read()
        if chosen is None:
            raise DataError("Choose the part to remove in the list.")
        self._store({name: part for name, part in self._parts().items() if name != chosen}, {})


def _typed_parameter(name: str, field: NumberField) -> float:
    value = field.read()
    if value is None:
        raise DataError(f"Fill in {field.label}.")
    if name == "mu":  # its field holds the median, which is the lognormal's scale
        return math.log(checked_parameter("scale", value, field.label))
    return checked_parameter(name, value, field.label)
