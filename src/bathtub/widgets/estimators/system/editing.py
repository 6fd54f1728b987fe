"""What becomes of the settings that name parts and blocks, when one is renamed, removed, grouped or read in."""

from collections.abc import Collection, Mapping
from typing import Any

from ....decisions.systems.arrangement import Blocks
from ...kit.settings import Settings

NAMING = ("blocks", "paths", "shares", "pair")


def holder_of(name: str | None, blocks: Blocks) -> str | None:
    return next((holder for holder, block in blocks.items() if name in block["parts"]), None)


def holders_of(name: str | None, blocks: Blocks) -> list[str]:
    """Return the blocks round that one, from the nearest out."""
    holders: list[str] = []
    while (name := holder_of(name, blocks)) is not None and name not in holders:
        holders.append(name)
    return holders


def _shares(shares: Any, new_names: Mapping[str, str], kept: Collection[str]) -> Any:
    if not isinstance(shares, Mapping):
        return shares
    return {new_names.get(name, name): share for name, share in shares.items() if name in kept} or None


def renamed(settings: Settings, new_names: Mapping[str, str]) -> Settings:
    """Return the settings in `NAMING`, in which a part or a block keeps its place under its new name."""

    def names(old: Any) -> list[str]:
        # A part may have taken the name of a made-up one beside it.
        return list(dict.fromkeys(new_names.get(name, name) for name in ([old] if isinstance(old, str) else old)))

    blocks = {}
    for name, block in (settings["blocks"] or {}).items():
        shares = _shares(block.get("shares"), new_names, block["parts"])
        blocks[new_names.get(name, name)] = {**block, "parts": names(block["parts"]), "shares": shares}
    pair = names(settings["pair"] or ())
    return {
        "blocks": blocks or None,
        "paths": None if settings["paths"] is None else [names(path) for path in settings["paths"]],
        "shares": _shares(settings["shares"], new_names, settings["shares"] or ()),
        "pair": pair if len(pair) == 2 else None,
    }


def pruned_blocks(blocks: Blocks, part_names: Collection[str]) -> dict[str, dict[str, Any]]:
    """Return the blocks without the members that are gone, and without those that are then empty."""
    pruned = {}
    for name, block in blocks.items():
        members = tuple(member for member in block["parts"] if member in part_names or member in blocks)
        if members:
            pruned[name] = {**block, "parts": members, "shares": _shares(block.get("shares"), {}, members)}
    return pruned if len(pruned) == len(blocks) else pruned_blocks(pruned, part_names)


def pruned(settings: Settings, part_names: Collection[str]) -> Settings:
    """Return the blocks, shares and pair without what is gone. A path would change its meaning, so it is left."""
    blocks = pruned_blocks(settings["blocks"] or {}, part_names)
    outermost = [name for name in (*part_names, *blocks) if holder_of(name, blocks) is None]
    pair = settings["pair"]
    return {
        "blocks": blocks or None,
        "shares": _shares(settings["shares"], {}, outermost),
        "pair": pair if pair is not None and set(pair) <= set(outermost) else None,
    }


def with_block(blocks: Blocks, name: str, block: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Return the blocks with this one added or replaced.

    Its members leave the blocks that held them. A new block whose members all came from one takes their place there,
    and a member that a block lets go passes to the block round it.
    """
    members = block["parts"]
    if name in blocks:
        holder = holder_of(name, blocks)
        arriving = [member for member in blocks[name]["parts"] if member not in members]
    else:
        holders = {holder_of(member, blocks) for member in members}
        holder = holders.pop() if len(holders) == 1 else None
        arriving = [name]
    edited: dict[str, Mapping[str, Any]] = {}
    for other, own in blocks.items():
        staying = []
        for member in own["parts"]:
            if other == holder and (member in members or member == name):
                staying += arriving
                arriving = []
            if member not in members:
                staying.append(member)
        edited[other] = {**own, "parts": staying}
    return edited | {name: block}


def without_block(blocks: Blocks, name: str) -> dict[str, Mapping[str, Any]]:
    """Return the other blocks, with this one's members in its place."""
    edited: dict[str, Mapping[str, Any]] = {}
    for other, own in blocks.items():
        members: list[str] = []
        for member in own["parts"]:
            members += blocks[name]["parts"] if member == name else [member]
        if other != name:
            edited[other] = {**own, "parts": members}
    return edited
