"""What the two estimators of rates share."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import traitlets

from ....arguments import one_or_several
from ....data import RateEvidence
from ....data.checks import as_label
from ....fitting.rates.similarity import STRENGTH
from ....reports.contents import Report
from ...kit.controls import Choice
from ...kit.data_kinds import RATES
from ...kit.form import Form
from ...kit.frame import Estimator, Result, View
from ...kit.settings import Data, Number, Option, Setting, Settings
from .similarity_controls import SimilarityControls
from .source_editor import SourceEditor


class _Evidence(Data):
    """Attributes play no part in the equality of evidence, but other attributes are a change all the same."""

    def set(self, obj: Any, value: Any) -> None:
        old = obj.data if obj.trait_has_value("data") else None
        super().set(obj, value)
        new = obj.data
        if isinstance(old, RateEvidence) and old == new and not old.attributes.equals(new.attributes):
            obj.notify_change(traitlets.Bunch(name="data", old=old, new=new, owner=obj, type="change"))


class RateEstimator(Estimator[Result]):
    """An estimator whose form edits its `RateEvidence`."""

    data = _Evidence(allow_none=True)
    family = Option((None, "gamma", "lognormal", "beta"))
    confidence_level = Number(0.9)
    similar_to = Setting(None)
    similar_in = Setting(None)
    similarity_strength = Number(STRENGTH)

    _DATA = RATES
    _BOUND_TO_DATA: ClassVar[Mapping[str, str]] = {
        "family": "the population",
        "similar_to": "the weights by similarity",
        "similar_in": "the attributes that count",
    }

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        return name != "family"

    def _suits_data(self, name: str, value: Any) -> bool:
        attributes = self.data._attributes
        if name == "similar_to" and not isinstance(value, Mapping):
            return bool(attributes) and as_label(value) in self.data.source
        if name in ("similar_to", "similar_in"):
            return all(as_label(each) in attributes for each in one_or_several(value))
        return name != "family" or value in ("lognormal", self._usual_family())

    def _usual_family(self) -> str:
        return "beta" if self.data.per_demand else "gamma"

    def _add_family(self, form: Form) -> None:
        def options() -> dict[str | None, str]:
            usual = self._usual_family()
            given = {self.family: self.family.capitalize()} if self.family not in (None, usual) else {}
            return {None: usual.capitalize(), "lognormal": "Lognormal", **given}

        form.labels["family"] = "Population"
        form.field(
            Choice("Population", "How the rate varies between plants", options()),
            lambda: None if self.family == self._usual_family() else self.family,
            partial(setattr, self, "family"),
            options=options,
        )

    def _add_sources(self, form: Form) -> None:
        self._sources = SourceEditor(form, lambda: self.data, self._revise_sources)
        SimilarityControls(form, self)

    def _revise_sources(self, evidence: RateEvidence, renamed: Mapping[str, str | None]) -> None:
        """The weights by similarity follow their source to its new name, and end if it is removed."""
        target = self.similar_to
        self._arrival = "revision"
        try:
            with self.hold_trait_notifications():
                self.data = evidence
                if target is not None and not isinstance(target, Mapping):
                    self.similar_to = renamed.get(as_label(target), target)
        finally:
            self._arrival = "code"

    def _labelled_report(self, result: Result, settings: Settings, view: View) -> Report:
        report = super()._labelled_report(result, settings, view)
        if report.result._call is not result._call:
            return report
        # What is shown is this fit, though perhaps with the tables of the source in view.
        charts = dict(report.charts)
        if "similarity" in result.chart_names:
            charts["similarity"] = result._chart("similarity")
        return replace(report, charts=charts, wording=self._form.wording(settings))

    def _leave_data(self, earlier: Settings) -> str:
        if self._arrival != "revision":
            self._sources.forget_drafts()
        return super()._leave_data(earlier)
