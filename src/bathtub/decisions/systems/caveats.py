"""What a system inherits from its parts' fits, and where it asks more of them than their data show."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...data import Lifetimes
from ...fitting.result import FitResult, data_warnings
from ...fitting.wording import prefixed
from ...text import listing, quantity
from ..draws import FITS_WITH_DRAWS
from .uncertainty import fit_to_draw_from, fits_in

if TYPE_CHECKING:
    from .result import SystemAnalysis

_MOSTLY_FAILED = 0.9  # a part of which this share had failed by the oldest age has little life left to extrapolate


def part_names(names: list[str]) -> str:
    return f"{'part' if len(names) == 1 else 'parts'} {listing(map(repr, names))}"


def inherited_warnings(parts: Mapping[str, Any]) -> list[str]:
    """Return the warnings about the parts' data, each once, with the names of the parts that carry it."""
    carriers: dict[str, list[str]] = {}
    for name, part in parts.items():
        # The result of `series` and its like is a bare distribution, which has no warnings of its own.
        fits = [part] if isinstance(part, FitResult) else fits_in(part)
        for warning in dict.fromkeys(each for fit in fits for each in data_warnings(fit)):
            carriers.setdefault(warning, []).append(name)
    return [prefixed(f"P{part_names(names)[1:]}:", warning) for warning, names in carriers.items()]


def taken_as_exact(parts: Mapping[str, Any]) -> list[str]:
    """Return the names of the parts that rest on a fit whose uncertainty cannot be drawn."""
    return [name for name, part in parts.items() if any(fit_to_draw_from(fit) is None for fit in fits_in(part))]


def notes_on_fits(parts: Mapping[str, Any]) -> list[str]:
    notes = []
    borrowing = [name for name, part in parts.items() if any(map(_borrows, fits_in(part)))]
    if borrowing:
        notes.append(
            f"The kind of fit of {part_names(borrowing)} has no intervals of its own. The system's intervals use the "
            "default life data analysis of the same data in its place."
        )
    doubted = [name for name, part in parts.items() if set(getattr(part, "warnings", ())) - set(data_warnings(part))]
    if doubted:
        notes.append(f"Read the warnings that came with the fit of {part_names(doubted)} too.")
    return notes


def _borrows(fit: Any) -> bool:
    return not isinstance(fit, FITS_WITH_DRAWS) and fit_to_draw_from(fit) is not None


def beyond_the_data(parts: Mapping[str, Any], system: "SystemAnalysis") -> list[str]:
    """Warn of the figures that need a fitted part at ages where no such unit was observed."""
    limits = {name: limit for name, part in parts.items() if (limit := _oldest_observed(part)) is not None}
    if not limits:
        return []
    b10, median = system._ages[:2]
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


def _oldest_observed(part: Any) -> float | None:
    """Return the lowest age at which the data of one of the part's fits end with many units still working."""
    fits = [fit for fit in fits_in(part) if isinstance(fit.data, Lifetimes) and fit.data.failures < fit.data.units]
    ends = [fit.data.last_time for fit in fits if fit.distribution.cdf(fit.data.last_time) < _MOSTLY_FAILED]
    return min(ends, default=None)
