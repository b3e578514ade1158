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
import { countFunctions, report, riskiestFirst, trailTo } from "../report.js";
import {
  breadcrumbs,
  componentColumn,
  functionTable,
  moduleTable,
  shareColumn,
} from "../tables.js";
import { insideCard } from "./inside.js";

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
      insideCard(component),
      columns(membersCard(component), transitionsCard(component)),
      card("Functions", null, functionTable(functions, 10)),
      component.interface.length > 0 &&
        card("Interface", "What other components call.", functionTable(component.interface, 5)),
    ],
  };
}

/** A component within a component. The chain has no state for it. */
export function partView(part) {
  const { name, members, parent } = part;
  const functions = members.flatMap((module) => module.functions);
  const figures = [
    ["Share of failure", percentText(part.failure_share)],
    ["Lines", numberText(part.lines)],
    ["Functions", numberText(countFunctions(functions))],
  ];
  const words = [`${counted(members.length, "module")} of `, componentLink(parent), "."];
  return {
    title: name,
    tab: "architecture",
    body: [
      breadcrumbs(...trailTo(parent).map(componentLink), name),
      figureCard(name, figures, html("p", {}, words)),
      insideCard(part),
      membersCard(part),
      card("Functions", null, functionTable(functions, 10)),
    ],
  };
}

function membersCard({ parts, members }) {
  if (!parts.length) return card("Modules", null, moduleTable(members, 10));
  const fields = [
    componentColumn("Part"),
    shareColumn(parts),
    numberColumn("Modules", (part) => part.members.length),
    numberColumn("Lines", (part) => part.lines),
  ];
  return card(counted(parts.length, "part"), null, dataTable(fields, riskiestFirst(parts), 30));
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
