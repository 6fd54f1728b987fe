"""Failure rates from other plants and handbooks: one record, empirical Bayes and two-stage Bayes."""

from .empirical_bayes import EmpiricalBayesFit, fit_empirical_bayes
from .one_stage import RateFit, fit_rate
from .two_stage import fit_two_stage_bayes
from .two_stage_result import TwoStageBayesFit

__all__ = ["EmpiricalBayesFit", "RateFit", "TwoStageBayesFit", "fit_empirical_bayes", "fit_rate", "fit_two_stage_bayes"]
