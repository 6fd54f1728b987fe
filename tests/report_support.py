"""One result of every kind, and a reader of the HTML that is written of them."""

import base64
from collections import Counter
from dataclasses import dataclass
from functools import cache
from html.parser import HTMLParser

import pandas as pd
from scipy import stats

import bathtub
from bathtub import samples
from bathtub.context import muted

MARKUP = '<script>alert("x")</script> & $5 or $6 <img src=x> 펌프'


def _small_fleet():
    fleet = samples.simulated_fleet()
    return fleet.subset(fleet.age <= 5)


_MAKERS = {
    "lifetimes": lambda: bathtub.fit_lifetimes(samples.simulated_pumps()),
    "one_family": lambda: bathtub.fit_lifetimes(samples.calvin(), "lognormal", "rank_regression"),
    "given_shape": lambda: bathtub.fit_lifetimes(samples.nelson_group6(), shape=2),
    "shape_prior": lambda: bathtub.fit_lifetimes(samples.calvin(), priors={"shape_median": 3}),
    "groups": lambda: bathtub.compare_groups(samples.simulated_pumps()),
    "modes": lambda: bathtub.fit_failure_modes(samples.simulated_pumps()),
    "forecast": lambda: bathtub.forecast_failures(result_of("given_shape"), 500, shipments=3, warranty=9000),
    "replacement": lambda: bathtub.plan_replacement(result_of("shape_prior"), 1, 8),
    "burn_in": lambda: bathtub.plan_burn_in(stats.weibull_min(0.5, scale=1e5), 100, 0.99),
    "piecewise": lambda: bathtub.fit_piecewise_weibull(samples.calvin()),
    "empirical": lambda: bathtub.fit_empirical(samples.nelson_group6()),
    "gph": lambda: bathtub.fit_gph(samples.calvin()),
    "phase_type": lambda: bathtub.fit_phase_type(samples.nelson_group6(), 2),
    "one_shot": lambda: bathtub.fit_one_shot(samples.simulated_one_shot()),
    "fleet": lambda: bathtub.fit_fleet(_small_fleet(), "normal", knots=2),
    "spares": lambda: result_of("fleet").spares(years=2),
    "smoothed": lambda: bathtub.smooth_counts(_small_fleet(), 2, type="D"),
    "subsystems": lambda: bathtub.add_subsystems(
        bathtub.read_fleet(samples.simulated_ships(), where={"type": "Patrol", "subsystem": ["Hull", "Sensors"]})
    ),
    "life_cycle": lambda: bathtub.fit_life_cycle(_small_fleet(), 2),
    "repairs": lambda: bathtub.fit_repairs(samples.simulated_repairs()),
    "empirical_bayes": lambda: bathtub.fit_empirical_bayes(samples.boeing720()),
    "two_stage_bayes": lambda: bathtub.fit_two_stage_bayes(samples.boeing720(), accuracy=1),
    "rate": lambda: bathtub.fit_rate(2, 5000, prior={"median": 1e-4, "error_factor": 3}, unit="h"),
    "system": lambda: bathtub.analyse_system(
        {"valve": stats.expon(scale=900), "pump": result_of("gph"), "seal": result_of("phase_type")}, "k_out_of_n"
    ),
    "stress_strength": lambda: bathtub.analyse_system(
        {"strength": result_of("one_family"), "stress": stats.expon(scale=300)}, "difference", tolerance=0.02
    ),
    "demonstration": lambda: bathtub.plan_demonstration(None, 0.8, 1, units=12, shape=2, life=500, test_length=1500),
    "phase_counts": lambda: bathtub.compare_phase_counts(samples.calvin(), [1, 2]),
    "fleet_models": lambda: bathtub.compare_fleet_models(_small_fleet(), ["units"], "linear_trend", folds=2),
    "sampling_plans": lambda: bathtub.study_sampling_plans("slow", [4, 20], [4], ["beta"], replications=20),
    "listed_plan": lambda: bathtub.assess_sampling_plan("fast", [2, 9, 20], [9, 30, 20], "beta", 20, requirement=0.6),
    "searched_plan": lambda: bathtub.search_sampling_plan("fast", 150, "proportion", replications=20),
    "simulation": lambda: bathtub.study_empirical_bayes([10], sources=5, replications=2),
    "method_comparison": lambda: bathtub.compare_empirical_bayes(sources=5, replications=2),
    "data_book": lambda: bathtub.compile_data_book(samples.boeing720(), accuracy=1),
}
KINDS = tuple(_MAKERS)


@cache
def result_of(kind):
    with muted():
        return _MAKERS[kind]()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OwnResult(bathtub.FitResult):
    """A user's own subclass, with no call, no chart and no method."""

    tables: dict[str, pd.DataFrame]

    def _title(self):
        return "My own"

    def _tables(self):
        return {name: table.copy for name, table in self.tables.items()}


class Page(HTMLParser):
    """What a browser would make of some HTML: its elements, their attributes, and the text in each."""

    _VOID = ("br", "img", "meta")

    def __init__(self, html):
        super().__init__()
        self.elements = []
        self._open = []
        self.text = ""
        self.feed(html)
        assert not self._open

    def handle_starttag(self, tag, attributes):
        element = {"tag": tag, "text": "", "attributes": dict(attributes)}
        self.elements.append(element)
        if tag not in self._VOID:
            self._open.append(element)

    def handle_endtag(self, tag):
        assert self._open.pop()["tag"] == tag

    def handle_data(self, text):
        self.text += text
        for element in self._open:
            element["text"] += text

    @property
    def tags(self):
        return Counter(element["tag"] for element in self.elements)

    def texts(self, tag):
        return [element["text"] for element in self.elements if element["tag"] == tag]

    def attributes(self, name):
        return [element["attributes"][name] for element in self.elements if name in element["attributes"]]

    def by_id(self, name):
        return next(element["text"] for element in self.elements if element["attributes"].get("id") == name)

    def section(self, title):
        return next(text for text in self.texts("section") if text.startswith(title))

    def images(self):
        return [base64.b64decode(address.partition(";base64,")[2]) for address in self.attributes("src")]
