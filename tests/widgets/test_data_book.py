import json
import re
from html import unescape

import pandas as pd
import pytest

import bathtub
from bathtub.studies.data_book import compiling
from book_tables import UNFITTABLE, UNREADABLE, long_book
from report_support import MARKUP, Page
from widget_support import as_text, chart_views, control, download, page, run_code, sentence, words_in_view

pytestmark = pytest.mark.filterwarnings("ignore::bathtub.FitWarning")


def listed(book):
    return [as_text(name) for name in re.findall('<td class="bt-words"><button>(.*?)</button>', page(book))]


def click(book, text):
    """Send what the browser does for the heading, the row or the button of the list that begins with that text."""
    request = re.search(f'data-book="([^"]*)"[^>]*>(<td[^>]*><button>)?{text}', page(book))[1]
    book._clicks._handle_custom_msg(json.loads(unescape(request)), [])


@pytest.fixture
def book():
    return bathtub.DataBook(long_book(15), accuracy=1)


def test_a_book_of_1000_entries_shows_its_progress_and_can_be_cancelled_and_continued(monkeypatch):
    monkeypatch.setattr("bathtub.widgets.kit.screen.PROGRESS_DELAY", 0)
    book = bathtub.DataBook(long_book(2), accuracy=1)
    page(book)
    fitted = []
    fit_entry = compiling.fit_entry

    def fit_and_cancel(key, *others):
        fitted.append(key[0])
        if len(fitted) % 10 == 0:
            control(book, "Cancel").click()
        return fit_entry(key, *others)

    monkeypatch.setattr(compiling, "fit_entry", fit_and_cancel)
    book.data = long_book(1000)
    with pytest.raises(bathtub.FitError, match="Cancelled after 10 of 1000 entries"):
        book.to_dataframe()
    assert "10 of 1000 entries\nContinue" in words_in_view(book)
    assert control(book, "Report").disabled
    control(book, "Continue").click()
    assert "Cancelled after 20 of 1000 entries" in page(book)
    assert fitted == [f"Part {number}" for number in range(20)]


def test_a_continued_book_is_whole(monkeypatch):
    book = bathtub.DataBook(long_book(2), accuracy=1)
    page(book)
    fit_entry = compiling.fit_entry
    monkeypatch.setattr(compiling, "fit_entry", lambda *task: control(book, "Cancel").click() or fit_entry(*task))
    book.data = long_book(3)
    for _ in range(2):
        assert "Cancelled" in page(book)
        control(book, "Continue").click()
    pd.testing.assert_frame_equal(book.to_dataframe(), bathtub.compile_data_book(book.data, accuracy=1).to_dataframe())
    assert "Continue" not in words_in_view(book)


def test_the_list_is_sorted_within_each_unit_and_turned_by_pages(book):
    summary = book.to_dataframe().dropna(subset="p50")
    click(book, "Median")
    click(book, "Median")
    expected = [*summary.sort_values(["unit", "p50"], ascending=[True, False]).component, UNFITTABLE, UNREADABLE]
    assert listed(book) == expected[:12]
    assert sentence(book).startswith(f"{expected[0]}: a new plant's rate")
    click(book, "Next")
    assert listed(book) == expected[12:]
    click(book, "Entry")
    assert listed(book) == [f"Part {number}" for number in range(12)]


def test_the_answer_warnings_and_charts_follow_the_chosen_entry(book):
    click(book, "Part 5")
    assert sentence(book) == book.result.describe("Part 5")
    assert {view.chart.title for view in chart_views(book)} == {"Part 5", "Part 5: a new plant"}
    click(book, UNREADABLE)
    assert sentence(book).startswith(f"{UNREADABLE} is left out.")
    assert "'several' is not a number" in words_in_view(book)
    assert chart_views(book) == []


def test_the_list_is_filtered_and_nothing_is_fitted_again(book, monkeypatch):
    page(book)
    monkeypatch.setattr(compiling, "fit_entry", None)
    control(book, "List").value = "left_out"
    assert listed(book) == [UNFITTABLE, UNREADABLE]
    control(book, "Find").value = "fan"
    assert "No entry matches" in page(book)
    control(book, "Entry").value = ("Part 14", "")
    assert listed(book) == ["Part 12", "Part 13", "Part 14"]
    control(book, "Project").value = "Unit 2"
    assert set(book.to_dataframe().project) == {"Unit 2"}


def test_pasted_cells_reach_the_files_and_the_code_with_their_bad_entries(tmp_path):
    book = bathtub.DataBook(long_book(1), accuracy=1, family="lognormal", project="Unit 2")
    table = long_book(8)[4:].replace({"Part 2": MARKUP})[:-1]
    control(book, "Paste").value = table.to_csv(sep="\t", index=False)
    control(book, "Sort by").value = "p95"
    control(book, "Entry").value = ("Part 5", "")
    assert "<img" not in page(book)
    summary = book.to_dataframe()
    assert summary.component[summary.problem != ""].tolist() == [UNFITTABLE, UNREADABLE]

    again = run_code(book)
    pd.testing.assert_frame_equal(again.to_dataframe(), summary)
    assert again.warnings == book.result.warnings
    book.save(tmp_path / "book.json")
    loaded = bathtub.load(tmp_path / "book.json")
    assert (sentence(loaded), listed(loaded)) == (sentence(book), listed(book))
    pd.testing.assert_frame_equal(loaded.to_dataframe(), summary)

    warnings = book.to_dataframe("warnings").warning.tolist()
    assert pd.read_excel(download(book, "Workbook"), "warnings", engine="openpyxl").Warning.tolist() == warnings
    report = Page(download(book, "Report").read().decode())
    assert "'several' is not a number" in report.section("Tables")
    assert all(text in report.section("Settings") for text in ("Unit 2", "Lognormal", "Accuracy"))
    assert report.tags["img"] == 2 + summary.p50.count()
