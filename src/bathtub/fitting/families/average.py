"""Several fitted families as one answer, in which each counts by its Akaike weight."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ...arrays import Floats
from ...distributions import LifetimeDistribution, ParametricLife, TabulatedLife
from ...distributions.families import DefectiveWeibull, Normal, TwoWeibulls
from .candidate import WANTED_DRAWS, Candidate
from .posterior import Draws, Posterior, gained_hazard
from .tails import with_bent_tails

DECISIVE = 6  # the lead in AICc over every simple family that it takes to claim a second population
_BENEFIT_OF_THE_DOUBT = 5  # in AICc. It was set by the coverage in tests/trust/life_data.py.
_POOLED_DRAWS = 4000
EVEN_DRAWS = 512
_NEGLIGIBLE_IN_INTERVALS = 0.002  # of the weight
_NEGLIGIBLE_IN_ESTIMATE = 0.01
# The cumulative hazards at which an averaged curve is computed: closely wherever a sample could show a bend.
HAZARDS = np.exp(np.concatenate([np.arange(-30, -12, 0.5), np.arange(-12, 3.7, 0.05)]))


class Average:
    """``candidates`` are those that count, with the heaviest first, and ``weights`` add up to 1."""

    def __init__(self, candidates: Sequence[Candidate]) -> None:
        self.candidates = sorted(candidates, key=lambda candidate: candidate.aicc)
        scores = np.array([candidate.aicc for candidate in self.candidates])
        weights = np.exp((scores[0] - scores) / 2)
        self.weights: Floats = weights / weights.sum()

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def weight_of(self, *names: str) -> float:
        return sum(weight for candidate, weight in self._heavier_than(0) if candidate.name in names)

    def _heavier_than(self, least: float) -> list[tuple[Candidate, float]]:
        return [pair for pair in zip(self.candidates, self.weights.tolist(), strict=True) if pair[1] > least]

    @cached_property
    def levels_off(self) -> bool:
        """Whether the estimate has some units never fail. That is the unsafe claim, so it needs a clear lead."""
        simple = [candidate.aicc for candidate in self.candidates if candidate.model.parameter_count <= 2]
        is_decisive = self.best.aicc < min(simple, default=np.inf) - DECISIVE
        return _levels_off(self.best) and self.weights[0] > 0.5 and is_decisive

    @cached_property
    def distribution(self) -> LifetimeDistribution:
        """Each of its B-lives is the weighted geometric mean of the families' own.

        A mixture of the cdfs would have the tail of its heaviest family, however little weight that had. A life that
        levels off cannot be averaged with one that does not, so only one of the two kinds counts.
        """
        if len(self.candidates) == 1:
            return ParametricLife.of(self.best.life)
        heavy = self._heavier_than(_NEGLIGIBLE_IN_ESTIMATE)
        counted = [(candidate.life, weight) for candidate, weight in heavy if _levels_off(candidate) == self.levels_off]
        if len(counted) == 1:
            return ParametricLife.of(counted[0][0])
        with np.errstate(all="ignore"):
            ages = np.array([life.age_at(HAZARDS) for life, _ in counted])
            # A normal life has early B-lives of zero, which would rule the mean.
            is_normal = np.array([isinstance(life, Normal) for life, _ in counted])
            ages = np.maximum(ages, 0.1 * ages[~is_normal].min(axis=0))
            log_ages = np.average(np.log(ages), axis=0, weights=[weight for _, weight in counted])
            return life_through(np.exp(log_ages), HAZARDS)

    @cached_property
    def _interval_shares(self) -> Floats:
        """The weights, with the benefit of the doubt given to a second cause or population.

        AICc is made to predict the bulk of the lives, and drops a second cause that only a few early failures show.
        Yet such a cause rules the early B-lives, and to leave it out errs on the unsafe side.
        """
        has_two_parts = np.array([isinstance(candidate.life, TwoWeibulls) for candidate in self.candidates])
        shares = self.weights * np.exp(_BENEFIT_OF_THE_DOUBT / 2 * has_two_parts)
        return np.asarray(shares / shares.sum())

    @cached_property
    def _family_draws(self) -> dict[int, Draws]:
        """The draws of each family that matters, by its rank. Its error counts by its share, so a light one has few."""
        shares = np.maximum(self._interval_shares, self.weights)
        return {
            rank: candidate.draws(WANTED_DRAWS * min(2 * shares[rank], 1))
            for rank, candidate in enumerate(self.candidates)
            if shares[rank] > _NEGLIGIBLE_IN_INTERVALS
        }

    def _mixed(self, shares: Floats) -> Draws:
        draws = self._family_draws
        return Draws.mixed([*draws.values()], shares[[*draws]].tolist(), _POOLED_DRAWS)

    @cached_property
    def _unbent(self) -> Draws:
        return self._mixed(self._interval_shares)

    @cached_property
    def posterior(self) -> Posterior:
        """Where the intervals come from."""
        if len(self.candidates) == 1:
            return self.best.posterior
        return with_bent_tails(self._unbent, self.best.model.sample)

    @cached_property
    def even_draws(self) -> Draws:
        """Few enough of the posterior's draws for a decision. They are even in the risk just beyond the data."""
        ages = np.array([[0.5], [1.25]]) * self.best.model.sample.data.last_time
        return self.posterior.draws().evenly(EVEN_DRAWS, partial(gained_hazard, *ages))

    @cached_property
    def evidence(self) -> Draws:
        """The families' draws by their own weights. A pattern is claimed from these, with no benefit of the doubt."""
        return self.best.posterior.draws() if len(self.candidates) == 1 else self._mixed(self.weights)

    @cached_property
    def posterior_of_mean(self) -> Draws:
        """The posterior on the assumption that every unit fails in the end, if the estimate makes it."""
        others = [batch for batch in self._unbent.batches if not isinstance(batch.lives, DefectiveWeibull)]
        return Draws(others) if others and not self.levels_off else self._unbent


def _levels_off(candidate: Candidate) -> bool:
    return isinstance(candidate.life, DefectiveWeibull) and bool(candidate.life.fraction < 1)


def life_through(ages: Floats, hazards: Floats) -> TabulatedLife:
    """Return the life through those of the points that neither overflow nor repeat an age."""
    kept = np.flatnonzero((ages > 1e-300) & (ages < 1e300))
    kept = kept[np.diff(np.maximum.accumulate(np.log(ages[kept])), prepend=-np.inf) > 1e-12]
    return TabulatedLife(ages[kept], hazards[kept])
