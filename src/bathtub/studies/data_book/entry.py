"""One entry of a data book: what is kept of its fit, or why it has none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...data import RateEvidence
from ...data.book import Key, entry_name, unit_of
from ...errors import DataError, FitError
from ...fitting.rates import fit_two_stage_bayes
from ...fitting.rates.model import rate_unit
from ...fitting.wording import prefixed
from ...text import number

# The columns of a fit's report, which an entry that is left out has as blanks.
STATISTICS = ("mean", "std", "p05", "p50", "p95", "median", "error_factor", "alpha", "beta")


@dataclass(frozen=True, eq=False)
class Entry:
    """Only the numbers are kept, as a thousand fits would take much memory and are quickly made again.

    Attributes
    ----------
    evidence : RateEvidence or None
        None if its rows could not be read.
    population : mapping or None
        The statistics of a new plant's rate. None if the entry is left out.
    sources : sequence of mapping
        Each source's label and statistics.
    problem : str
        Why it is left out.
    error_type : type
        The kind of error that stands for that problem.
    """

    key: Key
    evidence: RateEvidence | None
    family: str = ""
    population: Mapping[str, float] | None = None
    sources: Sequence[Mapping[str, Any]] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    problem: str = ""
    error_type: type[ValueError] = DataError

    @property
    def name(self) -> str:
        return entry_name(self.key)

    @property
    def unit(self) -> str:
        return "" if self.evidence is None else unit_of(self.evidence)

    def named(self, message: str) -> str:
        """Return the message after the entry's name, if it has one."""
        return prefixed(f"{self.name}:", message) if any(self.key) else message

    def messages(self) -> tuple[str, ...]:
        """Return why the entry is left out, or else its warnings."""
        return (prefixed("Left out.", self.problem),) if self.problem else self.warnings

    def named_warnings(self) -> list[str]:
        """Return those messages as they stand among the warnings of the whole book."""
        return [self.named(message) for message in self.messages()]

    def describe(self) -> str:
        if self.population is None or self.evidence is None:
            return f"{self.name} is left out."
        low, median, high = (number(self.population[point], 3) for point in ("p05", "p50", "p95"))
        subject = f"{self.name}: a" if any(self.key) else "A"
        return (
            f"{subject} new plant's rate has a median of {median}{rate_unit(self.evidence)}, and lies between {low} "
            f"and {high} with a chance of 90%."
        )


def fit_entry(key: Key, evidence: RateEvidence | str, settings: Mapping[str, Any]) -> Entry:
    """Return the entry's numbers, or else the problem that its rows or its fit met."""
    if isinstance(evidence, str):
        return Entry(key, None, problem=evidence)
    try:
        fit = fit_two_stage_bayes(evidence, **settings)
        population, *sources = fit.to_dataframe("report")[["source", *STATISTICS]].to_dict("records")
    except (DataError, FitError) as error:
        return Entry(key, evidence, problem=error.args[0], error_type=type(error))
    except (ValueError, ArithmeticError) as error:
        return Entry(key, evidence, problem=f"The computation failed ({error}).", error_type=FitError)
    del population["source"]
    return Entry(key, evidence, fit.family, population, sources, fit.notes, fit.warnings)
