"""The empirical Bayes estimator's tab that tries both methods on a known population.

Its controls belong to the view, so they do not fit the user's own plants again.
"""

from functools import partial
from typing import Any

from ....fitting.calls import Call, with_call
from ....reports.contents import Report
from ....studies.empirical_bayes import charts, compare_empirical_bayes
from ....studies.empirical_bayes.comparison import (
    MOST_REPLICATIONS,
    MOST_SOURCES,
    Case,
    Sample,
    comparison_of,
    figures_over_samples,
)
from ....studies.empirical_bayes.populations import PAPERS, PARAMETERS
from ...kit.controls import Choice, is_finite_number
from ...kit.form import Form
from ...kit.frame import Charts, View
from ...kit.memory import Memory
from ...kit.sliders import LogSlider, Slider

_SEED = 0
_FIGURES = {
    "gamma(2, 10)": "Gamma 2, 10 (Fig. 4-1)",
    "gamma(10, 2)": "Gamma 10, 2 (Fig. 4-2)",
    "lognormal(median 0.2)": "Lognormal 0.2 (Fig. 4-3)",
    "lognormal(median 5)": "Lognormal 5 (Fig. 4-4)",
}
_OTHERS = {"gamma": "Another gamma", "lognormal": "Another lognormal"}
_STARTING_VALUES = PAPERS["gamma(2, 10)"] | PAPERS["lognormal(median 0.2)"]
_CASES_KEPT = 8  # so that going back and forth between the paper's four populations costs nothing


class _Amount(LogSlider):
    def accepts(self, value: Any) -> bool:
        return is_finite_number(value)


def add_simulation(form: Form) -> None:
    selected = form.selected

    def choose(name: str) -> None:
        selected["true_family"] = name if name in _OTHERS else _family_of(name)
        selected.update({f"true_{parameter}": value for parameter, value in PAPERS.get(name, {}).items()})
        form.view_changed()

    def is_of(family: str) -> bool:
        return bool(selected["true_family"] == family)

    def draw_again() -> None:
        selected["sample"] += 1
        form.view_changed()

    # These two have no control of their own in the form, but a saved file's values for them are still checked.
    selected.update(true_family="gamma", sample=1)
    form.on_refresh(partial(_mend, selected))
    population = Choice("True population", "That from which the plants' rates are drawn", _FIGURES | _OTHERS)
    form.field(population, partial(_name_of_population, selected), choose)
    for family, name, slider in (
        ("gamma", "alpha", _Amount("Shape α", "The higher, the more alike the plants", 0.3, 100)),
        ("gamma", "beta", _Amount("Rate β", "The mean rate is α/β", 0.1, 100)),
        ("lognormal", "median", _Amount("Median rate", "Of the true population", 0.01, 100)),
        ("lognormal", "sigma", _Amount("Spread σ", "The standard deviation of the log of the rate", 0.05, 2)),
    ):
        form.view(f"true_{name}", slider, _STARTING_VALUES[name], shown=partial(is_of, family))
        form.labels[name] = slider.label
    form.view("sources", Slider("Plants", "How many there are in a sample", 2, 100, limit=MOST_SOURCES), 20)
    form.view("exposure", _Amount("Exposure of each", "The time for which each plant is observed", 0.1, 1000), 10.0)
    form.row(form.button("New sample", "Draw other plants from the same population", draw_again))
    samples = Slider("Samples", "Over how many the errors are taken", 2, 1000, limit=MOST_REPLICATIONS)
    form.view("replications", samples, 200)
    form.hint("These plants are simulated. Your own data play no part here.")


def _mend(selected: dict[str, Any]) -> None:
    if selected["true_family"] not in list(PARAMETERS):
        selected["true_family"] = "gamma"
    if type(selected["sample"]) is not int or selected["sample"] < 1:
        selected["sample"] = 1


def _family_of(name: str) -> str:
    return next(family for family, parameters in PARAMETERS.items() if parameters[0] in PAPERS[name])


def _parameters(view: View) -> dict[str, float]:
    names = PARAMETERS[view["true_family"]]
    return {name: view.get(f"true_{name}", _STARTING_VALUES[name]) for name in names}


def _name_of_population(view: View) -> str:
    """The paper's name for what the sliders say, or else the family."""
    parameters = _parameters(view)
    return next((name for name, own in PAPERS.items() if own == parameters), str(view["true_family"]))


def _sample(view: View, cache: Memory) -> Sample:
    case = cache(Case.of, _parameters(view), view["sources"], view["exposure"], _SEED, most=_CASES_KEPT)
    return cache(Sample.of, case, view["sample"])


def sample_chart(view: View, cache: Memory) -> Charts:
    """Return the chart of the one sample, which is ready long before the errors of many."""
    return {"densities": charts.densities(_sample(view, cache))}


def simulation_report(view: View, cache: Memory) -> Report:
    sample = _sample(view, cache)
    figures = cache(figures_over_samples, sample.case, view["replications"], most=_CASES_KEPT)
    comparison = comparison_of(sample, figures)
    arguments = {name: view[name] for name in ("sources", "exposure", "sample", "replications")}
    with_call(comparison, Call.of(compare_empirical_bayes, _parameters(view), arguments))
    shown = {name: comparison._chart(name) for name in comparison.chart_names}
    return Report(comparison, comparison.describe(), shown)
