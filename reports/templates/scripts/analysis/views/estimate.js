import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { card, code, note } from "../../shared/parts.js";
import { lineLink } from "../links.js";
import { report } from "../report.js";

const FEATURE_WORDS = { attributes: "attribute names", nodes: "syntax nodes" };

/** Each factor with the sum that gives it, so that a reader can redo it. */
export function estimateCard(fn, own) {
  const failure = 1 - fn.reliability;
  const mass = -Math.log1p(-Math.min(fn.usage * fn.escape * failure, 1 - 1e-15));
  const [u, e, f] = [fn.usage, fn.escape, failure].map((value) => numberText(value));
  const share = fn.module.component.given
    ? "Its part of the reliability that you gave its component."
    : `${numberText(mass)} of the project's ${numberText(report.system.mass)}`;
  const rows = [
    ["Operational", reliabilityText(fn.operational), operationalWords(fn, own)],
    ["Expected faults", numberText(fn.expected_faults), faultWords(fn, own)],
    ["Logical", reliabilityText(fn.logical), logicalWords(fn, own)],
    ["Reliability alone", reliabilityText(fn.reliability), "operational × logical", "sum"],
    ["Usage", u, usageWords(fn)],
    ["Escape", e, escapeWords(own)],
    ["Failure mass", numberText(mass), `−ln(1 − ${u} × ${e} × ${f})`],
    ["Share of failure", percentText(fn.failure_share), share, "sum"],
  ].map(([name, value, words, style]) =>
    html(
      "div",
      { class: style },
      html("dt", {}, name),
      html("dd", { class: "number" }, value),
      html("dd", { class: "working" }, words),
    ),
  );
  return card(
    "How the estimate is made",
    null,
    html("dl", { class: "factors" }, rows),
    note(discountWords(fn), html("a", { href: "#model?show=assumptions" }, "The assumptions")),
  );
}

/** What multiplies both assumed hazards, as factors of a product. */
function discounts(fn) {
  const factors = [fn.exposure, report.system.scale].filter((factor) => factor !== 1);
  return factors.map((factor) => ` × ${numberText(factor)}`).join("");
}

function discountWords(fn) {
  const { scale } = report.system;
  return [
    fn.exposure !== 1 &&
      `The factor ${numberText(fn.exposure)} is there because it ${fn.reached === "import" ? "only" : "partly"} runs on import, where it meets no input. `,
    scale !== 1 && `The factor ${numberText(scale)} is the scale that the observed runs support. `,
  ];
}

function operationalWords(fn, own) {
  if (fn.source !== "estimated") return `From what was ${fn.source}.`;
  if (!fn.risk_count) return "No operation is seen to be risky.";
  const operations = counted(fn.risk_count, "risky operation");
  if (!own) return `From ${operations}.`;
  const hazard = own.risks.reduce((sum, risk) => sum - Math.log1p(-risk.failure), 0);
  return `exp(−${numberText(hazard)}${discounts(fn)}), from ${operations}`;
}

function faultWords(fn, own) {
  const meaning = "Fixes in a year, by a model fitted on real fixes.";
  if (!own) return meaning;
  const { intercept, terms } = own.fault_model;
  const factors = terms.map(([, value, power]) => [
    ` × (1 + ${value})`,
    html("sup", {}, `${power}`),
  ]);
  const sizes = terms.map(([name, value]) => `${numberText(value)} ${FEATURE_WORDS[name] ?? name}`);
  if (own.history) {
    const [commits, fixes] = own.history;
    const bySize = terms.reduce(
      (rate, [, n, power]) => rate * (1 + n) ** power,
      Math.exp(intercept),
    );
    factors.push(` × ${numberText(fn.expected_faults / bySize)}`);
    sizes.push(`a history of ${counted(commits, "commit")} with ${counted(fixes, "fix", "fixes")}`);
  }
  return [`exp(−${-intercept})`, factors, `, for ${sizes.join(" and ")}. `, meaning];
}

function logicalWords(fn, own) {
  if (fn.source !== "estimated") return `From what was ${fn.source}, as far as that goes.`;
  const { exposure, coverage_effect } = report.assumptions;
  const [covered, paths] = own?.covered_paths ?? [];
  const tested = paths ? ` × (1 − ${coverage_effect} × ${covered}/${paths} paths tested)` : "";
  return `exp(−${exposure} × ${numberText(fn.expected_faults)}${tested}${discounts(fn)})`;
}

function usageWords(fn) {
  const { startup } = report.system;
  if (fn.reached === "import" && startup < 1) {
    return `The chance that a run executes it. ${percentText(startup)} of runs import the library.`;
  }
  return ["unreached", "untested"].includes(fn.reached)
    ? "The faint usage of code that no run reaches."
    : "The chance that a run executes it.";
}

function escapeWords(own) {
  const held = Object.entries(own?.escapes ?? {}).sort((a, b) => a[1] - b[1]);
  const raised = new Set(["Exception", ...(own?.risks ?? []).map((risk) => risk.raises)]);
  const named = held
    .filter(([name]) => raised.has(name))
    .map(([name, chance]) => `${percentText(chance)} of ${name}`);
  const raising = percentText(report.assumptions.raising_share);
  const past =
    named.length > 0 &&
    ` Handlers let through ${named.join(", ")}. They can stop the ${raising} of logical failures that raise.`;
  return ["The chance that a failure here reaches the user.", past];
}

export function risksCard(fn, { risks }) {
  if (!risks.length) return null;
  const name = (risk) => report.risk_names[risk.kind];
  const fields = [
    textColumn("Operation", name, (risk) => [
      risk.text ? code(risk.text) : name(risk),
      html("small", {}, risk.text && `${name(risk)}, `, `raises ${risk.raises}`),
    ]),
    numberColumn(
      "Line",
      (risk) => risk.line,
      (line) => lineLink(fn, line, `${line}`),
    ),
    numberColumn("Runs", (risk) => risk.chance),
    numberColumn("Prior", (risk) => report.assumptions.priors[risk.kind]),
    numberColumn("Fails", (risk) => risk.failure),
  ];
  return card(
    counted(risks.length, "risky operation"),
    "Each fails with the chance that it runs, times its prior, less what a retry around it saves.",
    dataTable(fields, risks, 10),
  );
}
