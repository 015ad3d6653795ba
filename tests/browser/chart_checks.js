// A chart by mouse, keyboard and touch.
"use strict";

const assert = require("node:assert/strict");
const {on} = require("node:events");
const fs = require("node:fs");
const path = require("node:path");

const CHART = ".charts:not(.timeline) figure[data-key]";
const AREA = `${CHART} .area`;
const ENTRY = `${CHART} .legend-entry`;

const readout = (tab) => tab.ask(() => probe.text(".readout"));
const drawing = (tab) => tab.ask((chart) => probe.drawing(chart), CHART);
const waitForZoom = (tab, zoomed, how) => tab.waitFor(`${how} changes the zoom`,
  (chart, wanted) => probe.isZoomed(chart) === wanted, CHART, zoomed);
const waitForEntry = (tab, shown, how) => tab.waitFor(`${how} toggles a trace`,
  (entry, wanted) => probe.first(entry).getAttribute("aria-pressed") === wanted, ENTRY, `${shown}`);

async function checkMouse(tab) {
  const before = await drawing(tab);
  assert.match(await tab.ask(() => probe.text(".hint")), /legend/);
  await tab.click(ENTRY);
  await waitForEntry(tab, false, "a click");
  assert.ok(await tab.ask((entry) => {
    const {key} = probe.first(entry).dataset;
    return probe.all("figure[data-key]").map((figure) => viewsByFigure.get(figure))
      .every(({chart, drawing: {traces}}) => chart.traces.every((trace) =>
        traces.includes(trace) === (trace.key !== key || trace.fixed === true)));
  }, ENTRY), "a trace hides in every chart, unless it is fixed");
  await tab.click(ENTRY);
  assert.ok(await drawing(tab) === before, "the legend brings a trace back");

  await tab.hover(await tab.place(AREA));
  await tab.waitFor("pointing reads a value", () => /\d/.test(probe.text(".readout")));
  await tab.drag(await tab.place(AREA, 0.3, 0.3), await tab.place(AREA, 0.6, 0.6));
  await waitForZoom(tab, true, "dragging");
  await tab.click(`${CHART} .reset`);
  await waitForZoom(tab, false, "the button");
  await tab.zoomByWheel(await tab.place(AREA));
  await waitForZoom(tab, true, "the wheel");
  await tab.click(`${CHART} .reset`);
  await tab.hover({x: 1, y: 1});
}

async function checkKeyboard(tab) {
  await tab.ask((chart) => probe.first(chart).focus(), CHART);
  await tab.press("Home");
  const first = await readout(tab);
  assert.match(first, /\d/);
  assert.equal(await tab.ask(() => probe.text("[aria-live]")), first.replaceAll("\n", ". "));
  const {points, traces} = await tab.ask((chart) => {
    const view = viewsByFigure.get(probe.first(chart));
    return {points: pointsOf(view.cursor.trace).length, traces: readableTraces(view).length};
  }, CHART);
  await tab.press("End", "ArrowLeft", "ArrowRight");
  const last = await readout(tab);
  if (points > 1) assert.notEqual(last, first, "the keys move along a trace");
  await tab.press("ArrowDown");
  if (traces > 1) assert.notEqual(await readout(tab), last, "the keys change the trace");
  await tab.press("+");
  await waitForZoom(tab, true, "a key");
  await tab.press("0", "Escape");
  await waitForZoom(tab, false, "a key");
  assert.equal(await readout(tab), "");
  await tab.press("Tab", "Enter");
  await waitForEntry(tab, false, "Enter");
  await tab.press(" ");
  await waitForEntry(tab, true, "Space");
}

async function checkTouch(tab) {
  await tab.tap(AREA);
  await tab.waitFor("a tap reads a value", () => /\d/.test(probe.text(".readout")));
  const {x, y} = await tab.place(AREA);
  await tab.touch(...[20, 45, 70].map((reach) => [{x: x - reach, y}, {x: x + reach, y}]));
  await waitForZoom(tab, true, "a pinch");
  await tab.tap(`${CHART} .reset`);
  await waitForZoom(tab, false, "a tap");
  await tab.tap(ENTRY);
  await waitForEntry(tab, false, "a tap");
  await tab.press("Enter");
  await waitForEntry(tab, true, "Enter");
}

async function checkSwipeScrolls(tab) {
  const {x, y} = await tab.place(AREA);
  const before = await tab.ask(() => window.scrollY);
  const way = before > 0 ? 1 : -1;
  await tab.touch(...[0, 30, 60].map((reach) => [{x, y: y + way * reach}]));
  await tab.waitFor("a swipe scrolls the page", (old) => window.scrollY !== old, before);
}

async function checkSaving(tab) {
  const {browser} = tab;
  await browser.send("Browser.setDownloadBehavior",
    {behavior: "allowAndName", downloadPath: browser.folder, eventsEnabled: true});
  const progress = on(browser, "Browser.downloadProgress", {signal: AbortSignal.timeout(60000)});
  await tab.click(`${CHART} button[aria-label="Save as SVG"]`);
  for await (const [{state, guid}] of progress) {
    if (state === "inProgress") continue;
    assert.ok(await tab.ask((text) => {
      const file = new DOMParser().parseFromString(text, "image/svg+xml");
      return file.documentElement instanceof SVGSVGElement && !file.querySelector("parsererror");
    }, fs.readFileSync(path.join(browser.folder, guid), "utf8")), "the saved file is an SVG");
    break;
  }
}

module.exports = {checkMouse, checkKeyboard, checkTouch, checkSwipeScrolls, checkSaving};
