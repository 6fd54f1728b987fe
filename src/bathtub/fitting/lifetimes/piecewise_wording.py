"""The sentences of a piecewise Weibull fit. They are read from its tables, so that the two cannot disagree."""

from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...text import listing, quantity, significant
from ..families.wording import b10_sentence, titles

if TYPE_CHECKING:
    from .piecewise_result import PiecewiseWeibullFit

RESTART = "the model restarts its clock at each change point"
_STEEP_SHAPE = 3  # above it the hazard grows faster than the square of the age


def description(fit: "PiecewiseWeibullFit") -> str:
    sentences = [_course(fit), _doubt(fit), _restarts(fit), *_lives(fit)]
    return " ".join(filter(None, sentences))


def _course(fit: "PiecewiseWeibullFit") -> str:
    trends = [_trend(*row) for row in zip(fit.distribution.shapes, *fit._intervals.shapes(), strict=True)]
    first = trends[0] or "shows no clear trend"
    if fit.segments == 1:
        return f"The hazard {first} with age."
    phrases = [first, *map(_after_a_change, trends[1:], _steps(fit))]
    for index, age in enumerate(fit.distribution.change_points):
        phrases[index] += f" until {quantity(age, fit.data.unit)}"
    return f"The hazard {', then '.join(phrases)}."


def _trend(shape: float, lower: float, upper: float) -> str:
    """Return nothing if the shape's interval holds 1."""
    if upper < 1:
        return "falls"
    if lower <= 1:
        return ""
    return "rises steeply" if shape > _STEEP_SHAPE else "rises"


def _steps(fit: "PiecewiseWeibullFit") -> list[str]:
    """Return, for each change, whether the mean hazard is then higher or lower; nothing if their intervals overlap."""
    starts, ends = fit._observed_segments
    lower, upper = fit._intervals.gained_hazard(starts, ends) / (ends - starts)
    return np.select([lower[1:] > upper[:-1], upper[1:] < lower[:-1]], ["higher", "lower"], "").tolist()


def _after_a_change(trend: str, step: str) -> str:
    if not trend:
        return f"is {step} on average" if step else "shows no clear change"
    if trend == "falls":
        level = "is higher on average but " if step == "higher" else ""
        return f"{level}restarts from a spike and falls"
    level = "is lower on average but " if step == "lower" else ""
    return f"{level}restarts from zero and {trend}"


def _doubt(fit: "PiecewiseWeibullFit") -> str:
    if fit._smooth_rival is None:
        return ""
    return f"But the data do not rule out a {titles([fit._smooth_rival.family])} life with no change."


def _restarts(fit: "PiecewiseWeibullFit") -> str:
    life = fit.distribution
    later_shapes = life.shapes[1:]
    restarts = {"drops to zero": life.change_points[later_shapes > 1], "spikes": life.change_points[later_shapes < 1]}
    moves = [f"{verb} at {_listed(ages, fit.data.unit)}" for verb, ages in restarts.items() if ages.size]
    if not moves:
        return ""
    return f"The fitted curve {' and '.join(moves)} only because {RESTART}."


def _listed(ages: Floats, unit: str | None) -> str:
    return listing([*(significant(age, 3) for age in ages[:-1]), quantity(ages[-1], unit)])


def _lives(fit: "PiecewiseWeibullFit") -> list[str]:
    lives = fit._lives
    unit = fit.data.unit
    sentences = [b10_sentence(lives["b10_life"], fit.confidence_level, fit._observed_ages, unit)]
    last = fit.data.last_time
    beyond = [word for word in ("median", "mean") if lives[f"{word}_life"][0] > last]
    if beyond:
        subject = f"The {listing(beyond)} life {'is' if len(beyond) == 1 else 'are'}"
        sentences.append(f"{subject} extrapolated beyond the oldest unit, at {quantity(last, unit)}.")
    return sentences
