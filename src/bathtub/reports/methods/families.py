"""The methods of the parametric fits to failure times."""

from ...distributions.families import CompoundFamily
from ...fitting.families import FailureModesFit, GroupComparison, LifetimesFit
from ...fitting.families.fit import error_factor_of
from ...fitting.families.wording import titles
from ...text import number, percent
from .lifetimes import about_data, late_entry
from .method import Method, method_of

_BEYOND = "Beyond the last observed age, the fit only continues its curve. It cannot see a wear-out that has not begun."


def _estimate(fit: LifetimesFit) -> list[str]:
    best = fit._best
    model = best.model
    averaged = [candidate.name for candidate in fit._selection.average.candidates]
    if len(averaged) > 1:
        return [
            f"The {titles(averaged)} are each fitted by maximum likelihood, and weighted by their AICc.",
            "Each B-life is the weighted geometric mean of the families' own.",
        ]
    if model.shape is not None:
        return [f"The life is a Weibull with the given shape {number(model.shape)}, whose scale is fitted (Weibayes)."]
    if model.prior is not None:
        median = number(model.prior.median, 3)
        factor = number(error_factor_of(model.prior.log_sd), 3)
        return [
            f"The life is a Weibull whose shape has a lognormal prior, with median {median} and error factor {factor}.",
            "The estimates are the medians of the posterior.",
        ]
    if fit.method == "rank_regression":
        return [
            f"The life is a {titles(averaged)}, fitted by least squares of age on rank on its probability paper.",
            "The ranks are Johnson's, adjusted for suspensions, with Benard's approximation to their medians.",
        ]
    return [f"The life is a {titles(averaged)}, fitted by maximum likelihood."]


def _intervals(fit: LifetimesFit) -> str:
    model = fit._best.model
    intervals = f"The two-sided {percent(fit.confidence_level)} intervals"
    if len(fit._selection.average.candidates) > 1:
        return (
            f"{intervals} are quantiles of a mixture of the families' posteriors, so they allow for not knowing the "
            "family. In it a second cause or population counts for more than its weight, and both tails may bend "
            "away from every family. The priors are flat for the simple families and weak for the others."
        )
    if model.parameter_count == 1 and not fit.data.has_intervals:
        return f"{intervals} are the usual chi-squared ones for a count of failures."
    if model.prior is not None:
        return f"{intervals} are quantiles of the posterior, with a prior that is flat in the log of the scale."
    if isinstance(fit._best.life, CompoundFamily):
        return f"{intervals} are quantiles of the posterior under a weak prior, which keeps the shapes near usual ones."
    return (
        f"{intervals} are quantiles of the posterior under a nearly flat prior, which keeps their coverage with few "
        "failures. They take the family as known."
    )


def _of_each(fits: list[LifetimesFit]) -> str:
    if any(len(fit._selection.compared) > 1 for fit in fits):
        return "by an average over families, which are weighted by their AICc"
    return f"by the {titles(dict.fromkeys(fit.family for fit in fits), 'or')}"


@method_of.register
def _lifetimes(fit: LifetimesFit) -> Method:
    return Method([*_estimate(fit), late_entry(fit.data), _intervals(fit)], [*about_data(fit.data), _BEYOND])


@method_of.register
def _modes(fit: FailureModesFit) -> Method:
    sentences = [
        f"Each mode is fitted {_of_each([*fit.modes.values()])}, with the other modes' failures as suspensions.",
        "A unit fails by whichever mode comes first, so the modes' hazards add.",
        late_entry(fit.data),
        f"The two-sided {percent(fit.confidence_level)} intervals combine draws from each mode's posterior.",
    ]
    independence = "The modes are independent, so removing one leaves the others as they are."
    return Method(sentences, [*about_data(fit.data, told_apart="modes"), independence, _BEYOND])


@method_of.register
def _groups(comparison: GroupComparison) -> Method:
    sentences = [
        f"Each group is fitted {_of_each([*comparison.groups.values()])}.",
        late_entry(comparison.data),
        "The log-rank test compares each group's failures with its share of the units at risk, and assumes no family.",
        "The likelihood-ratio tests compare the groups' own fits with fits that share a shape, or the whole life.",
        f"The two-sided {percent(comparison.confidence_level)} intervals come from each group's posterior.",
    ]
    alike = "The groups differ in nothing else that bears on their lives, such as their duty or their site."
    return Method(sentences, [*about_data(comparison.data, told_apart="groups"), alike, _BEYOND])
