"""What is left when the kernel or the page has gone."""

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

import bathtub
from browser_support import new_page, saved
from support import ROOT

PUMPS = [310, 420, 640, 700, 955, 1100, 1320, 1800]
VALVES = [2100, 2900, 4400, 5000, 6500, 7000]
# A picture of nothing, or a broken one, has few colours.
COLOURS = """(image) => {
  const context = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
  context.drawImage(image, 0, 0);
  return new Set(new Uint32Array(context.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data.buffer)).size;
}"""


def converted(chromium, notebook):
    """nbconvert's page, with no network. The page's own scripts, which it would fetch, are not needed."""
    html, _ = HTMLExporter().from_notebook_node(notebook)
    page = chromium.new_page(offline=True)
    page.route("**/*", lambda request: request.abort())
    page.set_content(html)
    return page


def test_the_nbconvert_page_of_a_tutorial_shows_its_charts(chromium):
    notebook = nbformat.read(ROOT / "notebooks" / "01_lifetimes.ipynb", as_version=4)
    estimators = [cell for cell in notebook.cells if "Estimator(" in cell.source and cell.cell_type == "code"]
    with converted(chromium, notebook) as page:
        pictures = page.locator("[class^=bt-still] img")
        assert pictures.count() == len(estimators) > 0
        assert all(picture.is_visible() and picture.evaluate(COLOURS) > 20 for picture in pictures.all())
        assert "A tenth of the units fail by" in page.inner_text("body")


def test_a_saved_notebook_shows_what_the_sliders_were_left_at_and_a_restart_greys_the_widget(
    chromium, lab, new_notebook
):
    page = new_notebook("bathtub.GPHEstimator(bathtub.Lifetimes([3, 5, 9, 14], unit='$a$ or $b$'), rate=1)")
    field = page.locator(".bt-typed input")
    field.fill("2.5")
    field.press("Enter")
    still = page.locator("[class^=bt-still]")
    expect(still).to_contain_text("Rate λ: 2.5")
    expect(still).to_be_hidden()
    expect(page.locator(".bt-sentence")).to_contain_text("$a$ or $b$")
    assert page.locator("mjx-container").count() == 0

    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    with converted(chromium, nbformat.read(lab.last_notebook, as_version=4)) as later:
        assert "With λ = 2.5" in later.inner_text("body")
        assert "GPHEstimator(rate" not in later.inner_text("body")
        assert later.locator("[class^=bt-still] img").evaluate(COLOURS) > 20

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(page.locator(".bt-body")).to_have_css("opacity", "0.35")
    marks = page.locator(".jupyter-widgets-disconnected").evaluate_all(
        "(parts) => parts.map((part) => getComputedStyle(part, '::before')).filter((mark) => mark.display !== 'none')"
        ".map((mark) => mark.content)"
    )
    assert marks == ['"The kernel has stopped or restarted. Run this cell again to use these controls."']


def test_a_dollar_in_a_table_is_not_typeset_in_the_import_panel(new_notebook, tmp_path):
    page = new_notebook("bathtub.GPHEstimator()")
    rows = [f"{hours},{('$x$ lost', '$y$ kept')[row % 2]},{row}" for row, hours in enumerate(PUMPS)]
    (tmp_path / "$a$.csv").write_text("\n".join(["hours,status,$c$ paid", *rows]))
    page.get_by_text("Your data").click()
    page.locator(".bt-data input[type=file]").first.set_input_files(tmp_path / "$a$.csv")
    expect(page.locator(".bt-ticks").first).to_contain_text("lost")
    page.wait_for_timeout(1500)  # MathJax loads when it is first needed
    assert page.locator("mjx-container").count() == 0


def test_the_upload_the_pointer_and_the_downloads_work_on_a_page_that_was_slow_to_load(chromium, lab, tmp_path):
    with new_page(chromium) as page:
        page.add_init_script(
            "const limit = AbortSignal.timeout; AbortSignal.timeout = () => limit.call(AbortSignal, 0)"
        )
        lab.run(page, "bathtub.GPHEstimator()")
        page.get_by_text("Your data").click()
        (tmp_path / "pumps.csv").write_text("\n".join(["hours", *map(str, PUMPS)]))
        page.locator(".bt-data input[type=file]").first.set_input_files(tmp_path / "pumps.csv")
        expect(page.locator(".bt-header")).to_contain_text("8 units")
        expect(page.locator(".bt-data .bt-status").first).to_be_empty()
        page.locator(".bqplot.figure").first.hover()
        expect(page.locator(".bt-pointer")).to_contain_text("Age")
        assert "pumps.csv" in saved(page, "Save").read_text()


def upload(page, path, times):
    path.write_text("\n".join(["hours", *map(str, times)]))
    page.locator(".bt-data input[type=file]").first.set_input_files(path)
    expect(page.locator(".bt .bt .bt-header")).to_contain_text(path.name)


def save_part(page, name, file):
    page.get_by_role("button", name="The system's life").click()
    life = page.get_by_label("Life", exact=True)
    life.select_option(life.locator("option", has_text=file).get_attribute("value"))
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_role("button", name="Save part").click()
    expect(page.locator(".bt-origins")).to_contain_text(name)


def test_a_workbench_with_two_fitted_parts_is_saved_and_reopened_after_a_reload(voila, tmp_path):
    page = voila
    for name, times in (("Pump", PUMPS), ("Valve", VALVES)):
        page.get_by_role("button", name="Do they wear out?").click()
        upload(page, tmp_path / f"{name}s.csv", times)
        save_part(page, name, f"{name}s.csv")
    page.get_by_role("button", name="Remove made-up parts").click()
    pump = bathtub.fit_piecewise_weibull(bathtub.Lifetimes(PUMPS, unit="h"))
    valve = bathtub.fit_piecewise_weibull(bathtub.Lifetimes(VALVES, unit="h"))
    expected = bathtub.analyse_system({"Pump": pump, "Valve": valve})
    expect(page.locator(".bt-sentence")).to_have_text(expected.describe())
    file = tmp_path / "workbench.json"
    file.write_bytes(saved(page, "Save").read_bytes())

    page.reload()
    expect(page.locator(".bt-cards")).to_be_visible()
    expect(page.locator(".bt-sentence")).to_have_count(0)
    page.locator(".bt-top input[type=file]").set_input_files(file)
    expect(page.locator(".bt-sentence")).to_have_text(expected.describe())
    expect(page.locator(".bt-origins")).to_contain_text("Pumps.csv: 8 units")
    expect(page.locator(".bt-origins")).to_contain_text("Valves.csv: 6 units")
