import { html } from "../../shared/dom.js";
import { numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { badge, code, figureCard, note } from "../../shared/parts.js";
import { componentLink, fileLink } from "../links.js";
import { detailsOf, report } from "../report.js";
import { breadcrumbs, withCalleesText } from "../tables.js";
import { callCards, pathCard } from "./calls.js";
import { controlFlowCard } from "./control-flow.js";
import { estimateCard, risksCard } from "./estimate.js";
import { absentDetails, functionSourceCard, shellWord } from "./source-cards.js";

export async function functionView(fn, { query }) {
  const details = await detailsOf(fn.module);
  const own = details?.functions[fn.place];
  const detailCards = details
    ? [
        functionSourceCard(fn, details, Number(query.get("line"))),
        risksCard(fn, own),
        controlFlowCard(fn, details),
      ]
    : absentDetails(fn.id);
  return {
    title: fn.qualname,
    tab: "code",
    body: [
      breadcrumbs(componentLink(fn.module.component), fileLink(fn.module), fn.qualname),
      functionFigures(fn),
      html(
        "div",
        { class: "beside" },
        html("div", {}, detailCards),
        html("div", {}, estimateCard(fn, own), pathCard(fn), callCards(fn)),
      ),
    ],
  };
}

function functionFigures(fn) {
  const rank = `rank ${numberText(fn.rank)} of ${numberText(report.functions.length)}`;
  const figures = [
    ["Share of failure", percentText(fn.failure_share), rank],
    ["Reliability alone", reliabilityText(fn.reliability), "its own code"],
    ["With its callees", withCalleesText(fn), "one whole call"],
  ];
  const tags = [
    fn.elementary ? "elementary" : "composite",
    fn.entry && "entry point",
    fn.source !== "estimated" && fn.source,
  ];
  return figureCard(
    fn.kind === "module" ? `Top-level code of ${fn.module.name}` : fn.qualname,
    figures,
    html(
      "p",
      {},
      html("span", { class: "place" }, `${fn.module.path}:${fn.line}`),
      tags.map((tag) => tag && [" ", badge(tag)]),
    ),
    html("p", { class: "reason" }, `${fn.reason[0].toUpperCase()}${fn.reason.slice(1)}.`),
    !fn.exact &&
      note(
        "“At least” gives no credit to the handlers below the call. ",
        code(`archrel explain ${shellWord(fn.id)}`),
        " does.",
      ),
  );
}
