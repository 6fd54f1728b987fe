"""The age at which to replace a unit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import fraction, not_negative, positive
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data.advice import Advice
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.lifetimes.observation import Caveats, first_entry
from ...fitting.result import summary_table
from ...text import per, percent, quantity, significant
from ..decision import Decision
from ..plausible import PlausibleLives, plausible_lives, require_failures
from . import charts
from .costs import WORTHWHILE, Costs
from .usual_slopes import USUAL_SLOPES

NEAR_BEST = 0.05
_WORTHWHILE_IF_KNOWN = 1e-4
_IN_DOUBT = 0.1  # the chance of paying from which running to failure is only a best guess
_SHOWN_TO_PAY = 0.9  # the chance of paying from which replacing is more than a best guess
_NOTICEABLE_WEIGHTS = 0.1  # their standard deviation over their mean
_HEAVY_DISCOUNT = 20  # the rate times the age by which half of the failures come


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReplacementPlan(Decision):
    """The result of `plan_replacement`. Its costs are averages over the fit's uncertainty.

    Its tables are ``"summary"``: ``quantity, estimate, lower, upper``; and ``"costs"``: ``age, cost_rate, lower,
    upper, saving, failed_first``, the last being the share of the units that fail before that age.

    Its charts are ``"cost"`` and ``"saving"``.

    Attributes
    ----------
    age : float
        The best age at which to replace. It is infinite if that never pays.
    cost_rate : float
        The cost for each unit of time at that age. With discounting, it is the level payment of the same value.
    run_to_failure_rate : float
        The same without planned replacements.
    confidence_level : float
    """

    age: float
    cost_rate: float
    run_to_failure_rate: float
    _costs: Costs
    _rates: Floats  # of each life, at the best age
    _is_failure_cheap: bool

    @property
    def saving(self) -> float:
        """The share of the cost of running to failure that the plan saves."""
        return float(self._savings(np.array(self.cost_rate), np.array(self.run_to_failure_rate)))

    @cached_property
    def near_best(self) -> tuple[float, float]:
        """The lowest and the highest age that cost at most 5% more than the best."""
        first, last = self._costs.ages_within((1 + NEAR_BEST) * self.cost_rate, self.age)
        return min(first, self.age), max(last, self.age)  # a very steep life may turn between two ages of the grid

    @cached_property
    def chance_of_paying(self) -> float:
        """The chance, under the fit's uncertainty, that replacing at some age saves at least 1%."""
        if self._lives.is_known:
            return float(np.isfinite(self.age))
        return self._costs.chance_of_paying

    @staticmethod
    def _savings(rates: Floats, run_to_failure: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(rates == run_to_failure, 0.0, 1 - rates / run_to_failure)

    @property
    def _bounded_saving(self) -> tuple[float, float, float]:
        return self._bounded(self.saving, self._savings(self._rates, self._costs.run_to_failure))

    def describe(self) -> str:
        """The best age and what it saves, or why to run to failure."""
        if self._is_failure_cheap:
            return "Run to failure: a failure costs no more than a planned replacement, so planning gains nothing."
        lives = self._lives
        if np.isinf(self.age):
            sentences = [self._describe_running_on()]
        elif lives.data is not None and self.age > lives.data.last_time:
            sentences = [
                f"The data give no reason to replace before {quantity(lives.data.last_time, lives.unit)}, the highest "
                f"age observed. If the fitted curve goes on, the best age is {quantity(self.age, lives.unit)} and "
                f"saves {percent(self.saving, 2)}, but the data cannot confirm that."
            ]
        else:
            sentences = self._describe_age()
        sentences.append("The life is taken as known." if lives.is_known else lives.assumption)
        return " ".join(filter(None, sentences))

    def _describe_age(self) -> list[str]:
        unit = self._lives.unit
        saving, lower, upper = self._bounded_saving
        interval = ""
        if not self._lives.is_known:
            interval = f" ({percent(self.confidence_level)} interval {_span_words(lower, upper)})"
        first, last = self.near_best
        ages = f"from {significant(first, 3)} to {quantity(last, unit)}"
        if np.isinf(last):
            ages = f"from {quantity(first, unit)} on, or none at all,"
        elif self.run_to_failure_rate <= (1 + NEAR_BEST) * self.cost_rate:
            ages += ", or none at all,"
        advice = f"Replace at {quantity(self.age, unit)}. That saves"
        if self.chance_of_paying < _SHOWN_TO_PAY:
            advice = (
                "The data cannot tell for sure whether replacing pays. The best guess is to replace at "
                f"{quantity(self.age, unit)}, which would save"
            )
        sentences = [
            f"{advice} {percent(saving, 2)} of the cost of running to failure{interval}.",
            f"Any age {ages} costs at most {percent(NEAR_BEST)} more.",
        ]
        if not self._lives.is_known:
            sentences.append(f"The chance that replacing at some age pays is {_chance_words(self.chance_of_paying)}.")
        return sentences

    def _describe_running_on(self) -> str:
        if self._lives.is_known or self._lives.assumption:
            return "Run to failure: this life has too little wear-out, or none, for any age of replacement to pay."
        if self.chance_of_paying > _IN_DOUBT:
            return (
                "Run to failure for now, as the data cannot tell whether replacing pays. The chance that some age "
                f"does is {_chance_words(self.chance_of_paying)}, but on average none saves {percent(WORTHWHILE)}."
            )
        return f"Run to failure: the data show too little wear-out for any age to save {percent(WORTHWHILE)}."

    def _title(self) -> str:
        return "When to replace"

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "costs": lambda: self._cost_table}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        unit = self._lives.unit
        rate = f"Cost {per(unit)}" if unit else "Cost rate"
        return {
            "replacement_age": "Best age" if np.isfinite(self.age) else "Best age (run to failure)",
            "earliest_age": f"Earliest age within {percent(NEAR_BEST)} of the best cost",
            "latest_age": f"Latest age within {percent(NEAR_BEST)} of the best cost",
            "cost_rate": rate,
            "run_to_failure_rate": f"{rate}, if run to failure",
        }

    def _summary(self) -> pd.DataFrame:
        rows: dict[str, float | tuple[float, float, float]] = {
            "replacement_age": self.age,
            "earliest_age": self.near_best[0],
            "latest_age": self.near_best[1],
            "cost_rate": self._bounded(self.cost_rate, self._rates),
            "run_to_failure_rate": self._bounded(self.run_to_failure_rate, self._costs.run_to_failure),
            "saving": self._bounded_saving,
        }
        if np.isfinite(self.age):
            failed = self._lives.failure_chances(np.zeros(1), np.array([self.age]))[:, 0]
            rows["failed_first"] = self._bounded(failed.mean(), failed)
        if not self._lives.is_known:
            rows["chance_of_paying"] = self.chance_of_paying
        return summary_table(rows)

    @cached_property
    def _last_age(self) -> float:
        """Where the table and the charts end."""
        life = self._lives.estimate
        last = float(life.ppf(0.95 * life.cdf(np.inf)))
        if self._lives.data is not None:
            last = min(last, 2 * self._lives.data.last_time)
        if np.isfinite(self.age):
            last = np.clip(last, 1.5 * self.age, 5 * self.age)
        return float(last) or 1.0

    @cached_property
    def _shown(self) -> slice:
        """The columns of the costs that the table and the charts hold."""
        first, last = np.searchsorted(self._costs.ages, [self._last_age / 100, self._last_age])
        return slice(first, last + 1)

    @cached_property
    def _cost_table(self) -> pd.DataFrame:
        costs = self._costs
        ages = costs.ages[self._shown]
        means = costs.mean_rates[self._shown]
        lower, upper = self._band(means, costs.rates[:, self._shown])
        table = pd.DataFrame({"age": ages, "cost_rate": means, "lower": lower, "upper": upper})
        table["saving"] = self._savings(means, np.array(self.run_to_failure_rate))
        table["failed_first"] = self._lives.estimate.cdf(ages)
        return table

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {"cost": partial(charts.cost, self)}
        if self.run_to_failure_rate > 0:
            makers["saving"] = partial(charts.saving, self)
        return makers


def _span_words(lower: float, upper: float) -> str:
    """The upper end is never below the estimate, which is a saving."""
    if lower >= 0:
        return f"{percent(lower, 2)} to {percent(upper, 2)}"
    loss = "over 100%" if lower < -1 else percent(-lower, 2)
    return f"from a loss of {loss} to a saving of {percent(upper, 2)}"


def _chance_words(chance: float) -> str:
    """The draws cannot tell a chance from 0 or 1 more closely."""
    if chance > 0.99:
        return "over 99%"
    return "under 1%" if chance < 0.01 else f"{100 * chance:.0f}%"


@recorded()
def plan_replacement(
    life: Any, planned_cost: float, failure_cost: float, discount_rate: float = 0, *, confidence_level: float = 0.9
) -> ReplacementPlan:
    """Find the age at which replacing a unit that still works costs least in the long run.

    A unit that fails first is replaced then, and every new unit starts its own clock. Given a fit, the cost is averaged
    over its uncertainty. Where few failures leave the shape in doubt, and replacing has a chance of over 30% of paying,
    that average leans towards shapes that are usual for wear-out. A fit with a given shape or a prior keeps its own.

    Parameters
    ----------
    life : a fit, or any distribution
        The results of `fit_lifetimes`, `fit_failure_modes` and `fit_piecewise_weibull` pass on their uncertainty, as
        does a system of them. Any other life is taken as known, and the result says so.
    planned_cost, failure_cost : float
        The whole cost of a planned replacement, and that of a failure with its replacement.
    discount_rate : float
        The continuous rate, for each unit of the life's time: 4% a year is 0.04/8760 for lives in calendar hours.
    confidence_level : float
        Coverage of the two-sided intervals.

    Returns
    -------
    ReplacementPlan

    Examples
    --------
    >>> plan = bathtub.plan_replacement(bathtub.ParametricLife("weibull", shape=2.5, scale=1000), 1, 5)
    >>> round(plan.age, 2), round(plan.cost_rate, 6)
    (493.05, 0.003462)
    """
    lives = plausible_lives(life, "life")
    planned_cost = positive("planned_cost", planned_cost)
    failure_cost = positive("failure_cost", failure_cost)
    discount_rate = not_negative("discount_rate", discount_rate)
    confidence_level = fraction("confidence_level", confidence_level)
    require_failures(lives, "whether replacing pays")
    if lives.estimate.cdf(0) == 1:
        raise DataError("By this life every unit fails at once, so no age of replacement can help.")

    costs = Costs(lives, planned_cost, failure_cost, discount_rate)
    run_to_failure_rate = float(costs.mean(costs.run_to_failure))
    age = costs.best_age()
    rates = costs.rates_at(np.array([age]))[:, 0]
    worthwhile = _WORTHWHILE_IF_KNOWN if lives.is_known else WORTHWHILE
    if failure_cost <= planned_cost or not costs.mean(rates) < (1 - worthwhile) * run_to_failure_rate:
        age = np.inf
        rates = costs.run_to_failure
    plan = ReplacementPlan(
        age=age,
        cost_rate=float(costs.mean(rates)),
        run_to_failure_rate=run_to_failure_rate,
        confidence_level=confidence_level,
        _data_warnings=lives.data_warnings,
        _lives=lives,
        _costs=costs,
        _rates=rates,
        _is_failure_cheap=failure_cost <= planned_cost,
    )
    caveats = lives.caveats + _beyond_the_data(plan) + _heavy_discount(lives, discount_rate) + _early_failures(lives)
    caveats += _leaning(costs)
    issue_warnings(caveats.warnings)
    return replace(plan, notes=(*caveats.notes, *caveats.warnings), warnings=caveats.warnings)


def _beyond_the_data(plan: ReplacementPlan) -> Caveats:
    data = plan._lives.data
    if data is None or plan._is_failure_cheap:
        return Caveats()
    last = quantity(data.last_time, data.unit)
    failed, ever_failed = plan._lives.estimate.cdf([data.last_time, np.inf])
    if data.last_time < plan.age < np.inf:
        warning = f"The best age lies beyond the oldest unit, at {last}, where the fit only continues its curve."
    elif plan.age < first_entry(data):
        warning = "No unit was observed as young as the best age, where the fit only continues its curve."
    elif failed >= 0.5 or ever_failed < 1:  # a fit that levels off has a warning of its own
        return Caveats()
    elif np.isinf(plan.age):
        warning = f"Most units outlast the oldest, at {last}. A wear-out that begins later could still make a plan pay."
    else:
        warning = f"The saving rests on the fitted curve beyond the oldest unit, at {last}, which most units outlast."
    return Caveats(warnings=(warning,))


def _leaning(costs: Costs) -> Caveats:
    weights = costs.weights
    if weights is None or weights.std() < _NOTICEABLE_WEIGHTS * weights.mean():
        return Caveats()
    advice = Advice(
        f"The data leave the shape in doubt, so the age and its costs lean towards shapes of {USUAL_SLOPES}, which are "
        "usual for wear-out. The intervals and the chance of paying rest on the data alone.",
        in_code="If you know more of the shape, give the fit its shape or priors.",
        in_form="If you know more of the shape, set “Weibull shape” to “Given” or “Has a prior”.",
    )
    return Caveats(notes=(advice,))


def _heavy_discount(lives: PlausibleLives, discount_rate: float) -> Caveats:
    life = lives.estimate
    if not discount_rate * life.ppf(life.cdf(np.inf) / 2) > _HEAVY_DISCOUNT:
        return Caveats()
    unit = per(lives.unit) if lives.unit else "for each unit of the life's time"
    warning = (
        f"At this discount rate, a cost one life ahead is worth next to nothing. The rate counts {unit}: convert a "
        "yearly one."
    )
    return Caveats(warnings=(warning,))


def _early_failures(lives: PlausibleLives) -> Caveats:
    life = lives.estimate
    early, later = life.hazard(life.ppf(np.array([0.01, 0.2]) * life.cdf(np.inf)))
    if not early > 2 * later:
        return Caveats()
    advice = Advice(
        "New units fail more often than those that have run for a while, so a burn-in may help.",
        in_code="plan_burn_in gives its length.",
        in_form="Set “Plan” to “Burn-in” for its length.",
    )
    return Caveats(notes=(advice,))
