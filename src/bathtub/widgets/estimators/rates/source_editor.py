"""The part of a rate estimator's form that chooses, weights, edits, adds and removes sources."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ....data import RateEvidence
from ....errors import DataError
from ....text import listing
from ...kit.controls import Choice, NumberField, Switch, TextField, number_text
from ...kit.form import Form
from ...kit.messages import notice_html
from ...kit.sliders import RealSlider

_NEW = "New source"
_EDITED = ", edited"
_ROW_AND_COLUMN = re.compile(r"^Row \d+, column '(\w+)'")


class SourceEditor:
    """It adds its controls to the form, and hands the evidence to ``store`` after each edit.

    What is typed for a source is kept as a draft until it is saved, whatever else the user does meanwhile.
    """

    def __init__(self, form: Form, data: Callable[[], RateEvidence], store: Callable[[RateEvidence], None]) -> None:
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
            "error_factor": NumberField("Error factor", "For a handbook value: its 95th percentile over its median"),
        }
        for field in self._fields.values():
            field.on_edit(self._keep_draft)
        name, *numbers = (field.box for field in self._fields.values())
        self._unsaved = ipywidgets.HTML()
        form.add(name)
        form.row(*numbers[:2])
        form.row(*numbers[2:])
        form.row(
            form.button("Save row", "Store these values for the chosen source", self._save),
            form.button("Remove", "Remove the chosen source", self._remove),
        )
        form.add(self._unsaved)
        form.hint(f'Fill in a record or a handbook value. To add one, choose "{_NEW}".')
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
        texts = dict.fromkeys(self._fields, "")
        if self._chosen is not None:
            data = self._data()
            texts["source"] = self._chosen
            for column in texts.keys() - {"source"}:
                value = getattr(data, column)[data.position(self._chosen)]
                texts[column] = "" if np.isnan(value) else number_text(value)
        return texts

    def _show_row(self) -> None:
        self._fields["size"].widget.description = "Demands" if self._data().per_demand else "Exposure"
        texts = self._drafts.get(self._chosen) or self._stored_row()
        for column, field in self._fields.items():
            with field.echo:
                field.widget.value = texts[column]
        self._show_unsaved()

    def _keep_draft(self) -> None:
        texts = {column: field.widget.value for column, field in self._fields.items()}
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
        self._hand_over(self._data().with_weight(self._chosen, float(weight)))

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
        self._drafts.pop(self._chosen, None)
        self._form.selected["source"] = evidence.source[place]
        self._hand_over(evidence)
        self._form.view_changed()  # the row may have been typed anew just as it was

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
        self._hand_over(evidence)

    def _hand_over(self, evidence: RateEvidence) -> None:
        """The evidence keeps the name of its file, but must not pass for what that file holds."""
        name = self._data()._name
        self._store(evidence._named(name and name.removesuffix(_EDITED) + _EDITED))
