"""Every estimator in one place, for those who would rather write no code."""

from .bench import Workbench

__all__ = ["Workbench"]
