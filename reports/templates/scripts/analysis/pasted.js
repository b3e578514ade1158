// What people paste into the search: places from tracebacks, linters and editors, and calls.
import { report } from "./report.js";

const PLACE_FORMS = [
  /File "(?<path>[^"]+)", line (?<line>\d+)/,
  /^(?<path>.+?)(?::|#L|\(|,? line )(?<line>\d+)(?:$|[-:,)\s])/,
  /^(?<path>.+\.(?:pyw?|ipynb))(?:::?(?<name>.+))?$/,
];

/** `{modules, line, name}` for a text that names a file of the project, or else null. */
export function pastedPlace(text) {
  const bare = text.replace(/^["'`](.*)["'`]$/, "$1");
  for (const form of PLACE_FORMS) {
    const { path, line, name } = bare.match(form)?.groups ?? {};
    const modules = path ? modulesAt(path) : [];
    if (modules.length) return { modules, line: Number(line), name: name?.replaceAll("::", ".") };
  }
  return null;
}

/** The name in `def name(a, b):` or `self.name()`. */
export function pastedName(text) {
  const bare = text.replace(/^(async )?def |^class |^(self|cls)\./, "").replace(/\(.*$|:$/, "");
  return bare.trim() || text;
}

/** The path may be the end of a module's, or start in a folder above the project. */
function modulesAt(path) {
  const parts = path.split(/[\\/]/).filter((part) => !["", ".", ".."].includes(part));
  const pasted = `/${parts.join("/")}`.toLowerCase();
  const fitOf = (module) => {
    const own = `/${module.path}`.toLowerCase();
    const installed = own.replace(/^\/(src|lib)\//, "/");
    if (own.endsWith(pasted)) return pasted.length;
    return [own, installed].find((ending) => pasted.endsWith(ending))?.length ?? 0;
  };
  const best = report.modules.reduce((most, module) => Math.max(most, fitOf(module)), 0);
  return best ? report.modules.filter((module) => fitOf(module) === best) : [];
}
