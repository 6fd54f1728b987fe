"""Any lifetime distribution as a GPH, exactly where it can be."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...data.advice import Advice
from ...errors import DataError, FitError
from ...text import number
from ..approximation import Approximation, has_endless_tail
from ..exact_forms import exact_form
from ..foreign import as_lifetime_distribution
from ..gph import GPH, MAX_TERMS
from ..poisson import poisson_window
from .chances import Chances
from .life import SystemGPH
from .table import LifeTable

MAX_PARTS = 100
_USUAL_TERMS = 600_000  # what the approximated parts may add to a system, at the default tolerance
_MARGIN = 1.1  # a gap is measured at some hundreds of ages, and may be a little larger between them


class TooManyTermsError(FitError):
    pass


def terms_until(rate: float, age: float) -> int:
    """How many terms matter up to an age. It refuses more than the limit."""
    count = float(poisson_window(np.array(rate * age), 36)[1]) + 1
    if not count <= MAX_TERMS:
        raise TooManyTermsError(
            Advice(
                f"This system takes {number(count, 3)} terms, and the limit is {MAX_TERMS}: its fastest rate is too "
                "high for its longest life.",
                in_code="Replace the part with the highest rate by fit_gph(part, rate=...) at a lower one.",
                in_form="Take the “Life” of the part with the highest rate from a “Generalised phase-type (GPH)” "
                "estimator, and lower its “Rate λ”.",
            )
        )
    return int(count)


class Part:
    def __init__(self, source: object, label: str) -> None:
        life = as_lifetime_distribution(source)
        if life is None:
            raise DataError(
                f"{label} is a {type(source).__name__}. A part is a lifetime distribution, ours or scipy's, or a fit; "
                "give each part as an argument of its own."
            )
        self.label = label
        self.source = source
        self.life = life
        self.exact = exact_form(life)
        self.defect = float(life.sf(np.inf))

    @property
    def has_error(self) -> bool:
        return self.exact is None or bool(getattr(self.exact, "error", 0))

    def approximated(self) -> "Part":
        """Return the same part, free to take a lower rate than its exact form has."""
        part = Part(self.source, self.label)
        part.exact = None
        return part

    @cached_property
    def has_endless_tail(self) -> bool:
        return self.exact is None and has_endless_tail(self.life)

    @cached_property
    def _approximation(self) -> Approximation:
        return Approximation(self.life)

    def reach(self, left_over: float) -> float:
        """The age after which only this chance of a failure is left."""
        return float(self.life.isf(self.defect + max(left_over, 4e-16 * self.defect)))

    def chances(self, ages: Floats) -> Chances:
        return Chances.after(self.life.cumulative_hazard(ages))

    @cached_property
    def typical_age(self) -> float:
        """The median of the failures that come at a finite age above zero, or 1 if there are none."""
        age = float(self.life.ppf((self.life.cdf(0) + 1 - self.defect) / 2))
        return age if 0 < age < np.inf else 1.0

    @cached_property
    def table(self) -> LifeTable:
        if isinstance(self.life, SystemGPH) and self.life._from_parts is not None:
            return self.life._from_parts.table
        return LifeTable(self.chances, self.typical_age)

    def wanted_rate(self, horizon: float, tolerance: float, highest: float) -> float:
        """The rate that an exact part has, or that brings another within the tolerance, up to a highest rate."""
        if self.exact is not None:
            return self.exact.rate if isinstance(self.exact, GPH) else self.exact.least_rate
        approximation = self._approximation
        rate = min(100 / min(approximation.ages(np.array([0.5]))[0], horizon), highest)
        for _ in range(4):
            excess = (self.as_gph(rate, horizon)[1] - 1.5 * approximation.least_gap) / tolerance
            if excess <= 1 or rate >= highest:
                break
            rate = min(1.15 * excess * rate, highest)  # the gap falls as 1/rate where the density is smooth
        return rate

    def as_gph(self, rate: float, horizon: float) -> tuple[GPH, float]:
        """A GPH that stands for the part up to the horizon, and a bound on its error. A GPH keeps its own rate."""
        if isinstance(self.exact, GPH):
            return self.exact, getattr(self.exact, "error", 0.0)
        count = terms_until(rate, horizon)
        if self.exact is not None:
            weights = self.exact.stage_weights(rate, count)
            return GPH(rate, closed(weights, 0.0)), 0.0
        gph = self._approximation.at(rate, count)
        return gph, _MARGIN * self._approximation.largest_gap(gph, horizon)


def make_parts(sources: Sequence[object], names: Sequence[object] | None = None) -> list[Part]:
    if len(sources) == 1 and isinstance(sources[0], list | tuple):
        sources = sources[0]
    if not 0 < len(sources) <= MAX_PARTS:
        raise DataError(f"A system needs from 1 to {MAX_PARTS} parts, not {len(sources)}.")
    made: dict[int, Part] = {}  # one distribution given several times stands for as many independent parts
    for name, source in zip(names or range(1, len(sources) + 1), sources, strict=True):
        if id(source) not in made:
            made[id(source)] = Part(source, f"Part {name!r}")
    return [made[id(source)] for source in sources]


def all_approximated(parts: Sequence[Part]) -> list[Part]:
    """Return the same parts, all free to take lower rates. Copies of one part stay one object."""
    approximated = {part: part.approximated() for part in dict.fromkeys(parts)}
    return [approximated[part] for part in parts]


def refuse_endless_tails(parts: Sequence[Part]) -> None:
    """Raise if a part has no mean. A GPH that reached the end of its tail would be too coarse at all usual ages."""
    for part in parts:
        if part.has_endless_tail:
            raise FitError(
                f"{part.label} has so long a tail that it has no usable mean life, and no other part cuts that tail "
                "short soon enough. A GPH cannot follow it. Put the part in series with one that wears out, or give "
                "it a life with a shorter tail."
            )


def left_over(parts: Sequence[Part]) -> float:
    """The chance of a failure beyond the horizon that a system's last term takes in."""
    return 1e-15 if all(part.exact is not None for part in parts) else 1e-7


def term_budget(tolerance: float) -> float:
    return min(_USUAL_TERMS * max(1e-3 / tolerance, 1), 0.8 * MAX_TERMS)


def closed(weights: Floats, defect: float) -> Floats:
    """The weights without a negligible tail, and with what they lack of their total in the last term."""
    later = np.cumsum(weights[::-1])[::-1]
    weights = weights[: max(int((later > 1e-17).sum()), 1)].copy()
    if (lacking := 1 - defect - weights.sum()) > 1e-12:
        weights[-1] += lacking
    return weights * ((1 - defect) / weights.sum())
