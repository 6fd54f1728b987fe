"""The fleet models beside Stan, for speed and for agreement; growth with the fleet; and the prior sliders."""

import contextlib
import io
import time
from functools import partial

import numpy as np
import pandas as pd

import bathtub
from bathtub.fitting.fleet.priors import SCALES, gammas
from fleet_support import simulate
from measure import SHARED, figure, median_ms, peak_mb, report_steps
from trust.fleets import basis

PROGRAM = """
data {
  int N; int U; int T; int K; int counted; real centre; real size;
  array[N] int y; array[N] int unit; array[U] int type; matrix[N, K] B;
  vector[5 + counted] shape; vector[5 + counted] rate;
}
parameters {
  vector<lower=0>[5 + counted] s; real a0; row_vector[K] w0;
  vector[T] at; matrix[T, K] wt; vector[U] au; matrix[U, K] wu;
}
transformed parameters {
  matrix[T, K] types = rep_matrix(a0 + w0, T) + rep_matrix(s[1] * at, K) + s[2] * wt;
  matrix[U, K] units = types[type] + rep_matrix(s[3] * au, K) + s[4] * wu;
}
model {
  vector[N] curve = rows_dot_product(B, units[unit]);
  s ~ gamma(shape, rate);
  a0 ~ std_normal(); w0 ~ std_normal(); at ~ std_normal(); au ~ std_normal();
  to_vector(wt) ~ std_normal(); to_vector(wu) ~ std_normal();
  if (counted) y ~ neg_binomial_2_log(centre + curve, exp((1 - exp(-s[6])) * curve) / square(s[5]));
  else target += normal_lpdf((to_vector(y) - centre) / size | curve, s[5]);
}
"""


def in_stan(fit, draws):
    """The draws of four chains, and the seconds that sampling took."""
    import stan

    data, counted, (shape, rate) = fit.data, fit.model != "normal", gammas(fit.priors)
    values = {
        "y": data.failures.astype(int),
        "unit": pd.factorize(data.unit)[0] + 1,
        "type": pd.Index(data.types).get_indexer([*data.units.values()]) + 1,
        "B": basis(data.age, data.age.min(), data.age.max()),
        "centre": np.log(data.failures.mean()) if counted else data.failures.mean(),
        "size": data.failures.std(),
    }
    values |= {"N": len(data), "U": len(data.units), "T": len(data.types), "K": 7, "counted": int(counted)}
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        model = stan.build(PROGRAM, values | {"shape": shape, "rate": rate}, random_seed=time.time_ns() % 10**6)
        start = time.perf_counter()
        return model.sample(num_chains=4, num_samples=draws), time.perf_counter() - start


def agreement(fit, draws):
    data = fit.data
    ours = fit.to_dataframe().estimate[: len(SCALES)]
    print("  scales, ours then Stan's:", ours.round(3).tolist(), draws["s"].mean(axis=1).round(3).tolist())
    splines = basis(data.age, data.age.min(), data.age.max())
    curves = np.array(
        [row @ draws["units"][unit] for row, unit in zip(splines, pd.factorize(data.unit)[0], strict=True)]
    )
    curves, fitted = np.exp(curves) * data.failures.mean(), fit.to_dataframe("fitted")
    theirs = {
        "mean": curves.mean(axis=1),
        "lower": np.quantile(curves, 0.05, axis=1),
        "upper": np.quantile(curves, 0.95, axis=1),
    }
    for name, values in theirs.items():
        gaps = np.abs(fitted[name] - values) / curves.std(axis=1)
        figure(f"Negative binomial, the units' {name} curves: largest gap in Stan's sd", gaps.max())


def beside_stan(data):
    for model, least in (("normal", 100), ("negative_binomial", 400)):
        fit = partial(bathtub.fit_fleet, data, model)
        ours = median_ms(lambda fit=fit: fit().to_dataframe("curves"))
        peer = in_stan(fit(), 1000)[1]
        print(f"{model}, with all curves: {ours:.0f} ms; Stan {peer:.1f} s")
        figure(f"{model}: times as fast as Stan", 1000 * peer / ours, least=least)
    agreement(fit(), in_stan(fit(), 4000)[0])


def main():
    folder, data = SHARED / "data" / "public", bathtub.samples.simulated_fleet()
    if folder.exists():
        data = bathtub.read_fleet(folder / "navy_failure_count.csv", folder / "navy_engine.csv")
    print(data)
    beside_stan(data)
    for model in ("normal", "negative_binomial"):
        steps = [{"unit_curve_rate": (10 if model == "normal" else 1) * 10**step} for step in np.arange(-0.5, 1, 0.05)]
        report_steps(model, bathtub.FleetEstimator(data, model=model), "priors", steps, 150)
        small, large = (
            partial(bathtub.fit_fleet, simulate(np.random.default_rng(0), 10, units), model) for units in (100, 1000)
        )
        start = time.perf_counter()
        summary, cost = large().to_dataframe().set_index("quantity").estimate, time.perf_counter() - start
        figure(f"{model}, 10000 units: effective points", summary["effective_points"], least=40)
        figure(f"{model}: cost of 10000 units ({cost:.1f} s) over 1000", 1000 * cost / median_ms(small), most=15)
        figure(f"{model}, 10000 units: MB", peak_mb(large), most=2000)
