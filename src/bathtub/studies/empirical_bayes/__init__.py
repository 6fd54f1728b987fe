"""The two methods of empirical Bayes, tried on samples from a known population."""

from .comparison import MethodComparison, compare_empirical_bayes
from .study import study_empirical_bayes

__all__ = ["MethodComparison", "compare_empirical_bayes", "study_empirical_bayes"]
