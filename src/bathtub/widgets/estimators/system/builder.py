"""The system builder."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import ipywidgets

from ....decisions.systems import charts
from ....decisions.systems.analysis import analyse_system, named_parts
from ....decisions.systems.arrangement import STRUCTURES
from ....decisions.systems.result import SystemAnalysis
from ....distributions.systems.combine import TOLERANCE
from ....distributions.systems.parts import MAX_PARTS, Part
from ....errors import DataError, FitError
from ....fitting.wording import prefixed
from ....reports.contents import Report
from ....text import plural
from ...kit.controls import Choice, NameLines, NumberField
from ...kit.form import Form
from ...kit.frame import Charts, View
from ...kit.panel import reveal
from ...kit.settings import NameSets, Number, Option, Settings, WholeNumber
from ...kit.sliders import Slider
from ..lives import LifeEstimator, describe_life
from .part_editor import PartEditor
from .sample_parts import is_made_up, sample_parts


class SystemBuilder(LifeEstimator[SystemAnalysis]):
    """A live `analyse_system`: the block diagram, the system's reliability among its parts', and their importance.

    Parameters
    ----------
    parts : mapping of names to parts, or a list of parts
        A part is a lifetime distribution, a fit, or another estimator, whose changes are then followed.
        By default three made-up parts.
    **settings
        The arguments of `analyse_system`, as traits. Giving ``paths`` chooses ``structure="paths"``.

    Examples
    --------
    >>> pump = bathtub.PhaseTypeEstimator(phases=1)
    >>> builder = bathtub.SystemBuilder({"duty": pump, "spare": pump}, structure="standby")
    >>> pump.data = [100, 300]
    >>> print(f"{builder.result.distribution.mean():.1f}")
    400.0
    """

    structure = Option(STRUCTURES)
    k = WholeNumber(2)
    paths = NameSets(None)
    mission_time = Number(None)
    tolerance = Number(TOLERANCE)
    confidence_level = Number(0.9)

    _TITLE = "System"
    _DATA = None
    _FUNCTION = analyse_system

    def __init__(self, parts: Any = None, **settings: Any) -> None:
        self._followed: list[LifeEstimator[Any]] = []
        if settings.get("paths") is not None:
            settings.setdefault("structure", "paths")
        super().__init__(settings.pop("data", parts), **settings)

    @property
    def parts(self) -> dict[str, Any]:
        """The parts by name, as a copy. Assign to it to replace them all; ``data`` is the same thing as a trait."""
        return dict(self.data)

    @parts.setter
    def parts(self, parts: Any) -> None:
        self.data = parts

    def add_part(self, name: str, part: Any) -> None:
        """Add a part, or replace the one of that name."""
        self.parts |= {str(name): part}

    def remove_part(self, name: str) -> None:
        """Remove the part of that name."""
        if name not in self.data:
            raise DataError(f"There is no part {name!r}.")
        self.parts = {other: part for other, part in self.data.items() if other != name}

    def _read(self, data: Any) -> dict[str, Any]:
        if data is None:
            return sample_parts()
        parts = named_parts(data)
        for name, part in parts.items():
            if not isinstance(part, LifeEstimator):
                Part(part, f"Part {name!r}")
            elif any(inner is self for inner in _nested(part)):
                raise DataError(f"Part {name!r} is or holds this system, which cannot be a part of itself.")
        return parts

    def _made_up(self) -> list[str]:
        return [name for name, part in self.data.items() if is_made_up(name, part)]

    def _describe_data(self) -> str:
        parts = plural(len(self.data), "part")
        made_up = len(self._made_up())
        if not made_up:
            return parts
        return f"{parts}, {'all' if made_up == len(self.data) else made_up} made up (sample)"

    def _reader_warnings(self, data: Any) -> Sequence[str]:
        warnings: list[str] = []
        for part in data.values():
            if isinstance(part, LifeEstimator):
                warnings += part._reader_warnings(part.data)
            else:
                warnings += super()._reader_warnings(part)
        return list(dict.fromkeys(warnings))

    def _build(self, form: Form) -> None:
        structure = Choice("Structure", "How the parts combine", STRUCTURES)
        form.field(structure, lambda: self.structure, self._choose_structure)
        k = Slider("Parts needed, k", "The system works while at least this many parts do", 1, 3, limit=MAX_PARTS)
        form.on_refresh(lambda: k.cover(1, max(len(self.data), 2)))
        form.setting("k", k, shown=lambda: self.structure == "k_out_of_n")
        tooltip = "A line for each set of parts that keeps the system working, with commas between"
        form.setting("paths", NameLines("Path sets", tooltip), shown=lambda: self.structure == "paths")
        form.setting("mission_time", NumberField("Mission time", "The age for reliability and importance", "B10 life"))
        form.confidence_level()
        self._editor = PartEditor(form, lambda: self.parts, self._edit_parts)

        clear = form.button("Remove made-up parts", "Keep only the parts that you have added", self._remove_made_up)
        form.row(clear)
        form.on_refresh(lambda: reveal(clear, 0 < len(self._made_up()) < len(self.data)))
        self._origins = ipywidgets.HTML().add_class("bt-origins")
        form.on_refresh(self._show_origins)

    def _above_charts(self) -> Sequence[ipywidgets.Widget]:
        return [self._origins]

    def _show_origins(self) -> None:
        """Each part with the data or the distribution behind it."""
        rows = []
        for name, part in self.data.items():
            origin = f"made up: {describe_life(part)}" if is_made_up(name, part) else describe_life(part)
            rows.append(f"<dt>{escape(name)}</dt><dd>{escape(origin)}</dd>")
        self._origins.value = f"<dl>{''.join(rows)}</dl>"

    def _choose_structure(self, structure: str) -> None:
        with self.hold_trait_notifications():
            self.structure = structure
            if structure == "paths" and self.paths is None:
                self.paths = [list(self.data)]

    def _edit_parts(self, parts: dict[str, Any], new_names: dict[str, str]) -> None:
        """Take the parts from the form. A part that was renamed keeps its place in the path sets."""
        self._read(parts)  # a refusal must come before anything has changed
        with self.hold_trait_notifications():
            self.parts = parts
            if new_names and self.paths is not None:
                paths = [[path] if isinstance(path, str) else path for path in self.paths]
                renamed = [[new_names.get(name, name) for name in path] for path in paths]
                # A part may have taken the name of a made-up one in the same path.
                self.paths = [list(dict.fromkeys(path)) for path in renamed]

    def _remove_made_up(self) -> None:
        self.parts = {name: part for name, part in self.data.items() if not is_made_up(name, part)}

    def _meet(self, others: list[LifeEstimator[Any]]) -> None:
        self._editor.offer([other for other in others if not any(inner is self for inner in _nested(other))])
        self._show_origins()

    def _setting_changed(self, change: Any) -> None:
        self._follow([part for part in self.data.values() if isinstance(part, LifeEstimator)])
        super()._setting_changed(change)

    def _follow(self, estimators: list[LifeEstimator[Any]]) -> None:
        for estimator in self._followed:
            estimator._followers.discard(self)
        self._followed = estimators
        for estimator in estimators:
            estimator._followers.add(self)

    def _stop(self) -> None:
        self._follow([])
        super()._stop()

    def _fit(self, settings: Settings) -> SystemAnalysis:
        parts = {}
        for name, part in settings["data"].items():
            try:
                parts[name] = part.result if isinstance(part, LifeEstimator) else part
            except (DataError, FitError) as error:
                raise FitError(prefixed(f"Part {name!r} has no fit.", error)) from error
        return super()._fit(settings | {"data": parts})

    def _report(self, result: SystemAnalysis, settings: Settings, view: View) -> Report:
        shown: Charts = {
            "block_diagram": result._insets()["block_diagram"](),
            "reliability": charts.reliability(result),
            "importance": charts.importance(result),
        }
        return Report(result, result.describe(), shown)


def _nested(part: Any) -> Iterator[Any]:
    yield part
    for inner in part.data.values() if isinstance(part, SystemBuilder) else ():
        yield from _nested(inner)
