/** `j` goes to the next line with a risky operation, and `k` to the one before. */
export function startSteppingThroughRisks() {
  addEventListener("keydown", (event) => {
    const step = { j: 1, k: -1 }[event.key];
    if (!step || event.ctrlKey || event.metaKey || event.target.matches("input")) return;
    const lines = [...document.querySelectorAll(".row.risky")];
    const at = lines.indexOf(event.target);
    const line = lines.at(at < 0 ? Math.min(step, 0) : (at + step) % lines.length);
    if (!line) return;
    line.tabIndex = -1;
    line.focus({ preventScroll: true });
    line.scrollIntoView({ block: "center" });
  });
}
