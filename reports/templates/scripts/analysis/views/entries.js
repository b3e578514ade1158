import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, percentText } from "../../shared/figures.js";
import { card, code, figureCard, joined } from "../../shared/parts.js";
import { addressOf, breakable, lineLink, placeText } from "../links.js";
import { detailsOf, raisedBy, report, weighed } from "../report.js";
import { withCalleesColumn, withCalleesText } from "../tables.js";
import { needsCard, needsColumns } from "./services.js";

const ENTRY_ROWS = 25;
const EXCEPTIONS_NAMED = 4;
const WITNESSES_QUOTED = 100;
const LONGEST_QUOTE = 160;

export function entriesView() {
  const name = (fn) => [
    html("a", { href: addressOf("entry", fn.id) }, breakable(entryName(fn))),
    " ",
    html("span", { class: "place" }, breakable(placeText(fn.module, fn.line))),
    html("small", {}, fn.entry.reason),
  ];
  const fields = [
    textColumn("Entry point", entryName, name),
    textColumn("Can crash with", null, raisesCell),
    ...needsColumns(),
    numberColumn(`Share of ${weighed()}`, (fn) => fn.entry.weight, percentText),
    { ...withCalleesColumn(), heading: "Reliability of a call" },
  ];
  const remark = [
    "Where runs start, and the exceptions that can come out of each. ",
    "Those that fail the most runs come first. ",
    "Name your own, with their weights, with ",
    code("--entry"),
    ".",
  ];
  const failing = (fn) => fn.entry.weight * (1 - fn.with_callees);
  const ranked = [...report.entries].sort((a, b) => failing(b) - failing(a));
  const heading = counted(report.entries.length, "entry point");
  const table = report.entries.length > 0 && dataTable(fields, ranked, ENTRY_ROWS);
  const body = [html("h1", { class: "unseen" }, "Entry points"), card(heading, remark, table)];
  return { title: "Entry points", tab: "entries", body };
}

function entryName(fn) {
  return fn.kind === "module" ? fn.module.name : fn.qualname;
}

function classNames(rows) {
  const names = [...new Set(rows.map(({ type }) => type.split(".").at(-1)))];
  const rest = names.length - EXCEPTIONS_NAMED;
  return [joined(names.slice(0, EXCEPTIONS_NAMED)), rest > 0 && ` and ${rest} more`];
}

/** Crashes, rare crashes and refusals. */
function sortedOut(fn) {
  const rows = raisedBy(fn);
  const crashes = rows.filter(({ ends }) => ends === "crash");
  const refusals = rows.filter(({ ends }) => ends === "refusal");
  return [crashes.filter(({ rare }) => !rare), crashes.filter(({ rare }) => rare), refusals];
}

function raisesCell(fn) {
  const [crashes, rare, refusals] = sortedOut(fn);
  const origin = crashes[0]?.steps.at(-1);
  const none = html("span", { class: "muted" }, rare.length ? "Only rarely" : "None seen");
  return [
    crashes.length ? classNames(crashes) : none,
    origin && html("small", {}, "first at ", lineLink(origin.fn, origin.line)),
    refusals.length > 0 && html("small", {}, "Refuses with ", classNames(refusals)),
  ];
}

export async function entryView(fn) {
  const [crashes, rare, refusals] = sortedOut(fn);
  const quoted = [crashes, rare, refusals].flatMap((rows) => rows.slice(0, WITNESSES_QUOTED));
  const modules = [...new Set(quoted.flatMap(({ steps }) => steps.map((step) => step.fn.module)))];
  const read = async (module) => [module, (await detailsOf(module))?.source?.split("\n")];
  const sources = new Map(await Promise.all(modules.map(read)));
  const extent = [
    crashes[0]?.steps.length
      ? `The likeliest way to each, for up to ${report.raises.most_origins} places of a kind. `
      : "This report leaves out where they begin, to stay small. ",
    code("archrel raises NAME"),
    " lists every place.",
  ];
  const figures = [
    [`Share of ${weighed()}`, percentText(fn.entry.weight)],
    ["Reliability of a call", withCalleesText(fn), "callees included"],
  ];
  const trail = [html("a", { href: "#entries" }, "Entry points"), " › ", entryName(fn)];
  const { reason } = fn.entry;
  return {
    title: entryName(fn),
    tab: "entries",
    body: [
      html("nav", { class: "crumbs", "aria-label": "Breadcrumbs" }, trail),
      figureCard(
        entryName(fn),
        figures,
        html(
          "p",
          {},
          `${reason[0].toUpperCase()}${reason.slice(1)}, at `,
          lineLink(fn, fn.line),
          ".",
        ),
      ),
      crashes.length
        ? card(
            `${counted(crashes.length, "exception")} can take it down`,
            extent,
            witnessTable(crashes, sources, 8),
          )
        : card("No exception is likely to take it down", "Its code may still have faults."),
      refusals.length > 0 &&
        card(
          "It refuses with these",
          "Each ends in a planned answer, and is no failure.",
          witnessTable(refusals, sources, 3),
        ),
      needsCard(fn),
      rare.length > 0 &&
        card(
          counted(rare.length, "rare crash", "rare crashes"),
          "These are too seldom to count in the figure.",
          witnessTable(rare, sources, 2),
        ),
    ],
  };
}

function witnessTable(rows, sources, firstRows) {
  const step = ({ fn, line }) => {
    const text = sources.get(fn.module)?.[line - 1]?.trim().slice(0, LONGEST_QUOTE);
    return html("li", {}, lineLink(fn, line), " in ", breakable(fn.qualname), text && code(text));
  };
  const witness = ({ type, because, steps, stop }) => [
    html("strong", {}, breakable(type)),
    html("small", {}, because),
    html("ol", { class: "traceback" }, steps.map(step)),
    stop && html("small", {}, stop),
  ];
  return dataTable([textColumn("Exception, and its way", null, witness)], rows, firstRows);
}
