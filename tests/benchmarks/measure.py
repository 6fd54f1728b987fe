"""Timing and memory, measured in one way for us and for the peers."""

import os
import statistics
import time
import tracemalloc
from pathlib import Path

SHARED = Path(os.environ.get("BATHTUB_SHARED", Path(__file__).parents[3] / "shared"))


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def median_ms(function, budget=1.5):
    """The median of at least three runs after a warm-up, and of as many as fit in the budget."""
    runs = min(max(int(budget / seconds(function)), 3), 200)
    return 1000 * statistics.median(seconds(function) for _ in range(runs))


def peak_mb(function):
    """The most that Python and numpy hold at once for this call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def report_steps(label, estimator, setting, values):
    """From a new setting to charts, sentence and table repainted, which `result` waits for."""

    def step(value):
        setattr(estimator, setting, value)
        return estimator.result

    _ = estimator.result
    times = [1000 * seconds(lambda value=value: step(value)) for value in values]
    print(f"slider step, {label}, {setting}: median {statistics.median(times):.0f} ms, most {max(times):.0f} ms")
    estimator.close()
