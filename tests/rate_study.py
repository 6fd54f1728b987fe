"""The coverage of the default two-stage intervals, for docs/two_stage_bayes.md: python tests/rate_study.py"""

import warnings

import numpy as np

import bathtub

MODELS = [("gamma", "exposure"), ("lognormal", "exposure"), ("beta", "demands"), ("lognormal", "demands")]


def coverage(family, kind, replications):
    """Eight plants of about one failure each, from populations of error factor 2 to 7. Each sample tests two plants."""
    generator, hits = np.random.default_rng(5), []
    for _ in range(replications):
        spread, size = generator.uniform(0.4, 1.2), generator.integers(20, 180, 8)
        rates = 0.01 * (
            generator.lognormal(-(spread**2) / 2, spread, 8)
            if family == "lognormal"
            else generator.gamma(spread**-2, spread**2, 8)
        )
        counts = generator.poisson(rates * size) if kind == "exposure" else generator.binomial(size, rates)
        with warnings.catch_warnings(action="ignore", category=bathtub.FitWarning):
            fit = bathtub.fit_two_stage_bayes(bathtub.RateEvidence(None, counts, **{kind: size}), family)
        hits += [0.05 <= fit.posterior(row + 1).cdf(rates[row]) <= 0.95 for row in (0, 1)]
    return np.mean(hits)


if __name__ == "__main__":
    print({model: coverage(*model, 500) for model in MODELS})
