import { html } from "../../shared/dom.js";
import { counted, oddsText, reliabilityText } from "../../shared/figures.js";
import { card, code } from "../../shared/parts.js";
import { serviceLink } from "./services.js";
import { rowControls } from "./what-if-row.js";

const RAREST_DECADE = 6;

export function serviceChangeWords({ service, reliability }) {
  if (reliability === null) return [];
  return [`${service.name} ${failsText(reliability)}`];
}

function failsText(reliability) {
  return reliability < 1 ? `fails ${oddsText(1 - reliability)} calls` : "never fails";
}

/** Its rows edit the `changes`, in which a null reliability means "as analysed". */
export function servicesCard(changes, onChange) {
  const rows = changes.map((change) => serviceRow(change, onChange));
  const headings = ["Service", "Reliability of a call", "Its failures"];
  const remark = [
    "Say how reliable one call is. With n attempts all n must fail, and a handler puts most of the rest right. The setting ",
    code("services"),
    " keeps a figure for the next analysis.",
  ];
  const element =
    rows.length > 0 &&
    card(
      "Change an outside service",
      remark,
      html(
        "div",
        { class: "change service headings", "aria-hidden": "true" },
        headings.map((heading) => html("span", {}, heading)),
      ),
      rows.map((row) => row.element),
    );
  return { element, rows };
}

function serviceRow(change, onChange) {
  const { service } = change;
  const { control, typed } = rowControls(`the service ${service.name}`, change, show, onChange);
  typed.placeholder = "not given";
  const scaled = control(
    "Failures of",
    { type: "range", min: -RAREST_DECADE, max: 0, step: 0.1 },
    (power) => {
      change.reliability = 1 - Number((10 ** power).toPrecision(2));
    },
  );
  const odds = html("span", {});
  const reach = `${counted(service.calls.length, "call")}; takes down ${counted(service.takes_down.length, "entry point")}`;
  const element = html(
    "div",
    { class: "change service" },
    html("span", { class: "name" }, serviceLink(service), html("small", {}, reach)),
    html("span", {}, typed, html("small", { class: "invalid" }, "Give a number from 0 to 1.")),
    html("label", { "data-label": "Failures" }, scaled, odds),
  );

  function show(edited) {
    const reliability = change.reliability ?? service.reliability;
    const isSet = reliability !== null;
    if (edited !== typed)
      Object.assign(typed, {
        value: isSet ? reliabilityText(reliability) : "",
        ariaInvalid: "false",
      });
    if (edited !== scaled)
      scaled.value = Math.max(-RAREST_DECADE, Math.log10(1 - (reliability ?? 1)));
    odds.textContent = scaled.ariaValueText = isSet ? oddsText(1 - reliability) : "as analysed";
    element.classList.toggle("changed", change.reliability !== null);
  }

  show();
  const reset = () => {
    change.reliability = null;
    show();
  };
  return { element, reset };
}
