// The kernel knows the charts' numbers, so it is asked what lies under the pointer: one question at a time.
const PATIENCE = 2000; // milliseconds after which a question counts as lost

function placeOf({ target, clientX, clientY, buttons }) {
  const chart = target.closest(".bqplot")?.closest(".bt-chart");
  const area = chart?.querySelector(".plotarea_background")?.getBoundingClientRect();
  if (!area || buttons) return null;
  const x = (clientX - area.left) / area.width;
  const y = (area.bottom - clientY) / area.height;
  if (x < 0 || x > 1 || y < 0 || y > 1) return null;
  return { chart: chart.querySelector(".bt-legend").dataset.chart, x, y, area, clientX, clientY };
}

async function render({ model, el }) {
  const inbox = await inboxOf(model);
  const label = Object.assign(document.createElement("div"), { className: "bt-pointer", hidden: true });
  const spot = Object.assign(document.createElement("div"), { className: "bt-spot", hidden: true });
  el.append(spot, label);
  let latest = null; // where the pointer is
  let asked = null; // the place whose answer is awaited

  function ask() {
    if (!latest || (asked && performance.now() - asked.time < PATIENCE)) return;
    asked = { place: latest, time: performance.now(), question: Math.random() };
    const { chart, x, y, area } = latest;
    model.send({ question: asked.question, chart, x, y, width: area.width, height: area.height });
  }

  function show({ text, x, y }, { area, clientX, clientY }) {
    label.hidden = spot.hidden = !text;
    if (!text) return;
    label.textContent = text;
    const frame = el.getBoundingClientRect();
    spot.style.left = `${area.left + x * area.width - frame.left}px`;
    spot.style.top = `${area.bottom - y * area.height - frame.top}px`;
    label.style.left = `${Math.min(clientX + 12, frame.right - label.offsetWidth) - frame.left}px`;
    label.style.top = `${clientY + 18 - frame.top}px`;
  }

  function answered(answer) {
    if (answer.question !== asked?.question) return; // it is for another view of this widget
    const { place } = asked;
    asked = null;
    if (latest?.chart === place.chart) show(answer, place);
    if (latest !== place) ask();
  }

  function moved(event) {
    latest = el.parentElement?.contains(event.target) ? placeOf(event) : null;
    if (latest) ask();
    else label.hidden = spot.hidden = true;
  }

  // The view is not in the page yet when it is rendered, so it listens to the whole document.
  document.addEventListener("pointermove", moved, true);
  inbox.on("msg:custom", answered);
  return () => {
    document.removeEventListener("pointermove", moved, true);
    inbox.off("msg:custom", answered);
  };
}

export default { render };
