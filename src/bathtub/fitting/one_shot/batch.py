"""The point estimates of `fit_one_shot` for many data sets at once, as a simulation needs them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ...arrays import Floats
from .estimators import estimates
from .parametric import Binomial, Curves

# Where an estimated initial reliability is tried first, as shares of the way from 1 down to the pooled proportion.
_FIRST_TRIALS = np.linspace(0, 0.96, 7)
_HALVINGS = 4  # of the distance between those trials
_PRIOR_PREFIXES = {"beta": "beta_", "normal": "normal_", "truncated_uniform": "uniform_"}


class _Fitted(NamedTuple):
    """The curves of those data sets that have one."""

    rows: Any
    binomial: Binomial
    curves: Curves


@dataclass(frozen=True, eq=False)
class Batch:
    """One method's estimates, with a row for each data set.

    Attributes
    ----------
    ages : array
        Those of the tests.
    at_tests : array
        The estimated reliability at those ages.
    refused : array of bool
        The data sets for which `fit_one_shot` gives no curve.
    fallbacks : int
        How many of those have no maximum of the likelihood. The limit that it tends to stands in.
    """

    ages: Floats
    at_tests: Floats
    refused: Any
    fallbacks: int = 0
    fitted: _Fitted | None = None

    def reliability(self, ages: Floats) -> Floats:
        """Return it by (data set, age). With no curve it is straight between the tests, and level outside them."""
        places = np.interp(ages, self.ages, np.arange(self.ages.size))
        before = np.floor(places).astype(int)
        after = np.ceil(places).astype(int)
        shares = places - before
        found = (1 - shares) * self.at_tests[:, before] + shares * self.at_tests[:, after]
        if self.fitted is not None:
            found[self.fitted.rows] = self.fitted.binomial.reliability(self.fitted.curves, ages)
        return np.asarray(found)

    def storage_lives(self, requirement: float) -> Floats:
        """Return each data set's storage life. It is NaN where `fit_one_shot` refuses, or gives zero or infinity."""
        lives = np.full(len(self.at_tests), np.nan)
        if self.fitted is not None:
            lives[self.fitted.rows] = self.fitted.binomial.lives(self.fitted.curves, requirement)
        else:
            first_below = np.argmax(self.at_tests < requirement, axis=1)
            rows = np.flatnonzero(first_below)  # the others are below from the first test, or never
            after = first_below[rows]
            above = self.at_tests[rows, after - 1]
            below = self.at_tests[rows, after]
            shares = (above - requirement) / (above - below)
            lives[rows] = self.ages[after - 1] + shares * (self.ages[after] - self.ages[after - 1])
        lives[self.refused | (lives == 0) | np.isinf(lives)] = np.nan
        return lives


@dataclass(frozen=True)
class Procedure:
    """A method of `fit_one_shot`, with the arguments that bear on its estimates."""

    method: str
    family: str = ""
    initial: float | str = 1.0
    priors: tuple[tuple[str, float], ...] = ()
    carried: bool = True

    @classmethod
    def of(cls, method: str, family: str, initial: float | str, priors: dict[str, float], carried: bool) -> Self:
        """Keep only the method's own arguments, so that a change of the others leaves what is cached for it."""
        if method == "parametric":
            return cls(method, family, initial)
        if method not in _PRIOR_PREFIXES:
            return cls(method)
        own = tuple(item for item in priors.items() if item[0].startswith(_PRIOR_PREFIXES[method]))
        return cls(method, priors=own, carried=carried)

    @property
    def fewest_ages(self) -> int:
        """A curve needs a tested age for each of its parameters."""
        if self.method != "parametric":
            return 1
        return 1 + (self.family != "exponential") + (self.initial == "estimate")

    def fit(self, ages: Floats, tested: Floats, failed: Floats) -> Batch:
        """Estimate from failures by (data set, age). The ages are above zero."""
        if self.method == "parametric":
            return self._fit_curves(ages, tested, failed)
        found = estimates(self.method, tested, failed, dict(self.priors), self.carried)
        return Batch(ages, found, np.zeros(len(failed), dtype=bool))

    def _fit_curves(self, ages: Floats, tested: Floats, failed: Floats) -> Batch:
        is_level, is_step = Binomial(self.family, ages, tested, failed).no_maximum()
        pooled = 1 - failed.sum(axis=1, keepdims=True) / tested.sum()
        ceiling = 1.0 if isinstance(self.initial, str) else self.initial
        found = np.minimum(np.where(is_step[:, None], 1 - failed / tested, pooled), ceiling)
        refused = is_level | is_step
        rows = np.flatnonzero(~refused)
        if not rows.size:
            return Batch(ages, found, refused, len(failed))

        binomial = Binomial(self.family, ages, tested, failed[rows])
        has_enough_ages = ages.size >= self.fewest_ages
        if self.initial == "estimate" and has_enough_ages:
            rough = Binomial(self.family, ages, tested, failed[rows], rough=True)
            curves, _, converged = binomial.best_from(_with_likeliest_initial(rough, pooled[rows, 0]))
        else:
            curves, _, converged = binomial.best(np.full(rows.size, ceiling))
        refused[rows] = ~converged | binomial.has_run_off(curves) | (not has_enough_ages)

        # A reliability cannot rise, so the level line stays in place of a curve that does.
        falls = curves.slope > 0
        fitted = _Fitted(rows[falls], binomial, Curves(*(part[falls] for part in curves)))
        found[fitted.rows] = binomial.reliability(fitted.curves, ages)
        # From 1 the likelihood is concave, so even a curve that is refused as too flat or too steep is its maximum.
        has_no_maximum = is_level | is_step if self.initial == 1 else refused
        return Batch(ages, found, refused, int(has_no_maximum.sum()), fitted)


def _with_likeliest_initial(binomial: Binomial, pooled: Floats) -> Curves:
    """Return each data set's likeliest curve, of those with any initial reliability.

    A curve never lies above its initial reliability, so the likeliest one is between the pooled proportion and 1. The
    likelihood may have two peaks there, so a grid comes before the search about its best point.
    """
    span = 1 - pooled
    latest, peak, _ = binomial.best(np.ones(pooled.size))
    best = latest
    for share in _FIRST_TRIALS[1:]:
        latest, values, _ = binomial.best_from(latest._replace(initial=1 - share * span))
        best = Curves(*np.where(values > peak, latest, best))
        peak = np.maximum(values, peak)

    step = _FIRST_TRIALS[1] * span
    for _ in range(_HALVINGS):
        step = step / 2
        centre = best
        for initial in (np.maximum(centre.initial - step, pooled), np.minimum(centre.initial + step, 1)):
            latest, values, _ = binomial.best_from(centre._replace(initial=initial))
            best = Curves(*np.where(values > peak, latest, best))
            peak = np.maximum(values, peak)
    return best
