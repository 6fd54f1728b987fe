"""Building a system from named parts."""

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ParamSpec, TypeAlias

from ...arguments import choice, fraction, one_or_several, positive
from ...context import issue_warnings, muted
from ...data.advice import Advice
from ...data.reading.headers import unit_named
from ...distributions.systems.bilateral import difference_of
from ...distributions.systems.combine import TOLERANCE, doubts
from ...distributions.systems.parts import Part, make_parts
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.lifetimes.observation import Caveats
from ...text import listing
from .arrangement import OF_A_PAIR, STRUCTURES, Arrangement, Blocks, arranged, checked_blocks, chosen_pair, outermost
from .assembly import assemble, assemble_members, exact_if_possible
from .caveats import (
    beyond_the_data,
    beyond_the_steps,
    notes_on_fits,
    unfinished_lives,
    warnings_of_data,
    warnings_of_models,
)
from .origins import fits_in
from .part_table import is_table, read_parts
from .result import SystemAnalysis
from .stress_strength import StressStrengthAnalysis, beyond_the_measurements, notes_on_tails, swapped_roles

Analysis: TypeAlias = SystemAnalysis | StressStrengthAnalysis
Arguments = ParamSpec("Arguments")

# The settings that only some structures use, and what is said if one is given under another.
_OWNERS = {"paths": ("paths",), "shares": ("mixture",), "pair": OF_A_PAIR}
_IDLE = {
    "paths": Advice(
        "",
        in_code='The path sets play no part unless the structure is "paths".',
        in_form="The path sets play no part unless “Structure” is set to “Path sets”.",
    ),
    "shares": Advice(
        "",
        in_code='The shares play no part unless the structure is "mixture".',
        in_form="The shares play no part unless “Structure” is set to “Mixture”.",
    ),
    "pair": Advice(
        "",
        in_code='The pair plays no part unless the structure is "excess" or "difference".',
        in_form="The pair plays no part under this “Structure”.",
    ),
}


def named_parts(parts: Mapping[Any, Any] | Iterable[Any]) -> dict[str, Any]:
    if not isinstance(parts, Iterable):
        raise DataError('parts must be a list of parts, or map names to them, as in {"pump": life}.')
    if not isinstance(parts, Mapping):
        return {f"Part {position}": part for position, part in enumerate(parts, 1)}
    if len(set(map(str, parts))) < len(parts):
        raise DataError("Two parts have names that read the same. Rename one.")
    return {str(name): part for name, part in parts.items()}


def checked_unit(unit: object) -> str | None:
    if not isinstance(unit, str):
        raise DataError(f"unit must be text, not {unit!r}.")
    return unit.strip() or None


def checked_warnings(warnings: Any) -> tuple[str, ...]:
    listed = tuple(one_or_several(warnings))
    if not all(isinstance(warning, str) for warning in listed):
        raise DataError(f"reader_warnings must be a list of sentences, not {warnings!r}.")
    return listed


def _common_unit(parts: Mapping[str, Any], stated: str | None, noun: str) -> tuple[str | None, Caveats]:
    units_of = {name: _units_of(part) for name, part in parts.items()}
    units = sorted(set().union(*units_of.values()))
    if len(units) > 1:
        return None, Caveats(warnings=(f"The parts' data are in different units, {listing(units)}. Convert them.",))
    if not units:
        return stated, Caveats()
    if stated is None:
        unstated = [repr(name) for name, own in units_of.items() if not own]
        note = f"No {noun} is stated for {listing(unstated)}. It is taken to be {units[0]}."
        return units[0], Caveats(notes=(note,) if unstated else ())
    if (unit_named(stated) or stated) != (unit_named(units[0]) or units[0]):
        warning = f"The unit is given as {stated}, but the fitted parts' data are in {units[0]}. Nothing is converted."
        return None, Caveats(warnings=(warning,))
    return stated, Caveats()


def _units_of(part: Any) -> set[str]:
    return {fit.data._time_unit for fit in fits_in(part) if fit.data._time_unit}


def _taking_tables(analyse: Callable[Arguments, Analysis]) -> Callable[Arguments, Analysis]:
    """Let the parts be a table. It is read first, so that the recorded call holds all that the table gave."""

    @functools.wraps(analyse)
    def reading(*arguments: Any, **keywords: Any) -> Analysis:
        parts = arguments[0] if arguments else keywords.get("parts")
        if not is_table(parts):
            return analyse(*arguments, **keywords)
        with muted():  # the analysis issues the table's warnings
            table = read_parts(parts)
        given = {name: value for name, value in keywords.items() if name != "parts"}
        call: Callable[..., Analysis] = analyse
        result = call(table.parts, *arguments[1:], **(table._settings | given))
        return replace(result, notes=(*table.notes, *result.notes))

    return reading


@_taking_tables
@recorded()
def analyse_system(
    parts: Any,
    structure: str = "series",
    k: int = 2,
    paths: Iterable[Iterable[Hashable]] | None = None,
    mission_time: float | None = None,
    *,
    tolerance: float = TOLERANCE,
    confidence_level: float = 0.9,
    blocks: Blocks | None = None,
    shares: Mapping[Any, float] | Iterable[float] | None = None,
    pair: Iterable[Hashable] | None = None,
    unit: str | None = None,
    reader_warnings: Iterable[str] | None = None,
) -> Analysis:
    """Build a system, and tabulate its life, its parts' lives and their Birnbaum importance.

    The figures come from the parts' own lives, so even a tiny chance of failure is right. Parts that were fitted to
    lifetimes pass their uncertainty into the intervals.

    Parameters
    ----------
    parts : mapping of names to parts, a list of parts, or anything that `read_parts` takes
        Parts are as for `series`. A fit's warnings become the system's, under the part's name. A table brings its own
        ``blocks``, ``unit`` and ``reader_warnings``.
    structure : {"series", "parallel", "k_out_of_n", "standby", "paths", "mixture", "excess", "difference"}
        How the parts combine, or those parts and blocks that no block holds. ``"excess"`` is how long one outlasts
        another. ``"difference"`` sets a stress against a strength.
    k : int
        For ``"k_out_of_n"``.
    paths : iterable of iterables of names
        For ``"paths"``; see `coherent_system`.
    mission_time : float, optional
        The age at which reliability and importance are given. By default the system's B10 life or, if
        some systems never fail, the age by which a tenth of the others have.
    tolerance : float
        As for `series`. It concerns only the GPH of the result's ``distribution``.
    confidence_level : float
        Coverage of the two-sided intervals.
    blocks : mapping, optional
        For each block's name, a mapping with its ``"parts"``, which names parts or other blocks, and its
        ``"structure"``, which is any but paths and difference. It has ``"k"`` or ``"shares"`` where those apply.
    shares : mapping of names to numbers, or a list, optional
        For ``"mixture"``. They must sum to 1, and are equal by default.
    pair : two names, optional
        For ``"excess"`` and ``"difference"``. The second is subtracted from the first, so the strength comes first. By
        default two parts are taken in their order, unless their names say which is the stress or the strength.
    unit : str, optional
        That of the parts which were not fitted to data. Nothing is converted.
    reader_warnings : iterable of str, optional
        Doubts about the table from which the parts were read. They become the result's first warnings.

    Returns
    -------
    SystemAnalysis
        For ``"difference"``, which gives no life, it is a `StressStrengthAnalysis`.

    Examples
    --------
    >>> parts = {"pump": bathtub.GPH(0.01, [0, 1]), "valve": bathtub.GPH(0.002, [0, 1])}
    >>> bathtub.analyse_system(parts, mission_time=10).importance().round(4).to_dict("list")
    {'pump': [0.9802], 'valve': [0.9048]}
    >>> pumps = {"Pumps": {"structure": "parallel", "parts": ["pump", "spare"]}}
    >>> skid = bathtub.analyse_system(parts | {"spare": parts["pump"]}, blocks=pumps)
    >>> print(f"{skid.blocks['Pumps'].mean():.1f}")
    150.0
    """
    choice("structure", structure, STRUCTURES)
    mission_time = None if mission_time is None else positive("mission_time", mission_time)
    confidence_level = fraction("confidence_level", confidence_level)
    unit = None if unit is None else checked_unit(unit)
    named = named_parts(parts)
    made = dict(zip(named, make_parts(list(named.values()), list(named)), strict=False))
    members = outermost(list(named), {} if blocks is None else checked_blocks(blocks))
    if structure in OF_A_PAIR:
        members = chosen_pair(members, structure, pair)
    arrangement = arranged("", structure, members, k, paths, shares)

    given = {"paths": paths, "shares": shares, "pair": pair}
    notes: list[str] = [_IDLE[name] for name in given if given[name] is not None and structure not in _OWNERS[name]]
    notes += _notes_on_arrangement(arrangement, list(named), shares, blocks)
    used = {name: part for name, part in named.items() if name in arrangement.part_names()}
    unit, of_units = _common_unit(used, unit, "unit" if structure == "difference" else "unit of time")
    inherited = (*checked_warnings(reader_warnings or ()), *warnings_of_data(used))
    common: dict[str, Any] = {"unit": unit, "confidence_level": confidence_level, "_data_warnings": inherited}

    result: Analysis
    if structure == "difference":
        result = _stress_against_strength(arrangement, made, tolerance, _sources=used, **common)
        of_result = beyond_the_measurements(result)
        if pair is None:
            of_result += swapped_roles(result)
        notes += notes_on_tails(result)
        if mission_time is not None:
            notes.append("The mission time plays no part in stress against strength.")
    else:
        assembly = assemble(arrangement, made, tolerance)
        result = SystemAnalysis(
            distribution=assembly.life,
            names=tuple(used),
            structure=structure,
            _assembly=assembly,
            _parts=tuple(made[name] for name in used),
            _mission_time=mission_time,
            **common,
        )
        of_result = [
            *beyond_the_steps(used, result),
            *beyond_the_data(used, result),
            *unfinished_lives(used, arrangement),
        ]
    warnings = (*inherited, *warnings_of_models(used), *of_units.warnings, *of_result)
    issue_warnings(warnings)
    life = result.distribution
    notes = [*of_units.notes, *notes, *notes_on_fits(used), *life.notes, *doubts(life.error, tolerance)]
    return replace(result, notes=(*notes, *warnings), warnings=warnings)


def _stress_against_strength(
    arrangement: Arrangement, parts: Mapping[str, Part], tolerance: float, **fields: Any
) -> StressStrengthAnalysis:
    members, _ = assemble_members(arrangement, parts, tolerance)
    return StressStrengthAnalysis(
        distribution=exact_if_possible(functools.partial(difference_of, tolerance=tolerance), members),
        names=tuple(arrangement.member_names),
        _arrangement=arrangement,
        _members=members,
        **fields,
    )


def _notes_on_arrangement(arrangement: Arrangement, names: list[str], shares: Any, blocks: Blocks | None) -> list[str]:
    notes = []
    if arrangement.paths:
        on_a_path = {place for path in arrangement.paths for place in path}
        idle = [name for place, name in enumerate(arrangement.member_names) if place not in on_a_path]
        if idle:
            notes.append(f"No path includes {listing(map(repr, idle), 'or')}.")
    if left_out := [name for name in names if name not in arrangement.part_names()]:
        notes.append(f"Only the pair is compared, which leaves out {listing(map(repr, left_out))}.")
    if arrangement.structure == "mixture" and shares is None:
        notes.append("No shares were given, so the mixture has equal ones.")
    for name, block in (blocks or {}).items():
        if block.get("structure") == "mixture" and block.get("shares") is None:
            notes.append(f"No shares were given for block {str(name)!r}, so it has equal ones.")
    return notes
