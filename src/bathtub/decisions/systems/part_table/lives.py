"""The life that a row of a list of parts describes, by whichever parameters it gives."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from scipy import special

from ....distributions import ParametricLife
from ....distributions.families import FAMILIES
from ....errors import DataError
from ....text import listing, significant

_AGREEMENT = 0.03  # a figure that repeats the others may have been rounded to two digits
_B10_HAZARD = -math.log(0.9)
_AGES = ("scale", "threshold", "mean", "std", "median", "b10")
_WORDS = {"std": "standard deviation", "b10": "B10 life", "mu": "μ of log", "sigma": "σ of log", "rate": "failure rate"}


class Cell(NamedTuple):
    """A number, the size of its unit in that of the whole list, and its column's header."""

    value: float
    size: float
    header: str


def _weibull_from_hazard(shape: float, age: float, cumulative_hazard: float) -> dict[str, float]:
    return {"shape": shape, "scale": age / cumulative_hazard ** (1 / shape)}


# For each family: the sets of figures that fix it, each with what turns them into its parameters.
_RECIPES: dict[str, dict[tuple[str, ...], Callable[..., dict[str, float]]]] = {
    "exponential": {
        ("mean",): lambda mean: {"scale": mean},
        ("rate",): lambda rate: {"scale": 1 / rate},
        ("scale",): lambda scale: {"scale": scale},
    },
    "weibull": {
        ("shape", "scale"): lambda shape, scale: {"shape": shape, "scale": scale},
        ("shape", "b10"): lambda shape, b10: _weibull_from_hazard(shape, b10, _B10_HAZARD),
        ("shape", "median"): lambda shape, median: _weibull_from_hazard(shape, median, math.log(2)),
        ("shape", "mean"): lambda shape, mean: {"shape": shape, "scale": mean / special.gamma(1 + 1 / shape)},
    },
    "lognormal": {
        ("median", "sigma"): lambda median, sigma: {"mu": math.log(median), "sigma": sigma},
        ("mu", "sigma"): lambda mu, sigma: {"mu": mu, "sigma": sigma},
    },
    "normal": {("mean", "std"): lambda mean, std: {"mean": mean, "std": std}},
    "gamma": {
        ("shape", "scale"): lambda shape, scale: {"shape": shape, "scale": scale},
        ("shape", "mean"): lambda shape, mean: {"shape": shape, "scale": mean / shape},
    },
    "loglogistic": {("shape", "scale"): lambda shape, scale: {"shape": shape, "scale": scale}},
}
# What the life says of a figure that the row gives besides.
_CHECKS: dict[str, Callable[[ParametricLife], float]] = {
    "mean": lambda life: life.mean(),
    "std": lambda life: life.std(),
    "median": lambda life: life.median(),
    "b10": lambda life: life.ppf(0.1),
    "rate": lambda life: 1 / life.mean(),
}


def usual_family(roles: set[str]) -> str:
    """Return the family that these figures customarily stand for, in a row that names none."""
    if roles & {"shape", "beta", "alpha"}:
        return "weibull"
    if roles <= {"mean", "rate"}:
        return "exponential"
    if roles == {"mean", "std"}:
        return "normal"
    if roles == {"median", "sigma"}:
        return "lognormal"
    raise DataError("these figures do not say which family is meant. Name it in a column 'Distribution'.")


def life_of_row(family: str, cells: Mapping[str, Cell]) -> ParametricLife:
    """Return the life. Every cell must either fix it or agree with it, so that none is ignored."""
    cells = _in_the_familys_words(family, cells)
    values = {role: _converted(role, cell) for role, cell in cells.items()}
    for role, value in values.items():
        if not math.isfinite(value) or (value <= 0 and role not in ("mu", "threshold")):
            raise DataError(f"{cells[role].header!r} must be a finite number above zero.")
    threshold = values.pop("threshold", 0.0)
    if family == "exponential" and values.get("shape") == 1:
        del values["shape"]
    recipes = _RECIPES[family]
    used = next((roles for roles in recipes if values.keys() >= set(roles)), None)
    if used is None:
        ways = listing((" and ".join(_WORDS.get(role, role) for role in roles) for roles in recipes), "or")
        raise DataError(f"the family {FAMILIES[family].title} needs its {ways}.")
    parameters = recipes[used](*(values[role] for role in used))
    if threshold and (family, used) != ("weibull", ("shape", "scale")):
        raise DataError("only a Weibull that is given by its shape and scale can have a threshold.")
    if threshold:
        life = ParametricLife("threshold_weibull", **parameters, threshold=threshold)
    else:
        life = ParametricLife(family, **parameters)
    for role, value in values.items():
        if role not in used:
            _require_agreement(life, role, value, cells[role])
    return life


def _in_the_familys_words(family: str, cells: Mapping[str, Cell]) -> dict[str, Cell]:
    """Settle what the Greek letters mean."""
    if "alpha" in cells or ("beta" in cells and family == "gamma"):
        raise DataError(
            "books and programs disagree on whether α or β is the shape. Head the columns 'Shape' and 'Scale'."
        )
    meanings = {"beta": "shape"}
    if family == "normal":
        meanings |= {"mu": "mean", "sigma": "std"}
    renamed = {meanings.get(role, role): cell for role, cell in cells.items()}
    if len(renamed) < len(cells):
        raise DataError("two columns give the same parameter. Keep one.")
    return renamed


def _converted(role: str, cell: Cell) -> float:
    if role == "rate":
        return cell.value / cell.size
    if role == "mu":
        return cell.value + math.log(cell.size)
    return cell.value * cell.size if role in _AGES else cell.value


def _require_agreement(life: ParametricLife, role: str, value: float, cell: Cell) -> None:
    if role not in _CHECKS:
        raise DataError(f"the family {FAMILIES[life.family].title} has no use for {cell.header!r}. Clear that cell.")
    ratio = _CHECKS[role](life) / value
    if not abs(ratio - 1) <= _AGREEMENT:
        raise DataError(
            f"{cell.header!r} is {significant(cell.value)}, but the row's other figures make it "
            f"{significant(cell.value * ratio)}. Correct one, or clear that cell."
        )
