"""Intervals that allow for the change points having been searched for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arguments import normal_quantile
from ...arrays import Floats
from ...data import Lifetimes
from .likelihood import Likelihood, Model
from .search import Search, spaced
from .selection import make_search
from .uncertainty import Wald

_RIVALS = 12  # other places of one change at which the model is fitted again


class ParameterBounds(NamedTuple):
    """Each has a row of lower and a row of upper bounds."""

    change_points: Floats
    shapes: Floats
    scales: Floats


def profile_bounds(data: Lifetimes, model: Model, least: int, level: float, known: ParameterBounds) -> ParameterBounds:
    """Widen the bounds that take the change points as ``known``, by moving each change in turn.

    A segment's clock starts at its change point, so its shape and scale move with it. The bounds
    span the intervals at every plausible place, narrowed where the place is only just plausible.
    """
    search, allowed = make_search(data, least), normal_quantile(level) ** 2
    # At a jump in the hazard the drop is the larger of two exponentials, not a χ² (Siegmund 1988).
    allowed_for_place = -2 * np.log(1 - np.sqrt(level))
    ranks = np.concatenate([[0], np.searchsorted(search.failure_times, model.change_points) + 1, [search.size]])
    places, shapes, scales = [], [known.shapes], [known.scales]
    for which in range(1, ranks.size - 1):
        options, values = search.scan(ranks, which)
        drops = 2 * (values.max() - values)
        inside = np.flatnonzero(drops <= allowed_for_place)
        # The true change lies between failure times, so the interval reaches to the first place refused.
        outside = options[np.clip([inside[0] - 1, inside[-1] + 1], 0, options.size - 1)]
        places.append(search.edges[outside])
        # Even steps in age fall mostly where failures are sparse, which is where a rising hazard starts.
        tried = search.edges[options[inside[spaced(0, inside.size - 1, _RIVALS // 2)]]]
        ages = np.concatenate(
            [np.linspace(places[-1][0], places[-1][1], _RIVALS)[1:-1], tried, model.change_points[[which - 1]]]
        )
        rivals = list(_rivals(search, model, which, np.unique(ages)))
        peak = max(value for _, value in rivals)
        for rival, value in rivals:
            if (left := min(allowed, allowed_for_place - 2 * (peak - value))) > 0:
                covariance = Likelihood(data, rival.change_points, rival.spans).covariance(rival.parameters)
                intervals = Wald(rival, covariance, np.sqrt(left))
                shapes.append(intervals.shapes())
                scales.append(intervals.scales())
    return ParameterBounds(np.transpose(places), _envelope(shapes), _envelope(scales))


def _rivals(search: Search, model: Model, which: int, ages: Floats) -> Iterator[tuple[Model, float]]:
    for age in ages:
        moved = model.change_points.copy()
        moved[which - 1] = age
        found = search.model(moved)
        # With a shape below 1 the likelihood grows without bound as the change nears the next failure.
        if found and (found[0].parameters[2 * which + 1] >= 1 or age in search.failure_times):
            yield found


def _envelope(bounds: list[Floats]) -> Floats:
    lower, upper = np.transpose(bounds, (1, 0, 2))
    return np.array([lower.min(axis=0), upper.max(axis=0)])
