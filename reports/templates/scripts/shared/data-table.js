import { html } from "./dom.js";
import { numberText } from "./figures.js";
import { onSort, sortedBy } from "./sorting.js";

export function textColumn(heading, key, show = key) {
  return { heading, key, show, style: "name" };
}

export function numberColumn(heading, key, format = (value) => numberText(value)) {
  return { heading, key, show: (item) => format(key(item), item), style: "number" };
}

/** A table that sorts all its items, and draws only the first of them until asked for more. */
export function dataTable(fields, items, firstRows = 25) {
  let order = items;
  let shown = items.length <= firstRows + 2 ? items.length : firstRows;
  const body = html("tbody", {});
  const more = html("button", { type: "button", class: "screen-only" }, "Show more");
  const count = html("span", {});
  const foot = html("p", { class: "note table-foot" }, count, more);
  const cell = (item) => (field) => html("td", { class: field.style }, field.show(item));
  const draw = () => {
    body.replaceChildren();
    for (const item of order.slice(0, shown)) body.append(html("tr", {}, fields.map(cell(item))));
    count.textContent = `${numberText(shown)} of ${numberText(items.length)}`;
    foot.hidden = shown >= items.length;
  };
  more.addEventListener("click", () => {
    shown = Math.min(items.length, Math.max(4 * shown, 50));
    draw();
  });
  const heading = (field) => html("th", { scope: "col", class: field.style }, field.heading);
  const table = html("table", {}, html("thead", {}, html("tr", {}, fields.map(heading))), body);
  onSort(table, (column, direction) => {
    order = sortedBy(items, fields[column].key, direction);
    draw();
  });
  draw();
  return html("div", {}, html("div", { class: "scroll" }, table), foot);
}
