// Panes, their address, and fitting the page to the window or the paper.

/** A table that is too wide is set closer, and if that is not enough, a row becomes a card. */
function fitTables() {
  let boxes = [...document.querySelectorAll(".table")].filter(isShown);
  boxes = boxes.filter((box) => box.dataset.fittedTo !== String(box.clientWidth));
  for (const box of boxes) box.dataset.fittedTo = box.clientWidth;
  for (const box of boxes) box.classList.remove("close", "stacked");
  for (const form of ["close", "stacked"]) {
    boxes = boxes.filter((box) => box.firstElementChild.offsetWidth > box.clientWidth + 1);
    for (const box of boxes) box.classList.add(form);
  }
}

function refresh() {
  fitTables();
  drawVisible();
}

function selectOf(paneSwitch) {
  return paneSwitch.querySelector("select");
}

function showPane(paneSwitch) {
  paneSwitch.querySelectorAll(":scope > section").forEach((pane, i) => {
    pane.hidden = i !== selectOf(paneSwitch).selectedIndex;
  });
}

function showChart(key) {
  document.querySelector("figure.chosen")?.classList.remove("chosen");
  const figures = [...document.querySelectorAll("figure[data-key]")]
    .filter((figure) => figure.dataset.key === key && isShown(figure));
  const figure = figures.find((each) => each.closest(".timeline")) ?? figures[0];
  if (!figure) return;
  figure.classList.add("chosen");
  // What is sticky has no place of its own to scroll to.
  figure.closest(".beside")?.parentElement.scrollIntoView();
  figure.scrollIntoView({block: figure.closest(".beside") ? "nearest" : "center"});
  figure.focus({preventScroll: true});
}

/** A switch that the address does not name goes to its first pane, so that Back undoes a choice. */
function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const paneSwitch of document.querySelectorAll(".switch")) {
    if (!isShown(paneSwitch)) continue;
    const select = selectOf(paneSwitch);
    const names = [...select.options].map((option) => option.textContent);
    const wanted = address.get(paneSwitch.dataset.name);
    if (names[select.selectedIndex] !== wanted) {
      select.selectedIndex = Math.max(0, names.indexOf(wanted));
    }
    showPane(paneSwitch);
  }
  refresh();
  showChart(address.get("chart"));
}

function writeAddress() {
  const switches = [...document.querySelectorAll(".switch")].filter(isShown);
  location.hash = new URLSearchParams(switches.map((paneSwitch) =>
    [paneSwitch.dataset.name, selectOf(paneSwitch).selectedOptions[0].textContent]));
}

/** The browser tells of printing before it lays out for paper, so the page takes that width. */
function setPrinting(printing) {
  document.documentElement.classList.toggle("printing", printing);
  refresh();
}

// The address holds the choices, and the browser's memory of them would contradict it.
for (const select of document.querySelectorAll("select")) select.autocomplete = "off";
document.addEventListener("change", ({target}) => {
  if (!target.matches("select")) return;
  showPane(target.closest(".switch"));
  refresh();
  writeAddress();
});
document.addEventListener("click", ({target}) => {
  // A link to the present address raises no event of its own.
  if (target.closest("a")?.href === location.href) followAddress();
});
document.addEventListener("toggle", refresh, true);
window.addEventListener("hashchange", followAddress);
window.addEventListener("beforeprint", () => setPrinting(true));
window.addEventListener("afterprint", () => setPrinting(false));
window.addEventListener("resize", refresh);
// A scroll bar that appears narrows the page without resizing the window.
new ResizeObserver(() => requestAnimationFrame(refresh)).observe(document.body);
followAddress();
