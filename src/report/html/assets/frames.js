// Camera frames with their features.

/** By the two lowest bits of a feature's code. */
const FEATURE_KINDS = [
  {name: "Tracked only", shape: 0, colour: 5},
  {name: "Used", shape: 1, colour: 2},
  {name: "Rejected", shape: 4, colour: 1},
];

function decodeFeatures({features, width, height}) {
  return Array.from({length: Math.floor(features.length / 3)}, (_, i) => {
    const code = [0, 1, 2].reduce((n, k) => 64 * n + features.charCodeAt(3 * i + k) - 48, 0);
    return {
      u: ((code >> 10) + 0.5) / 256 * width,
      v: (((code >> 2) & 255) + 0.5) / 256 * height,
      kind: FEATURE_KINDS[code & 3],
    };
  });
}

/** A dark edge keeps them in sight on any image. */
function drawFeatures(svg, kind, pixels) {
  const d = markerData(kind.shape, pixels, 2.5);
  addSvg(svg, "path", {...solidStroke({colour: -1}, 3), d, opacity: 0.7});
  addSvg(svg, "path", {...solidStroke(kind, 1.6), d, class: "features"});
}

function featureEntry(kind, name) {
  return {name, swatch: (svg, x, y) => drawFeatures(svg, kind, [[x + 18, y]])};
}

/** Returns the drawing, the `picture` in it to draw on, and that picture's `size` to the image. */
function drawPicture(frame, title, entries, {width, height = 400}) {
  const svg = startSvg(width);
  const {y} = drawTitle(svg, title, width - 60);
  const top = drawLegend(svg, entries, {x: 0, y: y + 20}, width);
  const size = Math.min((width - 16) / frame.width, height / frame.height);
  const extent = {width: size * frame.width, height: size * frame.height};
  const picture = addSvg(svg, "svg", {x: (width - extent.width) / 2, y: top, ...extent});
  addSvg(picture, "rect", {...extent, fill: "#2a313b"});
  const note = (text) =>
    addSvg(picture, "text", {x: 6, y: extent.height - 7, fill: "#fff", class: "no-image"}, text);
  if (frame.file) {
    // The frame is a file beside the page, which is often shared without it.
    const image = addSvg(picture, "image", {...extent, href: frame.file});
    image.addEventListener("error", () => {
      image.remove();
      note("The image is not beside this page.");
    });
  } else {
    note("No image of this frame.");
  }
  return {svg: finishSvg(svg, width, Math.ceil(top + extent.height + 6)), picture, size};
}

/** A frame with what the filter made of each feature. */
function drawFrame(frame, options) {
  const features = decodeFeatures(frame);
  const ofKind = (kind) => features.filter((feature) => feature.kind === kind);
  const entries = FEATURE_KINDS.map((kind) =>
    featureEntry(kind, `${kind.name} ${ofKind(kind).length}`));
  const {svg, picture, size} =
    drawPicture(frame, `Frame at ${frame.t.toFixed(2)} s`, entries, options);
  for (const kind of FEATURE_KINDS) {
    drawFeatures(picture, kind, ofKind(kind).map(({u, v}) => [size * u, size * v]));
  }
  return {svg};
}

/** A frame with each feature and the way that it came. */
function drawSample(sample, options) {
  const [tracked, fresh] = [{shape: 0, colour: 5}, {shape: 2, colour: 4}];
  const entries = [featureEntry(tracked, "Tracked"), featureEntry(fresh, "New")];
  const {svg, picture, size} = drawPicture(sample, sample.title, entries, options);
  const trails = sample.trails.map((trail) => Array.from({length: trail.length >> 1},
    (_, i) => [size * (trail[2 * i] + 0.5), size * (trail[2 * i + 1] + 0.5)]));
  const long = trails.filter((trail) => trail.length > 1);
  addSvg(picture, "path", {...solidStroke(tracked, 1.2), d: pathData(long)});
  drawFeatures(picture, tracked, long.map(([head]) => head));
  drawFeatures(picture, fresh, trails.filter((trail) => trail.length === 1).flat());
  return {svg};
}
