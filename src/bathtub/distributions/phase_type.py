"""The continuous phase-type distribution."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..arguments import positive
from ..arrays import Booleans, Floats
from ..errors import DataError, FitError
from ..text import number
from .base import LifetimeDistribution, parameter_array
from .gph import GPH, MAX_TERMS, ROUNDING
from .propagation import Propagator

MAX_ORDER = 500
_LEFT_OVER = 1e-15  # the mass that a conversion to a GPH may move into its last term
_CELLS = 4_000_000  # times × phases that are held at once


def _reached(links: Booleans, starts: Booleans) -> Booleans:
    reached = frontier = starts
    while (frontier := links[frontier].any(axis=0) & ~reached).any():
        reached = reached | frontier
    return reached


class PhaseType(LifetimeDistribution):
    """The time that a Markov chain takes to leave its transient phases.

    f(t) = π exp(Tt) t₀, where t₀ = −T·1 holds the rates of exit (Neuts 1981).

    Parameters
    ----------
    initial : array_like
        π, the chance of starting in each phase. What it lacks of 1 is the chance of failing at age zero.
    generator : array_like
        T, the rates from phase to phase, with minus each phase's total rate on the diagonal.

    Examples
    --------
    >>> life = bathtub.PhaseType([1, 0], [[-0.5, 0.5], [0, -0.25]])
    >>> life.mean(), life.var()
    (6.0, 20.0)
    """

    initial: Floats
    generator: Floats
    exit_rates: Floats
    atom: float
    _used: Booleans  # the phases that can be reached

    def __init__(self, initial: ArrayLike, generator: ArrayLike) -> None:
        pi = parameter_array("initial", initial)
        if pi.size > MAX_ORDER:
            raise DataError(f"A phase-type distribution may have at most {MAX_ORDER} phases, not {pi.size}.")
        try:
            matrix = np.array(generator, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            matrix = np.empty(0)
        if matrix.shape != (pi.size, pi.size) or not np.isfinite(matrix).all():
            raise DataError(
                f"generator must be a {pi.size} × {pi.size} matrix of finite numbers, a row for each phase."
            )
        total, rates, exits = float(pi.sum()), -matrix.diagonal(), -matrix.sum(axis=1)
        if (pi < 0).any() or not 0 < total <= 1 + ROUNDING:
            raise DataError(f"initial must not be negative, and must sum to above 0 and at most 1 (got {total:.10g}).")
        bad = (rates <= 0) | ((matrix < 0).sum(axis=1) > 1) | (exits < -ROUNDING * rates)
        if bad.any():
            raise DataError(
                f"Row {bad.argmax() + 1} of generator needs a negative diagonal, no other negative entry, and a sum "
                "of at most zero."
            )
        exits = np.where(exits > 4e-16 * rates, exits, 0.0)
        if not exits.any() or not _reached(matrix.T > 0, exits > 0).all():
            raise DataError("From some phases of generator the chain can never leave. Give them a way to an exit.")
        atom = 1 - total if total < 1 - ROUNDING else 0.0
        self._set(initial=pi, generator=matrix, exit_rates=exits, atom=atom, _used=_reached(matrix > 0, pi > 0))

    @property
    def phases(self) -> int:
        """The number of phases."""
        return self.initial.size

    @cached_property
    def _core(self) -> Floats:
        return self.generator[np.ix_(self._used, self._used)]

    def _propagator(self, generator: Floats) -> Propagator:
        # The series must be long enough to cross the chain, or until 1/k! underflows.
        return Propagator(generator, min(len(generator), 140) + 19)

    @cached_property
    def _transient(self) -> Propagator:
        return self._propagator(self._core)

    @cached_property
    def _absorbing(self) -> Propagator:
        matrix = np.zeros(np.add(self._core.shape, 1))
        matrix[:-1, :-1] = self._core
        matrix[:-1, -1] = self.exit_rates[self._used]
        return self._propagator(matrix)

    @staticmethod
    def _logs(propagator: Propagator, initial: Floats, vectors: Floats, x: Floats) -> tuple[Floats, Floats]:
        ages = np.where((x > 0) & (x < np.inf), x, 0.0)
        if x.size * initial.size < _CELLS:
            return propagator.log_values(initial, vectors, ages)
        blocks = np.array_split(ages, 1 + x.size * initial.size // _CELLS)
        parts = [propagator.log_values(initial, vectors, block) for block in blocks]
        return np.hstack([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def _transient_log(self, vector: Floats, x: Floats) -> Floats:
        values, scales = self._logs(self._transient, self.initial[self._used], vector[self._used, None], x)
        return np.where(x < np.inf, values[0] + scales, -np.inf)

    def _logsf(self, x: Floats) -> Floats:
        result = self._transient_log(np.ones(self.phases), x)
        early = (result > -1e-3) & (x >= 0)  # where 1 − sf would lose its digits
        if early.any():
            start = np.append(self.initial[self._used], self.atom)
            values, scales = self._logs(self._absorbing, start, np.eye(start.size)[:, -1:], x[early])
            result[early] = np.log1p(-np.exp(values[0] + scales))
        return np.where(x < 0, 0.0, result)

    def _logpdf(self, x: Floats) -> Floats:
        return np.where(x < 0, -np.inf, self._transient_log(self.exit_rates, x))

    def _hazard(self, t: Floats) -> Floats:
        vectors = np.column_stack([self.exit_rates, np.ones(self.phases)])[self._used]
        values = self._logs(self._transient, self.initial[self._used], vectors, t)[0]
        hazard = np.where(t < 0, 0.0, np.exp(values[0] - values[1]))
        if (beyond := (t == np.inf) | (values[1] < -600)).any():
            hazard[beyond] = -linalg.eigvals(self._core).real.max()
        return hazard

    def _moment(self, order: int) -> float:
        rates = -self._core.diagonal()
        factors, vector = linalg.lu_factor(-self._core / rates[:, None]), np.ones(rates.size)
        for step in range(1, order + 1):
            vector = linalg.lu_solve(factors, step * vector / rates, check_finite=False)
        return float(self.initial[self._used] @ vector)

    def _draw(self, generator: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        if np.tril(self.generator, -1).any():  # a chain with cycles may take any number of jumps
            return np.asarray(super()._draw(generator, size))
        rates, phases = -self.generator.diagonal(), self.phases
        jumps = np.column_stack([np.triu(self.generator, 1), self.exit_rates])
        start = np.append(self.initial, self.atom)
        state = np.array(generator.choice(phases + 1, size, p=start / start.sum()))
        ages = np.zeros(state.shape)
        for phase in range(phases):
            count = int((here := state == phase).sum())
            ages[here] += generator.exponential(1 / rates[phase], count)
            state[here] = generator.choice(phases + 1, count, p=jumps[phase] / jumps[phase].sum())
        return ages

    @property
    def least_rate(self) -> float:
        """The lowest rate at which this is a GPH: that of the fastest phase."""
        return float(-self._core.diagonal().min())

    def stage_weights(self, rate: float, count: int) -> Floats:
        """P(L = n) for n below ``count``, where L counts the ticks of a Poisson clock until failure."""
        step = np.eye(len(self._core)) + self._core / rate
        # πUⁱ for a block of i, against Uʲt₀ for every j that starts a block: √count of each.
        rows, columns = self.initial[None, self._used], self.exit_rates[self._used, None] / rate
        while len(rows) ** 2 < count:
            rows, step = np.vstack([rows, rows @ step]), step @ step
        while len(rows) * columns.shape[1] < count:
            columns, step = np.hstack([columns, step @ columns]), step @ step
        return np.append(self.atom, (rows @ columns).T)[:count]

    def to_gph(self, rate: float | None = None) -> GPH:
        """The same distribution as a GPH, by uniformisation. It is exact but for a tail of 1e-15.

        Parameters
        ----------
        rate : float, optional
            At least the rate of the fastest phase, which is the default.
        """
        rate = self.least_rate if rate is None else positive("rate", rate)
        if rate < self.least_rate:
            raise DataError(f"rate must be at least that of the fastest phase, {self.least_rate!r}.")
        count = 1.1 * rate * float(self.isf(_LEFT_OVER)) + 2
        if count > MAX_TERMS:
            raise FitError(
                f"As a GPH this takes {number(count, 3)} terms, and the limit is {MAX_TERMS}: the rate is too high "
                "for so long a tail. fit_gph approximates it at a lower rate."
            )
        weights = np.trim_zeros(self.stage_weights(rate, int(count)), "b")
        return GPH(rate, weights / weights.sum())

    def __repr__(self) -> str:
        if self.phases <= 3:
            return f"PhaseType({self.initial.tolist()}, {self.generator.tolist()})"
        return f"<PhaseType: {self.phases} phases, mean {self.mean():.4g}>"
