"""The system builder."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import ipywidgets

from ....charts import Chart, Inset
from ....decisions.systems.analysis import Analysis, analyse_system, checked_unit, checked_warnings, named_parts
from ....decisions.systems.arrangement import STRUCTURES, Blocks, checked_blocks, checked_pair, checked_shares
from ....decisions.systems.part_table import PartList, is_table, read_parts
from ....decisions.systems.stress_strength import StressStrengthAnalysis
from ....distributions.systems.combine import TOLERANCE
from ....distributions.systems.parts import Part
from ....errors import DataError, FitError
from ....fitting.wording import prefixed
from ....reports.contents import Report
from ....reports.saved import SavedAnalysis
from ....text import plural
from ...kit.controls import NumberField, TextField
from ...kit.form import Form
from ...kit.frame import View
from ...kit.panel import reveal
from ...kit.settings import Checked, NameSets, Number, Option, Settings, WholeNumber
from ..lives import LifeEstimator, describe_life
from .block_editor import BlockEditor
from .editing import NAMING, pruned, pruned_blocks, renamed
from .part_editor import PartEditor
from .sample_parts import is_made_up, is_whole_sample, sample_parts
from .structure_controls import StructureControls
from .table_source import add_table_source


class SystemBuilder(LifeEstimator[Analysis]):
    """A live `analyse_system`: the block diagram, the system's reliability among its parts', and their importance.

    Parameters
    ----------
    parts : mapping of names to parts, a list of parts, or anything that `read_parts` takes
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
    blocks = Checked(checked_blocks)
    shares = Checked(checked_shares)
    pair = Checked(checked_pair)
    unit = Checked(checked_unit)
    reader_warnings = Checked(checked_warnings)

    _TITLE = "System"
    _DATA = None
    _FUNCTION = analyse_system

    def __init__(self, parts: Any = None, **settings: Any) -> None:
        self._followed: list[LifeEstimator[Any]] = []
        if settings.get("paths") is not None:
            settings.setdefault("structure", "paths")
        self._table: PartList | None = None  # the last that was read, whose notes stay while its parts do
        self._unapplied: PartList | None = None  # one that was assigned, until its blocks and unit have been too
        parts = settings.pop("data", parts)
        if parts is None:
            parts = sample_parts(settings.get("structure", "series"))
        if is_table(parts):
            self._table = read_parts(parts)
            parts = self._table.parts
            settings = self._table._settings | settings
        super().__init__(parts, **settings)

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
            return sample_parts(self.structure)
        if is_table(data):
            self._table = read_parts(data)
            self._unapplied = self._table
            data = self._table.parts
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
        StructureControls(form, self)
        mission = NumberField("Mission time", "The age for reliability and importance", "B10 life")
        form.setting("mission_time", mission, shown=lambda: self.structure != "difference")
        form.setting("unit", TextField("Unit", "That of the typed parts. Nothing is converted", "such as h"))
        form.confidence_level()
        self._editor = PartEditor(form, lambda: self.parts, self._edit_parts)

        clear = form.button("Remove made-up parts", "Keep only the parts that you have added", self._remove_made_up)
        form.row(clear)
        form.on_refresh(lambda: reveal(clear, 0 < len(self._made_up()) < len(self.data)))
        with form.folded("Group into blocks", "Put parts into blocks that have structures of their own"):
            BlockEditor(form, lambda: list(self.data), lambda: self.blocks or {}, self._edit_blocks)
        with form.folded("Parts from a table", "Read the parts, and any blocks, from a file or from pasted cells"):
            add_table_source(form, self._take_table)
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

    def _naming(self) -> Settings:
        return {name: getattr(self, name) for name in NAMING}

    def _assign(self, settings: Settings) -> None:
        with self.hold_trait_notifications():
            for name, value in settings.items():
                setattr(self, name, value)

    def _edit_parts(self, parts: dict[str, Any], new_names: dict[str, str]) -> None:
        """Take the parts from the form. A part that was renamed keeps its place in the blocks and the path sets."""
        self._read(parts)  # a refusal must come before anything has changed
        if taken := parts.keys() & (self.blocks or {}).keys():
            raise DataError(f"There is already a block {taken.pop()!r}. Give the part another name.")
        self._assign({"data": parts} | (renamed(self._naming(), new_names) if new_names else {}))

    def _edit_blocks(self, blocks: Blocks, new_names: dict[str, str]) -> None:
        settings = renamed(self._naming(), new_names) | {"blocks": blocks}
        self._assign(settings | pruned(settings, self.data))

    def _take_table(self, table: PartList) -> None:
        """A table from the form replaces the made-up parts and those of an earlier table. The user's own stay."""
        earlier = self._table or PartList({})
        replaced = {*self._made_up(), *_from_table(self.data, earlier), *table.parts, *table.blocks}
        kept = {name: part for name, part in self.data.items() if name not in replaced}
        if kept and None not in (self.unit, table.unit) and self.unit != table.unit:
            raise DataError(f"The table is in {table.unit}, and your other parts are in {self.unit}. Convert one.")
        own_blocks = {name: block for name, block in (self.blocks or {}).items() if name not in replaced}
        blocks = pruned_blocks(own_blocks, kept) | dict(table.blocks)
        unit = table.unit or (self.unit if kept else None)
        self._table = table
        self._assign(table._settings | {"data": kept | dict(table.parts), "blocks": blocks or None, "unit": unit})

    def _leave_data(self, earlier: Settings) -> str:
        """A table's warnings go with the last of its parts. After loading, any earlier part may have been one."""
        table = self._table or PartList(earlier["data"])
        is_carried_over = self.reader_warnings is earlier["reader_warnings"] and self._arrival != "revision"
        if is_carried_over and not _from_table(self.data, table):
            self.reader_warnings = None
        return super()._leave_data(earlier)

    def _adopt(self, state: SavedAnalysis) -> None:
        self._table = None
        super()._adopt(state)

    def _reconcile(self, name: str) -> None:
        if name == "data" and self._unapplied is not None:
            settings = self._unapplied._settings
            self._unapplied = None
            self._assign(settings)
        if name == "data":
            self._assign(pruned(self._naming(), self.data))
        if name == "structure" and is_whole_sample(self.data) and not self.blocks:
            # The lives of a motor and a bearing would make no sense as a strength and a stress.
            sample = sample_parts(self.structure)
            if sample.keys() != self.data.keys():
                self.data = sample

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

    def _fit(self, settings: Settings) -> Analysis:
        parts = {name: _life_of(name, part) for name, part in settings["data"].items()}
        result = super()._fit(settings | {"data": parts})
        table = self._table
        if table is None or not _from_table(settings["data"], table):
            return result
        return replace(result, notes=(*table.notes, *result.notes))

    def _report(self, result: Analysis, settings: Settings, view: View) -> Report:
        makers: dict[str, Callable[[], Chart | Inset]] = {**result._insets(), **result._charts()}
        return Report(result, result.describe(), {name: make() for name, make in makers.items()})


def _life_of(name: str, part: Any) -> Any:
    """Return the part itself, or the result of the estimator that it follows."""
    if not isinstance(part, LifeEstimator):
        return part
    try:
        result = part.result
    except (DataError, FitError) as error:
        raise FitError(prefixed(f"Part {name!r} has no fit.", error)) from error
    if isinstance(result, StressStrengthAnalysis):
        raise FitError(f"Part {name!r} sets a stress against a strength, which gives a chance and no life.")
    return result


def _from_table(parts: dict[str, Any], table: PartList) -> list[str]:
    """Return the names of the parts that came from the table, and have not been changed since."""
    return [name for name, part in parts.items() if table.parts.get(name) is part]


def _nested(part: Any) -> Iterator[Any]:
    yield part
    for inner in part.data.values() if isinstance(part, SystemBuilder) else ():
        yield from _nested(inner)
