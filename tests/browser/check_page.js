// Usage: node check_page.js PAGE [--look-only]
// Works a page on a desk's screen and on a phone's, and prints what it saw as JSON.
"use strict";

const assert = require("node:assert/strict");
const {pathToFileURL} = require("node:url");
const {checkSwitches, checkOpeningAt, checkLink} = require("./address_checks.js");
const charts = require("./chart_checks.js");
const {Chromium} = require("./chromium.js");
const {Tab} = require("./tab.js");
const {checkTimeline} = require("./timeline_checks.js");

const [DESK, PHONE] = [1400, 360];

async function expectNoFaults(tab) {
  assert.deepEqual(await tab.ask(() => probe.faults()), []);
}

/** What shows when the page opens. */
async function lookAt(tab) {
  await tab.waitFor("each frame has its image, or says that it has none", async () =>
    (await Promise.all(probe.all("image").map((image) => image.decode().then(() => 1, () => 0))))
      .every(Boolean));
  await expectNoFaults(tab);
  assert.ok(await tab.ask(() => !document.querySelector("[hidden] svg")), "hidden panes wait");
  return tab.ask(() => ({
    charts: probe.all(".charts:not(.timeline) figure").length,
    diagnosis: probe.all(".timeline figure[data-key]").map((figure) => figure.dataset.key),
    images: probe.all(".charts:not(.timeline) image").length,
    notesOfNoImage: probe.all(".charts:not(.timeline) .no-image").length,
    switches: probe.all(".switch").map((paneSwitch) => paneSwitch.dataset.name),
  }));
}

/** Looks while the browser prints, with every table unfolded. */
async function checkPrinting(tab) {
  await tab.ask(() => window.addEventListener("beforeprint", () => {
    window.printFaults = probe.first("main").offsetWidth < 718 ? probe.faults() : ["wider than A4"];
  }));
  await tab.send("Page.printToPDF", {paperWidth: 8.27, paperHeight: 11.69, pageRanges: "1"});
  assert.deepEqual(await tab.ask(() => window.printFaults), []);
}

/** Returns the last choice of panes. */
async function workAt(tab, width, peaks) {
  const inspect = async () => {
    await expectNoFaults(tab);
    for (const peak of await tab.ask(() => probe.peaks("position-error"))) peaks.add(peak);
  };
  await tab.resize(width);
  await tab.ask(() => {
    for (const details of probe.all("details")) details.open = true;
    return probe.painted();
  });
  await inspect();
  const chosen = await checkSwitches(tab, inspect);
  await charts.checkMouse(tab);
  await charts.checkKeyboard(tab);
  await charts.checkTouch(tab);
  if (await tab.ask(() => probe.all(".timeline").length > 0)) await checkTimeline(tab, width);
  await expectNoFaults(tab);
  return chosen;
}

async function checkPage(tab, page, lookOnly) {
  await tab.resize(DESK);
  await tab.load(pathToFileURL(page).href);
  const seen = await lookAt(tab);
  const peaks = new Set();
  if (!lookOnly) {
    await workAt(tab, DESK, peaks);
    await charts.checkSaving(tab);
    await checkPrinting(tab);
    const chosen = await workAt(tab, PHONE, peaks);
    if (chosen.choices.length > 0) await checkOpeningAt(tab, chosen);
    await checkLink(tab);
    await charts.checkSwipeScrolls(tab);
  }
  return {...seen, peaks: [...peaks], complaints: tab.complaints};
}

async function main([page, option]) {
  const browser = new Chromium();
  let tab;
  try {
    tab = await Tab.open(browser);
    console.log(JSON.stringify(await checkPage(tab, page, option === "--look-only")));
  } catch (error) {
    console.error(error, tab?.complaints);
    process.exitCode = 1;
  } finally {
    await browser.close();
  }
}

main(process.argv.slice(2));
