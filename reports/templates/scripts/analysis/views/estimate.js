import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { card, note } from "../../shared/parts.js";
import { explainCommand } from "../commands.js";
import { lineLink, lineText } from "../links.js";
import { report } from "../report.js";
import { operationLabel } from "../tables.js";

const FEATURE_WORDS = {
  attributes: "attribute names",
  nodes: "syntax nodes",
  recent_commits: "commits (which fade with age)",
  fixes: "past fixes",
  file_fixes: "its file's fixes per ten functions",
};

/** Each factor with the sum that gives it, so that a reader can redo it. `usage` is its sum. */
export function estimateCard(fn, own, usage) {
  const failure = 1 - fn.reliability;
  const mass = -Math.log1p(-Math.min(fn.usage * fn.escape * failure, 1 - 1e-15));
  const [u, e, f] = [fn.usage, fn.escape, failure].map((value) => numberText(value));
  const share = fn.module.component.given
    ? "Its part of the reliability that you gave its component."
    : `${numberText(mass)} of the project's ${numberText(report.system.mass)}`;
  const rows = [
    ["Operational", reliabilityText(fn.operational), operationalWords(fn, own)],
    ["Expected faults", numberText(fn.expected_faults), faultWords(own)],
    ["Logical", reliabilityText(fn.logical), logicalWords(fn, own)],
    ["Reliability alone", reliabilityText(fn.reliability), "operational × logical", "sum"],
    ["Usage", u, usage],
    ["Escape", e, escapeWords(fn, own)],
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
    note(
      discountWords(fn),
      `The ${report.assumptions.exposure} and the priors are `,
      html("a", { href: "#model?show=assumptions" }, "assumptions"),
      ".",
    ),
    fn.escape < 1 && note("For the handlers behind the escape, run ", explainCommand(fn.id)),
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
  const given = own?.risks.filter((risk) => risk.service && !risk.observed) ?? [];
  if (own?.observed || given.length) {
    const assumed = numberText(hazardOf(own.risks.filter((r) => !r.observed && !r.service)));
    const hazards = `−${numberText(own.observed + hazardOf(given))} − ${assumed}${discounts(fn)}`;
    const known = [
      own.observed && "its real failures",
      given.length && "the services that you gave a reliability",
    ];
    return `exp(${hazards}), from ${known.filter(Boolean).join(", ")} and its other risky operations`;
  }
  if (!fn.risks.length) return "No operation is seen to be risky.";
  const operations = counted(fn.risks.length, "risky operation");
  if (!own) return `From ${operations}.`;
  return `exp(−${numberText(hazardOf(own.risks))}${discounts(fn)}), from ${operations}`;
}

function faultWords(own) {
  const meaning = "Fixes in a year, by a model fitted on real fixes.";
  if (!own) return meaning;
  const { intercept, terms } = own.fault_model;
  const factors = terms.map(([, value, power]) => {
    const base = Number.isInteger(value) ? value : numberText(value);
    return [` × (1\u00a0+\u00a0${base})`, html("sup", {}, `${power}`)];
  });
  const features = terms.map(([name]) => FEATURE_WORDS[name] ?? name);
  return [
    `exp(−${-intercept})`,
    factors,
    `, from its ${new Intl.ListFormat("en-GB").format(features)}. `,
    meaning,
  ];
}

function logicalWords(fn, own) {
  if (fn.source !== "estimated") return `From what was ${fn.source}, as far as that goes.`;
  const { exposure, coverage_effect } = report.assumptions;
  const [covered, paths] = own?.covered_paths ?? [];
  const tested = paths ? ` × (1 − ${coverage_effect} × ${covered}/${paths})` : "";
  const tests = paths ? `, as tests cover ${covered} of ${counted(paths, "basis path")}` : "";
  return `exp(−${exposure} × ${numberText(fn.expected_faults)}${tested}${discounts(fn)})${tests}`;
}

/** Each way to fail has its own escape, and they are weighed by their hazards. */
function escapeWords(fn, own) {
  const meaning = "The chance that a failure here reaches the user.";
  if (fn.escape === 1) return `${meaning} No handler above it lowers that.`;
  if (!own || own.observed || fn.source !== "estimated") return meaning;
  const passing = (exception) => own.escapes[exception] ?? 1;
  const { raising_share } = report.assumptions;
  const [operational, logical] = [fn.operational, fn.logical].map((r) => -Math.log(r));
  const part = operational / (operational + logical);
  const ofLogical = `1 − ${raising_share} × (1 − ${numberText(passing("Exception"))})`;
  const why =
    `${percentText(raising_share)} of logical failures raise, and handlers let ` +
    `${percentText(passing("Exception"))} of those through`;
  if (!part) return `${ofLogical}. ${meaning} ${why}.`;
  const escaping = own.risks.reduce(
    (sum, risk) => sum + hazardOf([risk]) * (risk.fatal ? 1 : passing(risk.followed_as)),
    0,
  );
  const past = escaping / hazardOf(own.risks);
  return (
    `${numberText(part)} × ${numberText(past)} + ${numberText(1 - part)} × (${ofLogical}). ` +
    `${meaning} Risky operations are ${percentText(part)} of its failures, and handlers let ` +
    `${percentText(past)} of them through. ${why}.`
  );
}

function hazardOf(risks) {
  return risks.reduce((sum, risk) => sum - Math.log1p(-risk.failure), 0);
}

export function risksCard(fn, { risks }) {
  if (!risks.length) return null;
  const fields = [
    textColumn("Operation", (risk) => risk.kind, operationLabel),
    textColumn("Raises", (risk) => risk.raises),
    numberColumn(
      "Line",
      (risk) => risk.line,
      (line) => lineLink(fn, line, fn.module.cells ? lineText(fn.module, line) : `${line}`),
    ),
    numberColumn("Runs", (risk) => risk.chance),
    numberColumn(
      "Prior",
      (risk) => risk.prior,
      (prior, risk) =>
        risk.observed ? "counted" : `${numberText(prior)}${risk.service && " (given)"}`,
    ),
    numberColumn("Fails", (risk) => risk.failure),
  ];
  return card(
    counted(risks.length, "risky operation"),
    fn.source === "estimated"
      ? "Each fails with the chance that it runs, times its prior, less what a retry around it saves. " +
          "The prior is that of its kind, times the factors of its grade and of its value's origin."
      : `What was ${fn.source} takes the place of these estimates.`,
    dataTable(fields, risks, 10),
  );
}
