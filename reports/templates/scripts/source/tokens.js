const KEYWORDS = new Set(
  `and as assert async await break class continue def del elif else except finally for from global
  if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/),
);
const CONSTANTS = new Set(["True", "False", "None"]);

const TOKEN = new RegExp(
  [
    /(?<comment>#[^\n]*)/u,
    /(?<string>[bBfFrRtTuU]{0,2}(?<quote>"""|'''|"|'))/u,
    /(?<decorator>(?<=(?:^|\n)[ \t]*)@[\p{ID_Continue}.]+)/u,
    /(?<name>[\p{ID_Start}_]\p{ID_Continue}*)/u,
    /(?<constant>0[xXoObB]\w+|\d[\d_]*\.?[\d_]*(?:[eE][-+]?\d+)?[jJlL]?)/u,
  ]
    .map((part) => part.source)
    .join("|"),
  "gu",
);

/** For each line of Python source, its coloured stretches as `[from, to, kind]`. */
export function tokensByLine(source) {
  const lines = source.split("\n");
  const stretches = lines.map(() => []);
  let [line, lineStart] = [0, 0];
  for (const [from, to, kind] of tokensOf(source)) {
    for (;;) {
      const lineEnd = lineStart + lines[line].length;
      const [first, last] = [Math.max(from, lineStart), Math.min(to, lineEnd)];
      if (first < last) stretches[line].push([first - lineStart, last - lineStart, kind]);
      if (to <= lineEnd) break;
      [line, lineStart] = [line + 1, lineEnd + 1];
    }
  }
  return stretches;
}

function* tokensOf(source) {
  const pattern = new RegExp(TOKEN);
  let before = "";
  for (let found = pattern.exec(source); found; found = pattern.exec(source)) {
    const { quote, name } = found.groups;
    if (quote) pattern.lastIndex = endOfString(source, pattern.lastIndex, quote);
    const kind = name
      ? kindOfName(name, before)
      : Object.keys(found.groups).find((group) => found.groups[group]);
    if (kind) yield [found.index, pattern.lastIndex, kind];
    before = name;
  }
}

function kindOfName(name, before) {
  if (KEYWORDS.has(name)) return "keyword";
  if (CONSTANTS.has(name)) return "constant";
  return before === "def" || before === "class" ? "definition" : null;
}

function endOfString(source, start, quote) {
  for (let at = start; at < source.length; at++) {
    if (source[at] === "\\") at++;
    else if (source.startsWith(quote, at)) return at + quote.length;
    else if (source[at] === "\n" && quote.length === 1) return at;
  }
  return source.length;
}
