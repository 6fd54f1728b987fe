"""Units that are repaired and go on working: the mean cumulative function, the power law, a trend and a forecast."""

from .fit import fit_repairs
from .result import RepairFit

__all__ = ["RepairFit", "fit_repairs"]
