import { html } from "../../shared/dom.js";
import { numberText, percentText } from "../../shared/figures.js";
import { card, figureCard, joined } from "../../shared/parts.js";
import { homeLinks, moduleLink } from "../links.js";
import { countFunctions, detailsOf, riskiestFirst } from "../report.js";
import { breadcrumbs, functionTable } from "../tables.js";
import { absentDetails, moduleSourceCard } from "./source-cards.js";

const NEIGHBOURS_NAMED = 12;

export async function moduleView(module, { query }) {
  const details = await detailsOf(module);
  const figures = [
    ["Share of failure", percentText(module.failure_share)],
    ["Lines", numberText(module.lines)],
    ["Functions", numberText(countFunctions(module.functions))],
  ];
  return {
    title: module.name,
    tab: "code",
    body: [
      breadcrumbs(...homeLinks(module), module.path),
      figureCard(
        module.name,
        figures,
        neighbours("Calls", module, (fn) => fn.callees.map((call) => call.callee.module)),
        neighbours("Called by", module, (fn) => fn.callers.map((call) => call.caller.module)),
      ),
      card("Functions", null, functionTable(module.functions, 8)),
      details && !details.is_excerpt
        ? moduleSourceCard(module, details, Number(query.get("line")))
        : absentDetails(module.name),
    ],
  };
}

function neighbours(label, module, modulesOf) {
  const others = [...new Set(module.functions.flatMap(modulesOf))].filter((m) => m !== module);
  if (!others.length) return null;
  const links = joined(riskiestFirst(others).map(moduleLink));
  if (others.length > NEIGHBOURS_NAMED) {
    const summary = html("summary", {}, `${label} ${numberText(others.length)} modules`);
    return html("details", { class: "note" }, summary, links);
  }
  return html("p", { class: "note" }, `${label} `, links, ".");
}
