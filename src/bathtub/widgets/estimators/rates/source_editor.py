"""The part of a rate estimator's form that chooses, weights, edits, adds and removes sources."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ....data import RateEvidence
from ....errors import DataError
from ....text import listing
from ...kit.controls import Choice, NumberField, Switch, TextField
from ...kit.form import Form
from ...kit.messages import notice_html
from ...kit.sliders import RealSlider
from .attribute_fields import AttributeFields, attribute_text

_NEW = "New source"
_EDITED = ", edited"
_ATTRIBUTE = "attribute "  # before its name among the fields, so that it cannot clash with another
_ROW_AND_COLUMN = re.compile(r"^Row \d+, column '(\w+)'")


class SourceEditor:
    """It adds its controls to the form, and hands the evidence to ``store`` after each edit.

    ``store`` is also told the new name of a source that was saved, or None for one that was removed.

    What is typed for a source is kept as a draft until it is saved, whatever else the user does meanwhile.
    """

    def __init__(
        self,
        form: Form,
        data: Callable[[], RateEvidence],
        store: Callable[[RateEvidence, Mapping[str, str | None]], None],
    ) -> None:
        self._form = form
        self._data = data
        self._store = store
        self._drafts: dict[str | None, dict[str, str]] = {}
        form.heading("Sources")
        source = Choice("Source", "The source that is shown, weighted and edited", self._options())
        form.view("source", source, lambda: data().source[0], options=self._options)
        used = Switch("Use this source", "A source that is switched off tells nothing of the population")
        form.field(used, lambda: self._weight() != 0, self._weigh, enabled=lambda: self._chosen)
        similarity = RealSlider("Similarity", "The weight of this source in the population", 0, 1, step=0.05)
        form.field(similarity, self._weight, self._weigh, enabled=lambda: self._chosen)

        self._fields = {
            "source": TextField("Name", "The source's name"),
            "failures": NumberField("Failures", "For a plant"),
            "size": NumberField("Exposure", "For a plant: its time, or its number of demands"),
            "median": NumberField("Median", "For a handbook value"),
            "mean": NumberField("Mean", "For a handbook value that is given by its mean, in place of the median"),
            "error_factor": NumberField("Error factor", "For a handbook value: its 95th percentile over its median"),
            "rate": NumberField("Rate alone", "For a plant that reports no counts. Only Method 2 takes it"),
        }
        for field in self._fields.values():
            field.on_edit(self._keep_draft)
        self._attributes = AttributeFields("This source")
        self._attributes.on_edit(self._keep_draft)
        name, *numbers = (field.box for field in self._fields.values())
        self._unsaved = ipywidgets.HTML()
        form.add(name)
        form.row(*numbers[:2])
        form.row(*numbers[2:4])
        form.row(*numbers[4:])
        form.add(self._attributes.box)
        form.row(
            form.button("Save row", "Store these values for the chosen source", self._save),
            form.button("Remove", "Remove the chosen source", self._remove),
        )
        form.add(self._unsaved)
        form.hint(f'Fill in a record, a handbook value or a rate. To add one, choose "{_NEW}".')
        form.on_refresh(self._show_row)

    def forget_drafts(self) -> None:
        self._drafts = {}

    @property
    def _chosen(self) -> str | None:
        source: str | None = self._form.selected["source"]
        return source

    def _options(self) -> dict[str | None, str]:
        return {**{name: name for name in self._data().source}, None: _NEW}

    def _weight(self) -> float:
        data = self._data()
        return 1.0 if self._chosen is None else float(data.weight[data.position(self._chosen)])

    def _stored_row(self) -> dict[str, str]:
        """The chosen source as the fields would show it."""
        if self._chosen is None:
            return dict.fromkeys(self._every_field, "")
        data = self._data()
        columns = {column: getattr(data, column) for column in self._fields} | {"median": data._given_median}
        columns |= {_ATTRIBUTE + name: values for name, values in data._attributes.items()}
        row = data.position(self._chosen)
        return {column: attribute_text(values[row]) for column, values in columns.items()}

    @property
    def _every_field(self) -> dict[str, TextField]:
        return self._fields | {_ATTRIBUTE + name: field for name, field in self._attributes.fields.items()}

    def _show_row(self) -> None:
        self._fields["size"].widget.description = "Demands" if self._data().per_demand else "Exposure"
        self._attributes.offer(self._data())
        texts = self._stored_row() | self._drafts.get(self._chosen, {})
        for column, field in self._every_field.items():
            with field.echo:
                field.widget.value = texts[column]
        self._show_unsaved()

    def _keep_draft(self) -> None:
        texts = {column: field.widget.value for column, field in self._every_field.items()}
        self._drafts[self._chosen] = texts
        if texts == self._stored_row():
            del self._drafts[self._chosen]
        self._show_unsaved()

    def _show_unsaved(self) -> None:
        names = [source or "the new source" for source in self._drafts]
        self._unsaved.value = notice_html(f"Not yet saved, and so not in the fit: {listing(names)}.") if names else ""

    def _weigh(self, weight: float) -> None:
        if not 0 <= weight <= 1:
            raise DataError("Similarity must lie from 0 to 1.")
        self._hand_over(self._data().with_weight(self._chosen, float(weight)), {})

    def _save(self) -> None:
        data = self._data()
        row: dict[str, Any] = {column: field.read() for column, field in self._fields.items()}
        row = {column: np.nan if value is None else value for column, value in row.items()}
        row["demands" if data.per_demand else "exposure"] = row.pop("size")
        rows = data.to_dataframe().assign(weight=data.weight).to_dict("records")
        place = len(rows) if self._chosen is None else data.position(self._chosen)
        rows[place : place + 1] = [row | {"weight": self._weight()}]
        try:
            evidence = data.with_rows(pd.DataFrame(rows))
        except DataError as error:
            raise DataError(_ROW_AND_COLUMN.sub(self._field_label, str(error))) from error
        evidence = evidence._with_attributes(self._attributes_with_row(place))
        renamed = {} if self._chosen is None else {self._chosen: evidence.source[place]}
        self._drafts.pop(self._chosen, None)
        self._form.selected["source"] = evidence.source[place]
        self._hand_over(evidence, renamed)
        self._form.view_changed()  # the row may have been typed anew just as it was

    def _attributes_with_row(self, place: int) -> dict[str, list[Any]]:
        typed = self._attributes.read()
        columns = {name: list(values) for name, values in self._data()._attributes.items()}
        for name, values in columns.items():
            values[place : place + 1] = [typed.get(name)]
        return columns

    def _field_label(self, place: re.Match[str]) -> str:
        """The form shows no table, so a refusal names the field in place of a row and a column."""
        column = "size" if place[1] in ("exposure", "demands") else place[1]
        return self._fields[column].label if column in self._fields else place[0]

    def _remove(self) -> None:
        if self._chosen is None:
            raise DataError("Choose the source to remove.")
        data = self._data()
        evidence = data.with_rows(data.to_dataframe().drop(data.position(self._chosen)))
        self._drafts.pop(self._chosen, None)
        self._hand_over(evidence, {self._chosen: None})

    def _hand_over(self, evidence: RateEvidence, renamed: Mapping[str, str | None]) -> None:
        """The evidence keeps the name of its file, but must not pass for what that file holds."""
        name = self._data()._name
        self._store(evidence._named(name and name.removesuffix(_EDITED) + _EDITED), renamed)
