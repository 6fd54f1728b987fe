"""Which sets of working parts keep a system working."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...data.advice import Advice
from ...errors import DataError
from ...text import listing

MAX_STATES = 20_000

Paths = frozenset[frozenset[int]]


class Structure:
    """A decision diagram that asks of each part in turn whether it works, so that every part counts once.

    ``step`` gives what remains to be decided after one part's answer; in the end that is truthy if the system works.
    """

    def __init__(self, size: int, start: Hashable, step: Callable[[Any, int, bool], Hashable]) -> None:
        self._levels: list[list[tuple[int, int]]] = []
        states = {start: 0}
        for part in range(size):
            following: dict[Hashable, int] = {}
            self._levels.append(
                [
                    (
                        following.setdefault(step(state, part, True), len(following)),
                        following.setdefault(step(state, part, False), len(following)),
                    )
                    for state in states
                ]
            )
            states = following
            if sum(map(len, self._levels)) > MAX_STATES:
                raise DataError(
                    f"The system's decision diagram passes the limit of {MAX_STATES} states. Build its independent "
                    "blocks as systems of their own, and use those as parts."
                )
        self._works = [bool(state) for state in states]

    @classmethod
    def voting(cls, k: int, size: int) -> "Structure":
        def step(spare: int, part: int, works: bool) -> int:
            """One more than the number of failures that can still be borne; 0 once the system has failed."""
            return min(max(spare - (not works), 0), size - part)

        return cls(size, size - k + 1, step)

    @classmethod
    def of_paths(cls, paths: Sequence[Collection[int]], size: int) -> "Structure":
        def step(left: Paths, part: int, works: bool) -> Paths:
            untouched = frozenset(path for path in left if part not in path)
            if not works:
                return untouched
            shortened = {path - {part} for path in left - untouched}
            return frozenset(shortened | {path for path in untouched if not any(other <= path for other in shortened)})

        return cls(size, frozenset(map(frozenset, paths)), step)

    def chances(self, parts: Iterable[tuple[Any, Any]]) -> tuple[Any, Any]:
        """The chances that the system works and has failed, from the same pair for each part.

        Only sums and products are taken, so small chances keep their digits, and the pairs may be transforms.
        """
        reach: dict[int, Any] = {0: 1.0}
        for level, pair in zip(self._levels, parts, strict=True):
            following: dict[int, Any] = {}
            for state, targets in enumerate(level):
                for target, chance in zip(targets, pair, strict=True):
                    following[target] = following.get(target, 0.0) + reach[state] * chance
            reach = following
        working, failed = (sum(reach[i] for i, works in enumerate(self._works) if works == side) for side in (1, 0))
        return working, failed

    def importance(self, parts: Sequence[tuple[Floats, Floats]]) -> Floats:
        """Birnbaum's: the chance that the system stands or falls with each part. One row a part."""
        rows = []
        for index, (like, _) in enumerate(parts):
            one, zero = np.ones_like(like), np.zeros_like(like)
            up, down = (
                self.chances([*parts[:index], pair, *parts[index + 1 :]]) for pair in ((one, zero), (zero, one))
            )
            rows.append(np.where(down[0] < 0.5, up[0] - down[0], down[1] - up[1]))
        return np.maximum(rows, 0)


def numbered_paths(names: Sequence[Hashable], paths: Iterable[Iterable[Hashable]]) -> list[list[int]]:
    """Check path sets of names, and return them as positions."""
    numbered = []
    for path in paths if isinstance(paths, Iterable) and not isinstance(paths, str) else ():
        members = [path] if path in [*names] or not isinstance(path, Iterable) else list(path)
        if unknown := [member for member in members if member not in names]:
            shown = path if isinstance(path, str) else unknown[0]
            raise DataError(f"A path names {shown!r}, and the parts are {listing(map(repr, names), most=20)}.")
        numbered.append(list(dict.fromkeys(map(names.index, members))))
    if not numbered or not all(numbered):
        raise DataError(
            Advice(
                "",
                in_code='paths must list sets of parts that keep the system working, as in [["a", "b"], ["c"]].',
                in_form="“Path sets” needs a line for each set of parts that keeps the system working, with commas "
                "between the names.",
            )
        )
    return numbered
