"""Systems of independent parts, each as a GPH."""

from .bilateral import BilateralGPH, difference, excess
from .combine import coherent_system, k_out_of_n, mixture, parallel, series, standby
from .life import SystemGPH

__all__ = [
    "BilateralGPH",
    "SystemGPH",
    "coherent_system",
    "difference",
    "excess",
    "k_out_of_n",
    "mixture",
    "parallel",
    "series",
    "standby",
]
