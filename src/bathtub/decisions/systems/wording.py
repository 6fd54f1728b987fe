"""The sentence of a system's analysis."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...fitting.families.wording import interval_words
from ...text import listing, number, percent, quantity
from .caveats import exact_fits_sentence

if TYPE_CHECKING:
    from .result import SystemAnalysis

_SMALL_CHANCE = 0.001  # below it, a chance of failure is easier to read than the nines of the reliability
# Importances within these shares count as equal. Those of a standby that is integrated have that integral's error.
_SAME_IMPORTANCE = 1e-6
_SAME_IF_INTEGRATED = 0.002


def description(system: "SystemAnalysis") -> str:
    is_excess = system.structure == "excess"
    sentences = [_excess(system)] if is_excess else [_lives(system), _mission(system)]
    sentences.append(exact_fits_sentence(system._sources, has_intervals=system._plausible is not None))
    return " ".join(filter(None, sentences))


def _age_words(system: "SystemAnalysis", figure: str) -> str:
    age, *bounds = system._figures[figure]
    if system._plausible is None:
        return quantity(age, system.unit)
    return f"{quantity(age, system.unit)} ({interval_words(bounds, system.confidence_level)})"


def _chance_words(system: "SystemAnalysis", figure: str) -> str:
    chance, lower, upper = (number(value, 3) for value in system._figures[figure])
    return chance if system._plausible is None else f"{chance} ({lower} to {upper})"


def _excess(system: "SystemAnalysis") -> str:
    first, second = system._arrangement.member_names
    mission = quantity(system.mission_time, system.unit)
    return (
        f"{first} outlasts {second} by {_age_words(system, 'mean_life')} on average, counting 0 where it does not. "
        f"The chance that it outlasts {second} at all is {_chance_words(system, 'outlasting_chance')}, and by more "
        f"than {mission} it is {_chance_words(system, 'reliability')}."
    )


def _lives(system: "SystemAnalysis") -> str:
    life = system.distribution
    b10 = _age_words(system, "b10_life")
    if system._known_until < np.inf:
        age = quantity(system._known_until, system.unit)
        unknown = f"The data of a part end at {age} with units still working, so the system's mean life is unknown."
        if system._ages.b10 > system._known_until:
            return unknown
        return f"{unknown} A tenth of such systems fail by {b10}."
    if not life.defect:
        return (
            f"The system's mean life is {_age_words(system, 'mean_life')}, and a tenth of such systems fail by {b10}."
        )
    levels_off = f"Only {percent(1 - life.defect)} of such systems ever fail"
    if system._ages.b10 == np.inf:
        return f"{levels_off}, so the system has no mean life and no B10 life."
    return f"{levels_off}, so the system has no mean life. A tenth of all such systems fail by {b10}."


def _mission(system: "SystemAnalysis") -> str:
    mission = quantity(system.mission_time, system.unit)
    if system.mission_time > system._known_until:
        return f"Its reliability at {mission} is unknown."
    outcome = f"At {mission} its reliability is {_chance_words(system, 'reliability')}"
    if 0 < system._figures["failure_chance"][0] < _SMALL_CHANCE:
        reliability = number(system._figures["reliability"][0], 3)
        chance = _chance_words(system, "failure_chance")
        outcome = f"At {mission} its reliability is {reliability}, which is a chance of failure of {chance}"
    cause = _kind_that_fails(system) if system.structure == "mixture" else _leaders(system)
    return f"{outcome}, and {cause}. {_weakest_block(system)}".strip()


def _weakest_block(system: "SystemAnalysis") -> str:
    """Redundant parts have little importance each, so the part that has most may seldom be what fails."""
    line = system._arrangement
    if line.structure != "series" or len(line.members) == 1:
        return ""
    chances = [float(member.life.cdf(system.mission_time)) for member in system._assembly.members]
    weakest = line.members[int(np.argmax(chances))]
    if isinstance(weakest, str) or not {weakest.name, *weakest.part_names()}.isdisjoint(_most_important(system)):
        return ""
    chance = number(max(chances), 2)
    return f"But block {weakest.name} is the likeliest to have failed by then, with a chance of {chance}."


def _kind_that_fails(system: "SystemAnalysis") -> str:
    """A kind's importance is merely its share, so its share of the failures says more."""
    mixture = system._arrangement
    failed = np.array(mixture.shares) * [member.life.cdf(system.mission_time) for member in system._assembly.members]
    if not failed.any():
        return "no kind has begun to fail"
    leader = int(failed.argmax())
    return f"{percent(failed[leader] / failed.sum())} of the failures by then are of {mixture.member_names[leader]}"


def _importance(system: "SystemAnalysis") -> pd.Series:
    """The parts of an excess have no importance, so their block stands for them."""
    excesses = [block.name for block in system._arrangement.blocks() if block.structure == "excess"]
    return system._importance_at_mission[[*system.names, *excesses]].dropna()


def _most_important(system: "SystemAnalysis") -> list[str]:
    importance = _importance(system)
    margin = _SAME_IF_INTEGRATED if system._assembly.is_integrated else _SAME_IMPORTANCE
    return list(importance.index[importance >= importance.max() * (1 - margin)])


def _leaders(system: "SystemAnalysis") -> str:
    leaders = _most_important(system)
    if len(leaders) == len(_importance(system)) > 1:
        return "all parts matter equally"
    return f"{listing(leaders)} {'matters' if len(leaders) == 1 else 'matter'} most"
