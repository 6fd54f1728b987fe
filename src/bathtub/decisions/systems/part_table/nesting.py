"""The blocks of a list of parts: the copies of one part, and the rows that name the same block."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ....distributions import ParametricLife
from ....distributions.systems.parts import MAX_PARTS
from ....errors import DataError
from ....text import listing, plural
from .headers import structure_named, voting_in

_MORE_PARTS = "Give the quantity, or name the block in each of its rows."
_OF_COPIES = "If this column is about the copies of each part, head it 'Redundancy'."


@dataclass(frozen=True)
class Row:
    """One part or, with no life, one block. ``place`` names the row in a message. Cells that are blank are empty."""

    place: str
    name: str
    life: ParametricLife | None
    block: str
    structure: str
    redundancy: str
    quantity: int | None
    needed: int | None
    share: float | None

    @property
    def structure_of_copies(self) -> str:
        """Outside any block, a structure can only be meant for the part's copies."""
        return self.redundancy or ("" if self.block else self.structure)

    @property
    def has_constant_rate(self) -> bool:
        return self.life is not None and self.life.family == "exponential"

    def refusal(self, problem: str) -> DataError:
        return DataError(f"{self.place}: {problem}")


@dataclass
class _Block:
    """``row`` is the first that gave its structure, and ``words`` what that said."""

    members: list[str] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    row: Row | None = None
    words: str = ""
    needed: int | None = None


class Nesting:
    """It takes the rows in turn, and gathers the ``parts`` and the ``blocks`` as `analyse_system` takes them."""

    def __init__(self, rows: Sequence[Row], notes: list[str]) -> None:
        _refuse_unclear_structures(rows)
        if sum(row.quantity or 1 for row in rows if row.life is not None) > MAX_PARTS:
            rows = _with_copies_as_one(rows, notes)
        self.parts: dict[str, ParametricLife] = {}
        self._blocks: dict[str, _Block] = {}
        self._names: set[str] = set()
        self._held = {row.block for row in rows}
        self._repeated = {name for name, count in Counter(row.name for row in rows).items() if count > 1}
        for row in rows:
            if row.life is None:
                self._add_block(row)
            else:
                self._add_part(row, row.life)
        self.blocks = {name: _finished(name, block) for name, block in self._blocks.items()}
        if unstated := [repr(name) for name, block in self._blocks.items() if block.row is None]:
            notes.append(f"No structure is given for {listing(unstated)}, so the parts there are in series.")

    def _add_block(self, row: Row) -> None:
        if row.name not in self._held:
            raise row.refusal(f"{row.name!r} has no life, and no other row names it as its block. Give its life.")
        if row.quantity not in (None, 1):
            raise row.refusal("a block cannot have a quantity. List each copy as a block of its own, with its parts.")
        self._describe(row.name, row, row.structure or row.redundancy, row.needed)
        self._place([row.name], row)

    def _add_part(self, row: Row, life: ParametricLife) -> None:
        # Two trains may each have a part called "Pump".
        name = f"{row.block} / {row.name}" if row.block and row.name in self._repeated else row.name
        of_copies = row.structure_of_copies
        if row.block:
            self._describe(row.block, row, row.structure, None)
        elif row.structure and row.redundancy:
            raise row.refusal("there is a structure, but no block for it to belong to. Name the block.")
        voting = voting_in(of_copies)
        count = row.quantity or (voting[1] if voting else 1)
        if len(self.parts) + count > MAX_PARTS:
            raise row.refusal(
                f"a system can have at most {MAX_PARTS} parts. Give like parts in series one failure rate."
            )
        copies = [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]
        self.parts |= dict.fromkeys(copies, life)
        if not (of_copies or row.needed) or (count == 1 and _is_simplex(of_copies, row.needed)):
            self._place(copies, row)
            return
        if count == 1:
            raise row.refusal(f"{name!r} is redundant, but it has 1 part. {_MORE_PARTS}")
        if name in self._held:
            raise row.refusal(f"{name!r} is the name of both a part and a block. Rename one.")
        self._claim(copies, row)
        self._blocks[name] = _Block(copies, row=row, words=of_copies or "k out of n", needed=row.needed)
        self._place([name], row)

    def _claim(self, names: list[str], row: Row) -> None:
        if taken := self._names.intersection(names):
            raise row.refusal(
                f"{min(taken)!r} is listed twice. For copies, give one row with a quantity. For modes of failure, give "
                "one row with the part's whole rate. Otherwise give two names."
            )
        self._names.update(names)

    def _place(self, names: list[str], row: Row) -> None:
        self._claim(names, row)
        if row.share is not None and (not row.block or len(names) > 1):
            raise row.refusal("a share belongs to one part in a block whose structure is a mixture.")
        if row.block:
            block = self._blocks.setdefault(row.block, _Block())
            block.members += names
            block.shares += [] if row.share is None else [row.share]

    def _describe(self, name: str, row: Row, words: str, needed: int | None) -> None:
        """Note what the row says of the structure of the block of that name."""
        block = self._blocks.setdefault(name, _Block())
        if not words and needed is None:
            return
        words = words or "k out of n"
        if block.row is not None and _meaning(words) != _meaning(block.words):
            raise row.refusal(f"block {name!r} is {words!r} here, and {block.words!r} above. {_OF_COPIES}")
        block.row = block.row or row
        block.words = words
        block.needed = needed or block.needed


def _with_copies_as_one(rows: Sequence[Row], notes: list[str]) -> list[Row]:
    """Return the rows, with exponential copies in series as one part. It has the sum of their rates, which is exact."""
    redundant = redundant_blocks(rows)
    shorter = []
    for row in rows:
        count = row.quantity or 1
        is_in_series = row.needed in (None, count) and _is_series(row.structure_of_copies)
        if row.life and row.has_constant_rate and count > 1 and is_in_series and row.block not in redundant:
            life = ParametricLife("exponential", scale=row.life.mean() / count)
            shorter.append(replace(row, name=f"{row.name} ×{count}", life=life, quantity=1, needed=None))
        else:
            shorter.append(row)
    notes.append(f"There are over {MAX_PARTS} parts, so copies in series with a constant rate are taken as one part.")
    return shorter


def redundant_blocks(rows: Sequence[Row]) -> set[str]:
    """Return the names of the blocks that some row gives a structure other than series."""
    names = set()
    for row in rows:
        if row.life is None and (row.needed or not _is_series(row.structure or row.redundancy)):
            names.add(row.name)
        if row.life is not None and row.block and not _is_series(row.structure):
            names.add(row.block)
    return names


def _is_series(words: str) -> bool:
    return structure_named(words or "series") == "series"


def _is_simplex(words: str, needed: int | None) -> bool:
    """Return whether the cells say no more of a single part than that it must work."""
    return needed in (None, 1) and (voting_in(words) == (1, 1) or _is_series(words))


def _refuse_unclear_structures(rows: Sequence[Row]) -> None:
    """A structure beside a quantity may be meant for those copies, unless the block's other rows repeat it."""
    with_blanks = {row.block for row in rows if row.block and not row.structure}
    for row in rows:
        if row.life is not None and row.structure and (row.quantity or 1) > 1 and row.block in with_blanks:
            raise row.refusal(
                f"{row.structure!r} may be meant for the copies of {row.name!r}, or for all of block {row.block!r}. "
                f"{_OF_COPIES} Otherwise repeat it in each row of the block."
            )


def _meaning(words: str) -> tuple[str | None, tuple[int, int] | None]:
    return structure_named(words), voting_in(words)


def _finished(name: str, block: _Block) -> dict[str, Any]:
    structure, voting = _meaning(block.words or "series")
    count = len(block.members)
    finished: dict[str, Any] = {"structure": structure, "parts": tuple(block.members)}
    if block.shares and (structure != "mixture" or len(block.shares) != count):
        raise DataError(f"Block {name!r} has shares, so it must be a mixture with a share in every row.")
    if block.shares:
        finished["shares"] = dict(zip(block.members, block.shares, strict=True))
    if block.row is None:
        return finished
    is_too_few = count == 1 and structure != "series"
    if is_too_few or (voting is not None and voting[1] != count):
        raise block.row.refusal(f"{name!r} is {block.words!r}, but it has {plural(count, 'part')}. {_MORE_PARTS}")
    implied = voting[0] if voting else {"series": count, "parallel": 1, "standby": 1}.get(structure or "")
    if block.needed is not None and implied not in (None, block.needed):
        raise block.row.refusal(f"{name!r} is {block.words!r}, which does not agree with {block.needed} being needed.")
    if structure == "k_out_of_n":
        finished["k"] = implied or block.needed
        if not 1 <= (finished["k"] or 0) <= count:
            raise block.row.refusal(f"say how many of the {count} in {name!r} must work, as in '1 of {count}'.")
    return finished
