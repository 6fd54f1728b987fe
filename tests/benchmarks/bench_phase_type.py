"""Phase-type fits beside mapfit (R) and phasedist; growth with the sample; and the sliders."""

import contextlib
import io
import shutil
import statistics
import subprocess
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import phasedist

import bathtub
from measure import SHARED, figure, median_ms, peak_mb, report_steps

MAPFIT = """
suppressMessages(library(mapfit)); a <- commandArgs(TRUE); x <- scan(a[1], quiet = TRUE)
t <- system.time(invisible(capture.output(f <- suppressWarnings(phfit.point(ph = cf1(as.integer(a[2])), x = x)))))
cat(f$llf, t[["elapsed"]])
"""


def has_mapfit():
    load = ["Rscript", "-e", "library(mapfit)"]
    return shutil.which("Rscript") and subprocess.run(load, capture_output=True).returncode == 0


def mapfit(times, phases):
    """Its log-likelihood and its own time in seconds, leaving out the start of R."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "x"), times)
        command = ["Rscript", "-e", MAPFIT.strip().replace("\n", "; "), Path(folder, "x"), str(phases)]
        return map(float, subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def cases():
    folder = SHARED / "reference" / "phase_type"
    if folder.exists():
        for case in pd.read_csv(folder / "mapfit.csv").itertuples():
            yield case.sample, pd.read_csv(folder / f"{case.sample}.csv").time.to_numpy(float), case.phases
    else:
        print("The reference cases are absent, so Calvin's data and a simulated sample stand in.")
        for phases in (5, 10, 30):
            yield "calvin", bathtub.samples.calvin().time, phases
            yield "weibull", np.random.default_rng(0).weibull(2, 1000), phases


def with_phasedist(times, phases):
    """Its log-likelihood and its time in seconds. Its random start suits times near 1, so it is given those."""
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        fit = phasedist.fit(obs=times / times.mean(), nphases=phases, dtype="gencoxian", seed=1, itermax=500)
    return fit.getloglik() - times.size * np.log(times.mean()), time.perf_counter() - start


def main():
    warnings.simplefilter("ignore")
    if not (available := has_mapfit()):
        print("Rscript cannot load mapfit, so it is left out.")
    ratios, gains = {"mapfit": [], "phasedist": []}, {"mapfit": [], "phasedist": []}
    for name, times, phases in cases():
        fit = partial(bathtub.fit_phase_type, times, phases)
        cost, value = median_ms(fit, budget=0.5), fit().log_likelihood
        line, peers = f"{name}, {phases} phases: {cost:.0f} ms, log-likelihood {value:.3f}", {}
        if available:
            peers["mapfit"] = mapfit(times, phases)
        if times.size < 100 and phases <= 10:  # larger cases take phasedist many minutes
            peers["phasedist"] = with_phasedist(times, phases)
        for peer, (theirs, spent) in peers.items():
            ratios[peer].append(1000 * spent / cost)
            gains[peer].append(value - theirs)
            line += f"; {peer} {spent:.2f} s, ours higher by {value - theirs:.3f}"
        print(line, flush=True)
    for peer in filter(ratios.get, ratios):
        cases_run, wanted = f"{len(ratios[peer])} cases", 100 if peer == "mapfit" else None
        figure(f"Times as fast as {peer}, median of {cases_run}", statistics.median(ratios[peer]), least=wanted)
        figure(f"Times as fast as {peer}, least", min(ratios[peer]), least=1)
        figure(f"Log-likelihood above that of {peer}, least", min(gains[peer]), least=-0.1)
    small, large = (
        median_ms(partial(bathtub.fit_phase_type, np.random.default_rng(size).weibull(2, size), 10))
        for size in (10_000, 100_000)
    )
    figure(f"10 phases: cost of n=100000 ({large:.0f} ms) over n=10000", large / small, most=3)
    fit = partial(bathtub.fit_phase_type, 10 ** np.random.default_rng(0).uniform(-3, 3, 10_000), 30)
    figure(f"Six decades, 30 phases ({median_ms(fit):.0f} ms): MB", peak_mb(fit), most=1000)
    for name in ("nelson_group6", "calvin"):
        data = getattr(bathtub.samples, name)()
        report_steps(name, bathtub.PhaseTypeEstimator(data), "phases", range(1, 31), 200)
        report_steps(f"{name}, 30 phases", bathtub.PhaseTypeEstimator(data, phases=30), "bins", range(5, 31), 200)
    report_steps("sample system", bathtub.SystemBuilder(structure="k_out_of_n"), "k", [1, 2, 3] * 4)
