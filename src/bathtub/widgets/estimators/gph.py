"""The GPH estimator."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from ...data import Lifetimes
from ...distributions import EmpiricalDistribution
from ...fitting.lifetimes import EmpiricalFit, GPHFit, fit_gph
from ...fitting.lifetimes.empirical import ESTIMATES
from ...fitting.lifetimes.gph import fit_to_target, make_target
from ...text import number
from ..kit.axes import Span, age_label, around, per_unit, up_to
from ..kit.charts import BLUE, GREY, ORANGE, Chart
from ..kit.controls import Choice, LogSlider, Switch
from ..kit.curves import cdf_points
from ..kit.form import Form
from ..kit.frame import Settings
from ..kit.settings import Number, Option
from ..kit.unobserved import UnobservedAges
from .lives import LifeEstimator

_TARGETS = {"empirical": "Empirical estimate", "piecewise_weibull": "Piecewise Weibull fit"}
_TAILS = {"exponential": "Exponential", "none": "None (stops short)"}


class GPHEstimator(LifeEstimator[GPHFit]):
    """A live `fit_gph`: the cdf closing in on its target, the density, and the gap against λ.

    Parameters
    ----------
    data : Lifetimes or anything that `read_lifetimes` takes; a fit; or a distribution, ours or scipy's
        By default Calvin's sample set.
    **settings
        The arguments of `fit_gph`. They and ``data`` are traits: assign to one, and the form and the
        charts follow.

    Examples
    --------
    >>> estimator = bathtub.GPHEstimator(bathtub.samples.calvin())
    >>> estimator.rate = 0.01
    >>> print(f"{estimator.result.distribution.cdf(5000):.6f}")
    0.448267
    """

    rate = Number(None)
    empirical = Option(ESTIMATES)
    tail = Option(_TAILS)
    target = Option(_TARGETS)

    _TITLE = "Generalised phase-type (GPH)"
    _FUNCTION = fit_gph

    def _build(self, form: Form) -> Sequence[ipywidgets.Widget]:
        self._cdf = Chart("Distribution", wide=True, height=260)
        self._target_cdf = self._cdf.line("", GREY, width=1.6)
        self._fitted_cdf = self._cdf.line("GPH", BLUE)
        self._density = Chart("Density")
        self._target_density = self._density.line("Target", GREY, width=1.6)
        self._fitted_density = self._density.line("GPH", BLUE)
        self._unobserved = UnobservedAges(self._cdf, self._density)
        self._gaps = Chart("Convergence", log="xy")
        self._ladder = self._gaps.line("", BLUE)
        self._present = self._gaps.points("", ORANGE, size=90)

        tooltip = "Stages per unit of time: a higher rate is sharper and takes more terms"
        self._slider = form.setting("rate", LogSlider("Rate λ", tooltip))
        form.field(
            Switch("Choose λ for me", "The lowest rate that follows the target closely"),
            lambda: self.rate is None,
            lambda automatic: setattr(self, "rate", None if automatic else self._slider.read()),
        )
        form.hint("Raise λ, and the GPH closes in on its target.")
        target = Choice("Target", "The distribution that the GPH approximates", _TARGETS)
        form.setting("target", target, enabled=lambda: isinstance(self.data, Lifetimes))
        empirical = Choice("Empirical estimate", "How the failure times become a cdf", ESTIMATES)
        form.setting("empirical", empirical, enabled=self._makes_steps)
        tail = Choice("Tail", "What follows the last time if units were still working then", _TAILS)
        form.setting("tail", tail, enabled=lambda: self._makes_steps() or isinstance(self.data, EmpiricalFit))
        return [self._cdf, self._density, self._gaps]

    def _makes_steps(self) -> bool:
        return isinstance(self.data, Lifetimes) and self.target == "empirical"

    def _fit(self, settings: Settings) -> GPHFit:
        # The target, with its convergence table, does not depend on the rate.
        target = self._kept(make_target, *(settings[name] for name in ("data", "empirical", "tail", "target")))
        rates = target.approximation.ladder()
        if not self._runner.superseded:
            rate = settings["rate"] if settings["rate"] is not None and settings["rate"] > 0 else rates[0]
            self._slider.cover(min(rates[0], rate) / 1.01, max(rates[-1], min(rate, 1e300) / 1.001))
            self._slider.show(settings["rate"])
        return fit_to_target(target, settings["rate"])

    def _paint(self, result: GPHFit, settings: Settings) -> None:
        unit, target, life = result.data.unit if result.data else None, result.target, result.distribution
        if settings["rate"] is None and not self._runner.superseded:
            self._slider.show(life.rate)
        end = result.horizon
        ages = np.linspace(0, end, 400)
        span, cdf, density = Span(age_label(unit), 0, end), life.cdf(ages), life.pdf(ages)
        self._cdf.frame(span, Span("Fraction failed", 0, min(1.02, 1.15 * float(target.cdf(end)))))
        name = result.target_name.removeprefix("the ")
        self._target_cdf.draw(*cdf_points(target, end), name[0].upper() + name[1:])
        self._fitted_cdf.draw(ages, cdf)

        exact = np.empty(0) if isinstance(target, EmpiricalDistribution) else target.pdf(ages)
        self._density.frame(span, up_to(per_unit("Density", unit), density, exact))
        self._target_density.draw(ages[: exact.size], exact)
        self._fitted_density.draw(ages, density)
        self._unobserved.draw(result.data)

        table = result.to_dataframe("convergence")
        self._gaps.frame(around(per_unit("Rate λ", unit), table["rate"]), around("Largest gap", table["largest_gap"]))
        self._ladder.draw(table["rate"], table["largest_gap"])
        self._present.draw([life.rate], [result.largest_gap], f"λ = {number(life.rate, 3)}")
