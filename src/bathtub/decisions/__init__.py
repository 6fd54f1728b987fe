"""What to do about a fit."""

from .systems.analysis import SystemAnalysis, analyse_system

__all__ = ["SystemAnalysis", "analyse_system"]
