import { html } from "../../shared/dom.js";
import { numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { componentLink } from "../links.js";

const DECADES = 2;

/** The controls of one component. They edit `change`, whose null fields mean "as analysed". */
export function changeRow(change, onChange) {
  const { component } = change;
  const ownFailure = 1 - component.reliability;
  const { control, typed } = rowControls(component.name, change, show, onChange);
  const range = { type: "range", min: -DECADES, max: DECADES, step: 0.1, disabled: !ownFailure };
  const scaled = control("Failures of", range, (power) => {
    change.reliability = Number(power) ? Math.max(0, 1 - ownFailure * 10 ** power) : null;
  });
  const healing = control("Self-healing of", { type: "range", max: 100 }, (percent) => {
    change.recovery = percent / 100;
  });
  const [factorText, healingText] = [html("span", {}), html("span", {})];
  const share = html("small", {}, `${percentText(component.failure_share)} of the failure`);
  const element = html(
    "div",
    { class: "change" },
    html("span", { class: "name" }, componentLink(component), share),
    html("span", {}, typed, html("small", { class: "invalid" }, "Give a number from 0 to 1.")),
    html("label", { "data-label": "Failures" }, scaled, factorText),
    html("label", { "data-label": "Heals" }, healing, healingText),
  );

  function show(edited) {
    const reliability = change.reliability ?? component.reliability;
    const factor = ownFailure ? (1 - reliability) / ownFailure : 1;
    if (edited !== typed)
      Object.assign(typed, { value: reliabilityText(reliability), ariaInvalid: "false" });
    if (edited !== scaled) scaled.value = Math.max(-DECADES, Math.log10(factor));
    healing.value = 100 * (change.recovery ?? 0);
    factorText.textContent = scaled.ariaValueText = `× ${numberText(factor, 2)}`;
    healingText.textContent = healing.ariaValueText = percentText(change.recovery ?? 0);
    element.classList.toggle("changed", change.reliability !== null || change.recovery > 0);
  }

  show();
  const reset = () => {
    Object.assign(change, { reliability: null, recovery: null });
    show();
  };
  return { element, reset };
}

/** The field for a typed reliability, and a maker of more controls. `show` gets the edited one. */
export function rowControls(name, change, show, onChange) {
  const control = (label, attributes, read) => {
    const input = html("input", { "aria-label": `${label} ${name}`, ...attributes });
    input.addEventListener("input", () => {
      read(input.value);
      show(input);
      onChange();
    });
    return input;
  };
  const typed = control("Reliability of", { inputmode: "decimal" }, (text) => {
    const value = Number(text.replace(",", "."));
    const isValid = value >= 0 && value <= 1;
    change.reliability = isValid && text.trim() ? value : null;
    typed.ariaInvalid = String(!isValid);
  });
  return { control, typed };
}
