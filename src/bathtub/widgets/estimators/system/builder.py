"""The system builder."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
from scipy import stats

from ....decisions.systems.analysis import STRUCTURES, SystemAnalysis, analyse_system, named_parts
from ....distributions.systems.combine import TOLERANCE
from ....distributions.systems.parts import MAX_PARTS, Part
from ....distributions.systems.structure import numbered_paths
from ....errors import DataError, FitError
from ....text import plural
from ...kit.axes import Span, age_label, up_to
from ...kit.charts import BLUE, GREY, PALETTE, Chart
from ...kit.controls import Choice, NameLines, NumberField, Slider
from ...kit.diagrams import Picture, blocks_svg
from ...kit.form import Form
from ...kit.frame import Settings
from ...kit.settings import NameSets, Number, Option, WholeNumber
from ..lives import LifeEstimator
from .part_editor import PartEditor

_COLOURS = PALETTE[1:] * 2  # the parts that are drawn; the second round is dashed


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
            motor, bearing = stats.weibull_min(1.5, scale=9000), stats.weibull_min(3, scale=6000)
            return {"Motor": motor, "Bearing": bearing, "Controller": stats.expon(scale=12_000)}
        parts = named_parts(data)
        for name, part in parts.items():
            if not isinstance(part, LifeEstimator):
                Part(part, f"Part {name!r}")
            elif any(inner is self for inner in _nested(part)):
                raise DataError(f"Part {name!r} is or holds this system, which cannot be a part of itself.")
        return parts

    def _describe_data(self) -> str:
        return plural(len(self.data), "part")

    def _reader_warnings(self, data: Any) -> Sequence[str]:
        warnings: list[str] = []
        for part in data.values():
            if isinstance(part, LifeEstimator):
                warnings += part._reader_warnings(part.data)
            else:
                warnings += super()._reader_warnings(part)
        return list(dict.fromkeys(warnings))

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._diagram = Picture("Block diagram")
        self._reliability = Chart("Reliability", wide=True, height=250)
        self._importance = Chart("Birnbaum importance", wide=True, height=190)
        self._part_lines = [
            [
                chart.line("", colour, dashed=index >= len(_COLOURS) / 2, width=1.6)
                for index, colour in enumerate(_COLOURS)
            ]
            for chart in (self._reliability, self._importance)
        ]
        self._system = self._reliability.line("System", BLUE, width=3.2)
        self._mission = self._reliability.points("Mission time", BLUE, size=70)

        form.field(
            Choice("Structure", "How the parts combine", STRUCTURES), lambda: self.structure, self._choose_structure
        )
        k = Slider("Parts needed, k", "The system works while at least this many parts do", 1, 3, limit=MAX_PARTS)
        form.add(update=lambda: k.cover(1, max(len(self.data), 2)))
        form.setting("k", k, shown=lambda: self.structure == "k_out_of_n")
        paths = NameLines(
            "Path sets", "A line for each set of parts that keeps the system working, with commas between"
        )
        form.setting("paths", paths, shown=lambda: self.structure == "paths")
        form.setting("mission_time", NumberField("Mission time", "The age for reliability and importance", "B10 life"))
        self._editor = PartEditor(form, lambda: self.parts, partial(setattr, self, "parts"))
        return [self._diagram, self._reliability, self._importance]

    def _choose_structure(self, structure: str) -> None:
        with self.hold_trait_notifications():
            self.structure = structure
            if structure == "paths" and self.paths is None:
                self.paths = [list(self.data)]

    def _meet(self, others: list[LifeEstimator[Any]]) -> None:
        self._editor.offer(others)

    def _setting_changed(self, change: Any) -> None:
        for estimator in self._followed:
            estimator._followers.discard(self)
        self._followed = [part for part in self.data.values() if isinstance(part, LifeEstimator)]
        for estimator in self._followed:
            estimator._followers.add(self)
        super()._setting_changed(change)

    def _fit(self, settings: Settings) -> SystemAnalysis:
        parts = {}
        for name, part in settings["data"].items():
            try:
                parts[name] = part.result if isinstance(part, LifeEstimator) else part
            except (DataError, FitError) as error:
                raise FitError(f"Part {name!r} has no fit. {error}") from error
        return super()._fit(settings | {"data": parts})

    def _paint(self, result: SystemAnalysis, settings: Settings) -> None:
        self._paint_diagram(result, settings)
        ages, span = np.linspace(0, result.horizon, 120), Span(age_label(result.unit), 0, result.horizon)
        life, importance, parts = result.distribution, result.importance(ages), list(result.parts.items())
        self._reliability.frame(span, Span("Reliability", 0, 1.02))
        self._importance.frame(span, up_to("Importance", importance))
        for index, (reliability, weight) in enumerate(zip(*self._part_lines, strict=True)):
            if index < len(parts):
                name, part = parts[index]
                reliability.draw(ages, part.sf(ages), name)
                weight.draw(ages, importance[name])
            else:
                reliability.clear()
                weight.clear()
        self._system.draw(ages, life.sf(ages))
        self._mission.draw([result.mission_time], [life.sf(result.mission_time)])

    def _paint_diagram(self, result: SystemAnalysis, settings: Settings) -> None:
        names, structure = list(result.names), result.structure
        colours = dict.fromkeys(names, GREY) | dict(zip(names, _COLOURS, strict=False))
        rows = [names] if structure == "series" else [[name] for name in names]
        if structure == "paths":
            rows = [[names[index] for index in path] for path in numbered_paths(names, settings["paths"])]
        caption, junction = {
            "series": ("All parts must work.", ""),
            "parallel": ("Any one part is enough.", ""),
            "k_out_of_n": (f"At least {settings['k']} must work.", f"{settings['k']} of {len(names)}"),
            "standby": ("Each part takes over when the one above it fails.", "switch"),
            "paths": ("Any one row is enough. A part in several rows is one part.", ""),
        }[structure]
        if len(names) > len(_COLOURS):
            caption += f" The charts show the first {len(_COLOURS)} parts."
        self._diagram.show(caption, blocks_svg(rows, colours, junction, spares=structure == "standby"))


def _nested(part: Any) -> Iterator[Any]:
    yield part
    for inner in part.data.values() if isinstance(part, SystemBuilder) else ():
        yield from _nested(inner)
