"""Building a system from named parts."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...arguments import choice, fraction, positive, whole_number
from ...context import issue_warnings
from ...data.advice import Advice
from ...distributions.systems.combine import TOLERANCE, doubts, of_paths, summed, voting
from ...distributions.systems.parts import make_parts
from ...distributions.systems.structure import numbered_paths
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.lifetimes.observation import Caveats
from ...text import listing
from .caveats import (
    beyond_the_data,
    beyond_the_steps,
    notes_on_fits,
    warnings_of_data,
    warnings_of_models,
)
from .origins import fits_in
from .result import STRUCTURES, SystemAnalysis

_IDLE_PATHS = Advice(
    "",
    in_code='The path sets play no part unless the structure is "paths".',
    in_form="The path sets play no part unless “Structure” is set to “Path sets”.",
)


def named_parts(parts: Mapping[Any, Any] | Iterable[Any]) -> dict[str, Any]:
    if not isinstance(parts, Iterable):
        raise DataError('parts must be a list of parts, or map names to them, as in {"pump": life}.')
    if not isinstance(parts, Mapping):
        return {f"Part {position}": part for position, part in enumerate(parts, 1)}
    if len(set(map(str, parts))) < len(parts):
        raise DataError("Two parts have names that read the same. Rename one.")
    return {str(name): part for name, part in parts.items()}


def _common_unit(parts: Mapping[str, Any]) -> tuple[str | None, Caveats]:
    units_of = {name: _units_of(part) for name, part in parts.items()}
    units = sorted(set().union(*units_of.values()))
    if len(units) > 1:
        return None, Caveats(warnings=(f"The parts' data are in different units, {listing(units)}. Convert them.",))
    if not units:
        return None, Caveats()
    unstated = [repr(name) for name, own in units_of.items() if not own]
    note = f"No unit of time is stated for {listing(unstated)}. It is taken to be {units[0]}."
    return units[0], Caveats(notes=(note,) if unstated else ())


def _units_of(part: Any) -> set[str]:
    return {fit.data._time_unit for fit in fits_in(part) if fit.data._time_unit}


@recorded()
def analyse_system(
    parts: Mapping[Any, Any] | Iterable[Any],
    structure: str = "series",
    k: int = 2,
    paths: Iterable[Iterable[Hashable]] | None = None,
    mission_time: float | None = None,
    *,
    tolerance: float = TOLERANCE,
    confidence_level: float = 0.9,
) -> SystemAnalysis:
    """Build a system, and tabulate its life, its parts' lives and their Birnbaum importance.

    The figures come from the parts' own lives, so even a tiny chance of failure is right. Parts that were fitted to
    lifetimes pass their uncertainty into the intervals.

    Parameters
    ----------
    parts : mapping of names to parts, or a list of parts
        As for `series`. A fit's warnings become the system's, under the part's name.
    structure : {"series", "parallel", "k_out_of_n", "standby", "paths"}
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

    Examples
    --------
    >>> parts = {"pump": bathtub.GPH(0.01, [0, 1]), "valve": bathtub.GPH(0.002, [0, 1])}
    >>> bathtub.analyse_system(parts, mission_time=10).importance().round(4).to_dict("list")
    {'pump': [0.9802], 'valve': [0.9048]}
    """
    choice("structure", structure, STRUCTURES)
    mission_time = None if mission_time is None else positive("mission_time", mission_time)
    confidence_level = fraction("confidence_level", confidence_level)
    named = named_parts(parts)
    names = list(named)
    made = make_parts(list(named.values()), names)
    unit, of_units = _common_unit(named)
    notes = list(of_units.notes)
    if paths is not None and structure != "paths":
        notes.append(_IDLE_PATHS)

    needed = None
    numbered = []
    if structure == "standby":
        system = summed(made, tolerance)
    elif structure == "paths":
        as_text = [path if isinstance(path, str) else [*map(str, path)] for path in paths or ()]
        numbered = numbered_paths(names, as_text)
        system = of_paths(made, numbered, tolerance)
        if idle := [name for index, name in enumerate(names) if not any(index in path for path in numbered)]:
            notes.append(f"No path includes {listing(map(repr, idle), 'or')}.")
    else:
        needed = {"series": len(made), "parallel": 1}.get(structure) or whole_number("k", k, 1, len(made))
        system = voting(made, needed, tolerance)

    inherited = warnings_of_data(named)
    result = SystemAnalysis(
        distribution=system,
        names=tuple(names),
        structure=structure,
        unit=unit,
        confidence_level=confidence_level,
        _data_warnings=tuple(inherited),
        _parts=tuple(made),
        _mission_time=mission_time,
        _tolerance=tolerance,
        _needed=needed,
        _paths=tuple(map(tuple, numbered)),
    )
    outside_the_data = (*beyond_the_steps(named, result), *beyond_the_data(named, result))
    warnings = (*inherited, *warnings_of_models(named), *of_units.warnings, *outside_the_data)
    issue_warnings(warnings)
    notes += [*notes_on_fits(named), *system.notes, *doubts(system.error, tolerance)]
    return replace(result, notes=(*notes, *warnings), warnings=warnings)
