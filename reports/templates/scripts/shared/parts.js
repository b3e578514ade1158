// The parts of parts.html, for views that are drawn in the page.
import { html } from "./dom.js";
import { percentText } from "./figures.js";

export function figureCard(headline, figures, ...words) {
  const figure = ([label, value, remark]) =>
    html(
      "div",
      {},
      html("dt", {}, label),
      html("dd", {}, value, remark && html("small", {}, remark)),
    );
  return html(
    "section",
    { class: "figure-card" },
    html("div", { class: "figure-words" }, html("h1", {}, headline), words),
    html("dl", { class: "figures" }, figures.map(figure)),
  );
}

export function card(heading, remark, ...body) {
  return html("section", { class: "card" }, html("h2", {}, heading), remark && note(remark), body);
}

export function note(...words) {
  return html("p", { class: "note" }, words);
}

export function screenOnly(...words) {
  return html("span", { class: "screen-only" }, words);
}

export function columns(...cards) {
  return html("div", { class: "columns" }, cards);
}

export function badge(text, tone = "") {
  return html("span", { class: `badge ${tone}` }, text);
}

export function code(text) {
  return html("code", {}, text);
}

export function shareBar(share, largest = 1, text = percentText(share)) {
  const bar = html("span", { style: `width: ${(100 * share) / (largest || 1)}%` });
  return html("span", { class: "share" }, text, html("span", { class: "share-bar" }, bar));
}

/** `labels` name the five steps of the colour scale. */
export function heatLegend(caption, labels) {
  const swatch = (label, step) => html("span", {}, html("i", { class: `heat-${step}` }), label);
  return html("p", { class: "legend" }, caption, labels.map(swatch));
}

export function joined(items, separator = ", ") {
  return items.map((item, i) => (i ? [separator, item] : item));
}
