"""The method of a demonstration plan."""

from ...decisions import DemonstrationPlan
from ...text import number
from .method import Method, method_of


@method_of.register
def _demonstration(plan: DemonstrationPlan) -> Method:
    question = plan._question
    assumptions = [
        "The units are a random sample of what will be built, and they fail independently.",
        "The test has the loads and the surroundings of service.",
        "The allowed failures and the end of the test are fixed beforehand. Testing on after a failure, or testing "
        "again until the design passes, gives less confidence than is stated.",
    ]
    if question.test == "mtbf":
        sentences = [
            "The number of failures in the total time is Poisson. The bound on the MTBF is the exact one for a test "
            "that ends at a fixed time: twice the total time, over the chi-squared quantile with 2r + 2 degrees of "
            "freedom, where r failures are allowed."
        ]
        assumptions.append("The failure rate is constant, and a unit that fails is repaired or replaced.")
    else:
        sentences = [
            "The number of units that fail is binomial, and the bound on the reliability is exact (Clopper–Pearson)."
        ]
    if question.shape is not None:
        sentences.append(
            "A unit survives the test with the chance R to the power k, where R is its reliability at the required "
            "life, and k is the test length over that life, to the power of the shape."
        )
        assumptions.append(
            f"The life is Weibull with the shape {number(question.shape)}, so no other way of failing sets in between "
            "the test length and the required life. A unit that fails is not replaced."
        )
    sentences += [
        "The confidence is one-sided. It is one minus the consumer's risk, the chance of passing for a design that "
        "only just meets the target.",
        "The units are the fewest that reach that confidence, so the risk may be a little less."
        if plan.solved_for == "units"
        else "",
        "The answer's sentence rounds the unknown to the safe side, and the tables round to the nearest.",
    ]
    return Method(sentences, assumptions)
