import { drawGraph } from "../../graph/drawing.js";
import { counted, numberText, percentText } from "../../shared/figures.js";
import { card, heatLegend } from "../../shared/parts.js";
import { componentAddress } from "../links.js";
import { heatOf, report, riskiestFirst } from "../report.js";

const MOST_PARTS_DRAWN = 12;
const PART_LAYERS = { gap: 22, width: 900 };
const ARROWS_PER_PART = 1.25;

/** The calls among a component's riskiest parts. Where it has none, its modules are its parts. */
export function insideCard(component) {
  const noun = component.parts.length ? "part" : "module";
  const all = component.parts.length
    ? component.parts
    : component.members.map((module) => ({ ...module, parent: component, members: [module] }));
  const parts = riskiestFirst(all).slice(0, MOST_PARTS_DRAWN);
  const links = linksAmong(parts);
  if (!links.length) return null;
  const drawn = strongest(links, parts);
  const order = callersFirst(parts, drawn);
  const boxes = order.map((part) => ({
    title: part.name.replace(`${component.name}.`, ""),
    detail: [
      percentText(part.failure_share),
      part.members.length > 1 && counted(part.members.length, "module"),
    ]
      .filter(Boolean)
      .join(" · "),
    href: componentAddress(part),
    style: heatOf(part.failure_share),
  }));
  const arrows = drawn.map(({ from, to, calls }) => ({
    source: order.indexOf(from),
    target: order.indexOf(to),
    label: numberText(calls),
  }));
  const remark = [
    `An arrow counts the pairs of functions in which one ${noun} calls another. `,
    parts.length < all.length &&
      `Shown are the ${parts.length} riskiest of ${all.length} ${noun}s. `,
    drawn.length < links.length &&
      `Drawn are the ${drawn.length} strongest of ${links.length} links.`,
  ];
  const steps = report.heat_steps.map((step) => `${numberText(100 * step)}%`);
  return card(
    "Inside the component",
    remark,
    drawGraph(`The ${noun}s of ${component.name}`, boxes, arrows, PART_LAYERS),
    heatLegend("Share of failure", [`under ${steps[0]}`, ...steps.map((step) => `from ${step}`)]),
  );
}

function linksAmong(parts) {
  const homes = new Map(parts.flatMap((part) => part.members.map((module) => [module, part])));
  return parts
    .flatMap((from) => {
      const calls = from.members.flatMap((module) => module.functions.flatMap((fn) => fn.callees));
      const byHome = Map.groupBy(calls, (call) => homes.get(call.callee.module));
      return parts.map((to) => ({ from, to, calls: byHome.get(to)?.length }));
    })
    .filter(({ from, to, calls }) => calls && from !== to)
    .sort((a, b) => b.calls - a.calls);
}

/** Each part's strongest link, and then the strongest of the others. */
function strongest(links, parts) {
  const own = parts.map((part) => links.find(({ from, to }) => from === part || to === part));
  const room = Math.max(8, Math.round(ARROWS_PER_PART * parts.length));
  return [...new Set([...own.filter(Boolean), ...links])].slice(0, room);
}

/** The next part is the one that is called least for its calls, so that few arrows point up. */
function callersFirst(parts, links) {
  const left = new Set(parts);
  const order = [];
  const called = (part) => {
    const open = links.filter(({ from, to }) => left.has(from) && left.has(to));
    const calls = (end) => open.reduce((sum, link) => sum + (link[end] === part) * link.calls, 0);
    return (calls("to") + 0.1) / (calls("from") + 0.1);
  };
  while (left.size) {
    order.push([...left].reduce((best, part) => (called(part) < called(best) ? part : best)));
    left.delete(order.at(-1));
  }
  return order;
}
