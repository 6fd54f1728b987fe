"""What a GPH is fitted to: an estimate from data, a fit or a distribution."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arguments import choice
from ...context import muted
from ...data import Lifetimes, read_lifetimes
from ...distributions import GPH, EmpiricalDistribution, PiecewiseWeibull, as_lifetime_distribution
from ...distributions.approximation import USUAL_TERMS, Approximation
from ...distributions.exact_forms import exact_form
from ...distributions.gph import MAX_TERMS
from ...distributions.systems import SystemGPH
from ...errors import FitError
from ...text import percent, plural, quantity
from ..result import data_warnings
from .empirical import ESTIMATES, EmpiricalFit, estimate_empirical
from .free_interval import b10_caveat
from .gph_accuracy import Miss, TargetLives, lives_beyond_the_data, missed_moment
from .observation import first_entry, largest_risk_set, last_exit
from .piecewise import fit_piecewise_weibull


@dataclass(frozen=True, eq=False)
class Target:
    """What a GPH is fitted to. It keeps what does not depend on the rate, for the next fit."""

    name: str
    approximation: Approximation
    data: Lifetimes | None
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    data_warnings: tuple[str, ...]
    lives: TargetLives
    _rows: dict[float, tuple[float, int, float, float]] = field(default_factory=dict)

    @cached_property
    def b10_caveat(self) -> str:
        return b10_caveat(self.data)

    @cached_property
    def exact(self) -> GPH | None:
        """The GPH that equals the target, if there is one within the limit of terms."""
        form = exact_form(self.approximation.target)
        is_approximated = isinstance(form, SystemGPH) and form.error > 0  # its life is then not its own GPH
        if form is None or is_approximated:
            return None
        if isinstance(form, GPH):
            return GPH(form.rate, form.weights)
        try:
            return form.to_gph()
        except FitError:
            return None

    @cached_property
    def piecewise_weibull(self) -> PiecewiseWeibull | None:
        """The default piecewise Weibull of the data, to draw beside the GPH, if one can be fitted."""
        assert self.data is not None
        try:
            with muted():
                return fit_piecewise_weibull(self.data).distribution
        except FitError:
            return None

    def misses(self, gph: GPH) -> list[Miss]:
        return self.lives.missed_by(gph) + missed_moment("mean life", gph.mean(), self.approximation.mean)

    @cached_property
    def default_rate(self) -> float:
        """The rate at which the cdf is close, doubled until the figures are too or the terms become many."""
        gph = self.approximation.at(self.approximation.default_rate)
        while self.misses(gph) and 2 * gph.rate * self._reach <= USUAL_TERMS:
            gph = self.approximation.at(2 * gph.rate)
        return gph.rate

    @property
    def _reach(self) -> float:
        """The age that the terms must reach."""
        return MAX_TERMS / self.approximation.highest_rate

    def row(self, gph: GPH) -> tuple[float, int, float, float]:
        return (
            gph.rate,
            gph.weights.size,
            self.approximation.largest_gap(gph),
            self.approximation.mean_error(gph),
        )

    def ladder_rows(self) -> list[tuple[float, int, float, float]]:
        for rate in self.approximation.ladder():
            if rate not in self._rows:
                self._rows[rate] = self.row(self.approximation.at(rate))
        return list(self._rows.values())


def make_target(source: Any, empirical: str, tail: str, route: str) -> Target:
    choice("empirical", empirical, ESTIMATES)
    choice("tail", tail, ("exponential", "none"))
    choice("target", route, ("empirical", "piecewise_weibull"))
    if as_lifetime_distribution(source) is None:
        lifetimes = read_lifetimes(source)
        with muted():
            source = (
                estimate_empirical(lifetimes, empirical) if route == "empirical" else fit_piecewise_weibull(lifetimes)
            )
    distribution = as_lifetime_distribution(source)
    assert distribution is not None
    data, doubts = getattr(source, "data", None), getattr(source, "warnings", ())
    notes = [note for note in getattr(source, "notes", ()) if note not in doubts]
    if isinstance(source, EmpiricalFit):
        steps = with_tail(source, tail, notes)
        name = f"the {ESTIMATES[source.method].replace('Red', 'red')} estimate"
        doubts = (*doubts, *lives_beyond_the_data(steps, source.data))
        sample_size = largest_risk_set(source.data)
        approximation = Approximation(steps, sample_size)
    else:
        name = "the piecewise Weibull fit" if hasattr(source, "segments") else "the given distribution"
        sample_size = np.inf
        approximation = Approximation(distribution)
    lives = TargetLives.of(approximation.target, sample_size)
    return Target(name, approximation, data, tuple(notes), doubts, data_warnings(source), lives)


def with_tail(estimate: EmpiricalFit, tail: str, notes: list[str]) -> EmpiricalDistribution:
    steps, data = estimate.distribution, estimate.data
    if not data.failures:
        raise FitError(f"None of the {plural(data.units, 'unit')} failed, so there is no distribution to approximate.")
    last_time = last_exit(data)
    if steps.reliability[-1] == 0 or last_time == 0:
        return steps
    left = f"The estimate leaves {percent(steps.reliability[-1])} working at {quantity(last_time, data.unit)}"
    if tail == "none":
        notes.append(f"{left}. With no tail these never fail, so the mean life is infinite.")
        return steps
    notes.append(f"{left}. An exponential tail continues it; the mean life rests on that assumption.")
    return EmpiricalDistribution(steps.lower, steps.upper, steps.reliability, last_time, first_entry(data))
