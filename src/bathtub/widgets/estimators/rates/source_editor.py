"""The part of a rate estimator's form that chooses, weights, edits, adds and removes sources."""

from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ....data import RateEvidence
from ....errors import DataError
from ...kit.controls import Choice, NumberField, RealSlider, Switch
from ...kit.form import Form


class SourceEditor:
    """It adds its controls to the form, and hands the evidence to ``store`` after each edit."""

    def __init__(self, form: Form, data: Callable[[], RateEvidence], store: Callable[[RateEvidence], None]) -> None:
        self._data, self._store = data, store
        form.heading("Sources")
        self._source = Choice("Source", "The source that is shown, weighted and edited", _options(data()))
        form.view(self._source, options=lambda: _options(data()))
        used = Switch("Use this source", "A source that is switched off tells nothing of the population")
        form.field(used, lambda: self._cell("weight") != 0, self._weigh, enabled=lambda: self.chosen)
        self._weight = RealSlider("Similarity", "The weight of this source in the population", 0, 1, step=0.05)
        form.field(self._weight, lambda: self._cell("weight", 1.0), self._weigh, enabled=lambda: self.chosen)
        self._name = ipywidgets.Text(description="Name", tooltip="The source's name")
        self._fields = {
            "failures": NumberField("Failures", "For a plant"),
            "size": NumberField("Exposure", "For a plant: its time, or its number of demands"),
            "median": NumberField("Median", "For a handbook value"),
            "error_factor": NumberField("Error factor", "For a handbook value: its 95th percentile over its median"),
        }
        fields = [field.widget for field in self._fields.values()]
        form.add(self._name, update=self._show_row)
        form.row(*fields[:2])
        form.row(*fields[2:])
        form.row(
            form.button("Save row", "Store these values for the chosen source", self._save),
            form.button("Remove", "Remove the chosen source", self._remove),
        )
        form.hint('Fill in a record or a handbook value. To add one, choose "New source".')

    @property
    def chosen(self) -> str | None:
        source: str | None = self._source.read()
        return source

    def _cell(self, column: str, blank: float | None = None) -> Any:
        data = self._data()
        value = np.nan if self.chosen is None else getattr(data, column)[data.position(self.chosen)]
        return blank if np.isnan(value) else float(value)

    def _show_row(self) -> None:
        self._name.value = self.chosen or ""
        self._fields["size"].widget.description = "Demands" if self._data().per_demand else "Exposure"
        for column, field in self._fields.items():
            field.show(self._cell(column))

    def _weigh(self, weight: float) -> None:
        self._store(self._data().with_weight(self.chosen, float(weight)))

    def _save(self) -> None:
        data = self._data()
        values = {name: np.nan if field.read() is None else field.read() for name, field in self._fields.items()}
        values["demands" if data.per_demand else "exposure"] = values.pop("size")
        rows = data.to_dataframe().assign(weight=data.weight).to_dict("records")
        place = len(rows) if self.chosen is None else data.position(self.chosen)
        rows[place : place + 1] = [{"source": self._name.value, **values, "weight": self._weight.read()}]
        evidence = data.with_rows(pd.DataFrame(rows))
        self._source.offer(_options(evidence))
        self._source.show(evidence.source[place])
        self._store(evidence)

    def _remove(self) -> None:
        if self.chosen is None:
            raise DataError("Choose the source to remove.")
        data = self._data()
        self._store(data.with_rows(data.to_dataframe().drop(data.position(self.chosen))))


def _options(data: RateEvidence) -> dict[str | None, str]:
    return {**{name: name for name in data.source}, None: "New source"}
