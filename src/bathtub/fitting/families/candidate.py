"""One family fitted to some data: its estimate, and on demand its posterior."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...arrays import Booleans, Floats
from ...distributions.families import CompoundFamily, Exponential, Family, ThresholdWeibull, TwoWeibulls, Weibull
from .importance import covariance_root, importance_draws, normal_draws
from .model import LOWEST_SHAPE, Model
from .newton import Maximum, maximise
from .posterior import Batch, Draws, Posterior
from .sample import Sample
from .sketch import sketch_ages
from .weibull_posterior import WeibullPosterior

# Each is the log-likelihood that a search may leave ungained, before its last step.
_FINE = 1e-7
_ROUGH = 1e-2
_SKETCH_ERROR = 4  # in log-likelihood: the most by which the sketch has been seen to misjudge a narrow component
_MOST_POLISHED = 5000  # rows. With more, a component that matters spans many of the sketch's bins.

WANTED_DRAWS = 250  # effective ones. They are evenly spread, so they tell far more than as many random ones.
_FEW_FAILURES = 20  # with fewer the posterior is skewed, which takes more draws, and each costs little
_DRAWS_IF_SKEWED = 600
# With fewer units to spare, AICc's correction outweighs any evidence, and gives all the weight to the exponential.
_LEAST_FREEDOM = 8
_SHARP_SD = 0.05  # of the log slope. The posterior is then normal to within a twentieth of a standard deviation.
_FLAT_SD = 30  # a maximum that is flatter than this in any direction is only a place on a ridge

# A component is spurious if it is fitted to one or two failures, or is a spike on a handful that lie close by chance.
_FEWEST_AGES = 2.5
_SPIKE_SHAPE = 50
_SPIKE_RATIO = 10  # to the plain Weibull's shape
_FEWEST_IN_A_SPIKE = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted family.

    Attributes
    ----------
    life : Family
        The estimate.
    source : str
        ``"maximum"`` of the likelihood; or, for a compound family that has no regular one, the ``"mode"`` of its
        posterior or the plain ``"weibull"``, whichever is likelier; or ``"regression"``; or ``"posterior"``.
    peaks : tuple of Maximum
        Where the posterior is high: the likelihood's maximum, or for a compound family its own modes.
    """

    model: Model
    life: Family
    log_likelihood: float
    source: str = "maximum"
    peaks: tuple[Maximum, ...] = ()

    @classmethod
    def at(cls, model: Model, life: Family, source: str = "maximum", *peaks: Maximum) -> "Candidate":
        return cls(model, life.ordered(), float(model.sample.terms.log_likelihood(life)), source, peaks)

    @property
    def name(self) -> str:
        return self.life.name

    @property
    def aic(self) -> float:
        return 2 * self.model.parameter_count - 2 * self.log_likelihood

    @property
    def aicc(self) -> float:
        """The AIC with its correction for a small sample."""
        count = self.model.parameter_count
        return self.aic + 2 * count * (count + 1) / max(self.model.sample.data.units - count - 1, _LEAST_FREEDOM)

    @cached_property
    def posterior(self) -> Posterior:
        if has_exact_posterior(self.model):
            return WeibullPosterior(self.model)
        return self._sampled(self._full_draws)

    @property
    def _full_draws(self) -> float:
        is_skewed = self.model.parameter_count <= 2 and self.model.sample.failures < _FEW_FAILURES
        return _DRAWS_IF_SKEWED if is_skewed else WANTED_DRAWS

    def draws(self, wanted: float) -> Draws:
        """Return draws from the posterior that are worth at least about this many."""
        if has_exact_posterior(self.model) or wanted == self._full_draws:
            return self.posterior.draws()
        return self._sampled(wanted)

    def _sampled(self, wanted: float) -> Draws:
        model = self.model
        with np.errstate(all="ignore"):
            if isinstance(self.life, CompoundFamily):
                points, weights = importance_draws(model.log_posterior, self.peaks, wanted)
            elif np.linalg.norm(covariance_root(self.peaks[0].information)[-1]) < _SHARP_SD and model.prior is None:
                points, weights = normal_draws(self.peaks[0])
            else:
                modes = maximise(model.log_posterior, self.peaks[0].point[None], _ROUGH)
                points, weights = importance_draws(model.log_posterior, modes or self.peaks, wanted)
            kept = weights > 1e-9
            return Draws([Batch(model.lives(points[kept]).ordered(), weights[kept])])


def has_exact_posterior(model: Model) -> bool:
    return model.family in (Weibull, Exponential) and not model.sample.has_intervals


def fit_simple(model: Model) -> Candidate | None:
    """Return the fit of a family with one or two parameters, or None if its likelihood has no maximum."""
    if has_exact_posterior(model):
        life = model.sample.exact_weibull if model.parameter_count == 2 else _with_known_shape(model)
        if life is None or not _is_in_range(life):
            return None
        if model.parameter_count == 2:
            return Candidate(model, life, float(model.sample.one_segment.log_likelihood[0]))
        return Candidate.at(model, life)
    found = maximise(model.log_likelihood, model.starts(), _FINE)
    if not found or not _is_peak(found[0]) or not _is_in_range(model.life(found[0].point)):
        return None
    if model.log_posterior(found[0].point[None])[0] == -np.inf:  # so flat a line has no intervals
        return None
    return Candidate.at(model, model.life(found[0].point), "maximum", found[0])


def _with_known_shape(model: Model) -> Family:
    """Return the Weibayes estimate. With no failure it takes the first as imminent, which gives a 63% lower bound."""
    events = model.sample.events
    shape = model.shape or 1.0
    exposure = events.leaving @ (events.time / events.time[-1]) ** shape
    scale = events.time[-1] * (exposure / (model.sample.failures or 1)) ** (1 / shape)
    return Exponential(scale) if model.family is Exponential else Weibull(shape, scale)


def from_posterior(model: Model) -> Candidate | None:
    """Return the Weibull whose shape and scale are their posterior medians, or None if the posterior has no mode."""
    modes = [] if has_exact_posterior(model) else maximise(model.log_posterior, model.starts(), _ROUGH)
    if not has_exact_posterior(model) and not (modes and _is_peak(modes[0])):
        return None
    posterior = Candidate(model, Weibull(1.0, 1.0), np.nan, "posterior", tuple(modes)).posterior
    (shape,), _ = posterior.quantiles(lambda lives: lives.parameters["shape"], np.array([0.5, 0.5]))
    level = 0.5 if model.sample.failures else np.exp(-1)  # with no failure, the 63% lower bound
    ((scale,),) = posterior.quantiles(lambda lives: lives.parameters["scale"], np.array([level]))
    return Candidate.at(model, Weibull(shape, scale), "posterior", *modes)


def fit_compound(model: Model, weibull: Candidate | None, thorough: bool) -> Candidate | None:
    """Return the fit of a family that extends the Weibull, or None if the data give it only spikes.

    The posterior's modes are found first, as the prior keeps that search from running away. The likelihood is then
    climbed from the best of them. A ``thorough`` search climbs it from every starting value, for narrow maxima too.
    """
    family = model.family
    assert issubclass(family, CompoundFamily)
    sample = model.sample
    is_lost = partial(_is_lost, model)
    modes = maximise(model.log_posterior, model.starts(), _ROUGH, is_lost)
    modes = [mode for mode in modes if not _is_spike(model.life(mode.point), sample)]
    if not modes:
        return None
    starts = modes[0].point[None]
    if thorough:
        starts = np.vstack([*(mode.point for mode in modes), model.starts(), family.further_starts(sample.anchors)])
    maxima = maximise(model.log_likelihood, starts, _FINE if thorough else 1e-4, is_lost)
    regular = _regular(model, maxima)
    if thorough and regular and sample.sketch.size < sample.terms.size < _MOST_POLISHED:
        # The sketch blurs a narrow component or the kink at a threshold, so the last steps use every row.
        close = [top.point for top in regular if top.value > regular[0].value - _SKETCH_ERROR]
        regular = _regular(model, maximise(model.exact_log_likelihood, np.array(close), 1e-4, is_lost))
    options = [Candidate.at(model, model.life(modes[0].point), "mode", *modes)]
    if regular:
        options.append(Candidate.at(model, model.life(regular[0].point), "maximum", *modes))
    if weibull is not None and isinstance(weibull.life, Weibull):
        # A search that creeps towards the plain Weibull ends a hair from it, and is not to be preferred for that.
        options = [option for option in options if option.log_likelihood > weibull.log_likelihood + 1e-6]
        options.append(Candidate(model, family.equal_to(weibull.life), weibull.log_likelihood, "weibull", tuple(modes)))
    return max(options, key=lambda option: option.log_likelihood)


def _regular(model: Model, maxima: list[Maximum]) -> list[Maximum]:
    return [top for top in maxima if _is_peak(top) and _is_regular(model.life(top.point), model.sample)]


def _is_peak(found: Maximum) -> bool:
    return found.converged and np.linalg.eigvalsh(found.information)[0] > _FLAT_SD**-2


def _is_in_range(life: Family) -> bool:
    parameters = life.parameters
    is_positive = all(value > 0 for name, value in parameters.items() if name.startswith("scale"))
    has_shapes = all(value > LOWEST_SHAPE for name, value in parameters.items() if name.startswith("shape"))
    has_spread = parameters.get("sigma", 1) < 1 / LOWEST_SHAPE
    return all(map(math.isfinite, parameters.values())) and is_positive and has_shapes and has_spread


def _is_lost(model: Model, points: Floats) -> Booleans:
    """Whether each search is running towards an unbounded likelihood, or has all but become the plain Weibull."""
    lives = model.lives(points)
    if isinstance(lives, TwoWeibulls):
        highest = 20 * max(_SPIKE_SHAPE, _SPIKE_RATIO * model.sample.anchors.shape)
        is_steep = np.maximum(lives.shape_1, lives.shape_2)[:, 0] > highest
        shares = lives.share_of_first(model.sample.anchors.ages[::2])
        rarer = np.minimum(shares.mean(axis=1), 1 - shares.mean(axis=1))
        return np.asarray(is_steep | (rarer * model.sample.failures < 0.01) & (np.abs(points).max(axis=1) > 12))
    return np.asarray(np.abs(points[:, -1]) > 12 + np.log(model.sample.data.units))


def _components(life: TwoWeibulls, sample: Sample) -> list[tuple[float, float, float]]:
    """Return each component's shape, the failures that belong to it, and how many distinct ages those have."""
    ages, counts = sketch_ages(*sample.failed)
    distinct = np.minimum(counts, 1) if ages is sample.failed.ages else counts
    first = np.nan_to_num(life.share_of_first(ages))
    pairs = ((life.shape_1, first), (life.shape_2, 1 - first))
    return [(shape, shares @ counts, shares @ distinct) for shape, shares in pairs]


def _is_spike(life: Family, sample: Sample) -> bool:
    if isinstance(life, ThresholdWeibull):  # an infinite density on tied first failures outweighs any prior
        exact = sample.terms.exact
        return bool(life.shape < 1 and exact.counts[exact.ages <= sample.anchors.first_failure].sum() > 1)
    if not isinstance(life, TwoWeibulls):
        return False
    steep = max(_SPIKE_SHAPE, _SPIKE_RATIO * sample.anchors.shape)
    return any(
        shape > steep and (failures < _FEWEST_IN_A_SPIKE or distinct < _FEWEST_AGES)
        for shape, failures, distinct in _components(life, sample)
    )


def _is_regular(life: Family, sample: Sample) -> bool:
    if not _is_in_range(life) or _is_spike(life, sample):
        return False
    if isinstance(life, TwoWeibulls):
        return all(distinct >= _FEWEST_AGES for _, _, distinct in _components(life, sample))
    if isinstance(life, ThresholdWeibull):  # below a shape of 1 the density is infinite at the threshold
        return bool(life.shape > 1) or not sample.terms.exact.counts.size
    return True
