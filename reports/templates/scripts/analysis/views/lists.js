import { counted } from "../../shared/figures.js";
import { card } from "../../shared/parts.js";
import { countFunctions, isMissed, report } from "../report.js";
import { componentColumn, functionTable, moduleTable, sectionView } from "../tables.js";

const LIST_ROWS = 50;

export function functionsView() {
  const remark =
    "Usage is the chance that a run executes the function. Alone is the reliability of its own " +
    "code, and with callees that of a whole call. Lambdas are listed too, and so is each " +
    "module's top-level code, as <module>.";
  const table = functionTable(report.functions, LIST_ROWS);
  const heading = counted(countFunctions(report.functions), "function");
  return sectionView("code", "functions", card(heading, remark, table));
}

export function modulesView() {
  const home = componentColumn("Component", (module) => module.component);
  const table = moduleTable(report.modules, LIST_ROWS, home);
  return sectionView(
    "code",
    "modules",
    card(counted(report.modules.length, "module"), null, table),
  );
}

export function unreachedView() {
  const unreached = report.functions.filter((fn) => fn.kind === "function" && isMissed(fn));
  if (!unreached.length) return sectionView("code", "unreached", card("Runs reach every function"));
  const remark =
    "Such code is dead, or is called in a way that the analysis misses. " +
    "It keeps a faint usage, so that it never looks perfectly safe.";
  const table = functionTable(unreached, LIST_ROWS);
  const heading = `${counted(unreached.length, "function")} that no run reaches`;
  return sectionView("code", "unreached", card(heading, remark, table));
}
