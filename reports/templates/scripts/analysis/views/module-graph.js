import { drawGraph } from "../../graph/drawing.js";
import { numberText, percentText } from "../../shared/figures.js";
import { card, heatLegend } from "../../shared/parts.js";
import { addressOf } from "../links.js";
import { heatOf, report, riskiestFirst } from "../report.js";

const MOST_MODULES_DRAWN = 12;
const MODULE_LAYERS = { gap: 22, width: 900 };
const ARROWS_PER_MODULE = 1.25;

/** The calls among a component's riskiest modules. */
export function moduleGraphCard(component) {
  const modules = riskiestFirst(component.members).slice(0, MOST_MODULES_DRAWN);
  const links = linksAmong(modules);
  if (!links.length) return null;
  const drawn = strongest(links, modules);
  const order = callersFirst(modules, drawn);
  const boxes = order.map((module) => ({
    title: module.name.replace(`${component.name}.`, ""),
    detail: percentText(module.failure_share),
    href: addressOf("module", module.name),
    style: heatOf(module.failure_share),
  }));
  const arrows = drawn.map(({ from, to, calls }) => ({
    source: order.indexOf(from),
    target: order.indexOf(to),
    label: numberText(calls),
  }));
  const all = component.members.length;
  const remark = [
    "An arrow counts the pairs of functions in which one module calls another. ",
    modules.length < all && `Shown are the ${modules.length} riskiest of ${all} modules. `,
    drawn.length < links.length &&
      `Drawn are the ${drawn.length} strongest of ${links.length} links.`,
  ];
  const steps = report.heat_steps.map((step) => `${numberText(100 * step)}%`);
  return card(
    "Inside the component",
    remark,
    drawGraph(`The modules of ${component.name}`, boxes, arrows, MODULE_LAYERS),
    heatLegend("Share of failure", [`under ${steps[0]}`, ...steps.map((step) => `from ${step}`)]),
  );
}

function linksAmong(modules) {
  return modules
    .flatMap((from) => {
      const callees = from.functions.flatMap((fn) => fn.callees.map((call) => call.callee.module));
      return modules.map((to) => ({ from, to, calls: callees.filter((m) => m === to).length }));
    })
    .filter(({ from, to, calls }) => calls && from !== to)
    .sort((a, b) => b.calls - a.calls);
}

/** Each module's strongest link, and then the strongest of the others. */
function strongest(links, modules) {
  const own = modules.map((module) =>
    links.find(({ from, to }) => from === module || to === module),
  );
  const room = Math.max(8, Math.round(ARROWS_PER_MODULE * modules.length));
  return [...new Set([...own.filter(Boolean), ...links])].slice(0, room);
}

/** The next module is the one that is called least for its calls, so that few arrows point up. */
function callersFirst(modules, links) {
  const left = new Set(modules);
  const order = [];
  const called = (module) => {
    const open = links.filter(({ from, to }) => left.has(from) && left.has(to));
    const calls = (end) => open.reduce((sum, link) => sum + (link[end] === module) * link.calls, 0);
    return (calls("to") + 0.1) / (calls("from") + 0.1);
  };
  while (left.size) {
    order.push([...left].reduce((best, module) => (called(module) < called(best) ? module : best)));
    left.delete(order.at(-1));
  }
  return order;
}
