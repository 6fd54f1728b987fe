"""The CF1 log-likelihood with its gradient and Hessian, by inverting the Laplace transform.

A chain entered at phase i has the transform Lᵢ(s) = Πⱼ≥ᵢ λⱼ/(s + λⱼ). The trapezoid rule on a hyperbola
round the negative axis (Weideman & Trefethen 2007) turns each observation's density or probability
into a fixed linear form in the values of L = Σᵢ πᵢ Lᵢ at about a hundred nodes. The data then enter through
one matrix, and the cost does not depend on the rates. The derivatives pass through the same matrix:

    ∂L/∂√πᵢ = 2 √πᵢ Lᵢ        ∂L/∂log λⱼ = s/(s + λⱼ) Σᵢ≤ⱼ πᵢ Lᵢ

One chain is too little work to repay numpy's cost for each call, so the methods also take a batch of chains, one in
each row. In a stack of contours each chain has a sample of its own.

The rule's error is absolute, so a chance below `FLOOR` is not resolved and counts as that floor.
"""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from .sample import Sample

FLOOR = 1e-9
# The chance of reaching an entry age divides the likelihood. With the same floor, a chain that no unit survives
# would fit perfectly; with a much higher one it fits badly, as it should.
ENTRY_FLOOR = 1e-6

# The rule's errors from the spacing of its nodes and from their finite number fall as exp(−depth).
_SPACING_DEPTH = 29
_TRUNCATION_DEPTH = 27
# The hyperbola leans past the imaginary axis by an angle, which must stay below π/4 to keep the rule clear of the
# poles. At an angle δ a long chain's transform grows as exp(phases · δ²/2), so the angle also falls as 1/√phases.
_WIDEST_ANGLE = 0.72
_ANGLE_FOR_ONE_PHASE = 2.3
_SIZE = 2.5  # of the hyperbola, times the last time; exp(st) magnifies rounding errors by at most exp(_SIZE)
_BATCH_CELLS = 32_000  # chains × phases × nodes; larger batches fall out of the processor's cache

Complexes = NDArray[np.complex128]


class Point(NamedTuple):
    """The likelihood of a chain or a batch of chains, and what its derivatives reuse.

    ``ratios`` are λⱼ/(s + λⱼ) and ``tails`` are Lᵢ(s). Their axes are the phase, the chain if any, and the node.
    """

    value: Floats
    initial: Floats
    rates: Floats
    chances: Floats
    ratios: Complexes
    tails: Complexes

    def take(self, chains: list[int]) -> "Point":
        """Return some chains of a batch."""
        return Point(
            self.value.take(chains),
            self.initial.take(chains, axis=0),
            self.rates.take(chains, axis=0),
            self.chances.take(chains, axis=0),
            self.ratios.take(chains, axis=1),
            self.tails.take(chains, axis=1),
        )


def _nodes(phases: int, first: float, last: float) -> tuple[Complexes, Complexes]:
    """Nodes on the upper half of the contour, and their weights."""
    angle = min(_WIDEST_ANGLE, _ANGLE_FOR_ONE_PHASE / np.sqrt(phases))
    spacing = 2 * np.pi * angle / _SPACING_DEPTH
    size = _SIZE / last
    reach = np.arccosh((1 + _TRUNCATION_DEPTH / (size * first)) / np.sin(angle))
    along = 1j * spacing * (np.arange(np.ceil(reach / spacing)) + 0.5) - angle
    return size * (1 + np.sin(along)), np.asarray(size * spacing / np.pi * np.cos(along), dtype=complex)


def _forms(sample: Sample, nodes: Complexes, weights: Complexes) -> Floats:
    """Return each observation's chance (rows) as a form in the real and imaginary parts of L at the nodes and at 0."""
    exact = sample.lower == sample.upper
    suspended = sample.upper == np.inf

    def waves(times: Floats) -> Complexes:
        inside = (times > 0) & (times < np.inf)
        return np.exp(np.where(inside, times, 0)[:, None] * nodes) * inside[:, None] * weights

    # A density is taken per unit of log time, so that one floor suits every row.
    forms = waves(sample.lower)
    forms[exact] *= sample.lower[exact, None]
    forms[~exact] = (waves(sample.upper[~exact]) - forms[~exact]) / nodes
    # The transform at zero is the total mass, which a suspension needs.
    return np.column_stack([forms, suspended]).conj().view(np.float64)


def _ratio_coefficients(nodes: Complexes) -> Floats:
    """Return the coefficients of 1, m and m² above and below the line in 1/(1 + sm) = (1 + s̄m)/|1 + sm|².

    With m = 1/λ this gives λ/(s + λ) by real division, which is several times as fast as complex division.
    """
    coefficients = np.zeros((2, 3, nodes.size), dtype=complex)
    above, below = coefficients
    above[0] = 1
    above[1] = nodes.conj()
    below[0] = 1
    below[1] = 2 * nodes.real
    below[2] = nodes.real**2 + nodes.imag**2
    below *= 1 + 1j  # it divides the real and the imaginary part alike
    return coefficients.view(np.float64)


def _real(transforms: Complexes) -> Floats:
    """View each complex number as two real ones."""
    return transforms.view(np.float64)


def _product(rows: Floats, matrix: Floats) -> Floats:
    """Multiply rows by one matrix, or by one for each chain. Their axes are phase, chain if any, and column."""
    if matrix.ndim == 2:
        flat = rows.reshape(-1, len(matrix)) @ matrix
        return flat.reshape((*rows.shape[:-1], -1))
    product = np.empty((*rows.shape[:-1], matrix.shape[-1]))
    np.matmul(rows.swapaxes(0, 1), matrix, out=product.swapaxes(0, 1))
    return product


def _padded(arrays: list[Floats]) -> Floats:
    """Stack arrays of different sizes, filling in with zeros."""
    stack = np.zeros((len(arrays), *np.max([array.shape for array in arrays], axis=0)))
    for layer, array in zip(stack, arrays, strict=True):
        layer[tuple(map(slice, array.shape))] = array
    return stack


class Contour:
    """The entry probabilities need not sum to 1: a penalty on their sum brings them there at a maximum."""

    def __init__(self, sample: Sample, phases: int) -> None:
        signed = sample.signed
        nodes, weights = _nodes(phases, signed.times.min(), signed.times.max())
        self.weight = signed.weight
        self._penalties = np.full(phases, signed.total)  # on each entry probability: the units observed from new
        self._has_entries = sample.entry.size > 0
        self._first_entry = sample.weight.size
        self._least_chances = np.repeat([0.0, ENTRY_FLOOR], [sample.weight.size, sample.entry.size])
        self._forms = _forms(signed, nodes, weights)
        self._coefficients = _ratio_coefficients(np.append(nodes, 0))
        self._lower_triangle = np.tri(phases)
        # A parameter of phase i and the rate of phase j have a second derivative of the usual form if i ≤ j.
        self._pairs = np.tile(self._lower_triangle.T, (2, 1))

    @staticmethod
    def stack(contours: Sequence["Contour"]) -> "Contour":
        """Join the contours of several samples. Rows and nodes of no weight bring them to one size."""
        if len(contours) == 1:
            return contours[0]
        stack = copy(contours[0])
        stack.weight = _padded([contour.weight for contour in contours])
        stack._penalties = _padded([contour._penalties for contour in contours])
        stack._has_entries = any(contour._has_entries for contour in contours)
        stack._first_entry = min(contour._first_entry for contour in contours)
        stack._least_chances = _padded([contour._least_chances for contour in contours])
        stack._forms = _padded([contour._forms for contour in contours])
        stack._coefficients = _padded([contour._coefficients for contour in contours])
        stack._coefficients[:, 1, 0] = 1  # so that the added nodes do not divide by zero
        return stack

    def take(self, samples: list[int]) -> "Contour":
        """Return the contour for a batch of chains that belong to these samples of a stack."""
        if self.weight.ndim == 1:
            return self
        taken = copy(self)
        taken.weight = self.weight.take(samples, axis=0)
        taken._penalties = self._penalties.take(samples, axis=0)
        taken._least_chances = self._least_chances.take(samples, axis=0)
        taken._forms = self._forms.take(samples, axis=0)
        taken._coefficients = self._coefficients.take(samples, axis=0)
        return taken

    @property
    def batch_size(self) -> int:
        """The most chains that are best taken at once."""
        phases = len(self._lower_triangle)
        nodes = self._forms.shape[-1] // 2
        return max(_BATCH_CELLS // (phases * nodes), 1)

    def _transforms(self, rates: Floats) -> tuple[Complexes, Complexes]:
        """Return the ``ratios`` and the ``tails`` of a `Point`."""
        powers = np.empty((*rates.T.shape, 3))
        powers[..., 0] = 1
        means = np.reciprocal(rates.T, out=powers[..., 1])
        np.square(means, out=powers[..., 2])
        above = _product(powers, self._coefficients[..., 0, :, :])
        below = _product(powers, self._coefficients[..., 1, :, :])
        above /= below
        ratios = above.view(complex)
        tails = below.view(complex)  # only its memory is used again
        # np.cumprod would work on one number at a time; this works on all the chains and nodes of a phase at once.
        product = ratios[-1]
        tails[-1] = product
        for phase in range(len(ratios) - 2, -1, -1):
            product = np.multiply(product, ratios[phase], tails[phase])
        return ratios, tails

    def by_entry(self, rates: Floats) -> Floats:
        """For each chain, each observation's chance (columns) if it is entered at each phase (rows)."""
        chances = np.empty((*rates.shape, self.weight.size))
        size = self.batch_size
        for first in range(0, len(rates), size):
            _, tails = self._transforms(rates[first : first + size])
            chances[first : first + size] = _product(_real(tails), self._forms.T).swapaxes(0, 1)
        np.maximum(chances, self._least_chances, out=chances)
        chances += FLOOR
        return chances

    def at(self, initial: Floats, rates: Floats) -> Point:
        """Return the log-likelihood of each chain."""
        ratios, tails = self._transforms(rates)
        transform = initial[..., None, :] @ _real(tails).swapaxes(0, -2)
        chances = _product(transform.swapaxes(0, -2), self._forms.mT)[0]
        np.maximum(chances, self._least_chances, out=chances)
        chances += FLOOR
        penalty = np.vecdot(initial, self._penalties) - self._penalties[..., 0]
        value = np.vecdot(self.weight, np.log(chances)) - penalty
        return Point(value, initial, rates, chances, ratios, tails)

    def derivatives(self, point: Point) -> tuple[Floats, Floats]:
        """The gradient and minus the Hessian of each chain, in the square roots of π and the logs of the rates.

        No entry probability may be zero.
        """
        n = len(point.tails)
        twice_roots = 2 * np.sqrt(point.initial)
        tails = _real(point.tails)
        rest = 1 - point.ratios

        # The transform's first derivatives.
        first = np.empty((2 * n, *tails.shape[1:]))
        np.multiply(tails, twice_roots.T[..., None], out=first[:n])
        running_sums = self._lower_triangle * point.initial[..., None, :]
        np.matmul(running_sums, tails.swapaxes(0, -2), out=first[n:].swapaxes(0, -2))
        by_rates = first[n:].view(complex)
        by_rates *= rest

        # The gradient, and the curvature that comes from the logarithm.
        pull = self.weight / point.chances
        if self._has_entries:  # a chance that is held at the entries' floor does not move with the parameters
            pull[(self.weight < 0) & (point.chances <= ENTRY_FLOOR + FLOOR)] = 0.0
        jacobian = _product(first, self._forms.mT)
        gradient = np.ascontiguousarray(np.vecdot(jacobian, pull).T)
        gradient[..., :n] -= self._penalties * twice_roots
        jacobian *= np.sqrt(np.abs(pull) / point.chances)
        jacobian = jacobian.swapaxes(0, -2)
        curvature = jacobian @ jacobian.mT
        if self._has_entries:  # their weights are below zero
            of_entries = jacobian[..., self._first_entry :] * (self.weight[..., None, self._first_entry :] < 0)
            curvature -= 2 * (of_entries @ of_entries.mT)

        # The curvature that comes from the transform's second derivatives: each is a first one times s/(s + λⱼ).
        np.conjugate(rest, out=rest)
        rest *= _product(pull[None], self._forms).view(complex)
        second = first.swapaxes(0, -2) @ _real(rest).swapaxes(0, -2).mT
        second *= self._pairs
        curvature[..., :, n:] -= second
        curvature[..., n:, :] -= second.mT
        diagonal = curvature.reshape((*gradient.shape[:-1], -1))[..., :: 2 * n + 1]
        diagonal[..., :n] -= 2 * gradient[..., :n] / twice_roots
        diagonal[..., n:] += gradient[..., n:]
        return gradient, curvature
