import { squarify } from "../../graph/squarify.js";
import { html } from "../../shared/dom.js";
import { counted, percentText } from "../../shared/figures.js";
import { PAPER_WIDTH } from "../../shared/paper.js";
import { card, heatLegend } from "../../shared/parts.js";
import { addressOf } from "../links.js";
import { heatOf, report } from "../report.js";
import { sectionView } from "../tables.js";

const DENSITY_STEPS = [0.5, 1, 2, 4];
const GROUP_HEADING = 22;
const LETTER_WIDTH = 7;

export function treemapView() {
  const width = Math.max(280, document.querySelector("main").clientWidth - 90);
  const height = report.modules.length < 12 ? 400 : 660;
  const onScreen = tilesOf(width, height);
  const treemap = html(
    "div",
    {
      class: "treemap",
      style: `height: ${height}px`,
      // Shrinking the screen's tiles would make their labels too small to read.
      onpaper: () => treemap.replaceChildren(...tilesOf(PAPER_WIDTH, height)),
      onscreen: () => treemap.replaceChildren(...onScreen),
    },
    onScreen,
  );
  return sectionView(
    "architecture",
    "treemap",
    card(
      "Size against risk",
      "Each tile is a module, as large as its lines, with its share of failure. " +
        "A small tile in a strong colour is little code with much risk.",
      treemap,
      heatLegend("Failure per line, against the project's mean", [
        `under ${DENSITY_STEPS[0]}×`,
        ...DENSITY_STEPS.map((step) => `from ${step}×`),
      ]),
    ),
  );
}

function tilesOf(width, height) {
  const allLines = report.components.reduce((sum, component) => sum + component.lines, 0);
  const tile = (view, thing, [x, y, w, h], style) => {
    const [left, top] = [(100 * x) / width, (100 * y) / height];
    const size = `width: ${(100 * w) / width}%; height: ${(100 * h) / height}%`;
    const [lines, share] = [counted(thing.lines, "line"), percentText(thing.failure_share)];
    const isLabelled = w > 40 && h > 19;
    const label = fittingName(thing.name, w);
    const hasRoom =
      view === "module" ? h > 38 : w > (label.length + share.length + 2) * LETTER_WIDTH;
    return html(
      "a",
      {
        class: style,
        href: addressOf(view, thing.name),
        title: `${thing.name}: ${lines}, ${share} of the failure`,
        style: `left: ${left}%; top: ${top}%; ${size}`,
        tabindex: !isLabelled && -1,
      },
      isLabelled && [html("b", {}, label), hasRoom && html("span", {}, share)],
    );
  };
  return tiled(report.components, [0, 0, width, height]).flatMap(([component, room]) => {
    const [x, y, w, h] = room;
    const heading = w > 40 && h > 2 * GROUP_HEADING ? GROUP_HEADING : 0;
    const gap = Math.min(2, w / 4, h / 4);
    const inside = [x + gap, y + gap + heading, w - 2 * gap, h - 2 * gap - heading];
    const modules = tiled(component.members, inside).map(([module, place]) => {
      const density = (module.failure_share * allLines) / module.lines;
      return tile("module", module, place, `tile ${heatOf(density, DENSITY_STEPS)}`);
    });
    return [tile("component", component, room, "group"), ...modules];
  });
}

/** The last two parts of a dotted name, or the last alone where only that fits. */
function fittingName(name, width) {
  const parts = name.split(".");
  const longer = parts.slice(-2).join(".");
  return (longer.length + 7) * LETTER_WIDTH < width ? longer : parts.at(-1);
}

function tiled(things, rectangle) {
  const sorted = things.filter((thing) => thing.lines).sort((a, b) => b.lines - a.lines);
  const sizes = sorted.map((thing) => thing.lines);
  return squarify(sizes, rectangle).map((place, i) => [sorted[i], place]);
}
