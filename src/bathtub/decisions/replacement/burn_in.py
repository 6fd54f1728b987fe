"""How long to run new units before they are sent out, so that their early failures come first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from ...arguments import fraction, positive
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.families.wording import interval_words
from ...fitting.lifetimes.observation import Caveats
from ...fitting.result import summary_table
from ...text import percent, quantity
from ..decision import Decision
from ..grid import ages_across
from ..plausible import FOR_EVER, PlausibleLives, plausible_lives, require_failures
from . import charts

_MOST_LOST = 0.5  # a burn-in that destroys more of the units is no burn-in
_HEAVY_LOSS = 0.2
_NEARLY_ALL = 0.999999
_TABLE_ROWS = 60


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BurnInPlan(Decision):
    """The result of `plan_burn_in`. Its reliabilities are averages over the fit's uncertainty.

    Its tables are ``"summary"``: ``quantity, estimate, lower, upper``; and ``"curve"``: ``burn_in, reliability, lower,
    upper, lost``, the last being the share of the units that fail in the burn-in. Its chart is ``"burn_in"``.

    Attributes
    ----------
    burn_in : float
        The shortest that meets the target. It is 0 if new units meet it, and infinite if none does.
    mission, reliability, confidence_level : float
    """

    burn_in: float
    mission: float
    reliability: float
    _search: "_Search"

    def _reliability_after(self, burn_in: float) -> tuple[float, float, float]:
        values = 1 - self._search.risks(np.array([burn_in]))[:, 0]
        return self._bounded(values.mean(), values)

    @cached_property
    def _bounded_length(self) -> tuple[float, float, float]:
        return self._bounded(self.burn_in, self._search.each_lifes_length())

    def describe(self) -> str:
        """The burn-in and what it costs in units, or why there is none."""
        unit = self._lives.unit
        mission = "never fail" if np.isinf(self.mission) else f"survive a mission of {quantity(self.mission, unit, 6)}"
        new, *bounds = self._reliability_after(0)
        known = " The life is taken as known." * self._lives.is_known
        interval = ""
        if self.burn_in == 0:
            if not known:
                lower, upper = map(_share_words, bounds)
                interval = f" ({percent(self.confidence_level)} interval {lower} to {upper})"
            verdict = "New units probably meet the target" if bounds[0] < self.reliability else "No burn-in is needed"
            return f"{verdict}: {_share_words(new)} of new units {mission}{interval}.{known}"
        if np.isinf(self.burn_in):
            best = self._search.most_reliable
            outcome = "A burn-in only lowers that"
            if best > 0:
                outcome = f"A burn-in of {quantity(best, unit)} gives {percent(self._reliability_after(best)[0], 4)}"
            target = f"No burn-in reaches {percent(self.reliability, 6)}"
            return f"{target}: {percent(new)} of new units {mission}. {outcome}.{known}"
        if not known:
            interval = f" ({interval_words(self._bounded_length[1:], self.confidence_level)})"
        lost = percent(float(self._lives.estimate.cdf(self.burn_in)), 2)
        return (
            f"Burn in for {quantity(self.burn_in, unit)}{interval}, in which {lost} of the units fail. Then "
            f"{percent(self.reliability, 6)} of the rest {mission}, against {percent(new)} of new ones.{known}"
        )

    def _title(self) -> str:
        return "Burn-in"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "curve": lambda: self._curve}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {
            "burn_in": "Burn-in",
            "reliability": "Mission reliability after it",
            "new_reliability": "Mission reliability of a new unit",
        }

    def _summary(self) -> pd.DataFrame:
        rows: dict[str, float | tuple[float, float, float]] = {"burn_in": self._bounded_length}
        if 0 < self.burn_in < np.inf:
            lost = self._lives.failure_chances(np.zeros(1), np.array([self.burn_in]))[:, 0]
            rows["lost"] = self._bounded(float(self._lives.estimate.cdf(self.burn_in)), lost)
            rows["reliability"] = self._reliability_after(self.burn_in)
        return summary_table(rows | {"new_reliability": self._reliability_after(0)})

    @cached_property
    def _curve(self) -> pd.DataFrame:
        longest = self._search.lengths[-1]
        shown = self.burn_in if 0 < self.burn_in < np.inf else self._search.most_reliable
        last = min(3 * shown, longest) or min(self.mission, longest) or 1.0
        lengths = last * np.linspace(0, 1, _TABLE_ROWS) ** 2  # closest at first, where the hazard falls fastest
        values = 1 - self._search.risks(lengths)
        means = values.mean(axis=0)
        lower, upper = self._band(means, values)
        table = pd.DataFrame({"burn_in": lengths, "reliability": means, "lower": lower, "upper": upper})
        return table.assign(lost=self._lives.estimate.cdf(lengths))

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"burn_in": partial(charts.burn_in, self)}


class _Search:
    """The risks of the mission after burn-ins of every length, under each plausible life."""

    def __init__(self, lives: PlausibleLives, mission: float, reliability: float) -> None:
        self.lives = lives
        self._mission = min(mission, FOR_EVER)
        self._allowed = 1 - reliability
        life = lives.estimate
        longest = life.ppf(min(_MOST_LOST, life.cdf(np.inf) * (1 - 1e-9)))
        ages = ages_across(lives.estimate, lives.data)
        self.lengths = np.append(0.0, ages[ages <= longest])
        self._risks = self.risks(self.lengths)

    def risks(self, lengths: Floats) -> Floats:
        return self.lives.failure_chances(lengths, lengths + self._mission)

    @property
    def most_reliable(self) -> float:
        """The length after which the mean risk is lowest, unless that is no real gain."""
        means = self._risks.mean(axis=0)
        return float(self.lengths[means.argmin()]) if means.min() < 0.99 * means[0] else 0.0

    def length(self) -> float:
        """Return the shortest after which the mean risk is low enough."""
        meets = self._risks.mean(axis=0) <= self._allowed
        if meets[0] or not meets.any():
            return 0.0 if meets[0] else np.inf
        low, high = self.lengths[meets.argmax() - 1 :][:2]
        tolerance = 1e-9 if self.lives.is_known else 1e-4
        return float(optimize.brentq(self._excess, low, high, xtol=tolerance * high))

    def _excess(self, length: float) -> float:
        return float(self.risks(np.array([length])).mean() - self._allowed)

    def each_lifes_length(self) -> Floats:
        meets = self._risks <= self._allowed
        after = meets.argmax(axis=1)
        before = np.maximum(after - 1, 0)
        high, low = (self._risks[np.arange(after.size), places] for places in (before, after))
        along = (high - self._allowed) / np.where(high > low, high - low, 1)
        lengths = self.lengths[before] + along * (self.lengths[after] - self.lengths[before])
        return np.where(meets.any(axis=1), lengths, np.inf)


@recorded()
def plan_burn_in(life: Any, mission: float, reliability: float, *, confidence_level: float = 0.9) -> BurnInPlan:
    """Find the shortest burn-in after which a unit survives a mission with the required reliability.

    After a burn-in b, that reliability is R(b + mission)/R(b). A burn-in in which over half of the units would fail is
    not considered.

    Parameters
    ----------
    life : a fit, or any distribution
        As for `plan_replacement`.
    mission : float
        Its length, in the life's unit of time. It may be infinite, if most units never fail.
    reliability : float
    confidence_level : float
        Coverage of the two-sided intervals.

    Returns
    -------
    BurnInPlan

    Examples
    --------
    >>> life = bathtub.ParametricLife("weibull", shape=0.5, scale=100_000)
    >>> round(bathtub.plan_burn_in(life, mission=100, reliability=0.99).burn_in)
    200
    """
    lives = plausible_lives(life, "life")
    if isinstance(mission, float) and mission == np.inf:
        if lives.estimate.cdf(np.inf) == 1:
            raise DataError("mission must be finite for this life, under which every unit fails in the end.")
        lives = lives.like_the_estimate
    else:
        mission = positive("mission", mission)
    reliability = fraction("reliability", reliability)
    confidence_level = fraction("confidence_level", confidence_level)
    require_failures(lives, "whether a burn-in helps")
    search = _Search(lives, mission, reliability)
    length = search.length()
    caveats = (
        lives.caveats
        + _heavy_loss(lives, length)
        + _beyond_the_data(lives, mission + (length if np.isfinite(length) else 0))
    )
    issue_warnings(caveats.warnings)
    return BurnInPlan(
        burn_in=length,
        mission=mission,
        reliability=reliability,
        confidence_level=confidence_level,
        notes=(*caveats.notes, *caveats.warnings),
        warnings=caveats.warnings,
        _data_warnings=lives.data_warnings,
        _lives=lives,
        _search=search,
    )


def _share_words(share: float) -> str:
    return f"over {percent(_NEARLY_ALL)}" if share > _NEARLY_ALL else percent(share)


def _heavy_loss(lives: PlausibleLives, length: float) -> Caveats:
    lost = float(lives.estimate.cdf(length))
    if np.isinf(length) or lost <= _HEAVY_LOSS:
        return Caveats()
    return Caveats(warnings=(f"This burn-in destroys {percent(lost, 2)} of the units. Check that it is worth that.",))


def _beyond_the_data(lives: PlausibleLives, end: float) -> Caveats:
    data = lives.data
    if data is None or end <= data.last_time or lives.estimate.cdf(np.inf) < 1:  # that has a warning of its own
        return Caveats()
    last = quantity(data.last_time, data.unit)
    return Caveats(warnings=(f"The mission ends beyond the oldest unit, at {last}, where wear-out would not show.",))
