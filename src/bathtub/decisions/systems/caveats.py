"""What a system inherits from its parts' fits, and where it asks more of them than their data show."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions import as_lifetime_distribution
from ...distributions.systems import SystemGPH
from ...fitting.result import FitResult, data_warnings
from ...fitting.wording import prefixed
from ...text import listing, quantity
from ..draws import FITS_WITH_DRAWS
from ..inheritance import inherited_warnings
from .arrangement import Arrangement
from .origins import fit_to_draw_from, fits_in, stopping_age

if TYPE_CHECKING:
    from .result import SystemAnalysis

_MOSTLY_FAILED = 0.9  # a part of which this share had failed by the oldest age has little life left to extrapolate


def part_names(names: list[str], noun: str = "part") -> str:
    return f"{noun if len(names) == 1 else noun + 's'} {listing(map(repr, names))}"


def warnings_of_data(parts: Mapping[str, Any]) -> list[str]:
    """Return the warnings about the parts' data, which pass on to whatever is built on the system."""

    def of_part(part: Any) -> list[str]:
        # The result of `series` and its like is a bare distribution, which has no warnings of its own.
        fits = [part] if isinstance(part, FitResult) else fits_in(part)
        return [warning for fit in fits for warning in data_warnings(fit)]

    return _under_names({name: of_part(part) for name, part in parts.items()})


def warnings_of_models(parts: Mapping[str, Any]) -> list[str]:
    """Return the fits' other warnings, such as that a family does not suit its data."""

    def of_part(part: Any) -> list[str]:
        is_system = isinstance(as_lifetime_distribution(part), SystemGPH)
        fits = fits_in(part) if is_system else [part, *fits_in(part)]
        return [each for fit in fits for each in inherited_warnings(fit) if each not in data_warnings(fit)]

    return _under_names({name: of_part(part) for name, part in parts.items()})


def _under_names(warnings: Mapping[str, list[str]]) -> list[str]:
    """Return each warning once, with the names of the parts that carry it."""
    carriers: dict[str, list[str]] = {}
    for name, own in warnings.items():
        for warning in dict.fromkeys(own):
            carriers.setdefault(warning, []).append(name)
    return [prefixed(f"{part_names(names, noun='Part')}:", warning) for warning, names in carriers.items()]


def exact_fits_sentence(parts: Mapping[str, Any], has_intervals: bool) -> str:
    """Return a sentence on the parts that rest on a fit whose uncertainty cannot be drawn, if there are any."""
    exact = [name for name, part in parts.items() if any(fit_to_draw_from(fit) is None for fit in fits_in(part))]
    if not exact:
        return ""
    effect = "the intervals are too narrow" if has_intervals else "there is no interval"
    return f"The fit of {part_names(exact)} is taken as exact, so {effect}."


def notes_on_fits(parts: Mapping[str, Any]) -> list[str]:
    borrowing = [name for name, part in parts.items() if any(map(_borrows, fits_in(part)))]
    if not borrowing:
        return []
    return [
        f"The fit of {part_names(borrowing)} has no intervals of its own. The system's intervals use the default life "
        "data analysis of the same data in its place."
    ]


def _borrows(fit: Any) -> bool:
    return not isinstance(fit, FITS_WITH_DRAWS) and fit_to_draw_from(fit) is not None


def beyond_the_steps(parts: Mapping[str, Any], system: "SystemAnalysis") -> list[str]:
    """Warn where an empirical estimate, which is level outside its failures, makes a part look perfect."""
    remedy = Advice("", in_code="Fit it with fit_lifetimes.", in_form="Take its “Life” from a “Life data analysis”.")
    warnings: list[str] = []
    stopping = [name for name, part in parts.items() if stopping_age(part) < np.inf]
    if stopping and system._known_until < np.inf:
        age = quantity(system._known_until, system.unit)
        problem = f"The estimate of {part_names(stopping)} stops at {age}, so no later figure of the system is given."
        warnings.append(prefixed(problem, remedy))

    def is_perfect(fit: Any) -> bool:
        return _borrows(fit) and fit.distribution.cdf(system.mission_time) == 0

    perfect = [name for name, part in parts.items() if any(map(is_perfect, fits_in(part)))]
    if perfect:
        problem = f"The estimate of {part_names(perfect)} has no failure within the mission, so rely on the interval."
        warnings.append(prefixed(problem, remedy))
    return warnings


def beyond_the_data(parts: Mapping[str, Any], system: "SystemAnalysis") -> list[str]:
    """Warn of the figures that need a fitted part at ages where no such unit was observed."""
    limits = {name: limit for name, part in parts.items() if (limit := _oldest_observed(part)) is not None}
    if not limits or system._known_until < np.inf:
        return []
    b10 = system._ages.b10
    median = system._ages.median  # once it is beyond the data, the mean rests on later ages too
    ages = {"mission time": system._mission_time or 0, "B10 life": b10, "median life": median, "mean life": median}
    outrun = [name for name, limit in limits.items() if limit < max(ages.values())]
    if not outrun:
        return []
    first = min(limits.values())
    figures = [figure for figure, age in ages.items() if age > first]
    lie = "lies" if len(figures) == 1 else "lie"
    end = "end at" if len(outrun) == 1 else "end as early as"
    return [
        f"The system's {listing(figures)} {lie} beyond the data of {part_names(outrun)}, which {end} "
        f"{quantity(first, system.unit)}. No interval can allow for a change that has not begun."
    ]


def unfinished_lives(parts: Mapping[str, Any], arrangement: Arrangement) -> list[str]:
    """Warn of the parts of an excess whose data end early. Even a short excess rests on their whole lives."""
    blocks = [arrangement, *arrangement.blocks()]
    subtracted = {name for block in blocks if block.structure == "excess" for name in block.part_names()}
    unfinished = [name for name, part in parts.items() if name in subtracted and _oldest_observed(part) is not None]
    if not unfinished:
        return []
    return [
        f"An excess rests on whole lives, but the data of {part_names(unfinished)} end with many units still working. "
        "No interval can allow for a change that has not begun."
    ]


def _oldest_observed(part: Any) -> float | None:
    """Return the lowest age at which the data of one of the part's fits end with many units still working."""
    fits = [fit for fit in fits_in(part) if isinstance(fit.data, Lifetimes) and fit.data.failures < fit.data.units]
    ends = [fit.data.last_time for fit in fits if fit.distribution.cdf(fit.data.last_time) < _MOSTLY_FAILED]
    return min(ends, default=None)
