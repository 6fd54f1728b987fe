"""Exact arithmetic on the stage counts of independent GPHs.

Their Poisson clocks together make one clock at the sum of their rates, whose ticks are shared out
multinomially. Weighting term k of a part by Poisson(k; λt) turns that sharing into a plain convolution,
for any t. Each t gives full accuracy for the ticks near Σλ·t, so the terms are found block by block.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import fft

from ...arrays import Floats, Integers
from ...context import checkpoint
from ..gph import GPH
from ..poisson import poisson_window, stirling_remainder
from .structure import Structure

_DEPTH = 42.0  # Poisson terms below exp(−42) are left out
_SINGLY = 8  # the first terms each have a block of their own, as they may differ by many decades


def _poisson(counts: Integers, mean: float) -> Floats:
    n = counts.astype(float)
    logs = n * np.log1p((mean - n) / np.maximum(n, 1) - (n == 0) * mean) + n - mean
    return np.exp(logs - stirling_remainder(n))


def _window(mean: float, depth: float = _DEPTH) -> Integers:
    low, high = poisson_window(np.array(mean), depth)
    return np.arange(max(int(low), 0), int(high) + 2)


def _blocks(count: int) -> Iterator[tuple[Integers, float]]:
    """Runs of terms that reach about two standard deviations on each side of a Poisson mean."""
    start = 0
    while start < count:
        checkpoint()
        terms = np.arange(start, min(start + (1 if start < _SINGLY else int(4 * np.sqrt(start))), count))
        yield terms, max(float(terms.mean()), 0.5)
        start += terms.size


def _states(part: GPH) -> Floats:
    """P(L > n) and P(L ≤ n); the last column holds for all later n."""
    later = np.append(np.cumsum(part.weights[:0:-1])[::-1], 0.0)
    return np.array([later + part.defect, np.cumsum(part.weights)])


def superposed(parts: Sequence[GPH], chances: Callable[[Any], tuple[Any, Any]], count: int) -> Floats:
    """The first weights of a system at the sum of its parts' rates. ``chances`` is `Structure.chances`."""
    rate, states = sum(part.rate for part in parts), [_states(part) for part in parts]
    working, failed = result = np.empty((2, count))
    for terms, mean in _blocks(count):
        length = fft.next_fast_len(_window(mean).size, real=True)

        def transform(part: GPH, state: Floats, mean: float = mean, length: int = length) -> Any:
            ticks, wrapped = _window(mean * part.rate / rate), np.zeros((2, length))
            ticks = ticks[:length]
            wrapped[:, ticks % length] = state.take(ticks, axis=1, mode="clip") * _poisson(
                ticks, mean * part.rate / rate
            )
            return fft.rfft(wrapped)

        sums = fft.irfft(chances(map(transform, parts, states)), length)
        found = sums[:, terms % length]
        result[:, terms] = np.where(found > 4e-15 * sums.max(axis=1, keepdims=True), found, 0) / _poisson(terms, mean)
    # Each difference is taken on the side where it keeps its digits.
    failed, working = np.maximum.accumulate(failed), np.minimum.accumulate(working)
    return np.maximum(np.where(failed < 0.5, np.diff(failed, prepend=0), -np.diff(working, prepend=1)), 0)


def at_rate(part: GPH, rate: float) -> Floats:
    """The weights of the same life at a higher rate: in series with a clock whose part never fails."""
    if rate <= part.rate * (1 + 1e-14):
        return part.weights
    idle, ratio = GPH(rate - part.rate, [1.0]), rate / part.rate
    count = int(ratio * (part.weights.size + _DEPTH + np.sqrt(2 * _DEPTH * part.weights.size)))  # a gamma's tail bound
    only_the_first = Structure.of_paths([[0]], 2)
    return superposed([part, idle], only_the_first.chances, count)


def outlasting(first: Floats, second: Floats) -> Floats:
    """For two lives of one rate: the chance that the first has m stages left when the second ends, m ≥ 1.

    While the second takes its l stages, the first takes j with chance C(j + l − 1, j) / 2ʲ⁺ˡ, which is
    Poisson(j; x) Poisson(l − 1; x) / (2 Poisson(j + l − 1; 2x)) for any x.
    """
    taken = np.zeros(first.size)
    for terms, mean in _blocks(min(first.size, _window(2.0 * second.size, 2 * _DEPTH)[-1])):
        rival = _window(mean, 3 * _DEPTH)
        if (rival := rival[rival < second.size - 1]).size:
            together = np.arange(terms[0] + rival[0], terms[-1] + rival[-1] + 1)
            sums = np.correlate(1 / _poisson(together, 2 * mean), second[rival + 1] * _poisson(rival, mean))
            taken[terms] = sums * _poisson(terms, mean) / 2
    taken[0] += second[0]
    left = convolved(first, taken[::-1])[first.size - 1 :]
    left[0] = 0
    return left


def convolved(first: Floats, second: Floats) -> Floats:
    if first.size * second.size < 2e8:  # the direct sum keeps the digits of small terms
        return np.convolve(first, second)
    size = first.size + second.size - 1
    length = fft.next_fast_len(size, real=True)
    result: Floats = fft.irfft(fft.rfft(first, length) * fft.rfft(second, length), length)[:size]
    return np.where(result > 1e-15 * result.max(), result, 0)
