"""The known populations of rates, among them the four of Kim & Lee's simulations."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from ...arguments import choice, positive
from ...distributions.rates import Mixture
from ...errors import DataError
from ...text import number

Population: TypeAlias = str | Mapping[str, float]

# Their Figs 4-1 to 4-4. What they call the lognormal's μ is its median.
PAPERS: dict[str, dict[str, float]] = {
    "gamma(2, 10)": {"alpha": 2.0, "beta": 10.0},
    "gamma(10, 2)": {"alpha": 10.0, "beta": 2.0},
    "lognormal(median 0.2)": {"median": 0.2, "sigma": 0.5},
    "lognormal(median 5)": {"median": 5.0, "sigma": 0.5},
}
PARAMETERS = {"gamma": ("alpha", "beta"), "lognormal": ("median", "sigma")}
# Beyond these, nearly all the rates are zero or nearly all the mean lies in a few plants, and no sample shows it.
_LEAST_SHAPE = 0.05
_LARGEST_SIGMA = 5.0


def known_population(population: Population) -> Mixture:
    """Return the population of that name, or with those parameters."""
    given = PAPERS[choice("population", population, PAPERS)] if isinstance(population, str) else population
    names = set(given) if isinstance(given, Mapping) else set()
    family = next((family for family, own in PARAMETERS.items() if names == set(own)), None)
    if family is None:
        raise DataError("population must be one of the names, or give alpha and beta, or median and sigma.")
    first, second = (positive(name, given[name]) for name in PARAMETERS[family])
    if family == "gamma" and first < _LEAST_SHAPE:
        raise DataError(f"alpha must be at least {_LEAST_SHAPE}.")
    if family == "lognormal" and second > _LARGEST_SIGMA:
        raise DataError(f"sigma must be at most {_LARGEST_SIGMA:g}.")
    return Mixture(family, np.log(first) if family == "lognormal" else first, second)


def parameters_of(population: Mixture) -> dict[str, float]:
    """Return the parameters as the paper gives them."""
    first = population.first.item()
    values = (float(np.exp(first)) if population.family == "lognormal" else first, population.second.item())
    return dict(zip(PARAMETERS[population.family], values, strict=True))


def in_words(population: Mixture) -> str:
    first, second = map(number, parameters_of(population).values())
    if population.family == "gamma":
        return f"a gamma population with α = {first} and β = {second}"
    return f"a lognormal population with median {first} and σ = {second}"
