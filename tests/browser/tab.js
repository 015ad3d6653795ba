// A tab, worked through real input events as a reader would work it.
"use strict";

const {once} = require("node:events");
const fs = require("node:fs");
const {setTimeout: sleep} = require("node:timers/promises");

const PATIENCE_MS = 60000;
const CONTROL = 2;
const KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, " ": 32, "End": 35, "Home": 36,
  "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40, "0": 48, "+": 187, "-": 189};

class Tab {
  /** What the console shows. The page's policy forbids requests, so an attempt shows there too. */
  complaints = [];

  static async open(browser) {
    const {targetId} = await browser.send("Target.createTarget", {url: "about:blank"});
    const {sessionId} = await browser.send("Target.attachToTarget", {targetId, flatten: true});
    const tab = Object.assign(new Tab(), {browser, sessionId});
    browser.on("Log.entryAdded", ({entry}) => {
      if (entry.level !== "verbose") tab.complaints.push(`${entry.text} ${entry.url}`);
    });
    for (const event of ["Runtime.exceptionThrown", "Runtime.consoleAPICalled"]) {
      browser.on(event, (details) => tab.complaints.push(JSON.stringify(details)));
    }
    await Promise.all(["Page", "Runtime", "Log"].map((domain) => tab.send(`${domain}.enable`)));
    await tab.send("Emulation.setFocusEmulationEnabled", {enabled: true});
    await tab.send("Emulation.setTouchEmulationEnabled", {enabled: true, maxTouchPoints: 2});
    await tab.send("Page.addScriptToEvaluateOnNewDocument",
      {source: fs.readFileSync(require.resolve("./probe.js"), "utf8")});
    return tab;
  }

  send(method, params) {
    return this.browser.send(method, params, this.sessionId);
  }

  resize(width) {
    return this.send("Emulation.setDeviceMetricsOverride",
      {width, height: 900, deviceScaleFactor: 1, mobile: false});
  }

  async load(url) {
    await Promise.all([once(this.browser, "Page.loadEventFired"),
      this.send("Page.navigate", {url})]);
  }

  /** Runs a function in the page, where it can use `probe` but nothing of this program. */
  async ask(question, ...values) {
    const {result, exceptionDetails} = await this.send("Runtime.evaluate", {returnByValue: true,
      expression: `(${question})(...${JSON.stringify(values)})`, awaitPromise: true});
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  }

  async waitFor(what, question, ...values) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!await this.ask(question, ...values)) {
      if (Date.now() > deadline) throw new Error(`Waited in vain until ${what}`);
      await sleep(20);
    }
  }

  /** Scrolls to the first that shows, and gives a place in it by shares of its size. */
  place(selector, across = 0.5, down = 0.5) {
    return this.ask((...where) => probe.place(...where), selector, across, down);
  }

  mouse(type, place, more = {}) {
    return this.send("Input.dispatchMouseEvent", {type, ...place, ...more});
  }

  hover(place) {
    return this.mouse("mouseMoved", place);
  }

  async drag(from, to) {
    await this.mouse("mousePressed", from, {button: "left", clickCount: 1});
    if (to !== from) await this.mouse("mouseMoved", to, {button: "left", buttons: 1});
    await this.mouse("mouseReleased", to, {button: "left", clickCount: 1});
  }

  async click(selector) {
    const place = await this.place(selector);
    await this.drag(place, place);
  }

  zoomByWheel(place) {
    return this.mouse("mouseWheel", place, {deltaX: 0, deltaY: -100, modifiers: CONTROL});
  }

  async press(...keys) {
    for (const key of keys) {
      for (const type of ["keyDown", "keyUp"]) {
        await this.send("Input.dispatchKeyEvent",
          {type, key, windowsVirtualKeyCode: KEY_CODES[key]});
      }
    }
  }

  fingers(type, places) {
    return this.send("Input.dispatchTouchEvent",
      {type, touchPoints: places.map((place, id) => ({...place, id}))});
  }

  /** Each step is the places of all fingers. */
  async touch(start, ...steps) {
    await this.fingers("touchStart", start);
    for (const places of steps) await this.fingers("touchMove", places);
    // Fingers that lift while they move start a fling, which swallows the next tap.
    await sleep(150);
    await this.fingers("touchEnd", []);
  }

  /** Sent together, so that a slow machine does not make a long press of it. */
  async tap(selector, ...shares) {
    const place = await this.place(selector, ...shares);
    await Promise.all([this.fingers("touchStart", [place]), this.fingers("touchEnd", [])]);
  }
}

module.exports = {Tab};
