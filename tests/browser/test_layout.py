"""Every estimator and every tab, in the narrowest window that is promised."""

from playwright.sync_api import expect

import panel_support
from browser_support import new_page

FAULTS = """(estimator) => {
  const frame = estimator.getBoundingClientRect(), faults = [], box = (element) => element.getBoundingClientRect();
  const visible = (selector, root = estimator) => [...root.querySelectorAll(selector)].filter((e) => box(e).width);
  for (const part of visible(".jupyter-widgets, .bt-legend span"))
    if (box(part).right > frame.right + 3) faults.push(`beyond the edge: ${part.textContent.slice(0, 40)}`);
  for (const label of visible(".widget-label, .bt-typed input, button"))
    if (label.scrollWidth > label.clientWidth + 1) faults.push(`cut off: ${label.textContent}`);
  for (const figure of visible(".bqplot.figure")) {
    const words = visible(".axis text", figure), outer = box(figure);
    words.forEach((word, index) => {
      const a = box(word);
      if (a.left < outer.left - 2 || a.right > outer.right + 2) faults.push(`off its chart: ${word.textContent}`);
      for (const other of words.slice(0, index)) {
        const b = box(other);
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 0 && down > 2) faults.push(`${word.textContent} overlaps ${other.textContent}`);
      }
    });
  }
  return faults;
}"""


def lasting_faults(page, estimator):
    for _ in range(20):
        page.wait_for_timeout(1000)  # bqplot lays its figures out after a delay
        if not (faults := estimator.evaluate(FAULTS)):
            break
    return faults


def test_no_label_is_cut_off_or_overlaps_at_800_pixels(chromium, lab):
    with new_page(chromium, width=800, height=2600) as page:  # bqplot lays out only what is in view
        lab.run(page, "bathtub.Workbench()")
        # Several buttons lead to the tabs of one estimator, and one of them is enough.
        buttons = {button.get_attribute("title"): button for button in page.locator(".bt-card button").all()}
        for button in buttons.values():
            button.click()
            estimator = page.locator(".bt .bt", has=page.locator(f"b:text-is({button.get_attribute('title')!r})"))
            expect(estimator.locator(".bt-sentence")).to_be_visible()
            for tab in estimator.locator(".lm-TabBar-tab").all() or [estimator.locator(".bt-header b")]:
                tab.click()
                expect(estimator.locator(".bt-busy progress")).to_have_count(0)
                assert lasting_faults(page, estimator) == [], button.inner_text()


def test_a_wide_table_scrolls_within_the_import_panel_at_800_pixels(chromium, lab):
    with new_page(chromium, width=800) as page:
        lab.run(page, "bathtub.GPHEstimator()")
        page.get_by_text("Your data").click()
        page.locator(".bt-data input[type=file]").set_input_files(panel_support.FAULTS / "maintenance_export.csv")
        page.get_by_role("button", name="I can name the values").click()
        page.get_by_role("button", name="More").click()
        expect(page.get_by_label("Decimal mark")).to_be_visible()
        overflow = "(element) => element.scrollWidth - element.clientWidth"
        assert page.locator(".bt-preview").evaluate(overflow) > 0
        assert page.locator(".bt-data").evaluate(overflow) <= 0
        page.get_by_label("Role of Cost EUR").scroll_into_view_if_needed()
        expect(page.get_by_label("Role of Cost EUR")).to_be_in_viewport(ratio=0.9)


def test_the_form_stays_in_view_beside_the_lowest_chart(chromium, lab):
    with new_page(chromium, width=800, height=700) as page:
        lab.run(page, "bathtub.PhaseTypeEstimator()")
        page.locator(".bt-chart", has_text="Number of phases").evaluate(
            "(chart) => chart.scrollIntoView({block: 'end'})"
        )
        expect(page.locator(".bt-header")).not_to_be_in_viewport()
        expect(page.locator(".widget-slider", has_text="Phases")).to_be_in_viewport(ratio=1, timeout=5000)
