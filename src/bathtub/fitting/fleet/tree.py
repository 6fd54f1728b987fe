"""Gaussian messages on the tree unit → type → fleet, for many values of the scales at once.

A node's spline coefficients are its parent's plus noise of covariance σ_curve² I + σ_level² 11ᵀ: the basis sums
to one, so the intercept folds into them. Arrays run over (node, point, coefficient, coefficient).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers

LEAST_VARIANCE = 1e-6  # keeps the precisions within what subtraction can bear
_CACHED = 120_000  # numbers that are worked on together; small enough to stay in the processor's cache


class Message(NamedTuple):
    """The likelihood exp(−½ βᵀ·precision·β + shiftᵀβ) of each node's coefficients."""

    precision: Floats
    shift: Floats


class Gaussian(NamedTuple):
    mean: Floats
    covariance: Floats


class Conditional(NamedTuple):
    """A node given its parent μ and its own data: N(offset + covariance·coupling·μ, covariance)."""

    offset: Floats
    covariance: Floats
    coupling: Floats

    def marginal(self, parents: Gaussian, which: Integers | slice = slice(None)) -> Gaussian:
        """``which`` gives each node's parent, if there are several."""
        pull, spread = times(self.coupling, parents.mean), self.coupling @ parents.covariance @ self.coupling
        added = self.covariance @ spread[which] @ self.covariance
        return Gaussian(self.offset + times(self.covariance, pull[which]), np.add(added, self.covariance, out=added))


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def spread(level: Floats, curve: Floats, size: int) -> Floats:
    """The covariance between a node and its parent, at each point."""
    return (curve**2 + LEAST_VARIANCE)[:, None, None] * np.eye(size) + (level**2)[:, None, None]


def _inverse(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and log determinants by the sweep operator, which for many small matrices beats LAPACK's loop."""
    size = matrices.shape[-1]
    flat = matrices.reshape(-1, size, size)
    inverses, pivots, step = np.empty_like(flat), np.empty((size, len(flat))), _CACHED // size**2
    for block in (slice(start, start + step) for start in range(0, len(flat), step)):
        work = flat[block].transpose(1, 2, 0).copy()
        change = np.empty_like(work)
        for k in range(size):
            pivots[k, block] = work[k, k]
            scaled = work[k] / work[k, k]
            work -= np.multiply(work[k, :, None], scaled, out=change)
            scaled[k] = -1 / pivots[k, block]
            work[k] = work[:, k] = scaled
        np.negative(work.transpose(2, 0, 1), out=inverses[block])
    return inverses.reshape(matrices.shape), np.log(pivots).sum(axis=0).reshape(matrices.shape[:-2])


def _inverse_spread(level: Floats, curve: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the inverses and log determinants of `spread`, by the Sherman–Morrison formula."""
    across = curve**2 + LEAST_VARIANCE
    along = across + size * level**2  # the eigenvalue for a shift of the whole curve
    inverses = (np.eye(size) - (level**2 / along)[:, None, None]) / across[:, None, None]
    return inverses, (size - 1) * np.log(across) + np.log(along)


def condition(message: Message, level: Floats, curve: Floats) -> tuple[Conditional, Floats]:
    """Each node given its parent, and the log of the constant that integrating the nodes out leaves at each point."""
    coupling, log_prior = _inverse_spread(level, curve, message.shift.shape[-1])
    posterior, log_determinant = _inverse(message.precision + coupling)
    offset = times(posterior, message.shift)
    constant = 0.5 * ((offset * message.shift).sum(axis=-1) - log_determinant - log_prior).sum(axis=0)
    return Conditional(offset, posterior, coupling), constant


def _upward(types: Conditional) -> Message:
    """Return what the types say about the fleet."""
    coupling = types.coupling
    covariances = types.covariance.sum(axis=0, keepdims=True)
    offsets = types.offset.sum(axis=0, keepdims=True)
    return Message(len(types.offset) * coupling - coupling @ covariances @ coupling, times(coupling, offsets))


class Top(NamedTuple):
    """The levels above the units."""

    fleet: Gaussian
    types: Conditional
    log_evidence: Floats


def solve_top(from_units: Message, scales: Floats, priors: Mapping[str, float]) -> Top:
    size = from_units.shift.shape[-1]
    types, constant = condition(from_units, scales[:, 0], scales[:, 1])
    precision, shift = _upward(types)
    centre = np.full(size, priors["fleet_mean"])
    level_sd = np.array([priors["fleet_level_sd"]])
    curve_sd = np.array([priors["fleet_curve_sd"]])
    fleet, last = condition(Message(precision, shift - precision @ centre), level_sd, curve_sd)
    at_centre = (shift - 0.5 * precision @ centre)[0] @ centre
    return Top(Gaussian(fleet.offset + centre, fleet.covariance), types, constant + last + at_centre)
