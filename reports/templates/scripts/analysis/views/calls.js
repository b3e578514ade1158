import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, percentText } from "../../shared/figures.js";
import { card, joined } from "../../shared/parts.js";
import { functionLabel, functionLink, lineLink, lineText } from "../links.js";
import { weighed } from "../report.js";

const RESOLUTION_WORDS = {
  import: "import",
  override: "override",
  implicit: "implicit",
  callback: "callback",
  decorated: "through a decorator",
  supplied: "handed to a function that calls it",
  around: "runs with the entry point",
  guess: "guessed by name",
  "built-name": "guessed by name",
};

export function pathCard(fn) {
  const heading = "Likeliest path from an entry point";
  if (fn.reached === "unreached") return card(heading, "No run is seen to reach it.");
  if (fn.reached === "untested") return card(heading, "No traced run reached it.");
  const seen = new Set();
  for (let step = fn; step && !seen.has(step); step = step.reached_from) seen.add(step);
  const path = [...seen].reverse();
  const steps = path.map((step, i) => {
    const words = i ? stepWords(path[i - 1], step) : startWords(step);
    return html("li", {}, functionLabel(step), html("small", {}, words));
  });
  return card(heading, null, html("ol", { class: "path" }, steps));
}

function startWords({ entry, kind }) {
  if (entry) return `${entry.reason}; ${percentText(entry.weight)} of ${weighed()} start here`;
  return kind === "module" ? "loaded before an entry point runs" : "no caller is known";
}

function stepWords(caller, callee) {
  const call = caller.callees.find((candidate) => candidate.callee === callee);
  if (!call) return null;
  const verb = call.resolution === "import" ? "imported" : "called";
  const line = lineLink(caller, call.line, lineText(caller.module, call.line));
  return [`${verb} at `, line, `, with a chance of ${percentText(call.chance)}`];
}

export function callCards(fn) {
  const likeliest = (a, b) => b.caller.usage * b.chance - a.caller.usage * a.chance;
  return [
    callCard("caller", [...fn.callers].sort(likeliest), "Nothing in the project calls it."),
    callCard("callee", [...fn.callees].sort(likeliest), "It calls nothing in the project."),
  ];
}

function callCard(side, calls, none) {
  if (!calls.length) return card(`No ${side}s`, none);
  const label = (call) => {
    const facts = [
      call[side].module.name,
      RESOLUTION_WORDS[call.resolution],
      call.guarded && "under a handler",
    ];
    return [functionLink(call[side]), html("small", {}, joined(facts.filter(Boolean), " · "))];
  };
  const fields = [
    textColumn("Function", (call) => call[side].qualname, label),
    numberColumn(
      "Line",
      (call) => call.line,
      (line, call) => lineLink(call.caller, line, `${line}`),
    ),
    numberColumn("Chance", (call) => call.chance, percentText),
  ];
  return card(counted(calls.length, side), null, dataTable(fields, calls, 6));
}
