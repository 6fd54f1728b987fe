"""Weights from how alike the plants are, which Kim & Lee leave to future work.

A source differs from the target by 0 to 1 in each attribute. Its similarity is exp(−strength × the mean difference).
The similarities are scaled to the evidence that they amount to, and multiply the weights that were given.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import one_or_several
from ...arrays import Floats
from ...charts import Axis, Chart, Points
from ...charts.axes import rows_named
from ...charts.colours import BLUE
from ...charts.sampling import thinned
from ...data import RateEvidence
from ...data.advice import Advice
from ...data.attributes import is_known, is_numeric
from ...data.checks import as_label
from ...data.reading.matching import spelling_key
from ...errors import DataError
from ...text import listing, number, plural
from .model import source_in_words

STRENGTH = 4.0  # a source that differs in every respect then has a similarity of 2%
GREATEST_STRENGTH = 20.0
# Numbers this many standard deviations apart are as unlike as two categories. So are the 0 and 1 of an even split.
_UNLIKE_DEVIATIONS = 2.0
_FEWEST_EFFECTIVE_SOURCES = 2.0
_MORE_UNLIKE_THAN_LIKE = 0.5  # a mean difference
_MOST_DRAWN = 70


@dataclass(frozen=True, eq=False)
class Similarity:
    """How like the target each source is.

    Attributes
    ----------
    data : RateEvidence
        With the weights that it was given.
    row : int or None
        The target, if it is one of the sources.
    target : mapping
        The target's value of each attribute that counts.
    differences : array
        Each source's mean difference from the target, from 0 to 1.
    """

    data: RateEvidence
    row: int | None
    target: Mapping[str, Any]
    strength: float
    differences: Floats

    @property
    def values(self) -> Floats:
        return np.exp(-self.strength * self.differences)

    @cached_property
    def weighted(self) -> RateEvidence:
        """The evidence with its weights multiplied by the scaled similarities, none of which is above 1.

        A weighted mean of the sources is as precise as a plain mean of (Σs)²/Σs² of them, Kish's effective sample size.
        The similarities s are scaled to add up to that. Unscaled, they would make the intervals needlessly wide.
        """
        others = self.values[self._others]
        scale = others.sum() / (others**2).sum() if others.size else 1.0
        return self.data._with_weights(self.data.weight * np.minimum(scale * self.values, 1))

    @property
    def subject(self) -> str:
        """The target, as it stands in a sentence."""
        return "the plant described" if self.row is None else source_in_words(self.data.source[self.row])

    @property
    def new_plant(self) -> str:
        """The plant that the weighted population is for, as it stands in a sentence."""
        return self.subject if self.row is None else f"a new plant like {self.subject}"

    @property
    def _others(self) -> Any:
        """Whether each source is in use, and is not the target."""
        return (self.data.weight > 0) & (np.arange(len(self.data)) != self.row)

    @property
    def _effective_sources(self) -> float:
        return float(self.weighted.weight[self._others].sum())

    def note(self) -> str:
        others = plural(self._others.sum(), "source" if self.row is None else "other source")
        return (
            f"The sources are weighted by their similarity, in {listing(map(repr, self.target))}, to {self.subject}. "
            f"The weights of the {others} add up to {number(self._effective_sources, 2)}."
        )

    def warnings(self) -> list[str]:
        """Return the ways in which the sources fail to speak for the target."""
        doubts = self._mismatches()
        if not doubts and self.differences[self._others].min(initial=1) > _MORE_UNLIKE_THAN_LIKE:
            doubts.append(f"No other source resembles {self.subject}, so the answer rests on the least unlike ones.")
        if self._effective_sources < _FEWEST_EFFECTIVE_SOURCES < self.data.weight[self._others].sum():
            problem = (
                f"So few sources resemble {self.subject} that their weights add up to only "
                f"{number(self._effective_sources, 2)}. The answer rests on little evidence."
            )
            doubts.append(
                Advice(problem, in_code="Try a lower similarity_strength.", in_form="Try a lower “Strength”.")
            )
        return doubts

    def _mismatches(self) -> list[str]:
        """Return a sentence on each attribute in which no other source comes near the target."""
        doubts: list[str] = []
        for name, wanted in self.target.items():
            values = self.data._attributes[name]
            known = values[is_known(values) & self._others]
            if not known.size:
                continue
            if not is_numeric(values) and not _matches(known, wanted).any():
                held = listing(map(repr, dict.fromkeys(known)))
                doubts.append(f"In {name!r}, no other source is {wanted!r}, as {self.subject} is. They are {held}.")
            elif is_numeric(values) and _differences_of_numbers(known, wanted, _spread(values)).min() == 1:
                doubts.append(
                    f"In {name!r}, {self.subject} is at {number(wanted)}, far from every other source. They lie from "
                    f"{number(known.min())} to {number(known.max())}, and weights cannot carry a trend beyond them."
                )
        return doubts

    def table(self) -> pd.DataFrame:
        """``source, similarity, weight``, and then the attributes that count."""
        table = pd.DataFrame({"source": self.data.source, "similarity": self.values, "weight": self.weighted.weight})
        for name in self.target:
            table[f"attribute: {name}"] = self.data._attributes[name]
        return table

    def chart(self) -> Chart:
        weights = self.weighted.weight
        rows = np.argsort(weights, kind="stable")[thinned(len(self.data), _MOST_DRAWN)]
        places = np.arange(rows.size)
        series = [
            Points(self.values[rows], places, label="Similarity", marker="ring", size=90),
            Points(weights[rows], places, label="Weight in the fit", colour=BLUE, size=45),
        ]
        return Chart(
            "Weights by similarity",
            Axis("Weight", -0.03, 1.03),
            rows_named("Source", list(self.data.source[rows])),
            series,
            caption=f"The more a source resembles {self.subject}, the more it counts.",
            wide=True,
            height=60 + max(rows.size, 5) * (22 if rows.size < 25 else 14),
        )


def similarity_of(
    data: RateEvidence, similar_to: Any, similar_in: str | Iterable[str] | None, strength: Any
) -> Similarity | None:
    """Return the similarities that a fit's arguments ask for. None if they leave the weights as they are."""
    if isinstance(strength, bool) or not isinstance(strength, Real) or not 0 <= float(strength) <= GREATEST_STRENGTH:
        raise DataError(f"similarity_strength must be a number from 0 to {GREATEST_STRENGTH:g}, not {strength!r}.")
    if similar_to is None or (isinstance(similar_to, Mapping) and not similar_to):
        return None
    if not data._attributes:
        raise DataError(
            Advice(
                "The sources have no attributes by which to judge their similarity. Add columns that describe them, "
                "such as a climate or an age, to the table.",
                in_form="Or set “Similar to” to “No weighting”.",
            )
        )
    names = list(data._attributes) if similar_in is None else _attribute_names(data, one_or_several(similar_in))
    if isinstance(similar_to, Mapping):
        row = None
        target = _described(data, similar_to)
    else:
        row = data.position(similar_to)
        target = {name: values[row] for name, values in data._attributes.items() if is_known(values)[row]}
    target = {name: value for name, value in target.items() if name in names}
    if not target:
        subject = "The plant described" if row is None else f"Source {data.source[row]!r}"
        raise DataError(f"{subject} has no value of {listing(map(repr, names), 'or') or 'any attribute'}. Fill one in.")
    if strength == 0:
        return None
    differences = [_differences(data._attributes[name], wanted, row) for name, wanted in target.items()]
    return Similarity(data, row, target, float(strength), np.mean(differences, axis=0))


def _attribute_names(data: RateEvidence, given: Iterable[Any]) -> list[str]:
    names = [as_label(name) for name in given]
    for name in names:
        if name not in data._attributes:
            raise DataError(
                f"The sources have no attribute {name!r}. They have {listing(map(repr, data._attributes))}."
            )
    return names


def _described(data: RateEvidence, given: Mapping[Any, Any]) -> dict[str, Any]:
    target: dict[str, Any] = {}
    for name, value in zip(_attribute_names(data, given), given.values(), strict=True):
        if as_label(value) == "":
            continue
        if not is_numeric(data._attributes[name]):
            target[name] = as_label(value)
        elif isinstance(value, Real) and np.isfinite(float(value)):
            target[name] = float(value)
        else:
            raise DataError(f"The attribute {name!r} holds numbers, so the plant described cannot have {value!r}.")
    return target


def _differences(values: Any, wanted: Any, target_row: int | None) -> Floats:
    """Return how far each source is from the wanted value, from 0 to 1. A blank is as far as the others on average."""
    known = is_known(values)
    if not known.any():
        return np.zeros(values.size)
    if is_numeric(values):
        differences = _differences_of_numbers(values, wanted, _spread(values))
    else:
        differences = 1.0 - _matches(values, wanted)
    known_others = known & (np.arange(values.size) != target_row)
    return np.where(known, differences, differences[known_others].mean() if known_others.any() else 0.0)


def _spread(values: Floats) -> float:
    return float(np.nanstd(values))


def _differences_of_numbers(values: Floats, wanted: float, spread: float) -> Floats:
    if spread == 0:
        return np.asarray(values != wanted, dtype=float)
    return np.minimum(np.abs(values - wanted) / (_UNLIKE_DEVIATIONS * spread), 1) ** 2


def _matches(categories: Any, wanted: str) -> Any:
    return np.array([spelling_key(category) == spelling_key(wanted) for category in categories])
