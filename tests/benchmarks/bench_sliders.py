"""Every slider in real JupyterLab: from the mouse's move to the redrawn charts, beside a slider that fits nothing."""

import statistics
import tempfile
from pathlib import Path

from browser_support import NO_CHROMIUM, browser, find_chromium, jupyterlab, new_page
from measure import figure
from slider_cases import CASES

STEPS = 6

NO_FIT = """
import ipywidgets, numpy as np
from bathtub.charts import Axis, Chart, Line
from bathtub.widgets.kit.live import ChartView
x = np.linspace(0, 10, 200)
def wave(shift):
    return Chart("Wave", Axis("x", 0, 10), Axis("y", -1, 1), [Line(x, np.sin(x + shift))])
view = ChartView("wave", wave(0))
view.show(wave(0), [])
slider = ipywidgets.FloatSlider(5, max=10, description="Shift")
slider.observe(lambda change: view.show(wave(change.new), []), "value")
ipywidgets.VBox([slider, view]).add_class("bt")
"""

# The page's own clock is read at the mouse's event, and after the frame that paints each change to a chart.
WATCH = """() => {
  const seen = (window.seen = {}), widget = document.querySelector(".bt");
  const afterPaint = (note) => requestAnimationFrame(() => setTimeout(() => note(performance.now())));
  addEventListener("mousemove", (event) => Object.assign(seen, { moved: event.timeStamp, first: 0, last: 0 }), true);
  new MutationObserver((changes) => {
    seen.changed = performance.now();
    if (changes.some((change) => change.target.closest?.(".bqplot")))
      afterPaint((now) => Object.assign(seen, { first: seen.first || now, last: now }));
  }).observe(widget, { subtree: true, attributes: true, childList: true });
}"""
SETTLED = """() => !document.querySelector(".bt-busy progress")
  && performance.now() - Math.max(seen.moved, seen.changed ?? 0) > 450"""
SHARE_OF_A_STEP = "({ noUiSlider: { options } }) => options.step / (options.range.max - options.range.min)"


def drag_in_steps(page, slider):
    """Towards the further end, by one step or a twentieth of the track, to values that have not been fitted yet."""
    track, handle = (slider.locator(part) for part in (".noUi-target", ".noUi-handle"))
    handle.scroll_into_view_if_needed()
    ends, box, share = track.bounding_box(), handle.bounding_box(), max(track.evaluate(SHARE_OF_A_STEP), 0.05)
    x, y, times = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, []
    place = (x - ends["x"]) / ends["width"]
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, min(STEPS, round(max(place, 1 - place) / share)) + 1):
        page.mouse.move(x + step * share * ends["width"] * (1 if place < 0.5 else -1), y)
        page.wait_for_function(SETTLED, polling=100)
        seen = page.evaluate("seen")
        if seen["last"]:  # a step may leave the fit as it was
            times.append((seen["first"] - seen["moved"], seen["last"] - seen["moved"]))
    page.mouse.move(x, y)
    page.mouse.up()
    page.wait_for_function(SETTLED, polling=100)
    assert times, "The slider changed no chart"
    first, last = zip(*times, strict=True)
    return statistics.median(first), statistics.median(last), max(last)


def measured(chromium, lab, code, tab, labels):
    with new_page(chromium, 1400, 1600) as page:
        lab.run(page, code)
        if tab:
            page.locator(".lm-TabBar-tab", has_text=tab).click()
        page.evaluate(WATCH)
        page.mouse.move(0, 0)
        page.wait_for_function(SETTLED, polling=100)
        for label in labels:
            slider = page.locator(".widget-slider:visible", has=page.get_by_text(label, exact=True))
            yield label, *drag_in_steps(page, slider)


def main():
    if find_chromium() is None:
        print(f"{NO_CHROMIUM}. The sliders are left out.")
        return
    with tempfile.TemporaryDirectory() as home, browser() as chromium, jupyterlab(Path(home)) as lab:
        ((_, _, plain, _),) = measured(chromium, lab, NO_FIT, None, ["Shift"])
        figure("Browser ms from a move to the last redrawn chart: with no fit", plain)
        ratios = []
        for case in CASES:
            name = case.code.partition("(")[0].removesuffix("Estimator")
            for label, first, last, worst in measured(chromium, lab, case.cell, case.tab, case.sliders):
                figure(f"{name}, {label} (first chart {first:.0f}, worst {worst:.0f}; {last / plain:.1f}×)", last)
                ratios.append((first / plain, last / plain))
    firsts, lasts = zip(*ratios, strict=True)
    figure(f"The median of {len(ratios)} sliders, against the one with no fit", statistics.median(lasts), most=2)
    figure("Sliders whose first chart takes over 3 times as long", sum(ratio > 3 for ratio in firsts), most=0)
    figure("Sliders whose last chart takes over 5 times as long", sum(ratio > 5 for ratio in lasts), most=0)
