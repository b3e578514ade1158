// Paper neither scrolls nor unfolds, so what the screen holds back is laid out before printing.
import { html } from "./dom.js";

/** In pixels: A4, the narrower of the usual papers, within the margins of print.css. */
export const PAPER_WIDTH = 700;
const USUAL_ZOOM = 0.8;
const SMALLEST_ZOOM = 0.62;

export function startPrinting() {
  let undoings = [];
  const restore = () => {
    for (const undo of undoings) undo();
    undoings = [];
  };
  const prepare = () => {
    restore();
    const all = (selector) => [...document.querySelectorAll(selector)];
    undoings = all("details:not([open])").map(unfold);
    undoings.push(...all(".data-table, .treemap").map(redraw));
    undoings.push(...all(".scroll > table").map(fitToPaper));
  };
  addEventListener("beforeprint", prepare);
  addEventListener("afterprint", restore);
  matchMedia("print").addEventListener("change", ({ matches }) => (matches ? prepare : restore)());
}

function unfold(details) {
  details.open = true;
  return () => details.removeAttribute("open");
}

function redraw(element) {
  element.dispatchEvent(new Event("paper"));
  return () => element.dispatchEvent(new Event("screen"));
}

/** Shrinks a wide table as far as it stays legible, and beyond that prints it in bands. */
function fitToPaper(table) {
  table.classList.add("measured");
  const widths = [...table.rows[0].cells].map((cell) => cell.getBoundingClientRect().width);
  table.classList.remove("measured");
  const zoom = Math.min(USUAL_ZOOM, PAPER_WIDTH / widths.reduce((sum, width) => sum + width));
  if (zoom >= SMALLEST_ZOOM) {
    table.style.setProperty("--paper-zoom", zoom);
    return () => table.style.removeProperty("--paper-zoom");
  }
  const tables = bandsOf(widths, PAPER_WIDTH / USUAL_ZOOM).map((band) => tableOfBand(table, band));
  const bands = html("div", { class: "bands" }, tables);
  table.before(bands);
  return () => bands.remove();
}

/** Runs of columns that fit beside the first, which names the rows. */
function bandsOf([labels, ...widths], room) {
  const bands = [];
  let left = 0;
  widths.forEach((width, i) => {
    if (width > left) {
      bands.push([0]);
      left = room - labels;
    }
    bands.at(-1).push(i + 1);
    left -= width;
  });
  return bands;
}

function tableOfBand(table, band) {
  const copy = table.cloneNode(true);
  for (const row of copy.rows) {
    row.replaceChildren(...[...row.cells].filter((_, column) => band.includes(column)));
  }
  return copy;
}
