"""What the two estimators of rates share."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from ...kit.controls import Choice
from ...kit.data_kinds import RATES
from ...kit.form import Form
from ...kit.frame import Estimator, Result
from ...kit.settings import Number, Option, Settings
from .source_editor import SourceEditor


class RateEstimator(Estimator[Result]):
    """An estimator whose form edits its `RateEvidence`."""

    family = Option((None, "gamma", "lognormal", "beta"))
    confidence_level = Number(0.9)

    _DATA = RATES
    _BOUND_TO_DATA: ClassVar[Mapping[str, str]] = {"family": "the population"}

    def _belongs_to_earlier_data(self, name: str, value: Any) -> bool:
        return name != "family"

    def _suits_data(self, name: str, value: Any) -> bool:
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
        self._sources = SourceEditor(form, lambda: self.data, self._revise_data)

    def _leave_data(self, earlier: Settings) -> str:
        if self._arrival != "revision":
            self._sources.forget_drafts()
        return super()._leave_data(earlier)
