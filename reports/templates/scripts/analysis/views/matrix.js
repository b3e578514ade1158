import { html } from "../../shared/dom.js";
import { numberText } from "../../shared/figures.js";
import { code, note } from "../../shared/parts.js";
import { componentLink, crossingAddress } from "../links.js";
import { report, riskiestFirst } from "../report.js";

const MOST_IN_MATRIX = 60;
const MOST_NAMED_COLUMNS = 6;

/** Whether the cells have room for all the digits. */
export function isRoomy(components) {
  return components.length <= 12;
}

/** All components, or the riskiest where a matrix cannot show all. */
export function matrixComponents() {
  const kept = new Set(riskiestFirst(report.components).slice(0, MOST_IN_MATRIX));
  return report.components.filter((component) => kept.has(component));
}

/** The keyboard reaches the same views from a component's own, without a stop in every cell. */
export function cellLink(source, target, text) {
  return html("a", { href: crossingAddress(source, target), tabindex: -1 }, text);
}

/**
 * A matrix of components. `cellOf(row, column)` gives a cell. `extra` may add `firstRow` and
 * `lastColumn`, as names that are passed to `cellOf`, and `tagOf(component)`.
 */
export function matrixTable(components, cellOf, { firstRow, lastColumn, tagOf } = {}) {
  const isNamed = components.length <= MOST_NAMED_COLUMNS;
  const targets = lastColumn ? [...components, lastColumn] : components;
  const heading = (target, i) =>
    html(
      "th",
      { scope: "col", title: target.name },
      target === lastColumn ? target : isNamed ? target.name : `${i + 1}`,
    );
  const row = (source, ...label) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, label),
      targets.map((target) => cellOf(source, target)),
    );
  const rows = components.map((component, i) => {
    const number = !isNamed && html("span", { class: "row-number" }, `${i + 1}`);
    return row(component, number, componentLink(component), " ", tagOf?.(component));
  });
  const table = html(
    "table",
    { class: `matrix ${isRoomy(components) ? "roomy" : ""}` },
    html("thead", {}, html("tr", {}, html("td", {}), targets.map(heading))),
    html("tbody", {}, firstRow && row(firstRow, firstRow), rows),
  );
  const all = report.components.length;
  const cut = `These are the ${components.length} riskiest of ${numberText(all)} components. `;
  return [
    html("div", { class: "scroll" }, table),
    components.length < all && note(cut, code("archrel analyze --json FILE"), " gives them all."),
  ];
}
