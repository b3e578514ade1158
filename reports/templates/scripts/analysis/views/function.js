import { html } from "../../shared/dom.js";
import { numberText, percentText, reliabilityText } from "../../shared/figures.js";
import { badge, figureCard, note } from "../../shared/parts.js";
import { explainCommand } from "../commands.js";
import { addressOf, fileLink, homeLinks, placeText } from "../links.js";
import { detailsOf } from "../report.js";
import { breadcrumbs, withCalleesText } from "../tables.js";
import { callCards, pathCard } from "./calls.js";
import { controlFlowCard } from "./control-flow.js";
import { estimateCard, risksCard } from "./estimate.js";
import { absentDetails, functionSourceCard } from "./source-cards.js";
import { usageCard, usageTerms, usageWords } from "./usage.js";

/** In pixels. A wider control flow takes the whole page's width, below the other cards. */
const WIDEST_FLOW_BESIDE = 850;

export async function functionView(fn, { query }) {
  const details = await detailsOf(fn.module);
  const own = details?.functions[fn.place];
  const terms = usageTerms(fn);
  const source = own
    ? [functionSourceCard(fn, details, Number(query.get("line"))), risksCard(fn, own)]
    : absentDetails(fn.id);
  const flow = own && controlFlowCard(fn, details);
  const isWide = flow?.querySelector("svg")?.getAttribute("width") > WIDEST_FLOW_BESIDE;
  const estimate = estimateCard(fn, own, usageWords(fn, terms));
  return {
    title: fn.qualname,
    tab: "code",
    body: [
      breadcrumbs(...homeLinks(fn.module), fileLink(fn.module), fn.qualname),
      functionFigures(fn),
      html(
        "div",
        { class: "beside" },
        html("div", {}, source, !isWide && flow),
        html("div", {}, estimate, pathCard(fn), usageCard(terms), callCards(fn)),
      ),
      isWide && flow,
    ],
  };
}

function functionFigures(fn) {
  const rank = `rank ${numberText(fn.rank)}`;
  const figures = [
    ["Share of failure", percentText(fn.failure_share), rank],
    ["Reliability alone", reliabilityText(fn.reliability), "its own code"],
    ["With its callees", withCalleesText(fn), "one whole call"],
  ];
  const tags = [fn.elementary ? "elementary" : "composite", fn.source !== "estimated" && fn.source];
  return figureCard(
    fn.kind === "module" ? `Top-level code of ${fn.module.name}` : fn.qualname,
    figures,
    html(
      "p",
      {},
      html("span", { class: "place" }, placeText(fn.module, fn.line)),
      tags.map((tag) => tag && [" ", badge(tag)]),
    ),
    html("p", { class: "reason" }, `${fn.reason[0].toUpperCase()}${fn.reason.slice(1)}.`),
    fn.entry &&
      note(
        "It is an entry point. ",
        html("a", { href: addressOf("entry", fn.id) }, "What can it raise?"),
      ),
    !fn.exact &&
      note(
        "“At least” gives no credit to the handlers below the call. ",
        explainCommand(fn.id),
        " does.",
      ),
  );
}
