// The diagnosis view: a stack of charts on one time axis, with the place and the frame beside it.

const STACK_PLOT_HEIGHT = 84;

/** Arranges the block's figures. Returns the views, with one more if there are frames. */
function startTimeline(block, {from, to, frames}, views) {
  const stackViews = views.filter(({chart}) => chart.overTime);
  const reach = rangeOf(stackViews.flatMap(({chart}) => fullXRange(chart))) ?? [from, to];
  const timeline = {from, to: Math.max(to, reach[1]) > from ? Math.max(to, reach[1]) : from + 1,
    frames, time: from, zoom: null, views: [...views]};
  const grid = block.querySelector(".grid");
  const [beside, stack] = ["beside", "stack"].map((name) => addHtml(grid, "div", {class: name}));
  if (frames.length > 0) {
    timeline.frame = frames[0];
    timeline.views.unshift({figure: addHtml(null, "figure", {class: "frame"}), isFrame: true});
  }
  if (stackViews.length > 0) addTimeBar(stack, timeline, stackViews[0]);
  for (const view of timeline.views) {
    Object.assign(view, {timeline, stacked: stackViews.includes(view)});
    (view.stacked ? stack : beside).append(view.figure);
  }
  return timeline.views;
}

function addTimeBar(stack, timeline, firstView) {
  const bar = addHtml(stack, "div", {class: "time-bar"});
  const clock = addHtml(bar, "span", {class: "clock"});
  const tools = addHtml(bar, "div", {class: "tools"});
  addZoomButtons(tools, firstView);
  const slider = addHtml(bar, "input", {"type": "range", "step": "any", "aria-label": "Time",
    "autocomplete": "off"});
  slider.addEventListener("input", () => setTime(timeline, Number(slider.value)));
  timeline.bar = {firstView, clock, tools, slider, events: addHtml(bar, "div", {class: "events"})};
}

/** Beside the stack, all figures have to fit the window together. */
function timelinePlotHeight({stacked, timeline, figure}) {
  if (stacked) return STACK_PLOT_HEIGHT;
  if (getComputedStyle(figure.parentElement).position !== "sticky") return 220;
  const count = timeline.views.filter((view) => !view.stacked).length;
  return Math.floor(clamped(window.innerHeight / count - 102, [100, 300]));
}

function timeRange({zoom, from, to}) {
  return zoom?.x ?? [from, to];
}

/** The slider spans what the stack shows. */
function drawTimeBar(timeline) {
  const {firstView: {chart, width}, slider, tools, events} = timeline.bar;
  [slider.min, slider.max] = timeRange(timeline);
  tools.querySelector(".reset").disabled = !timeline.zoom;
  if (chart.marks.length > 0) {
    const svg = startSvg(width);
    const height = drawLegend(svg, markEntries(chart.marks), {x: 0, y: 14}, width);
    events.replaceChildren(finishSvg(svg, width, height - 6));
  }
  setTime(timeline, timeline.time);
}

function setTime(timeline, time) {
  const {frames, views, bar} = timeline;
  timeline.time = time;
  timeline.frame = frames[nearestIndex(frames.map(({t}) => t), time)];
  for (const view of views) {
    if (view.isFrame) drawView(view);
    else drawCursor(view);
  }
  if (!bar) return;
  bar.clock.textContent = [`${time.toFixed(2)} s`, ...marksAt(bar.firstView, time)].join(", ");
  bar.slider.value = time;
  bar.slider.setAttribute("aria-valuetext", bar.clock.textContent);
}

/** The point of a trace at a time, or -1 where the trace has not begun, has ended or has a gap. */
function indexAtTime(trace, times, time) {
  const i = nearestIndex(times, time);
  if (i < 0 || heightAt(trace, i) === null) return -1;
  const side = time > times[i] ? i + 1 : i;
  const isJoined = side > 0 && side < times.length && !trace.breaks.includes(side);
  const usualStep = (times.at(-1) - times[0]) / times.length;
  return isJoined || Math.abs(times[i] - time) <= usualStep ? i : -1;
}

function drawTimeCursor({stacked, timeline: {time}, drawing, figure}) {
  const {scales, box, overlay, traces} = drawing;
  if (stacked) {
    addSvg(overlay, "path", {d: `M${scales.x.pixel(time).toFixed(1)} ${box.top}V${box.bottom}`,
      stroke: INK, class: "time-cursor"});
  }
  const values = [];
  for (const trace of traces) {
    const i = indexAtTime(trace, stacked ? trace.x : trace.t, time);
    if (i < 0) continue;
    drawDot(drawing, trace, i, stacked ? 3.5 : 6.5);
    values.push(`${trace.name}: ${valueText(trace, i)}`.replaceAll(" ", "\u00a0"));
  }
  if (!stacked) return;
  const line = figure.querySelector(".values") ?? addHtml(figure, "div", {class: "values"});
  line.style.top = `${drawing.valuesTop}px`;
  line.textContent = values.join(" \u2003");
}
