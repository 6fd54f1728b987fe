"""The uncertainty of a life that ends by the first of several modes, each of which was fitted on its own."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache

import numpy as np
from scipy.integrate import trapezoid

from ...arrays import Floats, Integers
from ...distributions import CompetingLives
from .curves import summary_lives
from .posterior import RANKINGS_KEPT, Draws, Figures, Measure, sorted_quantiles
from .result import LifetimesFit

_DRAWS = 2000
_STEPS_WITHIN_DATA = 80
_TAIL = 0.04 * (1.18 ** np.arange(1, 42) - 1) / 0.18  # steps in log age that grow away from the data, to about 200
_HAZARDS = np.exp(np.arange(-7, 3.1, 0.5))  # each mode's own ages at these join the grid, in case it is steep


class SeriesPosterior:
    """The modes' posteriors are independent, so their draws are paired at random. Methods give a row a draw."""

    def __init__(self, modes: Mapping[str, LifetimesFit]) -> None:
        self._modes = dict(modes)
        self._estimates: dict[tuple[str, ...], Floats] = {}

    def estimates(self, labels: Iterable[str]) -> Floats:
        """Return the B10, median and mean life under these modes, by their estimates."""
        key = tuple(labels)
        if key not in self._estimates:
            self._estimates[key] = summary_lives(CompetingLives(self._modes[label] for label in key))
        return self._estimates[key]

    @cached_property
    def _draws(self) -> dict[str, tuple[Draws, Integers]]:
        draws = {label: fit._draws() for label, fit in self._modes.items()}
        return {label: (each, each.resampled(_DRAWS, seed)) for seed, (label, each) in enumerate(draws.items())}

    def total(self, measure: Measure, labels: Iterable[str]) -> Floats:
        """Return the sum over these modes of a hazard or a cumulative hazard."""
        chosen = [self._draws[label] for label in labels]
        return np.sum([draws.values(measure)[rows] for draws, rows in chosen], axis=0)

    def total_quantiles(self, figures: Figures, labels: Iterable[str], levels: Floats) -> Floats:
        return sorted_quantiles(_sorted_total(self, figures, tuple(labels)), levels)

    @cached_property
    def _log_ages(self) -> Floats:
        fits = self._modes.values()
        data = next(iter(fits)).data
        first = np.log(min(fit.data.upper.min() for fit in fits))
        last = np.log(data.last_time)
        own = np.concatenate([fit.distribution.isf(np.exp(-_HAZARDS)) for fit in fits])
        own = own[(own > 0) & (own < np.inf)]
        return np.unique(
            np.concatenate([first - _TAIL, np.linspace(first, last, _STEPS_WITHIN_DATA), last + _TAIL, np.log(own)])
        )

    @cached_property
    def _on_grid(self) -> dict[str, Floats]:
        ages = np.exp(self._log_ages)
        return {label: self.total(lambda lives: lives.cumulative_hazard(ages), [label]) for label in self._modes}

    def _cumulative_hazards(self, labels: Iterable[str]) -> Floats:
        return np.sum([self._on_grid[label] for label in labels], axis=0)

    def ages_at(self, hazards: Floats, labels: Iterable[str]) -> Floats:
        """Return the ages at which the cumulative hazard reaches these values, read off a grid on Weibull paper."""
        return _kept_ages(self, tuple(hazards.tolist()), tuple(labels))

    def _ages_at(self, hazards: tuple[float, ...], labels: tuple[str, ...]) -> Floats:
        log_ages = self._log_ages
        reached = np.clip(self._cumulative_hazards(labels), 1e-300, 1e300)
        draws = np.arange(_DRAWS)
        ages = np.empty((_DRAWS, len(hazards)))
        for column, hazard in enumerate(hazards):
            passed = (reached < hazard).sum(axis=1)
            after = np.clip(passed, 1, log_ages.size - 1)
            low = np.log(reached[draws, after - 1])
            high = np.log(reached[draws, after])
            along = np.clip((np.log(hazard) - low) / np.maximum(high - low, 1e-300), 0, 1)
            within = np.exp(log_ages[after - 1] + along * np.diff(log_ages)[after - 1])
            ages[:, column] = np.select([passed == 0, passed == log_ages.size], [0, np.inf], within)
        return ages

    def means(self, labels: Iterable[str], levels_off: bool) -> Floats:
        """Return the mean lives. A draw in which some never fail counts only if the estimate ``levels_off`` too."""
        return _kept_means(self, tuple(labels), bool(levels_off))

    def _means(self, labels: tuple[str, ...], levels_off: bool) -> Floats:
        log_ages = self._log_ages
        hazards = self._cumulative_hazards(labels)
        means = trapezoid(np.exp(log_ages - hazards), log_ages, axis=1)
        never_ends = hazards[:, -1] < 20
        if not levels_off and not never_ends.all():
            means = means[~never_ends]
        else:
            means[never_ends] = np.inf
        return np.asarray(means[:, None])


# None of these depends on the confidence level, so they are kept for the next one.


@lru_cache(RANKINGS_KEPT)
def _kept_ages(posterior: SeriesPosterior, hazards: tuple[float, ...], labels: tuple[str, ...]) -> Floats:
    return posterior._ages_at(hazards, labels)


@lru_cache(RANKINGS_KEPT)
def _kept_means(posterior: SeriesPosterior, labels: tuple[str, ...], levels_off: bool) -> Floats:
    return posterior._means(labels, levels_off)


@lru_cache(RANKINGS_KEPT)
def _sorted_total(posterior: SeriesPosterior, figures: Figures, labels: tuple[str, ...]) -> Floats:
    return np.sort(posterior.total(figures, labels), axis=0)
