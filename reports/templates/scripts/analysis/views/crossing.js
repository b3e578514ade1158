import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { counted, numberText } from "../../shared/figures.js";
import { card, figureCard, note } from "../../shared/parts.js";
import { componentLink, functionLabel, lineLink, moduleLink } from "../links.js";
import { report } from "../report.js";
import { breadcrumbs } from "../tables.js";

/** The calls between two components, which add up to the count behind their transitions. */
export function crossingView(from, to) {
  const { counts, leaving, matrix } = report.chain;
  const row = counts[from.index];
  const figures = [
    ["Count", numberText(row[to.index])],
    [
      "Transition probability",
      numberText(matrix[from.index][to.index]),
      `${numberText(row[to.index])} of the ${numberText(leaving[from.index])} that leave`,
    ],
  ];
  const isClassic = report.system.model === "classic";
  const rule = isClassic
    ? "Each call or import that goes this way counts once, shared among its possible targets."
    : "Each call or import counts with its caller's usage, times its sites, each with the chance " +
      "that it runs. Every call returns, so the calls of both directions add up to the count.";
  const title = `From ${from.name} to ${to.name}`;
  return {
    title,
    tab: "architecture",
    body: [
      breadcrumbs(componentLink(from), ["to ", componentLink(to)]),
      figureCard(title, figures, note(rule)),
      crossingCard(from, to, isClassic),
      !isClassic && crossingCard(to, from, isClassic),
    ],
  };
}

function crossingCard(from, to, isClassic) {
  const countOf = (call) => (isClassic ? 1 : call.caller.usage) * call.sites;
  const calls = report.calls
    .filter(
      ({ caller, callee }) => caller.module.component === from && callee.module.component === to,
    )
    .sort((a, b) => countOf(b) - countOf(a));
  if (!calls.length) return card(`${from.name} makes no call to ${to.name}`);
  const fields = [
    textColumn(
      "Caller",
      (call) => call.caller.qualname,
      (call) => [call.caller.qualname, " ", lineLink(call.caller, call.line || call.caller.line)],
    ),
    textColumn(
      "Callee",
      (call) => call.callee.qualname,
      ({ callee }) =>
        callee.kind === "module"
          ? ["import of ", moduleLink(callee.module)]
          : functionLabel(callee),
    ),
    !isClassic && numberColumn("Caller's usage", (call) => call.caller.usage),
    !isClassic && numberColumn("Sites", (call) => call.sites),
    numberColumn("Count", countOf),
  ];
  const dependency = report.architecture.dependencies.find(
    ({ source, target }) => source === from.index && target === to.index,
  );
  const sum = numberText(calls.reduce((all, call) => all + countOf(call), 0));
  return card(
    `${from.name} calls ${to.name}`,
    [
      `${counted(calls.length, "pair")} of functions, with a count of ${sum}. `,
      dependency &&
        `The dependency matrix gives ${numberText(dependency.calls)}: it counts each call site ` +
          "once, and only where the caller's imports lead to the target.",
    ],
    dataTable(fields.filter(Boolean), calls, 15),
  );
}
