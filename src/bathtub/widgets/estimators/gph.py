"""The GPH estimator."""

from typing import Any, ClassVar

from ...data import Lifetimes
from ...fitting.lifetimes import EmpiricalFit, GPHFit, fit_gph, gph_charts
from ...fitting.lifetimes.empirical import ESTIMATES
from ...fitting.lifetimes.estimates import has_both_estimates
from ...fitting.lifetimes.gph import fit_to_target
from ...fitting.lifetimes.gph_target import make_target
from ...reports.contents import Report
from ..kit.controls import Choice, Switch
from ..kit.form import Form
from ..kit.frame import View
from ..kit.settings import Number, Option, Settings
from ..kit.sliders import LogSlider
from .lives import LifeEstimator

_TARGETS = {"empirical": "Empirical estimate", "piecewise_weibull": "Piecewise Weibull fit"}
_TAILS = {"exponential": "Exponential", "none": "None (stops short)"}
_USEFUL_STAGES = (1, 1e6)  # up to the last age: with fewer all is blurred, and more take too many terms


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
    _BOUND_TO_DATA: ClassVar = {"rate": "the rate λ"}

    def _suits_data(self, name: str, value: Any) -> bool:
        fewest, most = _USEFUL_STAGES
        return bool(fewest <= value * self._last_age() <= most)

    def _build(self, form: Form) -> None:
        tooltip = "Stages per unit of time: a higher rate is sharper and takes more terms"
        self._slider = form.setting("rate", LogSlider("Rate λ", tooltip))
        automatic = Switch("Choose λ for me", "The lowest rate that follows the target closely")
        form.field(automatic, lambda: self.rate is None, self._leave_rate_to_fit)
        form.hint("Raise λ, and the GPH closes in on its target.")
        target = Choice("Target", "The distribution that the GPH approximates", _TARGETS)
        form.setting("target", target, enabled=lambda: isinstance(self.data, Lifetimes))
        empirical = Choice("Empirical estimate", "How the failure times become a cdf", ESTIMATES)
        form.setting("empirical", empirical, enabled=self._makes_steps)
        tail = Choice("Tail", "What follows the last time if units were still working then", _TAILS)
        form.setting("tail", tail, enabled=lambda: self._makes_steps() or isinstance(self.data, EmpiricalFit))
        estimates = Switch("Compare the estimates", "Add the reduced-sample, Nelson–Aalen and piecewise Weibull ones")
        form.view(
            "estimates", estimates, False, enabled=lambda: has_both_estimates(getattr(self.data, "data", self.data))
        )

    def _leave_rate_to_fit(self, is_left: bool) -> None:
        self.rate = None if is_left else self._slider.read()

    def _makes_steps(self) -> bool:
        return isinstance(self.data, Lifetimes) and self.target == "empirical"

    def _fit(self, settings: Settings) -> GPHFit:
        # The target, with its convergence table, does not depend on the rate.
        target = self._fit_cache(make_target, *(settings[name] for name in ("data", "empirical", "tail", "target")))
        return fit_to_target(target, settings["rate"])

    def _report(self, result: GPHFit, settings: Settings, view: View) -> Report:
        charts = {
            "distribution": gph_charts.distribution(result, view["estimates"] and has_both_estimates(result.data)),
            "density": gph_charts.density(result),
            "convergence": gph_charts.convergence(result),
        }
        return Report(result, result.describe(), charts)

    def _show_chosen(self, result: GPHFit, settings: Settings) -> None:
        rates = result._target.approximation.ladder()
        rate = result.distribution.rate
        self._slider.cover(min(rates[0], rate) / 1.01, max(rates[-1], rate / 1.001))
        if settings["rate"] is None:
            self._slider.show_chosen(rate)
