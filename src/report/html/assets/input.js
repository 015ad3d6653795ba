// What mouse, keys and fingers do to a chart. None of it keeps the page from scrolling.

/** In pixels. A shorter drag is a click. */
const SHORTEST_DRAG = 8;

function pixelOfEvent({drawing}, {clientX, clientY}) {
  const corner = drawing.svg.getBoundingClientRect();
  return [clientX - corner.left, clientY - corner.top];
}

function isOverPlot({drawing: {box}}, [x, y]) {
  return within(x, [box.left - 8, box.right + 8]) && within(y, [box.top - 4, box.bottom + 8]);
}

function pointAt(view, pixel) {
  if (view.stacked) {
    const {value, range} = view.drawing.scales.x;
    setTime(view.timeline, clamped(value(pixel[0]), range));
  } else {
    setCursor(view, cursorAtPixel(view, pixel));
  }
}

function drawSelection(view, from, to) {
  const {box, overlay} = view.drawing;
  const x = rangeOf([from[0], to[0]]);
  const y = isSpatial(view.chart) ? rangeOf([from[1], to[1]]) : [box.top, box.bottom];
  drawCursor(view);
  addSvg(overlay, "rect", {x: x[0], y: y[0], width: lengthOf(x), height: lengthOf(y), fill: INK,
    opacity: 0.15});
}

function pinch(view, held, from, to) {
  const reach = (pixel) => Math.max(SHORTEST_DRAG, Math.hypot(...pixel.map((v, k) => v - held[k])));
  const middle = (pixel) => pixel.map((v, k) => (v + held[k]) / 2);
  zoomBetween(view, reach(to) / reach(from), middle(from), middle(to));
}

function listenToPointers(view) {
  const {figure} = view;
  const pressed = new Map();
  const selects = (event) => event.pointerType === "mouse" && !event.shiftKey;
  figure.addEventListener("pointerdown", (event) => {
    const pixel = pixelOfEvent(view, event);
    if (event.button !== 0 || !isOverPlot(view, pixel)) return;
    pressed.set(event.pointerId, {start: pixel, last: pixel});
    // The figure outlives its drawings, which a zoom replaces under the finger.
    figure.setPointerCapture(event.pointerId);
    if (pressed.size > 1) return;
    pointAt(view, pixel);
    if (view.stacked) view.cursor = currentCursor(view);
    announceCursor(view);
  });
  figure.addEventListener("pointermove", (event) => {
    const pixel = pixelOfEvent(view, event);
    const press = pressed.get(event.pointerId);
    const other = press && [...pressed.values()].find((each) => each !== press);
    if (other) pinch(view, other.last, press.last, pixel);
    else if (press && selects(event)) drawSelection(view, press.start, pixel);
    else if (press && event.shiftKey) zoomBetween(view, 1, press.last, pixel);
    else if (isOverPlot(view, pixel)) pointAt(view, pixel);
    if (press) press.last = pixel;
  });
  figure.addEventListener("pointerup", (event) => {
    const press = pressed.get(event.pointerId);
    pressed.delete(event.pointerId);
    if (!press || !selects(event)) return;
    const [dx, dy] = press.last.map((v, k) => v - press.start[k]);
    drawCursor(view);
    if (Math.hypot(dx, isSpatial(view.chart) ? dy : 0) >= SHORTEST_DRAG) {
      zoomToPixels(view, press.start, press.last);
    }
  });
  figure.addEventListener("pointercancel", (event) => {
    pressed.delete(event.pointerId);
    setCursor(view, null);
  });
  figure.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") setCursor(view, null);
  });
  figure.addEventListener("dblclick", (event) => {
    if (isOverPlot(view, pixelOfEvent(view, event))) resetZoom(view);
  });
  // A touchpad's pinch comes as the wheel with Ctrl.
  figure.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomBetween(view, 2 ** clamped(-event.deltaY / 100, [-1, 1]), pixelOfEvent(view, event));
  }, {passive: false});
}

/** The first arrow key shows where the cursor is, and moves nothing. */
function moveCursor(view, along, across = 0) {
  const cursor = currentCursor(view);
  if (!cursor) return;
  if (!view.cursor && Number.isFinite(along)) setCursor(view, cursor);
  else setCursor(view, across ? cursorAcross(view, cursor, across) : cursorAlong(cursor, along));
  panToCursor(view);
  announceCursor(view);
}

const KEY_ACTIONS = {
  "ArrowLeft": (view, stride) => moveCursor(view, -stride),
  "ArrowRight": (view, stride) => moveCursor(view, stride),
  "ArrowUp": (view) => moveCursor(view, 0, -1),
  "ArrowDown": (view) => moveCursor(view, 0, 1),
  "Home": (view) => moveCursor(view, -Infinity),
  "End": (view) => moveCursor(view, Infinity),
  "+": (view) => zoomAtCursor(view, ZOOM_STEP),
  "=": (view) => zoomAtCursor(view, ZOOM_STEP),
  "-": (view) => zoomAtCursor(view, 1 / ZOOM_STEP),
  "0": resetZoom,
  "Escape": (view) => setCursor(view, null),
};

function listenToReader(view) {
  const {figure} = view;
  listenToPointers(view);
  figure.addEventListener("click", ({target}) => {
    const entry = target.closest(".legend-entry");
    if (entry) toggleTrace(view, entry);
  });
  figure.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const entry = event.target.closest(".legend-entry");
    const action = entry ? null : KEY_ACTIONS[event.key];
    if (entry && ["Enter", " "].includes(event.key)) toggleTrace(view, entry);
    else if (action) action(view, event.shiftKey ? 10 : 1);
    else return;
    event.preventDefault();
  });
  figure.addEventListener("focusout", ({relatedTarget}) => {
    if (!figure.contains(relatedTarget)) setCursor(view, null);
  });
}
