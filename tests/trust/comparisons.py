"""How often the intervals and the tests of groups and of failure modes hold."""

import numpy as np
from scipy import stats

import bathtub

from .life_data import TRUTHS, suspended_at_random
from .study import Study, holds, summary_of

UNITS = 30  # in each group
SEAL = stats.weibull_min(1, scale=2000)
BEARING = stats.weibull_min(3, scale=1200)


def groups(truth, _, generator):
    """Both groups have the same life, so the ratio of their B10 lives is 1, and every difference is false."""
    samples = [suspended_at_random(truth, UNITS, generator) for _ in range(2)]
    times = np.concatenate([sample.time for sample in samples])
    failed = np.concatenate([sample.failed for sample in samples])
    comparison = bathtub.compare_groups(bathtub.Lifetimes(times, failed, group=np.repeat(["a", "b"], UNITS)))
    second = comparison.to_dataframe().iloc[1]
    is_significant = comparison.to_dataframe("tests").set_index("test")["p_value"] < 0.05
    return {
        "Ratio of B10 lives": second["ratio_lower"] <= 1 <= second["ratio_upper"],
        "Log-rank": is_significant["log_rank"],
        "Same life": is_significant.get("same_life", np.nan),
        "Same shape": is_significant.get("same_shape", np.nan),
        "Same scale": is_significant.get("same_scale", np.nan),
        "Spreads said to differ": "spreads differ" in comparison.describe(),
        "Warned": bool(comparison.warnings),
    }


def independent(seal, bearing):
    return lambda size, generator: (seal.rvs(size, random_state=generator), bearing.rvs(size, random_state=generator))


def with_common_defect(size, generator):
    """One factor, with a log spread of 0.5, scales both of a unit's lives."""
    factors = generator.lognormal(0, 0.5, size)
    return factors * SEAL.rvs(size, random_state=generator), factors * BEARING.rvs(size, random_state=generator)


def with_true_figures(lives):
    """Return the simulator, with the unit's B10 and mean life and the gain in B10 from removing the seal's mode."""
    seal, bearing = lives(400_000, np.random.default_rng(0))
    first = np.minimum(seal, bearing)
    b10 = np.quantile(first, 0.1)
    return lives, b10, first.mean(), np.quantile(bearing, 0.1) / b10


def modes(case, _, generator):
    lives, b10, mean, gain = case
    seal, bearing = lives(2 * UNITS, generator)
    limits = generator.uniform(600, 3000, 2 * UNITS)
    times = np.min([seal, bearing, limits], axis=0)
    mode = np.select([times == seal, times == bearing], ["seal", "bearing"], None)
    fit = bathtub.fit_failure_modes(bathtub.Lifetimes(times, times < limits, mode=mode))
    summary = summary_of(fit)
    of_seal = fit.to_dataframe("modes").set_index("mode").loc["seal"]
    return {
        "B10": holds(summary.loc["b10_life"], b10),
        "Mean": holds(summary.loc["mean_life"], mean),
        "Gain": of_seal["gain_lower"] <= gain <= of_seal["gain_upper"],
        "Warned": bool(fit.warnings),
    }


GROUPS = Study(
    title="Groups",
    trial=groups,
    own_model={"Weibull 1.5": TRUTHS["Weibull 1.5"]},
    departures={name: TRUTHS[name] for name in ("Lognormal, σ = 1", "Bathtub")},
    stated={
        "Ratio of B10 lives": 90,
        "Log-rank": 5,
        "Same life": 5,
        "Same shape": 5,
        "Same scale": 5,
        "Spreads said to differ": 5,
    },
    samples=300,
)
MODES = Study(
    title="Failure modes",
    trial=modes,
    own_model={"Independent Weibulls": with_true_figures(independent(SEAL, BEARING))},
    departures={
        "Independent lognormals": with_true_figures(
            independent(stats.lognorm(1.2, scale=1300), stats.lognorm(0.4, scale=1000))
        ),
        "One defect hastens both": with_true_figures(with_common_defect),
    },
    stated={"B10": 90, "Mean": 90, "Gain": 90},
    samples=300,
)
STUDIES = [GROUPS, MODES]
