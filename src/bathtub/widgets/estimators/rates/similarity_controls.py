"""The part of a rate estimator's form that weights the sources by their attributes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ....arguments import one_or_several
from ....data.checks import as_label
from ...kit.controls import Choice
from ...kit.form import Form
from ...kit.sliders import RealSlider
from ...kit.switches import Switches
from .attribute_fields import AttributeFields

if TYPE_CHECKING:
    from .base import RateEstimator

_DESCRIBED = ("described",)  # no label of a source can equal it


class SimilarityControls:
    """They set ``similar_to``, ``similar_in`` and ``similarity_strength``, and show only if there are attributes."""

    def __init__(self, form: Form, estimator: "RateEstimator[Any]") -> None:
        self._form = form
        self._estimator = estimator
        form.labels |= {"similar_to": "Similar to", "similar_in": "Attributes that count"}
        with form.section(lambda: estimator.data._attributes or estimator.similar_to is not None):
            form.heading("Weights from attributes")
            target = Choice("Similar to", "The sources count by how much they resemble this plant", self._options())
            form.field(target, self._target, self._aim, options=self._options)

            described = AttributeFields("The new plant")
            form.on_refresh(lambda: described.offer(estimator.data))
            form.field(described, self._description, self._describe, shown=lambda: self._target() == _DESCRIBED)

            tooltip = "At 0 the attributes do not count. At 4, a source that is unlike in all has a similarity of 2%"
            strength = RealSlider("Strength", tooltip, 0, 10, step=0.25)
            form.setting("similarity_strength", strength, shown=lambda: estimator.similar_to is not None)

            switches = Switches("Attributes that count", "Whether a difference in this attribute lowers a weight")
            form.on_refresh(lambda: switches.offer(self._names))
            form.field(switches, self._left_out, self._leave_out, shown=self._has_a_choice_of_attributes)

    @property
    def _names(self) -> list[str]:
        return list(self._estimator.data._attributes)

    def _options(self) -> dict[Any, str]:
        sources = {label: label for label in self._estimator.data.source}
        return {None: "No weighting", **sources, _DESCRIBED: "A described plant"}

    def _target(self) -> Any:
        given = self._estimator.similar_to
        if isinstance(given, Mapping):
            return _DESCRIBED
        return None if given is None else as_label(given)

    def _aim(self, target: Any) -> None:
        """The weights bear on the target alone, so the answer turns to it."""
        estimator = self._estimator
        is_described = target == _DESCRIBED
        if target is not None:
            self._form.selected["source"] = None if is_described else target
        with estimator.hold_trait_notifications():
            estimator.similar_to = {} if is_described else target
            if is_described:
                estimator.similar_in = None

    def _description(self) -> Mapping[str, Any]:
        given = self._estimator.similar_to
        return given if isinstance(given, Mapping) else {}

    def _describe(self, attributes: dict[str, Any]) -> None:
        self._estimator.similar_to = attributes

    def _has_a_choice_of_attributes(self) -> bool:
        """For a plant that is described, to leave a field blank does the same."""
        is_a_source = self._target() not in (None, _DESCRIBED)
        return len(self._names) > 1 and (is_a_source or (self._target() is not None and bool(self._left_out())))

    def _left_out(self) -> tuple[str, ...]:
        given = self._estimator.similar_in
        return () if given is None else tuple(name for name in self._names if name not in one_or_several(given))

    def _leave_out(self, names: tuple[str, ...]) -> None:
        self._estimator.similar_in = tuple(name for name in self._names if name not in names) if names else None
