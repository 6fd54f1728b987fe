"""Fitting a phase-type distribution."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import choice, whole_number
from ...context import issue_warnings
from ...data import Lifetimes, read_lifetimes
from ...data.advice import Advice
from ...distributions import LifetimeDistribution, PhaseType, as_lifetime_distribution
from ...distributions.approximation import has_endless_tail
from ...errors import DataError, FitError
from ...text import number, percent, plural, quantity
from ..calls import read_life, recorded
from ..lifetimes.empirical import estimate_empirical
from ..lifetimes.gph_accuracy import lives_beyond_the_data
from ..lifetimes.gph_target import with_tail
from ..lifetimes.observation import Caveats, Observation
from ..result import data_warnings
from . import checks
from .evidence import bin_edges, binned, log_likelihood, quadrature
from .maximise import Optimum, maximise, maximise_quickly
from .moments import match_moments
from .result import PhaseTypeFit
from .sample import Sample

MAX_PHASES = 100
MAX_ITERATIONS = 100_000
_MAX_DECADES = 15
_EM_ROWS = 500  # up to this many times of a kind, EM runs on the data as they are
_FITTED_TOGETHER = 40  # data sets; more would take more memory and save no more time
_NO_MEAN = (
    "The distribution has so long a tail that it has no usable mean life. A phase-type cuts that tail short, so "
    "the fit's mean life and its latest ages say nothing about the distribution."
)


@recorded(read_life)
def fit_phase_type(
    data: Any,
    phases: int = 5,
    bins: int | ArrayLike | None = None,
    structure: str = "cf1",
    method: str = "likelihood",
    *,
    max_iterations: int = 2000,
) -> PhaseTypeFit:
    """Fit the time that a Markov chain takes to fail, f(t) = π exp(Tt) t₀, as in Yoon et al. (2020).

    Parameters
    ----------
    data : Lifetimes or anything that `read_lifetimes` takes; a fit; or a distribution, ours or scipy's
        Counts may be fractional weights. For a distribution the expected log density is maximised.
        A unit that entered late, at age e, divides its likelihood by R(e).
    phases : int
        From 1 to 100; `compare_phase_counts` recommends a number. The moment method chooses its own.
    bins : int or array_like, optional
        Fit a histogram instead of the exact times: this many equal bins from zero to the last time, or
        bins with these edges. Under late entry the histogram is a life table.
    structure : {"cf1", "general"}
        ``"cf1"`` is a chain with rates that never fall, entered anywhere; it covers every acyclic
        phase-type. ``"general"`` allows any jump.
    method : {"likelihood", "em", "moments"}
        ``"likelihood"`` finds the maximum by Newton steps from many starts. ``"em"`` is plain EM, with
        its ``"trace"``. ``"moments"`` is `match_moments` on the first three moments.
    max_iterations : int
        For ``"em"``.

    Returns
    -------
    PhaseTypeFit

    Examples
    --------
    >>> fit = bathtub.fit_phase_type(bathtub.samples.calvin(), phases=5)
    >>> print(f"{fit.log_likelihood:.2f} {fit.distribution.mean():.0f}")
    -459.47 5362
    """
    phases = whole_number("phases", phases, 1, MAX_PHASES)
    choice("structure", structure, ("cf1", "general"))
    choice("method", method, ("likelihood", "em", "moments"))
    max_iterations = whole_number("max_iterations", max_iterations, 1, MAX_ITERATIONS)
    target = as_lifetime_distribution(data)
    points = read_lifetimes(data) if target is None else quadrature(target)
    notes = list(points.notes) if target is None else []
    inherited = points.warnings if target is None else data_warnings(data)
    if target is not None and has_endless_tail(target):
        # As a warning about the data, it passes on to any system that has this fit as a part.
        inherited = (*inherited, _NO_MEAN)
    doubts = list(inherited)
    _require_information(points)
    edges = None if bins is None else bin_edges(bins, points.last_time if target is None else target.ppf(0.999))
    evidence = points if edges is None else binned(points, edges)
    converged, trace = True, np.empty(0)
    if method == "moments":
        life = _by_moments(evidence, target if edges is None else None, notes)
    else:
        _require_information(evidence)
        by_em = method == "em"
        life, best = most_likely(evidence, phases, structure == "general", max_iterations if by_em else None)
        converged, trace = best.converged, np.array(best.trace)
        if life.atom:
            notes.append(f"The failures at age zero, {percent(life.atom)} of all, are kept as a point mass.")
        filled = int(evidence.failed.sum()) if evidence.has_late_entry else len(evidence)
        if edges is not None and filled < 2 * phases:
            notes.append(
                f"{plural(phases, 'phase')} have more parameters than {plural(filled, 'filled bin')} can determine, "
                "so the curve within a bin is one of many that fit as well."
            )
        if not converged:
            doubts.append(_unconverged_warning(by_em))
        if target is None:
            doubts += checks.spikes(life, evidence) + checks.endless(life, evidence)
            if not points.failed.all() and (left := life.sf(points.last_time)) > 0.05:
                age = quantity(points.last_time, points.unit)
                notes.append(f"The fit leaves {percent(left)} working at {age}; the mean life rests on its tail.")
    caveats = _late_entry_caveats(points, life, method)
    notes += caveats.notes
    doubts += caveats.warnings
    value = log_likelihood(life, evidence)
    fit = PhaseTypeFit(
        distribution=life,
        log_likelihood=value,
        data=points if target is None else None,
        target=target,
        method=method,
        structure="cf1" if method == "moments" else structure,
        converged=converged,
        notes=(*notes, *doubts),
        warnings=tuple(doubts),
        _data_warnings=(*inherited, *caveats.warnings),
        _edges=edges,
        _trace=tuple(trace + (value - trace[-1])) if trace.size else (),  # back in the data's own unit
    )
    found = _shortcomings(fit, evidence)
    fit = replace(fit, notes=(*fit.notes, *found), warnings=(*fit.warnings, *found))
    issue_warnings(fit.warnings)
    return fit


def _shortcomings(fit: PhaseTypeFit, evidence: Lifetimes) -> list[str]:
    """Return the warnings that the fit is too coarse for what it was fitted to, or too rich."""
    life = fit.distribution
    by_moments = fit.method == "moments"
    if fit.data is None:
        assert fit.target is not None
        warnings = []
        problem = checks.off_target(life, fit.target)
    else:
        warnings = checks.too_few_failures(fit.data, fit.parameter_count, by_moments)
        warnings += lives_beyond_the_data(life, fit.data)
        problem = checks.off_the_data(life, fit.data, fit.reference)
        problem = problem or checks.misfit(
            life, evidence, fit.log_likelihood, fit.parameter_count, is_likeliest=not by_moments
        )
    if problem:
        warnings.append(checks.remedy(problem, by_moments, has_bins=fit.bin_edges is not None))
    return warnings


def most_likely(
    data: Lifetimes, phases: int, general: bool = False, em_iterations: int | None = None
) -> tuple[PhaseType, Optimum]:
    sample = Sample.of(data, phases, _EM_ROWS) if em_iterations else Sample.of(data, phases)
    best = maximise(sample, phases, general, em_iterations)
    return _life(data, sample, best), best


def quick_fits(data_sets: Sequence[Lifetimes], phases: int) -> Iterator[PhaseType]:
    """Yield a canonical form for each data set, close enough to the maximum for a mean and a picture.

    Small data sets are fitted faster together than one by one, and the fits are the same but for rounding.
    """
    for first in range(0, len(data_sets), _FITTED_TOGETHER):
        group = data_sets[first : first + _FITTED_TOGETHER]
        samples = [Sample.of(data, phases) for data in group]
        yield from map(_life, group, samples, maximise_quickly(samples, phases))


def _life(data: Lifetimes, sample: Sample, best: Optimum) -> PhaseType:
    """Return the chain in the data's own unit, with the failures at age zero as a point mass."""
    # Only a unit that was observed from new could have been seen to fail at age zero.
    from_new = data.units if data.entry is None else data.count[data.entry == 0].sum()
    atom = data.count[data.upper == 0].sum() / from_new if from_new else 0.0
    if atom == 1:
        raise FitError(
            "Every unit that was observed from new failed at age zero, so the share that does so is not determined. "
            "Leave those rows out as dead on arrival."
        )
    return PhaseType((1 - atom) * best.chain.initial, best.chain.generator / sample.scale)


def _require_information(data: Lifetimes) -> None:
    if not (data.failed & (data.upper > 0)).any():
        raise FitError("No unit failed at an age above zero, so there is no rate to estimate.")
    entry = np.zeros(len(data)) if data.entry is None else data.entry
    if not (data.lower > entry).any():
        raise FitError(
            "No unit is known to have lasted for any time, so the rates have no upper limit. It takes exact times, "
            "later inspections or more bins."
        )
    ends = np.concatenate([data.lower, data.upper, entry])
    first = ends[ends > 0].min()
    if data.last_time > 10.0**_MAX_DECADES * first:
        raise FitError(
            f"The times run from {number(first)} to {number(data.last_time)}, and the limit is {_MAX_DECADES} "
            "decades. Give the smallest as zeros or as intervals from zero."
        )


def _late_entry_caveats(data: Lifetimes, life: PhaseType, method: str) -> Caveats:
    if not data.has_late_entry:
        return Caveats()
    observation = Observation(data)
    if method == "moments":  # they are those of the Kaplan–Meier estimate
        return observation.empirical_caveats(hits_zero=True)
    if life.phases == 1:
        return observation.model_caveats(life, flexible=False)
    return observation.model_caveats(life, flexible=True) + observation.sparse_start_caveats(life)


def _unconverged_warning(by_em: bool) -> str:
    problem = "The likelihood was still rising slowly when the search stopped."
    if not by_em:
        return f"{problem} Fewer phases would settle."
    return Advice(
        problem,
        in_code='Raise max_iterations, or use method="likelihood".',
        in_form="Set “Method” to “Maximum likelihood”.",
    )


def _no_match(problem: str, detail_in_code: str = "") -> FitError:
    """Return the error for data whose moments cannot be matched. It points to the method that needs none."""
    in_code = f'{detail_in_code} Use method="likelihood".'.strip()
    return FitError(Advice(problem, in_code=in_code, in_form="Set “Method” to “Maximum likelihood”."))


def _by_moments(data: Lifetimes, target: LifetimeDistribution | None, notes: list[str]) -> PhaseType:
    if target is None:
        if data.has_intervals and data.has_late_entry:
            raise FitError(
                Advice(
                    "The moments come from an empirical estimate, and with late entry there is none for intervals or "
                    "bins.",
                    in_code='Use method="likelihood", which allows for both.',
                    in_form="Set “Method” to “Maximum likelihood”, which allows for both.",
                )
            )
        target = with_tail(estimate_empirical(data), "exponential", notes)
        if data.has_intervals:
            notes.append("For the moments, the failures are spread evenly over their intervals.")
    moments = [target.moment(order) for order in (1, 2, 3)]
    if not np.isfinite(moments).all():
        raise _no_match("The first three moments are not all finite.")
    try:
        life = match_moments(*moments)
    except DataError as error:
        # The error speaks of m1, m2 and m3, which are arguments of match_moments.
        raise _no_match("The times vary too little to match three moments.", str(error)) from None
    notes.append(f"Three moments take {plural(life.phases, 'phase')}; the phases setting plays no part.")
    if data.upper.min() == 0:
        notes.append("The match has no point mass for the failures at age zero, so its log-likelihood is −∞.")
    return life
