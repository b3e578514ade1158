import { linkServices } from "./services.js";

/** The analysis, with each index replaced by the thing that it stands for. */
export const report = {};

export async function loadReport() {
  const data = await unpack(document.getElementById("packed-report"));
  Object.assign(report, data, { functions: rowsOf(data.functions), calls: rowsOf(data.calls) });
  report.chain.leaving = report.chain.counts.map((row) => row.reduce((sum, count) => sum + count));
  report.chain.matrix = report.chain.counts.map((row, i) =>
    row.map((count) => count / report.chain.leaving[i]),
  );
  linkParts(report);
  linkRisks(rowsOf(data.risks), report);
  linkCalls(report);
  linkFindings(report);
  linkServices(report);
}

/**
 * A module's source and its functions' details, or null if the report had no room for them.
 * One that `is_excerpt` has them for some functions only.
 */
export function detailsOf(module) {
  const element = document.getElementById(`packed-module-${module.index}`);
  module.details ??= element && unpack(element);
  return module.details;
}

/** From its component down to this part, or the component alone. */
export function trailTo(part) {
  return part.parent ? [...trailTo(part.parent), part] : [part];
}

/** A part of one module has no view of its own. */
export function isOneModule(part) {
  return part.parent !== undefined && part.members.length === 1;
}

export function riskiestFirst(things) {
  return [...things].sort((a, b) => b.failure_share - a.failure_share);
}

/** Lambdas and modules' top-level code are listed with the functions, but not counted as such. */
export function countFunctions(functions) {
  return functions.filter((fn) => fn.kind === "function").length;
}

/** No run is seen to reach it, by the source or in a trace. */
export function isMissed(fn) {
  return fn.reached === "unreached" || fn.reached === "untested";
}

/** The scale multiplies only what is assumed. */
export function scaledFailure({ failure, observed }) {
  return observed ? failure : -Math.expm1(report.system.scale * Math.log1p(-failure));
}

/** What comes out of an entry point, crashes first. `steps` is empty where a large project has no witness. */
export function raisedBy({ entry }) {
  const { listed, lists, notes, steps } = report.raises;
  return lists[listed[entry.index]].map(([note, first]) => {
    const [type, ends, because, rare, stop] = notes[note];
    const way = [];
    for (let step = steps[first]; step; step = steps[step[2]]) {
      way.push({ fn: report.functions[step[0]], line: step[1] });
    }
    return { type, ends, because, rare, stop, steps: way };
  });
}

/** The step of the colour scale, from 0 to 4. */
export function heatOf(value, steps = report.heat_steps) {
  return `heat-${steps.filter((step) => value >= step).length}`;
}

function unpack(element) {
  const text = atob(element.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(
    new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")),
  ).json();
}

function rowsOf(table) {
  const names = Object.keys(table);
  return table[names[0]].map((_, i) => {
    const row = {};
    for (const name of names) row[name] = table[name][i];
    return row;
  });
}

function linkParts({ components, modules, functions }) {
  components.forEach((component, index) => {
    Object.assign(component, { index, lines: 0 });
    component.interface = component.interface.map((i) => functions[i]);
  });
  modules.forEach((module, index) => {
    Object.assign(module, { index, functions: [], component: components[module.component] });
    module.component.members.push(module);
    module.component.lines += module.lines;
  });
  report.parts = components.flatMap((component) => linkInnerParts(component, modules));
  for (const fn of functions) {
    Object.assign(fn, { module: modules[fn.module], callers: [], callees: [], risks: [] });
    fn.reliability = fn.operational * fn.logical;
    fn.reached_from = functions[fn.reached_from];
    fn.place = fn.module.functions.push(fn) - 1;
  }
  riskiestFirst(functions).forEach((fn, rank) => {
    fn.rank = rank + 1;
  });
}

/** Gives the parts at every depth. A module's `part` is the innermost that holds it. */
function linkInnerParts(parent, modules) {
  return parent.parts.flatMap((part) => {
    const inner = linkInnerParts(part, modules);
    part.parent = parent;
    part.members = inner.length
      ? part.parts.flatMap(({ members }) => members)
      : part.members.map((i) => Object.assign(modules[i], { part }));
    part.lines = part.members.reduce((sum, module) => sum + module.lines, 0);
    return [part, ...inner];
  });
}

function linkRisks(risks, { functions }) {
  for (const risk of risks) {
    risk.fn = functions[risk.fn];
    risk.place = risk.fn.risks.push(risk) - 1;
  }
}

function linkCalls({ functions, calls }) {
  for (const call of calls) {
    call.caller = functions[call.caller];
    call.callee = functions[call.callee];
    call.caller.callees.push(call);
    call.callee.callers.push(call);
  }
}

function linkFindings({ components, modules, functions, architecture, entries, swallowed }) {
  report.entries = entries.map(([i, weight, reason], index) => {
    functions[i].entry = { weight, reason, index };
    return functions[i];
  });
  report.swallowed = swallowed.map(([i, line]) => ({ fn: functions[i], line }));
  for (const cycle of architecture.cycles) {
    cycle.components = cycle.components.map((i) => components[i]);
    cycle.cuts = cycle.cuts.map(([a, b, line]) => ({
      caller: functions[a],
      callee: functions[b],
      line,
    }));
  }
  for (const misplaced of architecture.misplaced) misplaced.module = modules[misplaced.module];
  architecture.omnipresent = architecture.omnipresent.map((i) => modules[i]);
}

/** What an entry point's weight is a share of. One run of a library makes several calls. */
export function weighed() {
  return report.system.calls_per_run > 1 ? "calls" : "runs";
}
