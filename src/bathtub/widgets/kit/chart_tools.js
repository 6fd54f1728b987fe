const STYLES = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity",
  "font", "text-anchor", "display", "visibility", "image-rendering", "filter"];

function shape(parent, name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  parent?.append(element);
  return element;
}

// The figure with its styles written in, under a copy of the title and legend, which on the page are HTML.
function picture(chart) {
  const frame = chart.getBoundingClientRect();
  const place = (box) => ({ x: box.left - frame.left, y: box.top - frame.top, width: box.width, height: box.height });
  const svg = shape(null, "svg", { width: frame.width, height: frame.height });
  shape(svg, "rect", { width: "100%", height: "100%", fill: getComputedStyle(chart).getPropertyValue("--jp-layout-color0") || "white" });
  for (const layer of chart.querySelectorAll(".bqplot > svg")) {
    const copy = layer.cloneNode(true);
    const originals = layer.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((element, index) => {
      const style = getComputedStyle(originals[index]);
      for (const name of STYLES) element.style.setProperty(name, style.getPropertyValue(name));
    });
    shape(svg, "svg", place(layer.getBoundingClientRect())).append(...copy.childNodes);
  }
  const walker = document.createTreeWalker(chart.querySelector(".bt-legend"));
  for (let node; (node = walker.nextNode()); ) {
    if (node.tagName === "I") {
      const { color, opacity, filter } = getComputedStyle(node);
      const ramp = node.className === "bt-ramp" ? ["#dcecf7", "#7fbfe6", "#2a78b8"] : [color];
      const box = place(node.getBoundingClientRect());
      const width = box.width / ramp.length;
      ramp.forEach((fill, index) => shape(svg, "rect", { ...box, x: box.x + index * width, width, fill, opacity, style: `filter: ${filter}` }));
    } else if (node.nodeType === Node.TEXT_NODE) {
      const range = document.createRange();
      range.selectNode(node);
      const { x, y, height } = place(range.getBoundingClientRect());
      const { color, font } = getComputedStyle(node.parentElement);
      shape(svg, "text", { x, y: y + 0.8 * height, fill: color, style: `font: ${font}` }, node.data);
    }
  }
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

async function raster(blob) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
  await image.decode();
  const canvas = new OffscreenCanvas(2 * image.width, 2 * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

// A chart's heading states its axes as [label, low, high, logarithmic].
function valuesAt({ target, clientX, clientY }) {
  const chart = target.closest(".bqplot")?.closest(".bt-chart");
  const area = chart?.querySelector(".plotarea_background")?.getBoundingClientRect();
  if (!area) return "";
  const shares = { x: (clientX - area.left) / area.width, y: (area.bottom - clientY) / area.height };
  if (!Object.values(shares).every((share) => share >= 0 && share <= 1)) return "";
  const axes = Object.entries(JSON.parse(chart.querySelector(".bt-legend").dataset.axes));
  const words = axes.map(([name, [label, low, high, logarithmic]]) => {
    const value = logarithmic ? low * (high / low) ** shares[name] : low + (high - low) * shares[name];
    const digits = logarithmic ? 3 : Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10((high - low) / 200)) + 1;
    return `${label}: ${digits > 0 ? Number(value.toPrecision(Math.min(digits, 8))) : 0}`;
  });
  return words.join("\n");
}

function followPointer(estimator, signal) {
  const label = Object.assign(document.createElement("div"), { className: "bt-pointer", hidden: true });
  const move = (event) => {
    label.textContent = event.buttons ? "" : valuesAt(event);
    if ((label.hidden = !label.textContent)) return;
    const frame = estimator.getBoundingClientRect();
    label.style.left = `${Math.min(event.clientX + 12, frame.right - label.offsetWidth) - frame.left}px`;
    label.style.top = `${event.clientY + 18 - frame.top}px`;
  };
  estimator.append(label);
  estimator.addEventListener("pointermove", move, { signal });
  estimator.addEventListener("pointerleave", () => (label.hidden = true), { signal });
  signal.addEventListener("abort", () => label.remove());
}

function render({ el }) {
  const title = (chart) => chart.querySelector("b").textContent;
  const charts = () =>
    [...el.closest(".bt").querySelectorAll(".bt-chart")].filter((chart) => chart.offsetParent && chart.querySelector(".bqplot"));
  const picker = Object.assign(document.createElement("select"), { title: "The chart to save" });
  const stop = new AbortController();
  let estimator;
  // Tabs and settings change the titles, and the view is not in the page yet when it is rendered.
  const timer = setInterval(() => {
    if (!el.closest(".bt")) return;
    if (!estimator) followPointer((estimator = el.closest(".bt")), stop.signal);
    const titles = charts().map(title), chosen = picker.selectedIndex;
    el.style.visibility = titles.length ? "" : "hidden";
    if (String(titles) !== String([...picker.options].map((option) => option.textContent)))
      picker.replaceChildren(...titles.map((text, index) => new Option(text, index, false, index === chosen)));
  }, 500);
  el.classList.add("bt-saver");
  el.append("Chart", picker);
  for (const kind of ["PNG", "SVG"]) {
    const onclick = async () => {
      const chart = charts()[picker.selectedIndex] ?? charts()[0];
      if (!chart) return;
      const href = URL.createObjectURL(kind === "SVG" ? picture(chart) : await raster(picture(chart)));
      Object.assign(document.createElement("a"), { href, download: `${title(chart)}.${kind.toLowerCase()}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60e3);
    };
    const traits = { className: "bt-download", textContent: kind, title: `Save the chart as ${kind}`, onclick };
    el.append(Object.assign(document.createElement("button"), traits));
  }
  return () => {
    clearInterval(timer);
    stop.abort();
  };
}

export default { render };
