import pandas as pd
import pytest
from playwright.sync_api import expect

from support import public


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
        ("PhaseTypeEstimator()", "Phases", "Density", 1),
        ("FleetEstimator()", "Knots", "Expected failures", 1),
        ("LifeCycleEstimator(phases=5)", "Phases", "Over the life", 0),
        ("EmpiricalBayesEstimator()", "Similarity", "Population", 0),
        ("TwoStageBayesEstimator()", "Expected spread", "aircraft 1", 0),
        ("OneShotEstimator(method='normal')", "Normal: sd", "Reliability", 4),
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
    drag(page, page.locator(".bt-wide .dot").last, -150)
    expect(page.locator(".bt-sentence")).not_to_contain_text("until 7540")
    page.wait_for_timeout(1000)
    typed = float(page.get_by_label("Change points").input_value())
    assert 2000 < typed < 4500
    expect(page.locator(".bt-sentence")).to_contain_text(f"until {typed:.0f}")
    with page.expect_download() as download:
        page.get_by_text("Download CSV").click()
    assert pd.read_csv(download.value.path(), index_col=0).estimate["change_point_1"] == pytest.approx(typed)


def test_a_users_file_is_fitted_live(notebook):
    page = notebook(f"bathtub.PiecewiseWeibullEstimator({str(public('aarset'))!r})")
    page.get_by_label("Segments").select_option("2")
    expect(page.locator(".bt-sentence")).to_contain_text("The hazard falls until 79, then rises steeply.")
