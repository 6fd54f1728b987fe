"""Finding the most likely chain, of either structure, by either method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ...arrays import Floats
from ...context import checkpoint
from .canonical import with_ties
from .contour import ENTRY_FLOOR, FLOOR
from .expectations import Chain, Expectations, expectations, log_survival
from .newton import Estimate, LocalSearch, search_chains, search_quickly
from .sample import Sample

_EM_TOLERANCE = 2e-8  # on the gain in log-likelihood for each unit
_WARM_UP = 15  # EM steps before a quasi-Newton search; they mend a far-off start more surely
_POLISH_STEPS = 500
_LEAST_LOG_SURVIVAL = -200.0  # to an entry age; it keeps the number of unseen failures finite


class Optimum(NamedTuple):
    chain: Chain
    value: float
    converged: bool
    trace: tuple[float, ...] = ()


def maximise(sample: Sample, phases: int, general: bool, em_iterations: int | None) -> Optimum:
    """By plain EM if a number of iterations is given, and else by the fastest means."""
    searches = search_chains(sample, phases)
    if em_iterations is not None:
        # EM finds the maximum nearest to its start, so it is given the fast search's rates, entered evenly.
        start = Chain.canonical(np.full(phases, 1 / phases), searches[0].point.rates)
        return _tidied(em(sample, _opened(start, 0.1) if general else start, em_iterations))
    best = _best_canonical(sample, searches)
    if general and phases > 2:  # with two phases, every phase-type has a canonical form
        rivals = [best._replace(value=expectations(sample, best.chain).value)]
        rivals += [_polished(sample, _opened(best.chain, share)) for share in (1e-3, 0.1)]
        rivals.append(_polished(sample, _ring(best.chain)))
        best = max(rivals, key=lambda optimum: optimum.value)
    return _tidied(best)


def maximise_quickly(samples: Sequence[Sample], phases: int) -> list[Optimum]:
    """Return a canonical form for each sample, from a search that is too short to be sure of the highest maximum."""
    found = search_quickly(samples, phases)
    return [_tidied(_best_canonical(sample, searches)) for sample, searches in zip(samples, found, strict=True)]


def _tidied(best: Optimum) -> Optimum:
    """Put the rates of a canonical form in order, with exact ties."""
    if np.count_nonzero(best.chain.jumps) > best.chain.initial.size:
        return best
    return best._replace(chain=Chain.canonical(*with_ties(best.chain.initial, best.chain.jumps.sum(axis=1))))


def _chain(point: Estimate) -> Chain:
    return Chain.canonical(point.initial, point.rates)


def _best_canonical(sample: Sample, searches: list[LocalSearch]) -> Optimum:
    point = searches[0].point
    if _is_resolved(sample, point):
        return Optimum(_chain(point), point.value, searches[0].converged)
    # Some times lie further out than the fast likelihood resolves, so the exact one has the last word.
    ends = [em(sample, _chain(search.point), 3) for search in searches]
    ends.sort(key=lambda optimum: -optimum.value)
    rivals = [_polished(sample, chain) for chain in (_chain(point), ends[0].chain, ends[1].chain)]
    return max(rivals, key=lambda optimum: optimum.value)


def _is_resolved(sample: Sample, point: Estimate) -> bool:
    """Whether the chances lie far enough above their floors for the fast likelihood to be trusted."""
    of_exits = point.chances[: sample.weight.size]
    of_entries = point.chances[sample.weight.size :]
    if (of_entries < 10 * ENTRY_FLOOR).any():
        return False
    return bool(sample.weight[of_exits < 100 * FLOOR].sum() < min(0.5, 1e-6 * sample.total))


def _opened(chain: Chain, share: float) -> Chain:
    """Send a share of each phase's flow to all the others, so that every jump can grow."""
    size = chain.initial.size
    everywhere = (1 - np.eye(size, size + 1)) * chain.jumps.sum(axis=1, keepdims=True) / size
    return Chain((1 - share) * chain.initial + share / size, (1 - share) * chain.jumps + share * everywhere)


def _ring(chain: Chain) -> Chain:
    """A chain of the same mean that may go round again, which no canonical form can imitate."""
    size = chain.initial.size
    ring = Chain.canonical(np.eye(size)[0], np.ones(size))
    ring.jumps[-1, [0, -1]] = 0.5
    mean = chain.initial @ np.linalg.solve(-chain.generator, np.ones(size))
    return _opened(Chain(ring.initial, ring.jumps * 2 * size / mean), 0.02)


def _expectation_step(sample: Sample, chain: Chain) -> tuple[Expectations, float]:
    """EM's statistics, and the number of units that they are for.

    A unit that entered at e stands for F(e)/R(e) more that failed before e and were never seen (Turnbull 1976).
    """
    if not sample.entry.size:
        return expectations(sample, chain), sample.total
    log_reached = np.clip(log_survival(sample.entry, chain), _LEAST_LOG_SURVIVAL, -1e-15)
    unseen = sample.entry_weight * np.expm1(-log_reached)
    completed = sample.with_unseen_failures(unseen)
    value = expectations(sample, chain).value
    return expectations(completed, chain)._replace(value=value), completed.total


def em(sample: Sample, chain: Chain, iterations: int) -> Optimum:
    trace: list[float] = []
    slowest, fastest = sample.rate_limits(chain.initial.size)
    while True:
        checkpoint()
        expected, units = _expectation_step(sample, chain)
        trace.append(expected.value)
        # Unseen failures shorten EM's steps in proportion, and a short step must not pass for convergence.
        tolerance = _EM_TOLERANCE * sample.total * (sample.total / units)
        converged = len(trace) > 1 and trace[-1] - trace[-2] < tolerance
        if converged or len(trace) > iterations:
            return Optimum(chain, expected.value, converged, tuple(trace))
        starts = np.maximum(chain.initial * expected.by_initial, 1e-100)
        counts = np.maximum(expected.by_jumps, 1e-100) * chain.jumps
        leaving = counts.sum(axis=1)
        rates = np.clip(leaving / np.maximum(expected.times, 1e-100), slowest, fastest)
        shares = np.maximum(counts / leaving[:, None], 1e-12) * (chain.jumps > 0)
        chain = Chain(starts / starts.sum(), rates[:, None] * shares)


def _polished(sample: Sample, start: Chain) -> Optimum:
    """L-BFGS on the square roots of π and of the rates, which can reach zero without a constraint."""
    warm = em(sample, start, _WARM_UP)
    size, free = warm.chain.initial.size, warm.chain.jumps > 0
    units = np.broadcast_to(warm.chain.jumps.sum(axis=1, keepdims=True), free.shape)[free]

    def unpacked(roots: Floats) -> Chain:
        jumps = np.zeros(free.shape)
        jumps[free] = units * (roots[size:] ** 2 + 1e-12)
        initial = roots[:size] ** 2 + 1e-100
        return Chain(initial / initial.sum(), jumps)

    def loss(roots: Floats) -> tuple[float, Floats]:
        checkpoint()
        expected = expectations(sample, unpacked(roots))
        by_initial = (expected.by_initial - sample.signed.total) / (roots[:size] @ roots[:size])
        by_rates = (expected.by_jumps - expected.times[:, None])[free] * units
        return -expected.value / sample.total, -2 * roots * np.append(by_initial, by_rates) / sample.total

    roots = np.sqrt(np.append(warm.chain.initial, warm.chain.jumps[free] / units))
    options = {"maxiter": _POLISH_STEPS, "ftol": 1e-9, "gtol": 1e-7, "maxcor": 20}
    with np.errstate(all="ignore"):
        found = optimize.minimize(loss, roots, jac=True, method="L-BFGS-B", options=options)
    value = -found.fun * sample.total
    return Optimum(unpacked(found.x), value, found.status != 1) if value > warm.value else warm._replace(trace=())
