import { html } from "../../shared/dom.js";
import {
  counted,
  numberText,
  oddsText,
  percentText,
  reliabilityText,
} from "../../shared/figures.js";
import { card, figureCard, note } from "../../shared/parts.js";
import { healed, solveChain } from "../chain.js";
import { report, riskiestFirst } from "../report.js";
import { serviceFactors } from "../services.js";
import { changeRow } from "./what-if-row.js";
import { serviceChangeWords, servicesCard } from "./what-if-services.js";

const CHANGES_NAMED = 3;

export function whatIfView({ query }) {
  const changes = report.components.map((component) => ({
    component,
    reliability: chanceIn(query.get(`r.${component.name}`)),
    recovery: chanceIn(query.get(`heal.${component.name}`)),
  }));
  const outages = report.services
    .filter((service) => service.terms.length)
    .map((service) => ({ service, reliability: chanceIn(query.get(`service.${service.name}`)) }));
  const outcome = html("div", { class: "outcome", role: "status" });
  const solve = () => {
    const factors = serviceFactors(outages, report.components);
    const reliabilities = changes.map(({ component, reliability, recovery }) =>
      healed(
        Math.min(1, (reliability ?? component.reliability) * factors[component.index]),
        recovery ?? 0,
      ),
    );
    const solved = solveChain(report.chain, reliabilities);
    const changed = [...outages.flatMap(serviceChangeWords), ...changes.flatMap(changeWords)];
    outcome.replaceChildren(outcomeCard(solved, changed));
    Object.assign(outcome.dataset, solved);
  };
  let saving;
  const onChange = () => {
    solve();
    const visit = history.state;
    clearTimeout(saving); // browsers limit how often the address may change
    const save = () =>
      history.replaceState(history.state, "", `#what-if${changesQuery(changes, outages)}`);
    saving = setTimeout(() => history.state === visit && save(), 100);
  };
  const rows = riskiestFirst(report.components).map((c) => changeRow(changes[c.index], onChange));
  const services = servicesCard(outages, onChange);
  const reset = () => {
    for (const row of [...rows, ...services.rows]) row.reset();
    onChange();
  };
  solve();
  const headings = ["Component", "Reliability of a visit", "Its failures", "Heals itself"];
  const section = card(
    "Change a component",
    "Type a reliability, scale its failures, or let it recover from a share of them: " +
      "R + (1 − R) × recovery. The chain is solved again here, and the address keeps your changes.",
    html(
      "div",
      { class: "change headings", "aria-hidden": "true" },
      headings.map((h) => html("span", {}, h)),
    ),
    rows.map((row) => row.element),
    html("button", { type: "button", class: "screen-only", onclick: reset }, "Undo all changes"),
  );
  return { title: "What if", tab: "what-if", body: [outcome, services.element, section] };
}

function chanceIn(text) {
  const value = text?.trim() ? Number(text) : Number.NaN;
  return value >= 0 && value <= 1 ? value : null;
}

function changesQuery(changes, outages) {
  const query = new URLSearchParams();
  for (const { service, reliability } of outages)
    if (reliability !== null) query.set(`service.${service.name}`, reliability);
  for (const { component, reliability, recovery } of changes) {
    if (reliability !== null) query.set(`r.${component.name}`, reliability);
    if (recovery) query.set(`heal.${component.name}`, recovery);
  }
  return String(query) && `?${query}`;
}

function changeWords({ component, reliability, recovery }) {
  const deeds = [
    reliability !== null && `has a reliability of ${reliabilityText(reliability)}`,
    recovery > 0 && `heals ${percentText(recovery)} of its failures`,
  ].filter(Boolean);
  return deeds.length ? [`${component.name} ${deeds.join(" and ")}`] : [];
}

/** The headline is the change, which holds even where the figures rest on assumptions. */
function outcomeCard({ reliability, failure }, changed) {
  const { system } = report;
  const odds = (chance) => chance > 0 && system.basis !== "assumed" && `${oddsText(chance)} fail`;
  const figures = [
    ["As analysed", reliabilityText(system.reliability), odds(system.failure)],
    ["With your changes", reliabilityText(reliability), odds(failure)],
  ];
  const caution =
    system.basis === "assumed" &&
    note(
      "The figures are central estimates, from source alone. Trust their ratio more than either.",
    );
  if (!changed.length) return figureCard("Nothing is changed yet", figures, caution);
  const others = changed.length - CHANGES_NAMED;
  const named = changed.slice(0, CHANGES_NAMED).join("; ");
  const rest = others > 0 ? `; with ${counted(others, "more change")}` : "";
  const reason = html("p", { class: "reason" }, `If ${named}${rest}.`);
  return figureCard(comparisonWords(failure, system.failure), figures, reason, caution);
}

function comparisonWords(failure, before) {
  if (failure <= 0) return "No run would be expected to fail";
  if (!before) return `About ${oddsText(failure)} runs would fail`;
  const ratio = failure / before;
  if (Math.abs(ratio - 1) < 1e-6) return "As many runs would fail";
  if (ratio >= 2) return `${numberText(ratio)} times as many runs would fail`;
  return `${percentText(Math.abs(ratio - 1))} ${ratio < 1 ? "fewer" : "more"} runs would fail`;
}
