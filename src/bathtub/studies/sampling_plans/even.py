"""The paper's study: equal samples at even steps, with the error taken over the inspected ages."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arguments import one_or_several, whole_number
from ...arrays import Floats
from ...context import checkpoint, issue_warnings
from ...data.advice import Advice
from ...errors import DataError
from ...fitting.calls import recorded
from ...fitting.one_shot.batch import Batch, Procedure
from ...text import listing, plural
from ..parallel import Progress, run_tasks
from .conditions import PAPERS_METHODS, Conditions, LifeGoal, checked_conditions
from .even_result import PLAN, SamplingStudy, cheapest_with_chance
from .plans import LARGEST_SAMPLE, Plan
from .profiles import FIRST_RELIABILITY, OTHER_CURVES, Profile
from .simulation import Simulation, Stream
from .wording import LIFE_HEADINGS, chance_text, collapse_warnings

SAMPLE_SIZES = (1, 4, 20, 40, 80)
INSPECTIONS = (4, 10, 20)
_CELLS = 50_000  # replications × ages that are held at once
_BEYOND_THE_STUDY = Advice(
    "A larger or an uneven plan may meet the target for the storage life.",
    in_code="Add larger sample_sizes, or call search_sampling_plan.",
    in_form="Type a larger “Sample size”, or use the tab “Search”.",
)


@recorded()
def study_sampling_plans(
    profile: Any = "slow",
    sample_sizes: int | Iterable[int] = SAMPLE_SIZES,
    inspections: int | Iterable[int] = INSPECTIONS,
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
    n_jobs: int | None = None,
    progress: Progress = None,
) -> SamplingStudy:
    """Simulate destructive tests, and measure each method's error under each plan, as in Son & Ryu (2011).

    Where the parametric fit does not exist, its estimate is the limit that the likelihood tends to: the pooled
    proportion if the failures do not rise with age, and the observed proportions if they are perfectly separated.
    Such cases are counted.

    Parameters
    ----------
    profile : Series, float or {"slow", "medium", "fast"}
        The true reliability by age. A number is a yearly decline from ``first_reliability`` over 20 years; the names
        are the paper's 0.005, 0.015 and 0.025.
    sample_sizes, inspections : ints
        The units destroyed at each inspection, and the number of inspections. These are spread evenly over the
        profile's ages, ending at the last.
    methods : names
        Of `fit_one_shot`; by default the paper's six.
    replications, seed : int
    unit_cost, inspection_cost, target_error : float
        A plan costs inspections × (inspection_cost + sample size × unit_cost). The target is an MSE.
    family, priors, carried, initial_reliability
        As for `fit_one_shot`. They say how the tests are analysed, and leave the true reliability as it is.
    first_reliability : float
        The true reliability in the first year, if the profile is a yearly decline.
    requirement : float, optional
        The reliability below which the storage life ends. The profile must fall through it. With one, each plan also
        gets its chance of finding that life.
    life_tolerance, life_chance : float
        The target: an estimate within so much of the true storage life either way, with this chance. A replication
        that gives no storage life is a miss.
    n_jobs, progress
        As for `compare_fleet_models`. Under ``joblib.parallel_config("dask")`` the study runs on a Dask cluster.

    Returns
    -------
    SamplingStudy

    Examples
    --------
    >>> study = bathtub.study_sampling_plans("slow", [20], [20], ["proportion"])
    >>> print(f"{study.to_dataframe('error').mse[0]:.3f}")
    0.009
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
    sizes = _numbers("sample_sizes", sample_sizes, LARGEST_SAMPLE)
    counts = _numbers("inspections", inspections, len(conditions.truth.ages))
    if not (sizes and counts):
        raise DataError("Give at least one sample size and one number of inspections.")
    tasks = [(conditions, size, count) for size, count in product(sizes, counts)]
    by_plan = run_tasks(_rows_of_plan, tasks, n_jobs, progress)
    plans = _table([row for by_method in zip(*by_plan, strict=True) for row in by_method], conditions)

    notes = []
    if fallbacks := plans["fallbacks"].sum():
        notes.append(
            f"The parametric fit did not exist in {plural(fallbacks, 'replication')}; its limit, a level line or a "
            f"step, stood in."
        )
    life_notes, warnings = _life_caveats(plans, conditions)
    issue_warnings(warnings)
    return SamplingStudy(
        target_error=conditions.target_error,
        notes=(*notes, *life_notes, *warnings),
        warnings=tuple(warnings),
        _conditions=conditions,
        _plans=plans,
    )


def _numbers(name: str, values: int | Iterable[int], most: int) -> list[int]:
    return sorted(whole_number(name, value, 1, most) for value in one_or_several(values))


def _table(rows: list[tuple[Any, ...]], conditions: Conditions) -> pd.DataFrame:
    figures = pd.DataFrame(rows, columns=[*PLAN, *_Figures._fields])
    plans = figures.drop(columns=list(LIFE_HEADINGS))
    costs = conditions.costs
    plans["cost"] = plans["inspections"] * (costs.inspection + costs.unit * plans["sample_size"])
    errors = plans.sort_values(["cost", "mse"])["mse"]
    plans["frontier"] = errors < errors.cummin().shift(fill_value=np.inf)
    return plans if conditions.life is None else plans.join(figures[list(LIFE_HEADINGS)])


def _life_caveats(plans: pd.DataFrame, conditions: Conditions) -> tuple[list[str], list[str]]:
    """Return the notes and the warnings on how the cheapest plan for the storage life fares on other curves."""
    if conditions.life is None:
        return [], []
    notes = ["A replication that gives no storage life counts as a miss."]
    cheapest = cheapest_with_chance(plans, conditions.life_chance)
    if cheapest is None:
        return [*notes, _BEYOND_THE_STUDY], []
    count = int(cheapest["inspections"])
    plan = Plan(conditions.truth.even_ages(count), (int(cheapest["sample_size"]),) * count)
    procedure = next(each for each in conditions.procedures if each.method == cheapest["method"])
    others = Simulation.of(conditions, Stream.REPORT).on_other_curves()
    chances = {name: _chance(simulation, plan, procedure) for name, simulation in others.items()}
    if chances:
        figures = listing(f"{chance_text(chance)} with {OTHER_CURVES[name]}" for name, chance in chances.items())
        notes.append(f"The cheapest plan for the storage life has a chance of {figures}.")
    return notes, collapse_warnings("The cheapest plan for the storage life", cheapest["chance"], chances)


@lru_cache(maxsize=200)
def _chance(simulation: Simulation, plan: Plan, procedure: Procedure) -> float:
    return float(1 - simulation.run(plan, procedure).losses.mean())


class _Tests(NamedTuple):
    """The simulated tests of one plan.

    Each plan has its own stream of random numbers, so its result does not depend on the others or on the workers.
    """

    truth: Profile
    size: int
    inspections: int
    replications: int
    seed: int

    @property
    def ages(self) -> Floats:
        return np.array(self.truth.even_ages(self.inspections))

    def blocks(self) -> Iterator[Floats]:
        """Yield the failures by (replication, age), for some of the replications at a time."""
        generator = np.random.default_rng([self.seed, self.size, self.inspections])
        chances = 1 - self.truth.at(self.ages)
        block = _CELLS // self.inspections
        for start in range(0, self.replications, block):
            shape = min(block, self.replications - start), self.inspections
            yield generator.binomial(self.size, chances, shape).astype(float)

    def fit(self, procedure: Procedure, failed: Floats) -> Batch:
        checkpoint()
        return procedure.fit(self.ages, np.full(self.inspections, float(self.size)), failed)


class _Figures(NamedTuple):
    mse: float
    standard_error: float
    fallbacks: int
    chance: float
    chance_error: float
    no_life: float


def _rows_of_plan(conditions: Conditions, size: int, count: int) -> list[tuple[Any, ...]]:
    tests = _Tests(conditions.truth, size, count, conditions.replications, conditions.seed)
    return [(each.method, size, count, *_figures(tests, each, conditions.life)) for each in conditions.procedures]


# A planner's slider changes one plan, one method or only the target, so the work is kept at each of three steps. The
# first two are kept only for a plan that fits in one block, and for about as many plans as a planner has.


@lru_cache(maxsize=30)
def _only_block(tests: _Tests) -> Floats:
    return next(tests.blocks())


@lru_cache(maxsize=180)
def _only_batch(tests: _Tests, procedure: Procedure) -> Batch:
    return tests.fit(procedure, _only_block(tests))


@lru_cache(maxsize=12_000)
def _figures(tests: _Tests, procedure: Procedure, life: LifeGoal | None) -> _Figures:
    batches: Iterable[Batch]
    if tests.replications * tests.inspections <= _CELLS:
        batches = [_only_batch(tests, procedure)]
    else:
        batches = (tests.fit(procedure, failed) for failed in tests.blocks())
    sums = np.zeros(2)
    fallbacks = 0
    hits = 0
    without_life = 0
    for batch in batches:
        errors = ((batch.at_tests - tests.truth.at(batch.ages)) ** 2).mean(axis=1)
        sums += errors.sum(), errors @ errors
        fallbacks += batch.fallbacks
        if life is not None:
            distances = life.distances(batch, tests.truth)
            hits += int((distances <= 1).sum())
            without_life += int(np.isinf(distances).sum())

    replications = tests.replications
    mse, mean_square = sums / replications
    chance = hits / replications
    return _Figures(
        mse,
        np.sqrt(max(mean_square - mse**2, 0) / (replications - 1)),
        fallbacks,
        chance,
        np.sqrt(chance * (1 - chance) / (replications - 1)),
        without_life / replications,
    )
