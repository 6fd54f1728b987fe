"""The difference of two independent lives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...context import issue_warnings
from ...errors import DataError
from ...text import number
from ..base import Distribution, log1mexp, parameter_array
from ..gph import GPH, ROUNDING
from .blocks import Excess
from .combine import TOLERANCE, at_one_rate, doubts
from .life import Recipe, SystemGPH, error_notes
from .parts import Part, make_parts
from .stages import outlasting


class BilateralGPH(Distribution):
    """A GPH on each side of zero.

    Parameters
    ----------
    rate : float
    positive, negative : array_like
        ``positive[n]`` is the chance of lying n stages above zero, and ``negative[n]`` below. The entries for
        n = 0 together are the chance of exactly zero, and all sum to 1.
    error : float
        As for `SystemGPH`.
    """

    rate: float
    positive: Floats
    negative: Floats
    error: float
    notes: tuple[str, ...]
    _above: GPH  # max(X, 0)
    _below: GPH  # max(−X, 0)
    _recipe: Recipe | None = None

    def __init__(self, rate: float, positive: Any, negative: Any, error: float = 0.0) -> None:
        up, down = parameter_array("positive", positive), parameter_array("negative", negative)
        if abs(up.sum() + down.sum() - 1) > ROUNDING:
            raise DataError("positive and negative must sum to 1 together.")
        above, below = (GPH(rate, np.append(a[0] + b.sum(), a[1:])) for a, b in ((up, down), (down, up)))
        self._set(rate=above.rate, positive=up, negative=down, error=error, notes=error_notes(error))
        self._set(_above=above, _below=below)

    def _cdf(self, x: Floats) -> Floats:
        return np.where(x < 0, self._below.sf(-x), self._above.cdf(x))

    def _logsf(self, x: Floats) -> Floats:
        return np.where(x < 0, log1mexp(self._below.logsf(-x)), self._above.logsf(x))

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x < 0, self._below.logpdf(-x), self._above.logpdf(x))

    def _quantile(self, log_survival: Floats) -> Floats:
        return np.asarray(self._above.isf(np.exp(log_survival)) - self._below.isf(-np.expm1(log_survival)))

    def _moment(self, order: int) -> float:
        return float(self._above.moment(order) + (-1) ** order * self._below.moment(order))

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Any:
        chances = np.append(self.negative[::-1], self.positive)
        stages = generator.choice(chances.size, size, p=chances / chances.sum())
        stages = stages - self.negative.size + (stages < self.negative.size)
        return np.sign(stages) * generator.gamma(np.abs(stages)) / self.rate

    def __repr__(self) -> str:
        accuracy = f"GPH within {number(self.error, 2)}" if self.error else "exact"
        return f"<BilateralGPH: rate {self.rate:.4g}, P(X ≤ 0) = {number(self.cdf(0))}, {accuracy}>"


def _with_parts(side: GPH, parts: Sequence[Part], error: float, tolerance: float) -> SystemGPH:
    """Return one side of a difference as the time by which the first part outlasts the second."""
    recipe = Recipe("excess", tuple(part.source for part in parts), tolerance)
    return SystemGPH(side.rate, side.weights, error)._made_of(Excess(tuple(parts)), recipe)


def difference_of(parts: Sequence[Part], tolerance: float) -> BilateralGPH:
    for part in parts:
        if part.defect:
            raise DataError(
                f"A difference needs two lives that are sure to end. {part.label} is defective; give it a tail."
            )
    rate, (first, second), errors = at_one_rate(parts, tolerance, sum)
    above, below = outlasting(first, second), outlasting(second, first)
    above[0] = first[0] * second[0]
    total = above.sum() + below.sum()
    result = BilateralGPH(rate, above / total, below / total, sum(errors))
    result._set(_above=_with_parts(result._above, parts, result.error, tolerance))
    result._set(_below=_with_parts(result._below, parts[::-1], result.error, tolerance))
    recipe = Recipe("difference", tuple(part.source for part in parts), tolerance)
    result._set(_recipe=recipe, notes=error_notes(result.error, has_parts=True))
    return result


def excess_of(parts: Sequence[Part], tolerance: float) -> SystemGPH:
    above = difference_of(parts, tolerance)._above
    assert isinstance(above, SystemGPH)
    return above


def difference(a: Any, b: Any, *, tolerance: float = TOLERANCE) -> BilateralGPH:
    """The distribution of A − B for independent A and B, which are parts as for `series`.

    With a strength and a stress, ``cdf(0)`` is the chance that the stress wins. It comes from the two lives
    themselves, so it is right even if it is far below the ``error`` of the bilateral GPH.

    Examples
    --------
    >>> strength, stress = bathtub.GPH(0.1, [0, 1]), bathtub.GPH(0.4, [0, 1])
    >>> print(f"{bathtub.difference(strength, stress).cdf(0):.6f}")
    0.200000
    """
    result = difference_of(make_parts([a, b], ["a", "b"]), tolerance)
    issue_warnings(doubts(result.error, tolerance))
    return result


def excess(a: Any, b: Any, *, tolerance: float = TOLERANCE) -> SystemGPH:
    """max(A − B, 0): how long A outlasts B. The arguments are those of `difference`.

    Examples
    --------
    >>> print(f"{bathtub.excess(bathtub.GPH(0.1, [0, 1]), bathtub.GPH(0.4, [0, 1])).mean():.6f}")
    8.000000
    """
    result = excess_of(make_parts([a, b], ["a", "b"]), tolerance)
    issue_warnings(doubts(result.error, tolerance))
    return result
