"""The paper's whole study beside a loop of scipy's optimiser and quadrature; and the estimator's sliders."""

import warnings
from itertools import product

import numpy as np
from scipy import integrate, optimize, special

import bathtub
from bathtub.studies.sampling_plans import DECLINES, INSPECTIONS, SAMPLE_SIZES
from measure import figure, peak_mb, report_steps, seconds


def study(seed):
    return [bathtub.study_sampling_plans(profile, seed=seed) for profile in DECLINES]


def posterior_mean(passed, failed, prior, upper):
    peak = special.xlogy(passed, passed / (passed + failed)) + special.xlogy(failed, failed / (passed + failed))

    def density(r, power):
        return r**power * prior(r) * np.exp(passed * np.log(r) + failed * np.log1p(-r) - peak)

    return integrate.quad(density, 0, upper, (1,))[0] / integrate.quad(density, 0, upper, (0,))[0]


def six_methods(ages, size, failed):
    def loss(p):
        hazard = (ages / np.exp(p[0])) ** np.exp(p[1])
        return (size - failed) @ hazard - special.xlogy(failed, -np.expm1(-hazard)).sum()

    passed, last = size - failed, [0.8]
    sums = list(zip(passed.cumsum(), failed.cumsum(), strict=True))
    for s, n in zip(passed, failed, strict=True):
        last.append(posterior_mean(s, n, lambda r: 1, last[-1]))
    normal = [posterior_mean(s, n, lambda r: np.exp(-(((r - 0.8) / 0.08) ** 2) / 2), 1) for s, n in sums]
    simple = passed / size, [s / (s + n) for s, n in sums], [(s + 1) / (s + n + 2) for s, n in sums]
    return optimize.minimize(loss, [3, 0], method="Nelder-Mead").x, normal, last, simple


def main():
    warnings.simplefilter("ignore")
    generator, sets = np.random.default_rng(0), []
    for decline, size, count in product(DECLINES.values(), SAMPLE_SIZES, INSPECTIONS):
        ages = np.arange(1, count + 1) * 20 / count
        sets += [(ages, size, generator.binomial(size, 0.2 + decline * (ages - 1))) for _ in range(10)]
    loop = seconds(lambda: [six_methods(*data) for data in sets]) * 90_000 / len(sets)
    ours = np.median([seconds(lambda seed=seed: study(seed)) for seed in (1, 2, 3)])  # a new seed, as plans are cached
    print(f"90,000 data sets: {ours:.2f} s; the loop, from {len(sets)} of them: {loop:.0f} s")
    figure("The paper's study: times as fast as the loop", loop / ours, least=300)
    figure("The paper's study: MB", peak_mb(lambda: study(4)), most=1000)
    for initial in (1, "estimate"):
        estimator = bathtub.OneShotEstimator(initial_reliability=initial)
        report_steps(f"initial reliability {initial}", estimator, "requirement", np.linspace(0.7, 0.99, 20), 100)
    priors = [{"normal_sd": sd} for sd in np.geomspace(0.01, 0.3, 20)]
    report_steps("normal", bathtub.OneShotEstimator(method="normal"), "priors", priors, 100)
    report_steps(
        "planner", bathtub.SamplingPlanner(), "sample_sizes", [[1, 4, 20, 40, 80, size] for size in range(5, 15)]
    )
