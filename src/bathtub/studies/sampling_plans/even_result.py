"""The result of a study of even sampling plans."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from ...arguments import fraction, positive
from ...charts import Chart
from ...errors import DataError
from ...fitting.one_shot.estimators import METHODS
from ...fitting.result import FitResult
from ...text import number, percent, plural
from . import even_charts as charts
from .conditions import Conditions
from .wording import CLEAR, LIFE_HEADINGS, chance_text, life_text, mse_text

PLAN = ["method", "sample_size", "inspections"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SamplingStudy(FitResult):
    """The result of `study_sampling_plans`.

    Its tables are:

    - ``"error"``: ``method, sample_size, inspections, mse, standard_error``. The MSE is the paper's SSE/K.
    - ``"sensitivity"``: ``method, sample_size, inspections, varied, previous, sensitivity``: (ΔMSE/MSE)/(Δx/x) from
      the plan with the previous value of the varied x
    - ``"plans"``: the errors with ``cost``; ``fallbacks``, the replications with no parametric fit; and ``frontier``,
      whether no plan is both cheaper and better
    - ``"summary"``: the plans on the frontier
    - ``"storage_life"``, with a requirement: ``method, sample_size, inspections, cost, chance, chance_error, no_life``,
      for the plans that no other beats in both cost and chance

    With a requirement, ``"plans"`` and ``"summary"`` also end in ``chance``, that of a storage life within the
    tolerance; ``chance_error``, its standard error; and ``no_life``, the share of the replications that gave none.

    Its charts are ``"cost"``, ``"error_by_sample_size"``, ``"error_by_inspections"``, and the same two for
    ``sensitivity``. In the last four, the option ``held_at`` gives the value of the quantity that is not varied. With a
    requirement, ``"storage_life"`` comes first and has the chance against the cost.

    Attributes
    ----------
    profile : Series
    target_error : float
    """

    _conditions: Conditions
    target_error: float
    _plans: pd.DataFrame

    @property
    def profile(self) -> pd.Series:
        """The true reliability by age."""
        return self._conditions.truth.to_series()

    def cheapest(self, target_error: float | None = None) -> pd.Series | None:
        """The cheapest plan and method whose MSE meets the target; None if none does."""
        target = self.target_error if target_error is None else positive("target_error", target_error)
        meeting = self._plans[self._plans["mse"] <= target].sort_values(["cost", "mse"])
        return meeting.iloc[0].copy() if len(meeting) else None

    def cheapest_for_life(self, life_chance: float | None = None) -> pd.Series | None:
        """Find the cheapest plan and method that give the storage life to within the tolerance.

        Parameters
        ----------
        life_chance : float, optional
            The chance with which they must, in place of the study's own.

        Returns
        -------
        Series or None
            A row of the table ``"plans"``; None if no plan has that chance.
        """
        if self._conditions.life is None:
            raise DataError("This study has no storage life. Give study_sampling_plans a requirement.")
        target = self._conditions.life_chance if life_chance is None else fraction("life_chance", life_chance)
        return cheapest_with_chance(self._plans, target)

    def describe(self) -> str:
        """The cheapest plan that meets the target for the storage life, if there is one, and that for the MSE."""
        if self._conditions.life is None:
            return self._describe_error()
        for_life = self.cheapest_for_life()
        if for_life is not None and for_life.equals(self.cheapest()):
            return f"{self._describe_life()} It is also the cheapest way to an MSE of {self.target_error:.3g}."
        return f"{self._describe_life()} {self._describe_error()}"

    def _describe_life(self) -> str:
        target = self._conditions.life_chance
        goal = f"{life_text(self._conditions)} with a chance of {percent(target, 12)}"
        plan = self.cheapest_for_life()
        if plan is None:
            best = self._life_frontier().iloc[-1]
            if best["chance"] == 0:
                return f"None of these plans finds {goal}, nor did any find it in a single replication."
            return (
                f"None of these plans finds {goal}. The best chance is {chance_text(best['chance'])}, if you test "
                f"{_in_words(best)}."
            )
        is_close = plan["chance"] - target < CLEAR * plan["chance_error"]
        doubt = ", which is within the simulation's error of the target" if is_close else ""
        return (
            f"The cheapest of these plans to find {goal} is to test {_in_words(plan)}. "
            f"Its chance is {chance_text(plan['chance'])}{doubt}."
        )

    def _describe_error(self) -> str:
        if (plan := self.cheapest()) is None:
            return (
                f"No plan reaches an MSE of {self.target_error:.3g}; the least is "
                f"{number(self._plans['mse'].min(), 2)}."
            )
        return f"The cheapest way to an MSE of {self.target_error:.3g} is to test {_in_words(plan)}."

    def _title(self) -> str:
        return "Sampling plans: the best for each cost"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {}
        if self._conditions.life is not None:
            makers["storage_life"] = partial(charts.cost_against_chance, self)
        makers["cost"] = partial(charts.cost_against_error, self)
        for measure, word in (("mse", "error"), ("sensitivity", "sensitivity")):
            for varied in ("sample_size", "inspections"):
                if measure == "mse" or self._plans[varied].nunique() > 1:  # a sensitivity compares two plans
                    makers[f"{word}_by_{varied}"] = partial(charts.against, self, measure, varied)
        return makers

    def _main_charts(self) -> tuple[str, ...]:
        return tuple(name for name in self.chart_names if not name.startswith("sensitivity"))

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return LIFE_HEADINGS

    def _nearest(self, quantity: str, value: int | None) -> int:
        """The sample size or number of inspections that was studied and is nearest to the value; or the middle one."""
        studied = np.unique(self._plans[quantity])
        place = studied.size // 2 if value is None else np.abs(studied - value).argmin()
        return int(studied[place])

    def _describe_plan(self, sample_size: int, inspections: int) -> str:
        """The best method for the nearest plan that was studied, in a sentence that follows `describe`."""
        sample_size = self._nearest("sample_size", sample_size)
        inspections = self._nearest("inspections", inspections)
        plans = self._plans
        methods = plans[(plans["sample_size"] == sample_size) & (plans["inspections"] == inspections)]
        tests = f"Testing {plural(sample_size, 'unit')} at each of {plural(inspections, 'inspection')}"
        best = methods.loc[methods["mse"].idxmin()]
        if self._conditions.life is not None:
            surest = methods.loc[methods["chance"].idxmax()]
            return (
                f"{tests} costs {number(best['cost'])}, and gives at best a chance of {chance_text(surest['chance'])} "
                f"and an MSE of {number(best['mse'], 2)}."
            )
        error = f"an MSE of {mse_text(best['mse'], best['standard_error'])}"
        cheapest = self.cheapest()
        if cheapest is not None and cheapest[PLAN].equals(best[PLAN]):
            return f"That is the plan you have chosen, and it gives {error}."
        return (
            f"{tests} costs {number(best['cost'])} and gives {error} with its best method, {METHODS[best['method']]}."
        )

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        plans = self._plans
        errors = [*PLAN, "mse", "standard_error"]
        summary = [*errors, "cost", *(name for name in LIFE_HEADINGS if name in plans)]
        tables = {
            "summary": lambda: plans.loc[plans["frontier"], summary].sort_values("cost", ignore_index=True),
            "error": lambda: plans[errors],
            "sensitivity": lambda: self._sensitivity,
            "plans": lambda: plans,
        }
        if self._conditions.life is not None:
            tables["storage_life"] = self._life_frontier
        return tables

    def _life_frontier(self) -> pd.DataFrame:
        plans = self._plans.sort_values(["cost", "chance"], ascending=[True, False])
        is_record = plans["chance"] > plans["chance"].cummax().shift(fill_value=-1)
        return plans.loc[is_record, [*PLAN, "cost", *LIFE_HEADINGS]].reset_index(drop=True)

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        rows = []
        for varied in PLAN[1:]:
            for _, line in self._plans.groupby([name for name in PLAN if name != varied], sort=False):
                for before, after in pairwise(line.to_dict("records")):
                    change = after["mse"] / before["mse"] - 1 if before["mse"] else np.nan
                    rows.append(
                        [*map(after.get, PLAN), varied, before[varied], change / (after[varied] / before[varied] - 1)]
                    )
        return pd.DataFrame(rows, columns=[*PLAN, "varied", "previous", "sensitivity"])


def cheapest_with_chance(plans: pd.DataFrame, chance: float) -> pd.Series | None:
    meeting = plans[plans["chance"] >= chance].sort_values(["cost", "chance"], ascending=[True, False])
    return meeting.iloc[0].copy() if len(meeting) else None


def _in_words(plan: pd.Series) -> str:
    return (
        f"{plural(plan['sample_size'], 'unit')} at each of {plural(plan['inspections'], 'inspection')}, for a cost of "
        f"{number(plan['cost'])}, with the method {METHODS[plan['method']]}"
    )
