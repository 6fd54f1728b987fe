"""π exp(Tt) v at many times t, by sums and products of numbers that are never negative.

With q the fastest rate, U = I + T/q is the chain's step at each tick of a Poisson clock. A time is
split into whole ticks, which are covered by repeated squares of exp(T/q), and a remainder, which is a
short series in U. The cost grows with log(qt), so rates that differ by many decades are no burden.

    exp(Tt) = exp(T/q)^⌊qt⌋ · exp(−r) Σₖ rᵏ Uᵏ/k!,  with r = qt − ⌊qt⌋

A series of m terms takes about 2√m products, as it is built in blocks of √m (Paterson & Stockmeyer 1973).
"""

from collections.abc import Iterator
from math import isqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats

_TINY = 1e-300
_FEW_TIMES = 300  # up to here a table of the remainders' powers is faster than Horner's rule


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
        self.inverse_factorials = np.ones(terms)
        np.cumprod(1 / np.arange(1, terms), out=self.inverse_factorials[1:])
        self._block = isqrt(terms - 1) + 1
        powers = np.empty((self._block, *generator.shape))
        powers[0] = np.eye(len(generator))
        for k in range(1, self._block):
            np.matmul(self.step, powers[k - 1], out=powers[k])
        self._stride = self.step @ powers[-1]  # U to the power of the block's length
        self.partial_sums: list[Floats] = []
        tick = self._sum_by_terms() if reversible else self._sum_by_blocks(powers)
        self._first = Rung(tick, -1.0, 1.0)
        triangular = not (np.tril(generator, -1).any() and np.triu(generator, 1).any())
        self._decay = generator.diagonal() / self.rate if triangular else None

    def _sum_by_terms(self) -> Floats:
        """Return Σₖ Uᵏ/k! by Horner's rule, and keep the partial sums."""
        total = self.inverse_factorials[-1] * np.eye(len(self.step))
        for coefficient in self.inverse_factorials[-2::-1]:
            self.partial_sums.append(total)
            total = self.step @ total
            total.flat[:: len(total) + 1] += coefficient
        return np.asarray(total)

    def _sum_by_blocks(self, powers: Floats) -> Floats:
        """Return Σₖ Uᵏ/k! from the powers of U within a block, by Horner's rule over the blocks."""
        coefficients = np.zeros((self._block, self._block))
        coefficients.flat[: self.inverse_factorials.size] = self.inverse_factorials
        blocks = (coefficients @ powers.reshape(self._block, -1)).reshape(powers.shape)
        total = blocks[-1]
        for block in blocks[-2::-1]:
            total = self._stride @ total + block
        return np.asarray(total)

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
        for _ in range(1, self._block):
            powers.append(self.step @ powers[-1])
        blocks = [np.array(powers)]
        terms = self.inverse_factorials.size
        for _ in range(self._block, terms, self._block):
            blocks.append(self._stride @ blocks[-1])
        return np.concatenate(blocks)[:terms] * self.inverse_factorials[:, None, None]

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
        series = self.series(vectors)
        if times.size <= _FEW_TIMES:
            states, log_scales = self.advance(initial, ticks)
            powers = np.vander(remainder, len(series), increasing=True)
            values = np.vecdot(states @ series.T, powers)
            return np.log(values), log_scales - remainder
        ticks, which = np.unique(ticks, return_inverse=True)
        states, log_scales = self.advance(initial, ticks)
        values = np.zeros((vectors.shape[1], times.size))
        for term in series[::-1]:
            values *= remainder
            values += (states @ term).T.take(which, axis=1)
        return np.log(values), log_scales[which] - remainder
