"""The ages at which units were under observation, and what a fit must say about the others."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data import Lifetimes
from ...distributions import LifetimeDistribution
from ...text import percent, plural, quantity, significant
from .events import LateEntryEvents

# A model may put this share of all lives at unobserved ages without a warning. It is half of the share that the
# B10 life stands for, so the warning comes before that life is itself an extrapolation.
_MODELLED_SHARE = 0.05
# An empirical estimate leaves those lives out altogether, and its bounds do not allow for them.
_OMITTED_SHARE = 0.01
# Below this many units at risk, one failure takes more than a fifth off a Kaplan–Meier estimate.
_SMALL_RISK_SET = 5


@dataclass(frozen=True)
class Caveats:
    """Sentences for a result: warnings where the matter could change a decision, and notes where it could not."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, text: str, matters: bool) -> "Caveats":
        return cls(warnings=(text,)) if matters else cls(notes=(text,))

    def __add__(self, other: "Caveats") -> "Caveats":
        return Caveats(self.notes + other.notes, self.warnings + other.warnings)


class Observation:
    """The risk set of data with late entry. A unit that failed in an interval counts until that interval's end.

    Attributes
    ----------
    first_entry : float
        The age up to which no unit was observed; 0 if some were observed from new.
    gaps : ndarray
        A row of starts and a row of ends of the later spans in which no unit was observed.
    """

    def __init__(self, data: Lifetimes) -> None:
        self._unit = data.unit
        self._has_intervals = data.has_intervals
        self.events = LateEntryEvents.of_units(data, exits=np.where(data.failed, data.upper, data.lower))
        spans = self.events.unobserved_spans()
        from_zero = spans[0] == 0
        self.first_entry = float(spans[1, from_zero].max(initial=0.0))
        self.gaps: Floats = spans[:, ~from_zero]

    @property
    def largest_risk_set(self) -> float:
        return float(self.events.at_risk.max())

    @cached_property
    def _small_risk_set(self) -> float:
        """Small in itself, and beside the largest: in a small sample every risk set is small."""
        return min(_SMALL_RISK_SET, self.largest_risk_set / 2)

    def _age(self, age: float) -> str:
        return quantity(age, self._unit)

    def _gap_clause(self) -> str:
        starts, ends = self.gaps
        longest = np.argmax(ends - starts)
        start = significant(starts[longest], 3)
        clause = f"No unit was under observation from age {start} to {self._age(ends[longest])}"
        if starts.size > 1:
            clause += f", nor in {plural(starts.size - 1, 'shorter gap')}"
        return clause

    def empirical_caveats(self, hits_zero: bool) -> Caveats:
        """For an estimate from risk sets. ``hits_zero`` says whether it reaches zero when all at risk fail."""
        caveats = Caveats()
        # With no model to say what was missed, the mean hazard at the observed ages is the gauge.
        mean_hazard = self.events.mean_hazard()
        if self.first_entry:
            text = (
                f"No unit was observed before age {self._age(self.first_entry)}, so the empirical estimate is "
                "conditional on surviving to that age. It leaves out whatever failed earlier."
            )
            caveats += Caveats.of(text, matters=mean_hazard * self.first_entry > _OMITTED_SHARE)
        if self.gaps.size:
            starts, ends = self.gaps
            reaching = np.exp(-self.events.cumulative_hazard(starts))
            omitted = reaching @ -np.expm1(-mean_hazard * (ends - starts))
            text = (
                f"{self._gap_clause()}. The empirical estimate assumes that none would have failed there, so the "
                "later reliability is not identified and may be too high."
            )
            caveats += Caveats.of(text, matters=omitted > _OMITTED_SHARE)
        return caveats + self._small_risk_set_caveats(hits_zero)

    def _small_risk_set_caveats(self, hits_zero: bool) -> Caveats:
        """A step on a small risk set scales the whole of the later curve, however many units that rests on."""
        events = self.events
        at_risk = events.at_risk[:-1]
        most_later = np.maximum.accumulate(events.at_risk[::-1])[::-1][1:]
        emptied = (events.failed > 0) & (events.failed == at_risk) & (most_later > 0)
        if hits_zero and emptied.any():
            text = (
                f"Every unit at risk at age {self._age(events.time[emptied][0])} failed, so the Kaplan–Meier "
                "estimate drops to zero there and ignores the units that entered later. The Nelson–Aalen estimate "
                "and the piecewise Weibull fit use them all."
            )
            return Caveats(warnings=(text,))
        small = (events.failed > 0) & (at_risk < _SMALL_RISK_SET) & (most_later > 2 * at_risk)
        small &= most_later >= _SMALL_RISK_SET
        if not small.any():
            return Caveats()
        first = np.argmax(small)
        text = (
            f"The failure at age {self._age(events.time[first])} came with only {plural(at_risk[first], 'unit')} at "
            "risk, and that one step lowers the whole of the later empirical estimate. The piecewise Weibull fit "
            "is steadier."
        )
        return Caveats(warnings=(text,))

    def model_caveats(self, life: LifetimeDistribution, flexible: bool) -> Caveats:
        """For a fitted life. A ``flexible`` model has parameters that the observed ages do not pin down."""
        caveats = Caveats()
        if self.first_entry:
            share = float(life.cdf(self.first_entry))
            text = (
                f"No unit was observed before age {self._age(self.first_entry)}. The fit has {_share(share)} failed "
                "by then, which is extrapolation, as is any B-life below that age. The reliability at later ages "
                "and the mean life rest on it too."
            )
            # A steep fit to a narrow range of ages puts little before them, and is no less of a guess for that.
            failures = self.events.failure_times
            mostly_unobserved = bool(failures.size and self.first_entry > np.median(failures) / 2)
            if flexible:  # it could have put almost any share there, so its own is no gauge of what was missed
                share = max(share, -np.expm1(-self.events.mean_hazard() * self.first_entry))
            caveats += Caveats.of(text, matters=share > _MODELLED_SHARE or mostly_unobserved)
        if self.gaps.size:
            share = float(np.sum(life.sf(self.gaps[0]) - life.sf(self.gaps[1])))
            text = f"{self._gap_clause()}. The fit has {_share(share)} of all units fail there, by its form alone."
            caveats += Caveats.of(text, matters=share > _MODELLED_SHARE)
        if self._has_intervals:
            caveats += Caveats(notes=("Intervals with late entry have no empirical estimate to hold the fit against.",))
        return caveats

    def early_failure_caveats(self) -> Caveats:
        """For Wald intervals of a hazard that may fall at first. They miss how many more could have failed young."""
        if self.events.at_risk[0] >= _SMALL_RISK_SET:
            return Caveats()
        text = (
            f"The hazard may be highest in new units, and fewer than {_SMALL_RISK_SET} were observed from new. More "
            "may fail early than the intervals allow for, so their lower bounds for the lives may be too high."
        )
        return Caveats(warnings=(text,))

    def sparse_start_caveats(self, life: LifetimeDistribution) -> Caveats:
        """For a flexible fit with no intervals, which would otherwise not show how little its start rests on."""
        first_enough = int(np.argmax(self.events.at_risk >= self._small_risk_set))
        sparse_until = self.events.time[first_enough - 1] if first_enough else 0.0
        share = float(life.sf(self.first_entry) - life.sf(sparse_until))
        if share <= 2 * _MODELLED_SHARE:  # twice as much as with no unit at all, as there is some evidence here
            return Caveats()
        text = (
            f"Fewer than {plural(np.ceil(self._small_risk_set), 'unit')} were at risk before age "
            f"{self._age(sparse_until)}, and the fit has {_share(float(life.cdf(sparse_until)))} failed by then. "
            "The B-lives and the mean life rest on that. The piecewise Weibull fit gives intervals for them."
        )
        return Caveats(warnings=(text,))


def _share(share: float) -> str:
    if share < 0.001:
        return "under 0.1%"
    if share > 0.99:
        return "over 99%"
    return percent(share, 2)


def first_entry(data: Lifetimes) -> float:
    """The age up to which no unit was observed; 0 if some were observed from new."""
    return Observation(data).first_entry if data.has_late_entry else 0.0


def unobserved_spans(data: Lifetimes) -> Floats:
    """A row of starts and a row of ends of the spans in which no unit was observed, up to the last that was."""
    return Observation(data).events.unobserved_spans() if data.has_late_entry else np.empty((2, 0))


def last_exit(data: Lifetimes) -> float:
    """The last age at which a unit was at risk. One that was suspended as it entered never was."""
    return float(Observation(data).events.time[-1]) if data.has_late_entry else data.last_time


def largest_risk_set(data: Lifetimes) -> float:
    """The most units that were under observation at any one age."""
    return Observation(data).largest_risk_set if data.has_late_entry else data.units
