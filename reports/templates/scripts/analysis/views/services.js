import { dataTable, numberColumn, textColumn } from "../../shared/data-table.js";
import { html } from "../../shared/dom.js";
import { counted, numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { badge, card, code, figureCard, joined } from "../../shared/parts.js";
import {
  addressOf,
  breakable,
  componentLink,
  functionLink,
  lineLink,
  placeText,
} from "../links.js";
import { report } from "../report.js";
import { sectionView } from "../tables.js";

const PLACES_NAMED = 3;
const SERVICES_NAMED = 5;

export function serviceLink({ name }) {
  return html("a", { href: addressOf("service", name) }, breakable(name));
}

export function servicesView() {
  const { services } = report;
  const fields = [
    textColumn("Service", (s) => s.name, serviceLink),
    textColumn("Kind", (s) => s.kind),
    numberColumn("Calls", (s) => s.calls.length),
    numberColumn("With no timeout", (s) => s.calls.filter((call) => call.canHang).length),
    numberColumn("Entry points that need it", (s) => s.needs.length),
    numberColumn("That go down with it", (s) => s.takes_down.length),
  ];
  const body = services.length
    ? card(
        counted(services.length, "outside service"),
        "What the project talks to, directly or through its own wrappers. An entry point goes " +
          "down with a service if the service's exception can leave it.",
        dataTable(fields, services),
      )
    : card("No call of an outside service was found", [
        "The setting ",
        code("library"),
        " adds the clients that are not known.",
      ]);
  return sectionView("architecture", "services", body);
}

export function serviceView(service) {
  const { name, calls, needs, reliability } = service;
  const figures = [
    ["Calls", numberText(calls.length)],
    [
      "Entry points that go down",
      numberText(service.takes_down.length),
      `of ${report.entries.length}`,
    ],
    reliability === null
      ? ["Reliability of a call", "not given"]
      : [
          "Reliability of a call",
          reliabilityText(reliability),
          `${percentText(service.failure_share)} of the failure`,
        ],
  ];
  const query = new URLSearchParams({ [`service.${name}`]: 0.99 });
  const whatIf = html(
    "a",
    { href: `#what-if?${query}`, class: "screen-only" },
    "What if it fails one call in a hundred?",
  );
  const words = [
    service.kind !== name && `Of the kind “${service.kind}”. `,
    "Called from ",
    joined(service.components.map(componentLink)),
    ". ",
  ];
  const trail = [html("a", { href: "#services" }, "Outside services"), " › ", name];
  const worstFirst = [...calls].sort(
    (a, b) => b.canHang - a.canHang || b.down_count - a.down_count,
  );
  return {
    title: name,
    tab: "architecture",
    body: [
      html("nav", { class: "crumbs", "aria-label": "Breadcrumbs" }, trail),
      figureCard(name, figures, html("p", {}, words, service.terms.length > 0 && whatIf)),
      card(
        counted(calls.length, "call"),
        "Retries and handlers are those in the call's own function and in all that lead to it.",
        dataTable(callFields(), worstFirst, 15),
      ),
      needs.length > 0 &&
        card(
          `${counted(needs.length, "entry point needs", "entry points need")} it`,
          null,
          dataTable(
            [
              textColumn(
                "Entry point",
                ({ fn }) => fn.id,
                ({ fn }) => [
                  entryLink(fn),
                  " ",
                  html("span", { class: "place" }, breakable(placeText(fn.module, fn.line))),
                ],
              ),
              fateColumn(),
            ],
            needs,
            15,
          ),
        ),
    ],
  };
}

function callFields() {
  const call = ({ callee, fn, line }) => [
    code(breakable(callee)),
    html("small", {}, "in ", functionLink(fn), ", ", lineLink(fn, line)),
  ];
  const lines = (heading, list) =>
    textColumn(
      heading,
      (c) => c[list].length,
      (c) => (c[list].length ? placeLinks(c[list]) : muted("None")),
    );
  const down = ({ takes_down, down_count, raises }) =>
    down_count
      ? [listed(takes_down.map(entryLink)), andMore(down_count - takes_down.length)]
      : muted(raises ? "None" : "None: it raises nothing");
  return [
    textColumn("Call", (c) => placeText(c.fn.module, c.line), call),
    textColumn("Timeout", (c) => Number(c.timeout) - c.canHang, timeoutCell),
    lines("Retry", "retries"),
    lines("Handler", "handlers"),
    textColumn("Takes down", (c) => c.down_count, down),
  ];
}

function timeoutCell({ timeout, canHang, no_timeout_from }) {
  if (timeout) return badge("Yes", "good");
  if (!canHang) return muted("Not set in code");
  const callers =
    no_timeout_from.length > 0 && html("small", {}, "from ", placeLinks(no_timeout_from));
  return [badge("None", "bad"), callers];
}

function placeLinks(places) {
  const links = places.map(({ fn, line }) => lineLink(fn, line));
  const rest = links.splice(PLACES_NAMED);
  return [
    listed(links),
    rest.length > 0 &&
      html("details", {}, html("summary", {}, `${rest.length} more`), joined(rest)),
  ];
}

function entryLink(fn) {
  const name = fn.kind === "module" ? fn.module.name : fn.qualname;
  return html("a", { href: addressOf("entry", fn.id) }, breakable(name));
}

function fateColumn() {
  const show = ({ goesDown }) =>
    goesDown ? badge("Goes down", "bad") : badge("Carries on", "good");
  return textColumn("When the service is down", (need) => Number(need.goesDown), show);
}

/** In one element, since a cell's first link is set apart from what follows it. */
function listed(links) {
  return html("span", {}, joined(links));
}

function muted(text) {
  return html("span", { class: "muted" }, text);
}

function andMore(count) {
  return count > 0 && ` and ${numberText(count)} more`;
}

/** For the list of entry points; none in a project without services. */
export function needsColumns() {
  const cell = ({ entry: { needs } }) => {
    const named = (list) => [
      listed(list.slice(0, SERVICES_NAMED).map(({ service }) => serviceLink(service))),
      andMore(list.length - SERVICES_NAMED),
    ];
    const [vital, spared] = [true, false].map((state) => needs.filter((n) => n.goesDown === state));
    if (!needs.length) return muted("None");
    return [
      named(vital),
      spared.length > 0 && html("small", {}, "carries on without ", named(spared)),
    ];
  };
  return report.services.length ? [textColumn("Needs", (fn) => fn.entry.needs.length, cell)] : [];
}

export function needsCard({ entry: { needs } }) {
  const fields = [
    textColumn(
      "Service",
      ({ service }) => service.name,
      ({ service }) => serviceLink(service),
    ),
    textColumn("Kind", ({ service }) => service.kind),
    fateColumn(),
  ];
  return (
    needs.length > 0 &&
    card(`It needs ${counted(needs.length, "outside service")}`, null, dataTable(fields, needs))
  );
}
