"""The check on the hyperparameters that a user sets."""

from collections.abc import Callable, Mapping
from numbers import Real

from ..arguments import choice
from ..data.advice import Advice
from ..errors import DataError
from ..text import number


def given_priors(
    priors: object, limits: Mapping[str, tuple[float, float]], example: str, in_words: Callable[[str], str]
) -> dict[str, float]:
    """Return the hyperparameters that the user has set, each within its lowest and highest value.

    ``in_words`` turns a hyperparameter's name into what a form calls it.
    """
    if not isinstance(priors, Mapping | None):
        raise DataError(f"priors maps names to numbers, as in {example}.")
    given = priors or {}
    for name, value in given.items():
        low, high = limits[choice("Each name in priors", name, limits)]
        if not isinstance(value, Real) or not low <= float(value) <= high:
            raise DataError(
                Advice(
                    "",
                    in_code=f"The prior's {name} must be a number from {low:g} to {high:g}, not {value!r}.",
                    in_form=f"The value must be from {number(low)} to {number(high)} for {in_words(name)}.",
                )
            )
    return {name: float(value) for name, value in given.items()}
