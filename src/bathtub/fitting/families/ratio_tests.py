"""Likelihood-ratio tests of whether groups share their life, or at least its spread."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ...arrays import Floats
from ...data import Lifetimes
from ...distributions.families import Anchors, Family
from .candidate import Candidate, fit_simple
from .log_rank import Test
from .model import Model
from .newton import maximise
from .sample import Sample


class Nested(NamedTuple):
    """One of the models of which each is a special case of the one before."""

    model: str
    parameters: int
    log_likelihood: float


def nested_models(data: Lifetimes, apart: Mapping[str, Candidate]) -> list[Nested]:
    """Return the groups apart, with one spread, and pooled. ``apart`` has their own fits, of one simple family."""
    family = next(iter(apart.values())).model.family
    count = len(family.parameter_names())
    pooled = fit_simple(Model(family, Sample(data.subset(np.isin(data.group, list(apart))))))
    if pooled is None:
        return []
    models = [Nested("apart", count * len(apart), sum(fit.log_likelihood for fit in apart.values()))]
    if count == 2:
        samples = [fit.model.sample for fit in apart.values()]
        models.append(Nested("same_shape", len(apart) + 1, _with_one_spread(family, samples, pooled.model)))
    return [*models, Nested("pooled", count, pooled.log_likelihood)]


def ratio_tests(models: list[Nested]) -> dict[str, Test]:
    def test(richer: Nested, simpler: Nested) -> Test:
        statistic = 2 * (richer.log_likelihood - simpler.log_likelihood)
        return Test.chi_squared(statistic, richer.parameters - simpler.parameters)

    tests = {"same_life": test(models[0], models[-1])} if models else {}
    if len(models) == 3:
        apart, same_shape, pooled = models
        tests |= {"same_shape": test(apart, same_shape), "same_scale": test(same_shape, pooled)}
    return tests


def _with_one_spread(family: type[Family], samples: list[Sample], pooled: Model) -> float:
    """Return the highest log-likelihood when each group has its own level, in the coordinates of the pooled data."""
    anchors = pooled.sample.anchors
    ((_, pooled_slope),) = pooled.starts()

    def best_lives(log_slope: float) -> list[tuple[Family, float]]:
        return [_best_level(family, sample, anchors, log_slope) for sample in samples]

    def loss(log_slope: float) -> float:
        return -sum(value for _, value in best_lives(log_slope))

    found = optimize.minimize_scalar(loss, bracket=(pooled_slope, pooled_slope + 0.1), tol=1e-6)
    lives = [life for life, _ in best_lives(found.x)]
    return float(sum(sample.terms.log_likelihood(life) for sample, life in zip(samples, lives, strict=True)))


def _best_level(family: type[Family], sample: Sample, anchors: Anchors, log_slope: float) -> tuple[Family, float]:
    def at(levels: Floats) -> Family:
        return family.at(np.array([levels, np.full_like(levels, log_slope)]), anchors)

    def log_likelihood(levels: Floats) -> Floats:
        return np.asarray(sample.sketch.log_likelihood(at(levels)))

    # Groups may lie many spreads apart, so the search starts from the best of a wide scan.
    distance = np.exp(log_slope) * np.log(anchors.centre / sample.anchors.centre)
    scan = np.append(np.linspace(-12, 4, 17) + distance, np.sinh(np.linspace(-7, 7, 57)))[:, None]
    found = maximise(log_likelihood, scan[[log_likelihood(scan).argmax()]], 1e-9)
    return (at(found[0].point[0]), found[0].value) if found else (at(scan[0, 0]), -1e300)
