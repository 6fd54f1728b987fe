import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bathtub
from bathtub import samples
from bathtub.charts import Chart
from bathtub.data.advice import Advice, Answer
from bathtub.fitting.display import for_reading
from bathtub.reports.contents import Report
from bathtub.reports.page import page_html
from bathtub.reports.printed_tables import printed_html
from bathtub.reports.settings import settings_in_effect
from report_support import KINDS, MARKUP, OwnResult, Page, result_of

pytestmark = pytest.mark.usefixtures("quiet_fits")

SECTIONS = ["Data", "Charts", "Tables", "Method", "Settings", "Code"]
DOUBT = Advice("Column 'n' may count the units.", Answer("it does", {"columns": {"count": "n"}}), in_form="Check it.")


@cache
def html_of(kind):
    return result_of(kind).to_html()


def test_there_is_a_case_for_every_kind_of_result():
    public = [getattr(bathtub, name) for name in bathtub.__all__]
    classes = {each for each in public if isinstance(each, type) and issubclass(each, bathtub.FitResult)}
    assert {type(result_of(kind)) for kind in KINDS} == classes - {bathtub.FitResult}


@pytest.mark.parametrize("kind", KINDS)
def test_every_report_has_every_section(kind):
    result = result_of(kind)
    page = Page(html_of(kind))
    assert [title for title in page.texts("h2") if title != "Diagnostics"] == SECTIONS
    assert page.by_id("answer").startswith(result.describe())
    assert all(warning in page.by_id("answer") for warning in result.warnings)
    assert all(note in page.text for note in result.notes)
    assert "Not recorded" not in page.section("Data")
    assert "Assumptions" in page.section("Method")
    assert f"bathtub {bathtub.__version__}" in page.texts("header")[0]
    assert re.search(r"\d{4}-\d\d-\d\d", page.texts("header")[0])
    assert page.tags["img"] == len(result.chart_names)
    assert page.tags["figure"] == len(result.chart_names) + len(result._insets())
    assert set(for_reading(result._for_readers()).to_numpy().ravel()) <= {*page.texts("td"), ""}


@pytest.mark.parametrize("kind", KINDS)
def test_no_report_has_python_names_or_blanks_for_settings(kind):
    words = [f"{setting.label} {setting.text}" for setting in settings_in_effect(Report.of(result_of(kind)))]
    assert [text for text in words if "_" in text or "not set" in text] == []


@pytest.mark.parametrize("kind", KINDS)
def test_no_report_needs_a_script_or_the_network(kind):
    page = Page(html_of(kind))
    assert not re.search(r"https?:|url\(|@import", html_of(kind))
    assert not {"script", "link", "iframe", "object", "a"} & set(page.tags)
    assert all(address.startswith("data:") for address in page.attributes("src"))
    assert all(page.attributes("alt"))
    for image in page.images():
        links = [
            value
            for element in ElementTree.fromstring(image).iter()
            for name, value in element.attrib.items()
            if name.endswith("href")
        ]
        assert all(link.startswith(("#", "data:")) for link in links)


@pytest.mark.parametrize("kind", KINDS)
def test_the_code_in_every_report_repeats_the_summary(kind):
    namespace = {}
    exec(Page(html_of(kind)).by_id("code"), namespace)
    pd.testing.assert_frame_equal(namespace["result"].to_dataframe(), result_of(kind).to_dataframe())


def _rates_with(label):
    data = bathtub.RateEvidence([label, "b"], [1, 7], [2, 3], unit=label, notes=[label], warnings=[f"{label}?"])
    return bathtub.fit_two_stage_bayes(data._named(label), accuracy=1, project=label)


def _system_with(label):
    data = bathtub.Lifetimes([1, 2, 4, 7], group=[label] * 4, unit=label, warnings=[label])._named(label)
    return bathtub.analyse_system({label: bathtub.fit_phase_type(data, 1), "b": stats.expon()})


@pytest.mark.parametrize("make", [_rates_with, _system_with])
def test_markup_in_a_label_stays_text(make):
    def page_with(label):
        result = make(label)
        return Page(page_html(Report(result, label, labels=dict.fromkeys(result._call.settings, label)), label))

    page = page_with(MARKUP)
    assert page.tags == page_with("x" * len(MARKUP)).tags
    assert page.texts("h1") == [MARKUP]
    assert all(MARKUP in page.section(title) for title in ("Data", "Tables", "Settings", "Code"))
    for image in page.images():
        assert not any(element.tag.endswith("script") for element in ElementTree.fromstring(image).iter())


@pytest.mark.usefixtures("undrawn")
class TestWords:
    def test_a_path_gets_the_page_in_utf8(self, tmp_path):
        html = result_of("gph").to_html(tmp_path / "report.html")
        assert "λ" in html
        assert (tmp_path / "report.html").read_bytes() == html.encode("utf-8")

    def test_a_system_names_each_parts_data_and_method(self):
        page = Page(html_of("system"))
        assert re.search(r"valve.*Exponential \(mean 900\).*pump.*Calvin's times.*seal.*Nelson's", page.section("Data"))
        assert result_of("phase_type").notes[0] in page.section("Data")
        assert "The method for pump" in page.texts("h3")

    def test_a_warning_that_a_part_does_not_pass_on_stands_beside_the_part(self):
        pump = bathtub.fit_lifetimes(bathtub.Lifetimes([50, 70, 90, 100], [1, 1, 1, 0], [1, 1, 1, 20]), "weibull")
        system = bathtub.analyse_system({"pump": pump, "seal": stats.expon(scale=20)}, tolerance=0.05)
        assert "beyond the oldest unit" in pump.warnings[0]
        assert not system.warnings
        assert f"Warning: {pump.warnings[0]}" in Page(system.to_html()).section("Data")

    def test_a_form_gets_a_warning_without_python_even_through_a_system(self):
        fit = bathtub.fit_lifetimes(bathtub.Lifetimes([1, 2, 4], warnings=[DOUBT]), "exponential")
        system = bathtub.analyse_system({"pump": fit})
        in_form = Report(system, "", labels={"structure": "Structure"})
        assert in_form.warnings == ["Part 'pump': Column 'n' may count the units. Check it."]
        assert in_form.notes == []
        assert "columns=" not in Page(page_html(in_form)).by_id("answer")
        assert Report.of(system).warnings == [f"Part 'pump': {DOUBT}"]

    def test_settings_have_the_forms_labels_and_show_what_was_changed(self):
        fit = bathtub.fit_one_shot(samples.simulated_one_shot(), requirement=0.999_999_5)
        rows = Page(page_html(Report(fit, "", labels={"requirement": "Needed"}))).texts("tr")
        assert "Needed" + "0.9999995" + "0.9" in rows
        assert "Family" + "Weibull" in rows

    @pytest.mark.parametrize(
        ("make", "expected"),
        [
            (
                lambda: bathtub.analyse_system([stats.expon()], k=1),
                {"Structure": "Series", "Tolerance": "0.001"},
            ),
            (
                lambda: bathtub.fit_piecewise_weibull(samples.calvin(), 1),
                {"Segments": "1", "Method": "Maximum likelihood", "Confidence level": "0.9"},
            ),
            (
                lambda: bathtub.fit_phase_type(samples.calvin(), method="moments"),
                {"Method": "Three moments"},
            ),
            (
                lambda: bathtub.fit_one_shot(
                    samples.simulated_one_shot(), "beta", priors={"beta_failures": 2, "normal_sd": 0.1}
                ),
                {
                    "Method": "Beta prior (B)",
                    "Requirement": "0.9",
                    "Priors": "Beta: prior failures = 2",
                    "Carry the posterior on": "yes",
                    "Confidence level": "0.9",
                },
            ),
            (
                lambda: bathtub.compare_groups(
                    bathtub.Lifetimes(samples.calvin().time, group=np.resize(["a", "lot_b"], 49)),
                    None,
                    reference="lot_b",
                ),
                {"Family": "Average of all", "Reference group": "lot_b", "Confidence level": "0.9"},
            ),
        ],
        ids=["system", "piecewise", "phase type", "one shot", "groups"],
    )
    def test_only_the_settings_that_were_used_are_listed(self, make, expected):
        result = make()
        assert {setting.label: setting.text for setting in settings_in_effect(Report.of(result))} == expected
        rows = Page(result.to_html()).section("Settings")
        assert all(label + text in rows for label, text in expected.items())

    def test_a_settings_value_has_the_forms_words(self):
        report = Report(result_of("piecewise"), "", labels={"method": "How"}, wording={"method": "As chosen"})
        assert "How" + "As chosen" in Page(page_html(report)).texts("tr")

    def test_a_chart_on_the_screen_stands_in_for_the_results_own(self):
        fit = result_of("piecewise")
        own = fit._chart("hazard")
        report = Report(fit, "", {"hazard": Chart("Mine", own.x, own.y, own.series, caption="As seen.")})
        page = Page(page_html(report))
        titles = [text.partition(":")[0] for text in page.attributes("alt")]
        assert titles == ["Mine", "Weibull probability plot", "Weibull plot", "Reliability", "Three estimates"]
        assert page.texts("figcaption")[0] == "As seen."

    def test_diagnostics_stand_apart(self):
        page = Page(html_of("fleet"))
        assert "Effective points" in page.section("Diagnostics")
        assert "Effective points" not in page.section("Tables")

    def test_many_rows_make_a_short_print_with_the_whole_code_folded_away(self):
        times = np.random.default_rng(0).weibull(2, 3000)
        page = Page(bathtub.fit_empirical(times).to_html())
        printed, whole = page.texts("pre")
        assert page.tags["tr"] < 50
        assert "of 3000 rows" in page.section("Tables")
        assert len(printed.splitlines()) < 20
        assert whole in page.texts("details")[0]
        namespace = {}
        exec(whole, namespace)
        assert namespace["result"].data == bathtub.Lifetimes(times)

    def test_only_an_estimators_report_points_to_the_workbook(self):
        fit = result_of("piecewise")
        plain = Page(fit.to_html())
        assert "workbook" not in plain.text
        assert 'to_dataframe("curve") has the whole table' in plain.text
        assert "The workbook has the whole table" in page_html(Report(fit, "", labels={"method": "Method"}))

    def test_a_result_with_no_call_has_its_data_and_method(self):
        page = Page(result_of("piecewise").empirical.to_html())
        assert page.texts("h2") == ["Data", "Charts", "Tables", "Method"]
        assert "Calvin's times" in page.section("Data")

    @pytest.mark.parametrize("tables", [{}, {"summary": pd.DataFrame({1: ["a"], "b": [2.5]})}, {"x": pd.DataFrame()}])
    def test_a_users_own_result_has_a_page(self, tables):
        page = Page(OwnResult(tables=tables, notes=("Mind.",), warnings=("Mind.",)).to_html())
        assert page.by_id("answer") == "My own.Warning: Mind."


@pytest.mark.usefixtures("broken_renderer")
def test_a_chart_that_cannot_be_drawn_says_so_and_spares_the_rest():
    page = Page(result_of("empirical").to_html())
    assert page.texts("h2") == SECTIONS
    assert "could not be drawn. RuntimeError: no <fonts>" in page.section("Charts")


def test_a_wide_table_is_set_in_blocks_that_keep_the_labels_and_the_intervals():
    columns = [f"{name}{end}" for name in "abcdef" for end in ("", "_lower", "_upper")]
    table = pd.DataFrame(0.0001234, index=range(2), columns=columns)
    table.insert(0, "part", ["pump", "pump"])
    table.insert(1, "mode", ["leak", "wear"])
    page = Page(printed_html("summary", table))
    assert page.tags["table"] > 1
    assert page.texts("td").count("0.0001234") == 2 * len(columns)
    assert all(re.fullmatch(r"PartMode(?:(.)\1 lower\1 upper)+", head) for head in page.texts("thead"))


def test_a_large_generator_is_listed_by_its_rates():
    rates = np.arange(1.0, 31)
    matrix = np.diag(-rates) + np.diag(rates[:-1], 1)
    table = pd.DataFrame(matrix, columns=[f"to_{phase}" for phase in range(1, 31)])
    table.insert(0, "phase", np.arange(1, 31))
    listed = np.array(Page(printed_html("generator", table)).texts("td"), dtype=int).reshape(-1, 3)
    rebuilt = np.zeros_like(matrix)
    rebuilt[listed[:, 0] - 1, listed[:, 1] - 1] = listed[:, 2]
    assert (rebuilt == matrix).all()


@pytest.mark.parametrize(
    ("name", "size", "shown", "last"),
    [("sources", 70, 70, 69), ("sources", 400, 300, 299), ("curve", 200, 21, 199), ("fitted", 700, 20, 19)],
)
def test_a_table_that_loses_rows_says_so(name, size, shown, last):
    page = Page(printed_html(name, pd.DataFrame({"row": range(size)})))
    assert len(page.texts("td")) == shown
    assert page.texts("td")[-1] == str(last)
    assert (f"{shown} of {size} rows" in page.text) == (shown < size)
