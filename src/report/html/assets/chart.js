// Draws a chart as an SVG that carries its own title, legend and style, so that it can be saved.

const INK = "#1b2430";
const SOFT = "#5a6675";
const BAND = "#7d8896";
// The palette of Okabe and Ito, which readers with any colour blindness can tell apart.
const PALETTE = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES = ["none", "7 3", "2 3", "9 3 2 3"];
const FONT = "Helvetica, Arial, sans-serif";

const textRuler = document.createElement("canvas").getContext("2d");

function textWidth(text) {
  textRuler.font = `12px ${FONT}`;
  return textRuler.measureText(text).width;
}

function shortened(text, width) {
  let letters = [...text];
  if (textWidth(text) <= width) return text;
  while (letters.length > 1 && textWidth(`${letters.join("")}\u2026`) > width) {
    letters = letters.slice(0, Math.floor(0.95 * letters.length));
  }
  return `${letters.join("")}\u2026`;
}

function addSvg(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

function startSvg(title, width) {
  const svg = addSvg(null, "svg", {"font-family": FONT, "font-size": 12, "fill": INK, "width": width});
  addSvg(svg, "rect", {width: "100%", height: "100%", fill: "#fff"});
  addSvg(svg, "text", {"x": 12, "y": 22, "font-size": 14, "font-weight": "bold"},
    shortened(title, (width - 100) / 1.3));
  svg.setAttribute("aria-label", title);
  return svg;
}

function finishSvg(svg, width, height) {
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return svg;
}

function colourOf({colour}) {
  return colour >= 0 ? PALETTE[colour % PALETTE.length] : colour === -1 ? INK : "#98a3b0";
}

/** Past the end of the palette, colours repeat with other dashes. */
function strokeOf(trace) {
  const round = Math.floor(Math.max(0, trace.colour) / PALETTE.length);
  const underlay = trace.style === "underlay";
  return {
    "fill": "none",
    "stroke": colourOf(trace),
    "stroke-width": underlay ? 7 : 1.8,
    "stroke-opacity": underlay ? 0.5 : 1,
    "stroke-linejoin": "round",
    "stroke-dasharray": DASHES[round % DASHES.length],
  };
}

function drawMarker(parent, trace, x, y) {
  const look = trace.style === "rings"
    ? {"r": 8, "fill": "none", "stroke": INK, "stroke-width": 1.6}
    : {"r": trace.colour === -2 ? 1.6 : 3.4, "fill": colourOf(trace), "fill-opacity": 0.85};
  addSvg(parent, "circle", {cx: x.toFixed(1), cy: y.toFixed(1), ...look});
}

/** Returns the y below the legend. An entry has a name, and a colour and style or else `band`. */
function drawLegend(svg, entries, width, hidden) {
  let [x, y] = [12, 42];
  for (const entry of entries) {
    const name = shortened(entry.name, width - 60);
    if (x > 12 && x + 24 + textWidth(name) > width - 8) [x, y] = [12, y + 17];
    const group = addSvg(svg, "g", {opacity: hidden?.has(entry.name) ? 0.35 : 1});
    if (entry.band) {
      addSvg(group, "rect", {x, y: y - 9, width: 18, height: 10, fill: BAND, opacity: 0.25});
    } else if (entry.style === "points" || entry.style === "rings") {
      drawMarker(group, entry, x + 9, y - 4);
    } else {
      addSvg(group, "path", {...strokeOf(entry), "d": `M${x} ${y - 4}h18`,
        "stroke-width": entry.style === "underlay" ? 7 : 2.5});
    }
    addSvg(group, "text", {x: x + 23, y}, name);
    if (hidden && !entry.band) {
      group.setAttribute("class", "legend-entry");
      group.setAttribute("tabindex", 0);
      group.dataset.name = entry.name;
    }
    x += 38 + textWidth(name);
  }
  return y + 12;
}

/** The stretches of a trace that have no gap, as lists of pixels. */
function stretchesOf(trace, scales, factor = 1) {
  const stretches = [[]];
  trace.y.forEach((y, i) => {
    const pixel = [scales.x.pixel(trace.x[i] ?? NaN), scales.y.pixel(factor * (y ?? NaN))];
    const finite = pixel.every(Number.isFinite);
    if (!finite || trace.breaks.includes(i)) stretches.push([]);
    if (finite) stretches.at(-1).push(pixel);
  });
  return stretches.filter((stretch) => stretch.length > 0);
}

function pathData(stretches) {
  const pair = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return stretches.map((stretch) => `M${stretch.map(pair).join("L")}`).join("");
}

/** Whether a line would hide most of one that was drawn before it. */
function covers(trace, earlier, scales) {
  if (earlier.style !== trace.style || earlier.y.length !== trace.y.length) return false;
  const gap = (axis, i) => scales[axis].pixel(trace[axis][i]) - scales[axis].pixel(earlier[axis][i]);
  return trace.y.filter((_, i) => Math.hypot(gap("x", i), gap("y", i)) < 1.5).length >
    0.7 * trace.y.length;
}

function drawIntervals(svg, trace, scales) {
  const bars = trace.low.map((low, i) => [low, trace.high[i]].map((y) =>
    [scales.x.pixel(trace.x[i]), scales.y.pixel(y ?? NaN)]));
  const drawable = bars.filter((bar) => bar.flat().every(Number.isFinite));
  if (drawable.length === 0) return;
  addSvg(svg, "path", {"d": pathData(drawable), "stroke": colourOf(trace), "stroke-width": 2.5,
    "stroke-opacity": 0.45, "class": "intervals"});
}

/** Dashes let the `covered` lines beneath show through. */
function drawTrace(svg, trace, scales, covered) {
  if (trace.style === "bounds") {
    const [above, below] = [3, -3].map((factor) => stretchesOf(trace, scales, factor));
    const areas = above.map((stretch, i) => [...stretch, ...[...below[i]].reverse()]);
    addSvg(svg, "path", {d: pathData(areas), fill: colourOf(trace), opacity: 0.08});
    addSvg(svg, "path", {...strokeOf(trace), "d": pathData([...above, ...below]),
      "stroke-width": 0.8, "stroke-dasharray": "3 2"});
    return;
  }
  drawIntervals(svg, trace, scales);
  const stretches = stretchesOf(trace, scales);
  if (trace.style !== "points" && trace.style !== "rings") {
    const line = addSvg(svg, "path", {...strokeOf(trace), d: pathData(stretches), class: "trace"});
    if (covered > 0) line.setAttribute("stroke-dasharray", `${9 / covered} ${15 - 9 / covered}`);
  }
  if (trace.style !== "line" && trace.style !== "underlay") {
    for (const [x, y] of stretches.flat()) drawMarker(svg, trace, x, y);
  }
}

function drawBand(svg, band, scale, box) {
  const [top, bottom, level] = [band.high, band.low, band.level].map(scale.pixel);
  if (![top, bottom, level].every(Number.isFinite)) return;
  addSvg(svg, "rect", {x: box.left, y: top, width: box.right - box.left, height: bottom - top,
    fill: BAND, opacity: 0.16});
  addSvg(svg, "path", {"d": `M${box.left} ${level}H${box.right}`, "stroke": SOFT,
    "stroke-dasharray": "5 4"});
}

function rangesOf(chart, traces) {
  let ys = traces.flatMap(({style, y, low, high}) =>
    (style === "bounds" ? y.flatMap((sigma) => [3 * sigma, -3 * sigma]) : [...y, ...low, ...high]));
  ys.push(...chart.bands.flatMap((band) => [band.low, band.high]));
  const x = rangeOf(traces.flatMap((trace) => trace.x)) ?? [0, 1];
  if (chart.scale === "log") {
    // A first error of zero, by construction, would otherwise take most of the axis.
    const floor = 0.1 * Math.min(...chart.bands.map((band) => band.low));
    ys = ys.filter((y) => y > 0).map((y) => (Number.isFinite(floor) ? Math.max(y, floor) : y));
    return [padded(x, 0), rangeOf(ys) ?? [1, 10]];
  }
  const y = rangeOf(ys) ?? [0, 1];
  if (chart.scale === "equal") return [padded(x, 0.04), padded(y, 0.04)];
  const marked = traces.some((trace) => trace.style === "markedLine");
  return [padded(x, marked ? 0.05 : 0),
    chart.scale === "fromZero" ? [0, 1.08 * y[1] || 1] : padded(y, 0.04)];
}

/** Fits the plot's box to its tick labels. */
function layOut(chart, traces, width, top) {
  const tall = chart.scale === "equal" || chart.besideSample;
  const height = Math.round(tall ? Math.min(330, 0.58 * width) : 200);
  const box = {left: 60, right: width - 16, top, bottom: top + height};
  const dataRanges = rangesOf(chart, traces);
  const scalesFor = () => {
    const equal = chart.scale === "equal";
    const [x, y] = equal ? equalRanges(...dataRanges, box.right - box.left, height) : dataRanges;
    return {
      x: chart.categories.length > 0 ? categoryScale(chart.categories, box.left, box.right)
        : linearScale(x, box.left, box.right, 44),
      y: (chart.scale === "log" ? logScale : linearScale)(y, box.bottom, top, equal ? 44 : 26),
    };
  };
  box.left = Math.max(box.left, ...scalesFor().y.ticks.map(({text}) => 34 + textWidth(text)));
  return {box, scales: scalesFor()};
}

/** Returns the y below the labels. */
function drawXAxis(svg, chart, scale, box) {
  const widest = Math.max(0, ...scale.ticks.map(({text}) => textWidth(text)));
  const slanted = widest + 6 > (box.right - box.left) / scale.ticks.length;
  for (const {value, text} of scale.ticks) {
    const x = scale.pixel(value).toFixed(1);
    addSvg(svg, "path", {d: `M${x} ${box.top}V${box.bottom}`, stroke: "#eceff3"});
    addSvg(svg, "text", {"fill": SOFT, "text-anchor": slanted ? "end" : "middle",
      "transform": `translate(${x} ${box.bottom + (slanted ? 12 : 16)}) rotate(${slanted ? -50 : 0})`},
    slanted ? shortened(text, 110) : text);
  }
  const below = box.bottom + 22 + (slanted ? 0.75 * Math.min(widest, 110) : 0);
  if (!chart.xLabel) return below + 6;
  addSvg(svg, "text", {"x": (box.left + box.right) / 2, "y": below + 12, "text-anchor": "middle"},
    chart.xLabel);
  return below + 22;
}

function drawYAxis(svg, chart, scale, box) {
  for (const {value, text} of scale.ticks) {
    const y = scale.pixel(value);
    addSvg(svg, "path", {d: `M${box.left} ${y.toFixed(1)}H${box.right}`, stroke: "#eceff3"});
    addSvg(svg, "text", {"x": box.left - 6, "y": y + 4, "fill": SOFT, "text-anchor": "end"}, text);
  }
  addSvg(svg, "text", {"text-anchor": "middle",
    "transform": `translate(20 ${(box.top + box.bottom) / 2}) rotate(-90)`}, chart.yLabel);
}

/** `hidden` holds the names of the traces to leave out. */
function drawChart(chart, width, hidden) {
  const svg = startSvg(chart.title, width);
  const filled = chart.traces.filter((trace) => trace.y.length > 0);
  const entries = [...new Map(filled.map((trace) => [trace.name, trace])).values(),
    ...chart.bands.map(({name}) => ({name, band: true}))];
  if (filled.some(({style}) => style === "bounds")) entries.push({name: "\u00b13\u03c3", band: true});
  const traces = filled.filter((trace) => !hidden.has(trace.name));
  const {box, scales} = layOut(chart, traces, width, drawLegend(svg, entries, width, hidden));
  const height = drawXAxis(svg, chart, scales.x, box);
  drawYAxis(svg, chart, scales.y, box);

  // An inner svg clips what it holds.
  const area = {x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top};
  const plot = addSvg(svg, "svg", {...area, viewBox: Object.values(area).join(" ")});
  for (const band of chart.bands) drawBand(plot, band, scales.y, box);
  traces.forEach((trace, i) => {
    const covered = traces.slice(0, i).filter((other) => covers(trace, other, scales));
    drawTrace(plot, trace, scales, covered.length);
  });
  addSvg(svg, "rect", {...area, fill: "none", stroke: "#b9c1cb"});
  return {svg: finishSvg(svg, width, height), traces, scales};
}

/** A frame with each feature and the way that it came. */
function drawSample(sample, width) {
  const svg = startSvg(sample.title, width);
  const looks = [{name: "Tracked", colour: 5, style: "points"}, {name: "New", colour: 4, style: "points"}];
  const top = drawLegend(svg, looks, width);
  const zoom = Math.min((width - 24) / sample.width, 400 / sample.height);
  const size = {width: zoom * sample.width, height: zoom * sample.height};
  const frame = addSvg(svg, "svg", {x: (width - size.width) / 2, y: top, ...size});
  addSvg(frame, "rect", {...size, fill: "#2a313b"});
  if (sample.file) {
    // The frame is a file beside the page, which is often shared without it.
    const image = addSvg(frame, "image", {...size, href: sample.file});
    image.addEventListener("error", () => image.remove());
  }
  for (const trail of sample.trails) {
    const points = Array.from({length: trail.length >> 1},
      (_, i) => [zoom * (trail[2 * i] + 0.5), zoom * (trail[2 * i + 1] + 0.5)]);
    if (points.length === 0) continue;
    const look = looks[points.length > 1 ? 0 : 1];
    addSvg(frame, "path", {...strokeOf(look), "d": pathData([points]), "stroke-width": 1.2});
    addSvg(frame, "circle", {"cx": points[0][0].toFixed(1), "cy": points[0][1].toFixed(1), "r": 2.6,
      "fill": colourOf(look), "stroke": INK, "stroke-width": 0.6});
  }
  return {svg: finishSvg(svg, width, Math.ceil(top + size.height + 10)), traces: []};
}
