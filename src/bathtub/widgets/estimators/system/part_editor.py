"""The part of the system builder's form that adds, changes and removes parts."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import ipywidgets
from scipy import stats

from ....arguments import positive
from ....errors import DataError
from ...kit.controls import Choice, Control
from ...kit.form import Form
from ..lives import LifeEstimator

Parts = dict[str, Any]

# For each family: scipy's name, and what its shape and scale are called.
_FAMILIES = {
    "Weibull": ("weibull_min", "Shape", "Scale"),
    "Exponential": ("expon", "Shape", "Mean"),
    "Lognormal": ("lognorm", "σ of log", "Median"),
    "Gamma": ("gamma", "Shape", "Scale"),
}


class PartEditor:
    """It adds its controls to the form, and hands each new set of parts to ``store``."""

    def __init__(self, form: Form, parts: Callable[[], Parts], store: Callable[[Parts], None]) -> None:
        self._parts = parts
        self._others: dict[str, LifeEstimator[Any]] = {}
        self._list = Control(ipywidgets.Select(description="Parts", tooltip="Choose one to change or remove", rows=4))
        self._list.on_edit(self._load)
        self._name = ipywidgets.Text(
            description="Name", tooltip="A name in use replaces that part", placeholder="new part"
        )
        self._kind = Choice("Life", "A family, or an open estimator to follow live", {name: name for name in _FAMILIES})
        self._kind.on_edit(self._relabel)
        self._shape = ipywidgets.FloatText(2, description="Shape", tooltip="The family's shape parameter")
        self._scale = ipywidgets.FloatText(1000, description="Scale", tooltip="In the same unit as the other parts")
        form.heading("Edit the parts")
        form.add(self._list.widget, self._name, self._kind.widget, update=self._list_parts)
        form.row(self._shape, self._scale)
        form.row(
            form.button("Save part", "Add this part, or replace the one of this name", lambda: store(self._saved())),
            form.button("Remove", "Remove the part that is chosen in the list", lambda: store(self._removed())),
        )

    def _list_parts(self) -> None:
        if (names := tuple(self._parts())) != self._list.widget.options:
            with self._list.echo:
                self._list.widget.options = names
                self._list.widget.index = None

    def offer(self, others: Sequence[LifeEstimator[Any]]) -> None:
        self._others = {f"{other.model_id}": other for other in others if other.comm is not None}
        labels = {key: f"{n}. {o._TITLE}: {o._describe_data()}" for n, (key, o) in enumerate(self._others.items(), 1)}
        self._kind.offer({name: name for name in _FAMILIES} | labels)
        self._relabel()

    def _relabel(self) -> None:
        family = _FAMILIES.get(self._kind.read())
        self._shape.disabled, self._scale.disabled = family is None or family[0] == "expon", family is None
        if family:
            self._shape.description, self._scale.description = family[1:]

    def _load(self) -> None:
        if (name := self._list.read()) is None:
            return
        self._name.value, part = name, self._parts()[name]
        for kind, other in self._others.items():
            if other is part:
                self._kind.show(kind)
        for kind, (family, *_) in _FAMILIES.items():
            plain = getattr(getattr(part, "dist", None), "name", None) == family and part.kwds.keys() == {"scale"}
            if plain:
                self._kind.show(kind)
                self._shape.value, self._scale.value = (*part.args, 1)[0], part.kwds["scale"]
        self._relabel()

    def _saved(self) -> Parts:
        parts = self._parts()
        name = self._name.value.strip() or next(f"Part {n}" for n in count(len(parts) + 1) if f"Part {n}" not in parts)
        if (kind := self._kind.read()) in self._others:
            return parts | {name: self._others[kind]}
        family, shape, scale = _FAMILIES[kind]
        shapes = [] if family == "expon" else [positive(shape, self._shape.value)]
        return parts | {name: getattr(stats, family)(*shapes, scale=positive(scale, self._scale.value))}

    def _removed(self) -> Parts:
        if (chosen := self._list.read()) is None:
            raise DataError("Choose the part to remove in the list.")
        return {name: part for name, part in self._parts().items() if name != chosen}
