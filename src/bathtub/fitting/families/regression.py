"""Median-rank regression: the least-squares line through the failures on a family's probability paper."""

import numpy as np

from ...data import Lifetimes
from ...data.advice import Advice
from ...distributions.families import FAMILIES, Exponential, Family, LineFamily, Normal
from ...errors import FitError
from ...text import listing
from ..lifetimes.ranks import has_ranks, median_ranks

WITH_PAPER = tuple(name for name, family in FAMILIES.items() if issubclass(family, LineFamily | Exponential))


def _refusal(problem: str) -> FitError:
    in_form = "Set “Method” to “Maximum likelihood”."
    return FitError(Advice(problem, in_code='Use method="likelihood".', in_form=in_form))


def regression_line(family: type[Family], data: Lifetimes) -> Family:
    """Return the line of age on rank (X on Y), as is usual: it is the ages that scatter, and not the ranks."""
    if family.name not in WITH_PAPER:
        titles = listing((FAMILIES[name].title for name in WITH_PAPER), "or")
        raise _refusal(f"Rank regression needs a family that is straight on a probability paper: {titles}.")
    if not has_ranks(data):
        raise _refusal("Rank regression needs exact failure times, whole counts and no late entry.")
    ages, failed = median_ranks(data)
    hazards = -np.log1p(-failed)
    if not issubclass(family, LineFamily):  # the exponential's line goes through the origin
        return Exponential(ages @ hazards / (hazards @ hazards))
    if np.ptp(ages) == 0:
        raise _refusal("Rank regression needs failures at two different ages.")
    heights = family.standard_height(hazards)
    places = ages if family is Normal else np.log(ages)
    spread, _ = np.polyfit(heights, places, 1)
    if family is Normal:
        return family.through(places.mean(), heights.mean(), places.mean() / spread)
    return family.through(np.exp(places.mean()), heights.mean(), 1 / spread)
