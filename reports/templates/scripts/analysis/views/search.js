import { html } from "../../shared/dom.js";
import { counted, percentText } from "../../shared/figures.js";
import { badge, card } from "../../shared/parts.js";
import { addressOf, breakable, componentAddress, placeText } from "../links.js";
import { pastedName, pastedPlace } from "../pasted.js";
import { isOneModule, report, riskiestFirst } from "../report.js";

const RESULTS_SHOWN = 50;

export function searchView({ query }) {
  const text = (query.get("q") ?? "").trim();
  const found = text ? matchesOf(text) : [];
  const item = ({ kind, href, name, place, thing }) =>
    html(
      "li",
      {},
      html(
        "a",
        { href },
        html(
          "span",
          {},
          html("b", {}, breakable(name)),
          " ",
          html("span", { class: "place" }, breakable(place)),
        ),
        badge(kind),
        html("span", { class: "number" }, percentText(thing.failure_share)),
      ),
    );
  const heading = text ? `${counted(found.length, "match", "matches")} for “${text}”` : "Search";
  const remark = found.length
    ? `${found.length > RESULTS_SHOWN ? `The best ${RESULTS_SHOWN}, each` : "Each"} with its share ` +
      "of failure. Enter opens the first, and the arrow keys choose another."
    : "Type parts of a function's, module's or component's name, or a place such as app.py:120.";
  const list = html("ol", { class: "results" }, found.slice(0, RESULTS_SHOWN).map(item));
  return { title: "Search", keepsFocus: true, body: card(heading, remark, list) };
}

function functionResult(fn, line) {
  const place = placeText(fn.module, line ?? fn.line);
  const href = addressOf("function", fn.id, line);
  return { kind: "function", thing: fn, name: fn.qualname, place, href };
}

function namedResult(kind, thing, place) {
  return { kind, thing, name: thing.name, place, href: addressOf(kind, thing.name) };
}

function matchesOf(text) {
  const place = pastedPlace(text);
  if (!place) return byName(pastedName(text).toLowerCase());
  const { modules, line, name } = place;
  if (name) return modules.flatMap((m) => byName(`${m.path}: ${pastedName(name)}`.toLowerCase()));
  const ranked = riskiestFirst(modules);
  const innermost = ranked
    .map((module) => module.functions.findLast((fn) => fn.line <= line && line <= fn.end_line))
    .filter(Boolean);
  return innermost.length
    ? innermost.map((fn) => functionResult(fn, line))
    : ranked.map((module) => namedResult("module", module, module.path));
}

/** Whole names first, then names that hold the text, then the rest; each by share of failure. */
function byName(text) {
  const words = text.split(/\s+/);
  const holdsAll = (...names) => {
    const all = names.join(" ").toLowerCase();
    return words.every((word) => all.includes(word));
  };
  const found = [
    ...report.components
      .filter((c) => holdsAll(c.name))
      .map((c) => namedResult("component", c, "")),
    ...report.parts
      .filter((part) => !isOneModule(part) && holdsAll(part.name))
      .map((part) => ({ ...namedResult("part", part, ""), href: componentAddress(part) })),
    ...report.modules
      .filter((m) => holdsAll(m.name, m.path))
      .map((m) => namedResult("module", m, m.path)),
    ...report.functions
      .filter((fn) => holdsAll(fn.id, `${fn.module.name}.${fn.qualname}`))
      .map((fn) => functionResult(fn)),
  ];
  for (const match of found) {
    const name = `.${match.name.toLowerCase()}`;
    const isWhole = name.endsWith(`.${words.at(-1)}`) || match.place.toLowerCase() === text;
    match.fit = isWhole ? 2 : Number(name.includes(words.at(-1)));
  }
  return found.sort((a, b) => b.fit - a.fit || b.thing.failure_share - a.thing.failure_share);
}
