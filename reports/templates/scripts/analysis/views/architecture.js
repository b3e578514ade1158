import { dataTable, numberColumn } from "../../shared/data-table.js";
import { chanceText, counted, numberText, reliabilityText } from "../../shared/figures.js";
import { card, joined, note, screenOnly } from "../../shared/parts.js";
import { moduleLink } from "../links.js";
import { report, riskiestFirst } from "../report.js";
import { componentColumn, sectionView, shareColumn } from "../tables.js";

export function architectureView(diagram) {
  const { components, architecture } = report;
  const fields = [
    componentColumn(),
    shareColumn(components),
    numberColumn("Modules", (c) => c.members.length),
    numberColumn("Lines", (c) => c.lines),
    numberColumn("Visits in a run", (c) => c.visits),
    numberColumn("Reliability of a visit", (c) => c.reliability, reliabilityText),
    numberColumn("Fan-in", (c) => c.fan_in),
    numberColumn("Fan-out", (c) => c.fan_out),
    numberColumn("Cohesion", (c) => c.cohesion, chanceText),
    numberColumn("Instability", (c) => c.instability, chanceText),
  ];
  const everywhere = architecture.omnipresent.map(moduleLink);
  return sectionView(
    "architecture",
    "architecture",
    card(
      "How control moves between the components",
      screenOnly(
        "Choose a component to open it. Drag to pan; pinch, or hold Ctrl and scroll, to zoom.",
      ),
      diagram,
    ),
    card(
      counted(components.length, "component"),
      `Grouped by the method “${architecture.method}”, with a modularization quality of ` +
        `${numberText(architecture.mq)}, the sum of the cohesions. Cohesion is the share of a ` +
        "component's ties that stay inside it. Fan-in and fan-out count the call sites that " +
        "cross its border, and instability is fan-out over both.",
      dataTable(fields, riskiestFirst(components), 50),
      everywhere.length > 0 && note("Used from nearly everywhere: ", joined(everywhere), "."),
    ),
  );
}
