"""The life of each block of an arrangement, and the importance of all that it holds.

Birnbaum's importance of a member is the block's reliability if the member cannot fail, less that if it has failed from
the start. The importance I of a part within a member then passes up to the block:

- In series, parallel, voting, path sets and mixtures, the block's reliability at an age is linear in the member's at
  that age. So the two importances multiply.
- In standby the member starts after the others have lasted u, so the importance is ∫ I(t − u) dF_others(u).
- An excess gains when its second member fails sooner, so its members have no importance in this sense.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...arrays import Floats
from ...distributions.systems import SystemGPH
from ...distributions.systems.bilateral import excess_of
from ...distributions.systems.blocks import Coherent, Standby
from ...distributions.systems.combine import Built, mixed, of_paths, summed, voting
from ...distributions.systems.parts import Part, TooManyTermsError, all_approximated
from ...distributions.systems.sums import integral, nodes_of_sum, with_middles
from ...errors import DataError, FitError
from ...fitting.wording import prefixed
from .arrangement import Arrangement

_SMALLEST = 1e-300  # stands for an age or an importance of zero, in a logarithm
_EVEN_SHARES = np.linspace(0, 1, 60)


@dataclass(frozen=True, eq=False)
class Assembly:
    """An arrangement with its lives. ``members`` has a part for each member, and ``inner`` those that are blocks."""

    arrangement: Arrangement
    life: SystemGPH
    members: tuple[Part, ...]
    inner: Mapping[str, "Assembly"]
    tolerance: float

    def lives_of_blocks(self) -> dict[str, SystemGPH]:
        """Return the life of every block within this one, at any depth."""
        lives = {}
        for name, block in self.inner.items():
            lives[name] = block.life
            lives |= block.lives_of_blocks()
        return lives

    def importance(self, ages: Floats) -> dict[str, Floats]:
        """Return the importance to this block of every part and block within it."""
        names = self.arrangement.member_names
        rows = dict(zip(names, self._importance_of_members(ages), strict=True))
        for name, block in self.inner.items():
            if self.arrangement.structure == "standby" and len(names) > 1:
                rows |= self._importance_after_waiting(block, names.index(name), ages)
            else:
                rows |= {within: rows[name] * row for within, row in block.importance(ages).items()}
        return rows

    def _importance_of_members(self, ages: Floats) -> Floats:
        block = self.life._block
        if len(self.members) == 1:
            return np.ones((1, ages.size))
        if self.arrangement.structure == "excess":
            return np.full((2, ages.size), np.nan)
        if self.arrangement.structure == "mixture":
            return np.outer(self.arrangement.shares, np.ones(ages.size))
        if isinstance(block, Coherent) or (isinstance(block, Standby) and self.life.error):
            return block.importance(ages)
        return np.array([others.cdf(ages) for others in self._without_each])

    @cached_property
    def _without_each(self) -> list[SystemGPH]:
        """For a standby of exact parts, whose importance is then exact too."""
        members = self.members
        return [summed(members[:i] + members[i + 1 :], self.tolerance) for i in range(len(members))]

    def _importance_after_waiting(self, block: "Assembly", place: int, ages: Floats) -> dict[str, Floats]:
        standby = self.life._block
        assert isinstance(standby, Standby)
        own = self.members[place].table
        others = standby.without_each[place]
        ages = np.maximum(ages, 0)
        nodes = nodes_of_sum(own, others, ages)
        waited = others.chances(nodes)
        log_ages_in_use = np.log(np.maximum(ages[:, None] - nodes, _SMALLEST))
        # The importance within the block is tabulated, as a standby within it would multiply the nodes again.
        grid = with_middles(np.union1d(own.landmarks, ages.max() * _EVEN_SHARES))
        log_grid = np.log(np.maximum(grid, _SMALLEST))
        rows = {}
        for name, row in block.importance(grid).items():
            log_row = np.log(np.maximum(row, _SMALLEST))
            rows[name] = integral(np.exp(np.interp(log_ages_in_use, log_grid, log_row)), waited)
        return rows

    @property
    def is_integrated(self) -> bool:
        """Whether an importance comes from a numerical integral."""
        is_standby = self.arrangement.structure == "standby"
        if is_standby and (self.inner or self.life.error):
            return True
        return any(block.is_integrated for block in self.inner.values())


def assemble_members(
    arrangement: Arrangement, parts: Mapping[str, Part], tolerance: float
) -> tuple[tuple[Part, ...], dict[str, Assembly]]:
    """Return a part for each member, and the assemblies of the members that are blocks."""
    members = []
    inner = {}
    for member in arrangement.members:
        if isinstance(member, str):
            members.append(parts[member])
            continue
        try:
            inner[member.name] = assemble(member, parts, tolerance)
        except (DataError, FitError) as error:
            raise type(error)(prefixed(f"Block {member.name!r}:", error)) from None
        members.append(Part(inner[member.name].life, f"Block {member.name!r}"))
    return tuple(members), inner


def assemble(arrangement: Arrangement, parts: Mapping[str, Part], tolerance: float) -> Assembly:
    members, inner = assemble_members(arrangement, parts, tolerance)
    life = exact_if_possible(partial(_life, arrangement, tolerance=tolerance), members)
    return Assembly(arrangement, life, members, inner, tolerance)


def exact_if_possible(build: Callable[[Sequence[Part]], Built], members: Sequence[Part]) -> Built:
    """Approximate the GPH of exact parts whose rates lie too far apart. The figures then come from the parts."""
    try:
        return build(members)
    except TooManyTermsError:
        return build(all_approximated(members))


def _life(arrangement: Arrangement, members: Sequence[Part], tolerance: float) -> SystemGPH:
    match arrangement.structure:
        case "standby":
            return summed(members, tolerance)
        case "paths":
            return of_paths(members, [list(path) for path in arrangement.paths], tolerance)
        case "mixture":
            return mixed(members, np.array(arrangement.shares), tolerance)
        case "excess":
            return excess_of(members, tolerance)
        case _:
            assert arrangement.needed is not None
            return voting(members, arrangement.needed, tolerance)
