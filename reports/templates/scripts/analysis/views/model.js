import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { chanceText, counted, numberText, reliabilityText } from "../../shared/figures.js";
import {
  badge,
  card,
  code,
  columns,
  figureCard,
  screenOnly,
  shareBar,
} from "../../shared/parts.js";
import { report } from "../report.js";
import { componentColumn, shareColumn } from "../tables.js";
import { cellLink, isRoomy, matrixComponents, matrixTable } from "./matrix.js";

const MODEL_WORDS = {
  usage: {
    name: "Usage model",
    remark: "Each function counts once in a run that uses it.",
    story:
      "Each function's failure mass comes from its usage, escape and own reliability. The chain " +
      "spreads a component's mass over its visits, so the grouping barely moves the figure.",
  },
  classic: {
    name: "Classic model",
    remark: "Each visit risks one call into the component.",
    story:
      "Transitions are counts of call sites, and each visit risks one call into the component, " +
      "so the chain decides the figure. Shares of failure are still those of the usage model.",
  },
};

const METHOD_WORDS = {
  dtmc_1: "The chance to reach End when each visit passes with its reliability.",
  dtmc_3: "The product over components of reliability to the power of visits.",
  taylor_2: "That product, corrected for the variance of the visits.",
  taylor_3: "Corrected for their skew too.",
};

export function modelView({ query }) {
  const { system, components } = report;
  const { name, story } = MODEL_WORDS[system.model];
  const visits = components.reduce((sum, component) => sum + component.visits, 0);
  const figures = [
    ["Reliability", reliabilityText(system.reliability), `central estimate, ${system.basis}`],
    ["Visits in a run", numberText(visits)],
    system.observed_runs > 0 && [
      "Observed failures",
      numberText(system.observed_failures),
      `in ${counted(system.observed_runs, "run")}`,
    ],
  ];
  const words = `A run is a walk over ${counted(components.length, "component")}. ${story}`;
  return {
    title: "Model",
    tab: "model",
    target: query.get("show") === "assumptions" ? ".assumptions" : undefined,
    body: [
      figureCard(
        name,
        figures.filter(Boolean),
        html("p", {}, words),
        html("p", {}, checkWords(), " ", intervalWords()),
      ),
      transitionMatrixCard(),
      sensitivityCard(),
      columns(methodsCard(), modelsCard()),
      assumptionsCard(),
    ],
  };
}

function checkWords() {
  const { model, mass } = report.system;
  if (model !== "usage") return null;
  const near = reliabilityText(Math.exp(-mass));
  return `As a check, all masses sum to ${numberText(mass)}, and exp(−${numberText(mass)}) = ${near}.`;
}

function intervalWords() {
  const { interval, observed_runs, observed_failures, placed_failures, scale } = report.system;
  const { scale_low, scale_high } = report.assumptions;
  const range = `The interval, ${interval.map(reliabilityText).join(" to ")},`;
  if (placed_failures) {
    const placed = `${numberText(placed_failures)} of ${counted(observed_runs, "run")}`;
    return (
      `${range} joins two 90% intervals: of the ${placed} that failed at a known place, and of ` +
      `the scale that fits the other runs. The figure has the scale ${numberText(scale)}.`
    );
  }
  return observed_runs
    ? `${range} holds 90% of the scales that fit ${counted(observed_failures, "failure")} in ` +
        `${counted(observed_runs, "run")}. The figure has the scale ${numberText(scale)}.`
    : `${range} solves the chain with all assumed hazards × ${scale_high} and × ${scale_low}, ` +
        "as real projects differ by that much.";
}

function transitionMatrixCard() {
  const { start, matrix } = report.chain;
  const components = matrixComponents();
  const cellOf = (source, target) => {
    const row = source === "Start" ? [...start, 0] : matrix[source.index];
    const chance = row.at(target === "End" ? -1 : target.index);
    if (!chance) return html("td", { class: source === target && "diagonal" });
    const title = `${source.name ?? source} to ${target.name ?? target}: ${numberText(chance, 6)}`;
    const brief = chance < 0.005 ? "·" : chanceText(chance).replace("0.", ".");
    const attributes = { class: "filled", style: `--fill: ${Math.sqrt(chance)}`, title };
    const text = isRoomy(components) ? numberText(chance) : brief;
    const isCrossing = source !== "Start" && target !== "End";
    return html("td", attributes, isCrossing ? cellLink(source, target, text) : text);
  };
  return card(
    "Transition matrix",
    [
      "The chance that control moves from a row to a column. Each row sums to 1.",
      !isRoomy(components) && " A dot is below 0.005.",
      screenOnly(" Choose a cell to see the calls that give it."),
    ],
    matrixTable(components, cellOf, { firstRow: "Start", lastColumn: "End" }),
  );
}

function sensitivityCard() {
  const components = [...report.components].sort((a, b) => b.sensitivity - a.sensitivity);
  const bar = (value) =>
    html("span", { class: "chart" }, shareBar(value, components[0].sensitivity, numberText(value)));
  const fields = [
    componentColumn(),
    numberColumn("Sensitivity", (c) => c.sensitivity, bar),
    numberColumn("Visits in a run", (c) => c.visits),
    numberColumn("Reliability of a visit", (c) => c.reliability, reliabilityText),
    shareColumn(components),
  ];
  return card(
    "Visits and sensitivity",
    "A component's visits are its chance to start, plus each component's visits times the chance " +
      "to move from there to it. Sensitivity is what the system gains for each unit of reliability that a component gains. " +
      "A sensitive component may have little left to gain: its share of failure says how much.",
    dataTable(fields, components, 15),
  );
}

function reliabilityTable(heading, rows) {
  const failure = (row) => 1 - row.value;
  const fields = [
    textColumn(
      heading,
      (row) => row.name,
      (row) => [row.name, " ", row.isUsed && badge("in use"), html("small", {}, row.remark)],
    ),
    numberColumn("Reliability", (row) => row.value, reliabilityText),
    numberColumn("Failure", failure, (value) => numberText(value, 6)),
  ];
  return dataTable(fields, rows);
}

function methodsCard() {
  const rows = report.methods.map((method) => ({
    ...method,
    remark: METHOD_WORDS[method.id],
    isUsed: method.id === "dtmc_1",
  }));
  const remark = "The composite solution is exact. The others approximate it from the visits.";
  return card("The methods side by side", remark, reliabilityTable("Method", rows));
}

function modelsCard() {
  const rows = Object.entries(report.by_model).map(([id, value]) => {
    return { ...MODEL_WORDS[id], value, isUsed: id === report.system.model };
  });
  const remark = ["Two ways from source to a chain. Choose with ", code("--model"), "."];
  return card("The models side by side", remark, reliabilityTable("Model", rows));
}

function assumptionsCard() {
  const fields = [
    {
      ...textColumn(
        "Setting",
        (row) => row[0],
        (row) => code(row[0]),
      ),
      style: "",
    },
    numberColumn(
      "Value",
      (row) => row[1],
      (value) => numberText(value, 6),
    ),
    textColumn("Meaning", (row) => row[2]),
  ];
  const remark = ["Set your own under ", code("[tool.archrel.assumptions]"), " in pyproject.toml."];
  const section = card("Assumptions", remark, dataTable(fields, report.assumption_rows));
  section.classList.add("assumptions");
  return section;
}
