"""The controls that say how a system's outermost parts and blocks combine."""

from functools import partial
from html import escape
from typing import TYPE_CHECKING

import ipywidgets

from ....decisions.systems.arrangement import OF_A_PAIR, STRUCTURES, usual_pair
from ....distributions.systems.parts import MAX_PARTS
from ....errors import DataError
from ....text import listing, plural
from ...kit.controls import Choice, NameLines, NumberList
from ...kit.form import Form
from ...kit.sliders import Slider
from .editing import holder_of, holders_of

if TYPE_CHECKING:
    from .builder import SystemBuilder

# For each structure of a pair: the label and the tooltip of its first and of its second member.
_ROLES = {
    "difference": (("Strength", "What a unit can bear"), ("Stress", "What a unit must bear")),
    "excess": (("Life of", "The part that may last longer"), ("Less that of", "The part that it may outlast")),
}


class StructureControls:
    """It adds its controls to the builder's form."""

    def __init__(self, form: Form, builder: "SystemBuilder") -> None:
        self._builder = builder
        structure = Choice("Structure", "How the parts combine", STRUCTURES)
        form.field(structure, lambda: builder.structure, self._choose_structure)
        k = Slider("Parts needed, k", "The system works while at least this many parts do", 1, 3, limit=MAX_PARTS)
        form.on_refresh(lambda: k.cover(1, max(len(self._members()), 2)))
        form.setting("k", k, shown=partial(self._is, "k_out_of_n"))
        tooltip = "A line for each set of parts that keeps the system working, with commas between"
        form.setting("paths", NameLines("Path sets", tooltip), shown=partial(self._is, "paths"))
        self._order = ipywidgets.HTML()
        with form.section(partial(self._is, "mixture")):
            shares = NumberList("Shares", "The share of the units that are of each kind. They sum to 1", "equal")
            form.field(shares, self._shares, self._set_shares)
            form.add(self._order)
            form.on_refresh(self._show_order)
        for name, roles in _ROLES.items():
            for place, (label, tooltip) in enumerate(roles):
                form.field(
                    Choice(label, tooltip, {None: "–"}),
                    partial(self._of_pair, place),
                    partial(self._set_of_pair, place),
                    options=lambda: {None: "–"} | {member: member for member in self._members()},
                    shown=partial(self._is, name),
                )

    def _is(self, structure: str) -> bool:
        return bool(self._builder.structure == structure)

    def _members(self) -> list[str]:
        """The names of the parts and blocks that no block holds, in the order of the analysis."""
        blocks = self._builder.blocks or {}
        outermost = ([name, *holders_of(name, blocks)][-1] for name in self._builder.data)
        return [name for name in dict.fromkeys(outermost) if holder_of(name, blocks) is None]

    def _choose_structure(self, structure: str) -> None:
        builder = self._builder
        members = self._members()
        with builder.hold_trait_notifications():
            builder.structure = structure
            if structure == "paths" and builder.paths is None:
                builder.paths = [members]
            if structure != "mixture":
                builder.shares = None
            if structure not in OF_A_PAIR:
                builder.pair = None
            if structure == "excess" and builder.pair is None and len(members) > 2:
                builder.pair = members[:2]

    def _shares(self) -> list[float] | None:
        shares = self._builder.shares
        return [shares[name] for name in self._members() if name in shares] if isinstance(shares, dict) else shares

    def _set_shares(self, shares: tuple[float, ...] | None) -> None:
        members = self._members()
        if shares is not None and len(shares) != len(members):
            raise DataError(f"Shares: give {plural(len(members), 'number')}, one for each of {listing(members)}.")
        self._builder.shares = None if shares is None else dict(zip(members, shares, strict=True))

    def _show_order(self) -> None:
        self._order.value = f'<div class="bt-hint">Of {escape(listing(self._members(), most=20))}, in turn.</div>'

    def _pair(self) -> tuple[str, ...] | None:
        """The pair that the analysis takes, whether it was chosen or not."""
        members = self._members()
        if self._builder.pair is not None:
            return tuple(self._builder.pair)
        if self._is("difference"):
            return usual_pair(members)
        return tuple(members) if len(members) == 2 else None

    def _of_pair(self, place: int) -> str | None:
        pair = self._pair()
        return None if pair is None else pair[place]

    def _set_of_pair(self, place: int, name: str | None) -> None:
        """The other of the pair stays. If that is the one now chosen, the two change places."""
        candidates = [self._of_pair(1 - place), self._of_pair(place), *self._members()]
        others = [member for member in candidates if member not in (name, None)]
        if name is None or not others:
            self._builder.pair = None
        else:
            self._builder.pair = (name, others[0]) if place == 0 else (others[0], name)
