// Elements and text. A drawing carries its own title and style, so that it can be saved.

const INK = "#1b2430";
const SOFT = "#5a6675";
const BAND = "#7d8896";
const FONT = "Helvetica, Arial, sans-serif";
const TITLE_FONT = "bold 14px";
/** What a figure's buttons take of its first line. */
const TOOLS_WIDTH = 175;

const textRuler = document.createElement("canvas").getContext("2d");

function textWidth(text, font = "12px") {
  textRuler.font = `${font} ${FONT}`;
  return textRuler.measureText(text).width;
}

function shortened(text, width, font) {
  let letters = [...text];
  if (textWidth(text, font) <= width) return text;
  while (letters.length > 1 && textWidth(`${letters.join("")}\u2026`, font) > width) {
    letters = letters.slice(0, Math.floor(0.95 * letters.length));
  }
  return `${letters.join("")}\u2026`;
}

function attach(parent, element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

function addHtml(parent, tag, attributes, text) {
  return attach(parent, document.createElement(tag), attributes, text);
}

function addSvg(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return attach(parent, element, attributes, text);
}

function startSvg(width) {
  const svg = addSvg(null, "svg", {"font-family": FONT, "font-size": 12, "fill": INK, width});
  addSvg(svg, "rect", {width: "100%", height: "100%", fill: "#fff"});
  return svg;
}

function finishSvg(svg, width, height) {
  return attach(null, svg, {height, viewBox: `0 0 ${width} ${height}`});
}

/** Returns where the title's last line ends. */
function drawTitle(svg, title, width) {
  const lines = [];
  for (const word of title.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(joined, TITLE_FONT) <= width) lines.splice(-1, 1, joined);
    else lines.push(shortened(word, width, TITLE_FONT));
  }
  const look = {"x": 12, "font-size": 14, "font-weight": "bold"};
  lines.forEach((line, i) => addSvg(svg, "text", {...look, y: 18 + 16 * i}, line));
  return {x: 12 + textWidth(lines.at(-1), TITLE_FONT), y: 2 + 16 * lines.length};
}

function pathData(stretches) {
  const pair = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  return stretches.map((stretch) => `M${stretch.map(pair).join("L")}`).join("");
}

function saveSvg(svg, title) {
  const text = new XMLSerializer().serializeToString(svg);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], {type: "image/svg+xml"}));
  link.download = `${title.toLowerCase().match(/[a-z0-9]+/g)?.join("-") ?? "chart"}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
