import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import {
  chanceText,
  counted,
  numberText,
  percentText,
  reliabilityText,
} from "../../shared/figures.js";
import { card, columns, figureCard, screenOnly } from "../../shared/parts.js";
import { componentLink, crossingAddress } from "../links.js";
import { countFunctions, report } from "../report.js";
import { breadcrumbs, functionTable, moduleTable } from "../tables.js";
import { moduleGraphCard } from "./module-graph.js";

export function componentView(component) {
  const { name, members } = component;
  const functions = members.flatMap((module) => module.functions);
  const size =
    `${counted(component.lines, "line")} in ${counted(members.length, "module")}. ` +
    `Other components call ${numberText(countFunctions(component.interface))} of its ` +
    `${counted(countFunctions(functions), "function")}.`;
  const figures = [
    [
      "Share of failure",
      percentText(component.failure_share),
      `a mass of ${numberText(component.failure_share * report.system.mass)}`,
    ],
    ["Visits in a run", numberText(component.visits)],
    [
      "Reliability of a visit",
      reliabilityText(component.reliability),
      reliabilityWorking(component),
    ],
  ];
  const healing = `#what-if?${new URLSearchParams({ [`heal.${name}`]: 0.9 })}`;
  const whatIf = html("a", { href: healing, class: "screen-only" }, "What if it healed itself?");
  return {
    title: name,
    tab: "architecture",
    body: [
      breadcrumbs(name),
      figureCard(name, figures, html("p", {}, size, " ", whatIf)),
      moduleGraphCard(component),
      columns(card("Modules", null, moduleTable(members, 10)), transitionsCard(component)),
      card("Functions", null, functionTable(functions, 10)),
      component.interface.length > 0 &&
        card("Interface", "What other components call.", functionTable(component.interface, 5)),
    ],
  };
}

function reliabilityWorking({ given, reliability, visits, failure_share }) {
  if (given) return "as you gave it";
  const { model, mass } = report.system;
  return model === "classic"
    ? `exp(−${numberText(-Math.log(reliability))}), the mass of one call`
    : `exp(−${numberText(failure_share * mass)} / ${numberText(visits)}), mass over visits`;
}

function transitionsCard(component) {
  const { start, counts, leaving, matrix } = report.chain;
  const own = component.index;
  const links = [...report.components, null]
    .map((other, i) => {
      const from = other ? matrix[i][own] : start[own];
      return { other, count: counts[own][i], to: matrix[own][i], from };
    })
    .filter((link) => link.to || link.from)
    .sort((a, b) => b.to - a.to);
  const chance = (value) => (value ? chanceText(value) : "–");
  const count = (value, { other }) => {
    if (!value) return "–";
    const text = numberText(value);
    return other ? html("a", { href: crossingAddress(component, other) }, text) : text;
  };
  const fields = [
    textColumn(
      "Component",
      ({ other }) => other?.name ?? "",
      ({ other }) => (other ? componentLink(other) : "Start and end of a run"),
    ),
    numberColumn("Count", (link) => link.count, count),
    numberColumn("From here to there", (link) => link.to, chance),
    numberColumn("From there to here", (link) => link.from, chance),
  ];
  const remark = [
    `From here to there is the count over the sum of all counts, ${numberText(leaving[own])}.`,
    screenOnly(" Choose a count to see its calls."),
  ];
  return card("Transition probabilities", remark, dataTable(fields, links, 10));
}
