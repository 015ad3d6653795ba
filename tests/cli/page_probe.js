// Added to a copy of a page by page_test.cpp. Works every control as a reader would, and prints
// what it saw to the console.
window.addEventListener("load", () => {
  const seen = {charts: 0, panes: 0, faults: [], frames: document.querySelectorAll("image").length};
  const expect = (holds, fault) => holds || seen.faults.push(fault);
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.offsetParent);

  function inspect() {
    for (const figure of shown("figure")) {
      seen.charts++;
      expect(figure.querySelector("svg text"), "an empty figure");
      expect(!/NaN|undefined|Infinity/.test(figure.innerHTML),
        "a broken number in a figure");
    }
    const root = document.documentElement;
    expect(root.scrollWidth <= root.clientWidth, "the page scrolls sideways");
  }

  inspect();
  for (const select of document.querySelectorAll("select")) {
    if (!select.offsetParent) continue;
    select.selectedIndex = select.length - 1;
    select.dispatchEvent(new Event("change", {bubbles: true}));
    seen.panes++;
    inspect();
  }

  const [figure] = shown("figure");
  const marks = () => figure.querySelectorAll("path, circle").length;
  const toggle = () =>
    figure.querySelector(".legend-entry").dispatchEvent(new MouseEvent("click", {bubbles: true}));
  const before = figure.innerHTML;
  toggle();
  expect(figure.innerHTML !== before && marks() > 0, "the legend hides nothing");
  toggle();
  expect(figure.innerHTML === before, "the legend does not bring a trace back");

  const mark = figure.querySelector("svg svg .trace, svg svg circle");
  const point = mark.getPointAtLength(0).matrixTransform(mark.getScreenCTM());
  mark.dispatchEvent(
    new PointerEvent("pointermove", {bubbles: true, clientX: point.x, clientY: point.y}));
  expect(figure.querySelector(".readout"), "pointing at a trace reads nothing out");

  let saved = "";
  window.Blob = class extends Blob {
    constructor(parts, options) {
      super(parts, options);
      saved = parts.join("");
    }
  };
  HTMLAnchorElement.prototype.click = () => {};
  figure.querySelector("button").click();
  const file = new DOMParser().parseFromString(saved, "image/svg+xml");
  expect(file.documentElement instanceof SVGSVGElement && !file.querySelector("parsererror"),
    "the saved file is no SVG");

  expect(!document.querySelector("b"), "a name became markup");
  expect(performance.getEntriesByType("resource").length === 0, "something was fetched");
  console.log(`PROBE ${JSON.stringify(seen)} END`);
});
