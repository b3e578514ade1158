import { html } from "../shared/dom.js";
import { tokensByLine } from "./tokens.js";

const LONGEST_LINE = 2000;

export function parseSource(source) {
  return { lines: source.replace(/\n$/, "").split("\n"), tokens: tokensByLine(source) };
}

/**
 * Highlighted source, from line `first` to line `last`. The options:
 * - `hrefOf(line)` is the address of a line, and `numberOf(line)` the number to show for it;
 * - `target` is the line to point at;
 * - `marks` are stretches to mark, with Python's `line`, `column`, `end_line` and `end_column`;
 * - `margins` and `remarks` hold, by line, what stands before it and below it;
 * - `folds` hold, by line, `{last, label}` for lines that a label stands in for.
 */
export function listing(parsed, first, last, options) {
  const { hrefOf, numberOf, target, marks, margins, remarks, folds } = options;
  const marked = markedByLine(parsed.lines, marks);
  const rows = [];
  const row = (style, number, margin, text) =>
    html(
      "div",
      { class: `row ${style}` },
      number ?? html("span", { class: "line-number" }),
      html("span", { class: "line-margin" }, margin),
      text,
    );
  for (let line = first; line <= Math.min(last, parsed.lines.length); line++) {
    const text = parsed.lines[line - 1];
    const indented = { class: "remark", style: `--indent: ${text.search(/\S|$/)}ch` };
    const aside = (words) =>
      row("aside", null, "", html("code", {}, html("span", indented, html("span", {}, words))));
    const fold = folds?.get(line);
    if (fold && !(line <= target && target <= fold.last)) {
      rows.push(aside(fold.label));
      line = fold.last;
      continue;
    }
    const attributes = { class: "line-number", href: hrefOf(line), tabindex: -1 };
    const number = html("a", attributes, numberOf(line));
    const style = `${marked.has(line) ? "risky" : ""} ${line === target ? "target" : ""}`;
    const coloured = colouredLine(text, parsed.tokens[line - 1], marked.get(line) ?? []);
    rows.push(row(style, number, margins.get(line), coloured), remarks.get(line)?.map(aside));
  }
  return html("div", { class: "listing" }, rows);
}

function markedByLine(lines, marks) {
  const marked = new Map();
  for (const mark of marks) {
    for (let line = mark.line; line <= Math.min(mark.end_line, lines.length); line++) {
      const text = lines[line - 1];
      const from = line === mark.line ? columnOf(text, mark.column) : text.search(/\S|$/);
      const to = line === mark.end_line ? columnOf(text, mark.end_column) : text.length;
      addTo(marked, line, [from, to]);
    }
  }
  return marked;
}

export function addTo(lists, key, item) {
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key).push(item);
}

/** Python counts columns in bytes of UTF-8. */
function columnOf(text, bytes) {
  return new TextDecoder().decode(new TextEncoder().encode(text).subarray(0, bytes)).length;
}

function colouredLine(text, tokens, marks) {
  if (text.length > LONGEST_LINE) return html("code", {}, text);
  const ends = [...tokens, ...marks].flatMap((stretch) => stretch.slice(0, 2));
  const cuts = [...new Set([0, ...ends, text.length])].sort((a, b) => a - b);
  const line = html("code", {});
  cuts.slice(1).forEach((to, i) => {
    const covers = (stretch) => stretch[0] <= cuts[i] && to <= stretch[1];
    const [piece, kind] = [text.slice(cuts[i], to), tokens.find(covers)?.[2]];
    const isMarked = marks.some(covers);
    if (isMarked && line.lastChild?.localName !== "mark") line.append(html("mark", {}));
    (isMarked ? line.lastChild : line).append(kind ? html("span", { class: kind }, piece) : piece);
  });
  return line;
}
