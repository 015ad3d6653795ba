// The diagnosis view.
"use strict";

const assert = require("node:assert/strict");

const AREA = ".stack .area";

function stateOf(tab) {
  return tab.ask(() => {
    const distinct = (values) => [...new Set(values.map(String))];
    const each = (selector, ...names) => distinct(probe.all(selector).map((element) =>
      names.map((name) => element.getAttribute(name))));
    return {
      areas: each(".stack .area", "x", "width"),
      cursors: distinct(probe.all(".stack figure").map((figure) =>
        figure.querySelector(".time-cursor").getBBox().x)),
      ranges: distinct(probe.all(".stack figure").map(probe.timeRange)),
      yLabels: probe.all(".stack text[text-anchor=end]").map((text) => text.textContent).join(),
      dot: each(".beside .dot", "cx", "cy").join(),
      frame: probe.text(".frame > svg"),
      values: probe.all(".values").map((line) => line.textContent).join(""),
      clock: probe.text(".clock"),
    };
  });
}

/** Returns the state after `action`, which has to move the time. */
async function afterMoving(tab, how, action) {
  const before = await stateOf(tab);
  await action();
  await tab.waitFor(`${how} moves the time`, (old) => probe.text(".clock") !== old, before.clock);
  const state = await stateOf(tab);
  for (const shared of ["areas", "cursors", "ranges"]) {
    assert.equal(state[shared].length, 1, shared);
  }
  assert.notDeepEqual(state.cursors, before.cursors);
  return state;
}

async function checkTimeline(tab, width) {
  const hovered = await afterMoving(tab, "the mouse",
    async () => tab.hover(await tab.place(AREA, 0.35)));
  assert.match(hovered.values, /\d/);
  const tapped = await afterMoving(tab, "a tap", () => tab.tap(AREA, 0.9));
  assert.notEqual(tapped.dot, hovered.dot, "the dot moves along the path");
  if (hovered.frame) {
    assert.match(tapped.frame, /Tracked only \d+Used \d+Rejected \d+/);
    assert.notEqual(tapped.frame, hovered.frame, "the frame follows the time");
  }
  await tab.ask(() => probe.first(".stack figure").focus());
  await afterMoving(tab, "a key", () => tab.press("ArrowLeft"));
  await tab.press("+");
  const zoomed = await stateOf(tab);
  assert.equal(zoomed.ranges.length, 1, "the stack zooms as one");
  assert.notDeepEqual(zoomed.ranges, tapped.ranges);
  assert.notEqual(zoomed.yLabels, tapped.yLabels, "y fits what is in view");
  await tab.press("0");
  assert.deepEqual((await stateOf(tab)).ranges, tapped.ranges);
  await afterMoving(tab, "the slider", () => tab.click(".time-bar input"));

  if (width > 1000) {
    await tab.place(".stack figure:nth-of-type(4)");
    assert.ok(await tab.ask(() => probe.all(".beside figure").every(probe.isInWindow)),
      "the path and the frame stay in view");
  } else {
    assert.ok(await tab.ask(() => probe.first(".beside").getBoundingClientRect().bottom <=
      probe.first(".stack").getBoundingClientRect().top), "the path and the frame stand above");
  }
}

module.exports = {checkTimeline};
