"""A life of each parametric family, a tabulated one and competing ones, all on a scale of about 100."""

from scipy import stats

from bathtub import CompetingLives, ParametricLife, TabulatedLife

_PARAMETERS = {
    "weibull": {"shape": 2, "scale": 100 / 3},
    "exponential": {"scale": 100},
    "lognormal": {"mu": 4.1, "sigma": 0.7},
    "loglogistic": {"shape": 4, "scale": 100},
    "gamma": {"shape": 2.5, "scale": 40},
    "normal": {"mean": 100, "std": 50},
    "threshold_weibull": {"shape": 1.5, "scale": 80, "threshold": 30},
    "competing_weibulls": {"shape_1": 0.8, "scale_1": 500, "shape_2": 4, "scale_2": 120},
    "weibull_mixture": {"shape_1": 3, "scale_1": 150, "shape_2": 1.2, "scale_2": 10, "weight": 0.8},
    "defective_weibull": {"shape": 1.5, "scale": 100, "fraction": 0.3},
}
PARAMETRIC = {family: ParametricLife(family, **parameters) for family, parameters in _PARAMETERS.items()}
_TABULATED = TabulatedLife([10, 50, 100, 300], [0.02, 0.2, 1, 9])
LIVES = PARAMETRIC | {
    "tabulated": _TABULATED,
    "competing": CompetingLives([PARAMETRIC["defective_weibull"], _TABULATED, stats.lognorm(0.5, scale=90)]),
}
