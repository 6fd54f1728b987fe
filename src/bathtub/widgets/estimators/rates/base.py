"""What the two estimators of rates share."""

from functools import partial

from ....data import RateEvidence
from ...kit.axes import per_unit
from ...kit.controls import Choice
from ...kit.data_kinds import RATES
from ...kit.form import Form
from ...kit.frame import Estimator, Result
from ...kit.settings import Number, Option
from .source_editor import SourceEditor


class RateEstimator(Estimator[Result]):
    """An estimator whose form edits its `RateEvidence`."""

    family = Option((None, "gamma", "lognormal", "beta"))
    confidence_level = Number(0.9)

    _DATA = RATES

    def _add_family(self, form: Form) -> None:
        def usual() -> str:
            return "beta" if self.data.per_demand else "gamma"

        def options() -> dict[str | None, str]:
            given = {self.family: self.family.capitalize()} if self.family not in (None, usual()) else {}
            return {None: usual().capitalize(), "lognormal": "Lognormal", **given}

        form.field(
            Choice("Population", "How the rate varies between plants", options()),
            lambda: None if self.family == usual() else self.family,
            partial(setattr, self, "family"),
            options=options,
        )

    def _add_sources(self, form: Form) -> None:
        self._sources = SourceEditor(form, lambda: self.data, partial(setattr, self, "data"))


def rate_label(data: RateEvidence) -> str:
    return "Probability on demand" if data.per_demand else per_unit("Rate", data.unit)
