"""The observed cells as Gaussian factors on their units' curves.

Under the normal model they are Gaussian already. A negative binomial count is replaced by the Gaussian *site*
that leaves the same mean and variance in the posterior: expectation propagation (Minka 2001).
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import special
from scipy.interpolate import BSpline

from ...arrays import Floats, Integers
from ...context import checkpoint
from ...data import FleetCounts
from ...data.fleet_steps import are_calendar_years
from ...errors import FitError
from .negative_binomial import log_negative_binomial
from .tree import Conditional, Message, condition, solve_top, spread, upward

NODES, NODE_WEIGHTS = special.roots_hermitenorm(9)
NODE_WEIGHTS = NODE_WEIGHTS / NODE_WEIGHTS.sum()

_MOST_PRODUCTS = 60_000_000  # units × cells of the longest record × coefficients²
_BLOCK = 2500  # units × points that are solved together; small enough to stay in the processor's cache
_TOLERANCE = 0.008  # on the root mean square change in the cells' posteriors, in their standard deviations
_MOST_SQUARES = 0.25  # of all those changes together, which the error in the log evidence follows
_MOST_SWEEPS = 40
SLIVER = 0.25  # of the exposure at a usual age; the last ages are a sliver while together they have less


def rough_precision(counts: Floats, dispersion: Floats) -> Floats:
    """Of the log of a mean, given one count."""
    return 1 / (1 / (counts + 0.5) + 1 / dispersion)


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
    def joined(cls, parts: Iterable["Solution"]) -> "Solution":
        precisions, shifts, messages, constants, settled = zip(*parts, strict=True)
        to_types = Message(*(np.concatenate(arrays, axis=1) for arrays in zip(*messages, strict=True)))
        return cls(np.hstack(precisions), np.hstack(shifts), to_types, np.hstack(constants), np.hstack(settled))


Start: TypeAlias = tuple[Floats, Solution]  # scales, and a solution for them from whose sites another starts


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
        self._first_units = np.searchsorted(self.type_of, np.arange(len(self.types)))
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
        self._basis[self._unit, self._place] = self.basis(data.age[order])
        self._products = (self._basis[..., None] * self._basis[..., None, :]).reshape(*shape[:2], -1)
        rates = self.counts / self.exposure
        self.centre, self.scale = rates.mean(), rates.std()
        self._log_mean_count = np.log(self.counts.mean())
        if self.counted:
            self.centre, self.scale = np.log(self.counts.sum() / self.exposure.sum()), 1.0

    def basis(self, ages: Floats) -> Floats:
        """Cubic B-splines on evenly spaced knots. Beyond the observed ages they keep their values at the ends."""
        low, high = self.span
        places = np.clip((ages - low) / (high - low), 0, 1) if high > low else np.full(ages.shape, 0.5)
        return np.asarray(BSpline.design_matrix(places, self._knots, 3).toarray())

    def peak_ages(self) -> Floats:
        """Return about the age at which each spline is highest: its Greville abscissa."""
        low, high = self.span
        return np.asarray(low + (high - low) * np.convolve(self._knots[1:-1], np.ones(3) / 3, mode="valid"))

    def dispersions(self, scales: Floats, log_means: Floats) -> Floats:
        """φ in the variance μ + μ²/φ. It is 1/noise² at the mean count, and goes as μ^(1 − exp(−decay))."""
        logs = -np.expm1(-scales[..., 5]) * (log_means - self._log_mean_count) - 2 * np.log(scales[..., 4])
        return np.asarray(np.exp(np.clip(logs, -9, 16, out=logs), out=logs))

    def units_given_types(self, solution: Solution, scales: Floats, units: Integers) -> Conditional:
        cells = np.minimum(self._first_cells[units, None] + np.arange(self._basis.shape[1]), self.counts.size - 1)
        message = self._message(solution.precisions[cells], solution.shifts[cells], units)
        return condition(message, spread(scales[:, 2], scales[:, 3], self.size))[0]

    def _message(self, precisions: Floats, shifts: Floats, units: Integers | slice) -> Message:
        """From sites laid out by (unit, place, point). The basis is zero at places that a unit lacks."""
        flat = precisions.swapaxes(1, 2) @ self._products[units]
        return Message(flat.reshape(*flat.shape[:2], self.size, self.size), shifts.swapaxes(1, 2) @ self._basis[units])

    def solve(self, scales: Floats, priors: Mapping[str, float], near: Start | None, rough: bool = False) -> Solution:
        """``near`` is one point. A rough solution has had one sweep, which is enough to judge its evidence."""
        return Solution.joined(self._solve_block(scales[block], priors, near, rough) for block in self._blocks(scales))

    def finish(self, scales: Floats, priors: Mapping[str, float], rough: Solution) -> None:
        """Sweep on where a rough solution has not settled. It is changed in place, as it can be very large."""
        for block in self._blocks(scales):
            if not rough.settled[block].all():
                rough.put(block, self._solve_block(scales[block], priors, (scales[block], rough.at(block))))

    def _blocks(self, scales: Floats) -> list[Integers]:
        return np.array_split(np.arange(len(scales)), min(len(scales), 1 + len(scales) * len(self.units) // _BLOCK))

    def _first_sites(self, scales: Floats, near: Start | None) -> tuple[Floats, Floats]:
        counts, exposure = self.counts[:, None], self.exposure[:, None]
        if not self.counted:
            precisions = exposure / (scales[:, 4] ** 2 + 1e-8)
            return precisions, precisions * (counts / exposure - self.centre) / self.scale
        precisions = rough_precision(counts, self.dispersions(scales, np.log(counts + 0.5)))
        if near is None:
            return precisions, precisions * (np.log((counts + 0.5) / exposure) - self.centre)
        ratio = precisions / rough_precision(counts, self.dispersions(near[0], np.log(counts + 0.5)))
        return near[1].precisions * ratio, near[1].shifts * ratio

    def _solve_block(
        self, scales: Floats, priors: Mapping[str, float], near: Start | None, rough: bool = False
    ) -> Solution:
        precisions, shifts = self._first_sites(scales, near)
        between, laid_out = (
            spread(scales[:, 2], scales[:, 3], self.size),
            np.zeros((2, *self._basis.shape[:2], len(scales))),
        )
        for sweep in range(_MOST_SWEEPS):
            checkpoint()
            laid_out[:, self._unit, self._place] = precisions, shifts
            units, constant = condition(self._message(laid_out[0], laid_out[1], slice(None)), between)
            to_types = upward(units, self._first_units)
            if not self.counted:
                constant += 0.5 * (np.log(precisions) - shifts**2 / precisions).sum(axis=0)
                return Solution(precisions, shifts, to_types, constant, np.ones(len(scales)))
            top = solve_top(to_types, scales, priors)
            curves = units.marginal(top.types.marginal(top.fleet), self.type_of)
            means = (self._basis @ curves.mean.swapaxes(1, 2))[self._unit, self._place]
            flat = curves.covariance.reshape(len(self.units), len(scales), -1)
            variances = (self._products @ flat.swapaxes(1, 2))[self._unit, self._place]
            correction, move, ratio = self._tilted(means, np.sqrt(variances), precisions, shifts, scales)
            gain = np.maximum((1 / ratio - 1) / variances, -0.9 * precisions)  # a site's precision stays positive
            squares = (move**2 + (gain * variances) ** 2 / 2).sum(axis=0)
            settled = squares < min(_TOLERANCE**2 * self.counts.size, _MOST_SQUARES)
            if settled.all() or sweep == _MOST_SWEEPS - 1:
                break
            # All sites move at once, so a full step can overshoot; later steps are shorter.
            damping = max(0.92**sweep, 0.3)
            pull = gain * means + move * (1 + gain * variances) / np.sqrt(variances)
            precisions, shifts = precisions + damping * gain, shifts + damping * pull
            if rough:
                break
        return Solution(precisions, shifts, to_types, constant + correction, settled.astype(float))

    def _tilted(
        self, means: Floats, deviations: Floats, precisions: Floats, shifts: Floats, scales: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """With each site replaced by its count: the log evidence gained, the mean's move and the variance's ratio."""
        counts, offsets = self.counts[:, None], (self.centre + np.log(self.exposure))[:, None]
        logs = np.empty((NODES.size, *means.shape))
        for row, node in zip(logs, NODES, strict=True):  # one at a time, to stay in the processor's cache
            values = means + deviations * node
            log_means = values + offsets
            row[:] = log_negative_binomial(counts, log_means, self.dispersions(scales, log_means))
            row += values * (0.5 * precisions * values - shifts)
        peak = logs.max(axis=0)
        logs -= peak
        mass, first, second = np.tensordot(NODE_WEIGHTS * NODES ** np.arange(3)[:, None], np.exp(logs, out=logs), 1)
        move = first / mass
        return (peak + np.log(mass)).sum(axis=0), np.clip(move, -2, 2), np.clip(second / mass - move**2, 0.4, 2.5)
