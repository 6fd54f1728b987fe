"""Sums of the form Σₙ cₙ Poisson(n; x), in log space and with bounded truncation error."""

import numpy as np
from scipy import special

from ..arrays import Floats, Integers

_RELATIVE_DEPTH = 33.0  # terms that are left out add up to less than exp(−33) ≈ 5e-15 of the sum
_FIRST_DEPTH = 42.0  # enough at once for any sum above exp(−9)
_BLOCK = 1 << 16  # terms evaluated together; small enough to stay in the processor's cache


def stirling_remainder(n: Floats) -> Floats:
    """log n! − (n log n − n), without the cancellation that the direct form suffers at large n."""
    large = np.maximum(n, 30.0)
    inverse = 1 / (large * large)
    remainder = 0.5 * np.log(2 * np.pi * large) + (1 / 12 - (1 / 360 - inverse / 1260) * inverse) / large
    small = n[n < 30]
    remainder[n < 30] = special.gammaln(small + 1) - special.xlogy(small, small) + small
    return remainder


def poisson_window(x: Floats, depth: Floats | float) -> tuple[Floats, Floats]:
    """Counts below and above which a Poisson(x) has at most exp(−depth) of its mass.

    These are Chernoff's and Bernstein's bounds. Unlike x ± 5√x they also hold for small x.
    """
    reach = np.sqrt(2 * depth) * np.sqrt(x)
    return x - reach, x + depth / 3 + np.hypot(depth / 3, reach)


class PoissonSum:
    """x ↦ log Σₙ cₙ Poisson(n; x) for coefficients in [0, 1], to full relative accuracy."""

    def __init__(self, coefficients: Floats) -> None:
        present = np.flatnonzero(coefficients)
        self._n = present.astype(float)
        self._divisor = np.maximum(self._n, 1.0)
        self._constant = np.log(coefficients[present]) - stirling_remainder(self._n)
        self._at_zero = np.log(coefficients[0]) if present.size and present[0] == 0 else -np.inf

    def __call__(self, x: Floats) -> Floats:
        result = np.where(x == 0, self._at_zero, -np.inf)
        inside = (x > 0) & (x < np.inf)
        if self._n.size and inside.any():
            x = x[inside]
            sums = self._sum(x, _FIRST_DEPTH)
            # A small sum is ruled by terms far out in the Poisson's tail, so its window must be wider.
            small = sums < _RELATIVE_DEPTH - _FIRST_DEPTH
            if small.any():
                sums[small] = self._sum(x[small], np.minimum(_RELATIVE_DEPTH - sums[small], 1e300))
            result[inside] = sums
        return result

    def _sum(self, x: Floats, depth: Floats | float) -> Floats:
        low, high = poisson_window(x, depth)
        # One more term on each side, so that no window is empty.
        first = np.maximum(np.searchsorted(self._n, low) - 1, 0)
        sizes = np.minimum(np.searchsorted(self._n, high) + 1, self._n.size) - first
        cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BLOCK)) + 1
        blocks = zip(np.split(x, cuts), np.split(first, cuts), np.split(sizes, cuts), strict=True)
        return np.concatenate([self._block(*block) for block in blocks])

    def _block(self, x: Floats, first: Integers, sizes: Integers) -> Floats:
        offsets = np.cumsum(sizes) - sizes
        index = np.arange(sizes.sum()) + np.repeat(first - offsets, sizes)
        n, means = self._n[index], np.repeat(x, sizes)
        terms = np.log(np.maximum(means / self._divisor[index], 5e-324))
        terms *= n
        terms += n - means
        terms += self._constant[index]
        peak = np.maximum.reduceat(terms, offsets)
        terms -= np.repeat(peak, sizes)
        return peak + np.log(np.add.reduceat(np.exp(terms, out=terms), offsets))
