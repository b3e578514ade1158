import { parseAddress } from "./links.js";

/** Typing shows the search view, as one step of the history. `redraw` draws the address. */
export function startSearchBox(form, redraw) {
  const input = form.querySelector("input");
  const isSearching = () => parseAddress(location.hash).view === "search";
  const results = () => [...document.querySelectorAll("main .results a")];
  let drawn = Promise.resolve();

  const followAddress = () => {
    input.value = isSearching() ? (parseAddress(location.hash).query.get("q") ?? "") : "";
  };
  followAddress();
  addEventListener("hashchange", followAddress);

  input.addEventListener("input", () => {
    const address = `#search?${new URLSearchParams({ q: input.value })}`;
    if (isSearching()) history.replaceState(history.state, "", address);
    else history.pushState(null, "", address);
    drawn = redraw();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await drawn;
    results()[0]?.click();
  });
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const stops = [input, ...results()];
    const at = stops.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "/" && event.target !== input) input.select();
    else if (step && at >= 0) stops[at + step]?.focus();
    else return;
    if (!step) input.focus();
    event.preventDefault();
  });
}
