"""The switch that shows the one-stage update beside the two-stage answer, and the sliders of its prior."""

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ....data import RateEvidence
from ....fitting.rates.model import Model
from ...kit.controls import Choice, Switch
from ...kit.form import Form
from ...kit.sliders import LogSlider

if TYPE_CHECKING:
    from .two_stage import TwoStageBayesEstimator

_CENTRES = {"median": "Its median", "mean": "Its mean"}
_USUAL_ERROR_FACTOR = 3.0
_SLIDER_REACH = 100  # the factor on either side of the evidence's centre
_HIGHEST_PROBABILITY = 0.9  # at which the slider ends, on demand


class OneStageControls:
    """They set ``one_stage_prior``. One that is switched off is kept until the form brings other data."""

    def __init__(self, form: Form, estimator: "TwoStageBayesEstimator") -> None:
        self._estimator = estimator
        self._switched_off: Any = None
        self._covered: RateEvidence | None = None
        form.labels["one_stage_prior"] = "One-stage prior"
        switch = Switch("Show one-stage update", "Update one prior, such as a handbook's, by this plant's record alone")
        form.field(switch, lambda: estimator.one_stage_prior is not None, self._switch)
        with form.section(lambda: self._given):
            form.field(Choice("Prior given by", "What the handbook states", _CENTRES), self._centre_name, self._rename)
            self._centre = LogSlider("Prior rate", "The prior's median or mean, in the unit of the data")
            form.on_refresh(self._cover)
            form.field(self._centre, lambda: self._number(self._centre_name()), self._set_centre)
            spread = LogSlider("Prior error factor", "The prior's 95th percentile over its median", 1.1, 30)
            form.field(spread, lambda: self._number("error_factor"), self._set_error_factor)

    def forget(self) -> None:
        self._switched_off = None

    @property
    def _given(self) -> Mapping[str, Any]:
        """Empty if there is no prior, or it is a distribution that was given in code."""
        prior = self._estimator.one_stage_prior
        return prior if isinstance(prior, Mapping) else {}

    def _number(self, name: str) -> float | None:
        """The fit reports a value that is no number."""
        value = self._given.get(name)
        return float(value) if isinstance(value, Real) else None

    def _centre_name(self) -> str:
        return "mean" if "mean" in self._given else "median"

    def _switch(self, is_on: bool) -> None:
        estimator = self._estimator
        if is_on:
            estimator.one_stage_prior = self._switched_off or _first_prior(estimator.data)
        else:
            self._switched_off = estimator.one_stage_prior
            estimator.one_stage_prior = None

    def _rename(self, name: str) -> None:
        """The number stays, as it is the handbook's and only its meaning was wrong."""
        self._store(name, self._number(self._centre_name()), self._number("error_factor"))

    def _set_centre(self, centre: float) -> None:
        self._store(self._centre_name(), centre, self._number("error_factor"))

    def _set_error_factor(self, error_factor: float) -> None:
        self._store(self._centre_name(), self._number(self._centre_name()), error_factor)

    def _store(self, name: str, centre: float | None, error_factor: float | None) -> None:
        self._estimator.one_stage_prior = {name: centre, "error_factor": error_factor}

    def _cover(self) -> None:
        data = self._estimator.data
        if self._given and data is not self._covered:
            self._covered = data
            centre = _centre_of(data)
            highest = _HIGHEST_PROBABILITY if data.per_demand else np.inf
            self._centre.cover(centre / _SLIDER_REACH, min(centre * _SLIDER_REACH, highest))


def _centre_of(data: RateEvidence) -> float:
    """A round figure in the midst of the evidence."""
    usable = data._with_weights(np.where(data.has_counts | (data.observed > 0), 1.0, 0.0))
    centre = float(np.exp(Model(usable, "lognormal").reference())) if usable.weight.any() else 1.0
    return min(float(f"{centre:.1g}"), _HIGHEST_PROBABILITY if data.per_demand else np.inf)


def _first_prior(data: RateEvidence) -> dict[str, float]:
    """The first handbook's value that has a spread or, with none, a place for the sliders to start."""
    books = np.flatnonzero(data.error_factor > 1)
    if not books.size:
        return {"median": _centre_of(data), "error_factor": _USUAL_ERROR_FACTOR}
    row = books[0]
    name = "median" if np.isnan(data.mean[row]) else "mean"
    return {name: float(getattr(data, name)[row]), "error_factor": float(data.error_factor[row])}
