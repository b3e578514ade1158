import { hideCroppedNumbers, stackWhenNarrow } from "./narrow.js";
import { startPrinting } from "./paper.js";
import { makeSortable } from "./sorting.js";
import { startThemeSwitch } from "./theme.js";
import { makeZoomable } from "./zooming.js";

export function startPage() {
  document.documentElement.classList.add("scripted");
  startThemeSwitch(document.querySelector(".theme"));
  startPrinting();
  document.querySelector(".skip").addEventListener("click", (event) => {
    event.preventDefault(); // the address may name a view, which has to stay
    document.querySelector("main").focus();
  });
}

/** Brings the tables and diagrams under `root` to life. */
export function enhance(root) {
  root.querySelectorAll("table.sortable").forEach(makeSortable);
  for (const table of root.querySelectorAll(".scroll > table")) {
    const isList = table.matches(".sortable, .data-table table");
    (isList ? stackWhenNarrow : hideCroppedNumbers)(table);
  }
  root.querySelectorAll(".diagram").forEach(makeZoomable);
}
