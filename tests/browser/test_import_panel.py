"""The import panel in JupyterLab. No test here touches the keyboard once its cell has run."""

from playwright.sync_api import expect

import bathtub
from bathtub.context import muted
from browser_support import saved
from panel_support import FAULTS
from widget_support import as_text


def upload(page, path, button="Upload a file"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def opened(notebook, code="bathtub.PiecewiseWeibullEstimator(segments=1)"):
    page = notebook(code)
    page.get_by_role("button", name="Your data").click()
    return page


def shown_option(page, label):
    return page.get_by_label(label, exact=True).locator("option:checked")


def test_the_mouse_alone_takes_a_maintenance_export_to_40_failures_of_80(notebook):
    page = opened(notebook)
    summary = page.locator(".bt-summary")
    upload(page, FAULTS / "maintenance_export.csv")
    expect(shown_option(page, "Role of Meter Rdg at Removal")).to_have_text("Time")
    page.get_by_label("Role of Removal Reason").select_option(label="Status")

    second_tick = page.get_by_label("Bearing seized (15 rows)")
    expect(second_tick).to_be_visible()
    place = second_tick.bounding_box()
    page.get_by_label("Seal leak (25 rows)").click()
    expect(summary).to_contain_text("80 units, 25 failed")
    assert second_tick.bounding_box() == place
    second_tick.click()
    expect(summary).to_contain_text("80 units, 40 failed, 40 suspended, 2 vendors")
    expect(page.locator(".bt-top")).to_contain_text("80 units, 40 failed")
    expect(shown_option(page, "Role of Removal Reason")).to_have_text("Status")

    page.get_by_label("Time unit").select_option(label="hours")
    expect(summary).to_contain_text("times in hours")
    expect(shown_option(page, "Time unit")).to_have_text("hours")
    page.get_by_label("Filter rows by").select_option(label="Vendor")
    page.get_by_label("Borg (40 rows)").click()
    expect(summary).to_contain_text("40 units")
    page.get_by_role("button", name="Rows with Vendor: Acme").click()
    expect(summary).to_contain_text("80 units, 40 failed")
    expect(page.get_by_label("Borg (40 rows)")).to_be_checked()

    page.get_by_role("button", name="Done").click()
    expect(page.locator(".bt-preview")).to_be_hidden()


def test_the_mouse_alone_takes_a_file_to_next_years_failures_and_their_report(notebook, tmp_path):
    rows = [*(f"{day},1" for day in (410, 520, 640, 700, 810, 930, 990, 1100)), *["600,0"] * 20, *["1200,0"] * 10]
    (tmp_path / "fans.csv").write_text("\n".join(["time (days),failed", *rows]))
    page = notebook("bathtub.Workbench()")
    page.get_by_role("button", name="How many will fail?").click()
    upload(page, tmp_path / "fans.csv")
    sentence = page.locator(".bt-sentence")
    expect(sentence).to_contain_text("the 30 units in service")
    page.get_by_role("button", name="One year").click()

    with muted():
        expected = bathtub.forecast_failures(bathtub.fit_lifetimes(tmp_path / "fans.csv"), 365.25).describe()
    assert "in the next 365.25 days" in expected
    expect(sentence).to_have_text(expected)
    report = as_text(saved(page, "Report").read_text(encoding="utf-8"))
    assert expected in report
    assert "fans.csv" in report


def test_one_click_answers_the_question_and_folds_the_panel(notebook):
    page = opened(notebook)
    upload(page, FAULTS / "maintenance_export.csv")
    page.get_by_role("button", name="The failures are the rows with").click()
    expect(page.locator(".bt-summary")).to_contain_text("80 units, 40 failed")
    expect(page.locator(".bt-data :is(button, select, input, textarea):visible")).to_have_text(
        ["Undo", "Review or change"]
    )

    page.get_by_role("button", name="Review or change").click()
    page.get_by_label("Role of Vendor").select_option(label="Ignore")
    expect(page.locator(".bt-summary")).not_to_contain_text("vendors")
    page.get_by_label("Role of Vendor").select_option(label="Detect")
    expect(shown_option(page, "Role of Vendor")).to_have_text("Group")


def test_a_second_file_is_seen_and_cleared(notebook, tmp_path):
    (tmp_path / "counts.csv").write_text("age,Ajax,Hero\n1,4,2\n2,0,7\n3,1,5\n")
    (tmp_path / "types.csv").write_text("unit,type\nAjax,tug\nHero,ferry\n")
    page = opened(notebook, "bathtub.FleetEstimator()")
    upload(page, tmp_path / "counts.csv")
    page.get_by_role("button", name="Review or change").click()
    upload(page, tmp_path / "types.csv", "Upload the units' types")
    expect(page.locator(".bt-summary")).to_contain_text("counts.csv with types.csv: 19 failures of 2 units of 2 types")
    expect(page.locator(".bt-data").get_by_text("ferry")).to_be_visible()
    page.get_by_role("button", name="Clear the units' types").click()
    expect(page.locator(".bt-summary")).to_contain_text("counts.csv: 19 failures of 2 units of 1 type")


def test_a_parse_shows_progress_for_as_long_as_it_takes_and_the_kernel_still_answers(notebook, tmp_path):
    gate = tmp_path / "gate"
    code = f"""import os, time
from bathtub.widgets.kit.data_panel import files
def held_up(*arguments, load=files.load_table, **options):
    while not os.path.exists({str(gate)!r}):
        time.sleep(0.05)
    return load(*arguments, **options)
files.load_table = held_up
bathtub.PiecewiseWeibullEstimator(segments=1)"""
    (tmp_path / "long.csv").write_text("time\n" + "1234.5\n2345.5\n" * 10_000)
    page = opened(notebook, code)
    upload(page, tmp_path / "long.csv")
    expect(page.locator(".bt-summary progress")).to_be_visible()
    expect(page.get_by_role("button", name="Upload a file")).to_be_enabled()
    page.get_by_label("Segments").select_option("2")
    expect(page.locator(".bt-sentence")).to_contain_text("until 7540")
    gate.touch()
    expect(page.locator(".bt-summary")).to_contain_text("20000 units")
    page.get_by_role("button", name="Review or change").click()
    expect(shown_option(page, "Role of time")).to_have_text("Time")


def test_an_upload_beyond_the_connections_limit_arrives_and_one_beyond_ours_gets_a_message(notebook, tmp_path):
    page = opened(notebook)
    (tmp_path / "long.csv").write_text("time\n" + "1234.567890\n2345.678901\n" * 500_000)
    upload(page, tmp_path / "long.csv")
    expect(page.locator(".bt-top")).to_contain_text("1000000 units")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101_000_000)
    page.get_by_role("button", name="Review or change").click()
    upload(page, tmp_path / "huge.csv")
    expect(page.locator(".bt-data .bt-status").first).to_contain_text("too large")
