"""`plan_demonstration` beside the planners of the package reliability, and the planner's sliders."""

import warnings
from functools import partial

import numpy as np
from reliability import Reliability_testing as peer

import bathtub
from bathtub import plan_demonstration
from measure import figure, median_ms, report_steps

# Each has our call and the attribute that answers it, and then the peer's call for the same answer.
CASES = {
    "Units with no failure": (
        partial(plan_demonstration, 0.999, 0.95),
        "units",
        partial(peer.sample_size_no_failures, 0.999, 0.95, print_results=False),
    ),
    "Units for 1.5 lives": (
        partial(plan_demonstration, 0.9, shape=2, test_length=1.5),
        "units",
        partial(peer.sample_size_no_failures, 0.9, 0.9, 1.5, 2, print_results=False),
    ),
    "Reliability after 3 failures in 50": (
        partial(plan_demonstration, None, 0.95, 3, units=50),
        "reliability",
        lambda: peer.one_sample_proportion(50, 47, CI=0.9, print_results=False)[0],  # its interval is two-sided
    ),
    "MTBF after 7 failures": (
        partial(plan_demonstration, total_time=19_520, failures=7),
        "mtbf",
        lambda: peer.reliability_test_planner(None, 7, 0.9, 19_520, print_results=False).MTBF,
    ),
    "Total time with 7 failures": (
        partial(plan_demonstration, mtbf=1000, failures=7),
        "total_time",
        lambda: peer.reliability_test_planner(1000, 7, 0.9, print_results=False).test_duration,
    ),
}


def sliders():
    planner = bathtub.DemonstrationPlanner
    reliabilities = (1 - np.geomspace(0.2, 1e-9, 20)).tolist()
    report_steps("pass or fail", planner(), "reliability", reliabilities, 100)
    report_steps("pass or fail", planner(), "failures", range(1, 21), 100)
    weibull = partial(planner, shape=2, test_length=1.5)
    report_steps("Weibull", weibull(), "shape", np.geomspace(0.5, 5, 20).tolist(), 100)
    report_steps("Weibull", weibull(), "test_length", np.geomspace(0.3, 4, 20).tolist(), 100)
    report_steps("Weibull", planner(0.9, shape=2, units=10), "units", range(11, 31), 100)
    report_steps("MTBF", planner(mtbf=1000), "mtbf", np.geomspace(10, 1e5, 20).tolist(), 100)


def main():
    warnings.simplefilter("ignore")
    for label, (ours, attribute, theirs) in CASES.items():
        answer = getattr(ours(), attribute)
        print(f"{label}: {answer:.8g} against {theirs():.8g}")
        figure(f"{label}: relative difference from the peer", abs(answer / theirs() - 1), most=1e-9)
        figure(f"{label}: ms (the peer takes {median_ms(theirs):.2g})", median_ms(ours))
    sliders()
