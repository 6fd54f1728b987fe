"""Plans with any ages and a sample size for each: one that a user lists, and the best within a budget."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...arguments import positive
from ...context import issue_warnings, report_progress
from ...errors import DataError
from ...fitting.calls import recorded
from ...text import number, plural
from ..parallel import Progress
from .assessment import Assessment, Figures, assess, figures_by_method
from .caveats import plan_notes, plan_warnings
from .conditions import PAPERS_METHODS, Conditions, checked_conditions
from .plans import LARGEST_SAMPLE, Budget, Plan, listed_plan
from .profiles import FIRST_RELIABILITY
from .search import Design, Search, best_even
from .uneven_result import SamplingPlan


@recorded()
def assess_sampling_plan(
    profile: Any,
    ages: float | Iterable[float],
    sample_sizes: int | Iterable[int],
    methods: str | Iterable[str] = PAPERS_METHODS,
    replications: int = 2000,
    seed: int = 0,
    *,
    unit_cost: float = 1.0,
    inspection_cost: float = 10.0,
    target_error: float = 0.002,
    family: str = "weibull",
    priors: Mapping[str, float] | None = None,
    carried: bool = True,
    initial_reliability: float | str = 1.0,
    first_reliability: float = FIRST_RELIABILITY,
    requirement: float | None = None,
    life_tolerance: float = 1.0,
    life_chance: float = 0.9,
    progress: Progress = None,
) -> SamplingPlan:
    """Simulate a plan with listed inspection ages, beside the best even plan that costs no more.

    Both are judged by the MSE over all the profile's ages, inspected or not; or, with a requirement, by the chance of
    finding the storage life. Both are also tried on other declines and shapes.

    Parameters
    ----------
    profile : Series, float or {"slow", "medium", "fast"}
        The true reliability, as for `study_sampling_plans`. It is straight between its ages.
    ages : floats
        Of the inspections, from the profile's first age to its last.
    sample_sizes : int or ints
        The units destroyed at each of those ages, or one number for all.
    methods, replications, seed, unit_cost, inspection_cost, target_error
        As for `study_sampling_plans`. Here the target is for the MSE over the horizon.
    family, priors, carried, initial_reliability, first_reliability, requirement, life_tolerance, life_chance
        As for `study_sampling_plans`.
    progress : callable, optional
        It is given the steps that are done and their total, and may raise to cancel.

    Returns
    -------
    SamplingPlan

    Examples
    --------
    >>> plan = bathtub.assess_sampling_plan("fast", [2, 10, 20], [30, 50, 40], "proportion")
    >>> plan.cost
    150.0
    """
    conditions = checked_conditions(
        profile,
        methods,
        replications,
        seed,
        unit_cost=unit_cost,
        inspection_cost=inspection_cost,
        target_error=target_error,
        family=family,
        priors=priors,
        carried=carried,
        initial_reliability=initial_reliability,
        first_reliability=first_reliability,
        requirement=requirement,
        life_tolerance=life_tolerance,
        life_chance=life_chance,
    )
    plan = listed_plan(ages, sample_sizes, conditions.truth)
    steps = _Steps(len(conditions.procedures) + 1, progress)
    by_method = figures_by_method(conditions, plan)
    design = _with_best_method(conditions, plan, by_method)
    budget = Budget(conditions.costs.of(plan), conditions.costs, free_units=plan.units)
    even = best_even(conditions, budget, steps.advance).best
    assessment = assess(conditions, design, even, by_method)
    steps.finish()
    return _result(conditions, assessment, None)


@recorded()
def search_sampling_plan(
    profile: Any,
    budget: float,
    methods: str | Iterable[str] = PAPERS_METHODS,
    replications: int = 2000,
    seed: int = 0,
    *,
    unit_cost: float = 1.0,
    inspection_cost: float = 10.0,
    target_error: float = 0.002,
    family: str = "weibull",
    priors: Mapping[str, float] | None = None,
    carried: bool = True,
    initial_reliability: float | str = 1.0,
    first_reliability: float = FIRST_RELIABILITY,
    requirement: float | None = None,
    life_tolerance: float = 1.0,
    life_chance: float = 0.9,
    robust: bool = True,
    progress: Progress = None,
) -> SamplingPlan:
    """Search for the inspection ages, sample sizes and method that do best within a budget.

    The best plan has the least MSE over all the profile's ages; or, with a requirement, the highest chance of finding
    the storage life. Its ages are among the profile's, and end at the last. It is the best even plan, unless an uneven
    one is clearly better on random numbers that the search did not use. The search is local, so a better plan may
    exist.

    Parameters
    ----------
    profile : Series, float or {"slow", "medium", "fast"}
        The true reliability, as for `study_sampling_plans`.
    budget : float
        The most that the inspections and their units may cost together.
    methods, replications, seed, unit_cost, inspection_cost, target_error
        As for `study_sampling_plans`. Here the target is for the MSE over the horizon.
    family, priors, carried, initial_reliability, first_reliability, requirement, life_tolerance, life_chance
        As for `study_sampling_plans`.
    robust : bool
        If True, the plan must also hold up on other declines and shapes: on none may its MSE be over a quarter more
        than the even plan's, or its chance over 5 points less. If False, it is the best for the assumed curve alone.
    progress : callable, optional
        It is given the steps that are done and their total, and may raise to cancel.

    Returns
    -------
    SamplingPlan

    Examples
    --------
    >>> plan = bathtub.search_sampling_plan("fast", 300, "proportion")
    >>> plan.cost, plan.ages[-1], plan.is_even
    (300.0, 20.0, False)
    """
    conditions = checked_conditions(
        profile,
        methods,
        replications,
        seed,
        unit_cost=unit_cost,
        inspection_cost=inspection_cost,
        target_error=target_error,
        family=family,
        priors=priors,
        carried=carried,
        initial_reliability=initial_reliability,
        first_reliability=first_reliability,
        requirement=requirement,
        life_tolerance=life_tolerance,
        life_chance=life_chance,
    )
    funds = _checked_budget(budget, conditions)
    count = len(conditions.procedures)
    steps = _Steps(count + Search.steps(count) + 1, progress)
    even = best_even(conditions, funds, steps.advance)
    design = Search(conditions, funds, even, bool(robust), steps.advance).best()
    assessment = assess(conditions, design, even.best, figures_by_method(conditions, design.plan))
    steps.finish()
    return _result(conditions, assessment, funds.amount)


class _Steps:
    """Counts the work for the caller's ``progress``, and for any widget that is watching."""

    def __init__(self, total: int, progress: Progress) -> None:
        self._total = total
        self._progress = progress
        self._reach(0)

    def advance(self) -> None:
        self._reach(self._done + 1)

    def finish(self) -> None:
        self._reach(self._total)

    def _reach(self, done: int) -> None:
        self._done = done
        report_progress(done, self._total)
        if self._progress is not None:
            self._progress(done, self._total)


def _checked_budget(amount: float, conditions: Conditions) -> Budget:
    budget = Budget(positive("budget", amount), conditions.costs)
    if conditions.costs.unit == 0:
        raise DataError("unit_cost must be above zero for a search, as any budget would buy endless units.")
    if budget.amount / conditions.costs.unit > LARGEST_SAMPLE:
        raise DataError(f"budget must buy at most {LARGEST_SAMPLE:,} units, and {number(amount, 7)} buys more.")
    return budget


def _with_best_method(conditions: Conditions, plan: Plan, by_method: Mapping[str, Figures]) -> Design:
    possible = [each for each in conditions.procedures if each.fewest_ages <= len(plan.ages)]
    if not possible:
        needed = plural(conditions.procedures[0].fewest_ages, "age")
        raise DataError(f"The parametric method needs inspections at {needed} or more. Add an age, or another method.")

    def merit(method: str) -> tuple[float, float]:
        return by_method[method].margin(conditions), -by_method[method].horizon_mse.value

    return Design(plan, max(possible, key=lambda procedure: merit(procedure.method)))


def _result(conditions: Conditions, assessment: Assessment, budget: float | None) -> SamplingPlan:
    warnings = plan_warnings(conditions, assessment)
    issue_warnings(warnings)
    return SamplingPlan(
        budget=budget,
        notes=(*plan_notes(conditions, assessment), *warnings),
        warnings=tuple(warnings),
        _conditions=conditions,
        _assessment=assessment,
    )
