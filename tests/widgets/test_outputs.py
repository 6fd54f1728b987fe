"""What an estimator leaves behind: its report, its files, and its picture in a notebook."""

import base64
import io
import re
import threading
from html import escape

import pytest
from PIL import Image

import bathtub
from bathtub.widgets.kit import still
from widget_support import ESTIMATORS, as_text, chart_views, control, download, page, sentence, turn_to

WIDGET = "application/vnd.jupyter.widget-view+json"
MARKUP = '<img src="x"> $1 & $2'


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_report_and_the_picture_say_what_the_screen_does(name, tmp_path):
    estimator = getattr(bathtub, name)()
    report = estimator.to_html(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == report
    assert sentence(estimator) in as_text(report)
    assert all(escape(view.chart.title) in report for view in chart_views(estimator))
    assert not re.search(r"""<script|<link|(src|href)=["'](?!data:|#)|url\((?!data:|#)|@import""", report)

    output = estimator._repr_mimebundle_()
    assert output[WIDGET]["model_id"] == estimator.model_id
    assert sentence(estimator) in as_text(output["text/html"])
    picture = Image.open(io.BytesIO(base64.b64decode(output["image/png"]))).convert("HSV")
    assert picture.getchannel("S").getextrema()[1] > 150  # its curves are coloured


def lifetimes_with_markup(tab):
    labels = [MARKUP, "b"] * 3
    estimator = bathtub.LifetimesEstimator(bathtub.Lifetimes([3, 5, 9, 11, 14, 20], group=labels, mode=labels))
    turn_to(estimator, tab)
    return estimator


@pytest.mark.parametrize(
    "make",
    [
        lambda: bathtub.GPHEstimator(bathtub.Lifetimes([3, 5, 9], unit=MARKUP, notes=[MARKUP])._named(MARKUP)),
        lambda: lifetimes_with_markup("Groups"),
        lambda: lifetimes_with_markup("Modes"),
        lambda: bathtub.SystemBuilder({MARKUP: bathtub.GPH(1, [0, 1])}),
        lambda: bathtub.TwoStageBayesEstimator(bathtub.RateEvidence([MARKUP, "b"], [1, 9], 5), component=MARKUP),
        lambda: bathtub.FleetEstimator(bathtub.FleetCounts(MARKUP, MARKUP, [1, 2, 3], [2, 0, 5])),
    ],
    ids=["lifetimes", "groups", "modes", "system", "rates", "fleet"],
)
def test_markup_in_a_label_stays_text(make):
    estimator = make()
    report = download(estimator, "Report").read().decode()
    assert MARKUP in as_text(report)
    for html in (page(estimator), report, estimator._repr_mimebundle_()["text/html"]):
        assert '<img src="x"' not in html


def test_the_report_is_of_the_tab_that_is_shown():
    estimator = bathtub.FleetEstimator()
    turn_to(estimator, "Spares")
    assert "A stock of" in estimator.to_html()
    assert download(estimator, "Report").name == "spares.html"


def test_the_sliders_go_on_while_a_workbook_is_made_and_it_is_of_the_click(monkeypatch):
    begun = threading.Event()
    may_end = threading.Event()

    def slow_workbook(report):
        begun.set()
        assert may_end.wait(30)
        return repr(report.settings["rate"]).encode()

    monkeypatch.setattr("bathtub.widgets.kit.export.workbook_bytes", slow_workbook)
    estimator = bathtub.GPHEstimator(rate=0.01)
    page(estimator)
    sent = []
    monkeypatch.setattr(estimator._downloads, "send", lambda message, buffers: sent.extend(buffers))
    control(estimator, "Workbook").click()
    assert begun.wait(30)
    estimator.rate = 0.02
    assert "λ = 0.02" in sentence(estimator)
    may_end.set()
    estimator._downloads.wait()
    assert sent == [b"0.01"]


class Notebook:
    """It stands for the page, and keeps the outputs as they were last sent."""

    def __init__(self, monkeypatch, is_attended):
        self.widgets = []
        self.picture = None
        self.updated = threading.Event()
        monkeypatch.setattr("bathtub.widgets.kit.panel.display", lambda output, raw: self.widgets.append(output))
        monkeypatch.setattr(still, "display", self._show)
        monkeypatch.setattr(still, "update_display", self._update)
        monkeypatch.setattr(still, "_is_attended", lambda: is_attended)
        monkeypatch.setattr(still, "_REST_SECONDS", 0.01)

    def _show(self, output, raw, display_id):
        self.picture = self.picture or output

    def _update(self, output, raw, display_id):
        self.picture = output
        self.updated.set()

    def comes_to_show(self, words):
        while words not in self.picture["text/html"]:
            assert self.updated.wait(30)
            self.updated.clear()
        return True


def test_the_picture_follows_the_settings_and_does_not_outlast_a_failed_fit(monkeypatch):
    notebook = Notebook(monkeypatch, is_attended=True)
    estimator = bathtub.GPHEstimator(rate=0.01)
    estimator._ipython_display_()
    assert notebook.comes_to_show("Rate λ: 0.01")
    estimator.rate = 0.02
    assert notebook.comes_to_show("Rate λ: 0.02")
    estimator.rate = -1
    assert notebook.comes_to_show("above zero")
    assert "<img" not in notebook.picture["text/html"]


def test_a_program_that_runs_the_notebook_gets_the_picture_before_the_cell_ends(monkeypatch):
    notebook = Notebook(monkeypatch, is_attended=False)
    bench = bathtub.Workbench()
    bench.show("OneShotEstimator")
    bench._ipython_display_()
    assert notebook.widgets[0][WIDGET]["model_id"] == bench.model_id
    assert "Against a requirement of 90%" in notebook.picture["text/html"]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_where_no_thread_can_start_all_is_done_inline(name, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    notebook = Notebook(monkeypatch, is_attended=True)
    estimator = getattr(bathtub, name)()
    assert "bt-sentence" in estimator._screen.answer.value
    estimator._ipython_display_()
    assert "image/png" in notebook.picture
    control(estimator, "Table").index = 1
    assert download(estimator, "CSV").read()
    assert "bt-error" not in page(estimator)
    estimator.close()
