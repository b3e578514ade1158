import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import {
  chanceText,
  counted,
  numberText,
  percentText,
  reliabilityText,
} from "../../shared/figures.js";
import { card, columns, figureCard } from "../../shared/parts.js";
import { componentLink } from "../links.js";
import { report } from "../report.js";
import { breadcrumbs, functionTable, moduleTable } from "../tables.js";
import { moduleGraphCard } from "./module-graph.js";

export function componentView(component) {
  const { name, members } = component;
  const functions = members.flatMap((module) => module.functions);
  const size =
    `${counted(component.lines, "line")} in ${counted(members.length, "module")}. ` +
    `Other components call ${numberText(component.interface.length)} of its ` +
    `${counted(functions.length, "function")}.`;
  const figures = [
    ["Share of failure", percentText(component.failure_share)],
    ["Visits in a run", numberText(component.visits)],
    [
      "Reliability of a visit",
      reliabilityText(component.reliability),
      component.given && "as you gave it",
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

function transitionsCard(component) {
  const { start, matrix } = report.chain;
  const row = matrix[component.index];
  const links = report.components
    .map((other, i) => ({ other, to: row[i], from: matrix[i][component.index] }))
    .concat({ to: row.at(-1), from: start[component.index] })
    .filter((link) => link.to || link.from)
    .sort((a, b) => b.to - a.to);
  const chance = (value) => (value ? chanceText(value) : "–");
  const fields = [
    textColumn(
      "Component",
      ({ other }) => other?.name ?? "",
      ({ other }) => (other ? componentLink(other) : "Start and end of a run"),
    ),
    numberColumn("From here to there", (link) => link.to, chance),
    numberColumn("From there to here", (link) => link.from, chance),
  ];
  return card("Transition probabilities", null, dataTable(fields, links, 10));
}
