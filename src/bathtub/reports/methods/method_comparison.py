"""The method of the comparison of the two empirical Bayes methods."""

from ...studies import MethodComparison
from ...studies.empirical_bayes.comparison import NEGLIGIBLE, SIGNIFICANCE
from ...studies.empirical_bayes.populations import in_words
from ...text import number, percent, plural
from .method import KIM_AND_LEE, Method, method_of


@method_of.register
def _method_comparison(comparison: MethodComparison) -> Method:
    sample = comparison._sample
    case = sample.case
    sentences = [
        f"In each sample, the rates of {plural(case.sources, 'plant')} are drawn from {in_words(case.truth)}.",
        f"Each plant's failures are then drawn for an exposure of {number(case.exposure)}.",
        "The population is fitted by the marginal likelihood (Method 1) and from the observed rates (Method 2), which "
        "counts a zero as half a failure.",
        "Where a method finds no spread, its standard deviation is zero and its 95% point is the pooled rate.",
        f"The densities are those of sample {sample.number}, and the errors those of samples 1 to "
        f"{len(comparison._figures)}.",
        "The typical error is the median of the absolute errors. A method is said to do better if its typical error "
        f"for the standard deviation is over {percent(NEGLIGIBLE)} lower, and a sign test at the "
        f"{percent(SIGNIFICANCE)} level finds that it is the closer one more often.",
    ]
    assumptions = [
        "The failures are Poisson, and all the plants have the same exposure.",
        "Each method is given the true family of the population.",
    ]
    return Method(sentences, assumptions, [KIM_AND_LEE])
