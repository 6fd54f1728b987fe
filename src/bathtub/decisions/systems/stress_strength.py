"""Stress against strength: the chance that a unit meets a stress that it cannot bear.

For independent strength A and stress B it is P(A ≤ B) = ∫ F_A(u) dF_B(u). The margin A − B is the bilateral GPH of Kim
& Yoon (1996).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ...arrays import Floats
from ...charts import Chart, Inset
from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions import LifetimeDistribution
from ...distributions.systems import BilateralGPH
from ...distributions.systems.parts import Part
from ...fitting.exact import two_sided
from ...fitting.families.curves import holding
from ...fitting.families.posterior import even_quantiles
from ...fitting.families.wording import interval_words
from ...fitting.result import FitResult, summary_table
from ...text import number, percent, quantity
from . import charts, stress_strength_charts
from .arrangement import Arrangement
from .caveats import exact_fits_sentence
from .drawn_lives import ages_of_both, chances_of_not_outlasting
from .origins import fit_to_draw_from, fits_in

SMALLEST_CHANCE = 1e-25  # the integral's nodes reach no further into the tails
_RARE = 1e-3  # a smaller chance hangs on the far tails of the two distributions
_MOSTLY = 0.51  # clear of the even chance of two that are alike
_CURVE_POINTS = 200
_LEFT_OUT = 1e-3  # of each distribution, at each end of the curve


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StressStrengthAnalysis(FitResult):
    """The result of `analyse_system` with ``structure="difference"``.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``. The chance of failure, the reliability and the reliability
      index have bounds if the strength or the stress was fitted to data. The index is the normal quantile of the
      reliability, and the safety factor is the mean strength over the mean stress.
    - ``"parts"``: ``part, role, mean, std, p05, p50, p95``
    - ``"curve"``: ``value, strength_density, stress_density, strength_cdf, stress_cdf``

    Its charts are ``"densities"`` and ``"margin"``.

    Attributes
    ----------
    distribution : BilateralGPH
        Of the margin, which is the strength less the stress.
    names : tuple of str
        Of the strength and the stress.
    unit : str or None
    confidence_level : float
    """

    distribution: BilateralGPH
    names: tuple[str, ...]
    unit: str | None
    confidence_level: float
    _arrangement: Arrangement
    _members: tuple[Part, ...]
    _sources: Mapping[str, Any]

    @property
    def structure(self) -> str:
        """It is always ``"difference"``."""
        return self._arrangement.structure

    @property
    def parts(self) -> dict[str, LifetimeDistribution]:
        """The distributions of the strength and the stress, by name."""
        return {name: member.life for name, member in zip(self.names, self._members, strict=True)}

    @cached_property
    def failure_chance(self) -> float:
        """The chance that the stress is at least the strength."""
        return float(self.distribution.cdf(0))

    @cached_property
    def _has_intervals(self) -> bool:
        return any(fit_to_draw_from(fit) for member in self._members for fit in fits_in(member.source))

    @cached_property
    def _bounds(self) -> Floats:
        if not self._has_intervals:
            return np.full(2, np.nan)
        _, _, *draws = chances_of_not_outlasting(self._members)
        bounds = even_quantiles(np.array(draws), two_sided(self.confidence_level))
        return holding(bounds, np.array(self.failure_chance))

    @cached_property
    def _values_at_failure(self) -> tuple[float, float]:
        """The median strength and the median stress among the units that fail."""
        values = ages_of_both(self._members)
        strength, stress = (member.chances(values) for member in self._members)
        strength_masses = np.diff(strength.failed, prepend=0)
        stress_masses = -np.diff(stress.working, prepend=1)
        stress_reaching = np.append(1.0, stress.working[:-1])
        return _median(values, strength_masses * stress_reaching), _median(values, stress_masses * strength.failed)

    @cached_property
    def _range(self) -> tuple[float, float]:
        ends = np.array([life.ppf([_LEFT_OUT, 1 - _LEFT_OUT]) for life in self.parts.values()])
        return float(ends.min()), float(ends.max())

    def describe(self) -> str:
        """The chance of failure, and the margin."""
        strength, stress = self.names
        chance = number(self.failure_chance, 3)
        if self.failure_chance < SMALLEST_CHANCE:
            chance = f"below {number(SMALLEST_CHANCE)}"
        if self._has_intervals:
            chance += f" ({interval_words(self._bounds.tolist(), self.confidence_level)})"
        means = [quantity(life.mean(), self.unit) for life in self.parts.values()]
        sentences = [
            f"The chance of failure, that is of {stress} reaching {strength}, is {chance}.",
            f"The mean strength is {means[0]}, against a mean stress of {means[1]}.",
            exact_fits_sentence(self._sources, self._has_intervals),
        ]
        return " ".join(filter(None, sentences))

    def _title(self) -> str:
        return "Stress against strength"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "densities": lambda: stress_strength_charts.densities(self),
            "margin": lambda: stress_strength_charts.margin(self),
        }

    def _insets(self) -> Mapping[str, Callable[[], Inset]]:
        if not any(self._arrangement.blocks()):
            return {}
        return {"block_diagram": lambda: charts.block_diagram(self._arrangement, self._sources)}

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "parts": self._part_table, "curve": self._curve}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {"failure_chance": "Chance of failure"}

    def _summary(self) -> pd.DataFrame:
        strength, stress = self.parts.values()
        chance = self.failure_chance
        lowest, highest = self._bounds
        index, lowest_index, highest_index = -special.ndtri([chance, highest, lowest])
        rows: dict[str, float | tuple[float, float, float]] = {
            "failure_chance": (chance, lowest, highest),
            "reliability": (1 - chance, 1 - highest, 1 - lowest),
            "reliability_index": (index, lowest_index, highest_index),
            "mean_margin": strength.mean() - stress.mean(),
            "safety_factor": strength.mean() / stress.mean(),
        }
        return summary_table(rows)

    def _part_table(self) -> pd.DataFrame:
        rows = []
        for (name, life), role in zip(self.parts.items(), ("strength", "stress"), strict=True):
            rows.append((name, role, life.mean(), life.std(), *life.ppf([0.05, 0.5, 0.95])))
        return pd.DataFrame(rows, columns=["part", "role", "mean", "std", "p05", "p50", "p95"])

    def _curve(self) -> pd.DataFrame:
        strength, stress = self.parts.values()
        values = np.linspace(*self._range, _CURVE_POINTS)
        columns = {
            "value": values,
            "strength_density": strength.pdf(values),
            "stress_density": stress.pdf(values),
            "strength_cdf": strength.cdf(values),
            "stress_cdf": stress.cdf(values),
        }
        return pd.DataFrame(columns)


def _median(values: Floats, weights: Floats) -> float:
    """Return the weighted median, or NaN if nothing has weight."""
    totals = np.cumsum(np.maximum(weights, 0))
    return float(values[np.searchsorted(totals, totals[-1] / 2)]) if totals[-1] > 0 else np.nan


def beyond_the_measurements(result: StressStrengthAnalysis) -> list[str]:
    """Warn if the failures come from strengths below, or stresses above, any that was measured."""
    strength, stress = result._members
    strength_at_failure, stress_at_failure = result._values_at_failure
    # Where no unit fails at all, the values are NaN, and the data are as far from showing that.
    places = []
    lowest = max((data.upper[data.failed].min() for data in _data_of(strength) if data.failures), default=None)
    if lowest is not None and not strength_at_failure >= lowest:
        places.append(f"strengths below the lowest that was measured, {quantity(lowest, result.unit)}")
    highest = min((data.last_time for data in _data_of(stress)), default=None)
    if highest is not None and not stress_at_failure <= highest:
        places.append(f"stresses above the highest that was measured, {quantity(highest, result.unit)}")
    if not places:
        return []
    return [
        f"Most of the chance of failure comes from {', and from '.join(places)}. The data do not show those tails, so "
        "the true chance may be many times larger or smaller."
    ]


def swapped_roles(result: StressStrengthAnalysis) -> list[str]:
    """Warn if the one that was taken for the strength, by its name or its place, is the lower of the two."""
    strength, stress = result.names
    if result.failure_chance <= _MOSTLY:
        return []
    return [
        Advice(
            f"{strength!r} was taken as the strength, though it is mostly below {stress!r}.",
            in_code=f"Pass pair={(stress, strength)!r} if it is the stress, or pair={result.names!r} if it is not.",
            in_form="If it is the stress, choose so under “Structure”.",
        )
    ]


def _data_of(member: Part) -> list[Lifetimes]:
    return [fit.data for fit in fits_in(member.source) if isinstance(fit.data, Lifetimes)]


def notes_on_tails(result: StressStrengthAnalysis) -> list[str]:
    notes = []
    if result.failure_chance < _RARE:
        notes.append(
            "So small a chance rests on the far tails of the two distributions. Other families with the same means and "
            "spreads can give one that is many times larger."
        )
    for name, life in result.parts.items():
        if (at_zero := float(life.cdf(0))) > _RARE:
            notes.append(f"{percent(at_zero)} of {name} lies at or below zero, and is taken as zero.")
    return notes
