import { html } from "../../shared/dom.js";
import { counted, numberText } from "../../shared/figures.js";
import { badge, card, screenOnly } from "../../shared/parts.js";
import { report } from "../report.js";
import { sectionView } from "../tables.js";
import { cycleCards } from "./findings.js";
import { cellLink, matrixComponents, matrixTable } from "./matrix.js";

export function dependenciesView() {
  const { dependencies, cycles } = report.architecture;
  const byPair = new Map(dependencies.map((d) => [`${d.source} ${d.target}`, d]));
  const most = dependencies.reduce((calls, d) => Math.max(calls, d.calls), 1);
  const cellOf = (source, target) => {
    const dependency = byPair.get(`${source.index} ${target.index}`);
    if (!dependency) return html("td", { class: source === target && "diagonal" });
    const { calls, cut } = dependency;
    const title = `${source.name} to ${target.name}: ${counted(calls, "call")}`;
    return html(
      "td",
      {
        class: cut ? "cut" : "filled",
        style: `--fill: ${Math.log1p(calls) / Math.log1p(most)}`,
        title: cut ? `${title}, closing a cycle` : title,
      },
      cellLink(source, target, calls < 1000 ? `${calls}` : `${numberText(calls / 1000, 2)}k`),
    );
  };
  const tagOf = (component) => {
    const number = cycles.findIndex((cycle) => cycle.components.includes(component)) + 1;
    return number > 0 && badge(cycles.length > 1 ? `cycle ${number}` : "cycle", "bad");
  };
  const layered = matrixComponents().sort((a, b) => b.layer - a.layer);
  const key = (style, words) => html("span", {}, html("i", { class: style }), words);
  return sectionView(
    "architecture",
    "dependencies",
    card(
      "Dependency matrix",
      [
        "Each cell counts the calls from its row to its column. The highest layer comes first, " +
          "so a call below the diagonal points up the layers and closes a cycle.",
        screenOnly(" Choose a cell to see its calls."),
      ],
      matrixTable(layered, cellOf, { tagOf }),
      html(
        "p",
        { class: "legend" },
        key("filled", "down the layers"),
        key("cut", "closes a cycle"),
      ),
    ),
    cycleCards(),
  );
}
