"""A system's life beside its parts', with the importance of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...charts import Chart, Inset
from ...distributions import LifetimeDistribution
from ...distributions.base import parameter_array
from ...distributions.systems import SystemGPH
from ...distributions.systems.blocks import Coherent, Standby
from ...distributions.systems.chances import Chances
from ...distributions.systems.combine import summed
from ...distributions.systems.parts import Part
from ...fitting.exact import two_sided
from ...fitting.families.curves import holding
from ...fitting.families.wording import interval_words
from ...fitting.result import FitResult, checked_percents, curve_times, summary_table
from ...text import listing, number, percent, plural, quantity
from . import charts
from .caveats import part_names, taken_as_exact
from .origins import fit_to_draw_from, fits_in, stopping_age
from .uncertainty import PlausibleSystems

_SMALL_CHANCE = 0.001  # below it, a chance of failure is easier to read than the nines of the reliability
_HARDLY_ANY = 0.001  # the share of the systems whose later life changes no figure
_MARGIN = 1.1  # of the curve, beyond its last age of note
# Importances within these shares count as equal. Those of a standby that is integrated have that integral's error.
_SAME_IMPORTANCE = 1e-6
_SAME_IF_INTEGRATED = 0.002

STRUCTURES = {
    "series": "Series",
    "parallel": "Parallel",
    "k_out_of_n": "k out of n",
    "standby": "Standby",
    "paths": "Path sets",
}


class _KeyAges(NamedTuple):
    """``early`` and ``late`` are where a tenth and 99% of the failures after age zero have come."""

    b10: float
    median: float
    early: float
    late: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SystemAnalysis(FitResult):
    """The result of `analyse_system`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with bounds if a part was fitted to lifetimes
    - ``"parts"``: ``part, mean_life, b10_life, reliability, importance``, the last two at the mission time
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`

    Its charts are ``"reliability"`` and ``"importance"``.

    Attributes
    ----------
    distribution : SystemGPH
    names : tuple of str
    structure : str
    unit : str or None
        The unit of time, if a part was fitted to data that state one.
    confidence_level : float
    """

    distribution: SystemGPH
    names: tuple[str, ...]
    structure: str
    unit: str | None
    confidence_level: float
    _parts: tuple[Part, ...]
    _mission_time: float | None
    _tolerance: float
    _needed: int | None = None  # how many parts must work, where any that many will do
    _paths: tuple[tuple[int, ...], ...] = ()

    _DIAGNOSTICS = ("error_bound",)

    @property
    def parts(self) -> dict[str, LifetimeDistribution]:
        """Each part's life."""
        return {name: part.life for name, part in zip(self.names, self._parts, strict=True)}

    @cached_property
    def _ages(self) -> _KeyAges:
        life = self.distribution
        at_once = life.cdf(0)
        shares = at_once + (1 - life.defect - at_once) * np.array([0.1, 0.99])
        return _KeyAges(*life.ppf([0.1, 0.5, *shares]).tolist())

    @cached_property
    def _known_until(self) -> float:
        """The age after which a part's estimate says nothing. It is infinite if hardly a system lasts so long."""
        age = stopping_age(self.distribution)
        return age if age < np.inf and self.distribution.sf(age) > _HARDLY_ANY else np.inf

    @property
    def mission_time(self) -> float:
        """The age at which the tables give reliability and importance."""
        return self._mission_time or min(self._ages.early, self._known_until)

    @property
    def horizon(self) -> float:
        """The age at which the default `curve` ends."""
        wanted = _MARGIN * max(self._ages.late, self.mission_time)
        limit = max(self._known_until, self.mission_time)
        return min(wanted, limit)

    @cached_property
    def _without_each(self) -> list[SystemGPH]:
        return [summed(self._parts[:i] + self._parts[i + 1 :], self._tolerance) for i in range(len(self._parts))]

    def importance(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """Birnbaum's importance, a column for each part and a row for each age; by default the mission time.

        It is the system's reliability if the part cannot fail, less that if the part has failed from the start.
        """
        ages = parameter_array("times", self.mission_time if times is None else times)
        block = self.distribution._block
        if len(self._parts) == 1:
            rows = np.ones((1, ages.size))
        elif isinstance(block, Coherent) or (isinstance(block, Standby) and self.distribution.error):
            rows = block.importance(ages)
        else:
            rows = np.array([others.cdf(ages) for others in self._without_each])
        return pd.DataFrame(rows.T, index=pd.Index(ages, name="time"), columns=self.names)

    @cached_property
    def _plausible(self) -> PlausibleSystems | None:
        if not any(map(fit_to_draw_from, fits_in(self.distribution))):
            return None
        return PlausibleSystems(self.distribution, [self.mission_time])

    def _bounded(self, estimates: Floats, bounds: Callable[[PlausibleSystems, Floats], Floats]) -> Floats:
        """Return rows for the estimates and for their lower and upper bounds, which are blank if there are none."""
        if self._plausible is None:
            return np.vstack([estimates, np.full((2, estimates.size), np.nan)])
        return np.vstack([estimates, holding(bounds(self._plausible, two_sided(self.confidence_level)), estimates)])

    def _chances(self, ages: Floats) -> Chances:
        """Return both chances at the ages, with the rows of `_bounded`."""
        estimates = self.distribution.cumulative_hazard(ages)
        hazards = self._bounded(estimates, lambda systems, levels: systems.hazard_bounds(ages, levels))
        working, failed = Chances.after(np.where(ages > self._known_until, np.nan, hazards))
        estimate, upper, lower = working  # the lower hazard gives the upper reliability
        return Chances(np.array([estimate, lower, upper]), failed)

    def _lives(self, shares: Floats, estimates: Floats) -> Floats:
        lives = self._bounded(estimates, lambda systems, levels: systems.life_bounds(-np.log1p(-shares), levels))
        return np.where(estimates > self._known_until, np.nan, lives)

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The system's ``time, reliability, density, hazard``, by default at 200 even steps.

        If a part was fitted to lifetimes, the columns ``lower`` and ``upper`` bound the reliability.
        """
        ages = curve_times(times, self.horizon)
        life = self.distribution
        reliability, lower, upper = self._chances(ages).working
        curves = {"reliability": reliability, "density": life.pdf(ages), "hazard": life.hazard(ages)}
        if self._plausible is not None:
            curves |= {"lower": lower, "upper": upper}
        return pd.DataFrame({"time": ages, **curves})

    def b_lives(self, percents: ArrayLike = (0.1, 1, 5, 10, 50)) -> pd.DataFrame:
        """The ages by which given percentages of such systems have failed: ``percent, life, lower, upper``."""
        given = checked_percents(percents)
        lives, lower, upper = self._lives(given / 100, self.distribution.ppf(given / 100))
        return pd.DataFrame({"percent": given, "life": lives, "lower": lower, "upper": upper})

    @cached_property
    def _figures(self) -> dict[str, tuple[float, float, float]]:
        """Each estimate of the summary, with its bounds."""
        mean = np.array([self.distribution.mean()])
        b10, median = self._lives(np.array([0.1, 0.5]), np.array([self._ages.b10, self._ages.median])).T
        reliability, failure_chance = self._chances(np.array([self.mission_time]))
        figures = {
            "mean_life": self._bounded(mean, lambda systems, levels: systems.mean_bounds(levels)[:, None]),
            "b10_life": b10,
            "median_life": median,
            "reliability": reliability,
            "failure_chance": failure_chance,
        }
        if self._known_until < np.inf:
            figures["mean_life"] = np.full(3, np.nan)
        return {name: tuple(values.ravel().tolist()) for name, values in figures.items()}

    def describe(self) -> str:
        """The system's lives, and the part that matters most."""
        sentences = [self._describe_lives(), self._describe_mission()]
        exact = taken_as_exact({name: part.source for name, part in zip(self.names, self._parts, strict=True)})
        if exact:
            effect = "there is no interval" if self._plausible is None else "the intervals are too narrow"
            sentences.append(f"The fit of {part_names(exact)} is taken as exact, so {effect}.")
        return " ".join(sentences)

    def _age_words(self, figure: str) -> str:
        age, *bounds = self._figures[figure]
        if self._plausible is None:
            return quantity(age, self.unit)
        return f"{quantity(age, self.unit)} ({interval_words(bounds, self.confidence_level)})"

    def _chance_words(self, figure: str) -> str:
        chance, lower, upper = (number(value, 3) for value in self._figures[figure])
        return chance if self._plausible is None else f"{chance} ({lower} to {upper})"

    def _describe_lives(self) -> str:
        life = self.distribution
        b10 = self._age_words("b10_life")
        if self._known_until < np.inf:
            age = quantity(self._known_until, self.unit)
            unknown = f"The data of a part end at {age} with units still working, so the system's mean life is unknown."
            if self._ages.b10 > self._known_until:
                return unknown
            return f"{unknown} A tenth of such systems fail by {b10}."
        if not life.defect:
            mean = self._age_words("mean_life")
            return f"The system's mean life is {mean}, and a tenth of such systems fail by {b10}."
        levels_off = f"Only {percent(1 - life.defect)} of such systems ever fail"
        if self._ages.b10 == np.inf:
            return f"{levels_off}, so the system has no mean life and no B10 life."
        return f"{levels_off}, so the system has no mean life. A tenth of all such systems fail by {b10}."

    def _describe_mission(self) -> str:
        mission = quantity(self.mission_time, self.unit)
        if self.mission_time > self._known_until:
            return f"Its reliability at {mission} is unknown."
        outcome = f"At {mission} its reliability is {self._chance_words('reliability')}"
        if 0 < self._figures["failure_chance"][0] < _SMALL_CHANCE:
            reliability = number(self._figures["reliability"][0], 3)
            chance = self._chance_words("failure_chance")
            outcome = f"At {mission} its reliability is {reliability}, which is a chance of failure of {chance}"
        importance = self.importance().iloc[0]
        is_integrated = isinstance(self.distribution._from_parts, Standby)
        margin = _SAME_IF_INTEGRATED if is_integrated else _SAME_IMPORTANCE
        leaders = importance.index[importance >= importance.max() * (1 - margin)]
        if len(leaders) == len(self.names) > 1:
            return f"{outcome}, and all parts matter equally."
        return f"{outcome}, and {listing(leaders)} {'matters' if len(leaders) == 1 else 'matter'} most."

    def _title(self) -> str:
        return f"System of {plural(len(self.names), 'part')}: {STRUCTURES[self.structure].lower()}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"reliability": lambda: charts.reliability(self), "importance": lambda: charts.importance(self)}

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"block_diagram": lambda: charts.block_diagram(self)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "parts": self._part_table, "curve": self.curve, "b_lives": self.b_lives}

    def _summary(self) -> pd.DataFrame:
        figures = self._figures
        rows: dict[str, float | tuple[float, float, float]] = {
            "mean_life": figures["mean_life"],
            "b10_life": figures["b10_life"],
            "median_life": figures["median_life"],
            "mission_time": self.mission_time,
            "reliability": figures["reliability"],
            "failure_chance": figures["failure_chance"],
            "error_bound": self.distribution.error,
        }
        return summary_table(rows)

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {"failure_chance": "Chance of failure", "error_bound": "Error bound of the GPH alone"}

    def _part_table(self) -> pd.DataFrame:
        rows = [(name, life.mean(), life.ppf(0.1), life.sf(self.mission_time)) for name, life in self.parts.items()]
        table = pd.DataFrame(rows, columns=["part", "mean_life", "b10_life", "reliability"])
        return table.assign(importance=self.importance().to_numpy()[0])
