"""Phase-type fits beside mapfit (R) and phasedist; growth with the sample; and the sliders."""

import contextlib
import io
import shutil
import statistics
import subprocess
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import phasedist

import bathtub
from measure import SHARED, median_ms, peak_mb, report_steps, seconds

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


def beside_phasedist(times, phases):
    """Its random start suits times near 1, so it is given those."""
    with contextlib.redirect_stdout(io.StringIO()):
        fits = []
        peer = seconds(
            lambda: fits.append(
                phasedist.fit(obs=times / times.mean(), nphases=phases, dtype="gencoxian", seed=1, itermax=500)
            )
        )
    return f"; phasedist {peer:.1f} s, ours higher by {{:.3f}}", fits[0].getloglik() - times.size * np.log(times.mean())


def main():
    warnings.simplefilter("ignore")
    if not (available := has_mapfit()):
        print("Rscript cannot load mapfit, so it is left out.")
    ratios = []
    for name, times, phases in cases():
        fit = partial(bathtub.fit_phase_type, times, phases)
        cost, value = median_ms(fit, budget=0.5), fit().log_likelihood
        line = f"{name}, {phases} phases: {cost:.0f} ms, log-likelihood {value:.3f}"
        if available:
            theirs, peer = mapfit(times, phases)
            ratios.append(1000 * peer / cost)
            line += f"; mapfit {peer:.2f} s ({ratios[-1]:.0f}×), ours higher by {value - theirs:.3f}"
        if times.size < 100 and phases <= 10:  # larger cases take phasedist many minutes
            text, theirs = beside_phasedist(times, phases)
            line += text.format(value - theirs)
        print(line, flush=True)
    if ratios:
        print(f"Against mapfit: median {statistics.median(ratios):.0f}×, least {min(ratios):.0f}×")
    for size in (10_000, 100_000):
        fit = partial(bathtub.fit_phase_type, np.random.default_rng(size).weibull(2, size), 10)
        print(f"n={size}, 10 phases: {median_ms(fit):.0f} ms, {peak_mb(fit):.0f} MB")
    fit = partial(bathtub.fit_phase_type, 10 ** np.random.default_rng(0).uniform(-3, 3, 10_000), 30)
    print(f"six decades, 30 phases: {median_ms(fit):.0f} ms, {peak_mb(fit):.0f} MB")
    for name in ("nelson_group6", "calvin"):
        data = getattr(bathtub.samples, name)()
        report_steps(name, bathtub.PhaseTypeEstimator(data), "phases", range(1, 31))
        report_steps(f"{name}, 30 phases", bathtub.PhaseTypeEstimator(data, phases=30), "bins", range(5, 31))
    report_steps("sample system", bathtub.SystemBuilder(structure="k_out_of_n"), "k", [1, 2, 3] * 4)
