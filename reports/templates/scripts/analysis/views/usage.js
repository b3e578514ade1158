import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, numberText } from "../../shared/figures.js";
import { card } from "../../shared/parts.js";
import { functionLink } from "../links.js";
import { isMissed, report, weighed } from "../report.js";

const TERMS_WRITTEN_OUT = 3;

/**
 * The terms of a function's usage: each entry point that leads to it, with its reach. A test holds
 * their sum, over a run's calls, to the usage that reliability/prediction/usage.py gives.
 */
export function usageTerms(fn) {
  if (report.traced_runs || isMissed(fn)) return [];
  const paths = likeliestPathsTo(fn);
  const reachFrom = reachOf(fn);
  return report.entries
    .map((start) => {
      const { weight } = start.entry;
      const reach = Math.max(paths.get(start) ?? 0, reachFrom(start));
      return { start, weight, reach, product: weight * reach };
    })
    .filter((term) => term.reach)
    .sort((a, b) => b.product - a.product);
}

/** By caller, the chance that any of its callees leads there: reliability/prediction/reach.py. */
function reachOf(fn) {
  const known = new Map([[fn, 1]]);
  return function reachFrom(caller) {
    if (!known.has(caller)) {
      const missed = caller.callees
        .filter((call) => call.onward && call.callee.kind !== "module")
        .map((call) => call.chance * reachFrom(call.callee))
        .filter((chance) => chance > report.negligible_path * (1 + 1e-9))
        .reduce((product, chance) => product * (1 - chance), 1);
      known.set(caller, 1 - missed);
    }
    return known.get(caller);
  };
}

function likeliestPathsTo(fn) {
  const paths = new Map([[fn, 1]]);
  const open = new Set([fn]);
  for (const callee of open) {
    open.delete(callee);
    if (callee.kind === "module") continue; // what an import runs does not work for the run
    for (const { caller, chance } of callee.callers) {
      const path = chance * paths.get(callee);
      if (path <= (paths.get(caller) ?? report.negligible_path * (1 + 1e-12))) continue;
      paths.set(caller, path);
      open.add(caller);
    }
  }
  return paths;
}

export function usageWords(fn, terms) {
  if (isMissed(fn)) return "The faint usage of code that no run reaches.";
  const runs = report.traced_runs;
  if (runs && fn.reached === "import") return "It ran on import, so it counts for all traced runs.";
  if (runs) {
    const reaching = numberText(Math.round(fn.usage * runs));
    return `${reaching} of ${counted(runs, "traced run")} reached it.`;
  }
  const meaning = "The chance that a run executes it";
  if (fn.exposure < 1) {
    const { startup } = report.system;
    return (
      `${numberText(startup)} × ${numberText(fn.usage / startup)}. ${meaning}: the share of runs ` +
      "that load the project, times the chance that loading reaches it."
    );
  }
  const calls = report.system.calls_per_run;
  const perCall = -Math.expm1(Math.log1p(-fn.usage) / calls);
  const overCalls = (sum) =>
    calls > 1 ? [`1 − (1 − ${sum})`, html("sup", {}, `${calls}`)] : [sum];
  const inAny = calls > 1 ? `, in any of its ${calls} calls of the library` : "";
  if (perCall > productsOf(terms) * (1 + 1e-6)) {
    return [
      ...(calls > 1 ? [...overCalls(numberText(perCall)), ". "] : []),
      `${meaning}${inAny}: the product along its likeliest path from an entry point or a rare call, as no path here is likely.`,
    ];
  }
  const rest = terms.slice(TERMS_WRITTEN_OUT);
  const written = terms
    .slice(0, TERMS_WRITTEN_OUT)
    .map(({ weight, reach }) => `${numberText(weight)} × ${numberText(reach)}`)
    .concat(rest.length ? numberText(productsOf(rest)) : []);
  const others = rest.length
    ? `, whose last term is for ${counted(rest.length, "more entry point")}`
    : "";
  const sum = calls > 1 && written.length > 1 ? `(${written.join(" + ")})` : written.join(" + ");
  return [
    ...overCalls(sum),
    `${others}. ${meaning}${inAny}: by entry point, its share of ${weighed()} times the chance that it leads here.`,
  ];
}

function productsOf(terms) {
  return terms.reduce((sum, term) => sum + term.product, 0);
}

export function usageCard(terms) {
  if (terms.length < 2) return null;
  const fields = [
    textColumn(
      "Entry point",
      (term) => term.start.qualname,
      (term) => functionLink(term.start),
    ),
    numberColumn("Weight", (term) => term.weight),
    numberColumn("Reach", (term) => term.reach),
  ];
  return card(
    `${counted(terms.length, "entry point")} lead here`,
    `Weight is the share of ${weighed()} that start there, and reach the chance that one leads here.`,
    dataTable(fields, terms, TERMS_WRITTEN_OUT),
  );
}
