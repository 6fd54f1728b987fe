"""The reliability of stored one-shot devices, from destructive tests."""

from .fit import fit_one_shot
from .result import OneShotFit

__all__ = ["OneShotFit", "fit_one_shot"]
