"""The result for a listed or a searched plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ...charts import Chart
from ...fitting.one_shot.estimators import METHODS
from ...fitting.result import FitResult
from ...text import listing, number, percent, plural
from . import uneven_charts as charts
from .assessment import Assessment, Comparison, Figures
from .conditions import Conditions
from .plans import Plan
from .profiles import OTHER_CURVES
from .wording import CLEAR, LIFE_HEADINGS, chance_text, is_even, life_text, mse_text, plan_text

_HEADINGS = {
    "horizon_mse": "MSE over the horizon",
    "mse": "MSE at the inspections",
    "even_horizon_mse": "Even plan's MSE",
    "even_chance": "Even plan's chance",
} | LIFE_HEADINGS


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SamplingPlan(FitResult):
    """The result of `assess_sampling_plan` and of `search_sampling_plan`.

    Its tables are:

    - ``"summary"``: ``age, sample_size``
    - ``"comparison"``: ``plan, method, inspections, units, cost, horizon_mse, standard_error``, for this plan and then
      for the best even plan that costs no more than it, or than the budget
    - ``"methods"``: ``method, mse, fallbacks, horizon_mse, standard_error``, for this plan. ``mse`` is the paper's,
      over the inspected ages alone.
    - ``"other_curves"``: ``curve, horizon_mse, even_horizon_mse``, first for the assumed curve
    - ``"scaled"``: ``units, cost, horizon_mse, standard_error``, with more or fewer units in the same shares

    With a requirement, ``"other_curves"`` ends in ``storage_life, chance, even_chance``, and the other tables of errors
    in ``chance, chance_error, no_life``, as those of a `SamplingStudy` do.

    Its charts are ``"plan"``, ``"error_by_age"``, ``"cost"``, ``"other_curves"`` and ``"curves"``.

    Attributes
    ----------
    budget : float or None
        That of the search. A listed plan has none.
    """

    budget: float | None
    _conditions: Conditions
    _assessment: Assessment

    @property
    def profile(self) -> pd.Series:
        """The true reliability by age."""
        return self._conditions.truth.to_series()

    @property
    def ages(self) -> tuple[float, ...]:
        """Those of the inspections, in rising order."""
        return self._plan.ages

    @property
    def sample_sizes(self) -> tuple[int, ...]:
        """The units destroyed at each of the ages."""
        return self._plan.sizes

    @property
    def method(self) -> str:
        """The method of `fit_one_shot` that suits the plan best, of those that were tried."""
        return self._assessment.design.procedure.method

    @property
    def cost(self) -> float:
        """Of the inspections and their units."""
        return self._conditions.costs.of(self._plan)

    @property
    def is_even(self) -> bool:
        """Whether it has equal samples at even steps, as the plans of `study_sampling_plans` have."""
        return is_even(self._plan, self._conditions.truth)

    @property
    def meets_target(self) -> bool:
        """Whether it meets the target for the storage life; or, with no requirement, that for the MSE."""
        return self._assessment.assumed.own.margin(self._conditions) >= 0

    @property
    def _plan(self) -> Plan:
        return self._assessment.design.plan

    @property
    def _is_best_even(self) -> bool:
        return self._assessment.design == self._assessment.even

    def describe(self) -> str:
        """The plan, whether it meets the target, and how it compares with the best even plan, here and elsewhere."""
        sentences = [self._describe_plan(), self._describe_target(), self._describe_even(), self._describe_others()]
        return " ".join(filter(None, sentences))

    def _figure(self, figures: Figures) -> str:
        if self._conditions.life is None:
            return f"an MSE of {number(figures.horizon_mse.value, 2)}"
        return f"a chance of {chance_text(figures.chance.value)}"

    def _describe_plan(self) -> str:
        own = self._assessment.assumed.own
        tests = plan_text(self._plan, self._conditions.truth)
        method = METHODS[self.method]
        if self._conditions.life is None:
            outcome = f"gives an MSE over the horizon of {mse_text(*own.horizon_mse)}"
        else:
            outcome = f"finds {life_text(self._conditions)} with {self._figure(own)}"
        if self.budget is None:
            return f"Testing {tests} costs {number(self.cost, 7)}. With the method {method}, it {outcome}."
        return (
            f"For a budget of {number(self.budget, 7)}, test {tests}, and use the method {method}. "
            f"That costs {number(self.cost, 7)}, and {outcome}."
        )

    def _describe_target(self) -> str:
        conditions = self._conditions
        own = self._assessment.assumed.own
        target = f"{conditions.target_error:.3g}" if conditions.life is None else percent(conditions.life_chance, 12)
        verdict = f"It {'meets' if self.meets_target else 'misses'} the target of {target}"
        if abs(own.margin(conditions)) < CLEAR * own.criterion(conditions).standard_error:
            return f"{verdict}, but only within the simulation's error."
        smallest = self._assessment.smallest_on_target(conditions)
        if smallest is None:
            largest = [*self._assessment.scaled][-1]
            return f"{verdict}, and so would {plural(largest.units, 'unit')} at these ages."
        if smallest == self._plan:
            return f"{verdict}."
        cost = number(conditions.costs.of(smallest), 7)
        return f"{verdict}; about {plural(smallest.units, 'unit')} in the same shares would meet it, for {cost}."

    def _describe_even(self) -> str:
        if self._is_best_even:
            if self.budget is None:
                return "It is the best even plan for its cost."
            return "The search found no uneven plan that is safely better, so the best even plan is kept."
        plan, procedure = self._assessment.even
        comparison = self._assessment.assumed
        verdict = {-1: "does worse", 0: "does about as well", 1: "does better"}[_sign(comparison)]
        return (
            f"The best even plan for the money ({plan_text(plan, self._conditions.truth)}, with the method "
            f"{METHODS[procedure.method]}) {verdict}, with {self._figure(comparison.even)}."
        )

    def _describe_others(self) -> str:
        others = self._assessment.others
        if not others:
            return ""
        worst = min(others, key=lambda name: others[name].own.margin(self._conditions))
        opening = f"On {plural(len(others), 'other curve')}, this plan has at worst {self._figure(others[worst].own)}"
        if self._is_best_even:
            return f"{opening}, with {OTHER_CURVES[worst]}."
        lost = [OTHER_CURVES[name] for name, comparison in others.items() if _sign(comparison) > 0]
        if not lost:
            return f"{opening}, and is never clearly worse than the even plan."
        if len(lost) == len(others):
            return f"{opening}, and is always worse than the even plan."
        return f"{opening}, and is worse than the even plan with {listing(lost, 'or')}."

    def _title(self) -> str:
        return "A listed sampling plan" if self.budget is None else "The best sampling plan found within the budget"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers = {
            "plan": charts.samples,
            "error_by_age": charts.error_by_age,
            "cost": charts.cost,
            "other_curves": charts.other_curves,
            "curves": charts.curves,
        }
        return {name: partial(make, self._conditions, self._assessment) for name, make in makers.items()}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return _HEADINGS

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {
            "summary": lambda: pd.DataFrame({"age": self.ages, "sample_size": self.sample_sizes}),
            "comparison": self._comparison,
            "methods": self._methods,
            "other_curves": self._other_curves,
            "scaled": self._scaled,
        }

    def _columns(self, figures: Figures) -> dict[str, float]:
        columns = {"horizon_mse": figures.horizon_mse.value, "standard_error": figures.horizon_mse.standard_error}
        if self._conditions.life is not None:
            columns |= dict(zip(LIFE_HEADINGS, (*figures.chance, figures.no_life), strict=True))
        return columns

    def _size(self, plan: Plan) -> dict[str, float]:
        return {"units": plan.units, "cost": self._conditions.costs.of(plan)}

    def _comparison(self) -> pd.DataFrame:
        assessment = self._assessment
        rows = []
        for name, (plan, procedure), figures in (
            (charts.OWN, assessment.design, assessment.assumed.own),
            (charts.EVEN, assessment.even, assessment.assumed.even),
        ):
            row = {"plan": name, "method": procedure.method, "inspections": len(plan.ages)}
            rows.append(row | self._size(plan) | self._columns(figures))
        return pd.DataFrame(rows)

    def _methods(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"method": method, "mse": figures.mse.value, "fallbacks": figures.fallbacks} | self._columns(figures)
            for method, figures in self._assessment.by_method.items()
        )

    def _other_curves(self) -> pd.DataFrame:
        truth = self._conditions.truth
        life = self._conditions.life
        curves = {"assumed": truth} | truth.others()
        rows = []
        for name, (own, even, _) in ({"assumed": self._assessment.assumed} | self._assessment.others).items():
            row: dict[str, Any] = {"curve": name}
            row |= {"horizon_mse": own.horizon_mse.value, "even_horizon_mse": even.horizon_mse.value}
            if life is not None:
                row["storage_life"] = curves[name].storage_life(life.requirement)
                row |= {"chance": own.chance.value, "even_chance": even.chance.value}
            rows.append(row)
        return pd.DataFrame(rows)

    def _scaled(self) -> pd.DataFrame:
        scaled = self._assessment.scaled
        return pd.DataFrame(self._size(plan) | self._columns(figures) for plan, figures in scaled.items())


def _sign(comparison: Comparison) -> int:
    """Return 1 if the plan is clearly worse than the even one, −1 if it is clearly better, and else 0."""
    excess, standard_error = comparison.excess
    if abs(excess) <= CLEAR * standard_error:
        return 0
    return 1 if excess > 0 else -1
