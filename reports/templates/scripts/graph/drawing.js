import { html, svg } from "../shared/dom.js";
import { layOut } from "./layers.js";

const LONGEST_TITLE = 34;
const TITLE_LETTER = 7.6;
const DETAIL_LETTER = 6.2;
const HEAD_LENGTH = 7;
/** In pixels. Shrunk to one sheet of paper, a taller diagram could not be read. */
const TALLEST_ON_A_PAGE = 1500;

/**
 * A diagram that looks like those of parts.html, laid out in the page.
 * Boxes are `{title, detail, href, style}`, and arrows `{source, target, label}`.
 * `room` is the `{gap, width}` of the layers.
 */
export function drawGraph(label, givenBoxes, givenArrows, room) {
  const boxes = givenBoxes.map(sized);
  const arrows = givenArrows.map((a) => ({ ...a, labelWidth: a.label.length * DETAIL_LETTER }));
  const view = layOut(
    boxes,
    arrows.filter((arrow) => arrow.source !== arrow.target),
    room,
  );
  if (arrows.some((arrow) => !arrow.points)) view[2] += 90; // room for a loop and its label
  const size = { viewBox: view.join(" "), width: view[2], height: view[3] };
  const picture = svg(
    "svg",
    { ...size, style: `--width: ${view[2]}px`, role: "group", "aria-label": label },
    arrows.map((arrow) => arrowShape(arrow, boxes[arrow.source])),
    boxes.map(boxShape),
  );
  return html(
    "div",
    { class: view[3] > TALLEST_ON_A_PAGE ? "diagram tall" : "diagram" },
    html("div", { class: "window" }, picture),
  );
}

function sized(box) {
  const { title, detail = "" } = box;
  const shown = title.length > LONGEST_TITLE ? `${title.slice(0, LONGEST_TITLE - 1)}…` : title;
  const width = Math.max(shown.length * TITLE_LETTER, detail.length * DETAIL_LETTER) + 22;
  return { ...box, shown, width, height: detail ? 42 : 26 };
}

function boxShape({ title, shown, detail, href, style, x, y, width, height }, index) {
  const rx = style.includes("terminal") ? height / 2 : 7;
  return svg(
    "a",
    { class: `box ${style}`, href, "data-box": index, transform: `translate(${x} ${y})` },
    svg("title", {}, title),
    svg("rect", { x: -width / 2, y: -height / 2, width, height, rx }),
    svg("text", { class: "box-title", y: detail ? -3 : 4 }, shown),
    detail && svg("text", { y: 13 }, detail),
  );
}

function arrowShape(arrow, source) {
  const { line, head, labelAt } = arrow.points ? curveOf(arrow) : loopOf(arrow, source);
  return svg(
    "g",
    { class: "arrow", "data-ends": `${arrow.source} ${arrow.target}` },
    svg("path", { class: "line", d: line, "stroke-width": 1.2 }),
    svg("path", { class: "head", d: head }),
    svg("text", { x: labelAt[0], y: labelAt[1] + 4 }, arrow.label),
  );
}

function curveOf({ source, target, points, labelAt }) {
  const down = source < target ? 1 : -1;
  const route = down > 0 ? [...points] : [...points].reverse();
  const [x, y] = route.pop();
  route.push([x, y - down * HEAD_LENGTH]);
  const bends = route.slice(1).map(([toX, toY], i) => {
    const middle = (route[i][1] + toY) / 2;
    return `C${route[i][0]},${middle} ${toX},${middle} ${toX},${toY}`;
  });
  const head = `M${x},${y}l-4,${-down * HEAD_LENGTH}h8Z`;
  return { line: `M${route[0]}${bends.join("")}`, head, labelAt };
}

function loopOf(arrow, box) {
  const x = box.x + box.width / 2;
  return {
    line: `M${x},${box.y + 8}c18,0 18,-16 ${HEAD_LENGTH},-16`,
    head: `M${x},${box.y - 8}l${HEAD_LENGTH},-4v8Z`,
    labelAt: [x + 18 + arrow.labelWidth / 2, box.y],
  };
}
