"""Intervals that allow for the change points having been searched for."""

from collections.abc import Iterator

import numpy as np

from ...arguments import normal_quantile
from ...arrays import Floats
from ...data import Lifetimes
from .likelihood import Likelihood, Model
from .search import Search, spaced
from .selection import make_search
from .uncertainty import Wald

_RIVALS = 12  # other places of one change at which the model is fitted again


def plausible_places(data: Lifetimes, model: Model, least: int, level: float) -> tuple[Floats, list[Wald]]:
    """Return the bounds of the change points, and the intervals of the fits with each change moved in turn.

    A segment's clock starts at its change point, so its shape and scale move with it. The intervals are narrowed where
    the place is only just plausible.
    """
    search, allowed = make_search(data, least), normal_quantile(level) ** 2
    # At a jump in the hazard the drop is the larger of two exponentials, not a χ² (Siegmund 1988).
    allowed_for_place = -2 * np.log(1 - np.sqrt(level))
    ranks = np.concatenate([[0], np.searchsorted(search.failure_times, model.change_points) + 1, [search.size]])
    places = []
    intervals = []
    for which in range(1, ranks.size - 1):
        options, values = search.scan(ranks, which)
        drops = 2 * (values.max() - values)
        inside = np.flatnonzero(drops <= allowed_for_place)
        # The true change lies between failure times, so the interval reaches to the first place refused.
        outside = options[np.clip([inside[0] - 1, inside[-1] + 1], 0, options.size - 1)]
        earliest, latest = search.edges[outside]
        # The search keeps some failures in each segment. Where that stops it, the data have refused no further place.
        neighbours = np.minimum(search.edges[ranks[[which - 1, which + 1]]], data.last_time)
        is_stopped = [inside[0] == 0, inside[-1] == options.size - 1]
        places.append(np.where(is_stopped, neighbours, [earliest, latest]))
        # Even steps in age fall mostly where failures are sparse, which is where a rising hazard starts.
        tried = search.edges[options[inside[spaced(0, inside.size - 1, _RIVALS // 2)]]]
        ages = np.concatenate([np.linspace(earliest, latest, _RIVALS)[1:-1], tried, model.change_points[[which - 1]]])
        rivals = list(_rivals(search, model, which, np.unique(ages)))
        peak = max(value for _, value in rivals)
        for rival, value in rivals:
            left = min(allowed, allowed_for_place - 2 * (peak - value))
            if left > 0 and rival.has_scales:
                covariance = Likelihood(data, rival.change_points, rival.spans).covariance(rival.parameters)
                intervals.append(Wald(rival, covariance, np.sqrt(left)))
    return np.transpose(places), intervals


def _rivals(search: Search, model: Model, which: int, ages: Floats) -> Iterator[tuple[Model, float]]:
    for age in ages:
        moved = model.change_points.copy()
        moved[which - 1] = age
        found = search.model(moved)
        # With a shape below 1 the likelihood grows without bound as the change nears the next failure.
        if found and (found[0].parameters[2 * which + 1] >= 1 or age in search.failure_times):
            yield found
