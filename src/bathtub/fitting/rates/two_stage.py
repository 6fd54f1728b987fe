"""Two-stage Bayes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...arguments import fraction, positive, whole_number
from ...context import issue_warnings
from ...data import RateEvidence, RatesSource, read_rates
from ...data.advice import Advice
from ...distributions.rates import Mixture
from ...errors import FitError
from ...text import listing, number, percent
from ..calls import recorded
from .hyperprior import CENTRE_SD, PARAMETER_WORDS, SPREAD_SCALE, Hyperprior
from .model import Model, family_for
from .similarity import STRENGTH, similarity_of
from .two_stage_result import Stage, TwoStageBayesFit

_ACCURACIES = {1: (20, 8), 2: (36, 10), 3: (56, 14), 4: (96, 20)}  # nodes for each parameter, and for each rate
_NOTABLE_CUT = 0.01
_DECISIVE_CUT = 0.5


@recorded(read_rates)
def fit_two_stage_bayes(
    data: RatesSource,
    family: str | None = None,
    hyperprior: str | Mapping[str, Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    accuracy: int = 2,
    *,
    spread_scale: float = SPREAD_SCALE,
    centre_sd: float = CENTRE_SD,
    confidence_level: float = 0.9,
    project: str = "",
    component: str = "",
    failure_mode: str = "",
    similar_to: Any = None,
    similar_in: str | Iterable[str] | None = None,
    similarity_strength: float = STRENGTH,
    one_stage_prior: Any = None,
) -> TwoStageBayesFit:
    """Learn how a rate varies between plants, and from that the rate of any one (Kaplan 1983; Rhie et al. 2003).

    Stage one forms the posterior of the population's parameters ψ, and averages the population g(x | ψ) over it.
    Stage two updates that with one plant's record, which stage one then leaves out. All is by quadrature.

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
    family : {"gamma", "lognormal", "beta"}, optional
        By default the gamma for exposure times and the beta for demands. On demand the lognormal is cut off at 1.
    hyperprior : None, "uniform" or mapping
        The default is proper, weakly informative and free of the unit of time. ``"uniform"`` is the paper's, on the
        box that ``bounds`` sets. A mapping gives scipy distributions to any of ``alpha, beta``, or of ``mu`` and
        ``sigma`` or ``error_factor``. The last may instead have its 5% and 95% points, as ``{"p05": 2, "p95": 10}``.
    bounds : mapping, optional
        ``(low, high)`` for any of those parameters, and for ``rate``, to which the results are then restricted.
    accuracy : {1, 2, 3, 4}
        Higher is finer and slower. The summary estimates the error.
    spread_scale, centre_sd : float
        Of the default hyperprior: the Rayleigh scale of σ or 1/√α, and the standard deviation of the log of the
        population's centre about the pooled rate.
    confidence_level : float
    project, component, failure_mode : str
        Headings for the report.
    similar_to : label or mapping, optional
        A source, or a new plant's attributes by name. The sources are then weighted by how much their ``attributes``
        resemble it. The population and that source's rate use those weights, and the other sources' rates do not.
    similar_in : str or iterable of str, optional
        The attributes that count. By default all do.
    similarity_strength : float
        From 0, which leaves the weights as they are, to 20. A source that is unlike in every attribute has a
        similarity of exp(−strength), and one that is alike in all has 1.
    one_stage_prior : distribution or mapping, optional
        A ``prior`` as `fit_rate` takes it. Each plant's one-stage update of it is then shown beside its two-stage
        rate, on which it has no bearing.

    Returns
    -------
    TwoStageBayesFit

    Examples
    --------
    >>> fit = bathtub.fit_two_stage_bayes(bathtub.samples.boeing720())
    >>> print(f"{fit.population.mean():.1f} {fit.new_plant(failures=0, exposure=0.5).mean():.0f}")
    10.7 6
    """
    data, accuracy = read_rates(data), whole_number("accuracy", accuracy, 1, 4)
    if not data.weight.any():
        raise FitError("Every source has a weight of zero, so there is no evidence.")
    notes = list(data.notes)
    doubts = list(data.warnings)
    similarity = similarity_of(data, similar_to, similar_in, similarity_strength)
    if data._is_rate_alone.any():
        _refuse_rates_in_use(data)
    count, nodes = _ACCURACIES[accuracy]
    model = Model(data, family_for(data, family), nodes)
    prior = Hyperprior(
        model, hyperprior, bounds, positive("spread_scale", spread_scale), positive("centre_sd", centre_sd)
    )
    # The hyperprior is centred on all the evidence, so that it is the same whatever the target is.
    weighted = data if similarity is None else similarity.weighted
    stage = Stage(Model(weighted, model.family, nodes), prior, count)
    if similarity is not None:
        notes.append(similarity.note())
        doubts += similarity.warnings()
    coarse = Stage(Model(weighted, model.family, nodes - 2), prior, 3 * count // 4).population
    fine = stage.population
    with np.errstate(all="ignore"):
        changes = np.append(coarse._points / fine._points, coarse.mean() / fine.mean())
    if _tail_ruled(fine, 1):
        changes = changes[:3]
        doubts.append(
            "The population's mean and variance are infinite or ruled by the far tail. Quote its percentiles."
        )
    elif _tail_ruled(fine, 2):
        notes.append(
            "The population's variance is infinite or ruled by the far tail, and so is its gamma or beta match."
        )
    error = float(np.abs(np.nan_to_num(changes, nan=1) - 1).max())
    if error > 0.02:
        doubts.append(
            Advice(
                f"The quadrature may be off by {percent(error, 2)}.",
                in_code="Raise accuracy.",
                in_form="Raise “Accuracy”.",
            )
        )
    if edges := _edges(stage, prior):
        doubts.append(_leaning_warning(edges))
    cut_off = 1 - fine._mass
    cut_in_words = f"The bounds on the rate cut off {percent(cut_off, 2)} of a new plant's distribution."
    if cut_off > _DECISIVE_CUT:
        doubts.append(f"{cut_in_words} So they, and not the evidence, decide the answer. Check them and their unit.")
    elif cut_off > _NOTABLE_CUT:
        notes.append(cut_in_words)
    used = data.weight > 0
    if not data.is_handbook[used].any() and not data.failures[used].any():
        doubts.append(
            "No source has a failure, so the evidence only bounds the rate; below that, the hyperprior rules."
        )
    if used.sum() == 1:
        doubts.append("One source cannot show how plants differ, so the population's spread is the hyperprior's.")
    fit = TwoStageBayesFit(
        data=data,
        family=model.family,
        confidence_level=fraction("confidence_level", confidence_level),
        error=error,
        converged=error <= 0.02,
        notes=(*notes, *doubts),
        warnings=tuple(doubts),
        _stage=stage,
        _headings={"project": str(project), "component": str(component), "failure_mode": str(failure_mode)},
        _similarity=similarity,
    )._beside(one_stage_prior)
    issue_warnings(doubts)
    return fit


def _refuse_rates_in_use(data: RateEvidence) -> None:
    names = data.source[data._is_rate_alone & (data.weight > 0)]
    if names.size:
        raise FitError(
            Advice(
                f"Two-stage Bayes needs to know how sure each source is, and there is only a rate for "
                f"{listing(map(repr, names))}. Give the counts, or the rate as a median with an error factor.",
                in_code='fit_empirical_bayes with method="observed_rates" takes rates alone.',
                in_form="The “Empirical Bayes” estimator takes rates alone, by its Method 2.",
            )
        )


def _tail_ruled(population: Mixture, order: int) -> bool:
    """Whether a thousandth of the posterior, the part with the largest moments, gives a fifth of the whole."""
    shares = population.moment_shares(order)
    ranked = np.argsort(-shares / np.maximum(population.weights, 1e-300))
    return bool(shares[ranked][np.cumsum(population.weights[ranked]) < 1e-3].sum() > 0.2 * shares.sum())


class _Bound(NamedTuple):
    side: str
    parameter: str
    value: float


def _leaning_warning(bounds: list[_Bound]) -> Advice:
    sentence = "The posterior leans on {}, so the bounds decide the answer. Try wider ones."
    in_code = []
    in_form = []
    for side, parameter, value in bounds:
        in_code.append(f"the {side} bound of {parameter}, {number(value, 3)}")
        in_form.append(f"the {side} bound of {PARAMETER_WORDS[parameter]}, {number(value, 3)}")
    return Advice("", in_code=sentence.format(listing(in_code)), in_form=sentence.format(listing(in_form)))


def _edges(stage: Stage, prior: Hyperprior) -> list[_Bound]:
    """The bounds whose nearest twentieth of the box holds more than a hundredth of the posterior."""
    found = []
    for name, (low, high) in prior.box.items():
        values = stage.parameter(name)
        reach = (high - low) / 20 if np.isfinite(high - low) else np.ptp(stage.interval(name, 0.9)) / 10
        for side, edge in (("lower", low), ("upper", high)):
            natural = side == "lower" and name != "mu" and edge <= (name == "error_factor")
            near = min(reach, edge / 4) if side == "lower" and name != "mu" else reach
            if not natural and stage.grid.weights[np.abs(values - edge) < near].sum() > 0.01:
                found.append(_Bound(side, name, edge))
    return found
