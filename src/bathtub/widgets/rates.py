"""What the two estimators of rates share: a form that chooses, weights, edits, adds and removes sources."""

from collections.abc import Callable
from functools import partial

import ipywidgets
import numpy as np
import pandas as pd

from ..data import RateEvidence
from ..errors import DataError
from .controls import Choice, Control, NumberField, RealSlider, Switch
from .data_panel import RATES
from .frame import Estimator, Result, hint
from .settings import Number, Option

_FAMILIES = {None: "Gamma; beta on demand", "gamma": "Gamma", "lognormal": "Lognormal", "beta": "Beta"}


class RateEstimator(Estimator[Result]):
    """An estimator whose form edits its `RateEvidence`."""

    family = Option(_FAMILIES)
    confidence_level = Number(0.9)

    _DATA = RATES

    def _family_control(self) -> ipywidgets.Widget:
        return self._bind("family", Choice("Population", "How the rate varies between plants", _FAMILIES))

    def _source_controls(self) -> list[ipywidgets.Widget]:
        self._source = Choice("Source", "The source that is shown, weighted and edited", {None: "New source"})
        self._source.on_edit(self._view_changed)
        self._used = Switch("Use this source", "A source that is switched off tells nothing of the population")
        self._weight = RealSlider("Similarity", "The weight of this source in the population", 0, 1, step=0.05)
        for control in (self._used, self._weight):
            control.on_edit(self._editing(partial(self._weighted, control)))
        self._label = ipywidgets.Text(description="Name", tooltip="The source's name")
        self._fields = {
            "failures": NumberField("Failures", "For a plant", ""),
            "size": NumberField("Exposure", "For a plant: its time, or its number of demands", ""),
            "median": NumberField("Median", "For a handbook value", ""),
            "error_factor": NumberField(
                "Error factor", "For a handbook value: its 95th percentile over its median", ""
            ),
        }
        save = ipywidgets.Button(description="Save row", tooltip="Store these values for the chosen source")
        remove = ipywidgets.Button(description="Remove", tooltip="Remove the chosen source")
        save.on_click(self._editing(self._saved))
        remove.on_click(self._editing(self._removed))
        fields = [field.widget for field in self._fields.values()]
        rows = [ipywidgets.Box(row).add_class("bt-row") for row in (fields[:2], fields[2:], [save, remove])]
        help_line = hint('Fill in a record or a handbook value. To add one, choose "New source".')
        return [self._source.widget, self._used.widget, self._weight.widget, self._label, *rows, help_line]

    def _editing(self, edited: Callable[[], RateEvidence]) -> Callable[..., None]:
        return lambda *_: self._guarded(lambda: setattr(self, "data", edited()))

    def _weighted(self, control: Control) -> RateEvidence:
        evidence: RateEvidence = self.data.with_weight(self._source.read(), float(control.read()))
        return evidence

    def _saved(self) -> RateEvidence:
        values = {name: np.nan if field.read() is None else field.read() for name, field in self._fields.items()}
        values["demands" if self.data.per_demand else "exposure"] = values.pop("size")
        rows, chosen = self.data.to_dataframe().assign(weight=self.data.weight).to_dict("records"), self._source.read()
        place = len(rows) if chosen is None else self.data.position(chosen)
        rows[place : place + 1] = [{"source": self._label.value, **values, "weight": self._weight.read()}]
        evidence: RateEvidence = self.data.with_rows(pd.DataFrame(rows))
        self._offer(evidence)
        self._source.show(evidence.source[place])
        return evidence

    def _removed(self) -> RateEvidence:
        if (chosen := self._source.read()) is None:
            raise DataError("Choose the source to remove.")
        evidence: RateEvidence = self.data.with_rows(self.data.to_dataframe().drop(self.data.position(chosen)))
        return evidence

    def _offer(self, data: RateEvidence) -> None:
        self._source.offer(
            {name: name for name in data.source} | {None: "New source"}, keep=bool(self._outcome.settings)
        )

    def _show_settings(self) -> None:
        super()._show_settings()
        self._offer(self.data)
        chosen = self._source.read()
        row = None if chosen is None else self.data.position(chosen)
        weight = 1.0 if row is None else float(self.data.weight[row])
        for control, value in ((self._used, weight > 0), (self._weight, weight)):
            control.show(value)
            control.enable(row is not None)
        self._label.value = chosen or ""
        self._fields["size"].widget.description = "Demands" if self.data.per_demand else "Exposure"
        for name, field in self._fields.items():
            field.show(None if row is None or np.isnan(cell := getattr(self.data, name)[row]) else cell)


def rate_label(data: RateEvidence) -> str:
    return "Probability on demand" if data.per_demand else f"Rate (1/{data.unit})" if data.unit else "Rate"
