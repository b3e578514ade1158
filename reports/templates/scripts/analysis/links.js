import { html } from "../shared/dom.js";
import { isOneModule, trailTo } from "./report.js";

/** reports/html/analysis/links.py writes the same. */
export function addressOf(view, name, line) {
  const escaped = encodeURIComponent(name).replaceAll("%2F", "/").replaceAll("%3A", ":");
  return `#${view}/${escaped}${line ? `?line=${line}` : ""}`;
}

export function parseAddress(hash) {
  const [, view, name, query] = hash.match(/^#?([^/?]*)\/?([^?]*)\??(.*)$/s);
  return { view: view || "overview", name: unescaped(name), query: new URLSearchParams(query) };
}

function unescaped(name) {
  try {
    return decodeURIComponent(name);
  } catch {
    return name; // a link that was cut short; no view has this name
  }
}

export function crossingAddress(from, to) {
  return `${addressOf("calls", from.name)}?${new URLSearchParams({ to: to.name })}`;
}

/** Of a component, or of a part within one. */
export function componentAddress(component) {
  if (isOneModule(component)) return addressOf("module", component.members[0].name);
  const [top, ...parts] = trailTo(component);
  const query = new URLSearchParams(parts.map(({ name }) => ["part", name]));
  return addressOf("component", top.name) + (parts.length ? `?${query}` : "");
}

export function componentLink(component) {
  return html("a", { href: componentAddress(component) }, breakable(component.name));
}

/** The component and the parts that hold a module, outermost first. */
export function homeLinks(module) {
  const trail = trailTo(module.part ?? module.component);
  return trail.filter((part) => !isOneModule(part)).map(componentLink);
}

export function moduleLink(module) {
  return html("a", { href: addressOf("module", module.name) }, breakable(module.name));
}

export function fileLink(module) {
  return html("a", { href: addressOf("module", module.name) }, module.path);
}

export function functionLink(fn) {
  return html("a", { href: addressOf("function", fn.id) }, breakable(fn.qualname));
}

/** A narrow column breaks the name after a dot or slash, rather than inside a word or number. */
export function breakable(name) {
  return name.split(/(?<=[./])(?!py\b)/).map((part, i) => [i > 0 && html("wbr", {}), part]);
}

/** reports/places.py writes the same. */
export function placeText(module, line) {
  return module.cells ? `${module.path}, ${lineText(module, line)}` : `${module.path}:${line}`;
}

export function lineText(module, line) {
  const cell = cellAt(module, line);
  return cell ? `cell ${cell.number}, line ${Math.max(line - cell.line, 0) + 1}` : `line ${line}`;
}

/** For the margin of a listing, where the comment that opens a notebook's cell has none. */
export function lineNumber(module, line) {
  const cell = cellAt(module, line);
  return `${(cell ? line - cell.line + 1 : line) || ""}`;
}

function cellAt(module, line) {
  return module.cells?.findLast((cell) => cell.line - 1 <= line);
}

export function lineLink(fn, line, text = breakable(placeText(fn.module, line))) {
  return html("a", { href: addressOf("function", fn.id, line) }, text);
}

/** A function's name, and where it stands. */
export function functionLabel(fn) {
  return [
    functionLink(fn),
    " ",
    html("span", { class: "place" }, breakable(placeText(fn.module, fn.line))),
  ];
}
