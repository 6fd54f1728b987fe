"""The stored form of scipy's frozen distributions, such as ``scipy.stats.weibull_min(2, scale=100)``."""

from typing import Any

import numpy as np
from scipy import stats

from ...errors import DataError
from .fields import Fields, NotStorableError, ObjectType

# A file can name only these. They are the families that serve for lives, counts of cycles or priors.
_NAMES = """
    alpha arcsine beta betaprime binom bradford burr burr12 cauchy chi chi2 erlang expon exponnorm exponpow exponweib
    f fatiguelife fisk foldcauchy foldnorm gamma genexpon genextreme gengamma genhalflogistic geninvgauss genlogistic
    gennorm genpareto geom gibrat gompertz gumbel_l gumbel_r halfcauchy halfgennorm halflogistic halfnorm invgamma
    invgauss invweibull johnsonsb johnsonsu kappa3 laplace levy loggamma logistic loglaplace lognorm loguniform lomax
    maxwell mielke nakagami nbinom ncf ncx2 norm pareto pearson3 poisson powerlaw powerlognorm powernorm randint
    rayleigh recipinvgauss reciprocal rice skewnorm t trapezoid triang truncexpon truncnorm truncpareto
    truncweibull_min uniform wald weibull_max weibull_min
"""
FAMILIES = {name: family for name, family in vars(stats).items() if name in set(_NAMES.split())}


def name_of_family(family: Any) -> str:
    """Return the name under which one of scipy's families is stored, and refuse any other family."""
    name = family.name
    known = FAMILIES.get(name)
    # A family of the user's own making can bear any name, and one of scipy's can be made anew with another support.
    if known is None or (type(family), family.a, family.b) != (type(known), known.a, known.b):
        raise NotStorableError(
            f"the family {name!r} is not among those of scipy.stats that a file can hold. "
            "Put an approximation in its place, such as bathtub.fit_gph(distribution).distribution."
        )
    return str(name)


def family_field(fields: Fields) -> Any:
    """Return the family that the fields name."""
    name = fields.text("family")
    if name not in FAMILIES:
        raise DataError(f"{name!r} is not among the families of scipy.stats that a file can hold.")
    return FAMILIES[name]


def single_number(value: Any) -> float:
    """Return a parameter as a plain number, and refuse an array of them."""
    if np.ndim(value):
        raise NotStorableError("the distribution has an array for a parameter. Give each parameter one value.")
    return np.asarray(value).item()


def check_parameters(values: list[Any]) -> None:
    """Refuse parameters from a file unless each is one number."""
    if not all(type(value) in (int, float) for value in values):
        raise DataError("Each parameter must be one number.")


def check_support(distribution: Any) -> None:
    """Refuse parameters that the family does not allow. scipy accepts them, and then answers NaN to everything."""
    if np.isnan(distribution.support()).any():
        raise DataError("The parameters are not valid for this family.")


def _is_frozen(value: Any) -> bool:
    return isinstance(getattr(value, "dist", None), stats.rv_continuous | stats.rv_discrete)


def _describe_frozen(frozen: Any) -> dict[str, Any]:
    return {
        "family": name_of_family(frozen.dist),
        "arguments": [single_number(value) for value in frozen.args],
        "keywords": {name: single_number(value) for name, value in frozen.kwds.items()},
    }


def _rebuild_frozen(fields: Fields) -> Any:
    family = family_field(fields)
    arguments = fields.items("arguments")
    keywords = fields.mapping("keywords")
    check_parameters([*arguments, *keywords.values()])
    try:
        frozen = family(*arguments, **keywords)
    except TypeError:
        raise DataError(f"These are not the parameters of scipy.stats.{family.name}.") from None
    check_support(frozen)
    return frozen


FROZEN_TYPE = ObjectType("scipy", _is_frozen, _describe_frozen, _rebuild_frozen)
