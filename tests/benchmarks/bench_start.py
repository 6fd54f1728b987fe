"""From running a notebook's first cell to its first drawn chart, in a new kernel, beside a bare bqplot figure."""

import statistics
import tempfile
import time
from pathlib import Path

from browser_support import NO_CHROMIUM, browser, find_chromium, jupyterlab, new_page
from measure import figure

RUNS = 3
BARE = """
import bqplot
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale()}
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], side="left")]
bqplot.Figure(marks=[bqplot.Lines(x=[0, 1], y=[0, 1], scales=scales)], axes=axes)
"""
# Each cell, with the button that must be pressed before it has a chart.
OURS = {
    "LifetimesEstimator": ("import bathtub\nbathtub.LifetimesEstimator()", None),
    "Workbench": ("import bathtub\nbathtub.Workbench()", "How long do they last?"),
}
DRAWN = "() => [...document.querySelectorAll('.bqplot path.line')].some((line) => line.getAttribute('d'))"


def seconds_to_a_chart(chromium, lab, cell, button=None):
    with new_page(chromium) as page:
        lab.open(page, cell)
        page.wait_for_timeout(1000)  # JupyterLab goes on loading for a moment
        start = time.perf_counter()
        page.keyboard.press("Control+Enter")
        if button:
            page.get_by_role("button", name=button).click()
        page.wait_for_function(DRAWN, polling=20)
        return time.perf_counter() - start


def main():
    if find_chromium() is None:
        print(f"{NO_CHROMIUM}. The start is left out.")
        return
    cells = {"bare": (BARE, None), **OURS}
    with tempfile.TemporaryDirectory() as home, browser() as chromium, jupyterlab(Path(home)) as lab:
        runs = [{name: seconds_to_a_chart(chromium, lab, *cell) for name, cell in cells.items()} for _ in range(RUNS)]
    medians = {name: statistics.median(run[name] for run in runs) for name in cells}
    figure("Seconds from a first cell to a bare bqplot figure", medians["bare"])
    for name in OURS:
        figure(f"{name}: {medians[name]:.1f} s, against the bare figure", medians[name] / medians["bare"], most=2)
