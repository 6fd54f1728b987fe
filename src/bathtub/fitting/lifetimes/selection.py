"""Choosing the number of segments and their change points, by likelihood or by regression."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...data import Lifetimes
from ...data.advice import Advice
from ...errors import FitError
from ...text import plural, quantity
from .calibration import p_value
from .events import Events
from .regression import Regression
from .search import ExactSearch, IntervalSearch, Search


class Test(NamedTuple):
    """The evidence for ``segments`` segments against one fewer."""

    segments: int
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Rules:
    segments: int | None
    significance: float
    least: int
    most: int


@dataclass
class Selection:
    change_points: Floats
    tests: list[Test] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def make_search(data: Lifetimes, least: int, events: Events | None = None) -> Search:
    """``events`` are the data's own, if they have been counted already."""
    if data.has_intervals:
        return IntervalSearch(data, least)
    events = events or Events.of(data)
    return ExactSearch(events, events.failure_times, least)


def _require_room(size: int, rules: Rules) -> None:
    if rules.segments and rules.segments > 1 and rules.segments * rules.least > size:
        most = max(size // rules.least, 1)
        raise FitError(
            Advice(
                f"{rules.segments} segments of at least {rules.least} distinct failure times need "
                f"{rules.segments * rules.least}, and the data have {size}.",
                in_code=f"Use at most {plural(most, 'segment')}, or lower min_failures.",
                in_form=f"Set “Segments” to at most {most}.",
            )
        )


def _limit_notes(segments: int, size: int, rules: Rules) -> list[str]:
    if size < 2 * rules.least:
        return [f"No change was looked for: that takes {2 * rules.least} distinct failure times, not {size}."]
    if 1 < segments == rules.most:
        return [
            Advice(
                "",
                in_code=f"The search stopped at max_segments={rules.most}; more segments were not tested.",
                in_form=f"The search stopped at its limit of {rules.most} segments; more were not tested.",
            )
        ]
    return []


def by_likelihood(data: Lifetimes, search: Search, rules: Rules) -> Selection:
    _require_room(search.size, rules)
    if rules.segments == 1:
        return Selection(np.empty(0))
    if rules.segments:
        return Selection(search.edges[search.best(rules.segments)[0][1:-1]])
    tested, tests, segments = search, [], 1
    if isinstance(search, ExactSearch) and search.size >= 2 * rules.least and search.events.failed.max() >= 1.5:
        # Rounded times jump at every tie, and a change placed there would gain from the rounding alone.
        tested = ExactSearch(*search.events.untied(), rules.least)
    while segments < min(rules.most, search.size // rules.least):
        (ranks, before), (more_ranks, after) = tested.best(segments), tested.best(segments + 1)
        if not np.isfinite(before + after):
            break
        sizes: Integers = np.diff(ranks)
        if sizes.max() < 2 * rules.least:  # the new change could only be made room for by moving the others
            sizes = np.array([np.diff(more_ranks).max() + rules.least])
        gain = 2 * (after - before)
        tests.append(Test(segments + 1, gain, p_value(gain, sizes, rules.least)))
        if tests[-1].p_value >= rules.significance:
            break
        segments += 1
    ranks = search.best(segments)[0] if segments > 1 else np.array([0, search.size])
    return Selection(search.edges[ranks[1:-1]], tests, _limit_notes(segments, search.size, rules))


def by_regression(data: Lifetimes, regression: Regression, rules: Rules) -> Selection:
    size = regression.times.size
    _require_room(size, rules)
    selection, ranks = Selection(np.empty(0)), [0]
    while len(ranks) < (rules.segments or rules.most):
        to_come = rules.segments - len(ranks) if rules.segments else 1
        reserved = rules.least + (to_come - 1) * max(rules.least, 4)
        found = regression.next_break(ranks[-1], size - reserved, rules.significance)
        if found is None:
            if rules.segments:
                raise FitError("The F test needs 4 distinct failure times in a segment. Use fewer segments.")
            break
        selection.tests.append(Test(len(ranks) + 1, found.statistic, found.p_value))
        if found.p_value >= rules.significance:
            if not rules.segments:
                break
            age = quantity(regression.times[found.rank - 1], data.unit)
            selection.notes.append(f"The F test does not ask for the change at {age}; it is strongest there.")
        ranks.append(found.rank)
    selection.change_points = regression.times[np.array(ranks[1:], dtype=np.intp) - 1]
    if not rules.segments:
        selection.notes += _limit_notes(len(ranks), size, rules)
    return selection
