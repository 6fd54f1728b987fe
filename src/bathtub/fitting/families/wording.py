"""Families and figures as they are written in a sentence."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...distributions.families import FAMILIES, Family
from ...text import listing, number, percent, quantity

_AFTER_THE = {
    "threshold_weibull": "threshold Weibull",
    "competing_weibulls": "pair of competing Weibulls",
    "weibull_mixture": "Weibull mixture",
    "defective_weibull": "defective Weibull",
    "weibull": "Weibull",
}
_SYMBOLS = {"mu": "μ", "sigma": "σ", "std": "sd"}


def titles(names: Iterable[str], last: str = "and", most: int = 10) -> str:
    """Return the families' names as they stand after "the"."""
    return listing((_AFTER_THE.get(name, FAMILIES[name].title.lower()) for name in names), last, most)


def parameter_words(life: Family) -> str:
    """Return the parameters as for a legend: "shape 2.1, scale 81.9"."""
    labels = {name: _SYMBOLS.get(name, name.replace("_1", "₁").replace("_2", "₂")) for name in life.parameter_names()}
    return ", ".join(f"{labels[name]} {number(float(value), 3)}" for name, value in life.parameters.items())


def interval_words(bounds: Sequence[float], confidence_level: float) -> str:
    lower, upper = bounds
    span = f"{quantity(lower, None)} to {quantity(upper, None)}"
    if np.isinf(upper):
        span = f"from {quantity(lower, None)}, with no upper limit"
    return f"{percent(confidence_level)} interval {span}"


def b10_sentence(b10: Sequence[float], confidence_level: float, observed: Sequence[float], unit: str | None) -> str:
    """``b10`` is the estimate with its bounds, and ``observed`` the first and last age at which units were seen."""
    life, *bounds = b10
    first, last = observed
    if np.isinf(life) and bounds[0] > last:
        return "There is no B10 life, as by this fit fewer than a tenth of the units ever fail."
    if np.isinf(life):
        return f"There is probably no B10 life, and if there is one it is above {quantity(bounds[0], unit)}."
    caveat = ""
    if life > last:
        caveat = f", but no unit was observed beyond {quantity(last, unit)}"
    elif life < first:
        caveat = ", but no unit was observed that young"
    return f"A tenth of the units fail by {quantity(life, unit)} ({interval_words(bounds, confidence_level)}){caveat}."
