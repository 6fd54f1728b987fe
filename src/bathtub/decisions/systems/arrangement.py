"""How a system's parts are arranged: a tree of named blocks, each with a structure of its own. It holds no lives."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ...arguments import choice, whole_number
from ...data.advice import Advice
from ...distributions.base import parameter_array
from ...distributions.systems.structure import numbered_paths
from ...errors import DataError
from ...fitting.wording import prefixed
from ...text import listing, number, plural

STRUCTURES = {
    "series": "Series",
    "parallel": "Parallel",
    "k_out_of_n": "k out of n",
    "standby": "Standby",
    "paths": "Path sets",
    "mixture": "Mixture",
    "excess": "Excess of one over another",
    "difference": "Stress against strength",
}
OF_A_PAIR = ("excess", "difference")
BLOCK_STRUCTURES = ("series", "parallel", "k_out_of_n", "standby", "mixture", "excess")

# For each block's name: its "parts" by name, its "structure", and its "k" or "shares" where those apply.
Blocks: TypeAlias = Mapping[str, Mapping[str, Any]]

_BLOCK_KEYS = ("parts", "structure", "k", "shares")
_DEEPEST = 12  # blocks within one another
_ROUNDING = 1e-6  # of the sum of a mixture's shares
_STRESS = re.compile(r"stress|load|demand|응력|하중", re.IGNORECASE)
# A yield stress and a breaking load are strengths.
_STRENGTH = re.compile(
    r"strength|capacity|resistance|강도|항복|허용|\b(yield|allowable|breaking|buckling|rupture|burst)", re.IGNORECASE
)


@dataclass(frozen=True)
class Arrangement:
    """A block, or the whole system, which has no name.

    Attributes
    ----------
    members : tuple
        Each is the name of a part, or a block. Of a pair, the second is subtracted from the first.
    needed : int or None
        How many members must work, where any that many will do.
    paths : tuple of tuples of int
        The path sets, as positions among the members.
    shares : tuple of float
        Of a mixture, one for each member.
    """

    name: str
    structure: str
    members: tuple["str | Arrangement", ...]
    needed: int | None = None
    paths: tuple[tuple[int, ...], ...] = ()
    shares: tuple[float, ...] = ()

    @property
    def member_names(self) -> list[str]:
        return [name_of(member) for member in self.members]

    def blocks(self) -> Iterator["Arrangement"]:
        """Yield every block within this one, at any depth."""
        for member in self.members:
            if isinstance(member, Arrangement):
                yield member
                yield from member.blocks()

    def holders(self) -> dict[str, str]:
        """Return the name of the block that holds each part or block. It is empty for the system's own members."""
        return {name: block.name for block in (self, *self.blocks()) for name in block.member_names}

    def part_names(self) -> list[str]:
        """Return the names of all the parts within it, at any depth."""
        names = []
        for member in self.members:
            names += member.part_names() if isinstance(member, Arrangement) else [member]
        return names

    def structure_in_words(self) -> str:
        if self.structure == "k_out_of_n":
            return f"{self.needed} out of {len(self.members)}"
        return "excess" if self.structure == "excess" else STRUCTURES[self.structure].lower()


def name_of(member: "str | Arrangement") -> str:
    return member.name if isinstance(member, Arrangement) else member


def checked_blocks(blocks: Any) -> dict[str, dict[str, Any]]:
    """Return the blocks in their plain form, with names as text. Whether those names exist is not checked."""
    if not isinstance(blocks, Mapping) or not all(isinstance(block, Mapping) for block in blocks.values()):
        example = '{"Pumps": {"structure": "parallel", "parts": ["A", "B"]}}'
        raise DataError(f"blocks must map names to blocks, as in {example}.")
    return {str(name): _checked_block(str(name), block) for name, block in blocks.items()}


def _checked_block(name: str, block: Mapping[str, Any]) -> dict[str, Any]:
    if not name.strip():
        raise DataError("A block needs a name.")
    if unknown := [key for key in block if key not in _BLOCK_KEYS]:
        raise DataError(f"Block {name!r} has the key {unknown[0]!r}. Use {listing(map(repr, _BLOCK_KEYS), 'or')}.")
    members = block.get("parts")
    if isinstance(members, str) or not isinstance(members, Iterable) or not (members := tuple(map(str, members))):
        raise DataError(f"Block {name!r} needs a list of the parts that it holds.")
    structure = choice(f"The structure of block {name!r}", block.get("structure", "series"), BLOCK_STRUCTURES)
    checked: dict[str, Any] = {"structure": structure, "parts": members}
    for key, owner in (("k", "k_out_of_n"), ("shares", "mixture")):
        if block.get(key) is not None and structure != owner:
            raise DataError(f"Block {name!r} has {key!r}, which belongs only to the structure {owner!r}.")
    if structure == "k_out_of_n":
        checked["k"] = whole_number(f"The k of block {name!r}", block.get("k"), 1)
    if block.get("shares") is not None:
        checked["shares"] = checked_shares(block["shares"])
    return checked


def checked_shares(shares: Any) -> dict[str, float] | tuple[float, ...]:
    """Return shares by name, or in order, as plain numbers."""
    if isinstance(shares, Mapping):
        values = parameter_array("shares", list(shares.values())).tolist()
        return dict(zip(map(str, shares), values, strict=True))
    return tuple(parameter_array("shares", shares).tolist())


def outermost(part_names: Sequence[str], blocks: Blocks) -> list["str | Arrangement"]:
    """Return the parts and blocks that no block holds. A block stands where the first of its parts is listed."""
    holders = _holders(part_names, blocks)
    for name in blocks:
        _outermost_holder(name, holders)  # blocks that hold only each other would otherwise go unnoticed
    names = dict.fromkeys(_outermost_holder(name, holders) for name in part_names)
    return [_member(name, blocks) for name in names]


def _holders(part_names: Sequence[str], blocks: Blocks) -> dict[str, str]:
    """Return the block that holds each member."""
    holders: dict[str, str] = {}
    for name, block in blocks.items():
        if name in part_names:
            raise DataError(f"{name!r} is the name of both a part and a block. Rename one.")
        for member in block["parts"]:
            if member not in part_names and member not in blocks:
                raise DataError(f"Block {name!r} holds {member!r}, and there is no part or block of that name.")
            if member in holders:
                where = (
                    f"twice in block {name!r}" if holders[member] == name else f"in {holders[member]!r} and {name!r}"
                )
                raise DataError(
                    f"{member!r} is {where}. A part stands in one place only. Add a second part of the same life, or "
                    "use path sets if the one part serves in several places."
                )
            holders[member] = name
    return holders


def _outermost_holder(name: str, holders: Mapping[str, str]) -> str:
    passed = []
    while name in holders:
        passed.append(name)
        name = holders[name]
        if name in passed:
            raise DataError(f"Block {name!r} cannot be within itself.")
    if len(passed) > _DEEPEST:
        raise DataError(f"{passed[0]!r} lies {len(passed)} blocks deep, and the limit is {_DEEPEST}.")
    return name


def _member(name: str, blocks: Blocks) -> "str | Arrangement":
    if name not in blocks:
        return name
    block = blocks[name]
    members = [_member(member, blocks) for member in block["parts"]]
    try:
        return arranged(name, block["structure"], members, k=block.get("k"), shares=block.get("shares"))
    except DataError as error:
        raise DataError(prefixed(f"Block {name!r}:", error)) from None


def arranged(
    name: str,
    structure: str,
    members: Sequence["str | Arrangement"],
    k: object = None,
    paths: Iterable[Iterable[Hashable]] | None = None,
    shares: Any = None,
) -> Arrangement:
    """Return the members in that structure. Of ``k``, ``paths`` and ``shares``, only the structure's own is used."""
    members = tuple(members)
    names = [name_of(member) for member in members]
    if structure == "paths":
        as_text = [path if isinstance(path, str) else [*map(str, path)] for path in paths or ()]
        numbered = numbered_paths(names, as_text)
        return Arrangement(name, structure, members, paths=tuple(map(tuple, numbered)))
    if structure == "mixture":
        return Arrangement(name, structure, members, shares=_shares_in_order(names, shares))
    if structure in OF_A_PAIR and len(members) != 2:
        raise DataError(f"An excess is of one part over one other, so it cannot have {plural(len(members), 'part')}.")
    if structure == "k_out_of_n":
        return Arrangement(name, structure, members, needed=whole_number("k", k, 1, len(members)))
    return Arrangement(name, structure, members, needed={"series": len(members), "parallel": 1}.get(structure))


def _shares_in_order(names: Sequence[str], shares: Any) -> tuple[float, ...]:
    if shares is None:
        return (1 / len(names),) * len(names)
    given = checked_shares(shares)
    one_each = f"shares must give one number for each of {listing(map(repr, names), most=20)}."
    if len(given) != len(names) or (isinstance(given, dict) and given.keys() != set(names)):
        raise DataError(one_each)
    values = np.array([given[name] for name in names] if isinstance(given, dict) else given)
    if (values <= 0).any() or abs(values.sum() - 1) > _ROUNDING:
        raise DataError(f"shares must each be above 0 and must sum to 1. These sum to {number(values.sum(), 7)}.")
    return tuple((values / values.sum()).tolist())


def usual_pair(names: Sequence[str]) -> tuple[str, str] | None:
    """Return the strength and the stress, if their names say which they are or there are no others."""
    strengths = [name for name in names if _STRENGTH.search(name)]
    stresses = [name for name in names if _STRESS.search(name) and name not in strengths]
    if len(strengths) == 1 and len(stresses) == 1:
        return strengths[0], stresses[0]
    if len(names) != 2:
        return None
    first, second = names
    is_reversed = strengths == [second] or stresses == [first]
    return (second, first) if is_reversed else (first, second)


def chosen_pair(members: Sequence["str | Arrangement"], structure: str, pair: Any) -> list["str | Arrangement"]:
    """Return the two members that are compared. The second is subtracted from the first."""
    by_name = {name_of(member): member for member in members}
    names = list(by_name)
    if len(names) < 2:
        raise DataError(f"“{STRUCTURES[structure]}” compares two parts, and there is only one.")
    if pair is None and structure == "difference":
        pair = usual_pair(names)
    if pair is None and len(names) == 2:
        pair = names
    if pair is None:
        example = usual_pair(names[:2]) if structure == "difference" else tuple(names[:2])
        raise DataError(
            Advice(
                f"“{STRUCTURES[structure]}” compares two parts, and there are {len(names)}.",
                in_code=f"Name the two, as in pair={example!r}. The second is subtracted from the first.",
                in_form="Choose the two under “Structure”.",
            )
        )
    named = checked_pair(pair)
    if unknown := [name for name in named if name not in by_name]:
        raise DataError(f"pair names {unknown[0]!r}, and the parts are {listing(map(repr, names), most=20)}.")
    return [by_name[name] for name in named]


def checked_pair(pair: Any) -> tuple[str, ...]:
    names = () if isinstance(pair, str) or not isinstance(pair, Iterable) else tuple(map(str, pair))
    if len(names) != 2 or names[0] == names[1]:
        raise DataError(f"pair must name two different parts, not be {pair!r}.")
    return names
