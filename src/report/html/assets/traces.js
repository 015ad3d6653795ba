// How each style of trace looks. Figure files use the same colours, dashes and markers.

// The palette of Okabe and Ito, which readers with any colour blindness can tell apart.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/** In line widths. */
const DASHES = [[], [4, 1.5], [1, 1.5], [5, 1.5, 1, 1.5], [2, 2], [7, 2]];
/** Circle, square, triangle, diamond, cross and plus, of radius r, from the pen at their centre. */
const MARKERS = [
  (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  (r) => `m0 ${-1.25 * r}l${r} ${2 * r}h${-2 * r}z`,
  (r) => `m0 ${-1.25 * r}l${r} ${1.25 * r}l${-r} ${1.25 * r}l${-r} ${-1.25 * r}z`,
  (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  (r) => `m${-1.25 * r} 0h${2.5 * r}m${-1.25 * r} ${-1.25 * r}v${2.5 * r}`,
];
const GREY_COLOUR = -2;
const BOUNDS_IN_SIGMAS = 3;

function colourOf({colour}) {
  if (colour >= 0) return PALETTE[colour % PALETTE.length];
  return colour === GREY_COLOUR ? "#98a3b0" : INK;
}

function lookOf({colour}) {
  return Math.max(0, colour) % PALETTE.length;
}

function solidStroke(trace, width) {
  return {"fill": "none", "stroke": colourOf(trace), "stroke-width": width,
    "stroke-linejoin": "round"};
}

function strokeOf(trace, width = 1.8) {
  if (trace.style === "underlay") return {...solidStroke(trace, 7), "stroke-opacity": 0.5};
  const dashes = DASHES[lookOf(trace)].map((length) => (length * width).toFixed(1));
  return {...solidStroke(trace, width), "stroke-dasharray": dashes.join(" ") || "none"};
}

function markerData(shape, pixels, radius) {
  return pixels.map((pixel) => pathData([[pixel]]) + MARKERS[shape](radius)).join("");
}

function drawMarkers(parent, trace, pixels) {
  const look = trace.style === "rings"
    ? {...solidStroke({colour: -1}, 1.6), d: markerData(0, pixels, 8)}
    : {...solidStroke(trace, lookOf(trace) < 4 ? 1 : 1.8), fill: colourOf(trace), opacity: 0.85,
      d: markerData(lookOf(trace), pixels, trace.colour === GREY_COLOUR ? 1 : 3)};
  addSvg(parent, "path", {...look, class: "markers"});
}

function pixelOf(scales, x, y) {
  return [scales.x.pixel(x ?? NaN), scales.y.pixel(y ?? NaN)];
}

function isDrawable(pixels) {
  return pixels.flat().every(Number.isFinite);
}

/** The stretches of a trace that have no gap in any of the `columns`, as pixels for each. */
function stretchesOf(trace, scales, ...columns) {
  const stretches = [[]];
  const breaks = new Set(trace.breaks);
  trace.x.forEach((x, i) => {
    const pixels = columns.map((column) => pixelOf(scales, x, column[i]));
    const drawable = isDrawable(pixels);
    if (!drawable || breaks.has(i)) stretches.push([]);
    if (drawable) stretches.at(-1).push(pixels);
  });
  const filled = stretches.filter((stretch) => stretch.length > 0);
  return columns.map((_, k) => filled.map((stretch) => stretch.map((pixels) => pixels[k])));
}

function drawLine(svg, trace, scales) {
  const [stretches] = stretchesOf(trace, scales, trace.y);
  addSvg(svg, "path", {...strokeOf(trace), d: pathData(stretches), class: "trace"});
  // A point between two gaps makes no line.
  const lone = stretches.filter((stretch) => stretch.length === 1).flat();
  if (lone.length > 0) addSvg(svg, "path", {d: markerData(0, lone, 1.5), fill: colourOf(trace)});
}

/** With the bar through each, if it has one. */
function drawPoints(svg, trace, scales) {
  const bars = trace.low.map((low, i) =>
    [low, trace.high[i]].map((y) => pixelOf(scales, trace.x[i], y))).filter(isDrawable);
  if (bars.length > 0) {
    addSvg(svg, "path", {...solidStroke(trace, 2.5), d: pathData(bars), opacity: 0.45});
  }
  drawMarkers(svg, trace, stretchesOf(trace, scales, trace.y).flat(2));
}

function drawArea(svg, trace, scales, opacity) {
  const [below, above] = stretchesOf(trace, scales, trace.low, trace.high);
  const areas = above.map((stretch, i) => [...stretch, ...[...below[i]].reverse()]);
  addSvg(svg, "path", {d: pathData(areas), fill: colourOf(trace), opacity});
  // The edges keep an area of no height in sight.
  addSvg(svg, "path", {...strokeOf(trace, 0.8), d: pathData([...above, ...below])});
}

function drawBoxes(svg, trace, scales) {
  const half = (scales.x.pixel(trace.boxWidth) - scales.x.pixel(0)) / 2;
  trace.x.forEach((place, i) => {
    const x = scales.x.pixel(place ?? NaN);
    const [low, lower, median, upper, high] =
      [trace.low, trace.lowerQuartile, trace.y, trace.upperQuartile, trace.high]
        .map((column) => scales.y.pixel(column[i] ?? NaN));
    const across = (y, reach) => [[x - reach, y], [x + reach, y]];
    const outline = [...across(lower, half), ...across(upper, half).reverse(), [x - half, lower]];
    const whiskers = [[[x, low], [x, lower]], [[x, upper], [x, high]], across(low, half / 2),
      across(high, half / 2)];
    addSvg(svg, "path", {...solidStroke(trace, 1.2), "fill": colourOf(trace), "fill-opacity": 0.2,
      "d": pathData([outline, ...whiskers, across(median, half)].filter(isDrawable))});
  });
  drawMarkers(svg, trace, stretchesOf(trace, scales, trace.y).flat(2));
}

function drawArrow(svg, trace, [x, y], tip) {
  const angle = Math.atan2(tip[1] - y, tip[0] - x);
  const head = Math.min(5, 0.6 * Math.hypot(tip[0] - x, tip[1] - y));
  const barb = (turn) =>
    [tip[0] - head * Math.cos(angle + turn), tip[1] - head * Math.sin(angle + turn)];
  addSvg(svg, "path", {...solidStroke(trace, 1.4), "stroke-linecap": "round",
    "d": pathData([[[x, y], tip], [barb(0.5), tip, barb(-0.5)]])});
}

function drawArrows(svg, trace, scales) {
  trace.x.forEach((x, i) => {
    const ends = [pixelOf(scales, x, trace.y[i]),
      pixelOf(scales, x + (trace.dx[i] ?? NaN), trace.y[i] + (trace.dy[i] ?? NaN))];
    if (isDrawable(ends)) drawArrow(svg, trace, ...ends);
  });
}

const PAINTERS = {
  line: [drawLine],
  underlay: [drawLine],
  markedLine: [drawLine, drawPoints],
  points: [drawPoints],
  rings: [drawPoints],
  bounds: [(...what) => drawArea(...what, 0.08)],
  range: [(...what) => drawArea(...what, 0.2), drawLine],
  box: [drawBoxes],
  arrows: [drawArrows],
};

function drawTrace(svg, trace, scales) {
  for (const paint of PAINTERS[trace.style]) paint(svg, trace, scales);
}

/** A trace in small, 24 pixels wide, for a legend. */
function drawSwatch(svg, trace, x, y) {
  const {style} = trace;
  if (["range", "bounds", "box"].includes(style)) {
    addSvg(svg, "rect", {x, y: y - 5, width: 24, height: 10, fill: colourOf(trace), opacity: 0.25});
  }
  if (["line", "underlay", "markedLine", "range"].includes(style)) {
    addSvg(svg, "path", {...strokeOf(trace), d: `M${x} ${y}h24`});
  }
  if (["markedLine", "points", "rings", "box"].includes(style)) {
    drawMarkers(svg, trace, [[x + 12, y]]);
  }
  if (style === "arrows") drawArrow(svg, trace, [x + 2, y], [x + 22, y]);
}
