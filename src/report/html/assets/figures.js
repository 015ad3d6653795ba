// Keeps the figures of the panes that show drawn. A view is a figure with its chart and state.

const COLUMN_NAMES = ["x", "y", "low", "high", "lowerQuartile", "upperQuartile", "dx", "dy", "t"];
const HINT = "Click or tap a legend entry to hide it. Point, tap or use the arrow keys to read " +
  "values. Drag, pinch or press + and \u2212 to zoom, and 0 to reset.";

/** A trace that is switched off in one legend is off in all. */
const hiddenKeys = new Set();
const viewsByBlock = new WeakMap();
const viewsByFigure = new WeakMap();

const dataByBlock = new WeakMap();

function dataOf(block) {
  if (!dataByBlock.has(block)) {
    dataByBlock.set(block, JSON.parse(block.querySelector("script").textContent));
  }
  return dataByBlock.get(block);
}

/** The blocks of a pool number their columns together, and each column is in only one of them. */
function columnsOf(block) {
  const {pool} = block.dataset;
  const firstOf = (each) => Number(each.dataset.first ?? 0);
  const blocks = pool ? [...document.querySelectorAll(`[data-pool="${pool}"]`)] : [block];
  blocks.sort((a, b) => firstOf(b) - firstOf(a));
  return (place) => {
    const owner = blocks.find((each) =>
      firstOf(each) <= place && place - firstOf(each) < dataOf(each).columns.length);
    return dataOf(owner).columns[place - firstOf(owner)];
  };
}

function completeChart(chart, columnAt) {
  chart.marks ??= [];
  const boxes = chart.traces.filter(({style}) => style === "box").length;
  for (const trace of chart.traces) {
    for (const name of COLUMN_NAMES) trace[name] = name in trace ? columnAt(trace[name]) : [];
    trace.key ??= trace.name;
    if (trace.style === "box") trace.boxWidth = 0.6 / boxes;
    if (trace.style !== "bounds") continue;
    [trace.low, trace.high] = [-BOUNDS_IN_SIGMAS, BOUNDS_IN_SIGMAS].map((factor) =>
      trace.y.map((sigma) => (sigma === null ? null : factor * sigma)));
  }
}

function addButton(parent, text, label, action) {
  const button = addHtml(parent, "button", {"aria-label": label, "title": label}, text);
  button.addEventListener("click", action);
  return button;
}

function addZoomButtons(tools, view) {
  addButton(tools, "+", "Zoom in", () => zoomAtCursor(view, ZOOM_STEP));
  addButton(tools, "\u2212", "Zoom out", () => zoomAtCursor(view, 1 / ZOOM_STEP));
  addButton(tools, "Reset", "Reset the zoom", () => resetZoom(view)).className = "reset";
}

/** Drawn afresh, without the cursor, and whole even if it is of a stack. */
function saveView(view) {
  const {svg} = drawingOf(view, {...optionsOf(view), stacked: false, height: undefined});
  saveSvg(svg, view.chart?.title ?? "frame");
}

function startView(view) {
  const {figure, chart} = view;
  const tools = addHtml(figure, "div", {class: "tools"});
  if (chart?.traces) {
    // The role makes screen readers pass the arrow keys on.
    attach(null, figure, {"tabindex": 0, "role": "application", "aria-roledescription": "chart",
      "aria-label": chart.title, "aria-description": HINT, "data-key": chart.key ?? ""});
    if (!view.stacked) addZoomButtons(tools, view);
    listenToReader(view);
  }
  addButton(tools, "SVG", "Save as SVG", () => saveView(view));
  viewsByFigure.set(figure, view);
}

/** A block's data is parsed when it first shows, which keeps a large report quick to open. */
function viewsOf(block) {
  if (viewsByBlock.has(block)) return viewsByBlock.get(block);
  const {charts, timeline} = dataOf(block);
  let views = [...block.querySelectorAll("figure")].map((figure, i) => {
    const chart = {...charts[i], besideSample: Boolean(charts[i + 1]?.trails)};
    if (chart.traces) completeChart(chart, columnsOf(block));
    return {figure, chart};
  });
  block.querySelector(".grid").before(addHtml(null, "p", {class: "note hint"}, HINT));
  if (timeline) views = startTimeline(block, timeline, views);
  views.forEach(startView);
  viewsByBlock.set(block, views);
  return views;
}

function optionsOf({width, height, stacked, timeline, zoom}) {
  return {width, height, stacked, hidden: hiddenKeys,
    zoom: stacked ? {x: timeRange(timeline)} : zoom};
}

function drawingOf({isFrame, timeline, chart}, options) {
  if (isFrame) return drawFrame(timeline.frame, options);
  return chart.trails ? drawSample(chart, options) : drawChart(chart, options);
}

/** Does nothing, and returns false, if the drawing would be the same. */
function drawView(view) {
  const options = optionsOf(view);
  const state = JSON.stringify([options, view.isFrame && view.timeline.frame.t,
    view.chart?.traces?.map(({key}) => hiddenKeys.has(key))]);
  if (state === view.state) return false;
  view.drawing?.svg.remove();
  Object.assign(view, {state, drawing: drawingOf(view, options)});
  view.figure.prepend(view.drawing.svg);
  view.figure.querySelector(".reset")?.toggleAttribute("disabled", !view.zoom);
  if (!view.drawing.traces?.includes(view.cursor?.trace)) view.cursor = null;
  drawCursor(view);
  return true;
}

function isShown(element) {
  return !element.closest("[hidden], details:not([open])");
}

function drawVisible() {
  const views = [...document.querySelectorAll(".charts")].filter(isShown).flatMap(viewsOf);
  // All sizes are read before anything is drawn, so that the page is laid out once.
  for (const view of views) {
    view.width = Math.max(240, view.figure.clientWidth - 8);
    if (view.timeline) view.height = timelinePlotHeight(view);
  }
  const changed = views.filter(drawView).filter(({stacked}) => stacked);
  new Set(changed.map(({timeline}) => timeline)).forEach(drawTimeBar);
}

function toggleTrace(view, entry) {
  const {key} = entry.dataset;
  if (!hiddenKeys.delete(key)) hiddenKeys.add(key);
  drawVisible();
  [...view.figure.querySelectorAll(".legend-entry")]
    .find(({textContent}) => textContent === entry.textContent).focus({preventScroll: true});
}
