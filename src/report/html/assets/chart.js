// Lays out a chart and draws it.

/** The plots of a timeline's stack share these, so that their time axes align. */
const STACK_MARGINS = {left: 72, right: 16};

/** Whether both axes are lengths, which zoom together. */
function isSpatial(chart) {
  return chart.scale === "equal" || chart.scale === "image";
}

/** Hidden traces count too, so that hiding one does not move the others sideways. */
function fullXRange(chart) {
  if (chart.categories.length > 0) return [-0.5, chart.categories.length - 0.5];
  const range = rangeOf(chart.traces.flatMap((trace) => trace.x)) ?? [0, 1];
  const has = (...styles) => chart.traces.some(({style}) => styles.includes(style));
  if (has("box")) return [range[0] - 0.5, range[1] + 0.5];
  return padded(range, has("markedLine", "points") ? 0.05 : 0);
}

function valuesInView(trace, xRange) {
  const columns = trace.style === "bounds" ? [trace.low, trace.high]
    : [trace.y, trace.low, trace.high];
  // A line that crosses an edge reaches beyond the last point in view.
  const crossings = (column) => xRange.flatMap((edge) => trace.x.flatMap((x, i) => {
    const share = (edge - x) / (trace.x[i + 1] - x);
    const crosses = share > 0 && share < 1 && column[i] !== null && column[i + 1] !== null;
    return crosses ? [column[i] + share * (column[i + 1] - column[i])] : [];
  }));
  const joined = !["points", "rings", "box"].includes(trace.style);
  return columns.filter((column) => column.length > 0).flatMap((column) =>
    column.filter((_, i) => within(trace.x[i], xRange)).concat(joined ? crossings(column) : []));
}

function yRangeOf(chart, traces, xRange) {
  const ys = traces.flatMap((trace) => valuesInView(trace, xRange))
    .concat(chart.bands.flatMap((band) => [band.low, band.high]));
  if (chart.scale === "log") {
    // A first error of zero, by construction, would otherwise take most of the axis.
    const floor = 0.01 * Math.min(...chart.bands.map((band) => band.low));
    const positive = ys.filter((y) => y > 0);
    return rangeOf(positive.map((y) => (Number.isFinite(floor) ? Math.max(y, floor) : y))) ??
      [1, 10];
  }
  const range = rangeOf(ys) ?? [0, 1];
  return chart.scale === "fromZero" ? [0, 1.08 * range[1] || 1] : padded(range, 0.04);
}

function rangesOf(chart, traces, zoom) {
  if (!isSpatial(chart)) {
    const x = zoom?.x ?? fullXRange(chart);
    return [x, yRangeOf(chart, traces, x)];
  }
  if (zoom) return [zoom.x, zoom.y];
  if (chart.scale === "image") return [[0, chart.width], [0, chart.height]];
  return ["x", "y"].map((axis) =>
    padded(rangeOf(traces.flatMap((trace) => trace[axis])) ?? [0, 1], 0.04));
}

function scalesOf(chart, ranges, {left, right, top, bottom}) {
  const spatial = isSpatial(chart);
  const [x, y] = spatial ? equalRanges(...ranges, right - left, bottom - top) : ranges;
  const ends = chart.scale === "image" ? [top, bottom] : [bottom, top];
  const spacing = Math.min(spatial ? 44 : 26, (bottom - top) / 5);
  return {
    x: chart.categories.length > 0 ? categoryScale(chart.categories, x, left, right)
      : linearScale(x, left, right, 44),
    y: (chart.scale === "log" ? logScale : linearScale)(y, ...ends, spacing),
  };
}

/** Fits the plot's box to its tick labels, and to an image's shape. */
function layOut(chart, ranges, top, {width, height, stacked}) {
  const tall = isSpatial(chart) || chart.besideSample;
  const bottom = top + Math.round(height ?? (tall ? Math.min(330, 0.58 * width) : 200));
  const box = {left: STACK_MARGINS.left, right: width - STACK_MARGINS.right, top, bottom};
  if (!stacked) {
    const {ticks} = scalesOf(chart, ranges, box).y;
    box.left = Math.max(60, ...ticks.map(({text}) => 34 + textWidth(text)));
  }
  if (chart.scale === "image") {
    const size = Math.min((box.right - box.left) / chart.width, (bottom - top) / chart.height);
    [box.right, box.bottom] = [box.left + size * chart.width, top + size * chart.height];
  }
  return box;
}

/** Returns the y below the labels. */
function drawXAxis(svg, label, scale, box) {
  const widest = Math.max(0, ...scale.ticks.map(({text}) => textWidth(text)));
  const slanted = widest + 6 > (box.right - box.left) / scale.ticks.length;
  const [y, turn] = slanted ? [box.bottom + 12, -50] : [box.bottom + 15, 0];
  for (const {value, text} of scale.ticks) {
    const x = scale.pixel(value).toFixed(1);
    addSvg(svg, "path", {d: `M${x} ${box.top}V${box.bottom}`, stroke: "#eceff3"});
    addSvg(svg, "text", {"fill": SOFT, "text-anchor": slanted ? "end" : "middle",
      "transform": `translate(${x} ${y}) rotate(${turn})`}, slanted ? shortened(text, 110) : text);
  }
  const below = box.bottom + 19 + (slanted ? 0.75 * Math.min(widest, 110) : 0);
  if (!label) return below;
  addSvg(svg, "text", {"x": (box.left + box.right) / 2, "y": below + 12, "text-anchor": "middle"},
    label);
  return below + 18;
}

function drawYAxis(svg, label, scale, box) {
  for (const {value, text} of scale.ticks) {
    const y = scale.pixel(value);
    addSvg(svg, "path", {d: `M${box.left} ${y.toFixed(1)}H${box.right}`, stroke: "#eceff3"});
    addSvg(svg, "text", {"x": box.left - 6, "y": y + 4, "fill": SOFT, "text-anchor": "end"}, text);
  }
  addSvg(svg, "text", {"text-anchor": "middle",
    "transform": `translate(16 ${(box.top + box.bottom) / 2}) rotate(-90)`}, label);
}

/** Returns the y below it. A stack names its events once, and leaves room for the values. */
function drawHeading(svg, chart, {width, hidden, stacked}) {
  const entries = [...traceEntries(chart.traces), ...bandEntries(chart),
    ...markEntries(stacked ? [] : chart.marks)];
  const room = width - (stacked ? 60 : TOOLS_WIDTH);
  const {x, y} = drawTitle(svg, chart.title, room);
  if (!stacked) return drawLegend(svg, entries, {x: 12, y: y + 24}, width, hidden);
  return drawLegend(svg, entries, {x: x + 20, y}, room, hidden);
}

/**
 * `options` has the `width`, the keys of the `hidden` traces, and perhaps the ranges of a `zoom`,
 * the plot's `height`, and whether it is `stacked` in a timeline.
 */
function drawChart(chart, options) {
  const {width, hidden, zoom, stacked} = options;
  const svg = startSvg(width);
  const traces = chart.traces.filter((trace) => trace.fixed || !hidden.has(trace.key));
  const ranges = rangesOf(chart, traces, zoom);
  const valuesTop = drawHeading(svg, chart, options);
  const valuesHeight = !stacked ? 0 : width < 560 && chart.traces.length > 1 ? 30 : 15;
  const box = layOut(chart, ranges, valuesTop + valuesHeight, options);
  const scales = scalesOf(chart, ranges, box);
  const height = drawXAxis(svg, stacked ? "" : chart.xLabel, scales.x, box);
  drawYAxis(svg, chart.yLabel, scales.y, box);

  // An inner svg clips what it holds.
  const area = {x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top};
  const plot = addSvg(svg, "svg", {...area, viewBox: Object.values(area).join(" ")});
  for (const band of chart.bands) drawBand(plot, band, scales.y, box);
  drawMarks(plot, chart.marks, scales.x, box);
  for (const trace of traces) drawTrace(plot, trace, scales);
  addSvg(svg, "rect", {...area, fill: "none", stroke: "#b9c1cb", class: "area"});
  const overlay = addSvg(plot, "g", {});
  return {svg: finishSvg(svg, width, height), traces, scales, box, overlay, valuesTop};
}
