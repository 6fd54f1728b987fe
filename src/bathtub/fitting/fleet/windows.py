"""Gaussian messages between the units and their types, on which a fit spends much of its time.

A unit is seen over a stretch of ages, so its cells touch only a *window* of neighbouring splines, and each cell only
four. The unit's other coefficients integrate out to nothing. Within the window, its cells give the likelihood
exp(−½ βᵀMβ + hᵀβ), where M has three diagonals on each side of the main one.

The coefficients are β = μ + α1 + e, with the type's μ, a level α ~ N(0, l) and e ~ N(0, vI). With Z = (I + vM)⁻¹,

    β | μ, α ~ N(vs + Z(μ + α1), vZ)        s = Zh,  r = Z1,  n = (1 − r)/v
    α | μ    ~ N(κ(1ᵀs − nᵀμ), κ)           κ = l/(1 + l 1ᵀn)

and the message to the type has the precision (I − Z)/v − κnnᵀ and the shift s − κ(1ᵀs)n. So only a band matrix is
inverted. Arrays run over (coefficient, coefficient, unit, point), so that each step works on all units and points.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Integers
from .tree import LEAST_VARIANCE, Gaussian, Message

_BAND = 4  # so many cubic B-splines overlap at an age


class GivenTypes(NamedTuple):
    """The units given their types. The letters are those of the formulas above."""

    inverse: Floats  # Z
    shift: Floats  # s
    on_level: Floats  # r
    level_coupling: Floats  # n
    level_variance: Floats  # κ
    curve_variance: Floats  # v
    log_constant: Floats  # what integrating the units out leaves at each point


class Windows:
    """Where each cell lies in its unit's window, and each window among its type's coefficients."""

    def __init__(self, basis: sparse.csr_array, unit: Integers, type_of: Integers) -> None:
        """``basis`` is by (cell, spline), with four entries stored in each row. The cells are in order of unit."""
        n_cells, self._size = basis.shape
        self._n_units = type_of.size
        self._n_types = int(type_of.max()) + 1
        splines = basis.indices.reshape(n_cells, _BAND)
        values = basis.data.reshape(n_cells, _BAND)
        first_cells = np.searchsorted(unit, np.arange(self._n_units))
        first = np.minimum.reduceat(splines[:, 0], first_cells)
        self._width = int((splines[:, -1] - first[unit]).max()) + 1
        first = np.minimum(first, self._size - self._width)

        places = splines - first[unit, None]
        self._basis = self._by_cell(values, places, unit, self._width)
        left, right = np.triu_indices(_BAND)
        products = values[:, left] * values[:, right]
        band_places = places[:, left] * _BAND + right - left
        self._to_band = self._by_cell(products, band_places, unit, self._width * _BAND).T
        self._from_band = self._by_cell(
            products * np.where(left == right, 1, 2), band_places, unit, self._width * _BAND
        )
        self._to_window = self._basis.T

        coefficients = first + np.arange(self._width)[:, None]
        self._in_vectors = type_of * self._size + coefficients
        self._in_matrices = self._in_vectors[:, None] * self._size + coefficients
        self._sum_vectors = _summing(self._in_vectors, self._n_types * self._size)
        self._sum_matrices = _summing(self._in_matrices, self._n_types * self._size**2)
        self._units_by_coefficient = self._sum_vectors.sum(axis=1).reshape(self._n_types, 1, self._size)

    def _by_cell(self, values: Floats, places: Integers, unit: Integers, n_places: int) -> sparse.csr_array:
        """Return a matrix with a row for each cell and a column for each (place, unit)."""
        columns = places * self._n_units + unit[:, None]
        starts = np.arange(len(values) + 1) * values.shape[1]
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(values), n_places * self._n_units))

    def condition(self, precisions: Floats, shifts: Floats, level_sd: Floats, curve_sd: Floats) -> GivenTypes:
        """Return the units given their types, from sites by (cell, point) and the spreads at each point."""
        shape = self._n_units, precisions.shape[1]
        level = np.broadcast_to(level_sd**2, shape)
        curve = np.broadcast_to(curve_sd**2 + LEAST_VARIANCE, shape).copy()
        band = (self._to_band @ precisions).reshape(self._width, _BAND, *shape)
        band *= curve
        band[:, 0] += 1
        inverse, log_determinant = _band_inverse(band)

        own_shift = (self._to_window @ shifts).reshape(self._width, *shape)
        shift = np.einsum("ij...,j...->i...", inverse, own_shift)
        on_level = inverse.sum(axis=0)
        level_coupling = (1 - on_level) / curve
        narrowing = 1 + level * level_coupling.sum(axis=0)
        level_variance = level / narrowing
        squares = curve * _dot(shift, own_shift) + level_variance * shift.sum(axis=0) ** 2
        log_constant = 0.5 * (squares - log_determinant - np.log(narrowing)).sum(axis=0)
        return GivenTypes(inverse, shift, on_level, level_coupling, level_variance, curve, log_constant)

    def upward(self, units: GivenTypes) -> Message:
        """Return what the units say about their types."""
        weighted = units.level_variance * units.level_coupling
        lost = (units.curve_variance * weighted)[:, None] * units.level_coupling
        lost += units.inverse
        precision = self._units_by_coefficient[..., None] * np.eye(self._size) - self._summed(self._sum_matrices, lost)
        precision /= units.curve_variance[0, :, None, None]
        shift = units.shift - units.shift.sum(axis=0) * weighted
        return Message(precision, self._summed(self._sum_vectors, shift))

    def _summed(self, summing: sparse.csc_array, values: Floats) -> Floats:
        """Return the sums of the units' vectors or matrices, by (type, point, coefficient…)."""
        n_points = values.shape[-1]
        sums = summing @ values.reshape(-1, n_points)
        return np.moveaxis(sums.reshape(self._n_types, *[self._size] * (values.ndim - 2), n_points), -1, 1)

    def at_cells(self, units: GivenTypes, types: Gaussian) -> tuple[Floats, Floats]:
        """Return the posterior mean and variance of each cell's value of its unit's curve, by (cell, point)."""
        n_points = units.shift.shape[-1]
        type_means = np.moveaxis(types.mean, 1, -1).reshape(-1, n_points).take(self._in_vectors, axis=0)
        type_covariances = np.moveaxis(types.covariance, 1, -1).reshape(-1, n_points).take(self._in_matrices, axis=0)
        weighted = units.level_variance * units.on_level
        on_type = weighted[:, None] * units.level_coupling
        np.subtract(units.inverse, on_type, out=on_type)

        means = np.einsum("ij...,j...->i...", on_type, type_means)
        means += units.curve_variance * units.shift + units.shift.sum(axis=0) * weighted
        with_type = np.einsum("ij...,jk...->ik...", on_type, type_covariances)
        band = np.zeros((self._width, _BAND, *means.shape[1:]))
        for gap in range(_BAND):
            rows = np.arange(self._width - gap)
            diagonal = band[: rows.size, gap]
            np.einsum("ij...,ij...->i...", with_type[: rows.size], on_type[gap:], out=diagonal)
            diagonal += units.curve_variance * units.inverse[rows, rows + gap]
            diagonal += weighted[: rows.size] * units.on_level[gap:]
        return self._basis @ means.reshape(-1, n_points), self._from_band @ band.reshape(-1, n_points)


def _summing(targets: Integers, n_targets: int) -> sparse.csc_array:
    """Return the matrix that adds each entry of a flattened array to its target."""
    entries = np.ones(targets.size), targets.ravel(), np.arange(targets.size + 1)
    return sparse.csc_array(entries, (n_targets, targets.size))


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("i...,i...->...", left, right))


def _band_inverse(band: Floats) -> tuple[Floats, Floats]:
    """Return the inverses and log determinants of matrices whose entry (k, k + d) is ``band[k, d]``.

    The band is overwritten by the factors LDLᵀ. Each row of the inverse then follows from the three below it
    (Takahashi, Fagan and Chin 1973).
    """
    size = len(band)
    for k in range(size - 1):
        multipliers = band[k, 1:] / band[k, 0]
        for gap in range(1, min(_BAND, size - k)):
            band[k + gap, : _BAND - gap] -= band[k, gap] * multipliers[gap - 1 :]
        np.negative(multipliers, out=band[k, 1:])
    inverse = np.empty((size, size, *band.shape[2:]))
    for k in reversed(range(size)):
        reach = min(_BAND, size - k)
        row = inverse[k, k + 1 :]
        np.einsum("d...,dj...->j...", band[k, 1:reach], inverse[k + 1 : k + reach, k + 1 :], out=row)
        inverse[k + 1 :, k] = row
        inverse[k, k] = 1 / band[k, 0] + _dot(band[k, 1:reach], row[: reach - 1])
    return inverse, np.log(band[:, 0]).sum(axis=0)
