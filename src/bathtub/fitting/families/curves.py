"""The base of the parametric results: a life with bounds, and the tables that follow from it."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Booleans, Floats, in_blocks
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from ...errors import DataError
from ..exact import two_sided
from ..lifetimes.extrapolation import is_unobserved, life_headings
from ..lifetimes.missions import mission_table
from ..lifetimes.observation import first_entry
from ..lifetimes.overlay import Overlay, overlay
from ..result import FitResult, checked_percents, curve_times
from .wording import b10_sentence

_YOUNGEST = 1e-300  # stands for age zero, at which a family has no hazard
SUMMARY_HAZARDS = -np.log1p(-np.array([0.1, 0.5]))  # of the B10 and the median life


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BoundedLife(FitResult):
    """A subclass gives the bounds, each as a row of lower and a row of upper ones."""

    distribution: LifetimeDistribution
    data: Lifetimes
    confidence_level: float

    @abstractmethod
    def _gained_hazard_bounds(self, starts: Floats, ends: Floats) -> Floats:
        """Of the cumulative hazard between two ages. From age zero it includes any failures at that age."""

    @abstractmethod
    def _hazard_bounds(self, ages: Floats) -> Floats: ...

    @abstractmethod
    def _life_bounds(self, hazards: Floats) -> Floats:
        """Of the ages at which the cumulative hazard reaches these values."""

    @property
    @abstractmethod
    def _lives(self) -> dict[str, tuple[float, float, float]]:
        """The B10, median and mean life, each with its bounds."""

    @property
    def _levels(self) -> Floats:
        return two_sided(self.confidence_level)

    @cached_property
    def _observed_ages(self) -> tuple[float, float]:
        return first_entry(self.data), self.data.last_time

    @cached_property
    def _overlay(self) -> Overlay | None:
        return overlay(self.data, self.distribution) if self.data.failures else None

    def _cumulative_hazard_bounds(self, ages: Floats) -> Floats:
        bounds = in_blocks(self._gained_hazard_bounds, np.zeros(ages.size), ages)
        return holding(bounds, self.distribution.cumulative_hazard(ages))

    def _bounded_hazards(self, ages: Floats) -> Floats:
        bounds = in_blocks(self._hazard_bounds, np.maximum(ages, _YOUNGEST))
        return holding(bounds, self.distribution.hazard(ages))

    def curve(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """The fitted curves at the given ages, by default 200 even steps up to the last observed time.

        The columns are ``time, reliability, lower, upper, hazard, cumulative_hazard, density, hazard_lower,
        hazard_upper, extrapolated``. ``lower`` and ``upper`` bound the reliability at each age, and ``extrapolated``
        marks the ages before or after all those at which units were observed.
        """
        ages = curve_times(times, self.data.last_time)
        if (ages < 0).any():
            raise DataError("times must not be negative.")
        life = self.distribution
        upper, lower = np.exp(-self._cumulative_hazard_bounds(ages))
        hazard_lower, hazard_upper = self._bounded_hazards(ages)
        return pd.DataFrame(
            {
                "time": ages,
                "reliability": life.sf(ages),
                "lower": lower,
                "upper": upper,
                "hazard": life.hazard(ages),
                "cumulative_hazard": life.cumulative_hazard(ages),
                "density": life.pdf(ages),
                "hazard_lower": hazard_lower,
                "hazard_upper": hazard_upper,
                "extrapolated": self._is_unobserved(ages),
            }
        )

    def b_lives(self, percents: ArrayLike = (1, 5, 10, 20, 50, 90)) -> pd.DataFrame:
        """The ages by which given percentages have failed: ``percent, life, lower, upper, extrapolated``. B10 is 10.

        A life is infinite if so many never fail, and a bound is infinite if the data allow that.
        """
        shares = checked_percents(percents)
        lives = self.distribution.ppf(shares / 100)
        lower, upper = holding(in_blocks(self._life_bounds, -np.log1p(-shares / 100)), lives)
        columns = {"percent": shares, "life": lives, "lower": lower, "upper": upper}
        return pd.DataFrame(columns | {"extrapolated": self._is_unobserved(lives)})

    def mission(self, durations: ArrayLike, age: float = 0) -> pd.DataFrame:
        """The chance that a unit which has reached ``age`` survives each further duration.

        The columns are ``age, duration, reliability, lower, upper``.
        """
        table = mission_table(self.distribution, partial(in_blocks, self._gained_hazard_bounds), durations, age)
        table["lower"], table["upper"] = holding(table[["lower", "upper"]].to_numpy().T, table["reliability"])
        return table

    def _is_unobserved(self, ages: Floats) -> Booleans:
        return is_unobserved(ages, self._observed_ages)

    def _life_headings(self) -> dict[str, str]:
        return life_headings(self._lives, self._observed_ages)

    def _b10_sentence(self) -> str:
        return b10_sentence(self._lives["b10_life"], self.confidence_level, self._observed_ages, self.data.unit)


def holding(bounds: Floats, estimates: Floats) -> Floats:
    """Return the bounds, widened where need be to hold the estimates, which do not come from the posterior."""
    return np.array([np.fmin(bounds[0], estimates), np.fmax(bounds[1], estimates)])


def summary_lives(life: LifetimeDistribution) -> Floats:
    """Return the B10, median and mean life."""
    return np.array([*life.ppf([0.1, 0.5]), life.mean()])


def lives_within(estimates: Floats, bounds: Floats) -> dict[str, tuple[float, float, float]]:
    """Return the `summary_lives` by name, each with its bounds."""
    rows = np.array([estimates, *holding(bounds, estimates)]).T.tolist()
    return dict(zip(("b10_life", "median_life", "mean_life"), map(tuple, rows), strict=True))
