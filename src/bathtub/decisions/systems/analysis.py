"""A system's life beside its parts', with the importance of each."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import choice, positive, whole_number
from ...arrays import Floats
from ...charts import Chart, Inset
from ...context import issue_warnings
from ...data.advice import Advice
from ...distributions import LifetimeDistribution
from ...distributions.base import parameter_array
from ...distributions.systems import SystemGPH
from ...distributions.systems.combine import TOLERANCE, coherent, doubts, summed
from ...distributions.systems.parts import Part, make_parts
from ...distributions.systems.structure import Structure, numbered_paths
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.result import FitResult, curve_times, data_warnings, summary_table
from ...fitting.wording import prefixed
from ...text import listing, number, percent, plural, quantity
from . import charts

STRUCTURES = {
    "series": "Series",
    "parallel": "Parallel",
    "k_out_of_n": "k out of n",
    "standby": "Standby",
    "paths": "Path sets",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SystemAnalysis(FitResult):
    """The result of `analyse_system`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds
    - ``"parts"``: ``part, mean_life, b10_life, reliability, importance``, the last two at the mission time
    - ``"curve"``: see `curve`

    Its charts are ``"reliability"`` and ``"importance"``.

    Attributes
    ----------
    distribution : SystemGPH
    names : tuple of str
    structure : str
    unit : str or None
        The unit of time, if a part was fitted to data that state one.
    """

    distribution: SystemGPH
    names: tuple[str, ...]
    structure: str
    unit: str | None
    _parts: tuple[Part, ...]
    _diagram: Structure | None
    _mission_time: float | None
    _tolerance: float
    _needed: int | None = None  # how many parts must work, where any that many will do
    _paths: tuple[tuple[int, ...], ...] = ()
    _has_fits: bool = False

    _DIAGNOSTICS = ("error_bound",)

    @property
    def parts(self) -> dict[str, LifetimeDistribution]:
        """Each part's life."""
        return {name: part.life for name, part in zip(self.names, self._parts, strict=True)}

    @cached_property
    def _ages(self) -> Floats:
        """The B10 and median lives, and where a tenth and 99% of the failures after age zero have come."""
        life = self.distribution
        shares = life.weights[0] + (1 - life.defect - life.weights[0]) * np.array([0.1, 0.99])
        return np.asarray(life.ppf([0.1, 0.5, *shares]))

    @property
    def mission_time(self) -> float:
        """The age at which the tables give reliability and importance."""
        return self._mission_time or float(self._ages[2])

    @property
    def horizon(self) -> float:
        """The age at which the default `curve` ends."""
        return 1.1 * max(float(self._ages[3]), self.mission_time)

    @cached_property
    def _without_each(self) -> list[SystemGPH]:
        return [summed(self._parts[:i] + self._parts[i + 1 :], self._tolerance) for i in range(len(self._parts))]

    def importance(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """Birnbaum's importance, a column for each part and a row for each age; by default the mission time.

        It is the system's reliability if the part cannot fail, less that if the part has failed from the start.
        """
        ages = parameter_array("times", self.mission_time if times is None else times)
        if self._diagram is not None:
            rows = self._diagram.importance([part.chances(ages) for part in self._parts])
        elif len(self._parts) > 1:
            rows = np.array([others.cdf(ages) for others in self._without_each])
        else:
            rows = np.ones((1, ages.size))
        return pd.DataFrame(rows.T, index=pd.Index(ages, name="time"), columns=self.names)

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The system's ``time, reliability, density, hazard``, by default at 200 even steps."""
        ages = curve_times(times, self.horizon)
        life = self.distribution
        curves = {"reliability": life.sf(ages), "density": life.pdf(ages), "hazard": life.hazard(ages)}
        return pd.DataFrame({"time": ages, **curves})

    def describe(self) -> str:
        """The system's lives, and the part that matters most."""
        importance = self.importance().iloc[0]
        leaders = importance.index[importance >= importance.max() * (1 - 1e-6)]
        verdict = f"{listing(leaders)} matter{'s' * (len(leaders) == 1)} most"
        caveat = " The parts' fits are taken as exact, so there is no interval." if self._has_fits else ""
        return (
            f"{self._describe_lives()} At {quantity(self.mission_time, self.unit)} its "
            f"reliability is {number(self.distribution.sf(self.mission_time), 3)}, and "
            f"{'all parts matter equally' if len(leaders) == len(self.names) > 1 else verdict}.{caveat}"
        )

    def _describe_lives(self) -> str:
        life = self.distribution
        b10 = quantity(self._ages[0], self.unit)
        if not life.defect:
            mean = quantity(life.mean(), self.unit)
            return f"The system's mean life is {mean}, and a tenth of such systems fail by {b10}."
        levels_off = f"Only {percent(1 - life.defect)} of such systems ever fail"
        if self._ages[0] == np.inf:
            return f"{levels_off}, so the system has no mean life and no B10 life."
        return f"{levels_off}, so the system has no mean life. A tenth of all such systems fail by {b10}."

    def _title(self) -> str:
        return f"System of {plural(len(self.names), 'part')}: {STRUCTURES[self.structure].lower()}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"reliability": lambda: charts.reliability(self), "importance": lambda: charts.importance(self)}

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"block_diagram": lambda: charts.block_diagram(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "parts": self._part_table, "curve": self.curve}

    def _summary(self) -> pd.DataFrame:
        life = self.distribution
        lives = {"mean_life": life.mean(), "b10_life": self._ages[0], "median_life": self._ages[1]}
        mission = {"mission_time": self.mission_time, "reliability": life.sf(self.mission_time)}
        return summary_table(lives | mission | {"error_bound": life.error})

    def _part_table(self) -> pd.DataFrame:
        rows = [(name, life.mean(), life.ppf(0.1), life.sf(self.mission_time)) for name, life in self.parts.items()]
        table = pd.DataFrame(rows, columns=["part", "mean_life", "b10_life", "reliability"])
        return table.assign(importance=self.importance().to_numpy()[0])


def named_parts(parts: Mapping[Any, Any] | Iterable[Any]) -> dict[str, Any]:
    if not isinstance(parts, Iterable):
        raise DataError('parts must be a list of parts, or map names to them, as in {"pump": life}.')
    if not isinstance(parts, Mapping):
        return {f"Part {position}": part for position, part in enumerate(parts, 1)}
    if len(set(map(str, parts))) < len(parts):
        raise DataError("Two parts have names that read the same. Rename one.")
    return {str(name): part for name, part in parts.items()}


def _part_warnings(parts: Mapping[str, Any]) -> list[str]:
    """The warnings about the parts' data, each once, with the names of the parts that carry it."""
    carriers: dict[str, list[str]] = {}
    for name, part in parts.items():
        for warning in data_warnings(part):
            carriers.setdefault(warning, []).append(repr(name))
    warnings: list[str] = []
    for warning, names in carriers.items():
        noun = "Part" if len(names) == 1 else "Parts"
        warnings.append(prefixed(f"{noun} {listing(names)}:", warning))
    return warnings


@recorded()
def analyse_system(
    parts: Mapping[Any, Any] | Iterable[Any],
    structure: str = "series",
    k: int = 2,
    paths: Iterable[Iterable[Hashable]] | None = None,
    mission_time: float | None = None,
    *,
    tolerance: float = TOLERANCE,
) -> SystemAnalysis:
    """Build a system, and tabulate its life, its parts' lives and their Birnbaum importance.

    Parameters
    ----------
    parts : mapping of names to parts, or a list of parts
        As for `series`. A fit's warnings about its data become the system's, under the part's name.
    structure : {"series", "parallel", "k_out_of_n", "standby", "paths"}
    k : int
        For ``"k_out_of_n"``.
    paths : iterable of iterables of names
        For ``"paths"``; see `coherent_system`.
    mission_time : float, optional
        The age at which reliability and importance are given. By default the system's B10 life or, if
        some systems never fail, the age by which a tenth of the others have.
    tolerance : float
        As for `series`.

    Examples
    --------
    >>> parts = {"pump": bathtub.GPH(0.01, [0, 1]), "valve": bathtub.GPH(0.002, [0, 1])}
    >>> bathtub.analyse_system(parts, mission_time=10).importance().round(4).to_dict("list")
    {'pump': [0.9802], 'valve': [0.9048]}
    """
    choice("structure", structure, STRUCTURES)
    mission_time = None if mission_time is None else positive("mission_time", mission_time)
    named = named_parts(parts)
    names = list(named)
    notes: list[str] = []
    made = make_parts(list(named.values()), names)
    unit_of = {name: getattr(getattr(part, "data", None), "unit", None) for name, part in named.items()}
    units = set(unit_of.values()) - {None}
    unstated = [repr(name) for name, unit in unit_of.items() if unit is None]
    if len(units) == 1 and unstated:
        notes.append(f"No unit of time is stated for {listing(unstated)}. It is taken to be {next(iter(units))}.")
    diagram = None
    needed = None
    numbered = []
    if paths is not None and structure != "paths":
        notes.append(
            Advice(
                "",
                in_code='The path sets play no part unless the structure is "paths".',
                in_form="The path sets play no part unless “Structure” is set to “Path sets”.",
            )
        )
    if structure == "paths":
        as_text = [path if isinstance(path, str) else [*map(str, path)] for path in paths or ()]
        numbered = numbered_paths(names, as_text)
        diagram = Structure.of_paths(numbered, len(made))
        if idle := [name for index, name in enumerate(names) if not any(index in path for path in numbered)]:
            notes.append(f"No path includes {listing(map(repr, idle), 'or')}.")
    elif structure != "standby":
        needed = {"series": len(made), "parallel": 1}.get(structure) or whole_number("k", k, 1, len(made))
        diagram = Structure.voting(needed, len(made))
    system = summed(made, tolerance) if diagram is None else coherent(made, diagram, tolerance)
    inherited = _part_warnings(named)
    warnings = inherited + doubts(system.error, tolerance)
    if len(units) > 1:
        warnings.append(f"The parts' data are in different units, {listing(sorted(map(str, units)))}. Convert them.")
    issue_warnings(warnings)
    return SystemAnalysis(
        distribution=system,
        names=tuple(names),
        structure=structure,
        unit=units.pop() if len(units) == 1 else None,
        notes=(*notes, *system.notes, *warnings),
        warnings=tuple(warnings),
        _data_warnings=tuple(inherited),
        _parts=tuple(made),
        _diagram=diagram,
        _mission_time=mission_time,
        _tolerance=tolerance,
        _needed=needed,
        _has_fits=any(isinstance(part, FitResult) for part in named.values()),
        _paths=tuple(map(tuple, numbered)),
    )
