"""The maxima of the compound families' likelihoods, beside those that SurPyval and reliability find.

Every fit is judged by the same likelihood, which is written with scipy alone. These likelihoods are unbounded, so a
peer's fit counts only if it is regular.
"""

import contextlib
import io
import warnings
from collections import Counter
from functools import partial

import numpy as np
import surpyval
from reliability import Fitters
from scipy import optimize

import bathtub
from family_oracles import COMPOUND, failures_by_component, log_likelihood, quietly
from measure import figure

SAMPLES = 100
TOLERANCE = 1e-4
# A component that is steeper, or that owns fewer failures, describes a chance cluster and not a population.
STEEPEST_SHAPE = 50
FEWEST_FAILURES = 2.5


def truth_for(family, generator):
    """Half of the samples come from the family itself, and the others from a Weibull or a lognormal."""
    uniform = generator.uniform
    kind = generator.choice([family, family, "weibull", "lognormal"])
    parameters = {
        "weibull": {"shape": uniform(0.7, 4), "scale": 1000},
        "lognormal": {"mu": 7, "sigma": uniform(0.3, 1.5)},
        "threshold_weibull": {"shape": uniform(1.1, 4), "scale": 1000, "threshold": uniform(100, 2000)},
        "defective_weibull": {"shape": uniform(0.6, 4), "scale": 1000, "fraction": uniform(0.3, 0.9)},
        "competing_weibulls": {"shape_1": uniform(0.4, 1.3), "scale_1": uniform(1500, 6000)},
        "weibull_mixture": {"shape_1": uniform(0.8, 4), "scale_1": uniform(50, 600), "weight": uniform(0.1, 0.7)},
    }[kind]
    if "shape_1" in parameters:
        parameters |= {"shape_2": uniform(2, 6), "scale_2": 1000}
    return bathtub.ParametricLife(str(kind), **parameters)


def sample(family, seed):
    generator = np.random.default_rng([COMPOUND.index(family), seed])
    size = generator.choice([20, 30, 50, 100, 300])
    times = truth_for(family, generator).rvs(size, generator)
    finite = times[np.isfinite(times)]
    limits = [
        2 * finite.max(),  # only the units that never fail outlast this
        np.quantile(finite, generator.uniform(0.6, 0.95)),
        np.median(finite) * generator.uniform(0.6, 3.9, size),
    ][seed % 3]
    return bathtub.Lifetimes(np.minimum(times, limits), times <= limits)


def by_surpyval(family, data):
    columns = {"x": data.time, "c": (~data.failed).astype(int)}
    if family == "weibull_mixture":
        fit = surpyval.MixtureModel(dist=surpyval.Weibull, m=2).fit(**columns)
        (scale_1, shape_1), (scale_2, shape_2) = fit.params
        return {"shape_1": shape_1, "scale_1": scale_1, "shape_2": shape_2, "scale_2": scale_2, "weight": fit.w[0]}
    if family == "threshold_weibull":
        fit = surpyval.Weibull.fit(**columns, offset=True)
        return {"shape": fit.params[1], "scale": fit.params[0], "threshold": fit.gamma}
    fit = surpyval.Weibull.fit(**columns, lfp=True)
    return {"shape": fit.params[1], "scale": fit.params[0], "fraction": fit.lfp_p}


def by_reliability(family, data):
    one = {"shape": "beta", "scale": "alpha"}
    two = {"shape_1": "beta_1", "scale_1": "alpha_1", "shape_2": "beta_2", "scale_2": "alpha_2"}
    fitter, names = {
        "threshold_weibull": (Fitters.Fit_Weibull_3P, one | {"threshold": "gamma"}),
        "defective_weibull": (Fitters.Fit_Weibull_DS, one | {"fraction": "DS"}),
        "competing_weibulls": (Fitters.Fit_Weibull_CR, two),
        "weibull_mixture": (Fitters.Fit_Weibull_Mixture, two | {"weight": "proportion_1"}),
    }[family]
    suspensions = None if data.failed.all() else data.time[~data.failed]
    with contextlib.redirect_stdout(io.StringIO()):  # it prints its warnings
        fit = fitter(data.time[data.failed], suspensions, show_probability_plot=False, print_results=False)
    return {ours: getattr(fit, theirs) for ours, theirs in names.items()}


PEERS = {"SurPyval": by_surpyval, "reliability": by_reliability}


def attempt(fitter):
    """Return the parameters, or None if the fit fails in any way."""
    try:
        return {name: float(value) for name, value in fitter().items()}
    except Exception:
        return None


def is_regular(family, parameters, data):
    if parameters is None or not np.isfinite(log_likelihood(family, parameters, data)):
        return False
    if family == "threshold_weibull":
        # Below a shape of 1 the density is infinite at the threshold; and no unit can fail before it is new.
        return parameters["shape"] > 1 and parameters["threshold"] >= 0
    if family == "defective_weibull":
        return parameters["fraction"] <= 1
    is_gentle = max(parameters["shape_1"], parameters["shape_2"]) <= STEEPEST_SHAPE
    return is_gentle and failures_by_component(family, parameters, data).min() >= FEWEST_FAILURES


def is_on_the_way_to_a_spike(family, parameters, data):
    """Whether the search merely stopped early, at a point from which the likelihood rises to an irregular fit."""

    def at(logs):
        return dict(zip(parameters, np.exp(logs), strict=True))

    def loss(logs):
        return -log_likelihood(family, at(logs), data)

    start = np.log([*parameters.values()])
    simplex = start + 1e-3 * np.eye(start.size + 1, start.size)  # small, so that it stays on this hill
    found = optimize.minimize(loss, start, method="Nelder-Mead", options={"initial_simplex": simplex, "maxfev": 5000})
    return not is_regular(family, at(found.x), data)


def our_height(family, data):
    try:
        return log_likelihood(family, quietly(data, family).parameters, data)
    except bathtub.FitError:
        return -np.inf


def compare(family, peer):
    outcomes = Counter()
    for seed in range(SAMPLES):
        data = sample(family, seed)
        theirs = attempt(partial(PEERS[peer], family, data))
        if not is_regular(family, theirs, data):
            outcomes["theirs failed or irregular"] += 1
            continue
        lead = our_height(family, data) - log_likelihood(family, theirs, data)
        if lead < -TOLERANCE and is_on_the_way_to_a_spike(family, theirs, data):
            outcomes["theirs higher, but on the way to a spike"] += 1
        elif lead < -TOLERANCE:
            print(f"Sample {seed} is {-lead:.2g} below {theirs}")
            outcomes["lower"] += 1
        else:
            outcomes["higher" if lead > TOLERANCE else "equal"] += 1
    print(f"{family} against {peer}: {dict(sorted(outcomes.items()))}")
    figure(f"Samples below {peer}'s regular maximum, {family}", outcomes["lower"], most=0)


def main():
    warnings.simplefilter("ignore")
    for family in COMPOUND:
        compare(family, "reliability")
        if family != "competing_weibulls":  # SurPyval has no such fit for failures of unknown cause
            compare(family, "SurPyval")
