"""The empirical Bayes estimator."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from ....fitting.rates import EmpiricalBayesFit, fit_empirical_bayes
from ....text import percent
from ...kit.axes import Span, around, up_to
from ...kit.charts import BLUE, GREY, RED, Chart
from ...kit.controls import Choice, Switch
from ...kit.curves import thinned
from ...kit.form import Form
from ...kit.frame import Settings
from ...kit.settings import Number, Option
from .base import RateEstimator, rate_label

_METHODS = {"marginal": "1: marginal likelihood", "observed_rates": "2: observed rates"}
_MOST_ROWS = 70


class EmpiricalBayesEstimator(RateEstimator[EmpiricalBayesFit]):
    """A live `fit_empirical_bayes`: both methods' populations, and each plant's own and shrunken rate.

    Parameters
    ----------
    data : RateEvidence, or anything that `read_rates` takes
        By default the Boeing 720 air conditioners.
    **settings
        The arguments of `fit_empirical_bayes`. They and ``data`` are traits. Editing a source replaces ``data``.

    Examples
    --------
    >>> estimator = bathtub.EmpiricalBayesEstimator(family="lognormal")
    >>> print(f"{estimator.result.parameters['sigma']:.3f}")
    0.228
    """

    method = Option(_METHODS)
    correction = Number(None)

    _TITLE = "Empirical Bayes"
    _FUNCTION = fit_empirical_bayes

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._density = Chart("Population", log="x", wide=True, left=120)
        self._methods = [self._density.line(f"Method {n}", colour) for n, colour in ((1, BLUE), (2, RED))]
        self._rug = self._density.points("Observed rates", GREY, size=45, opacity=0.7)
        self._forest = Chart("Plants", log="x", wide=True, left=120)
        self._intervals = [self._forest.segments("", colour) for colour in (GREY, BLUE)]
        self._dots = [self._forest.points("", colour, size=30) for colour in (GREY, BLUE)]

        self._add_family(form)
        form.setting("method", Choice("Method", "How the population is estimated", _METHODS))
        form.field(
            Switch("Count a zero as ½", "For Method 2, which cannot take a rate of zero"),
            lambda: self.correction is not None,
            lambda half: setattr(self, "correction", 0.5 if half else None),
        )
        form.confidence_level()
        self._add_sources(form)
        return [self._density, self._forest]

    def _paint(self, result: EmpiricalBayesFit, settings: Settings) -> None:
        data, population = result.data, result.population
        rows = np.argsort(data.observed)[thinned(len(data), _MOST_ROWS)]
        own = np.vstack([data.observed, result.own_bounds()])[:, rows]
        shrunken = np.transpose([result.shrunken(source) for source in data.source[rows]])
        span = around(rate_label(data), own[0], own[2], shrunken[0] / 3, shrunken[2], population.ppf([0.2, 0.99]))

        rates = np.union1d(np.geomspace(span.low, span.high, 200), population.ppf(np.linspace(0.001, 0.999, 60)))
        fits = [result if name == result.method else self._variant(settings, method=name) for name in _METHODS]
        densities = [fit.population.pdf(rates) * rates if fit else np.empty(0) for fit in fits]
        self._density.frame(span, up_to("Density of the log", *([values.max(initial=0)] for values in densities)))
        for line, fit, values in zip(self._methods, fits, densities, strict=True):
            line.emphasise(fit is result)
            line.draw(rates[: values.size], values)
        self._rug.draw(np.maximum(own[0], span.low), 0 * own[0])

        places = np.arange(rows.size, dtype=float)
        names = [f"{'× ' * int(data.weight[row] == 0)}{data.source[row]}" for row in rows]
        self._forest.resize(60 + max(rows.size, 5) * (22 if rows.size < 25 else 14))
        self._forest.frame(span, Span("Plant", -0.6, rows.size - 0.4, names=dict(zip(places, names, strict=True))))
        own_label = "Own rate (a zero is at the edge)" if (own[0] == 0).any() else "Own rate"
        labels = own_label, f"Shrunken, with {percent(result.confidence_level)} intervals"
        for index, (values, shift) in enumerate(((own, 0.17), (shrunken, -0.17))):
            self._intervals[index].between(values[1], places + shift, values[2], places + shift)
            self._dots[index].draw(np.maximum(values[0], span.low * 1.02), places + shift, labels[index])
