"""Whether failure times that are given as exact look rounded."""

import numpy as np

from ...arrays import Floats
from ...data.advice import Advice
from ...text import plural
from .observation import Caveats

_FEWEST_TIED = 4
_TIED_SHARE = 0.3
_SMALL_SHIFT = 0.02  # of the spread of the log ages


def rounding_caveats(ages: Floats, counts: Floats, failures: float) -> Caveats | None:
    """Warn if moving each tied failure halfway back to the time before it would matter beside the sampling error.

    ``ages`` are the distinct exact failure times, with their ``counts``. ``failures`` includes those in intervals.
    """
    is_tied = counts >= 2
    tied = counts[is_tied].sum()
    if tied < max(_FEWEST_TIED, _TIED_SHARE * failures):
        return None
    gaps = np.diff(ages, prepend=0)
    gaps[0] = gaps[:2].min()  # the first time is more likely rounded as the next is, than down to zero
    shifts = -np.log1p(-gaps / ages / 2)
    log_ages = np.log(ages)
    spread = np.sqrt(np.cov(log_ages, aweights=counts, ddof=0))
    mean_shift = (shifts * is_tied) @ counts / failures
    if mean_shift <= spread * max(_SMALL_SHIFT, 0.4 / np.sqrt(failures)):
        return None
    warning = Advice(
        f"{plural(counts.sum(), 'failure')} share {plural(ages.size, 'distinct time')}, so the times look rounded, or "
        "found at inspections. The fit takes them as exact, which can make wear-out seem stronger than it is.",
        in_code='Give them with Lifetimes.from_intervals, or read their table with inspections="successive".',
        in_form="Under “Your data”, “More”, set “Failures were” to “Found at repeated ones”, or give each a lower and "
        "an upper bound.",
    )
    return Caveats(warnings=(warning,))
