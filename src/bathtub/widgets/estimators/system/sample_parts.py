"""The made-up parts with which the system builder starts."""

from functools import cache
from typing import Any

from scipy import stats


@cache
def _parts() -> dict[str, Any]:
    return {
        "Motor": stats.weibull_min(1.5, scale=9000),
        "Bearing": stats.weibull_min(3, scale=6000),
        "Controller": stats.expon(scale=12_000),
    }


def sample_parts() -> dict[str, Any]:
    return dict(_parts())


def is_made_up(name: str, part: Any) -> bool:
    """Whether it is one of them, as it was at the start. It may have been through a saved file since."""
    sample = _parts().get(name)
    if sample is None or type(getattr(part, "dist", None)) is not type(sample.dist):
        return False
    return bool(part.args == sample.args and part.kwds == sample.kwds)
