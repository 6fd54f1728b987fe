"""The method of the fit to a repair log."""

from ...fitting.repairs import RepairFit
from ...text import percent
from .method import Method, method_of


@method_of.register
def _repairs(fit: RepairFit) -> Method:
    model = fit._model
    has_several = model.histories.units > 1
    sentences = [
        "The mean cumulative function adds, at each failure, the failures over the units then observed.",
        "Its standard error is the robust one, summed by unit."
        if has_several
        else "With one unit, its standard error is that of a Poisson process, widened for any clustering.",
    ]
    if model.law.has_shape:
        sentences.append(
            "The power law (Crow-AMSAA), under which a unit has (t/scale)^shape failures by age t, is fitted by "
            "maximum likelihood to the ages at which each unit was observed."
        )
    else:
        sentences.append("The failures are too few for the shape of a power law, so the rate is taken to be constant.")
    sentences.append(
        "The trend test is Laplace's, within each unit's own record, with its variance widened for any clustering."
    )
    if has_several:
        sentences.append(
            "For the MTBF and the forecast, each unit's rate is the power law's times a factor of its own. That "
            "factor comes from the unit's record, drawn towards the fleet's as far as the units are alike."
        )
    sentences.append(
        f"The {percent(fit.confidence_level)} intervals carry the uncertainty of the fit, and that of the forecast "
        "also the chance in the failures themselves."
    )
    assumptions = [
        "Every failure within a unit's record is in the log, and a repair takes no time.",
        "A repair leaves the rate as it was, and use and maintenance go on as before.",
    ]
    if has_several:
        assumptions += [
            "The units fail independently, and share one shape.",
            "When a record begins and ends says nothing about how often its unit fails.",
        ]
    return Method(sentences, assumptions)
