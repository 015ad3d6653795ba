// Draws the charts of the panes that show, and answers the reader.

/** A trace that is switched off in one legend is off in all. */
const hiddenTraces = new Set();
const chartsByBlock = new WeakMap();
const drawings = new WeakMap();

/** A block's data is parsed when it first shows, which keeps a large report quick to open. */
function chartsOf(block) {
  if (!chartsByBlock.has(block)) {
    const {charts, columns} = JSON.parse(block.querySelector("script").textContent);
    for (const trace of charts.flatMap((chart) => chart.traces ?? [])) {
      [trace.x, trace.y] = [columns[trace.x], columns[trace.y]];
    }
    charts.forEach((chart, i) => { chart.besideSample = Boolean(charts[i + 1]?.trails); });
    chartsByBlock.set(block, charts);
  }
  return chartsByBlock.get(block);
}

function saveSvg(svg, title) {
  const text = new XMLSerializer().serializeToString(svg);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], {type: "image/svg+xml"}));
  link.download = `${title.toLowerCase().match(/[a-z0-9]+/g)?.join("-") ?? "chart"}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function drawFigure(figure, chart, width) {
  const drawing = chart.trails ? drawSample(chart, width) : drawChart(chart, width, hiddenTraces);
  const button = document.createElement("button");
  button.textContent = "Save SVG";
  button.addEventListener("click", () => saveSvg(drawing.svg, chart.title));
  figure.replaceChildren(drawing.svg, button);
  drawings.set(figure, {...drawing, chart, width});
}

function drawVisible({force = false} = {}) {
  const blocks = [...document.querySelectorAll(".charts")].filter((block) => block.offsetParent);
  // All widths are read before anything is drawn, so that the page is laid out once.
  const jobs = blocks.flatMap((block) => [...block.querySelectorAll("figure")].map((figure, i) =>
    [figure, chartsOf(block)[i], Math.max(240, figure.clientWidth - 8)]));
  for (const [figure, chart, width] of jobs) {
    if (force || drawings.get(figure)?.width !== width) drawFigure(figure, chart, width);
  }
}

function showPane(select) {
  select.closest(".switch").querySelectorAll(":scope > section").forEach((pane, i) => {
    pane.hidden = i !== select.selectedIndex;
  });
}

function toggleTrace(event) {
  const entry = event.target.closest(".legend-entry");
  if (!entry || (event.type === "keydown" && event.key !== "Enter")) return;
  const [name, figure] = [entry.dataset.name, entry.closest("figure")];
  if (!hiddenTraces.delete(name)) hiddenTraces.add(name);
  drawVisible({force: true});
  if (event.type === "keydown") {
    [...figure.querySelectorAll(".legend-entry")].find((e) => e.dataset.name === name).focus();
  }
}

/** The point nearest to a pixel, if one is within reach. */
function nearestPoint({traces, scales}, x, y) {
  let nearest = {distance: 30};
  for (const trace of traces.filter(({style}) => style !== "bounds" && style !== "rings")) {
    trace.y.forEach((value, i) => {
      const distance = Math.hypot(scales.x.pixel(trace.x[i]) - x, scales.y.pixel(value ?? NaN) - y);
      if (distance < nearest.distance) nearest = {distance, trace, i};
    });
  }
  return nearest;
}

function showReadout(event) {
  document.querySelector(".readout")?.remove();
  const figure = event.target.closest("figure");
  const drawing = figure && drawings.get(figure);
  if (!drawing) return;
  const corner = drawing.svg.getBoundingClientRect();
  const [x, y] = [event.clientX - corner.left, event.clientY - corner.top];
  const {trace, i} = nearestPoint(drawing, x, y);
  if (!trace) return;
  const {categories, xLabel, yLabel} = drawing.chart;
  const place = categories[Math.round(trace.x[i])] ?? `${xLabel}: ${formatNumber(trace.x[i])}`;
  const readout = document.createElement("div");
  readout.className = "readout";
  readout.textContent =
    [...new Set([trace.name, place, `${yLabel}: ${formatNumber(trace.y[i])}`])].join("\n");
  readout.style.top = `${y + 16}px`;
  if (x < drawing.width / 2) readout.style.left = `${x + 16}px`;
  else readout.style.right = `${drawing.width - x + 16}px`;
  figure.append(readout);
}

document.addEventListener("change", (event) => {
  showPane(event.target);
  drawVisible({force: true});
});
document.addEventListener("click", toggleTrace);
document.addEventListener("keydown", toggleTrace);
document.addEventListener("pointermove", showReadout);
// A browser restores the choices when the reader comes back to the page.
window.addEventListener("pageshow", () => {
  document.querySelectorAll("select").forEach(showPane);
  drawVisible();
});
// A scroll bar that appears narrows the page without resizing the window.
new ResizeObserver(() => requestAnimationFrame(() => drawVisible())).observe(document.body);
drawVisible();
