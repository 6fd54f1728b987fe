"""The life-cycle curve from two rounds of phase-type fits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arguments import whole_number
from ...arrays import Floats
from ...charts import Chart
from ...context import issue_warnings, report_progress
from ...data import FleetCounts, FleetSource, Lifetimes, read_fleet
from ...distributions import PhaseType
from ...distributions.base import parameter_array
from ...errors import DataError, FitError
from ...text import listing, number, plural
from ..calls import recorded
from ..phase_type.canonical import with_ties
from ..phase_type.contour import Contour
from ..phase_type.evidence import MAX_BINS, bin_edges, binned
from ..phase_type.expectations import Chain
from ..phase_type.fit import MAX_PHASES, quick_fits
from ..phase_type.moments import match_moments
from ..phase_type.newton import maximum_with_least
from ..phase_type.sample import Sample
from ..result import FitResult, summary_table
from . import life_cycle_charts

_FEW_UNITS = 5
_MOST_AGES = 500
_ONE_IN_A_TAIL = 20  # one unit in so many lies beyond each end of the usual range


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifeCycleFit(FitResult):
    """The result of `fit_life_cycle`.

    Its tables are:

    - ``"summary"``: ``quantity, estimate, lower, upper``, with no bounds
    - ``"curve"``: ``age, expected, fitted``: each age's own mean, and the curve through them
    - ``"ages"``: ``age, units, observed_mean, expected, median``; blank where no unit was observed
    - ``"generator"``: the curve's π and T, as ``phase, initial, to_1, to_2, …``
    - ``"age_parameters"``: each age's own chain, as ``age, phase, initial, rate``. T has −rate on its diagonal, and
      the rate just above it. What ``initial`` lacks of 1 is the chance of no failure.

    Its charts are ``"curve"``, ``"at_age"``, ``"every_age"``, ``"methods"``, ``"densities"``, ``"mirrored"`` and
    ``"mirroring"``. The option ``age`` of ``"at_age"`` and ``"methods"`` is by default the last.

    Attributes
    ----------
    distribution : PhaseType
        Of the age at which a failure occurs, counted from the start of the first age, over the mirrored span if any.
    data : FleetCounts
    mirror : bool
    """

    distribution: PhaseType
    data: FleetCounts
    mirror: bool
    _ages: Floats
    _by_age: tuple[PhaseType | None, ...]
    _expected: Floats
    _fitted: Floats
    _bins: int | None = None

    def at_age(self, age: float) -> PhaseType | None:
        """The distribution of a unit's count at that age; None if no unit was observed or none failed."""
        if not (found := np.isclose(self._ages, age)).any():
            raise DataError(f"The ages run from {self._ages[0]:g} to {self._ages[-1]:g}; {age!r} is not one of them.")
        return self._by_age[int(found.argmax())]

    def cdf(self, counts: ArrayLike) -> pd.DataFrame:
        """The chance of at most each count (columns) at each age (rows); blank where no unit was observed."""
        values = parameter_array("counts", counts)
        rows = [
            life.cdf(values) if life else np.where(age in self.data.age, values >= 0, np.nan)
            for age, life in zip(self._ages, self._by_age, strict=True)
        ]
        return pd.DataFrame(rows, index=pd.Index(self._ages, name="age"), columns=values)

    def _observed(self) -> pd.DataFrame:
        sums = self.data.to_dataframe().groupby("age").agg({"unit": "size", "failures": "sum", "exposure": "sum"})
        sums = sums.reindex(self._ages)
        return pd.DataFrame(
            {"units": sums["unit"].fillna(0).astype(int), "observed_mean": sums["failures"] / sums["exposure"]}
        )

    @property
    def rmse(self) -> float:
        """The root mean square distance of the curve from the observed means of the ages."""
        return float(np.sqrt(((self._observed()["observed_mean"] - self._fitted) ** 2).mean()))

    def describe(self, age: float | None = None) -> str:
        """Where the curve is lowest and highest, and how close it is; before that, a unit's count at any given age."""
        low = self._fitted.argmin()
        high = self._fitted.argmax()
        course = (
            f"The curve is lowest at age {self._ages[low]:g}, with {number(self._fitted[low], 2)} failures a unit, and "
            f"highest at age {self._ages[high]:g}, with {number(self._fitted[high], 2)}. It misses the ages' means by "
            f"{number(self.rmse, 2)} (RMSE)."
        )
        if age is None:
            return course
        own = self._describe_age(age)
        # An age's own mean may lie above the curve's highest point, which would read as a contradiction.
        smoothed = self._fitted[np.isclose(self._ages, age).argmax()]
        return f"{own} The curve smooths over the ages, and gives {number(smoothed, 2)} there. {course}"

    def _describe_age(self, age: float) -> str:
        life = self.at_age(age)
        units = int(np.isclose(self.data.age, age).sum())
        if life is None:
            return f"At age {age:g} no unit {'failed' if units else 'was observed'}."
        per = self.data._per_exposure
        mean = f"At age {age:g}, taken alone, a unit has {number(life.mean(), 2)} failures {per} on average"
        if units < _FEW_UNITS:
            return f"{mean}, judged by only {plural(units, 'unit')}."
        usual = self._usual_range(age)
        if usual is None:
            return f"{mean}, but {plural(units, 'unit')} are too few to give the usual range."
        low, high = usual
        return f"{mean}, and at least nine units in ten have from {number(low, 3)} to {number(high, 3)}."

    def _usual_range(self, age: float) -> tuple[float, float] | None:
        """Return Wilks's range for a further unit, which needs 19 units and no distribution.

        The phase-type's own quantiles would leave out a count of zero, however common, and are too close for few units.
        """
        rows = np.isclose(self.data.age, age)
        rows &= self.data.exposure >= self.data.exposure[rows].max() / 2  # the rate in a short time is erratic
        rates = np.sort(self.data.failures[rows] / self.data.exposure[rows])
        rank = (rates.size + 1) // _ONE_IN_A_TAIL
        return (rates[rank - 1], rates[-rank]) if rank else None

    def _title(self) -> str:
        return f"Life-cycle curve, {plural(self.distribution.phases, 'phase')}{', mirrored' * self.mirror}"

    def _charts(self) -> Mapping[str, Callable[..., Chart]]:
        return {
            "curve": lambda: life_cycle_charts.over_the_life(self),
            "at_age": self._chart_at_age,
            "every_age": lambda: life_cycle_charts.every_age(self),
            "methods": self._chart_of_methods,
            "densities": lambda: life_cycle_charts.densities(self),
            "mirrored": lambda: life_cycle_charts.as_fitted(self),
            "mirroring": lambda: life_cycle_charts.with_and_without_mirroring(self, self._other_way),
        }

    def _main_charts(self) -> tuple[str, ...]:
        return ("curve", "at_age", "every_age")

    @cached_property
    def _other_way(self) -> "LifeCycleFit | None":
        """The fit with mirroring if this one has none, and the reverse. None if there can be no such fit."""
        try:
            return through_ages(self.data, self._by_age, self.distribution.phases, self._bins, not self.mirror)
        except FitError:
            return None

    def _observed_age(self, age: float | None) -> float:
        if age is None:
            return float(self.data.age.max())
        self.at_age(age)
        is_at_age = np.isclose(self.data.age, age)
        if not is_at_age.any():
            raise DataError(f"No unit was observed at age {age:g}.")
        return float(self.data.age[is_at_age][0])

    def _chart_at_age(self, age: float | None = None) -> Chart:
        age = self._observed_age(age)
        return life_cycle_charts.at_one_age(self.data, age, self.at_age(age), self._bins)

    def _chart_of_methods(self, age: float | None = None) -> Chart:
        return chart_of_methods(self.data, self._observed_age(age), self.distribution.phases, self._bins)

    def _tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        rows = {"phases": self.distribution.phases, "rmse": self.rmse, "failures_in_a_life": self._fitted.sum()}
        return {
            "summary": lambda: summary_table(rows),
            "curve": lambda: pd.DataFrame({"age": self._ages, "expected": self._expected, "fitted": self._fitted}),
            "ages": self._age_table,
            "generator": self._generator,
            "age_parameters": self._age_parameters,
        }

    def _generator(self) -> pd.DataFrame:
        life = self.distribution
        rates = {f"to_{phase}": column for phase, column in enumerate(life.generator.T, 1)}
        return pd.DataFrame({"phase": np.arange(1, life.phases + 1), "initial": life.initial} | rates)

    def _age_parameters(self) -> pd.DataFrame:
        rows = [
            (age, phase + 1, life.initial[phase], -life.generator[phase, phase])
            for age, life in zip(self._ages, self._by_age, strict=True)
            if life is not None
            for phase in range(life.phases)
        ]
        return pd.DataFrame(rows, columns=["age", "phase", "initial", "rate"])

    def _age_table(self) -> pd.DataFrame:
        table = self._observed().rename_axis("age").reset_index().assign(expected=self._expected)
        medians = [life.median() if life else 0.0 for life in self._by_age]
        return table.assign(median=np.where(table["units"] > 0, medians, np.nan))


@recorded(read_fleet)
def fit_life_cycle(data: FleetSource, phases: int = 30, bins: int | None = 10, mirror: bool = True) -> LifeCycleFit:
    """Fit failures against age over a whole life with phase-type distributions, as in Yoon et al. (2020).

    First each age's counts get a phase-type, whose mean is that age's expected count. Those means are then taken as
    a histogram over age, which gets a phase-type too and is scaled back to counts. Types are not told apart.

    Parameters
    ----------
    data : FleetCounts, or anything that `read_fleet` takes
    phases : int
        For both rounds.
    bins : int or None
        For each age's counts; None fits their exact values.
    mirror : bool
        An exponential tail cannot follow a late rise. Mirroring reflects the means about the last age, fits the
        doubled span and keeps its first half.

    Examples
    --------
    >>> fit = bathtub.fit_life_cycle(bathtub.samples.simulated_fleet(), phases=5)
    >>> list(fit.to_dataframe("curve"))
    ['age', 'expected', 'fitted']
    """
    data = read_fleet(data)
    fit = through_ages(data, fit_each_age(data, phases, bins), phases, bins, mirror)
    issue_warnings(fit.warnings)
    return fit


def _ages(data: FleetCounts) -> Floats:
    ages = np.unique(data.age)
    if ages.size < 2 or not data.failures.any():
        raise FitError("A life-cycle curve needs counts at two ages or more, and some failures.")
    whole = (ages == np.round(ages)).all()
    step = np.gcd.reduce(np.diff(ages).astype(np.int64)) if whole else np.diff(ages).min()
    places = (ages - ages[0]) / step
    if np.abs(places - np.round(places)).max() > 1e-6 or places[-1] >= _MOST_AGES:
        raise FitError(f"A life-cycle curve needs at most {_MOST_AGES} evenly spaced ages. Count the failures by year.")
    grid = ages[0] + step * np.arange(round(places[-1]) + 1)
    grid[np.round(places).astype(int)] = ages
    return np.asarray(grid.astype(int) if whole else grid)


def _counts_at(data: FleetCounts, age: float, bins: int | None) -> Lifetimes | None:
    """Return the units' counts at one age, as they are fitted. None if no unit failed."""
    bins = None if bins is None else whole_number("bins", bins, 2, MAX_BINS)
    rows = data.age == age
    if not data.failures[rows].any():
        return None
    rates = Lifetimes(data.failures[rows] / data.exposure[rows], count=data.exposure[rows])
    if bins is not None and rows.sum() >= _FEW_UNITS:
        return binned(rates, bin_edges(bins, rates.last_time))
    return rates


def fit_one_age(data: FleetCounts, age: float, phases: int, bins: int | None) -> PhaseType | None:
    phases = whole_number("phases", phases, 1, MAX_PHASES)
    counts = _counts_at(data, age, bins)
    return None if counts is None else next(quick_fits([counts], phases))


def match_one_age(data: FleetCounts, age: float) -> PhaseType | None:
    """Match three moments of the counts above zero, and keep the zeros as a point mass, as the other methods do.

    Counts that vary too little have no match.
    """
    rows = data.age == age
    failed = rows & (data.failures > 0)
    if not failed.any():
        return None
    rates = data.failures[failed] / data.exposure[failed]
    moments = [float(np.average(rates**order, weights=data.exposure[failed])) for order in (1, 2, 3)]
    if moments[1] < moments[0] ** 2 * (1 + 1 / MAX_PHASES):  # not even an Erlang of so many phases is so narrow
        return None
    try:
        life = match_moments(*moments)
    except DataError:
        return None
    share_failed = data.exposure[failed].sum() / data.exposure[rows].sum()
    return PhaseType(share_failed * life.initial, life.generator)


def chart_of_methods(data: FleetCounts, age: float, phases: int, bins: int | None) -> Chart:
    """The three ways in which Yoon et al. (2020) fit one age's counts."""
    has_histogram = (data.age == age).sum() >= _FEW_UNITS
    n_bins = bins or life_cycle_charts.USUAL_BINS
    by_histogram = fit_one_age(data, age, phases, n_bins) if has_histogram else None
    by_values = fit_one_age(data, age, phases, None)
    return life_cycle_charts.three_methods(data, age, bins, by_histogram, by_values, match_one_age(data, age))


def fit_each_age(data: FleetCounts, phases: int, bins: int | None) -> tuple[PhaseType | None, ...]:
    ages = _ages(data)
    phases = whole_number("phases", phases, 1, MAX_PHASES)
    by_age = [_counts_at(data, age, bins) for age in ages]
    fits = quick_fits([counts for counts in by_age if counts is not None], phases)
    lives = []
    for done, counts in enumerate(by_age):
        report_progress(done, ages.size)
        lives.append(None if counts is None else next(fits))
    return tuple(lives)


def through_ages(
    data: FleetCounts, lives: tuple[PhaseType | None, ...], phases: int, bins: int | None, mirror: bool
) -> LifeCycleFit:
    if not isinstance(mirror, bool | np.bool_):
        raise DataError(f"mirror must be True or False, not {mirror!r}.")
    ages, notes = _ages(data), list(data.notes)
    units = np.array([(data.age == age).sum() for age in ages])
    means = np.array([life.mean() if life else 0.0 for life in lives])
    expected = np.interp(ages, ages[units > 0], means[units > 0])
    for some, remark in (
        (units == 0, "No unit was observed at {}; the expected count there is interpolated."),
        (
            (units > 0) & (units < _FEW_UNITS),
            f"Fewer than {_FEW_UNITS} units were observed at {{}}; the mean there is unbinned and rough.",
        ),
    ):
        if some.any():
            notes.append(remark.format(f"age{'s' * (int(some.sum()) > 1)} {listing(f'{age:g}' for age in ages[some])}"))
    weights = np.append(expected, expected[::-1]) if mirror else expected
    edges = np.arange(weights.size + 1) * float(ages[1] - ages[0])
    if not weights[1:].any():
        raise FitError("All the failures are at the first age, so there is no curve to fit.")
    # The likelihood has many maxima of nearly one height, which spend their phases on different ages. Only the
    # real ages are kept, so the maximum that is closest to their means is taken.
    sample = Sample.of(Lifetimes.from_intervals(edges[:-1], edges[1:], weights), phases)
    steps = edges[: ages.size + 1] / sample.scale
    real = Contour(Sample(steps[:-1], steps[1:], expected, sample.scale), phases)
    best = maximum_with_least(
        lambda point: ((weights.sum() * real.at(point.initial, point.rates).chances - expected) ** 2).sum(),
        sample,
        phases,
    )
    chain = Chain.canonical(*with_ties(best.point.initial, best.point.rates / sample.scale))
    life = PhaseType(chain.initial, chain.generator)
    doubts = () if best.converged else ("The likelihood was still rising slowly when the search stopped.",)
    return LifeCycleFit(
        distribution=life,
        data=data,
        mirror=bool(mirror),
        converged=best.converged,
        notes=(*notes, *doubts),
        warnings=(*data.warnings, *doubts),
        _ages=ages,
        _by_age=lives,
        _bins=None if bins is None else int(bins),
        _expected=expected,
        _fitted=-weights.sum() * np.diff(life.sf(edges[: ages.size + 1])),
    )
