// Axes: from the range of the data to pixels and ticks.
"use strict";

/** The smallest and largest finite value, or null without any. */
function rangeOf(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : null;
}

function within(value, [low, high]) {
  return value >= low && value <= high;
}

function clamped(value, [low, high]) {
  return Math.min(high, Math.max(low, value));
}

function middleOf([low, high]) {
  return (low + high) / 2;
}

/** The index of the value nearest to `target`, or -1 without any. */
function nearestIndex(values, target) {
  let [nearest, distance] = [-1, Infinity];
  values.forEach((value, i) => {
    const gap = Math.abs((value ?? NaN) - target);
    if (gap < distance) [nearest, distance] = [i, gap];
  });
  return nearest;
}

/** Widened by a share of its length at each end, and never of zero length. */
function padded([low, high], share) {
  const flat = high - low <= 1e-9 * Math.abs(high);
  const margin = flat ? 0.1 * Math.abs(high) || 1 : share * (high - low);
  return [low - margin, high + margin];
}

function formatNumber(value) {
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-4 || size >= 1e8)
    ? Number(value.toPrecision(3)).toExponential()
    : String(Number(value.toPrecision(10)));
  return text.replace("-", "\u2212");
}

/** The first of 1, 2 and 5 times a power of ten that is at least `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= 0.999 * rough);
}

/** `from` and `to` are the pixels of the range's ends; ticks are `spacing` pixels apart or more. */
function linearScale([low, high], from, to, spacing) {
  const step = roundStep((high - low) * spacing / Math.abs(to - from));
  const first = Math.ceil(low / step);
  const count = Math.min(50, Math.floor(high / step) - first + 1);
  const ticks = Array.from({length: count}, (_, i) => (first + i) * step + 0);
  return {
    pixel: (value) => from + (to - from) * (value - low) / (high - low),
    value: (pixel) => low + (high - low) * (pixel - from) / (to - from),
    range: [low, high],
    ticks: ticks.map((value) => ({value, text: formatNumber(value)})),
  };
}

function logScale([low, high], from, to, spacing) {
  const logs = padded([Math.log10(low), Math.log10(high)], 0.05);
  const decadePixels = Math.abs(to - from) / (logs[1] - logs[0]);
  const factors = decadePixels > 12 * spacing ? [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9]
    : decadePixels > 2 * spacing ? [1, 2, 5] : [1];
  const stride = Math.ceil(0.6 * spacing / decadePixels);
  const ticks = [];
  for (let power = Math.floor(logs[0]); power <= logs[1]; power++) {
    if (power % stride === 0) ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  const linear = linearScale(logs, from, to, spacing);
  return {
    pixel: (value) => (value > 0 ? linear.pixel(Math.log10(value)) : NaN),
    ticks: ticks.filter((value) => value >= 10 ** logs[0] && value <= 10 ** logs[1])
      .map((value) => ({value, text: formatNumber(value)})),
  };
}

/** Names at 0, 1, 2 and so on. Where they crowd, some are left out. */
function categoryScale(names, range, from, to) {
  const stride = Math.ceil(18 * (range[1] - range[0]) / (to - from));
  return {
    ...linearScale(range, from, to, 1),
    ticks: names.map((text, value) => ({value, text}))
      .filter(({value}) => value % stride === 0 && within(value, range)),
  };
}

/** Widens one of the two ranges, so that a unit is as many pixels on both axes. */
function equalRanges(xRange, yRange, width, height) {
  const unitsPerPixel = Math.max((xRange[1] - xRange[0]) / width, (yRange[1] - yRange[0]) / height);
  const around = ([low, high], pixels) =>
    [-1, 1].map((side) => (low + high + side * pixels * unitsPerPixel) / 2);
  return [around(xRange, width), around(yRange, height)];
}
