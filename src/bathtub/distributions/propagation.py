"""π exp(Tt) v at many times t, by sums and products of numbers that are never negative.

With q the fastest rate, U = I + T/q is the chain's step at each tick of a Poisson clock. A time is
split into whole ticks, which are covered by repeated squares of exp(T/q), and a remainder, which is a
short series in U. The cost grows with log(qt), so rates that differ by many decades are no burden.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Booleans, Floats

_TINY = 1e-300


class Rung(NamedTuple):
    """exp(2ʲT/q) is ``matrix`` · exp(``log_scale``); ``matrix`` is the last rung's square over ``divisor``."""

    matrix: Floats
    log_scale: float
    divisor: float


class Climb(NamedTuple):
    """One rung applied to some rows, which were ``before`` and were then divided by ``totals``."""

    rung: Rung
    rows: Booleans
    before: Floats
    totals: Floats


class Propagator:
    def __init__(self, generator: Floats, terms: int, reversible: bool = False) -> None:
        """If it is to be run backwards for a gradient, it keeps its ``partial_sums``: a matrix for each term."""
        self.rate = float(-generator.diagonal().min())
        self.step = np.eye(len(generator)) + generator / self.rate
        self.inverse_factorials = np.exp(-special.gammaln(np.arange(1, terms + 1)))
        tick = self.inverse_factorials[-1] * np.eye(len(generator))
        self.partial_sums = []
        for coefficient in self.inverse_factorials[-2::-1]:
            if reversible:
                self.partial_sums.append(tick)
            tick = self.step @ tick
            tick.flat[:: len(tick) + 1] += coefficient
        self._first = Rung(tick, -1.0, 1.0)
        triangular = not (np.tril(generator, -1).any() and np.triu(generator, 1).any())
        self._decay = generator.diagonal() / self.rate if triangular else None

    def _rungs(self, count: int) -> Iterator[Rung]:
        rung = self._first
        for level in range(count):
            if level:
                square = rung.matrix @ rung.matrix
                divisor = max(float(square.max()), _TINY)
                rung = Rung(square / divisor, 2 * rung.log_scale + np.log(divisor), divisor)
                if self._decay is not None and level > 8 and abs(rung.log_scale) < 1e6:
                    # Squaring doubles the error of a slow phase's diagonal, which is known exactly.
                    np.fill_diagonal(rung.matrix, np.exp(self._decay * 2.0**level - rung.log_scale))
            yield rung

    def series(self, vectors: Floats) -> Floats:
        """Uᵏ v / k! for each term k, along a new first axis."""
        powers = [vectors]
        for k in range(1, self.inverse_factorials.size):
            powers.append(self.step @ powers[-1] / k)
        return np.array(powers)

    def advance(self, initial: Floats, ticks: Floats, record: list[Climb] | None = None) -> tuple[Floats, Floats]:
        """The phase probabilities after whole numbers of ticks, each row over a scale, and the log scales."""
        states, log_scales = np.tile(initial, (ticks.size, 1)), np.zeros(ticks.size)
        for rung in self._rungs(int(ticks.max(initial=0)).bit_length()):
            halved = np.floor(ticks / 2)
            rows, ticks = ticks > 2 * halved, halved
            before = states[rows]
            after = before @ rung.matrix
            totals = np.maximum(after.sum(axis=1), _TINY)
            states[rows] = after / totals[:, None]
            log_scales[rows] += np.log(totals) + rung.log_scale
            if record is not None:
                record.append(Climb(rung, rows, before, totals))
        return states, log_scales

    def log_values(self, initial: Floats, vectors: Floats, times: Floats) -> tuple[Floats, Floats]:
        """log π exp(Tt) v as a sum of two parts: one for each column v and time, and one for each time."""
        remainder, ticks = np.modf(np.minimum(self.rate * times, 1e300))
        ticks, which = np.unique(ticks, return_inverse=True)
        states, log_scales = self.advance(initial, ticks)
        values = np.zeros((vectors.shape[1], times.size))
        for term in self.series(vectors)[::-1]:
            values *= remainder
            values += (states @ term).T.take(which, axis=1)
        return np.log(values), log_scales[which] - remainder
