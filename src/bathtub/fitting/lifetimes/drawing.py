"""What the charts of all fits to lifetimes share."""

import numpy as np

from ...charts import Axis, Shade
from ...data import Lifetimes
from .observation import unobserved_spans

STEPS_WIDTH = 1.4  # of an empirical estimate, which is drawn thinner than the fit


def unobserved(data: Lifetimes | None, after: float = 0) -> Shade:
    """The ages at which no unit was observed, where a fitted curve is not backed by data.

    Spans that do not end ``after`` the age at which the chart begins are left out.
    """
    starts, ends = np.empty((2, 0)) if data is None else unobserved_spans(data)
    return Shade(starts[ends > after], ends[ends > after], label="No unit observed")


def reliability_axis(lowest: float) -> Axis:
    """From 1 down to just below the lowest value, so that a small fall still shows."""
    fall = 1 - lowest or 1.0
    return Axis("Reliability", max(0, 1 - 1.1 * fall), 1 + 0.01 * fall)


def fraction_failed_axis(highest: float) -> Axis:
    return Axis("Fraction failed", 0, min(1.02, 1.15 * highest) or 1.0)
