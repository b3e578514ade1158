import { html } from "./dom.js";

const ZOOM_STEP = 1.4;
const MOST_SCALE = 4;
const DRAG_PIXELS = 4;

/**
 * The picture scrolls in its window, so touch and the arrow keys pan it by themselves.
 * This adds dragging, and zooming by buttons, pinching, Ctrl and the wheel, or + and -.
 */
export function makeZoomable(frame) {
  const view = frame.querySelector(".window");
  const zoom = zoomOf(view);
  view.tabIndex = 0;
  const button = (text, label, factor) => {
    const onclick = () => zoom(factor);
    return html("button", { type: "button", "aria-label": label, title: label, onclick }, text);
  };
  frame.append(
    html(
      "div",
      { class: "zoom" },
      button("+", "Zoom in", ZOOM_STEP),
      button("−", "Zoom out", 1 / ZOOM_STEP),
      button("Fit", "Fit the diagram", 0),
    ),
  );
  keepPlace(view);
  followKeysAndWheel(view, zoom);
  followPointers(view, zoom);
  lightArrows(view);
}

/** Zooming keeps a point of the screen in place, and stops where the whole picture fits. */
function zoomOf(view) {
  const picture = view.querySelector("svg");
  const whole = picture.viewBox.baseVal;
  return (factor, [x, y] = middleOf(view)) => {
    view.style.setProperty("--kept-height", `${view.offsetHeight}px`);
    const before = picture.getBoundingClientRect();
    const { offsetWidth, offsetHeight } = view;
    const fitting = Math.min(1, offsetWidth / whole.width, offsetHeight / whole.height);
    const wanted = Math.min(MOST_SCALE, (factor * before.width) / whole.width);
    const width = Math.floor(Math.max(fitting, wanted) * whole.width);
    view.style.setProperty("--zoomed-width", `${width}px`);
    const after = picture.getBoundingClientRect();
    const growth = after.width / before.width;
    view.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
  };
}

function middleOf(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

/** Starts at the first box. A window loses its scroll while another view is shown. */
function keepPlace(view) {
  let place;
  view.addEventListener("scroll", () => {
    if (view.isConnected) place = [view.scrollLeft, view.scrollTop];
  });
  new ResizeObserver(() => {
    if (place) return view.scrollTo(...place);
    const [first, middle] = [view.querySelector(".box") ?? view, view].map(middleOf);
    view.scrollBy(first[0] - middle[0], first[1] - middle[1]);
  }).observe(view);
}

function followKeysAndWheel(view, zoom) {
  const factors = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
  view.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in factors)) return;
    event.preventDefault();
    zoom(factors[event.key]);
  });
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls
    event.preventDefault();
    const turn = Math.max(-30, Math.min(30, event.deltaY));
    zoom(Math.exp(-turn / 100), [event.clientX, event.clientY]);
  };
  view.addEventListener("wheel", onWheel, { passive: false });
}

function followPointers(view, zoom) {
  const picture = view.querySelector("svg");
  const held = new Map();
  let travelled = 0;
  picture.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    held.set(event.pointerId, [event.clientX, event.clientY]);
    travelled = 0;
  });
  picture.addEventListener("pointermove", (event) => {
    const before = held.get(event.pointerId);
    if (!before || !event.buttons) return;
    const now = [event.clientX, event.clientY];
    const other = [...held.values()].find((point) => point !== before);
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    held.set(event.pointerId, now);
    travelled += apart(now, before);
    if (travelled < DRAG_PIXELS) return;
    picture.setPointerCapture(event.pointerId); // so that a drag ends in no click on a box
    if (other) zoom(apart(now, other) / (apart(before, other) || 1), other);
    else view.scrollBy(before[0] - now[0], before[1] - now[1]);
  });
  for (const ending of ["pointerup", "pointercancel"]) {
    picture.addEventListener(ending, (event) => held.delete(event.pointerId));
  }
  picture.addEventListener("dragstart", (event) => event.preventDefault());
}

function lightArrows(view) {
  const light = (event) => {
    const box = event.target.closest("[data-box]")?.dataset.box;
    for (const arrow of view.querySelectorAll("[data-ends]")) {
      arrow.classList.toggle("lit", arrow.dataset.ends.split(" ").includes(box));
    }
  };
  for (const name of ["pointerover", "pointerleave", "focusin"]) view.addEventListener(name, light);
}
