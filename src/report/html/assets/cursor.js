// Reading values off a chart. A cursor is a trace and the index of one of its points.

const announcer = addHtml(document.body, "div", {"class": "announcer", "aria-live": "polite"});

/** A trace that is only an area is read at its upper edge. */
function heightAt(trace, i) {
  return (trace.style === "bounds" ? null : trace.y[i]) ?? trace.high[i] ?? null;
}

function readableTraces({drawing}) {
  return drawing.traces.filter((trace) => trace.style !== "rings" && pointsOf(trace).length > 0);
}

function pointsOf(trace) {
  trace.points ??= [...trace.x.keys()].filter((i) =>
    trace.x[i] !== null && heightAt(trace, i) !== null);
  return trace.points;
}

function cursorNearest(view, distanceOf, traces = readableTraces(view)) {
  let [nearest, least] = [null, Infinity];
  for (const trace of traces) {
    for (const i of pointsOf(trace)) {
      const distance = distanceOf(trace, i);
      if (distance <= least) [nearest, least] = [{trace, i}, distance];
    }
  }
  return nearest;
}

function cursorAtPixel(view, [x, y]) {
  return cursorNearest(view, (trace, i) => {
    const pixel = pixelOf(view.drawing.scales, trace.x[i], heightAt(trace, i));
    return Math.hypot(pixel[0] - x, pixel[1] - y);
  });
}

function valueText(trace, i) {
  const number = (column) => formatNumber(trace[column][i]);
  const has = (...columns) => columns.every((column) => Number.isFinite(trace[column][i]));
  if (trace.style === "bounds") return `\u00b1${number("high")} (${BOUNDS_IN_SIGMAS}\u03c3)`;
  const parts = has("y") ? [number("y")] : [];
  if (has("lowerQuartile", "upperQuartile")) {
    parts.push(`Quartiles: ${number("lowerQuartile")} to ${number("upperQuartile")}`);
  }
  if (has("low", "high")) {
    parts.push(`${has("y") ? "Range: " : ""}${number("low")} to ${number("high")}`);
  }
  if (has("dx", "dy")) parts.push(`Arrow: ${number("dx")}, ${number("dy")}`);
  return parts.join("\n");
}

/** An event of no length counts within a few pixels. */
function marksAt({chart, drawing}, x) {
  const {pixel} = drawing.scales.x;
  const near = chart.marks.filter(({from, to}) =>
    within(pixel(x), [pixel(from) - 3, pixel(to) + 3]));
  return [...new Set(near.map(({name}) => name))];
}

function readoutText(view) {
  const {chart: {categories, xLabel, yLabel}, cursor: {trace, i}} = view;
  const place = categories[Math.round(trace.x[i])] ?? `${xLabel}: ${formatNumber(trace.x[i])}`;
  const time = Number.isFinite(trace.t[i]) ? [`At ${formatNumber(trace.t[i])} s`] : [];
  return [...new Set([trace.name, place, `${yLabel}: ${valueText(trace, i)}`, ...time,
    ...marksAt(view, trace.x[i])])].join("\n");
}

function drawDot({overlay, scales}, trace, i, radius) {
  const [cx, cy] = pixelOf(scales, trace.x[i], heightAt(trace, i));
  if (!isDrawable([cx, cy])) return;
  addSvg(overlay, "circle", {cx, cy, "r": radius, "fill": colourOf(trace), "stroke": "#fff",
    "stroke-width": 1.5, "class": "dot"});
}

function drawReadout(view) {
  const {figure, drawing: {scales, box}, cursor: {trace, i}, width} = view;
  const [x, y] = pixelOf(scales, trace.x[i], heightAt(trace, i));
  if (!within(x, [box.left - 1, box.right + 1])) return;
  drawDot(view.drawing, trace, i, 4.5);
  const {style} = addHtml(figure, "div", {class: "readout"}, readoutText(view));
  style.top = `${clamped(Number.isFinite(y) ? y : box.bottom, [box.top, box.bottom - 40]) + 16}px`;
  if (x < width / 2) style.left = `${x + 16}px`;
  else style.right = `${width - x + 20}px`;
}

/** Draws what follows the reader, without drawing the chart again. */
function drawCursor(view) {
  if (!view.drawing?.overlay) return;
  view.drawing.overlay.replaceChildren();
  view.figure.querySelector(".readout")?.remove();
  if (view.timeline) drawTimeCursor(view);
  if (view.cursor && !view.stacked) drawReadout(view);
}

function setCursor(view, cursor) {
  view.cursor = cursor;
  const time = cursor?.trace[view.stacked ? "x" : "t"][cursor.i];
  if (view.timeline && Number.isFinite(time)) setTime(view.timeline, time);
  else drawCursor(view);
}

function announceCursor(view) {
  if (view.cursor) announcer.textContent = readoutText(view).replaceAll("\n", ". ");
}

/** Where the keys go on from: the cursor, unless the time has moved since. */
function currentCursor(view) {
  const traces = readableTraces(view);
  const kept = traces.includes(view.cursor?.trace) ? view.cursor : null;
  if (kept && (!view.stacked || kept.trace.x[kept.i] === view.timeline.time)) return kept;
  const trace = kept?.trace ?? traces.find(({style}) => style === "line") ?? traces[0];
  if (!trace) return null;
  if (isSpatial(view.chart)) return {trace, i: pointsOf(trace)[0]};
  const x = view.stacked ? view.timeline.time : view.drawing.scales.x.range[0];
  return cursorNearest(view, (_, i) => Math.abs(trace.x[i] - x), [trace]);
}

function cursorAlong({trace, i}, steps) {
  const points = pointsOf(trace);
  return {trace, i: points[clamped(points.indexOf(i) + steps, [0, points.length - 1])]};
}

function cursorAcross(view, {trace, i}, steps) {
  const traces = readableTraces(view);
  const next = traces.at((traces.indexOf(trace) + steps) % traces.length);
  const rise = (k) => (isSpatial(view.chart) ? next.y[k] - trace.y[i] : 0);
  return cursorNearest(view, (_, k) => Math.hypot(next.x[k] - trace.x[i], rise(k)), [next]);
}
