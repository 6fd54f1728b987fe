"""Timing and memory, measured in one way for us and for the peers."""

import os
import statistics
import time
import tracemalloc
from pathlib import Path

SHARED = Path(os.environ.get("BATHTUB_SHARED", Path(__file__).parents[3] / "shared"))
FIGURES = []


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def median_ms(function, budget=1.5):
    """The median of at least three runs after a warm-up, and of as many as fit in the budget."""
    runs = min(max(int(budget / seconds(function)), 3), 200)
    return 1000 * statistics.median(seconds(function) for _ in range(runs))


def paired_ratio(function, peer, runs=15):
    """Our median time in ms, and the median ratio of runs in turn, which a shared machine's drift does not sway."""
    pairs = [(seconds(function), seconds(peer)) for _ in range(runs)]
    return 1000 * statistics.median(ours for ours, _ in pairs), statistics.median(ours / other for ours, other in pairs)


def peak_mb(function):
    """The most that Python and numpy hold at once for this call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def figure(name, value, *, least=None, most=None):
    """Print a figure, and keep it for the table at the end of the run."""
    target = f"≥ {least:g}" if least is not None else f"≤ {most:g}" if most is not None else ""
    missed = (least is not None and value < least) or (most is not None and value > most)
    shown = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    FIGURES.append(f"{name:<72}{shown:>8}  {target:<8}{'MISSED' * bool(missed)}".rstrip())
    print(FIGURES[-1], flush=True)


def report_steps(label, estimator, setting, values, most=None):
    """From a new setting to charts, sentence and table repainted, which `result` waits for."""

    def step(value):
        setattr(estimator, setting, value)
        return estimator.result

    _ = estimator.result
    times = [1000 * seconds(lambda value=value: step(value)) for value in values]
    figure(f"Kernel ms for a step of {setting}, {label}", statistics.median(times), most=most)
    estimator.close()
