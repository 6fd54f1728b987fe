"""How many units to destroy, and how often: the one-shot estimators under simulation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import pairwise, product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import choice, one_or_several, positive, whole_number
from ..arrays import Floats
from ..charts import Chart
from ..context import checkpoint
from ..data.advice import Advice
from ..errors import DataError
from ..fitting.calls import recorded
from ..fitting.one_shot.estimators import METHODS, complete, estimates
from ..fitting.one_shot.parametric import FAMILIES, Binomial
from ..fitting.result import FitResult
from ..text import number, plural
from . import sampling_charts as charts
from .parallel import Progress, run_tasks

DECLINES = {"slow": 0.005, "medium": 0.015, "fast": 0.025}
SAMPLE_SIZES, INSPECTIONS, PAPERS_METHODS = (1, 4, 20, 40, 80), (4, 10, 20), tuple(METHODS)[:6]
_CELLS = 50_000  # replications × ages that are held at once
_PLAN = ["method", "sample_size", "inspections"]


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

    Its charts are ``"cost"``, ``"error_by_sample_size"``, ``"error_by_inspections"``, and the same two for
    ``sensitivity``. In the last four, the option ``held_at`` gives the value of the quantity that is not varied.

    Attributes
    ----------
    profile : Series
    target_error : float
    """

    _profile: pd.Series
    target_error: float
    _plans: pd.DataFrame

    @property
    def profile(self) -> pd.Series:
        """The true reliability by age."""
        return self._profile.copy()

    def cheapest(self, target_error: float | None = None) -> pd.Series | None:
        """The cheapest plan and method whose MSE meets the target; None if none does."""
        target = self.target_error if target_error is None else positive("target_error", target_error)
        meeting = self._plans[self._plans["mse"] <= target].sort_values(["cost", "mse"])
        return meeting.iloc[0].copy() if len(meeting) else None

    def describe(self) -> str:
        """The cheapest plan that meets the target."""
        if (plan := self.cheapest()) is None:
            return (
                f"No plan reaches an MSE of {self.target_error:.3g}; the least is "
                f"{number(self._plans['mse'].min(), 2)}."
            )
        return (
            f"The cheapest way to an MSE of {self.target_error:.3g} is to test "
            f"{plural(plan['sample_size'], 'unit')} at each of "
            f"{plural(plan['inspections'], 'inspection')}, for a cost of {number(plan['cost'])}, with the method "
            f"{METHODS[plan['method']]}."
        )

    def _title(self) -> str:
        return "Sampling plans: the best for each cost"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        makers: dict[str, Callable[..., Chart]] = {"cost": partial(charts.cost_against_error, self)}
        for measure, word in (("mse", "error"), ("sensitivity", "sensitivity")):
            for varied in ("sample_size", "inspections"):
                if measure == "mse" or self._plans[varied].nunique() > 1:  # a sensitivity compares two plans
                    makers[f"{word}_by_{varied}"] = partial(charts.against, self, measure, varied)
        return makers

    def _main_charts(self) -> tuple[str, ...]:
        return self.chart_names[:3]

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
        best = methods.loc[methods["mse"].idxmin()]
        error = f"an MSE of {number(best['mse'], 2)} (standard error {number(best['standard_error'], 1)})"
        cheapest = self.cheapest()
        if cheapest is not None and cheapest[_PLAN].equals(best[_PLAN]):
            return f"That is the plan you have chosen, and it gives {error}."
        return (
            f"Testing {plural(sample_size, 'unit')} at each of {plural(inspections, 'inspection')} costs "
            f"{number(best['cost'])} and gives {error} with its best method, {METHODS[best['method']]}."
        )

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        plans, errors = self._plans, [*_PLAN, "mse", "standard_error"]
        return {
            "summary": lambda: plans.loc[plans["frontier"], [*errors, "cost"]].sort_values("cost", ignore_index=True),
            "error": lambda: plans[errors],
            "sensitivity": lambda: self._sensitivity,
            "plans": lambda: plans,
        }

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        rows = []
        for varied in _PLAN[1:]:
            for _, line in self._plans.groupby([name for name in _PLAN if name != varied], sort=False):
                for before, after in pairwise(line.to_dict("records")):
                    change = after["mse"] / before["mse"] - 1 if before["mse"] else np.nan
                    rows.append(
                        [*map(after.get, _PLAN), varied, before[varied], change / (after[varied] / before[varied] - 1)]
                    )
        return pd.DataFrame(rows, columns=[*_PLAN, "varied", "previous", "sensitivity"])


def as_profile(profile: Any) -> pd.Series:
    if isinstance(profile, str):
        profile = DECLINES[choice("profile", profile, DECLINES)]
    if isinstance(profile, Real):
        profile = pd.Series(0.8 - float(profile) * np.arange(20), np.arange(1, 21))
    try:
        series = pd.Series(profile, dtype=float).set_axis(pd.Series(profile).index.astype(float)).sort_index()
    except (TypeError, ValueError):
        raise DataError("profile must be a Series of reliabilities indexed by age, or a yearly decline.") from None
    if not (
        0 < len(series) <= 1000
        and series.between(0, 1).all()
        and series.index.is_unique
        and 0 < series.index[0] <= series.index[-1] < np.inf
    ):
        raise DataError(
            Advice(
                "",
                in_code="profile needs reliabilities from 0 to 1, at up to 1000 different ages above zero.",
                in_form="The true reliability must stay between 0 and 1 at every age. Choose a “Yearly decline” "
                "nearer to zero.",
            )
        )
    return series.rename("reliability").rename_axis("age")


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
        The true reliability by age. A number is a yearly decline from 0.8 over 20 years; the names are the paper's
        0.005, 0.015 and 0.025.
    sample_sizes, inspections : ints
        The units destroyed at each inspection, and the number of inspections. These are spread evenly over the
        profile's ages, ending at the last.
    methods : names
        Of `fit_one_shot`; by default the paper's six.
    replications, seed : int
    unit_cost, inspection_cost, target_error : float
        A plan costs inspections × (inspection_cost + sample size × unit_cost). The target is an MSE.
    family, priors, carried
        As for `fit_one_shot`.
    n_jobs, progress
        As for `compare_fleet_models`. Under ``joblib.parallel_config("dask")`` the study runs on a Dask cluster.

    Examples
    --------
    >>> study = bathtub.study_sampling_plans("slow", [20], [20], ["proportion"])
    >>> print(f"{study.to_dataframe('error').mse[0]:.3f}")
    0.009
    """
    truth = as_profile(profile)
    sizes, counts = _numbers("sample_sizes", sample_sizes, 10**7), _numbers("inspections", inspections, len(truth))
    names = [choice("methods", name, METHODS) for name in one_or_several(methods)]
    if not (sizes and counts and names):
        raise DataError("Give at least one sample size, one number of inspections and one method.")
    costs = [
        cost and positive(name, cost) for name, cost in (("unit_cost", unit_cost), ("inspection_cost", inspection_cost))
    ]
    runs = whole_number("replications", replications, 2, 10**7), whole_number("seed", seed, 0)
    options = tuple(names), choice("family", family, FAMILIES), tuple(complete(priors).items()), bool(carried)
    target_error, tasks = positive("target_error", target_error), []
    for size, count in product(sizes, counts):
        chosen = truth.iloc[np.ceil(np.arange(1, count + 1) * len(truth) / count).astype(int) - 1]
        tasks.append((tuple(chosen.index), tuple(chosen), size, *runs, *options))
    rows = [row for outcome in run_tasks(_simulated, tasks, n_jobs, progress) for row in outcome]
    plans = pd.DataFrame(
        sorted(rows, key=lambda row: names.index(row[0])), columns=[*_PLAN, "mse", "standard_error", "fallbacks"]
    )
    plans["cost"] = plans["inspections"] * (costs[1] + costs[0] * plans["sample_size"])
    errors = plans.sort_values(["cost", "mse"])["mse"]
    plans["frontier"] = errors < errors.cummin().shift(fill_value=np.inf)
    notes = []
    if fallbacks := plans["fallbacks"].sum():
        notes.append(
            f"The parametric fit did not exist in {plural(fallbacks, 'replication')}; its limit, a level line or a "
            f"step, stood in."
        )
    return SamplingStudy(target_error=target_error, notes=tuple(notes), _profile=truth, _plans=plans)


def _numbers(name: str, values: int | Iterable[int], most: int) -> list[int]:
    return sorted(whole_number(name, value, 1, most) for value in one_or_several(values))


@lru_cache(maxsize=2000)  # a planner's sliders change one plan and keep the rest
def _simulated(
    ages: tuple[float, ...],
    truth: tuple[float, ...],
    size: int,
    replications: int,
    seed: int,
    methods: tuple[str, ...],
    family: str,
    priors: tuple[tuple[str, float], ...],
    carried: bool,
) -> list[tuple[Any, ...]]:
    """Each plan has its own stream of random numbers, so its result does not depend on the others or on the workers."""
    generator = np.random.default_rng([seed, size, len(ages)])
    tested, block = np.full(len(ages), float(size)), _CELLS // len(ages)
    sums, fallbacks = np.zeros((len(methods), 2)), 0
    for start in range(0, replications, block):
        shape = min(block, replications - start), len(ages)
        failed = generator.binomial(size, 1 - np.array(truth), shape).astype(float)
        for index, method in enumerate(methods):
            checkpoint()
            if method == "parametric":
                found, missing = parametric_estimates(family, np.array(ages), tested, failed)
                fallbacks += missing
            else:
                found = estimates(method, tested, failed, dict(priors), carried)
            errors = ((found - truth) ** 2).mean(axis=1)
            sums[index] += errors.sum(), errors @ errors
    means, squares = sums.T / replications
    spreads = np.sqrt(np.maximum(squares - means**2, 0) / (replications - 1))
    return [
        (m, size, len(ages), mean, spread, fallbacks * (m == "parametric"))
        for m, mean, spread in zip(methods, means, spreads, strict=True)
    ]


def parametric_estimates(family: str, ages: Floats, tested: Floats, failed: Floats) -> tuple[Floats, int]:
    """For each data set, and the number for which the fit does not exist."""
    level, step = Binomial(family, ages, tested, failed).no_maximum()
    found = np.where(step[:, None], 1 - failed / tested, 1 - failed.sum(axis=1, keepdims=True) / tested.sum())
    if (exists := ~level & ~step).any():
        binomial = Binomial(family, ages, tested, failed[exists])
        found[exists] = binomial.reliability(binomial.best(np.ones(exists.sum()))[0], ages)
    return found, int((~exists).sum())
