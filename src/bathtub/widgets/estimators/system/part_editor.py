"""The part of the system builder's form that adds, changes, renames and removes parts."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from scipy import stats

from ....arguments import positive
from ....errors import DataError
from ...kit.controls import Choice, ListBox, NumberField, TextField
from ...kit.form import Form
from ..lives import LifeEstimator, describe_life

Parts = dict[str, Any]


class _Family(NamedTuple):
    scipy_name: str
    shape_label: str | None
    scale_label: str


_FAMILIES = {
    "Weibull": _Family("weibull_min", "Shape", "Scale"),
    "Exponential": _Family("expon", None, "Mean"),
    "Lognormal": _Family("lognorm", "σ of log", "Median"),
    "Gamma": _Family("gamma", "Shape", "Scale"),
}
_UNCHANGED = "unchanged"  # the life of a part that was given in code, and that the form cannot express


class PartEditor:
    """It adds its controls to the form. ``store`` is given each new set of parts, and any part's new name."""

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
        self._life.on_edit(self._relabel)
        self._shape = NumberField("Shape", "The family's shape parameter")
        self._scale = NumberField("Scale", "In the same unit as the other parts")
        self._shape.show(2)
        self._scale.show(1000)
        form.heading("Edit the parts")
        form.add(self._list.box, self._name.box, self._life.box)
        form.row(self._shape.box, self._scale.box)
        form.row(
            form.button("Save part", "Add this part, or store the changes to the chosen one", self._save),
            form.button("Remove", "Remove the part that is chosen in the list", self._remove),
        )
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
        self._relabel()

    def _list_parts(self) -> None:
        self._list.offer({None: "New part", **{name: name for name in self._parts()}})
        name, part = self._loaded
        if name != self._list.read() or part is not self._parts().get(name or ""):
            self._load()  # the chosen part has gone or changed; otherwise what has been typed stays

    def _relabel(self) -> None:
        family = _FAMILIES.get(self._life.read())
        self._shape.enable(family and family.shape_label)
        self._scale.enable(family)
        if family:
            self._shape.widget.description = family.shape_label or "Shape"
            self._scale.widget.description = family.scale_label

    def _life_of(self, part: Any) -> str:
        """The option that stands for the part's life."""
        for key, estimator in self._estimators.items():
            if estimator is part:
                return key
        scipy_name = getattr(getattr(part, "dist", None), "name", None)
        for name, family in _FAMILIES.items():
            shapes = 1 if family.shape_label else 0
            if family.scipy_name == scipy_name and len(part.args) == shapes and part.kwds.keys() == {"scale"}:
                return name
        return _UNCHANGED

    def _load(self) -> None:
        name = self._list.read()
        part: Any = None if name is None else self._parts()[name]
        self._loaded = (name, part)
        self._name.show(name)
        self._offer_lives()
        if name is None:
            return
        life = self._life_of(part)
        self._life.show(life)
        if life in _FAMILIES:
            self._shape.show(part.args[0] if part.args else 1)
            self._scale.show(part.kwds["scale"])
        self._relabel()

    def _save(self) -> None:
        parts = self._parts()
        chosen = self._list.read()
        name = (
            self._name.read() or chosen or next(f"Part {n}" for n in count(len(parts) + 1) if f"Part {n}" not in parts)
        )
        if name != chosen and name in parts:
            raise DataError(f"There is already a part {name!r}. Give another name, or choose that part to change it.")
        life = self._typed_life()
        if chosen is None:
            self._store(parts | {name: life}, {})
            self._name.show(None)
            return
        edited = {(name if old == chosen else old): (life if old == chosen else part) for old, part in parts.items()}
        self._store(edited, {chosen: name})
        self._list.show(name)
        self._load()

    def _typed_life(self) -> Any:
        life = self._life.read()
        if life == _UNCHANGED:
            return self._loaded[1]
        if life in self._estimators:
            return self._estimators[life]
        family = _FAMILIES[life]
        shapes = [_positive(self._shape)] if family.shape_label else []
        return getattr(stats, family.scipy_name)(*shapes, scale=_positive(self._scale))

    def _remove(self) -> None:
        chosen = self._list.read()
        if chosen is None:
            raise DataError("Choose the part to remove in the list.")
        self._store({name: part for name, part in self._parts().items() if name != chosen}, {})


def _positive(field: NumberField) -> float:
    value = field.read()
    if value is None:
        raise DataError(f"Fill in {field.label}.")
    return positive(field.label, value)
