import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { counted, numberText } from "../../shared/figures.js";
import { card } from "../../shared/parts.js";
import { functionLink } from "../links.js";
import { isMissed, report } from "../report.js";

const TERMS_WRITTEN_OUT = 3;

/**
 * The terms of a function's usage: each entry point that leads to it, with the chance of its
 * likeliest path. A test holds their sum to the usage that reliability/prediction/usage.py gives.
 */
export function usageTerms(fn) {
  if (report.traced_runs || isMissed(fn)) return [];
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
  return [...paths]
    .filter(([start]) => start.entry)
    .map(([start, path]) => ({ start, path, product: start.entry.weight * path }))
    .sort((a, b) => b.product - a.product);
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
  if (fn.usage > productsOf(terms) * (1 + 1e-6)) {
    return `${meaning}: the product along its likeliest path, as no path here is likely.`;
  }
  const rest = terms.slice(TERMS_WRITTEN_OUT);
  const written = terms
    .slice(0, TERMS_WRITTEN_OUT)
    .map(({ start, path }) => `${numberText(start.entry.weight)} × ${numberText(path)}`)
    .concat(rest.length ? numberText(productsOf(rest)) : []);
  const others = rest.length
    ? `, whose last term is for ${counted(rest.length, "more entry point")}`
    : "";
  return `${written.join(" + ")}${others}. ${meaning}: by entry point, its share of runs times the chance of its path.`;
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
    numberColumn("Weight", (term) => term.start.entry.weight),
    numberColumn("Path", (term) => term.path),
  ];
  return card(
    `${counted(terms.length, "entry point")} lead here`,
    "Weight is the share of runs that start there, and path the chance of the likeliest way here.",
    dataTable(fields, terms, TERMS_WRITTEN_OUT),
  );
}
