"""Failure rates from other plants and handbooks: empirical Bayes and two-stage Bayes."""

from .empirical_bayes import EmpiricalBayesFit, fit_empirical_bayes
from .two_stage import fit_two_stage_bayes
from .two_stage_result import TwoStageBayesFit

__all__ = ["EmpiricalBayesFit", "TwoStageBayesFit", "fit_empirical_bayes", "fit_two_stage_bayes"]
