"""The likelihood of any phase-type with its exact gradient, which is also EM's expectation step.

The gradient comes from running the `Propagator`'s arithmetic backwards. A rate times the derivative
in it is the expected number of such jumps, and the derivative in T's diagonal is the expected time in
each phase (Asmussen, Nerman & Olsson 1996).
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...distributions.base import log1mexp
from ...distributions.propagation import Climb, Propagator
from .sample import Sample

_TERMS = 20  # 1/20! is below the rounding error


class Chain(NamedTuple):
    """Entry probabilities, and the rates from each phase to each other and, in a last column, to failure."""

    initial: Floats
    jumps: Floats

    @classmethod
    def canonical(cls, initial: Floats, rates: Floats) -> "Chain":
        return cls(initial, np.diag(rates, 1)[:-1])

    @property
    def generator(self) -> Floats:
        return self.jumps[:, :-1] - np.diag(self.jumps.sum(axis=1))


class Expectations(NamedTuple):
    """The log-likelihood, its derivatives in π and in the jump rates at a fixed diagonal, and the times in phase."""

    value: float
    by_initial: Floats
    by_jumps: Floats
    times: Floats


def log_survival(ages: Floats, chain: Chain) -> Floats:
    """The log of the chance that the chain has not failed by each age."""
    propagator = Propagator(chain.generator, _TERMS)
    log_values, log_scales = propagator.log_values(chain.initial, np.ones((chain.initial.size, 1)), ages)
    return log_values[0] + log_scales


def expectations(sample: Sample, chain: Chain) -> Expectations:
    sample = sample.signed
    size, generator = chain.initial.size, chain.generator
    exact, suspended = sample.lower == sample.upper, sample.upper == np.inf
    within = ~exact & ~suspended
    # Kinds of point: a density, a survival, and the survival at either end of an interval.
    kinds = np.eye(3)[np.append(suspended + 2 * within, np.full(within.sum(), 2))]
    propagator = Propagator(generator, _TERMS, reversible=True)
    remainder, ticks = np.modf(propagator.rate * np.append(sample.lower, sample.upper[within]))
    record: list[Climb] = []
    states, log_scales = propagator.advance(chain.initial, ticks, record)
    series = propagator.series(np.column_stack([chain.jumps[:, -1], np.ones((size, 2))])).transpose(0, 2, 1)
    powers = (np.vander(remainder, _TERMS, increasing=True)[:, :, None] * kinds[:, None]).reshape(ticks.size, -1)
    ahead = powers @ series.reshape(-1, size)
    values = np.maximum((states * ahead).sum(axis=1), 1e-280)
    logs, ends = np.split(np.log(values) + log_scales - remainder, [exact.size])
    fall = np.minimum(ends - logs[within], -1e-15)
    logs[within] += log1mexp(fall)

    pulls = np.append(sample.weight, -sample.weight[within] * np.exp(fall))
    pulls[np.append(within, np.ones(fall.size, dtype=bool))] /= np.tile(-np.expm1(fall), 2)
    pulls = (pulls / values)[:, None]
    by_initial, by_step = _back_through_ticks(propagator, record, pulls * ahead)
    by_vectors, more = _back_through_series(propagator, series, (powers.T @ (pulls * states)).reshape(series.shape))
    by_generator, by_exit = (by_step + more) / propagator.rate, by_vectors[0]
    if within.any():  # the chain is followed until it fails, so the vector of ones stands for (−T)⁻¹t₀
        occupation = np.linalg.solve(-generator.T, by_vectors[2])
        by_generator, by_exit = by_generator + occupation[:, None], by_exit + occupation
    by_jumps = np.column_stack([by_generator, by_exit])
    return Expectations(float(sample.weight @ logs), by_initial, by_jumps, by_generator.diagonal())


def _back_through_ticks(propagator: Propagator, record: list[Climb], by_states: Floats) -> tuple[Floats, Floats]:
    by_rung, divisor = np.zeros_like(propagator.step), 1.0
    for rung, rows, before, totals in reversed(record):
        by_after = by_states[rows] / totals[:, None]
        by_rung = before.T @ by_after + (by_rung @ rung.matrix.T + rung.matrix.T @ by_rung) / divisor
        by_states[rows], divisor = by_after @ rung.matrix.T, rung.divisor
    by_step = np.zeros_like(by_rung)
    for partial_sum in reversed(propagator.partial_sums):
        by_step += by_rung @ partial_sum.T
        by_rung = propagator.step.T @ by_rung
    return by_states.sum(axis=0), by_step


def _back_through_series(propagator: Propagator, series: Floats, by_series: Floats) -> tuple[Floats, Floats]:
    for k in range(_TERMS - 1, 0, -1):
        by_series[k] /= k
        by_series[k - 1] += by_series[k] @ propagator.step
    size = len(propagator.step)
    return by_series[0], by_series[1:].reshape(-1, size).T @ series[:-1].reshape(-1, size)
