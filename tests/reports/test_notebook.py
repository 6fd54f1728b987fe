import base64
import json
import subprocess
import sys

import pytest

import bathtub
from bathtub.charts import Inset, static
from bathtub.reports.contents import Report
from bathtub.reports.notebook import still
from report_support import MARKUP, Page, result_of

pytestmark = pytest.mark.usefixtures("quiet_fits")

PNG = b"\x89PNG"


def doubted_fit():
    return bathtub.fit_empirical(bathtub.Lifetimes([1, 2, 4], unit=MARKUP, notes=["A note."], warnings=[MARKUP]))


def on_screen(fit):
    return Report(fit, MARKUP, {"reliability": fit._chart("reliability")}, {"ties": "Tied failures"})


def test_a_result_shows_its_sentence_warning_chart_table_and_notes_in_that_order():
    fit = doubted_fit()
    page = Page(fit._repr_html_())
    assert page.texts("p")[1:3] == [fit.describe(), f"Warning: {MARKUP}"]
    assert [tag for tag in page.tags if tag in ("script", "img", "table", "ul")] == ["img", "table", "ul"]
    assert page.texts("li") == ["A note."]
    assert [image[:4] for image in page.images()] == [PNG]
    assert MARKUP in page.attributes("alt")[0]


def test_mathjax_is_told_to_leave_all_of_an_output_alone():
    fit = doubted_fit()
    for html in (fit._repr_html_(), still(on_screen(fit), "", "")["text/html"]):
        page = Page(html)
        outermost = page.elements[0]
        assert outermost["text"] == page.text
        assert set(outermost["attributes"]["class"].split()) == {"tex2jax_ignore", "mathjax_ignore"}


def test_a_still_has_the_answer_the_picture_and_the_settings():
    bundle = json.loads(json.dumps(still(on_screen(doubted_fit()), "Lives", MARKUP)))
    page = Page(bundle["text/html"])
    assert page.images() == [base64.b64decode(bundle["image/png"])]
    assert page.images()[0].startswith(PNG)
    assert "script" not in page.tags
    lines = [f"Lives · {MARKUP}", MARKUP, f"Warning: {MARKUP}"]
    lines.append("Method: Kaplan–Meier; Confidence level: 0.9")
    assert bundle["text/plain"].splitlines() == lines
    assert [text for text in page.texts("p") if text] == lines


def test_a_still_draws_the_first_four_charts_and_no_inset(monkeypatch):
    drawn = []
    monkeypatch.setattr(static, "picture", lambda charts: drawn.extend(charts) or PNG)
    fit = result_of("empirical")
    charts = {str(index): fit._chart("reliability") for index in range(6)}
    still(Report(fit, "", {"inset": Inset("", ""), **charts}), "", "")
    assert drawn == list(charts.values())[:4]


def test_a_still_with_no_chart_has_no_picture():
    assert set(still(Report.of(result_of("empirical")), "Lives", "")) == {"text/html", "text/plain"}


@pytest.mark.usefixtures("broken_renderer")
def test_the_rest_shows_when_a_chart_cannot_be_drawn():
    fit = doubted_fit()
    page = Page(fit._repr_html_())
    assert fit.describe() in page.text
    assert "no <fonts>" in page.text
    assert page.tags["table"] == 1
    assert set(still(on_screen(fit), "Lives", "")) == {"text/html", "text/plain"}


def test_importing_the_reports_leaves_matplotlib_unloaded():
    check = "import sys, bathtub.reports.page, bathtub.reports.workbook; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
