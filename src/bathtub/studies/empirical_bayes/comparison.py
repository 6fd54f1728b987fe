"""The two methods against one known population: in one sample, and over many."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...arguments import positive, whole_number
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings
from ...data import RateEvidence
from ...distributions.rates import Mixture
from ...fitting.calls import recorded
from ...fitting.result import FitResult
from ...text import number, percent, plural
from ..parallel import Progress, run_tasks
from . import charts
from .populations import PARAMETERS, Population, in_words, known_population, parameters_of
from .samples import ESTIMANDS, METHODS, Estimate, draw_plants, estimate, figures_of

MOST_SOURCES = 10_000
MOST_REPLICATIONS = 100_000
SIGNIFICANCE = 0.05  # of the sign test that names the better method
NEGLIGIBLE = 0.1  # median errors that differ by less than this share are called the same, however sure the difference
_MANY_WITHOUT_FAILURE = 0.1  # the share of the samples from which those with no failure colour the errors
_SPREAD = list(ESTIMANDS).index("std")


@dataclass(frozen=True, eq=False)
class Case:
    """What is simulated."""

    truth: Mixture
    sources: int
    exposure: float
    seed: int

    @classmethod
    def of(cls, population: Population, sources: int, exposure: float, seed: int) -> "Case":
        return cls(
            known_population(population),
            whole_number("sources", sources, 2, MOST_SOURCES),
            positive("exposure", exposure),
            whole_number("seed", seed, 0),
        )


@dataclass(frozen=True, eq=False)
class Sample:
    """One set of plants, with each method's estimate from them."""

    case: Case
    number: int
    rates: Floats
    failures: Floats
    estimates: Mapping[str, Estimate]

    @classmethod
    def of(cls, case: Case, number: int) -> "Sample":
        number = whole_number("sample", number, 1)
        rates, failures = draw_plants(case.truth, case.sources, case.exposure, case.seed, number)
        estimates = {method: estimate(failures, case.exposure, case.truth.family, method) for method in METHODS}
        return cls(case, number, rates, failures, estimates)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MethodComparison(FitResult):
    """The result of `compare_empirical_bayes`.

    Its tables are:

    - ``"summary"``: ``method, estimand, truth, this_sample, bias, standard_error, rmse, no_spread``, for the
      population's ``mean``, ``std`` and ``p95``. The last four are over all the samples, and the standard error is that
      of the bias.
    - ``"parameters"``: ``population``, then ``alpha, beta`` or ``median, sigma``, for the truth and for each method's
      fit to the one sample. They are blank where a method finds no spread.
    - ``"sample"``: ``source, true_rate, failures, exposure``

    Its charts are ``"densities"``, which is Kim & Lee's figure, and ``"errors"``.
    """

    _sample: Sample
    _figures: Floats  # by sample, method and estimand

    @property
    def population(self) -> Mixture:
        """The true population."""
        return self._sample.case.truth

    @property
    def sample(self) -> RateEvidence:
        """The plants of the one sample."""
        return RateEvidence(None, self._sample.failures, self._sample.case.exposure)

    @property
    def _truths(self) -> Floats:
        return np.array(figures_of(self.population))

    def describe(self) -> str:
        """Each method's spread in the one sample, and which misses it by less over many."""
        return f"{self._of_one_sample()} {self._of_many_samples()}"

    def _of_one_sample(self) -> str:
        sample = self._sample
        truth = f"The simulated plants' rates have a true standard deviation of {number(self._truths[_SPREAD], 3)}."
        if not sample.failures.any():
            return f"{truth} Sample {sample.number} has no failure, so neither method can estimate it."
        first, second = (number(found.figures()[_SPREAD], 3) for found in sample.estimates.values())
        return f"{truth} In sample {sample.number}, Method 1 finds {first} and Method 2 finds {second}."

    def _of_many_samples(self) -> str:
        """The median and the sign test are used, as a few wild estimates would rule a mean."""
        misses = np.abs(self._figures[:, :, _SPREAD] / self._truths[_SPREAD] - 1)
        medians = np.median(misses, axis=0)
        first, second = (percent(median, 2) for median in medians)
        text = f"Over {plural(len(misses), 'sample')}, they typically miss it by {first} and {second}"
        if np.ptp(medians) <= NEGLIGIBLE * medians.max():
            return f"{text}, which is about the same."
        better = int(medians.argmin())
        wins = int(np.count_nonzero(misses[:, better] < misses[:, 1 - better]))
        losses = int(np.count_nonzero(misses[:, better] > misses[:, 1 - better]))
        if wins <= losses or stats.binomtest(wins, wins + losses).pvalue > SIGNIFICANCE:
            return f"{text}, but neither is the closer one clearly more often."
        return f"{text}. {list(METHODS.values())[better]} is closer in {wins} of them, and does better here."

    def _title(self) -> str:
        return "Methods 1 and 2 against a known population"

    def _simulated(self) -> str:
        """What stands in the place of data."""
        case = self._sample.case
        plants = plural(case.sources, "plant")
        exposure = number(case.exposure)
        return f"Simulated samples of {plants} from {in_words(case.truth)}, with an exposure of {exposure} each"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {"densities": lambda: charts.densities(self._sample), "errors": lambda: charts.errors(self)}

    def _headings_of(self, table: str) -> Mapping[str, str]:
        return {"no_spread": "Samples with no spread", "standard_error": "Standard error of the bias"}

    def _for_readers(self, table: str = "summary") -> pd.DataFrame:
        frame = super()._for_readers(table)
        return frame.replace({"method": METHODS, "estimand": ESTIMANDS, "population": {"truth": "Truth", **METHODS}})

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"summary": self._summary, "parameters": self._parameters, "sample": self._plants}

    def _summary(self) -> pd.DataFrame:
        tables = []
        for index, (method, found) in enumerate(self._sample.estimates.items()):
            errors = self._figures[:, index] - self._truths
            columns = {
                "method": method,
                "estimand": list(ESTIMANDS),
                "truth": self._truths,
                "this_sample": found.figures(),
                "bias": errors.mean(axis=0),
                "standard_error": stats.sem(errors),
                "rmse": np.sqrt((errors**2).mean(axis=0)),
                "no_spread": np.count_nonzero(self._figures[:, index, _SPREAD] == 0),
            }
            tables.append(pd.DataFrame(columns))
        return pd.concat(tables, ignore_index=True)

    def _parameters(self) -> pd.DataFrame:
        rows: list[dict[str, Any]] = [{"population": "truth", **parameters_of(self.population)}]
        for method, found in self._sample.estimates.items():
            rows.append({"population": method, **({} if found.population is None else parameters_of(found.population))})
        return pd.DataFrame(rows, columns=["population", *PARAMETERS[self.population.family]])

    def _plants(self) -> pd.DataFrame:
        table = self.sample.to_dataframe()
        table.insert(1, "true_rate", self._sample.rates)
        return table


@recorded()
def compare_empirical_bayes(
    population: Population = "gamma(2, 10)",
    *,
    sources: int = 20,
    exposure: float = 10,
    sample: int = 1,
    replications: int = 200,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> MethodComparison:
    """Try both methods of `fit_empirical_bayes` on plants that are drawn from a known population (Kim & Lee).

    Each method is given the true family. Method 2 counts a zero as half a failure.

    Parameters
    ----------
    population : str or mapping
        ``alpha, beta`` (shape and rate) of a gamma, or ``median, sigma`` of a lognormal. The paper's four are also
        named ``"gamma(2, 10)"``, ``"gamma(10, 2)"``, ``"lognormal(median 0.2)"`` and ``"lognormal(median 5)"``.
    sources : int
        The number of plants in a sample.
    exposure : float
        Of every plant.
    sample : int
        The number of the one sample that is shown, from 1.
    replications : int
        The errors are those of samples 1 to this.
    seed : int
    n_jobs, progress
        As for `compare_fleet_models`.

    Returns
    -------
    MethodComparison

    Examples
    --------
    >>> comparison = bathtub.compare_empirical_bayes({"alpha": 10, "beta": 2}, exposure=1, replications=40)
    >>> comparison.to_dataframe().query("estimand == 'std'")["bias"].round(1).tolist()
    [-0.3, 1.2]
    """
    case = Case.of(population, sources, exposure, seed)
    shown = Sample.of(case, sample)
    return comparison_of(shown, figures_over_samples(case, replications, n_jobs, progress))


def figures_over_samples(case: Case, replications: int, n_jobs: int | None = None, progress: Progress = None) -> Floats:
    """Return the estimates by sample, method and estimand."""
    count = whole_number("replications", replications, 2, MOST_REPLICATIONS)
    tasks = [(case, number) for number in range(1, count + 1)]
    return np.array(run_tasks(_figures, tasks, n_jobs, progress, are_brief=True))


def _figures(case: Case, number: int) -> list[tuple[float, float, float]]:
    return [found.figures() for found in Sample.of(case, number).estimates.values()]


def comparison_of(sample: Sample, figures: Floats) -> MethodComparison:
    """Put the one sample and the many together, and issue any warning."""
    notes = []
    doubts: list[str] = []
    zeros = int(np.count_nonzero(sample.failures == 0))
    if zeros and sample.failures.any():
        notes.append(f"In this sample, Method 2 counts half a failure for {plural(zeros, 'plant')} with none.")
    without_failure = np.count_nonzero(figures[:, 0, 0] == 0)
    if without_failure:
        remarks = doubts if without_failure >= _MANY_WITHOUT_FAILURE * len(figures) else notes
        remarks.append(
            f"There is no failure at all in {without_failure} of the {len(figures)} samples. Both methods' estimates "
            "count as zero there. More plants or a longer exposure would give them something to go on."
        )
    issue_warnings(doubts)
    return MethodComparison(notes=(*notes, *doubts), warnings=tuple(doubts), _sample=sample, _figures=figures)
