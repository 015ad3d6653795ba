// Runs in the page under test, and only looks.
"use strict";

window.probe = {
  all: (selector) => [...document.querySelectorAll(selector)]
    .filter((element) => !element.closest("[hidden], details:not([open]) > :not(summary)")),
  first: (selector) => probe.all(selector)[0],
  text: (selector) => probe.first(selector)?.textContent ?? "",
  drawing: (selector) => probe.first(`${selector} > svg`).outerHTML,
  timeRange: (figure) => viewsByFigure.get(figure).drawing.scales.x.range,
  isZoomed: (selector) => !probe.first(`${selector} .reset`).disabled,
  choices: () => probe.all("select").map((select) => select.selectedIndex),

  isInWindow(element) {
    const {top, bottom} = element.getBoundingClientRect();
    return top > -1 && bottom < window.innerHeight + 1;
  },

  async place(selector, across, down) {
    const element = probe.first(selector);
    if (!element) throw new Error(`Nothing shows of ${selector}`);
    const before = window.scrollY;
    const {top} = element.getBoundingClientRect();
    if (top < 150 || !probe.isInWindow(element)) element.scrollIntoView({block: "center"});
    // Touches are aimed by what was last painted.
    if (window.scrollY !== before) await probe.painted();
    const {x, y, width, height} = element.getBoundingClientRect();
    return {x: x + across * width, y: y + down * height};
  },

  painted: () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),

  /** The highest value of each line in the charts of a key, if it is drawn within the plot. */
  peaks: (key) => probe.all(`figure[data-key="${key}"]`).flatMap((figure) => {
    const {traces, scales, box} = viewsByFigure.get(figure).drawing;
    return traces.map((trace, i) => {
      const peak = Math.max(...trace.y);
      const {y} = figure.querySelectorAll(".trace")[i].getBBox();
      return y >= box.top && Math.abs(y - scales.y.pixel(peak)) < 0.1 ? peak : null;
    });
  }),

  faults() {
    const faults = new Set();
    const expect = (holds, fault) => holds || faults.add(fault);
    const root = document.documentElement;
    const {right: edge} = probe.first("main").getBoundingClientRect();
    expect(root.matches(".printing") || root.scrollWidth <= root.clientWidth,
      "the page scrolls sideways");
    for (const figure of probe.all("figure")) {
      expect(figure.querySelector("svg text"), "an empty figure");
      expect(!/NaN|undefined|Infinity|null/.test(figure.innerHTML), "a broken number in a figure");
    }
    for (const box of probe.all("main :is(div, ul, section, details, figure):not(.clock)")) {
      expect(!/auto|scroll|hidden/.test(getComputedStyle(box).overflow), "a scroll box");
      expect(box.getBoundingClientRect().right <= edge + 1, `${box.className} is too wide`);
    }
    for (const cell of probe.all("td")) {
      const {right} = cell.closest(".table").getBoundingClientRect();
      expect(cell.scrollWidth <= cell.clientWidth + 1 &&
        cell.getBoundingClientRect().right <= right + 1, `the cell ${cell.textContent} is cut`);
    }
    expect(!document.querySelector("b"), "a name became markup");
    expect(performance.getEntriesByType("resource").every(({name}) => name.startsWith("file:")),
      "something was fetched");
    return [...faults];
  },
};
