"""The observed cells as Gaussian factors on their units' curves.

Under the normal model they are Gaussian already. A negative binomial count is replaced by the Gaussian *site*
exp(−½ τx² + νx) that leaves the same mean and variance in the posterior of its log rate x: expectation propagation
(Minka 2001). A *sweep* solves the tree with the present sites, which gives each cell a mean m and a variance s². With
the cell's site swapped for its count, quadrature gives m′ and s′², and the site moves by

    Δτ = 1/s′² − 1/s²,    Δν = m′/s′² − m/s².

The error in the log evidence is of the second order in those steps, so one sweep from a good start nearly gives it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special
from scipy.interpolate import BSpline

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...data import FleetCounts
from ...data.fleet_steps import are_calendar_years
from ...errors import FitError
from .negative_binomial import log_constant, log_kernel
from .tree import Conditional, Message, condition, solve_top
from .windows import Windows


class _Rule(NamedTuple):
    """Gauss–Hermite quadrature for the mean over a standard normal."""

    nodes: Floats
    weights: Floats

    @classmethod
    def of_size(cls, size: int) -> "_Rule":
        nodes, weights = special.roots_hermitenorm(size)
        return cls(nodes, weights / weights.sum())


_FINE_RULE = _Rule.of_size(9)
_ROUGH_RULE = _Rule.of_size(5)  # for the search, which only chooses where the points go
NODES, NODE_WEIGHTS = _FINE_RULE

_MOST_PRODUCTS = 60_000_000  # units × cells of the longest record × coefficients²
_BLOCK = 3000  # units × points that are solved together; small enough to stay in the processor's cache
_TOLERANCE = 0.008  # on the root mean square change in the cells' posteriors, in their standard deviations
_MOST_SQUARES = 0.25  # of all those changes together, which the error in the log evidence follows
_MOST_SWEEPS = 40
_LOG_DISPERSIONS = (-9, 16)  # at the upper end a count is Poisson, in effect
SLIVER = 0.25  # of the exposure at a usual age; the last ages are a sliver while together they have less


def rough_precision(counts: Floats, dispersion: Floats) -> Floats:
    """Of the log of a mean, given one count."""
    return 1 / (1 / (counts + 0.5) + 1 / dispersion)


def _power(scales: Floats) -> Floats:
    """Return the power of the mean that the dispersion follows."""
    return np.asarray(-np.expm1(-scales[..., 5]))


def last_well_observed_age(data: FleetCounts) -> float:
    ages, which = np.unique(data.age, return_inverse=True)
    exposure = np.bincount(which, data.exposure)
    usual = np.quantile(exposure, 0.5, weights=exposure, method="inverted_cdf")
    from_there_on = np.cumsum(exposure[::-1])[::-1]
    return float(ages[from_there_on >= SLIVER * usual][-1])


class Solution(NamedTuple):
    """For each point: the sites (cell, point), the units' message to each type, and the rest of the log evidence."""

    precisions: Floats
    shifts: Floats
    to_types: Message
    constant: Floats
    settled: Floats

    def at(self, points: Integers) -> "Solution":
        to_types = Message(*(part[:, points] for part in self.to_types))
        sites = self.precisions[:, points], self.shifts[:, points]
        return Solution(sites[0], sites[1], to_types, self.constant[points], self.settled[points])

    def put(self, points: Integers, part: "Solution") -> None:
        self.precisions[:, points], self.shifts[:, points] = part.precisions, part.shifts
        self.to_types.precision[:, points], self.to_types.shift[:, points] = part.to_types
        self.constant[points], self.settled[points] = part.constant, part.settled

    @classmethod
    def empty(cls, n_cells: int, n_types: int, size: int, n_points: int) -> "Solution":
        to_types = Message(np.empty((n_types, n_points, size, size)), np.empty((n_types, n_points, size)))
        sites = np.empty((2, n_cells, n_points))
        return cls(sites[0], sites[1], to_types, np.empty(n_points), np.empty(n_points))


class Cells:
    """The data in order of type and unit, on the model's scale: (rate − centre)/size, or log rate − centre."""

    def __init__(self, data: FleetCounts, model: str, knots: int) -> None:
        self.counted, self.size = model == "negative_binomial", knots + 2
        self.types = pd.Index(data.types)
        by_type = np.argsort(self.types.get_indexer([*data.units.values()]), kind="stable")
        self.units = pd.Index([*data.units])[by_type]
        unit = self.units.get_indexer(data.unit)
        order = np.lexsort((data.age, unit))
        self._unit, self.counts, self.exposure = unit[order], data.failures[order], data.exposure[order]
        self._first_cells = np.searchsorted(self._unit, np.arange(len(self.units) + 1))
        self._place = np.arange(order.size) - self._first_cells[self._unit]
        self.type_of: Integers = self.types.get_indexer(data.type[order][self._first_cells[:-1]])
        self.span = data.age.min(), data.age.max()
        self.frontier = last_well_observed_age(data)
        self.birth = float(data.age.min()) if are_calendar_years(data.age) else 0.0
        self.year = data.period
        self.ages = data.age[order]
        self.step = data.step or data.period
        self.knot_spacing = (np.ptp(data.age) or data.period) / (knots - 1)
        self._knots = np.pad(np.linspace(0, 1, knots), 3, mode="edge")
        shape = len(self.units), self._place.max() + 1, self.size
        if np.prod(shape) * self.size > _MOST_PRODUCTS:
            raise FitError(
                f"{shape[0]} units of up to {shape[1]} ages are too many for {knots} knots: the limit on units × ages "
                f"× (knots + 2)² is {_MOST_PRODUCTS}. Use fewer knots or longer steps of age."
            )
        self._basis = np.zeros(shape)
        basis = self._sparse_basis(self.ages)
        self._basis[self._unit, self._place] = basis.toarray()
        self._windows = Windows(basis, self._unit, self.type_of)
        rates = self.counts / self.exposure
        self.centre, self.scale = rates.mean(), rates.std()
        self._log_constant = log_constant(self.counts).sum()
        self._log_mean_count = np.log(self.counts.mean())
        if self.counted:
            self.centre, self.scale = np.log(self.counts.sum() / self.exposure.sum()), 1.0

    def basis(self, ages: Floats) -> Floats:
        """Cubic B-splines on evenly spaced knots. Beyond the observed ages they keep their values at the ends."""
        return np.asarray(self._sparse_basis(ages).toarray())

    def _sparse_basis(self, ages: Floats) -> sparse.csr_array:
        low, high = self.span
        places = np.clip((ages - low) / (high - low), 0, 1) if high > low else np.full(ages.shape, 0.5)
        return BSpline.design_matrix(places, self._knots, 3)

    def peak_ages(self) -> Floats:
        """Return about the age at which each spline is highest: its Greville abscissa."""
        low, high = self.span
        return np.asarray(low + (high - low) * np.convolve(self._knots[1:-1], np.ones(3) / 3, mode="valid"))

    def dispersions(self, scales: Floats, log_means: Floats) -> Floats:
        """φ in the variance μ + μ²/φ. It is 1/noise² at the mean count, and goes as μ^(1 − exp(−decay))."""
        logs = self._log_dispersions(scales, log_means)
        return np.asarray(np.exp(np.clip(logs, *_LOG_DISPERSIONS, out=logs), out=logs))

    def _log_dispersions(self, scales: Floats, log_means: Floats) -> Floats:
        return np.asarray(_power(scales) * (log_means - self._log_mean_count) - 2 * np.log(scales[..., 4]))

    def units_given_types(self, solution: Solution, scales: Floats, units: Integers) -> Conditional:
        cells = np.minimum(self._first_cells[units, None] + np.arange(self._basis.shape[1]), self.counts.size - 1)
        message = self._message(solution.precisions[cells], solution.shifts[cells], units)
        return condition(message, scales[:, 2], scales[:, 3])[0]

    def _message(self, precisions: Floats, shifts: Floats, units: Integers) -> Message:
        """From sites laid out by (unit, place, point). The basis is zero at places that a unit lacks."""
        basis = self._basis[units]
        products = (basis[..., None] * basis[..., None, :]).reshape(*basis.shape[:2], self.size**2)
        flat = precisions.swapaxes(1, 2) @ products
        return Message(flat.reshape(*flat.shape[:2], self.size, self.size), shifts.swapaxes(1, 2) @ basis)

    def solve(
        self,
        scales: Floats,
        priors: Mapping[str, float],
        near: Solution | None,
        *,
        blend: Floats | None = None,
        sweeps: int | None = None,
    ) -> Solution:
        """Sweep at each point until its sites have settled.

        The sites start from those of ``near``. If that has several points, ``blend`` weighs them, by (its point, new
        point). With ``sweeps``, every point has just so many rough ones. That is enough to judge the evidence and to
        give sites for a later start, but the messages are then a sweep behind the sites.
        """
        n_points = len(scales)
        solution = Solution.empty(self.counts.size, len(self.types), self.size, n_points)
        if not self.counted:
            for block in self._blocks(np.arange(n_points)):
                solution.put(block, self._solve_normal(scales[block]))
            return solution

        if blend is None:
            blend = np.ones((1, n_points))
        rule = _ROUGH_RULE if sweeps else _FINE_RULE
        moving = np.arange(n_points)
        for sweep in range(sweeps or _MOST_SWEEPS):
            # All sites move at once, so a full step can overshoot; later steps are shorter.
            damping = max(0.92**sweep, 0.3)
            for block in self._blocks(moving):
                if sweep == 0:
                    sites = self._first_sites(scales[block], near, blend[:, block])
                else:
                    sites = solution.precisions.take(block, axis=1), solution.shifts.take(block, axis=1)
                part, steps = self._sweep(*sites, scales[block], priors, rule)
                # A final solution keeps the sites that gave its messages.
                moves_on = 1 if sweeps else (part.settled == 0) & (sweep < _MOST_SWEEPS - 1)
                for site, step in zip(sites, steps, strict=True):
                    site += damping * moves_on * step
                solution.put(block, part)
            if not sweeps:
                moving = moving[solution.settled[moving] == 0]
            if not moving.size:
                break
        return solution

    def _blocks(self, points: Integers) -> list[Integers]:
        return np.array_split(points, min(points.size, 1 + points.size * len(self.units) // _BLOCK))

    def _solve_normal(self, scales: Floats) -> Solution:
        checkpoint()
        precisions = self.exposure[:, None] / (scales[:, 4] ** 2 + 1e-8)
        shifts = precisions * ((self.counts / self.exposure - self.centre) / self.scale)[:, None]
        units = self._windows.condition(precisions, shifts, scales[:, 2], scales[:, 3])
        constant = units.log_constant + 0.5 * (np.log(precisions) - shifts**2 / precisions).sum(axis=0)
        return Solution(precisions, shifts, self._windows.upward(units), constant, np.ones(len(scales)))

    def _first_sites(self, scales: Floats, near: Solution | None, blend: Floats) -> tuple[Floats, Floats]:
        if near is None:
            counts = self.counts[:, None]
            precisions = rough_precision(counts, self.dispersions(scales, np.log(counts + 0.5)))
            return precisions, precisions * (np.log((counts + 0.5) / self.exposure[:, None]) - self.centre)
        least = 0.5 * near.precisions.min(axis=1, keepdims=True)  # a blend that extrapolates could fall below zero
        return np.maximum(near.precisions @ blend, least), near.shifts @ blend

    def _sweep(
        self, precisions: Floats, shifts: Floats, scales: Floats, priors: Mapping[str, float], rule: _Rule
    ) -> tuple[Solution, tuple[Floats, Floats]]:
        """Return the solution with these sites, and the steps by which their precisions and shifts should move."""
        checkpoint()
        units = self._windows.condition(precisions, shifts, scales[:, 2], scales[:, 3])
        to_types = self._windows.upward(units)
        top = solve_top(to_types, scales, priors)
        means, variances = self._windows.at_cells(units, top.types.marginal(top.fleet))
        deviations = np.sqrt(variances)
        correction, move, ratio = self._tilted(means, deviations, precisions, shifts, scales, rule)
        gain = np.maximum((1 / ratio - 1) / variances, -0.9 * precisions)  # a site's precision stays positive
        narrowing = gain * variances
        pull = gain * means + move * (1 + narrowing) / deviations
        squares = (move**2 + narrowing**2 / 2).sum(axis=0)
        settled = squares < min(_TOLERANCE**2 * self.counts.size, _MOST_SQUARES)
        constant = units.log_constant + correction
        return Solution(precisions, shifts, to_types, constant, settled.astype(float)), (gain, pull)

    def _tilted(
        self, means: Floats, deviations: Floats, precisions: Floats, shifts: Floats, scales: Floats, rule: _Rule
    ) -> tuple[Floats, Floats, Floats]:
        """With each site replaced by its count: the log evidence gained, the mean's move and the variance's ratio."""
        counts = np.repeat(self.counts[:, None], len(scales), axis=1)
        log_means = means + (self.centre + np.log(self.exposure))[:, None]
        log_dispersions = self._log_dispersions(scales, log_means)
        dispersion_slopes = _power(scales) * deviations
        # The site that is taken out is a quadratic in the node. Its constant term only adds to the evidence.
        pulls = precisions * means
        site_constant = (means * (0.5 * pulls - shifts)).sum(axis=0)
        site_slopes = (pulls - shifts) * deviations
        site_bends = 0.5 * precisions * deviations**2
        logs = np.empty((rule.nodes.size, *means.shape))
        for row, node in zip(logs, rule.nodes, strict=True):  # one at a time, to stay in the processor's cache
            np.multiply(site_bends, node, out=row)
            row += site_slopes
            row *= node
            at_node = dispersion_slopes * node
            at_node += log_dispersions
            at_node.clip(*_LOG_DISPERSIONS, out=at_node)
            log_odds = deviations * node
            log_odds += log_means
            log_odds -= at_node
            row += log_kernel(counts, log_odds, np.exp(at_node, out=at_node))
        peak = logs.max(axis=0)
        logs -= peak
        moments = rule.weights * rule.nodes ** np.arange(3)[:, None]
        mass, first, second = np.tensordot(moments, np.exp(logs, out=logs), 1)
        move = first / mass
        gained = (peak + np.log(mass)).sum(axis=0) + site_constant + self._log_constant
        return gained, np.clip(move, -2, 2), np.clip(second / mass - move**2, 0.4, 2.5)
