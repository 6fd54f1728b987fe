"""Series, parallel, voting, coherent and standby systems, and mixtures."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import fraction, whole_number
from ...arrays import Floats
from ...context import issue_warnings
from ...data.advice import Advice
from ...errors import DataError, FitError
from ...text import number
from ..base import parameter_array
from .blocks import Coherent, Mixed, Standby
from .life import Recipe, SystemGPH
from .parts import (
    Part,
    TooManyTermsError,
    all_approximated,
    closed,
    left_over,
    make_parts,
    refuse_endless_tails,
    term_budget,
    terms_until,
)
from .stages import at_rate, convolved, superposed
from .structure import Structure, numbered_paths

Built = TypeVar("Built")

TOLERANCE = 1e-3
# A reliability that falls as 1/t² falls by this factor in a decade. A GPH cannot follow a slower one to its end.
_LEAST_FALL = 100
_USELESS_GAP = 0.05  # half of the chance at the B10 life


def series(*parts: Any, tolerance: float = TOLERANCE) -> SystemGPH:
    """A system that works while all of its independent parts do: R = Π Rᵢ.

    Systems of GPHs are GPHs (Kim & Yoon 1996). Parts that are GPH, phase-type, exponential or Erlang
    combine exactly. Others are approximated, and the result's ``error`` bounds the effect on the GPH's cdf. The
    result's chances, quantiles and moments then come from the parts themselves, and do not have that error.

    Parameters
    ----------
    *parts : lifetime distributions, ours or scipy's, or fits
    tolerance : float
        The GPH's error to aim for. A `FitWarning` is issued if it is far from that.

    Examples
    --------
    >>> pump = bathtub.GPH(rate=0.01, weights=[0, 1])
    >>> print(f"{bathtub.series(pump, pump).mean():.6f}")
    50.000000
    """
    made = make_parts(parts)
    system = voting(made, len(made), tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def parallel(*parts: Any, tolerance: float = TOLERANCE) -> SystemGPH:
    """A system that works while any part does: F = Π Fᵢ. The arguments are those of `series`.

    Examples
    --------
    >>> pump = bathtub.GPH(rate=0.01, weights=[0, 1])
    >>> print(f"{bathtub.parallel(pump, pump).mean():.6f}")
    150.000000
    """
    made = make_parts(parts)
    system = voting(made, 1, tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def k_out_of_n(k: int, *parts: Any, tolerance: float = TOLERANCE) -> SystemGPH:
    """A system that works while at least k parts do. The other arguments are those of `series`.

    Examples
    --------
    >>> pump = bathtub.GPH(rate=0.01, weights=[0, 1])
    >>> print(f"{bathtub.k_out_of_n(2, pump, pump, pump).mean():.6f}")
    83.333333
    """
    made = make_parts(parts)
    system = voting(made, whole_number("k", k, 1, len(made)), tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def coherent_system(
    parts_by_name: Mapping[Any, Any], paths: Iterable[Iterable[Hashable]], *, tolerance: float = TOLERANCE
) -> SystemGPH:
    """A system that works while every part of some path does. A part in several paths is one part.

    Parameters
    ----------
    parts_by_name : mapping
        Parts as for `series`.
    paths : iterable of iterables of names
    tolerance : float

    Examples
    --------
    >>> pump = bathtub.GPH(rate=0.01, weights=[0, 1])
    >>> bridge = bathtub.coherent_system(dict.fromkeys("abcde", pump), ["ad", "be", "ace", "bcd"])
    >>> print(f"{bridge.mean():.6f}")
    81.666667
    """
    if not isinstance(parts_by_name, Mapping):
        raise DataError('parts_by_name must map names to parts, as in {"pump": life}.')
    names = list(parts_by_name)
    made = make_parts(list(parts_by_name.values()), names)
    system = of_paths(made, numbered_paths(names, paths), tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def standby(*parts: Any, tolerance: float = TOLERANCE) -> SystemGPH:
    """Parts used one after another, with a perfect switch and no ageing in store: the sum of their lives.

    The arguments are those of `series`.

    Examples
    --------
    >>> pump = bathtub.GPH(rate=0.01, weights=[0, 1])
    >>> bathtub.standby(pump, pump).weights.tolist()
    [0.0, 0.0, 1.0]
    """
    system = summed(make_parts(parts), tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def mixture(parts: Iterable[Any], weights: ArrayLike, *, tolerance: float = TOLERANCE) -> SystemGPH:
    """A unit drawn from one of several populations: F = Σ wᵢ Fᵢ.

    Parameters
    ----------
    parts : iterable
        Parts as for `series`.
    weights : array_like
        The share of each population. They must sum to 1.
    tolerance : float

    Examples
    --------
    >>> weak, sound = bathtub.GPH(0.1, [0, 1]), bathtub.GPH(0.01, [0, 1])
    >>> print(f"{bathtub.mixture([weak, sound], [0.2, 0.8]).mean():.6f}")
    82.000000
    """
    made, shares = make_parts(list(parts)), parameter_array("weights", weights)
    if shares.size != len(made) or (shares < 0).any() or abs(shares.sum() - 1) > 1e-6:
        raise DataError(
            f"weights must be {len(made)} shares that are not negative and sum to 1, not {shares.tolist()}."
        )
    present = [part for part, share in zip(made, shares, strict=True) if share]
    system = mixed(present, shares[shares > 0] / shares.sum(), tolerance)
    issue_warnings(doubts(system.error, tolerance))
    return system


def doubts(error: float, tolerance: float) -> list[str]:
    if error <= 5 * tolerance:
        return []
    return [
        Advice(
            f"The cdf of the GPH alone may be off by {number(error, 2)}, far more than the tolerance of {tolerance:g}. "
            "A part has steps, an infinite density or a very long tail, or the parts' lives lie decades apart. That "
            "matters only if you use its weights.",
            in_code="fit_phase_type(part) gives one that combines exactly.",
            in_form="A part whose “Life” is a “Phase-type” estimator combines exactly.",
        )
    ]


def _share_of(tolerance: float, parts: Sequence[Part]) -> float:
    """The tolerance for each of the parts that are approximated."""
    return fraction("tolerance", tolerance) / max(sum(part.exact is None for part in parts), 1)


def _horizon(parts: Sequence[Part], structure: Structure, defect: float) -> float:
    """The age by which the system has failed, if it ever does, but for a negligible chance."""
    rest = left_over(parts)
    reaches = [part.reach(rest / len(parts)) for part in dict.fromkeys(parts)]
    if not max(reaches):
        raise FitError("No part fails at any age above zero, so there is no scale of time.")
    low = min(filter(None, reaches)) / len(parts)
    high = max(reaches)
    if high / low == np.inf:
        refuse_endless_tails(parts)
    # Several long tails in series end far sooner than any one of them.
    low = min([low, *(part.life.median() for part in parts if part.has_endless_tail)])
    ages = np.geomspace(low, high, 2 + int(5 * np.log(high / low)))
    left = structure.chances(part.chances(ages) for part in parts)[0] - defect
    horizon = float(ages[left <= max(rest, 1e-15 * defect)].min(initial=high))

    # A part with no mean does no harm if the others end the system's life first.
    last_decade = np.array([horizon / 10, horizon])
    earlier, last = structure.chances(part.chances(last_decade) for part in parts)[0] - defect
    if earlier < _LEAST_FALL * last:
        refuse_endless_tails(parts)
    return horizon


def _sources(parts: Sequence[Part]) -> list[object]:
    return [part.source for part in parts]


def voting(parts: Sequence[Part], needed: int, tolerance: float) -> SystemGPH:
    recipe = Recipe("k_out_of_n", (needed, *_sources(parts)), tolerance)
    if needed in (1, len(parts)):
        recipe = Recipe("series" if needed == len(parts) else "parallel", (*_sources(parts),), tolerance)
    return _coherent(parts, Structure.voting(needed, len(parts)), recipe)


def of_paths(parts: Sequence[Part], paths: list[list[int]], tolerance: float) -> SystemGPH:
    recipe = Recipe("coherent_system", (dict(enumerate(_sources(parts))), paths), tolerance)
    return _coherent(parts, Structure.of_paths(paths, len(parts)), recipe)


def _within_the_limit(build: Callable[[Sequence[Part]], Built], parts: Sequence[Part]) -> Built:
    """A GPH that has an error in any case gives up its parts' own rates, if they would take too many terms."""
    try:
        return build(parts)
    except TooManyTermsError:
        if not any(part.has_error for part in parts):
            raise
    return build(all_approximated(parts))


def _coherent(parts: Sequence[Part], structure: Structure, recipe: Recipe) -> SystemGPH:
    system = _within_the_limit(partial(_coherent_gph, structure, recipe.tolerance), parts)
    return system._made_of(Coherent(tuple(parts), structure), recipe)


def _coherent_gph(structure: Structure, tolerance: float, parts: Sequence[Part]) -> SystemGPH:
    each = _share_of(tolerance, parts)
    defect = structure.chances((part.defect, 1 - part.defect) for part in parts)[0]
    if defect > 1 - 1e-12:
        raise FitError("This system never fails.")
    horizon = _horizon(parts, structure, defect)
    highest = term_budget(tolerance) / horizon
    rates = {part: part.wanted_rate(horizon, each, highest) for part in dict.fromkeys(parts)}
    # If together they want too much, sharing it out by the roots of their wants makes the sum of the gaps least.
    roots = sum(np.sqrt(rates[part]) for part in parts if part.exact is None)
    if sum(rates[part] for part in parts if part.exact is None) > highest:
        rates |= {part: highest * np.sqrt(rate) / roots for part, rate in rates.items() if part.exact is None}
    rate = sum(rates[part] for part in parts)
    terms = terms_until(rate, horizon)
    made = {part: part.as_gph(rates[part], horizon) for part in rates}
    refuse_endless_tails([part for part, (_, gap) in made.items() if gap > _USELESS_GAP])
    weights = superposed([made[part][0] for part in parts], structure.chances, terms)
    error = sum(made[part][1] for part in parts)
    return SystemGPH(rate, closed(weights, defect), error and error + left_over(parts))


def at_one_rate(parts: Sequence[Part], tolerance: float, span: Any) -> tuple[float, list[Floats], list[float]]:
    """A common rate, and each part's weights and error at it. ``span`` makes the system's reach of the parts'."""
    return _within_the_limit(partial(_at_one_rate, tolerance, span), parts)


def _at_one_rate(tolerance: float, span: Any, parts: Sequence[Part]) -> tuple[float, list[Floats], list[float]]:
    each = _share_of(tolerance, parts)
    refuse_endless_tails(parts)
    reaches = {part: part.reach(left_over([part])) for part in dict.fromkeys(parts)}
    if not (horizon := span(reaches[part] for part in parts)):
        raise FitError("No part fails at any age above zero, so there is no scale of time.")
    rate = max(part.wanted_rate(reach, each, term_budget(tolerance) / horizon) for part, reach in reaches.items())
    terms_until(rate, horizon)
    made = {}
    for part, reach in reaches.items():
        gph, error = part.as_gph(rate, reach)
        made[part] = closed(at_rate(gph, rate), gph.defect), error
    return rate, [made[part][0] for part in parts], [made[part][1] for part in parts]


def mixed(parts: Sequence[Part], shares: Floats, tolerance: float) -> SystemGPH:
    rate, stages, errors = at_one_rate(parts, tolerance, max)
    weights = np.zeros(max(map(len, stages)))
    for share, terms in zip(shares, stages, strict=True):
        weights[: terms.size] += share * terms
    recipe = Recipe("mixture", (_sources(parts), shares.tolist()), tolerance)
    return SystemGPH(rate, weights, float(shares @ errors))._made_of(Mixed(tuple(parts), shares), recipe)


def summed(parts: Sequence[Part], tolerance: float) -> SystemGPH:
    rate, stages, errors = at_one_rate(parts, tolerance, sum)
    defect = 1 - float(np.prod([1 - part.defect for part in parts]))
    system = SystemGPH(rate, closed(reduce(convolved, stages), defect), sum(errors))
    return system._made_of(Standby(tuple(parts)), Recipe("standby", (*_sources(parts),), tolerance))
