"""How often a design that only just meets its target passes the planned test."""

from functools import cache

import numpy as np
from scipy import special, stats

import bathtub

from .study import Study

RELIABILITY = 0.9
LENGTH = 1.5  # in lives
MTBF = 1000
STANDS = 10  # of the MTBF test; a unit that fails is replaced by a new one


@cache
def plan(**question):
    return bathtub.plan_demonstration(**question)


def pass_or_fail(between_batches, generator):
    """All units come from one batch. ``between_batches`` is the correlation of two units' outcomes."""
    chance = 1 - RELIABILITY
    if between_batches:
        weight = 1 / between_batches - 1
        chance = generator.beta(weight * chance, weight * RELIABILITY)
    return generator.binomial(plan(reliability=RELIABILITY, failures=1).units, chance) <= 1


def longer_test(true_shape, generator):
    units = plan(reliability=RELIABILITY, shape=2, test_length=LENGTH).units
    scale = (-np.log(RELIABILITY)) ** (-1 / true_shape)
    return (scale * generator.weibull(true_shape, units)).min() > LENGTH


def mtbf_test(true_shape, generator):
    length = plan(mtbf=MTBF, failures=2).total_time / STANDS
    life = stats.weibull_min(true_shape, scale=MTBF / special.gamma(1 + 1 / true_shape))
    failure_times = np.cumsum(life.rvs((STANDS, 3), random_state=generator), axis=1)
    return (failure_times <= length).sum() <= 2


def trial(case, _, generator):
    test, truth = case
    return {"Passes": test(truth, generator)}


DEMONSTRATION = Study(
    title="Demonstration tests",
    trial=trial,
    own_model={
        "Pass or fail": (pass_or_fail, 0),
        "1.5 lives at the assumed shape of 2": (longer_test, 2),
        "MTBF, constant hazard": (mtbf_test, 1),
    },
    departures={
        "Pass or fail, from one of batches that differ": (pass_or_fail, 0.05),
        "1.5 lives, true shape 1": (longer_test, 1),
        "MTBF, ten new units that wear out with shape 2": (mtbf_test, 2),
    },
    stated={"Passes": 10},
    samples=4000,
)
STUDIES = [DEMONSTRATION]
