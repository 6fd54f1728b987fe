"""Two-stage Bayes beside SurPyval's pooled_rate; growth with the sources; and the hyperprior's slider."""

import warnings
from functools import partial

import numpy as np
import surpyval
from scipy import stats

import bathtub
from measure import SHARED, figure, median_ms, report_steps

# SurPyval's model: flat in the log of the mean rate, and 1/(1 + α)² for the shape.
SAME_MODEL = {"hyperprior": {"alpha": stats.lomax(1)}, "centre_sd": 1e3}


def simulated(size, kind="exposure"):
    generator = np.random.default_rng(size)
    sizes = generator.integers(50, 500, size)
    return bathtub.RateEvidence(None, generator.binomial(sizes, generator.gamma(2, 0.005, size)), **{kind: sizes})


def main():
    warnings.simplefilter("ignore")
    files = [SHARED / "data" / "public" / f"{name}.csv" for name in ("pumps_bugs", "nureg6823_scrams")]
    sets = [bathtub.read_rates(file) for file in files if file.exists()] or [simulated(10), simulated(66)]
    for data in sets:
        ours = median_ms(lambda data=data: bathtub.fit_two_stage_bayes(data, **SAME_MODEL).to_dataframe("report"))
        peer = median_ms(partial(surpyval.pooled_rate, data.failures, data.size))
        figure(f"{len(data)} plants ({ours:.0f} ms): times as fast as SurPyval", peer / ours, least=1)
    for family in ("gamma", "lognormal"):
        small, large = (
            median_ms(partial(bathtub.fit_two_stage_bayes, simulated(size), family)) for size in (100, 1000)
        )
        figure(f"{family}: cost of 1000 sources ({large:.0f} ms) over 100", large / small, most=15)
    for data, family in (
        (None, "gamma"),
        (None, "lognormal"),
        (simulated(13, "demands"), "beta"),
        (simulated(13, "demands"), "lognormal"),
    ):
        estimator = bathtub.TwoStageBayesEstimator(data, family=family)
        label, most = f"{family}{' on demand' * bool(data)}", 200 if family == "lognormal" else 100
        report_steps(label, estimator, "spread_scale", np.geomspace(0.3, 3, 20), most)
