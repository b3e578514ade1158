// The tables and headings that several views share.
import { dataTable, numberColumn, textColumn } from "../shared/data-table.js";
import { html } from "../shared/dom.js";
import { percentText, reliabilityText } from "../shared/figures.js";
import { badge, code, joined, shareBar } from "../shared/parts.js";
import { componentLink, functionLabel, moduleLink } from "./links.js";
import { countFunctions, report, riskiestFirst } from "./report.js";

/** A list of negligible shares must not look like one of large ones. */
const LEAST_FULL_BAR = 0.01;

const SECTIONS = {
  architecture: {
    architecture: "Components",
    dependencies: "Dependencies",
    services: "Outside services",
    treemap: "Size and risk",
    findings: "Faults of structure",
  },
  code: {
    functions: "Functions",
    modules: "Modules",
    unreached: "Unreached",
  },
};

/** A view that is one of several under a tab. */
export function sectionView(tab, name, ...body) {
  const links = Object.entries(SECTIONS[tab]).map(([view, label]) =>
    html("a", { href: `#${view}`, "aria-current": view === name && "page" }, label),
  );
  const title = SECTIONS[tab][name];
  const sections = html("nav", { class: "sections screen-only", "aria-label": "Sections" }, links);
  return { title, tab, body: [html("h1", { class: "unseen" }, title), sections, body] };
}

export function breadcrumbs(...links) {
  const trail = [html("a", { href: "#architecture" }, "Components"), ...links];
  return html("nav", { class: "crumbs", "aria-label": "Breadcrumbs" }, joined(trail, " › "));
}

export function shareColumn(things) {
  const largest = things.reduce(
    (most, thing) => Math.max(most, thing.failure_share),
    LEAST_FULL_BAR,
  );
  return numberColumn(
    "Share of failure",
    (thing) => thing.failure_share,
    (share) => shareBar(share, largest),
  );
}

export function componentColumn(heading = "Component", componentOf = (component) => component) {
  return textColumn(
    heading,
    (item) => componentOf(item).name,
    (item) => componentLink(componentOf(item)),
  );
}

export function functionColumn(remarkOf) {
  return textColumn(
    "Function",
    (fn) => fn.qualname,
    (fn) => [functionLabel(fn), html("small", {}, remarkOf(fn))],
  );
}

/** A risky operation, with its grade and the reason for it. */
export function operationLabel({ kind, text, grade, because, accepted }) {
  const name = report.risk_names[kind];
  return [
    text ? code(text) : name,
    " ",
    gradeBadge(grade),
    html("small", {}, because || (text && name)),
    accepted && html("small", {}, `Accepted: ${accepted}`),
  ];
}

function gradeBadge(grade) {
  return badge(grade, grade === "possible" ? "" : "bad");
}

export function withCalleesText(fn) {
  return `${fn.exact ? "" : "at least "}${reliabilityText(fn.with_callees)}`;
}

export function withCalleesColumn() {
  return numberColumn(
    "With callees",
    (fn) => fn.with_callees,
    (_, fn) => withCalleesText(fn),
  );
}

export function functionTable(functions, firstRows) {
  const fields = [
    functionColumn((fn) => fn.reason),
    shareColumn(functions),
    numberColumn("Usage", (fn) => fn.usage, percentText),
    numberColumn("Alone", (fn) => fn.reliability, reliabilityText),
    withCalleesColumn(),
    numberColumn("Risky operations", (fn) => fn.risks.length),
    numberColumn("Complexity", (fn) => fn.complexity),
  ];
  return dataTable(fields, riskiestFirst(functions), firstRows);
}

export function moduleTable(modules, firstRows, ...moreFields) {
  const fields = [
    textColumn("Module", (module) => module.name, moduleLink),
    shareColumn(modules),
    numberColumn("Lines", (module) => module.lines),
    numberColumn("Functions", (module) => countFunctions(module.functions)),
    ...moreFields,
  ];
  return dataTable(fields, riskiestFirst(modules), firstRows);
}
