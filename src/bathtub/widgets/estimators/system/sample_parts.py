"""The made-up parts with which the system builder starts."""

from functools import cache
from typing import Any

from scipy import stats


@cache
def _lives() -> dict[str, Any]:
    return {
        "Motor": stats.weibull_min(1.5, scale=9000),
        "Bearing": stats.weibull_min(3, scale=6000),
        "Controller": stats.expon(scale=12_000),
    }


@cache
def _strength_and_stress() -> dict[str, Any]:
    return {"Strength": stats.weibull_min(9, scale=500), "Stress": stats.lognorm(0.2, scale=280)}


def sample_parts(structure: str = "series") -> dict[str, Any]:
    return dict(_strength_and_stress() if structure == "difference" else _lives())


def is_made_up(name: str, part: Any) -> bool:
    """Whether it is one of them, as it was at the start. It may have been through a saved file since."""
    sample = (_lives() | _strength_and_stress()).get(name)
    if sample is None or type(getattr(part, "dist", None)) is not type(sample.dist):
        return False
    return bool(part.args == sample.args and part.kwds == sample.kwds)


def is_whole_sample(parts: dict[str, Any]) -> bool:
    has_all_names = parts.keys() in (_lives().keys(), _strength_and_stress().keys())
    return has_all_names and all(is_made_up(name, part) for name, part in parts.items())
