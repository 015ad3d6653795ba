// Switches, and the address that records them.
"use strict";

const assert = require("node:assert/strict");

const waitForChoices = (tab, what, choices) =>
  tab.waitFor(what, (wanted) => String(probe.choices()) === wanted, String(choices));

/** Takes each switch to its last pane by keyboard, and calls `inspect` there. */
async function checkSwitches(tab, inspect) {
  const visited = [await tab.ask(() => probe.choices())];
  for (let i = 0; i < visited.at(-1).length; i++) {
    await tab.ask((index) => probe.all("select")[index].focus(), i);
    await tab.press("End");
    await tab.waitFor("the address names the choice", (index) => {
      const select = probe.all("select")[index];
      return new URLSearchParams(location.hash.slice(1)).get(select.closest(".switch").dataset.name)
        === select.options[select.length - 1].textContent;
    }, i);
    await inspect();
    visited.push(await tab.ask(() => probe.choices()));
  }
  const chosen = {address: await tab.ask(() => location.href), choices: visited.pop()};
  for (const choices of visited.reverse()) {
    await tab.ask(() => history.back());
    await waitForChoices(tab, "Back undoes a choice", choices);
  }
  return chosen;
}

async function checkOpeningAt(tab, {address, choices}) {
  await tab.load("about:blank");
  await tab.load(address);
  assert.deepEqual(await tab.ask(() => probe.choices()), choices);
}

/** Follows the page's first link to a chart, or one to its last chart if it has none. */
async function checkLink(tab) {
  const link = "a[href*='chart=']";
  const key = await tab.ask((selector) => {
    if (!probe.first(selector)) {
      const href = `#chart=${probe.all("figure[data-key]").at(-1).dataset.key}`;
      probe.first("header").append(Object.assign(document.createElement("a"), {href, text: "Go"}));
    }
    probe.first(selector).id = "link";
    probe.first(selector).style.display = "inline-block";  // Its middle is on it, if it wraps.
    return new URLSearchParams(probe.first(selector).hash.slice(1)).get("chart");
  }, link);
  for (const time of ["first", "second"]) {
    await tab.click("#link");
    await tab.waitFor(`a link leads to its chart the ${time} time`, (wanted) => {
      const figure = document.activeElement;
      return figure.matches(".chosen") && figure.dataset.key === wanted && probe.isInWindow(figure);
    }, key);
  }
  assert.ok(await tab.ask(() => [...new URLSearchParams(location.hash.slice(1))].every(
    ([name, text]) => [undefined, text].includes(
      probe.first(`[data-name="${name}"] select`)?.selectedOptions[0].textContent))),
  "a link chooses the panes that it names");
}

module.exports = {checkSwitches, checkOpeningAt, checkLink};
