"""The block diagram of a system, with its blocks, and the parts that are systems themselves, opened out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...charts import Inset
from ...charts.block_diagrams import Box, Frame, InLine, Shape, SideBySide, diagram_html
from ...distributions.systems import SystemGPH
from ...distributions.systems.life import Recipe
from ...text import percent
from .arrangement import Arrangement, arranged

_MOST_BOXES = 150  # a part that is a system stays closed if opening it would pass this


@dataclass(frozen=True)
class _Contents:
    """A system as it is drawn: its arrangement, and what each of its parts was given as."""

    arrangement: Arrangement
    sources: Mapping[str, Any]


def block_diagram(
    arrangement: Arrangement, sources: Mapping[str, Any], colours: Mapping[str, str], remark: str
) -> Inset:
    shape = _Drawing(_MOST_BOXES - len(sources)).shape(arrangement, sources, colours)
    return Inset("Block diagram", diagram_html(shape), caption=f"{_caption(arrangement)} {remark}".strip())


def _caption(arrangement: Arrangement) -> str:
    has_blocks = any(arrangement.blocks())
    return {
        "series": "Every part or block in the line must work." if has_blocks else "All parts must work.",
        "parallel": "Any one row is enough." if has_blocks else "Any one part is enough.",
        "k_out_of_n": f"At least {arrangement.needed} must work.",
        "standby": "Each row takes over when the one above it fails.",
        "paths": "Any one row is enough. A part in several rows is one part.",
        "mixture": "Each unit is of one of these kinds, in these shares.",
        "excess": "How long the first outlasts the second.",
        "difference": "The strength less the stress.",
    }[arrangement.structure]


class _Drawing:
    def __init__(self, spare_boxes: int) -> None:
        self._spare_boxes = spare_boxes

    def shape(self, arrangement: Arrangement, sources: Mapping[str, Any], colours: Mapping[str, str]) -> Shape:
        members = [self._member(member, sources, colours) for member in arrangement.members]
        match arrangement.structure:
            case "series":
                return InLine(members)
            case "parallel":
                return SideBySide(members)
            case "k_out_of_n":
                return InLine([SideBySide(members), Box(f"{arrangement.needed} of {len(members)}")])
            case "standby":
                return InLine([SideBySide(members, spares=True), Box("switch")])
            case "paths":
                return SideBySide([InLine([members[place] for place in path]) for path in arrangement.paths])
            case "mixture":
                shares = map(percent, arrangement.shares)
                return SideBySide([InLine([Box(share), shape]) for share, shape in zip(shares, members, strict=True)])
        first, second = members
        return InLine([first, Box("minus"), second])

    def _member(self, member: str | Arrangement, sources: Mapping[str, Any], colours: Mapping[str, str]) -> Shape:
        if isinstance(member, Arrangement):
            return Frame(member.name, self.shape(member, sources, colours))
        contents = _contents_of(member, sources[member])
        if contents is None or len(contents.sources) > self._spare_boxes:
            return Box(member, colours[member])
        self._spare_boxes -= len(contents.sources)
        # The charts have one curve for the whole of such a part.
        own_colour = dict.fromkeys(contents.sources, colours[member])
        return Frame(member, self.shape(contents.arrangement, contents.sources, own_colour))


def _contents_of(name: str, source: Any) -> _Contents | None:
    """Return what a part holds, if it is the analysis of a system, or a result of `series` or one of its like."""
    if isinstance(source, SystemGPH) and source._recipe is not None:
        return _from_recipe(name, source._recipe)
    arrangement = getattr(source, "_arrangement", None)
    return None if arrangement is None else _Contents(arrangement, source._sources)


def _from_recipe(name: str, recipe: Recipe) -> _Contents:
    """Such a system's parts have no names, so they are numbered."""
    structure = recipe.function
    options: dict[str, Any] = {}
    sources = recipe.arguments
    paths = ()
    if structure == "k_out_of_n":
        options["k"] = recipe.arguments[0]
        sources = recipe.arguments[1:]
    elif structure == "mixture":
        sources, options["shares"] = recipe.arguments
    elif structure == "coherent_system":
        by_place, paths = recipe.arguments
        sources = tuple(by_place.values())
    named = {f"{name} {place}": source for place, source in enumerate(sources, 1)}
    if paths:
        return _Contents(Arrangement(name, "paths", tuple(named), paths=tuple(map(tuple, paths))), named)
    return _Contents(arranged(name, structure, list(named), **options), named)
