// Legends, and the bands and events that they name beside the traces.

/** Returns the y below the legend. An entry has a name, `swatch`, and a key if it can be hidden. */
function drawLegend(svg, entries, {x, y}, width, hidden) {
  const margin = Math.min(x, 12);
  for (const {name, key, swatch} of entries) {
    const text = shortened(name, width - 60);
    const length = 36 + textWidth(text);
    if (x > margin && x + length > width) [x, y] = [margin, y + 24];
    const group = addSvg(svg, "g", {});
    if (key !== undefined) {
      attach(null, group, {"class": "legend-entry", "tabindex": 0, "role": "button",
        "aria-label": `Show ${name}`, "aria-pressed": !hidden.has(key), "data-key": key,
        "opacity": hidden.has(key) ? 0.45 : 1});
      addSvg(group, "rect", {x: x - 4, y: y - 15, width: length + 2, height: 21, rx: 5,
        fill: "none", class: "chip"});
    }
    swatch(group, x, y - 4);
    addSvg(group, "text", {x: x + 28, y}, text);
    x += length + 8;
  }
  return y + 12;
}

function traceEntries(traces) {
  return [...new Map(traces.map((trace) => [trace.name, trace])).values()].map((trace) => ({
    name: trace.name,
    key: trace.fixed ? undefined : trace.key,
    swatch: (svg, x, y) => drawSwatch(svg, trace, x, y),
  }));
}

function bandEntries({bands, traces}) {
  const names = bands.map(({name}) => name);
  if (traces.some(({style}) => style === "bounds")) names.push(`\u00b1${BOUNDS_IN_SIGMAS}\u03c3`);
  const swatch = (svg, x, y) =>
    addSvg(svg, "rect", {x, y: y - 5, width: 24, height: 10, fill: BAND, opacity: 0.25});
  return names.map((name) => ({name, swatch}));
}

function drawBand(svg, band, scale, box) {
  const [top, bottom, level] = [band.high, band.low, band.level].map(scale.pixel);
  if (![top, bottom, level].every(Number.isFinite)) return;
  addSvg(svg, "rect", {x: box.left, y: top, width: box.right - box.left, height: bottom - top,
    fill: BAND, opacity: 0.16});
  addSvg(svg, "path", {"d": `M${box.left} ${level}H${box.right}`, "stroke": SOFT,
    "stroke-dasharray": "5 4"});
}

/** Colours count from the palette's end, which traces seldom reach. */
function marksByName(marks) {
  const names = [...new Set(marks.map(({name}) => name))];
  return names.map((name, i) => ({
    name,
    colour: PALETTE.length - 1 - (i % PALETTE.length),
    spans: marks.filter((mark) => mark.name === name),
  }));
}

function drawMark(svg, kind, [left, right], {top, bottom}) {
  if (right > left) {
    addSvg(svg, "rect", {x: left, y: top, width: right - left, height: bottom - top,
      fill: colourOf(kind), opacity: 0.2});
  }
  if (right - left < 3) {
    addSvg(svg, "path", {...strokeOf(kind, 1.4), d: `M${left} ${top}V${bottom}`});
  }
}

function drawMarks(svg, marks, scale, box) {
  for (const kind of marksByName(marks)) {
    for (const {from, to} of kind.spans) drawMark(svg, kind, [from, to].map(scale.pixel), box);
  }
}

function markEntries(marks) {
  return marksByName(marks).map((kind) => ({
    name: kind.name,
    swatch: (svg, x, y) => drawMark(svg, kind,
      kind.spans.some(({from, to}) => to > from) ? [x + 4, x + 24] : [x + 20, x + 20],
      {top: y - 8, bottom: y + 8}),
  }));
}
