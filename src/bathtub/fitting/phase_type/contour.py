"""The CF1 log-likelihood with its gradient and Hessian, by inverting the Laplace transform.

A chain entered at phase i has the transform Πⱼ≥ᵢ λⱼ/(s + λⱼ). The trapezoid rule on a hyperbola
round the negative axis (Weideman & Trefethen 2007) turns each observation's density or probability
into a fixed linear form in the transform's values at a few hundred nodes. The data then enter through
one matrix, and the cost does not depend on the rates.

The rule's error is absolute, so a chance below `FLOOR` is not resolved and counts as that floor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from .sample import Sample

FLOOR = 1e-9
# The chance of reaching an entry age divides the likelihood. With the same floor, a chain that no unit survives
# would fit perfectly; with a much higher one it fits badly, as it should.
ENTRY_FLOOR = 1e-6

Complexes = NDArray[np.complex128]


class Point(NamedTuple):
    """The likelihood at some parameters, and what its derivatives reuse."""

    value: float
    initial: Floats
    rates: Floats
    chances: Floats
    ratios: Complexes
    tails: Complexes


def _nodes(phases: int, first: float, last: float) -> tuple[Complexes, Complexes]:
    """Nodes on the upper half of the contour, and their weights."""
    # Beyond the imaginary axis by an angle δ, a long chain's transform grows as exp(phases · δ²/2).
    angle = min(0.72, 2.3 / np.sqrt(phases))
    spacing, size = 2 * np.pi * angle / 29, 2.5 / last
    reach = np.arccosh((1 + 27 / (size * first)) / np.sin(angle))
    along = 1j * spacing * (np.arange(np.ceil(reach / spacing)) + 0.5) - angle
    return size * (1 + np.sin(along)), np.asarray(size * spacing / np.pi * np.cos(along), dtype=complex)


class Contour:
    """The entry probabilities need not sum to 1: a penalty on their sum brings them there at a maximum."""

    def __init__(self, sample: Sample, phases: int) -> None:
        self.total = sample.total
        self._entries = sample.entry.size
        self._least_chances = np.repeat([0.0, ENTRY_FLOOR], [sample.weight.size, sample.entry.size])
        sample = sample.signed
        self.weight = sample.weight
        self.observed_from_new = sample.total
        nodes, weights = _nodes(phases, sample.times.min(), sample.times.max())
        exact, suspended = sample.lower == sample.upper, sample.upper == np.inf

        def waves(times: Floats) -> Complexes:
            inside = (times > 0) & (times < np.inf)
            return np.exp(np.where(inside, times, 0)[:, None] * nodes) * inside[:, None] * weights

        # A density is taken per unit of log time, so that one floor suits every row.
        forms = waves(sample.lower)
        forms[exact] *= sample.lower[exact, None]
        forms[~exact] = (waves(sample.upper[~exact]) - forms[~exact]) / nodes
        self._upper = np.triu(np.ones((phases, phases)))
        self._nodes = np.append(nodes, 0)  # the transform at zero is the total mass, which a suspension needs
        self._forms = np.column_stack([forms, suspended]).conj().view(np.float64)

    def _transforms(self, rates: Floats) -> tuple[Complexes, Complexes]:
        ratios = np.reciprocal(self._nodes * (1 / rates)[..., None] + 1)
        tails = np.empty_like(ratios)
        np.multiply.accumulate(ratios[..., ::-1, :], axis=-2, out=tails[..., ::-1, :])
        return ratios, tails

    def by_entry(self, rates: Floats) -> Floats:
        """For each chain, each observation's chance (columns) if it is entered at each phase (rows)."""
        return np.maximum(self._transforms(rates)[1].view(np.float64) @ self._forms.T, self._least_chances) + FLOOR

    def at(self, initial: Floats, rates: Floats) -> Point:
        ratios, tails = self._transforms(rates)
        chances = np.maximum(self._forms @ (initial @ tails.view(np.float64)), self._least_chances) + FLOOR
        value = float(self.weight @ np.log(chances) - self.observed_from_new * (initial.sum() - 1))
        return Point(value, initial, rates, chances, ratios, tails)

    def derivatives(self, point: Point) -> tuple[Floats, Floats]:
        """The gradient and minus the Hessian, in the square roots of π and the logs of the rates."""
        n, roots = point.rates.size, np.sqrt(point.initial)
        rest = 1 - point.ratios
        first = np.empty((2 * n, self._nodes.size), dtype=complex)
        np.multiply(point.tails, 2 * roots[:, None], out=first[:n])
        np.cumsum(point.tails * point.initial[:, None], axis=0, out=first[n:])
        first[n:] *= rest
        pull = self.weight / point.chances
        if self._entries:  # a chance that is held at the entries' floor does not move with the parameters
            pull[(self.weight < 0) & (point.chances <= ENTRY_FLOOR + FLOOR)] = 0.0
        adjoint = pull @ self._forms
        jacobian = first.view(np.float64) @ self._forms.T
        gradient = jacobian @ pull
        jacobian *= np.sqrt(np.abs(pull) / point.chances)
        curvature = jacobian @ jacobian.T
        if self._entries:  # their weights are below zero
            of_entries = jacobian[:, -self._entries :]
            curvature -= 2 * of_entries @ of_entries.T

        second = first.view(np.float64) @ (rest.conj() * adjoint.view(complex)).view(np.float64).T
        mixed, pure = second[:n] * self._upper, second[n:] * self._upper
        curvature[:n, n:] -= mixed
        curvature[n:, :n] -= mixed.T
        curvature[n:, n:] -= pure + pure.T
        by_entry = point.tails.view(np.float64) @ adjoint
        curvature.flat[:: 2 * n + 1] += np.concatenate([2 * (self.observed_from_new - by_entry), gradient[n:]])
        gradient[:n] -= 2 * self.observed_from_new * roots
        return gradient, curvature
