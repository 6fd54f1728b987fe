"""Tracing a result back to what it was made from, through any fits and through a system's parts."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..data import FleetCounts
from ..data.records import Records
from ..decisions import DemonstrationPlan
from ..decisions.systems.analysis import named_parts
from ..distributions import as_lifetime_distribution
from ..distributions.wording import life_in_words
from ..fitting.rates import RateFit
from ..fitting.result import FitResult
from ..studies import CompiledDataBook, MethodComparison, SamplingPlan, SamplingStudy
from ..text import listing, number, shortened

_LONGEST_DESCRIPTION = 200  # of a distribution, whose own text may list every weight


@dataclass(frozen=True, eq=False)
class Input:
    """One set of data, or what stands in its place, such as a distribution.

    Attributes
    ----------
    description : str
        How much there is, or what it is.
    name : str
        That of the file or the sample set, if there is one.
    rows : Records or DataFrame, optional
    unit : str, optional
        The unit of time.
    notes, warnings : tuple of str
        The reader's. As everywhere, the warnings are among the notes.
    part : str
        The name of the system's part that it belongs to.
    fits : tuple of FitResult
        The results that stand between it and the one reported, the earliest first.
    """

    description: str
    name: str = ""
    rows: Records | pd.DataFrame | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    part: str = ""
    fits: tuple[FitResult, ...] = ()

    @property
    def caption(self) -> str:
        """The name, if there is one, and the description."""
        return f"{self.name}: {self.description}" if self.name else self.description


def inputs_of(result: FitResult) -> list[Input]:
    """Return what the result was made from. The list is empty if the result does not say."""
    call = result._call
    if isinstance(result, SamplingStudy | SamplingPlan):
        return [_profile(result.profile)]
    if isinstance(result, DemonstrationPlan):
        return [Input(result._requirement())]
    if isinstance(result, MethodComparison):
        return [Input(result._simulated())]
    if call is None or isinstance(result, CompiledDataBook | RateFit):
        data = getattr(result, "data", None)
        return [_records(data)] if isinstance(data, Records) else []
    if call.function == "analyse_system":
        return _parts(call.subject)
    if call.function == "study_empirical_bayes":
        return [Input(f"Simulated plants, with exposures of {listing(map(number, call.subject))}")]
    return _traced(call.subject)


def _traced(subject: Any) -> list[Input]:
    if isinstance(subject, Records):
        return [_records(subject)]
    if isinstance(subject, FitResult):
        earlier = inputs_of(subject) or [Input("Not recorded")]
        return [replace(each, fits=(*each.fits, subject)) for each in earlier]
    life = as_lifetime_distribution(subject)
    if life is None:
        return [Input("Not recorded")]
    description = life_in_words(life) or f"The distribution {shortened(repr(life).strip('<>'), _LONGEST_DESCRIPTION)}"
    return [Input(description)]


def _records(data: Records) -> Input:
    return Input(
        data.describe(),
        name=data._name or "",
        rows=data.to_dataframe(by_subsystem=True) if isinstance(data, FleetCounts) and data.subsystems else data,
        unit=data._time_unit,
        notes=data.notes,
        warnings=data.warnings,
    )


def _parts(parts: Any) -> list[Input]:
    inputs = []
    for name, part in named_parts(parts).items():
        for each in _traced(part):
            # A part may be a system, with parts of its own.
            full_name = f"{name} / {each.part}" if each.part else name
            inputs.append(replace(each, part=full_name))
    return inputs


def _profile(profile: pd.Series) -> Input:
    first = f"{number(profile.iloc[0])} at age {number(profile.index[0])}"
    last = f"{number(profile.iloc[-1])} at age {number(profile.index[-1])}"
    return Input(f"Simulated tests, with a true reliability from {first} to {last}", rows=profile.reset_index())
