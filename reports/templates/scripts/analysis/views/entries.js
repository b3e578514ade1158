import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, oddsText, percentText } from "../../shared/figures.js";
import { card, code, figureCard, joined } from "../../shared/parts.js";
import { addressOf, breakable, functionLink, lineLink, placeText } from "../links.js";
import { risksReachedFrom } from "../reach.js";
import { detailsOf, report } from "../report.js";
import { operationLabel, withCalleesColumn, withCalleesText } from "../tables.js";
import { needsCard, needsColumns } from "./services.js";

const ENTRY_ROWS = 25;
const EXCEPTIONS_NAMED = 4;
const RISKS_QUOTED = 100;

export function entriesView() {
  const name = (fn) => [
    html("a", { href: addressOf("entry", fn.id) }, breakable(entryName(fn))),
    " ",
    html("span", { class: "place" }, breakable(placeText(fn.module, fn.line))),
    html("small", {}, fn.entry.reason),
  ];
  const fields = [
    textColumn("Entry point", entryName, name),
    textColumn("Can raise", null, raisesCell),
    ...needsColumns(),
    numberColumn("Share of runs", (fn) => fn.entry.weight, percentText),
    { ...withCalleesColumn(), heading: "Reliability of a call" },
  ];
  const remark = [
    "Where runs start, and the exceptions that risky operations can raise out of each. ",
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

function raisesCell(fn) {
  const reached = risksReachedFrom(fn);
  const open = reached.filter(({ isCaught }) => !isCaught);
  const none = reached.length
    ? `${counted(reached.length, "risky operation")}, caught on the way`
    : "No risky operation";
  if (!open.length) return html("span", { class: "muted" }, none);
  const names = [...new Set(open.map(({ risk }) => risk.raises.split(".").at(-1)))];
  const rest = names.length - EXCEPTIONS_NAMED;
  const { risk } = open[0];
  const where = open.length > 1 ? `${counted(open.length, "operation")}; likeliest at ` : "at ";
  return [
    joined(names.slice(0, EXCEPTIONS_NAMED)),
    rest > 0 && ` and ${rest} more`,
    html("small", {}, where, lineLink(risk.fn, risk.line)),
  ];
}

export async function entryView(fn) {
  const reached = risksReachedFrom(fn);
  const [open, caught] = [false, true].map((state) => reached.filter((r) => r.isCaught === state));
  const quoted = [open, caught].flatMap((rows) => rows.slice(0, RISKS_QUOTED));
  const modules = [...new Set(quoted.map(({ risk }) => risk.fn.module))];
  const details = new Map(await Promise.all(modules.map(async (m) => [m, await detailsOf(m)])));
  const figures = [
    ["Share of runs", percentText(fn.entry.weight)],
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
      open.length
        ? card(
            `${counted(open.length, "risky operation")} can take it down`,
            "Each is reached with no handler on the way. It fails a call with the chance of the " +
              "likeliest path to it, times its own. What runs on import is left out.",
            reachedTable(open, details, 15),
          )
        : card("No risky operation is seen to take it down", "Its code may still have faults."),
      needsCard(fn),
      caught.length > 0 &&
        card(
          `${counted(caught.length, "more is", "more are")} caught on the way`,
          "A handler repairs, retries or hides each of these, or raises another exception in its place.",
          reachedTable(caught, details, 5),
        ),
    ],
  };
}

function reachedTable(reached, details, firstRows) {
  const operation = ({ risk }) => {
    const own = details.get(risk.fn.module)?.functions[risk.fn.place]?.risks[risk.place];
    return operationLabel(own ?? risk);
  };
  const fields = [
    textColumn(
      "Raises",
      ({ risk }) => risk.raises,
      ({ risk }) => breakable(risk.raises),
    ),
    textColumn("Operation", ({ risk }) => risk.kind, operation),
    textColumn(
      "In",
      ({ risk }) => placeText(risk.fn.module, risk.line),
      ({ risk }) => [functionLink(risk.fn), html("small", {}, lineLink(risk.fn, risk.line))],
    ),
    numberColumn("Calls that raise it", (row) => row.failure, oddsText),
  ];
  return dataTable(fields, reached, firstRows);
}
