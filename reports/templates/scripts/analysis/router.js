import { html } from "../shared/dom.js";
import { enhance } from "../shared/start.js";
import { parseAddress } from "./links.js";

const VISITS_KEPT = 20;

/**
 * Shows the view that the address names. `draw(address)` gives its `{title, tab, body}`.
 * A step of the history keeps its page, so Back returns to the same order, zoom, scroll and
 * focus.
 * Returns a function that draws the current address afresh.
 */
export function startRouter(draw) {
  const main = document.querySelector("main");
  const visits = new Map();
  let current = null;
  let latest = 0;

  async function show(afresh) {
    const turn = ++latest;
    if (current) current.focused = document.activeElement;
    main.setAttribute("aria-busy", "true");
    if (!history.state) history.replaceState(`${Date.now()}.${turn}`, "");
    const key = history.state;
    const visit = (!afresh && visits.get(key)) || (await visitOf(draw));
    if (turn !== latest) return;
    visits.set(key, visit);
    if (visits.size > VISITS_KEPT) visits.delete(visits.keys().next().value);
    present(main, visit, current !== null);
    current = Object.assign(visit, { key });
    main.removeAttribute("aria-busy");
  }

  history.scrollRestoration = "manual";
  addEventListener("scroll", () => {
    if (current?.key === history.state) current.scroll = scrollY;
  });
  addEventListener("hashchange", () => show(false));
  show(false);
  return () => show(true);
}

async function visitOf(draw) {
  const view = await draw(parseAddress(location.hash));
  if (view.page) return view;
  const page = html("div", {}, view.body);
  enhance(page);
  return { ...view, page };
}

const PROJECT_TITLE = document.title;

function present(main, visit, takeFocus) {
  if (main.lastElementChild !== visit.page) main.replaceChildren(visit.page);
  document.title = visit.title ? `${visit.title} · ${PROJECT_TITLE}` : PROJECT_TITLE;
  for (const tab of document.querySelectorAll("[data-tab]")) {
    tab.ariaCurrent = tab.dataset.tab === visit.tab ? "page" : null;
  }
  const wasFocused = visit.focused?.isConnected && visit.focused !== document.body;
  if (wasFocused) visit.focused.focus({ preventScroll: true });
  else if (takeFocus && !visit.keepsFocus) main.focus({ preventScroll: true });
  scrollTo(0, visit.scroll ?? 0);
  if (visit.scroll === undefined) {
    const block = visit.target ? "start" : "center";
    visit.page.querySelector(visit.target ?? ".target")?.scrollIntoView({ block });
  }
}
