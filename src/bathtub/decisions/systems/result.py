"""A system's life beside its parts', with the importance of each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...charts import Chart, Inset
from ...distributions import LifetimeDistribution
from ...distributions.base import parameter_array
from ...distributions.systems import SystemGPH
from ...distributions.systems.chances import Chances
from ...distributions.systems.parts import Part
from ...fitting.exact import two_sided
from ...fitting.families.curves import holding
from ...fitting.result import FitResult, checked_percents, curve_times, summary_table
from ...text import plural
from . import charts
from .arrangement import STRUCTURES, Arrangement
from .assembly import Assembly
from .origins import fit_to_draw_from, fits_in, stopping_age
from .uncertainty import PlausibleSystems
from .wording import description

_HARDLY_ANY = 0.001  # the share of the systems whose later life changes no figure
_MARGIN = 1.1  # of the curve, beyond its last age of note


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
    - ``"parts"``: ``part, mean_life, b10_life, reliability, importance``, the last two at the mission time.
      If there are blocks, the column ``block`` names the one that holds each part.
    - ``"curve"``: see `curve`
    - ``"b_lives"``: see `b_lives`
    - ``"blocks"``, if there are any: ``block, structure, within, mean_life, b10_life, reliability, importance``

    Its charts are ``"reliability"`` and ``"importance"``. A mixture or an excess has ``"densities"`` for the second.

    Attributes
    ----------
    distribution : SystemGPH
    names : tuple of str
        Of all the parts, including those within blocks.
    structure : str
    unit : str or None
        The unit of time, if it was given or a part was fitted to data that state one.
    confidence_level : float
    """

    distribution: SystemGPH
    names: tuple[str, ...]
    structure: str
    unit: str | None
    confidence_level: float
    _assembly: Assembly
    _parts: tuple[Part, ...]
    _mission_time: float | None

    _DIAGNOSTICS = ("error_bound",)

    @property
    def parts(self) -> dict[str, LifetimeDistribution]:
        """Each part's life."""
        return {name: part.life for name, part in zip(self.names, self._parts, strict=True)}

    @property
    def blocks(self) -> dict[str, SystemGPH]:
        """Each block's life."""
        return self._assembly.lives_of_blocks()

    @property
    def _arrangement(self) -> Arrangement:
        return self._assembly.arrangement

    @property
    def _sources(self) -> dict[str, Any]:
        """Each part as it was given."""
        return {name: part.source for name, part in zip(self.names, self._parts, strict=True)}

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

    def importance(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """Birnbaum's importance, a column for each part and a row for each age; by default the mission time.

        It is the system's reliability if the part cannot fail, less that if the part has failed from the start.
        It is blank for the parts of an excess.
        """
        ages = parameter_array("times", self.mission_time if times is None else times)
        rows = self._assembly.importance(ages)
        return pd.DataFrame({name: rows[name] for name in self.names}, index=pd.Index(ages, name="time"))

    @cached_property
    def _importance_at_mission(self) -> pd.Series:
        """Of the blocks too."""
        rows = self._assembly.importance(np.array([self.mission_time]))
        return pd.Series({name: row[0] for name, row in rows.items()})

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
        if self.structure == "excess":
            figures["outlasting_chance"] = self._chances(np.zeros(1)).working
        if self._known_until < np.inf:
            figures["mean_life"] = np.full(3, np.nan)
        return {name: tuple(values.ravel().tolist()) for name, values in figures.items()}

    def describe(self) -> str:
        """The system's lives, and the part that matters most."""
        return description(self)

    def _title(self) -> str:
        return f"System of {plural(len(self.names), 'part')}: {STRUCTURES[self.structure].lower()}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        # The importance of a kind in a mixture is merely its share, and the two of an excess have none.
        if self.structure in ("mixture", "excess"):
            return {"reliability": lambda: charts.reliability(self), "densities": lambda: charts.densities(self)}
        return {"reliability": lambda: charts.reliability(self), "importance": lambda: charts.importance(self)}

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        return {"block_diagram": lambda: charts.block_diagram(self._arrangement, self._sources)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        tables: dict[str, Callable[[], pd.DataFrame]] = {
            "summary": self._summary,
            "parts": self._part_table,
            "curve": self.curve,
            "b_lives": self.b_lives,
        }
        if self._assembly.inner:
            tables["blocks"] = self._block_table
        return tables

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
        if self.structure == "excess":
            rows["outlasting_chance"] = figures["outlasting_chance"]
        return summary_table(rows)

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {
            "failure_chance": "Chance of failure",
            "error_bound": "Error bound of the GPH alone",
            "outlasting_chance": "Chance of outlasting at all",
        }

    def _lives_table(self, heading: str, lives: Mapping[str, LifetimeDistribution]) -> pd.DataFrame:
        importance = self._importance_at_mission
        rows = []
        for name, life in lives.items():
            rows.append((name, life.mean(), life.ppf(0.1), life.sf(self.mission_time), importance[name]))
        return pd.DataFrame(rows, columns=[heading, "mean_life", "b10_life", "reliability", "importance"])

    def _part_table(self) -> pd.DataFrame:
        table = self._lives_table("part", self.parts)
        if self._assembly.inner:
            table["block"] = table["part"].map(self._arrangement.holders())
        return table

    def _block_table(self) -> pd.DataFrame:
        table = self._lives_table("block", self.blocks)
        structures = {block.name: block.structure_in_words() for block in self._arrangement.blocks()}
        table.insert(1, "structure", table["block"].map(structures))
        table.insert(2, "within", table["block"].map(self._arrangement.holders()))
        return table
