"""Estimating the reliability of one-shot devices."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from ...arguments import choice, fraction, normal_quantile
from ...context import issue_warnings
from ...data import OneShotSource, OneShotTests, read_one_shot
from ...data.advice import Advice
from ...errors import FitError
from ...text import plural
from ..calls import recorded
from ..exact import two_sided
from ..lifetimes.observation import Caveats
from .band import Band, Region, Span, better_rivals
from .checks import lag_caveats, parametric_caveats, prior_caveats
from .estimators import METHODS, bounds, complete, estimates
from .parametric import FAMILIES, Binomial, checked_initial
from .result import OneShotFit, Parametric


@recorded(read_one_shot)
def fit_one_shot(
    data: OneShotSource,
    method: str = "parametric",
    family: str = "weibull",
    *,
    requirement: float = 0.9,
    initial_reliability: float | str = 1.0,
    priors: Mapping[str, float] | None = None,
    carried: bool = True,
    confidence_level: float = 0.9,
    trust_family: bool = False,
) -> OneShotFit:
    """Estimate reliability against age from tests that destroy each unit, as in Son & Ryu (2011).

    Parameters
    ----------
    data : OneShotTests, or anything that `read_one_shot` takes
    method : str
        With nᵢ failures among mᵢ tested:

        - ``"parametric"``: binomial maximum likelihood of a life distribution
        - ``"proportion"``: 1 − nᵢ/mᵢ
        - ``"cumulative"``: 1 − Σn/Σm up to this age
        - ``"beta"``, ``"normal"``: the posterior mean from such a prior, carried from age to age
        - ``"truncated_uniform"``: the posterior mean from a uniform prior up to the last estimate
        - ``"isotonic"``: the most likely reliabilities that never rise
    family : {"weibull", "lognormal", "loglogistic", "exponential"}
        For the parametric method.
    requirement : float
        The reliability below which the storage life ends.
    initial_reliability : float or "estimate"
        For the parametric method: the share that works at age zero.
    priors : mapping, optional
        Any of ``beta_successes`` and ``beta_failures`` (1 each), ``normal_mean`` (0.8), ``normal_sd`` (0.08) and
        ``uniform_upper`` (0.8). The defaults are the paper's.
    carried : bool
        If False, the beta and normal methods start afresh from the prior at each age.
    confidence_level : float
    trust_family : bool
        If True, the parametric band is the family's own profile likelihood. By default it also takes in rival curves
        that fit better, units that were dead before the first test, and a steep wear-out after the last.

    Examples
    --------
    >>> tests = bathtub.OneShotTests([5, 10, 15], tested=20, failed=[0, 2, 1])
    >>> bathtub.fit_one_shot(tests, "cumulative").to_dataframe("reliability").estimate.round(3).tolist()
    [1.0, 0.95, 0.95]
    """
    data, values = read_one_shot(data), complete(priors)
    choice("family", family, FAMILIES)
    level = fraction("confidence_level", confidence_level)
    requirement = fraction("requirement", requirement)
    caveats = Caveats(data.notes, data.warnings)
    model = None
    if choice("method", method, METHODS) == "parametric":
        model = _parametric(data, family, initial_reliability, level, trust_family)
        table = model.band.at(data.age)
        if initial_reliability == "estimate" and model.band.own.curves.initial[0] > 1 - 1e-5:
            note = "The most likely initial reliability is 1, its limit. The band allows for less."
            caveats += Caveats(notes=(note,))
        caveats += parametric_caveats(data, model, requirement)
    else:
        means = estimates(method, data.tested, data.failed[None], values, carried)
        table = np.vstack([means, bounds(method, data.tested, data.failed, values, carried, two_sided(level))])
        if method == "cumulative" or (carried and method in ("beta", "normal")):
            caveats += lag_caveats(data)
        if method == "truncated_uniform":
            note = f"This estimate can only fall, from {values['uniform_upper']:g}, whatever the tests show."
            caveats += Caveats(notes=(note,))
        # A lag would set off the test of the prior too, and has its own warning.
        if method in ("beta", "normal", "truncated_uniform") and caveats.warnings == data.warnings:
            caveats += prior_caveats(data, table[0])
    issue_warnings(caveats.warnings)
    return OneShotFit(
        data=data,
        method=method,
        requirement=requirement,
        confidence_level=level,
        notes=(*caveats.notes, *caveats.warnings),
        warnings=caveats.warnings,
        _table=table,
        _parametric=model,
    )


def _no_curve(problem: str) -> FitError:
    """Return the error for data that determine no curve. It points to the methods that need none."""
    return FitError(
        Advice(
            problem,
            in_code='method="isotonic" or "proportion" shows what the data do say.',
            in_form="Set “Method” to “Isotonic” or “Proportion (N)” to see what the data do say.",
        )
    )


def _parametric(data: OneShotTests, family: str, initial: float | str, level: float, trusted: bool) -> Parametric:
    initial = checked_initial(initial)
    estimated = initial == "estimate"
    initials = np.array([1.0 if estimated else initial])
    needed = 1 + (family != "exponential")
    if (data.age > 0).sum() < needed or len(data) < needed + estimated:
        raise _no_curve(f"This curve needs tests at {plural(needed + estimated, 'age')} or more.")
    if initial == 1 and data.failed[data.age == 0].any():
        raise FitError(
            Advice(
                "Units failed at age zero, which this curve rules out.",
                in_code='Use initial_reliability="estimate".',
                in_form="Set “At age zero” to “Estimate the share”.",
            )
        )
    binomial, depth = Binomial(family, data.age, data.tested, data.failed), normal_quantile(level) ** 2 / 2
    constant, step = binomial.no_maximum()
    if constant:
        some = 0 < data.failed.sum() < data.tested.sum()
        cause = (
            "The failures do not rise with age"
            if some
            else "Every unit failed"
            if data.failed.any()
            else "No unit failed"
        )
        raise _no_curve(f"{cause}, so there is no ageing curve to estimate.")
    if step:
        raise _no_curve("The passes and failures are perfectly separated by age, so the curve would be a step.")
    if estimated:
        tried, values = binomial.initial_profile(1e-7)
        initials = tried[[values.argmax()]]
    curve, value, converged = binomial.best(initials)
    if not converged[0] or binomial.has_run_off(curve)[0]:
        raise _no_curve(
            "With this initial reliability the likelihood has no maximum: the curve runs off to a level or a step."
        )
    if estimated:
        initials = np.append(initials, binomial.initial_profile(depth)[0])
    own = Region.around(binomial, curve, value[0], initials, depth)
    rivals = better_rivals(data, own, depth)
    band = Band(own) if trusted else Band(own, rivals, Span(data.age[0], data.age[-1]))
    ways = -np.log1p(data.tested) - special.betaln(data.failed + 1, data.tested - data.failed + 1)
    return Parametric(band, rivals, float(value[0] + ways.sum()), needed + estimated)
