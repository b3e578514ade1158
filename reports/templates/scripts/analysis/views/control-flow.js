import { drawGraph } from "../../graph/drawing.js";
import { html } from "../../shared/dom.js";
import { chanceText, numberText, percentText } from "../../shared/figures.js";
import { card } from "../../shared/parts.js";
import { flowCommand } from "../commands.js";
import { addressOf } from "../links.js";
import { parsedSource } from "./source-cards.js";

const EXIT_BLOCK = 1;
const MOST_BLOCKS_DRAWN = 300;
const BLOCK_LAYERS = { gap: 13, width: 570 };
const BRANCHING = /^(async )?(if|elif|while|for|match|case|assert|try)\b/;

export function controlFlowCard(fn, details) {
  const { blocks, edges, risks } = details.functions[fn.place];
  if (blocks.length > MOST_BLOCKS_DRAWN) {
    return card("Control flow", [
      `${numberText(blocks.length)} blocks are too many to draw here. `,
      flowCommand(fn),
      " exports them.",
    ]);
  }
  const lines = parsedSource(details)?.lines;
  const boxes = [];
  const boxOf = blocks.map(([first, last, chance], block) => {
    if (block === EXIT_BLOCK) return null;
    const part = blocks.filter(
      ([from, to], i) => i < block && i !== EXIT_BLOCK && from <= first && first <= to,
    ).length;
    const span = first === last ? `line ${first}` : `lines ${first}–${last}`;
    const place = part && first === last ? `${span}, part ${part + 1}` : span;
    const branches = edges.filter(([source]) => source === block).length > 1;
    const text = lines && tellingLine(lines.slice(first - 1, last), branches);
    const isRisky = risks.some((risk) => risk.block === block);
    const box = {
      title: text || place,
      detail: [text && place, percentText(chance), isRisky && "risky"].filter(Boolean).join(" · "),
      href: addressOf("function", fn.id, first),
      style: `block ${isRisky ? "heat-2" : "heat-0"}`,
    };
    return boxes.push(box) - 1;
  });
  // Each way out gets an end of its own: one shared exit would pull lines across the drawing.
  const arrows = edges.map(([source, target, chance, label]) => {
    const isExit = target === EXIT_BLOCK;
    const isNamedEnd = isExit && ["return", "raise"].includes(label);
    if (isExit) boxes.push({ title: isNamedEnd ? label : "end", style: "block terminal" });
    const words = [!isNamedEnd && label !== "exit" && label, chance < 1 && chanceText(chance)];
    return {
      source: boxOf[source],
      target: isExit ? boxes.length - 1 : boxOf[target],
      label: words.filter(Boolean).join(" "),
    };
  });
  return card(
    "Control flow",
    "A block gives the chance that a call runs it, and an arrow the chance that it is taken.",
    html(
      "div",
      { class: "flow" },
      drawGraph(`The control flow of ${fn.qualname}`, boxes, arrows, BLOCK_LAYERS),
    ),
  );
}

/** The test that ends a block, or else its first line of code. */
function tellingLine(lines, branches) {
  const texts = lines.map((line) => line.trim()).filter((text) => text && text[0] !== "#");
  return (branches && texts.findLast((text) => BRANCHING.test(text))) || texts[0];
}
