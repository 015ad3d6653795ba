// Zoom: the ranges in view. The charts of a timeline's stack share one.

const ZOOM_STEP = 2;
/** As a share of the whole. Further in, ticks would lose their digits. */
const NARROWEST_ZOOM = 1e-4;

function zoomOwner(view) {
  return view.stacked ? view.timeline : view;
}

function lengthOf([low, high]) {
  return high - low;
}

function wholeRanges(view) {
  const {chart, drawing, stacked, timeline} = view;
  if (stacked) return {x: [timeline.from, timeline.to]};
  if (!isSpatial(chart)) return {x: fullXRange(chart)};
  const {x, y} = scalesOf(chart, rangesOf(chart, drawing.traces), drawing.box);
  return {x: x.range, y: y.range};
}

/** Moved, and cut if need be, to lie within `whole`. */
function keptWithin(range, whole) {
  const length = clamped(lengthOf(range), [NARROWEST_ZOOM * lengthOf(whole), lengthOf(whole)]);
  const low = clamped(middleOf(range) - length / 2, [whole[0], whole[1] - length]);
  return [low, low + length];
}

function resetZoom(view) {
  zoomOwner(view).zoom = null;
  drawVisible();
}

/** `change` gives the new range of an axis from its present one. */
function changeZoom(view, change) {
  const zoom = {};
  let narrowed = false;
  for (const [axis, whole] of Object.entries(wholeRanges(view))) {
    zoom[axis] = keptWithin(change(view.drawing.scales[axis].range, axis), whole);
    narrowed ||= lengthOf(zoom[axis]) < 0.999 * lengthOf(whole);
  }
  zoomOwner(view).zoom = narrowed ? zoom : null;
  drawVisible();
}

/** What is at the pixel `from` ends at the pixel `to`, and `factor` times as large. */
function zoomBetween(view, factor, from, to = from) {
  changeZoom(view, (range, axis) => {
    const [held, target] = [from, to].map((pixel) =>
      view.drawing.scales[axis].value(pixel[axis === "x" ? 0 : 1]));
    return range.map((end) => held + (end - target) / factor);
  });
}

function zoomToPixels(view, ...corners) {
  changeZoom(view, (_, axis) => rangeOf(corners.map((pixel) =>
    view.drawing.scales[axis].value(pixel[axis === "x" ? 0 : 1]))));
}

function cursorPlace({stacked, timeline, cursor}) {
  if (stacked) return {x: timeline.time};
  return cursor ? {x: cursor.trace.x[cursor.i], y: cursor.trace.y[cursor.i]} : {};
}

/** Towards the cursor, or else the middle. */
function zoomAtCursor(view, factor) {
  changeZoom(view, (range, axis) => {
    const centre = cursorPlace(view)[axis] ?? middleOf(range);
    return range.map((end) => centre + (end - middleOf(range)) / factor);
  });
}

function panToCursor(view) {
  const place = cursorPlace(view);
  const axes = Object.keys(zoomOwner(view).zoom ?? {});
  const inView = (axis) => within(place[axis], view.drawing.scales[axis].range);
  if (!axes.every(inView)) zoomAtCursor(view, 1);
}
