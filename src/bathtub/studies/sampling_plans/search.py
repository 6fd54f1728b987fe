"""Finding the best even plan within a budget, and an uneven one that is clearly better.

The best of many simulated plans owes part of its lead to luck. So the plans are searched on one set of random numbers,
and the few finalists are judged on another.

It also owes part of its lead to the assumed curve: two inspections suit a straight decline, and no other. So a robust
search holds each plan against the best even plan on other curves too.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...errors import DataError
from ...fitting.one_shot.batch import Procedure
from ...text import number, plural
from .conditions import Conditions
from .plans import Budget, Plan
from .simulation import Simulation, Stream

CLEAR_GAIN = 2.5  # in standard errors. Chance takes one of three finalists so far in under 2% of searches.
_WORTHWHILE_SHARE = 0.02  # of the even plan's MSE; a smaller gain does not repay the bother of an uneven plan
_WORTHWHILE_CHANCE = 0.01  # the same, for the chance of finding the storage life
# How much worse than the best even plan a robust one may be on another curve.
ALLOWED_ERROR = 0.25  # as a share of the even plan's MSE
ALLOWED_CHANCE = 0.05
_AIM = 0.7  # a climb keeps within this share of the allowance, so that its plan seldom fails on fresh numbers
_PENALTY = 3.0  # for going beyond that; steep enough that no gain on the assumed curve repays it
_EVEN_FINALISTS = 6
_SEARCHED_METHODS = 3
_FEWEST_SEARCH_REPLICATIONS = 500
_FEWEST_VERDICT_REPLICATIONS = 2000
_TOLERATED_FALLBACKS = 0.05
_LEAST_ERROR = 1e-30  # stands for an MSE of zero, which a stock that never fails can have
_START_COUNTS = (2, 3, 4, 5, 7)
_START_DELAYS = (0.0, 0.1, 0.25, 0.5)  # of the first inspection, as shares of the horizon
_START_BRACKETS = (0.0, 0.1, 0.2)  # how far two inspections stand either side of the storage life, likewise
_TRIALS = 50  # in each stage of a climb, and for each inspection of the first twenty:
_TRIALS_AN_INSPECTION = 6


class _Stage(NamedTuple):
    """How far one move of a climb goes."""

    stride: float  # of an inspection, as a share of the horizon
    factor: float  # of a sample


_STAGES = (_Stage(0.15, 2.0), _Stage(0.05, 1.4), _Stage(0.01, 1.15))


class Design(NamedTuple):
    """A plan, and how its tests are analysed."""

    plan: Plan
    procedure: Procedure


class _Score(NamedTuple):
    """The less the better, and in this order."""

    loss: float
    smooth_loss: float
    fallback_share: float


@lru_cache(maxsize=20_000)  # a climb comes back to plans that it has tried, and a planner to the same even ones
def _score(simulation: Simulation, design: Design) -> _Score:
    outcome = simulation.run(*design)
    return _Score(float(outcome.losses.mean()), outcome.smooth_loss, outcome.fallback_share)


def _simulations(conditions: Conditions) -> tuple[Simulation, Simulation]:
    """Return the one to search on, and the one to judge the finalists on."""
    replications = conditions.replications
    return (
        Simulation.of(conditions, Stream.SEARCH, max(replications // 2, _FEWEST_SEARCH_REPLICATIONS)),
        Simulation.of(conditions, Stream.VERDICT, max(replications * 2, _FEWEST_VERDICT_REPLICATIONS)),
    )


class EvenDesigns(NamedTuple):
    """The best even plan with any method, and that with each."""

    best: Design
    by_method: dict[Procedure, Design]


def best_even(conditions: Conditions, budget: Budget, step: Callable[[], None]) -> EvenDesigns:
    """Try every even plan that the budget buys. ``step`` is called as each method is done."""
    searching, judging = _simulations(conditions)
    plans = budget.even_plans(conditions.truth)
    scores: dict[Design, _Score] = {}
    by_method = {}
    for procedure in conditions.procedures:
        designs = [Design(plan, procedure) for plan in plans if len(plan.ages) >= procedure.fewest_ages]
        scores |= {design: _score(searching, design) for design in designs}
        if designs:
            by_method[procedure] = min(designs, key=scores.__getitem__)
        step()
    if not scores:
        raise _no_plan(conditions, budget)
    finalists = sorted(scores, key=scores.__getitem__)[:_EVEN_FINALISTS]
    return EvenDesigns(min(finalists, key=partial(_score, judging)), by_method)


def _no_plan(conditions: Conditions, budget: Budget) -> DataError:
    count = min(procedure.fewest_ages for procedure in conditions.procedures)
    if count > len(conditions.truth.ages):
        return DataError(f"The parametric method needs the true reliability at {plural(count, 'age')} or more.")
    return DataError(
        f"A budget of {number(budget.amount, 7)} buys no plan. The least is {plural(count, 'inspection')} of one "
        f"unit, for {number(count * sum(budget.costs), 7)}."
    )


class Search:
    """A local search for a plan that beats the best even one. ``step`` is called at most `steps` times."""

    def __init__(
        self, conditions: Conditions, budget: Budget, even: EvenDesigns, robust: bool, step: Callable[[], None]
    ) -> None:
        self._conditions = conditions
        self._budget = budget
        self._even = even
        self._step = step
        self._searching, self._judging = _simulations(conditions)
        self._searching_elsewhere = [*self._searching.on_other_curves().values()] if robust else []
        self._judging_elsewhere = [*self._judging.on_other_curves().values()] if robust else []
        self._allowance = ALLOWED_ERROR if conditions.life is None else ALLOWED_CHANCE

    @staticmethod
    def steps(methods: int) -> int:
        return methods + min(methods, _SEARCHED_METHODS) * len(_STAGES)

    def best(self) -> Design:
        """Return the best plan that is found, if it clearly beats the best even plan; or else that."""
        starts = []
        for procedure, even in self._even.by_method.items():
            starts.append(self._lowest(even, self._starts(procedure)))
            self._step()
        finalists = [self._climb(start) for start in sorted(starts, key=self._height)[:_SEARCHED_METHODS]]
        for design in sorted(finalists, key=partial(_score, self._judging)):
            if self._is_clear_gain(design) and self._holds_up(design):
                return design
        return self._even.best

    def _is_clear_gain(self, design: Design) -> bool:
        even = self._judging.run(*self._even.best)
        gain = even.excess_over(self._judging.run(*design))
        worthwhile = _WORTHWHILE_CHANCE if self._conditions.life else _WORTHWHILE_SHARE * even.losses.mean()
        return bool(gain.value > max(CLEAR_GAIN * gain.standard_error, worthwhile))

    def _holds_up(self, design: Design) -> bool:
        return all(self._shortfall(simulation, design) <= self._allowance for simulation in self._judging_elsewhere)

    def _shortfall(self, simulation: Simulation, design: Design) -> float:
        """Return by how much it is worse than the best even plan: in chance, or as a share of that plan's MSE."""
        even = _score(simulation, self._even.best).loss
        return (_score(simulation, design).loss - even) / self._scale(even)

    def _scale(self, even_loss: float) -> float:
        return 1.0 if self._conditions.life else max(even_loss, _LEAST_ERROR)

    def _height(self, design: Design, ceiling: float = np.inf) -> float:
        """Return what a climb minimises. Once that is known to reach the ceiling, the rest is not simulated.

        The line that stands in for a missing fit can have a small error, but a user would get no fit at all. So no
        plan may lose its fit more often than the method's best even plan, unless it seldom does.
        """
        score = _score(self._searching, design)
        of_even = _score(self._searching, self._even.by_method[design.procedure])
        if score.fallback_share > max(of_even.fallback_share, _TOLERATED_FALLBACKS):
            return np.inf
        height = score.smooth_loss
        weight = _PENALTY * self._scale(_score(self._searching, self._even.best).loss)
        for simulation in self._searching_elsewhere:
            if height >= ceiling:
                break
            excess = self._shortfall(simulation, design) - _AIM * self._allowance
            height = max(height, score.smooth_loss + weight * excess)
        return height

    def _lowest(self, design: Design, rivals: Iterable[Design]) -> Design:
        least = self._height(design)
        for rival in rivals:
            height = self._height(rival, least)
            if height < least:
                design = rival
                least = height
        return design

    def _design(self, places: Sequence[int], weights: Sequence[float], procedure: Procedure) -> Design | None:
        """Return the design at those places among the profile's ages; None if there is no such plan.

        Like an even plan, it must end at the last age. A method with no curve says nothing beyond its last test, and
        a curve says only what its family assumes.
        """
        ages = self._conditions.truth.ages
        if len(places) < procedure.fewest_ages or places[0] < 0 or places[-1] != len(ages) - 1:
            return None
        if (np.diff(places) <= 0).any():
            return None
        plan = self._budget.spent_on([ages[place] for place in places], weights)
        return None if plan is None else Design(plan, procedure)

    def _starts(self, procedure: Procedure) -> Iterator[Design]:
        """Yield plans at even steps that begin sooner or later, and some that gather about the storage life."""
        even = self._even.by_method[procedure]
        ages = self._conditions.truth.ages
        last = len(ages) - 1
        layouts = [
            np.linspace(delay * last, last, count)
            for count in sorted({*_START_COUNTS, len(even.plan.ages)})
            for delay in _START_DELAYS
        ]
        if self._conditions.life is not None:
            life = np.interp(self._conditions.true_life, ages, np.arange(last + 1))
            layouts += [np.array([life - gap * last, life + gap * last, last]) for gap in _START_BRACKETS]
        for layout in layouts:
            places, repeats = np.unique(np.round(layout).clip(0, last).astype(int), return_counts=True)
            if design := self._design(places.tolist(), repeats.tolist(), procedure):
                yield design

    def _climb(self, design: Design) -> Design:
        """Take every move that lowers the height, with ever shorter moves, until none does or the trials run out."""
        for stage in _STAGES:
            trials = _TRIALS + _TRIALS_AN_INSPECTION * min(len(design.plan.ages), 20)
            turn = 0
            idle_turns = 0
            while trials > 0 and idle_turns <= len(design.plan.ages):
                moves = self._moves(design, turn % (len(design.plan.ages) + 1), stage)
                best = self._lowest(design, moves)
                idle_turns = idle_turns + 1 if best == design else 0
                design = best
                trials -= len(moves)
                turn += 1
            self._step()
        return design

    def _moves(self, design: Design, turn: int, stage: _Stage) -> list[Design]:
        """Return the neighbours of a design. The first turn changes all the samples, and each other one inspection."""
        ages = self._conditions.truth.ages
        places = np.searchsorted(ages, design.plan.ages).tolist()
        sizes = list(map(float, design.plan.sizes))
        if turn == 0:
            layouts = _tilted(places, sizes, stage.factor)
        else:
            stride = max(round(stage.stride * len(ages)), 1)
            layouts = _changed(places, sizes, turn - 1, stride, stage.factor)
        designs = (self._design(*layout, design.procedure) for layout in layouts)
        return [each for each in designs if each is not None]


_Layouts = Iterator[tuple[list[int], list[float]]]


def _tilted(places: list[int], sizes: list[float], factor: float) -> _Layouts:
    """Move units towards the early ages or the late ones, and towards the middle or the ends."""
    position = np.linspace(-1, 1, len(places))
    for exponents in (position, -position, np.abs(position), -np.abs(position)):
        yield places, (sizes * factor**exponents).tolist()


def _changed(places: list[int], sizes: list[float], index: int, stride: int, factor: float) -> _Layouts:
    """Move one inspection, change its sample, drop it, or add another before it."""
    earlier_places, place, later_places = places[:index], places[index], places[index + 1 :]
    earlier_sizes, size, later_sizes = sizes[:index], sizes[index], sizes[index + 1 :]
    for moved in (max(place - stride, 0), place + stride):
        yield [*earlier_places, moved, *later_places], sizes
    for changed in (size * factor, size / factor):
        yield places, [*earlier_sizes, changed, *later_sizes]
    yield earlier_places + later_places, earlier_sizes + later_sizes
    halfway = (place + earlier_places[-1]) // 2 if earlier_places else place // 2
    yield [*earlier_places, halfway, place, *later_places], [*earlier_sizes, size / 2, size / 2, *later_sizes]
