import { html } from "./dom.js";
import { counted, numberText } from "./figures.js";
import { onSort, sortedBy } from "./sorting.js";

const ROWS_ON_PAPER = 1000;

export function textColumn(heading, key, show = key) {
  return { heading, key, show, style: "name" };
}

export function numberColumn(heading, key, format = (value) => numberText(value)) {
  return { heading, key, show: (item) => format(key(item), item), style: "number" };
}

/**
 * A table that sorts all its items, and draws only the first of them until asked for more, or
 * printed. A field without a `key` does not sort.
 */
export function dataTable(fields, items, firstRows = 25) {
  let order = items;
  let shown = items.length <= firstRows + 2 ? items.length : firstRows;
  const body = html("tbody", {});
  const more = html("button", { type: "button", class: "screen-only" }, "Show more");
  const count = html("span", {});
  const foot = html("p", { class: "note table-foot" }, count, more);
  const cell = (item) => (field) => html("td", { class: field.style }, field.show(item));
  const draw = (rows) => {
    while (body.rows.length > rows) body.lastChild.remove();
    const added = order.slice(body.rows.length, rows);
    for (const item of added) body.append(html("tr", {}, fields.map(cell(item))));
    count.textContent = `${counted(items.length - rows, "more row")} not shown`;
    foot.hidden = rows >= items.length;
  };
  more.addEventListener("click", () => {
    const firstNew = shown;
    shown = Math.max(4 * shown, 50);
    draw(shown);
    focusRow(body.rows[firstNew]);
  });
  const heading = ({ heading, style, key }) =>
    html("th", { scope: "col", class: style, "data-unsorted": !key }, heading);
  const table = html("table", {}, html("thead", {}, html("tr", {}, fields.map(heading))), body);
  onSort(table, (column, direction) => {
    order = sortedBy(items, fields[column].key, direction);
    body.replaceChildren();
    draw(shown);
  });
  draw(shown);
  const onpaper = () => draw(Math.max(shown, ROWS_ON_PAPER));
  const attributes = { class: "data-table", onpaper, onscreen: () => draw(shown) };
  return html("div", attributes, html("div", { class: "scroll" }, table), foot);
}

function focusRow(row) {
  const link = row.querySelector("a[href]");
  if (!link) row.tabIndex = -1;
  (link ?? row).focus();
}
