import { html } from "../shared/dom.js";
import { figureCard } from "../shared/parts.js";
import { enhance, startPage } from "../shared/start.js";
import { startSteppingThroughRisks } from "../source/stepping.js";
import { loadReport, report } from "./report.js";
import { startRouter } from "./router.js";
import { startSearchBox } from "./search-box.js";
import { architectureView } from "./views/architecture.js";
import { componentView, partView } from "./views/component.js";
import { crossingView } from "./views/crossing.js";
import { dependenciesView } from "./views/dependencies.js";
import { entriesView, entryView } from "./views/entries.js";
import { findingsView } from "./views/findings.js";
import { functionView } from "./views/function.js";
import { functionsView, modulesView, unreachedView } from "./views/lists.js";
import { modelView } from "./views/model.js";
import { moduleView } from "./views/module.js";
import { searchView } from "./views/search.js";
import { servicesView, serviceView } from "./views/services.js";
import { treemapView } from "./views/treemap.js";
import { whatIfView } from "./views/what-if.js";

const overviewPage = document.getElementById("overview-view");
const wholeChain = document.getElementById("whole-chain").content;

const VIEWS = new Map(
  Object.entries({
    architecture: () => architectureView(document.importNode(wholeChain, true)),
    dependencies: dependenciesView,
    services: servicesView,
    service: named("services", "name", serviceView),
    treemap: treemapView,
    findings: findingsView,
    functions: functionsView,
    modules: modulesView,
    entries: entriesView,
    entry: named("entries", "id", entryView),
    unreached: unreachedView,
    component: named("components", "name", (component, { query }) => {
      const names = query.getAll("part");
      const part = names.reduce(
        (outer, name) => outer?.parts.find((p) => p.name === name),
        component,
      );
      if (!part) return notFoundView({ view: "component", name: names.at(-1) });
      return part === component ? componentView(component) : partView(part);
    }),
    calls: named("components", "name", (from, { query }) => {
      const name = query.get("to") ?? "";
      const to = report.components.find((other) => other !== from && other.name === name);
      return to ? crossingView(from, to) : notFoundView({ view: "component", name });
    }),
    module: named("modules", "name", moduleView),
    function: named("functions", "id", functionView),
    "what-if": whatIfView,
    model: modelView,
    search: searchView,
  }),
);

const OVERVIEW_TARGETS = new Map([
  ["overview", undefined],
  ["plan", "#plan"],
  ["limits", "#limits"],
]);

function named(list, field, view) {
  return (address) => {
    const thing = report[list].find((candidate) => candidate[field] === address.name);
    return thing ? view(thing, address) : notFoundView(address);
  };
}

function notFoundView({ view, name }) {
  const href = `#search?${new URLSearchParams({ q: name || view })}`;
  const advice = [`This report has no ${view} ${name}. `, html("a", { href }, "Search for it")];
  return { title: "Not found", body: figureCard("Not found", [], html("p", {}, advice)) };
}

async function drawAddress(address) {
  if (OVERVIEW_TARGETS.has(address.view)) {
    return { tab: "overview", page: overviewPage, target: OVERVIEW_TARGETS.get(address.view) };
  }
  try {
    await reportLoaded;
    return await (VIEWS.get(address.view) ?? notFoundView)(address);
  } catch (error) {
    console.error(error);
    const cause = html("p", {}, `The file may be damaged, or the browser too old. ${error}`);
    return { title: "Error", body: figureCard("This view could not be drawn", [], cause) };
  }
}

const reportLoaded = loadReport();
startPage();
enhance(overviewPage);
startSteppingThroughRisks();
startSearchBox(document.querySelector(".search"), startRouter(drawAddress));
