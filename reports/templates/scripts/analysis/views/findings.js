import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted } from "../../shared/figures.js";
import { card, joined } from "../../shared/parts.js";
import { componentLink, functionLabel, functionLink, lineLink, moduleLink } from "../links.js";
import { report } from "../report.js";
import { componentColumn, sectionView } from "../tables.js";

export function findingsView() {
  return sectionView("architecture", "findings", cycleCards(), misplacedCard(), swallowedCard());
}

export function cycleCards() {
  const { cycles } = report.architecture;
  if (!cycles.length) return card("No dependency cycle", "The components form layers.");
  const fields = [
    textColumn(
      "Cut this line",
      (cut) => `${cut.caller.module.path}:${cut.line}`,
      (cut) => lineLink(cut.caller, cut.line),
    ),
    textColumn(
      "What it does",
      (cut) => cut.callee.id,
      (cut) => cut.callees.map((callee) => html("div", {}, cutWords(callee))),
    ),
    componentColumn("From", (cut) => cut.caller.module.component),
    textColumn(
      "To",
      (cut) => cut.callee.module.component.name,
      (cut) =>
        joined([...new Set(cut.callees.map((fn) => fn.module.component))].map(componentLink)),
    ),
  ];
  return cycles.map(({ components, cuts, cuts_text, proven_fewest }, i) =>
    card(
      `${cycles.length > 1 ? `Cycle ${i + 1}` : "A cycle"} of ${components.length} components`,
      `Cutting ${cuts_text} turns them into layers. ` +
        (proven_fewest ? "No fewer will do." : "The search found no fewer."),
      html("p", {}, joined(components.map(componentLink))),
      dataTable(fields, byPlace(cuts), 10),
    ),
  );
}

/** One line may make several of the calls. */
function byPlace(cuts) {
  const places = Map.groupBy(cuts, (cut) => `${cut.caller.module.path}:${cut.line}`);
  return [...places.values()].map((same) => {
    return { ...same[0], callees: [...new Set(same.map((cut) => cut.callee))] };
  });
}

function cutWords(callee) {
  return callee.kind === "module"
    ? ["imports ", moduleLink(callee.module)]
    : ["calls ", functionLabel(callee)];
}

function misplacedCard() {
  const { misplaced } = report.architecture;
  if (!misplaced.length) return card("No misplaced module", "None fits another package better.");
  const fields = [
    textColumn(
      "Module",
      (m) => m.module.name,
      (m) => moduleLink(m.module),
    ),
    textColumn("Belongs with", (m) => m.belongs_with),
    numberColumn("Calls there", (m) => m.calls_there),
    numberColumn("Calls in its own package", (m) => m.calls_at_home),
  ];
  return card(
    counted(misplaced.length, "misplaced module"),
    "Each has more to do with another package than with its own.",
    dataTable(fields, misplaced, 10),
  );
}

function swallowedCard() {
  const { swallowed } = report;
  if (!swallowed.length) return card("No swallowed error", "No handler hides every exception.");
  const fields = [
    textColumn(
      "Handler",
      ({ fn, line }) => `${fn.module.path}:${line}`,
      ({ fn, line }) => lineLink(fn, line),
    ),
    textColumn(
      "In",
      ({ fn }) => fn.qualname,
      ({ fn }) => functionLink(fn),
    ),
  ];
  return card(
    counted(swallowed.length, "swallowed error"),
    "Each of these handlers takes every exception and repairs nothing.",
    dataTable(fields, swallowed, 10),
  );
}
