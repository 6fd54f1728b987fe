"""The part of the system builder's form that groups parts into blocks."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import ipywidgets

from ....decisions.systems.arrangement import BLOCK_STRUCTURES, STRUCTURES, Blocks, arranged
from ....errors import DataError
from ....text import shortened
from ...kit.controls import Choice, ListBox, NumberField, NumberList, Switch, TextField
from ...kit.form import Form
from ...kit.messages import notice_html
from ...kit.panel import replace_children
from .editing import NAMING, holders_of, renamed, with_block, without_block

_MOST_LETTERS = 24


class BlockEditor:
    """It adds its controls to the form. ``store`` is given each new set of blocks, and any block's new name."""

    def __init__(
        self,
        form: Form,
        part_names: Callable[[], Sequence[str]],
        blocks: Callable[[], Blocks],
        store: Callable[[Blocks, dict[str, str]], None],
    ) -> None:
        self._part_names = part_names
        self._blocks = blocks
        self._store = store
        self._loaded: tuple[str | None, Any] = (None, None)
        self._switches: dict[str, Switch] = {}
        self._list = ListBox("Blocks", "Choose one to change, rename or ungroup", {None: "New block"})
        self._list.widget.rows = 3
        self._list.on_edit(self._load)
        self._name = TextField("Block name", "What the block is called", "new block")
        structures = {name: STRUCTURES[name] for name in BLOCK_STRUCTURES}
        self._structure = Choice("Block structure", "How the block's members combine", structures)
        self._members = ipywidgets.VBox().add_class("bt-fold").add_class("bt-members")
        self._needed = NumberField("Members needed, k", "The block works while at least this many members do")
        self._shares = NumberList("Members' shares", "In the order of the ticks above. They sum to 1", "equal")
        self._subtracted = Choice("Member outlasted", "Its life is taken from the other's", {None: "–"})
        self._unsaved = ipywidgets.HTML()
        for control in (self._name, self._structure, self._needed, self._shares, self._subtracted):
            control.on_edit(self._edited)
        form.add(self._list.box, self._name.box, self._structure.box)
        form.hint("Tick the parts and blocks that it holds.")
        form.add(self._members, self._needed.box, self._shares.box, self._subtracted.box)
        form.add(
            form.button("Save block", "Add this block, or store the changes to the chosen one", self._save),
            form.button("Ungroup", "Remove the chosen block, and keep its parts", self._ungroup),
        )
        form.add(self._unsaved)
        form.on_refresh(self._refresh)
        self._load()

    def _refresh(self) -> None:
        blocks = self._blocks()
        self._list.offer({None: "New block", **{name: name for name in blocks}})
        name = self._list.read()
        if self._loaded != (name, blocks.get(name)):
            self._load()  # the chosen block has gone or changed; otherwise what has been typed stays
        else:
            self._offer_members(self._ticked())

    def _load(self) -> None:
        name = self._list.read()
        self._loaded = (name, self._blocks().get(name))
        block = self._loaded[1] or {"structure": "parallel", "parts": ()}
        members = block["parts"]
        self._name.show(name)
        self._structure.show(block["structure"])
        self._needed.show(block.get("k", 2))
        self._offer_members(members)
        shares = block.get("shares")
        if shares is not None and not isinstance(shares, dict):
            shares = dict(zip(members, shares, strict=False))
        self._shares.show(shares and [shares[member] for member in self._ticked() if member in shares])
        if members and self._subtracted.accepts(members[-1]):
            self._subtracted.show(members[-1])
        self._unsaved.value = ""

    def _offer_members(self, ticked: Sequence[str]) -> None:
        blocks = self._blocks()
        chosen = self._list.read()
        impossible = [chosen, *holders_of(chosen, blocks)]
        names = [name for name in (*self._part_names(), *blocks) if name not in impossible]
        if names != list(self._switches):
            self._switches = {name: Switch(shortened(name, _MOST_LETTERS), name) for name in names}
            for switch in self._switches.values():
                switch.on_edit(self._edited)
            replace_children(self._members, [switch.widget for switch in self._switches.values()])
        for name, switch in self._switches.items():
            switch.show(name in ticked)
        self._reveal_fields()

    def _ticked(self) -> list[str]:
        return [name for name, switch in self._switches.items() if switch.read()]

    def _edited(self) -> None:
        self._reveal_fields()
        self._unsaved.value = notice_html("This block is not yet saved, and so not in the system.")

    def _reveal_fields(self) -> None:
        structure = self._structure.read()
        self._needed.reveal(structure == "k_out_of_n")
        self._shares.reveal(structure == "mixture")
        self._subtracted.reveal(structure == "excess")
        self._subtracted.offer({name: name for name in reversed(self._ticked())} or {None: "–"})

    def _typed_block(self) -> dict[str, Any]:
        members = self._ticked()
        if not members:
            raise DataError("Tick the parts that the block holds.")
        structure = self._structure.read()
        block: dict[str, Any] = {"structure": structure, "parts": members}
        if structure == "excess":
            members.sort(key=lambda name: name == self._subtracted.read())
        needed = self._needed.read() if structure == "k_out_of_n" else None
        shares = self._shares.read() if structure == "mixture" else None
        checked = arranged("", structure, members, k=needed, shares=shares)
        if needed is not None:
            block["k"] = checked.needed
        if shares is not None:
            block["shares"] = dict(zip(members, shares, strict=True))
        return block

    def _save(self) -> None:
        blocks = self._blocks()
        chosen = self._list.read()
        taken = {*self._part_names(), *blocks}
        name = self._name.read() or chosen or next(f"Block {n}" for n in count(1) if f"Block {n}" not in taken)
        if name != chosen and name in taken:
            raise DataError(f"There is already a part or a block {name!r}. Give another name.")
        block = self._typed_block()
        new_names = {} if chosen is None else {chosen: name}
        blocks = renamed(dict.fromkeys(NAMING) | {"blocks": blocks}, new_names)["blocks"] or {}
        self._store(with_block(blocks, name, block), new_names)
        if chosen is not None:
            self._list.show(name)
        self._load()

    def _ungroup(self) -> None:
        chosen = self._list.read()
        if chosen is None:
            raise DataError("Choose the block to ungroup in the list.")
        self._store(without_block(self._blocks(), chosen), {})
