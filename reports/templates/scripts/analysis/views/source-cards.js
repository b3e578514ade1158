import { html } from "../../shared/dom.js";
import { counted, oddsText, percentText } from "../../shared/figures.js";
import { card, screenOnly } from "../../shared/parts.js";
import { addTo, listing, parseSource } from "../../source/listing.js";
import { explainCommand } from "../commands.js";
import { addressOf, functionLink, lineNumber } from "../links.js";
import { report, scaledFailure } from "../report.js";

const LONG_DOCSTRING = 10;
const DOCSTRING_LINES_KEPT = 3;

const HANDLER_WORDS = {
  recovers: "recovers",
  reraises: "raises again",
  swallows: "hides the error instead of repairing it",
};

export function absentDetails(name) {
  return card("Source and control flow", [
    "This report leaves them out here, to stay small. ",
    explainCommand(name),
    " shows the detail.",
  ]);
}

function marksRemark() {
  return ["Risky operations are marked.", screenOnly(" The keys j and k step through them.")];
}

export function parsedSource(details) {
  if (details.missing) return null;
  details.parsed ??= parseSource(details.source);
  return details.parsed;
}

export function functionSourceCard(fn, details, target) {
  if (details.missing) return card("Source", details.missing);
  const own = details.functions[fn.place];
  const folds = new Map();
  fn.module.functions.forEach((inner, i) => {
    const lines = inner.end_line - inner.line;
    if (details.functions[i]?.parent !== fn.place || inner.kind !== "function" || lines < 3) return;
    const label = [`${counted(lines, "more line")} of `, functionLink(inner)];
    folds.set(inner.line + 1, { last: inner.end_line, label });
  });
  const docstring = docstringOf(parsedSource(details), fn);
  if (docstring) {
    const { first, last } = docstring;
    const href = addressOf("function", fn.id, first + DOCSTRING_LINES_KEPT);
    const more = `${counted(last - first - DOCSTRING_LINES_KEPT, "more line")} of the docstring`;
    folds.set(first + DOCSTRING_LINES_KEPT, { last: last - 1, label: html("a", { href }, more) });
  }
  const last = fn.kind === "module" ? Infinity : fn.end_line;
  const lines = listing(parsedSource(details), fn.kind === "module" ? 1 : own.first_line, last, {
    hrefOf: (line) => addressOf("function", fn.id, line),
    numberOf: (line) => lineNumber(fn.module, line),
    target,
    marks: own.risks,
    margins: blockChances(own.blocks),
    remarks: remarksOn([own]),
    folds,
  });
  const remark = "The margin gives the chance that a call gets there, as read from the source. ";
  return card("Source", [remark, own.risks.length > 0 && marksRemark()], lines);
}

/** The lines of a docstring that is long enough to push the code out of sight. */
function docstringOf({ lines }, fn) {
  const head = lines.slice(fn.line - 1, fn.end_line);
  const at = head.findIndex((text) => /^\s*[rRuU]?("""|''')/.test(text));
  const before = head.slice(0, at).findLast((text) => /^\s*[^\s#]/.test(text));
  if (at < 0 || (before && !/:\s*(#.*)?$/.test(before))) return null;
  const first = fn.line + at;
  const quote = head[at].match(/"""|'''/)[0];
  if (head[at].split(quote).length > 2) return null;
  const last = first + head.slice(at + 1).findIndex((text) => text.includes(quote)) + 1;
  return last - first > LONG_DOCSTRING ? { first, last } : null;
}

export function moduleSourceCard(module, details, target) {
  if (details.missing) return card("Source", details.missing);
  const margins = new Map();
  for (const fn of module.functions.filter(({ kind }) => kind === "function")) {
    const attributes = { href: addressOf("function", fn.id), title: fn.qualname };
    margins.set(fn.line, html("a", attributes, percentText(fn.failure_share)));
  }
  const lines = listing(parsedSource(details), 1, Infinity, {
    hrefOf: (line) => addressOf("module", module.name, line),
    numberOf: (line) => lineNumber(module, line),
    target,
    marks: details.functions.flatMap((own) => own.risks),
    margins,
    remarks: remarksOn(details.functions),
  });
  const remark = ["The margin gives each function's share of failure. ", marksRemark()];
  return card("Source", remark, lines);
}

/** By line, the chance of the block that starts it. The second block is the exit. */
function blockChances(blocks) {
  const chances = new Map();
  let covered = 0;
  blocks.forEach(([first, last, chance], i) => {
    if (i === 1) return;
    if (first > covered) chances.set(first, percentText(chance));
    covered = Math.max(covered, last);
  });
  return chances;
}

function remarksOn(functions) {
  const remarks = new Map();
  const warning = (words) => html("span", { class: "warning" }, words);
  for (const { risks, handlers, failures } of functions) {
    for (const [line, type, count] of failures)
      addTo(remarks, line, warning(`${type} really happened here: ${counted(count, "time")}`));
    const alike = new Map();
    for (const risk of risks)
      addTo(alike, `${risk.line} ${risk.kind} ${risk.raises} ${risk.because}`, risk);
    for (const same of alike.values()) addTo(remarks, same[0].line, warning(riskWords(same)));
    for (const { line, catches, action, attempts } of handlers) {
      const deed = attempts > 1 ? `tries up to ${attempts} times` : HANDLER_WORDS[action];
      const words = `Catches ${catches.join(", ")} and ${deed}`;
      addTo(remarks, line, action === "swallows" ? warning(words) : words);
    }
  }
  return remarks;
}

function riskWords(risks) {
  const [{ kind, raises, grade, because, accepted }] = risks;
  const failure = risks.reduce((sum, risk) => sum + risk.failure, 0);
  const times = risks.length > 1 ? ` (${risks.length} times)` : "";
  const observed = risks.some((risk) => risk.observed);
  const scaled = scaledFailure({ failure: Math.min(1, failure), observed });
  const odds = failure > 0 ? `, expected in ${oddsText(scaled)} calls` : "";
  const why = `${grade[0].toUpperCase()}${grade.slice(1)}${because && `: ${because}`}`;
  const answer = accepted ? `. Accepted: ${accepted}` : "";
  return `Unguarded ${report.risk_names[kind]}${times}: ${raises}${odds}. ${why}${answer}`;
}
