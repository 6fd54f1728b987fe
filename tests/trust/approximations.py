"""How often a figure of a GPH or a phase-type fit is off with no warning, and how often a warning is needless."""

import numpy as np
from scipy import stats

import bathtub
from bathtub.fitting.lifetimes.free_interval import b_life_interval

from .life_data import suspended_at_random
from .study import Study

SHARES = [0.01, 0.1, 0.5]
TOLERANCE = 0.1


def is_off(life, target, *moments):
    figures, targets = (
        np.append(each.ppf(SHARES), [getattr(each, moment)() for moment in moments]) for each in (life, target)
    )
    return bool((np.abs(figures / targets - 1) > TOLERANCE).any())


def to_a_distribution(case, _, generator):
    family, least, most = case
    target = family(generator.uniform(least, most))
    fits = {
        "GPH": (bathtub.fit_gph(target), ("mean",)),
        "5 phases": (bathtub.fit_phase_type(target, 5), ("mean", "std")),
    }
    outcome = {}
    for name, (fit, moments) in fits.items():
        off = is_off(fit.distribution, target, *moments)
        outcome[f"{name}: off"] = off
        outcome[f"{name}: off, unwarned"] = off and not fit.warnings
        outcome[f"{name}: needless warning"] = bool(fit.warnings) and not off
    return outcome


def to_data(case, size, generator):
    """A B10 life is astray if it is outside the interval that its own sentence gives, and 10% off the truth."""
    truth, phases = case
    data = suspended_at_random(truth, size, generator)
    low, high = b_life_interval(data, 0.1, 0.9)
    true_b10 = truth.ppf(0.1)
    outcome = {"B10 interval": low <= true_b10 <= high}
    for name, fit in {"GPH": bathtub.fit_gph(data), "Phases": bathtub.fit_phase_type(data, phases)}.items():
        b10 = fit.distribution.ppf(0.1)
        is_astray = not low <= b10 <= high and abs(b10 / true_b10 - 1) > TOLERANCE
        outcome[f"{name}: astray"] = is_astray
        outcome[f"{name}: astray, unwarned"] = is_astray and not fit.warnings
        outcome[f"{name}: warned"] = bool(fit.warnings)
    return outcome


DISTRIBUTIONS = Study(
    title="GPH and phase-type fits to a distribution",
    trial=to_a_distribution,
    own_model={"Gamma, shape 1 to 5": (stats.gamma, 1, 5)},
    departures={
        "Weibull, shape 0.4 to 0.8": (stats.weibull_min, 0.4, 0.8),
        "Weibull, shape 0.8 to 3": (stats.weibull_min, 0.8, 3),
        "Weibull, shape 3 to 8": (stats.weibull_min, 3, 8),
        "Lognormal, σ 0.3 to 1.5": (stats.lognorm, 0.3, 1.5),
    },
    stated={},
    samples=40,
)
DATA = Study(
    title="GPH and phase-type fits to data",
    trial=to_data,
    own_model={
        "Exponential, 1 phase": (stats.expon(), 1),
        "Exponential, 5 phases": (stats.expon(), 5),
        "Gamma 3, 3 phases": (stats.gamma(3), 3),
    },
    departures={
        "Weibull 6, 5 phases": (stats.weibull_min(6), 5),
        "Weibull 3, 3 phases": (stats.weibull_min(3), 3),
        "Weibull 0.5, 2 phases": (stats.weibull_min(0.5), 2),
        "Lognormal σ = 0.5, 2 phases": (stats.lognorm(0.5), 2),
    },
    stated={"B10 interval": 90},
    sizes=(30, 200),
    samples=100,
)
STUDIES = [DISTRIBUTIONS, DATA]
