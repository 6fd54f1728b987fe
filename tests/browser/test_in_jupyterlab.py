import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import bathtub
from browser_support import jupyterlab, new_page, saved
from support import public
from widget_support import as_text


def drag(page, element, pixels):
    box = element.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, 7):
        page.mouse.move(x + pixels * step / 6, y)
        page.wait_for_timeout(50)
    page.mouse.up()


def curve(page, title, index):
    return page.locator(".bt-chart", has=page.locator(f"b:text('{title}')")).locator("path.line").nth(index)


def slider(page, label):
    return page.locator(".widget-slider", has_text=label).locator(".noUi-handle")


def test_the_command_opens_the_course_and_its_links_lead_on(chromium, tmp_path):
    # A server of its own, as it would keep the open side bar for the other tests.
    with jupyterlab(tmp_path) as lab, new_page(chromium) as page:
        page.goto(lab.start_page)
        page.get_by_role("link", name="8. One-shot devices").click()
        expect(page.get_by_role("heading", name="8. How long can I store them?")).to_be_visible()


def test_the_rate_slider_moves_the_drawn_curve(notebook):
    page = notebook("bathtub.GPHEstimator(rate=0.01)")
    target, gph = curve(page, "Distribution", 0), curve(page, "Distribution", 1)
    target_before, gph_before = target.get_attribute("d"), gph.get_attribute("d")
    assert gph_before.count("L") > 100
    drag(page, slider(page, "Rate λ"), -40)
    expect(gph).not_to_have_attribute("d", gph_before)
    expect(page.locator(".bt-sentence")).not_to_contain_text("λ = 0.01 ")
    expect(target).to_have_attribute("d", target_before)


@pytest.mark.parametrize(
    ("code", "label", "chart", "line"),
    [
        ("LifetimesEstimator(priors={'shape_median': 2})", "Error factor", "Hazard", 0),
        ("PiecewiseWeibullEstimator()", "Confidence level", "Reliability", 0),
        ("PhaseTypeEstimator()", "Phases", "Density", 1),
        ("FleetEstimator()", "Confidence level", "Expected failures", 0),
        ("LifeCycleEstimator(phases=5)", "Phases", "Over the life", 0),
        ("EmpiricalBayesEstimator()", "Similarity", "Population", 0),
        ("TwoStageBayesEstimator()", "Expected spread", "aircraft 1", 0),
        ("OneShotEstimator(method='normal')", "Normal: sd", "Reliability", 0),
        ("SamplingPlanner(replications=200)", "Cost of a unit", "Cost against error", 0),
        ("SystemBuilder(structure='k_out_of_n')", "Parts needed", "Birnbaum importance", 0),
    ],
)
def test_a_slider_moves_its_chart(notebook, code, label, chart, line):
    page = notebook(f"bathtub.{code}")
    before = curve(page, chart, line).get_attribute("d")
    assert before
    drag(page, slider(page, label), -50)
    expect(curve(page, chart, line)).not_to_have_attribute("d", before)


def test_a_change_point_is_dragged_and_the_table_downloads(notebook):
    page = notebook("bathtub.PiecewiseWeibullEstimator(segments=2)")
    expect(page.locator(".bt-sentence")).to_contain_text("until 7540")
    weibull_plot = page.locator(".bt-chart", has=page.locator("b:text('Weibull plot')"))
    drag(page, weibull_plot.locator(".dot").last, -65)
    expect(page.locator(".bt-sentence")).not_to_contain_text("until 7540")
    page.wait_for_timeout(1000)
    typed = float(page.get_by_label("Change points").input_value())
    assert 2000 < typed < 4500
    expect(page.locator(".bt-sentence")).to_contain_text(f"until {typed:.0f}")
    with page.expect_download() as download:
        page.get_by_text("CSV", exact=True).click()
    assert pd.read_csv(download.value.path(), index_col=0).estimate["change_point_1"] == pytest.approx(typed)


def test_a_users_file_is_fitted_live(notebook):
    page = notebook(f"bathtub.PiecewiseWeibullEstimator({str(public('aarset'))!r})")
    page.get_by_label("Segments").select_option("2")
    expect(page.locator(".bt-sentence")).to_contain_text("The hazard falls until 79, then restarts from zero")


@pytest.mark.parametrize("server", ["notebook", "voila"])
def test_the_workbench_from_upload_to_download(server, request, tmp_path):
    page = request.getfixturevalue(server)
    page = page("bathtub.Workbench()") if server == "notebook" else page
    page.get_by_role("button", name="Smooth the data").click()
    upload, sentence = page.locator(".bt-data input[type=file]").first, page.locator(".bt-sentence")
    (tmp_path / "a.csv").write_bytes(
        "펌프 시험\n고장시간(h);고장형태\n120,5;고장\n340;고장\n400;중단\n910;고장\n".encode("cp949")
    )
    upload.set_input_files(tmp_path / "a.csv")
    expect(page.locator(".bt .bt .bt-top")).to_contain_text("4 units, 3 failed, 1 suspended")

    pd.DataFrame({"Hours": [5, 8, 13, 21, 34]}).to_excel(tmp_path / "b.xlsx", index=False)
    upload.set_input_files(tmp_path / "b.xlsx")
    expect(page.locator(".bt .bt .bt-top")).to_contain_text("5 units, 5 failed")
    page.wait_for_timeout(1500)
    before = sentence.inner_text()
    drag(page, slider(page, "Rate λ"), -30)
    expect(sentence).not_to_have_text(before)
    page.wait_for_timeout(1500)
    summary = pd.read_csv(saved(page, "CSV"), index_col=0).estimate
    assert summary["mean_life"] == pytest.approx(
        np.ceil(summary["rate"] * np.array([5, 8, 13, 21, 34])).mean() / summary["rate"]
    )
    sheet = pd.read_excel(saved(page, "Workbook"), "summary", index_col=0, engine="openpyxl")
    assert sheet.loc["Rate", "Estimate"] == pytest.approx(summary["rate"])
    assert sentence.inner_text() in as_text(saved(page, "Report").read_text(encoding="utf-8"))
    assert saved(page, "PNG").read_bytes().startswith(b"\x89PNG")
    assert "Fraction failed" in saved(page, "SVG").read_text(encoding="utf-8")


def test_the_pointer_reads_the_curve_and_not_its_own_place(notebook):
    page = notebook("bathtub.PiecewiseWeibullEstimator(segments=1)")
    fit = bathtub.fit_piecewise_weibull(bathtub.samples.calvin(), 1)
    chart = page.locator(".bt-chart", has=page.locator("b:text('Reliability')"))
    area = chart.locator(".plotarea_background").bounding_box()
    for across, down in ((0.3, 0.7), (0.95, 0.2)):  # well below the curve, and well above it
        page.mouse.move(0, 0)
        expect(page.locator(".bt-pointer")).to_be_hidden()
        page.mouse.move(area["x"] + across * area["width"], area["y"] + down * area["height"])
        expect(page.locator(".bt-pointer")).to_be_visible()
        words = page.locator(".bt-pointer").inner_text()
        age, *values = map(
            float, re.fullmatch(r"Age: (.*)\nReliability: (.*) .Fit.\n90% band: (.*) to (.*)", words).groups()
        )
        assert age == pytest.approx(across * 1.02 * 9950, abs=100)
        assert values == pytest.approx(fit.curve([age]).loc[0, ["reliability", "lower", "upper"]].tolist(), abs=2e-4)


def test_a_typed_value_stays_as_typed(notebook):
    page = notebook("bathtub.OneShotEstimator()")
    field = page.locator(".bt-slider", has_text="Requirement").locator("input")
    for text, percentage in (("0.999", "99.9%"), ("0.9123", "91.23%")):
        field.fill(text)
        field.press("Enter")
        expect(page.locator(".bt-sentence")).to_contain_text(percentage)
        page.wait_for_timeout(500)  # for the browser to move the handle on to a step, and to say so
        expect(field).to_have_value(text)


def test_showing_a_slider_does_not_change_its_setting(notebook):
    page = notebook("bathtub.GPHEstimator()")
    expect(page.get_by_label("Choose λ for me")).to_be_checked()
