"""The methods of the fits to failure times."""

from ...data import Lifetimes
from ...distributions import EmpiricalDistribution
from ...fitting.lifetimes import EmpiricalFit, GPHFit, PiecewiseWeibullFit
from ...fitting.lifetimes.intervals import PosteriorIntervals
from ...fitting.lifetimes.uncertainty import Envelope, LikelihoodRatio
from ...fitting.phase_type import PhaseTypeFit
from ...studies import PhaseCountComparison
from ...text import listing, number, percent, plural
from .method import KIM_AND_YOON, YOON_AND_OTHERS, Method, method_of, setting

_ESTIMATES = {
    "kaplan_meier": (
        "The Kaplan–Meier estimate multiplies together, over the failure times, the shares of the units at risk that "
        "survived."
    ),
    "nelson_aalen": (
        "The Nelson–Aalen estimate adds up, over the failure times, the shares of the units at risk that failed. The "
        "sum is the cumulative hazard H, and the reliability is exp(−H)."
    ),
    "reduced_sample": (
        "The reduced-sample estimate lowers the reliability at each failure by one over the number of units that "
        "have not yet been suspended. It is too optimistic if any have."
    ),
    "turnbull": (
        "Turnbull's estimate is the most likely distribution for failures that are known only to lie in intervals. "
        "It is drawn straight within each interval, where the data say nothing of its course."
    ),
}
_PHASE_TYPE = "A phase-type life is the time that a Markov chain takes to fail."
_CANONICAL_FORM = "a line of phases whose rates never fall, and which may be entered anywhere (canonical form 1)"
_NOT_STATES = "The phases are not physical states: many chains give the same curve."
_EXPONENTIAL_TAIL = "The tail of a phase-type life is always exponential, so it says little far beyond the data."
_LOCAL_MAXIMA = "The likelihood has many local maxima, and the search does not prove that it has found the highest."


def about_data(data: Lifetimes | None, told_apart: str = "") -> list[str]:
    """Return what every method assumes of such data. One may tell "groups" or "modes" apart."""
    if data is None:
        return []
    alike = "all of one group" if told_apart == "groups" else "all"
    assumptions = [
        f"The units fail independently, and {alike} have the same distribution of life.",
        "Each time is the life of one unit, and not one of the successive failures of a repaired system.",
    ]
    if data.has_intervals or not data.failed.all():
        assumptions.append("When a unit was suspended or inspected says nothing about its life.")
    if data.has_late_entry:
        assumptions.append(
            "When a unit's record begins says nothing about its life. A change of design over the years would pass "
            "for an effect of age."
        )
    if len(data.groups) > 1 and told_apart != "groups":
        assumptions.append("The groups in the data are not told apart.")
    if len(data.modes) > 1 and told_apart != "modes":
        assumptions.append("The failure modes in the data are not told apart.")
    return assumptions


def late_entry(data: Lifetimes | None) -> str:
    if data is None or not data.has_late_entry:
        return ""
    return "A unit that entered late counts as at risk only from its entry age."


def _free_interval(data: Lifetimes | None) -> str:
    if data is None or data.has_intervals or data.has_late_entry:
        return ""
    return "Any interval beside the B10 life comes from the data alone, and assumes no distribution."


@method_of.register
def _piecewise_weibull(fit: PiecewiseWeibullFit) -> Method:
    if fit.segments == 1:
        model = "The life is one Weibull distribution, with a shape and a scale."
    else:
        model = (
            f"The hazard is Weibull in each of {fit.segments} segments of age. Each has its own shape and scale, and "
            "counts age from its own start."
        )
    if fit.method == "regression":
        fitting = "It is fitted by least squares of the log cumulative hazard on log age, as in Kim & Yoon (1996)."
    else:
        fitting = "It is fitted by maximum likelihood."
    sentences = [
        model,
        fitting,
        late_entry(fit.data),
        _choice_of_segments(fit),
        _smooth_families(fit),
        _piecewise_intervals(fit),
    ]
    beyond = "Beyond the last observed age, the fit only continues the hazard that it has there."
    return Method(sentences, [*about_data(fit.data), beyond], [KIM_AND_YOON])


def _choice_of_segments(fit: PiecewiseWeibullFit) -> str:
    if not fit._searched:
        return "The change points were given." if fit.segments > 1 else "No change point was looked for."
    spacing = f"at least {fit._rules.least} distinct failure times in a segment"
    if fit.segments == 1 and not fit._tests:
        return "No change point was looked for."
    if setting(fit, "segments") or not fit._tests:
        return f"The number of segments was given, and the change points were searched for, with {spacing}."
    test = "a partial F test" if fit.method == "regression" else "a likelihood-ratio test that allows for the search"
    significance = setting(fit, "significance")
    if significance is not None:
        test += f", at the {percent(significance)} level,"
    if fit.segments == 1:
        return f"A change point was searched for, with {spacing}, but {test} did not ask for one."
    return f"Change points were searched for, with {spacing}, and added for as long as {test} asked for one more."


def _smooth_families(fit: PiecewiseWeibullFit) -> str:
    if fit.method == "regression" or fit.segments == 1 or not fit._searched:
        return ""
    outcome = "rule it out" if fit._smooth_rival is None else "do not rule it out"
    return f"The fit was also compared with the best of the smooth families, with no change, and the data {outcome}."


def _piecewise_intervals(fit: PiecewiseWeibullFit) -> str:
    intervals = f"The two-sided {percent(fit.confidence_level)} intervals"
    wald = f"{intervals} come from a normal approximation (Wald)"
    if fit.method == "regression":
        widened = f"{wald}, widened by the regression's distance from the most likely fit"
        return f"{widened}, and to hold that fit's own." if isinstance(fit._intervals, Envelope) else f"{widened}."
    if isinstance(fit._intervals, LikelihoodRatio):
        return f"{intervals} come from the profile likelihood."
    if isinstance(fit._intervals, PosteriorIntervals):
        return f"{intervals} are quantiles of the posterior under a flat prior, which suits so few failures."
    if fit.segments == 1 and isinstance(fit._intervals, Envelope):
        return f"{intervals} hold both those of the profile likelihood and those of the posterior under a weak prior."
    if fit.segments == 1:
        return f"{wald}."
    if not fit._searched:
        return f"{wald}, with the change points taken as known."
    return (
        f"{wald}. That of a change point instead holds every place that fits almost as well as the best, and tends to "
        "be wider than it needs to be. Those of the shapes and scales allow for all these places; the others do not."
    )


@method_of.register
def _empirical(fit: EmpiricalFit) -> Method:
    sentences = ["No family of distributions is assumed.", _ESTIMATES[fit.method]]
    if fit.method == "nelson_aalen" and fit.ties == "one_by_one":
        sentences.append("Failures at the same time are counted one by one.")
    if fit.data.has_late_entry:
        sentences += [late_entry(fit.data), "The estimate is for a unit that has survived to the first entry age."]
    sentences.append(
        f"The two-sided {percent(fit.confidence_level)} bounds hold at each age by itself, and not for the whole "
        "curve at once."
    )
    assumptions = [*about_data(fit.data), "The estimate says nothing beyond the last observed age."]
    sources = [KIM_AND_YOON] if fit.method == "reduced_sample" else []
    return Method(sentences, assumptions, sources)


@method_of.register
def _gph(fit: GPHFit) -> Method:
    sentences = [
        "A generalised phase-type (GPH) life is a random number of exponential stages, all of one rate λ.",
        *_weights_of_stages(fit),
        late_entry(fit.data),
        "The GPH adds no information to its target, and has no intervals of its own.",
        _free_interval(fit.data),
    ]
    assumptions = about_data(fit.data)
    if isinstance(fit.target, EmpiricalDistribution):
        assumptions += _about_steps(fit.target)
    else:
        assumptions.append(f"The GPH assumes whatever {fit.target_name} does.")
    return Method(sentences, assumptions, [KIM_AND_YOON])


def _weights_of_stages(fit: GPHFit) -> list[str]:
    if fit.is_exact:
        rate = number(fit.distribution.rate)
        return [f"Its target, {fit.target_name}, is such a life at λ = {rate}, so nothing is approximated."]
    return [
        f"The chance of at most n stages is set to the cdf of its target, {fit.target_name}, at the age n/λ.",
        "That blurs the target by about √(t/λ) at age t, and adds about 1/(2λ) to the mean.",
        _choice_of_rate(fit),
    ]


def _choice_of_rate(fit: GPHFit) -> str:
    rate = f"λ = {number(fit.distribution.rate)}"
    if fit._call is None:
        return f"Here {rate}."
    if setting(fit, "rate") is None:
        return f"The rate was doubled until the GPH was close to the target or had too many terms, which gave {rate}."
    return f"The rate was set to {rate}."


def _about_steps(target: EmpiricalDistribution) -> list[str]:
    assumptions = ["The density and the hazard show each failure as a bump, so no trend should be read from them."]
    if target.tail_start is not None:
        assumptions.append("Beyond the last observed age the hazard stays at its mean so far.")
    elif target.reliability[-1] > 0:
        assumptions.append("The units that outlive the data never fail.")
    if target.observed_from:
        assumptions.append("The life is that of a unit that has survived to the first entry age.")
    return assumptions


@method_of.register
def _phase_type(fit: PhaseTypeFit) -> Method:
    phases = plural(fit.phases, "phase")
    if fit.method == "moments":
        chain = (
            f"This one has {phases}: the fewest that match the first three moments of {_fitted_to(fit)} "
            "(Bobbio, Horváth & Telek 2005)."
        )
    elif fit.structure == "general":
        chain = f"This one has {phases}, and may jump from any to any other."
    else:
        chain = f"This one has {phases}, and is {_CANONICAL_FORM}."
    sentences = [
        _PHASE_TYPE,
        chain,
        _phase_type_search(fit),
        late_entry(fit.data),
        "It has no intervals of its own.",
        _free_interval(fit.data),
    ]
    assumptions = [*about_data(fit.data), _EXPONENTIAL_TAIL, _NOT_STATES]
    if fit.method != "moments":
        assumptions.append(_LOCAL_MAXIMA)
    return Method(sentences, assumptions, [YOON_AND_OTHERS])


def _fitted_to(fit: PhaseTypeFit) -> str:
    subject = "the given distribution" if fit.data is None else "the data"
    if fit.bin_edges is None:
        return subject
    is_life_table = fit.data is not None and fit.data.has_late_entry
    summary = "a life table" if is_life_table else "a histogram"
    return f"{summary} of {subject} in {plural(fit.bin_edges.size - 1, 'bin')}"


def _phase_type_search(fit: PhaseTypeFit) -> str:
    if fit.method == "moments":
        return ""
    search = "the EM algorithm" if fit.method == "em" else "Newton's method from many starting points"
    return f"It is fitted to {_fitted_to(fit)} by maximum likelihood, with {search}."


@method_of.register
def _phase_counts(comparison: PhaseCountComparison) -> Method:
    best = comparison.best
    counts = listing((fit.phases for fit in comparison.fits), most=len(comparison.fits))
    if best.data is None:
        rule = "The recommendation is the fewest phases whose expected log density is within 0.001 of the best."
    else:
        rule = (
            "More phases always fit better, noise included. So the recommendation is the fit with the lowest "
            f"{comparison.criterion.upper()}, which charges for the 2n − 1 parameters of n phases."
        )
    sentences = [
        _PHASE_TYPE,
        f"Chains of {counts} phases are fitted to {_fitted_to(best)} by maximum likelihood.",
        f"Each is {_CANONICAL_FORM}.",
        late_entry(best.data),
        rule,
    ]
    return Method(sentences, [*about_data(best.data), _NOT_STATES, _LOCAL_MAXIMA], [YOON_AND_OTHERS])
