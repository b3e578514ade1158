import { html } from "./dom.js";

const COLLATOR = new Intl.Collator("en", { numeric: true });

/** Sorts the rows that a table holds, by each cell's `data-value` or else its text. */
export function makeSortable(table) {
  const body = table.tBodies[0];
  onSort(table, (column, direction) => {
    const keyOf = (row) => {
      const cell = row.cells[column];
      const value = cell?.dataset.value;
      return value === undefined ? (cell?.textContent.trim() ?? "") : Number(value);
    };
    for (const row of sortedBy([...body.rows], keyOf, direction)) body.append(row);
  });
}

/** Turns the headings into buttons. Numbers sort largest first, and text from A. */
export function onSort(table, sort) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    if (!heading.textContent.trim() || "unsorted" in heading.dataset) return;
    const onclick = () => {
      const before = heading.getAttribute("aria-sort");
      const descending = before ? before === "ascending" : heading.classList.contains("number");
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      sort(column, descending ? -1 : 1);
    };
    heading.dataset.label = heading.textContent;
    heading.append(html("button", { type: "button", onclick }, [...heading.childNodes]));
  });
}

export function sortedBy(items, keyOf, direction = 1) {
  const compare = (a, b) =>
    typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(a, b);
  return items
    .map((item) => [keyOf(item), item])
    .sort((a, b) => direction * compare(a[0], b[0]))
    .map((pair) => pair[1]);
}
