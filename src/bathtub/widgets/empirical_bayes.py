"""The empirical Bayes estimator."""

from collections.abc import Sequence
from contextlib import suppress

import ipywidgets
import numpy as np

from ..errors import DataError, FitError
from ..fitting.rates import EmpiricalBayesFit, fit_empirical_bayes
from ..text import percent
from .axes import Span, around, up_to
from .charts import BLUE, GREY, RED, Chart, thinned
from .controls import Choice, Switch
from .frame import Settings
from .rates import RateEstimator, rate_label
from .settings import Number, Option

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

    def _build(self) -> tuple[Sequence[ipywidgets.Widget], Sequence[ipywidgets.Widget]]:
        self._density = Chart("Population", log="x", wide=True, left=110)
        self._methods = [self._density.line(f"Method {n}", colour) for n, colour in ((1, BLUE), (2, RED))]
        self._rug = self._density.points("Observed rates", GREY, size=45, opacity=0.7)
        self._forest = Chart("Plants", log="x", wide=True, left=110)
        self._intervals = [self._forest.segments("", colour) for colour in (GREY, BLUE)]
        self._dots = [self._forest.points("", colour, size=30) for colour in (GREY, BLUE)]
        self._half = Switch("Count a zero as ½", "For Method 2, which cannot take a rate of zero")
        self._half.on_edit(lambda: setattr(self, "correction", 0.5 if self._half.read() else None))
        method = self._bind("method", Choice("Method", "How the population is estimated", _METHODS))
        return [self._family_control(), method, self._half.widget, *self._source_controls()], [
            self._density,
            self._forest,
        ]

    def _show_settings(self) -> None:
        super()._show_settings()
        self._half.show(self.correction is not None)

    def _paint(self, result: EmpiricalBayesFit, settings: Settings) -> None:
        data, fits = result.data, {result.method: result}
        for other in _METHODS.keys() - fits.keys():
            with suppress(DataError, FitError):  # the legend then lacks it
                fits[other] = self._fit(settings | {"method": other})
        rows = np.argsort(data.observed)[thinned(len(data), _MOST_ROWS)]
        own, shrunken = (
            np.vstack([data.observed, result.own_bounds()])[:, rows],
            np.transpose([result.shrunken(s) for s in data.source[rows]]),
        )
        span = around(
            rate_label(data), own[0], own[2], shrunken[0] / 3, shrunken[2], result.population.ppf([0.2, 0.99])
        )

        rates = np.unique(
            np.append(np.geomspace(span.low, span.high, 200), result.population.ppf(np.linspace(0.001, 0.999, 60)))
        )
        densities = {name: fit.population.pdf(rates) * rates for name, fit in fits.items()}
        self._density.frame(span, up_to("Density of the log", *([values.max()] for values in densities.values())))
        for name, line in zip(_METHODS, self._methods, strict=True):
            line.emphasise(name == result.method)
            line.draw(rates[: densities.get(name, rates[:0]).size], densities.get(name, []))
        self._rug.draw(np.maximum(own[0], span.low), 0 * own[0])

        places = np.arange(rows.size, dtype=float)
        names = {
            place: f"{'× ' * int(data.weight[row] == 0)}{data.source[row]}"
            for place, row in zip(places, rows, strict=True)
        }
        self._forest.figure.layout.height = f"{60 + max(rows.size, 5) * (22 if rows.size < 25 else 14)}px"
        self._forest.frame(span, Span(" ", -0.6, rows.size - 0.4, names=names))
        labels = (
            "Own rate (a zero is at the edge)" if (own[0] == 0).any() else "Own rate",
            f"Shrunken, with {percent(result.confidence_level)} intervals",
        )
        for values, shift, lines, dots, label in zip(
            (own, shrunken), (0.17, -0.17), self._intervals, self._dots, labels, strict=True
        ):
            lines.between(values[1], places + shift, values[2], places + shift)
            dots.draw(np.maximum(values[0], span.low * 1.02), places + shift, label)
