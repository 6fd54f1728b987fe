"""The methods of the forecast of failures, and of the plans for replacement and burn-in."""

from ...decisions import BurnInPlan, FailureForecast, ReplacementPlan
from ...decisions.plausible import PlausibleLives
from ...decisions.replacement.usual_slopes import USUAL_SLOPES
from ...fitting.result import FitResult
from ...text import percent
from .method import Method, method_of

_ALIKE = "All units have the same life, and fail independently."


def _of_the_life(result: FitResult, lives: PlausibleLives, averaged: str) -> list[str]:
    """Return how the life was fitted, and how its uncertainty was carried."""
    source = None if result._call is None else result._call.subject
    fitted = list(method_of(source).sentences[:1]) if isinstance(source, FitResult) else []
    if lives.is_known:
        return [*fitted, "The life is taken as known, so no uncertainty of a fit is carried."]
    return [*fitted, f"{averaged} averaged over draws from the fit's posterior."]


@method_of.register
def _forecast(forecast: FailureForecast) -> Method:
    sentences = ["A unit of age a fails within a further h with the chance 1 − R(a + h)/R(a)."]
    assumptions = [_ALIKE, "Every unit ages at the same rate, and stays in service until it fails."]
    if forecast._replaced:
        sentences.append("Each failed unit is replaced at once by a new one, which makes a renewal process.")
    else:
        assumptions.append("Failed units are not replaced, or their replacements do not fail within the horizon.")
    sentences += _of_the_life(forecast, forecast._lives, "The distribution of the total is")
    sentences.append(
        f"The {percent(forecast.confidence_level)} prediction intervals and the stock are quantiles of that total."
    )
    return Method(sentences, assumptions)


@method_of.register
def _replacement(plan: ReplacementPlan) -> Method:
    sentences = [
        "A unit is replaced at a fixed age, or at its failure if that comes first.",
        "The cost rate is the expected cost of one such cycle over its expected length, both discounted if a rate is "
        "given.",
        *_of_the_life(plan, plan._lives, "The best age minimises that rate"),
    ]
    if plan._costs.weights is not None:
        sentences.append(
            f"In that average, the draws are weighted towards slopes on Weibull paper of {USUAL_SLOPES}, which are "
            "usual for wear-out. The intervals and the chance of paying have no such weights."
        )
    assumptions = [
        _ALIKE,
        "A replacement is as good as new, and takes no time.",
        "The costs stay the same, and the plan goes on for many lives.",
    ]
    return Method(sentences, assumptions)


@method_of.register
def _burn_in(plan: BurnInPlan) -> Method:
    sentences = [
        "After a burn-in b, a unit survives the mission t with the chance R(b + t)/R(b).",
        *_of_the_life(plan, plan._lives, "The burn-in is the shortest that meets the target, with that chance"),
    ]
    return Method(sentences, [_ALIKE, "A unit ages as fast in the burn-in as in service."])
