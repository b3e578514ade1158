import { html } from "./dom.js";

const ZOOM_STEP = 1.4;
const MOST_ZOOM = 40;
const DRAG_PIXELS = 4;
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** Pan by dragging or with the arrow keys; zoom by pinching, Ctrl and the wheel, or + and -. */
export function makeZoomable(frame) {
  const picture = frame.querySelector("svg");
  const camera = cameraOf(picture);
  picture.tabIndex = 0;
  picture.style.setProperty("--natural-height", `${picture.getAttribute("height")}px`);
  const button = (text, label, onclick) =>
    html("button", { type: "button", "aria-label": label, title: label, onclick }, text);
  frame.append(
    html(
      "div",
      { class: "zoom" },
      button("+", "Zoom in", () => camera.zoom(ZOOM_STEP)),
      button("−", "Zoom out", () => camera.zoom(1 / ZOOM_STEP)),
      button("Fit", "Fit the diagram", camera.reset),
    ),
  );
  followKeysAndWheel(picture, camera);
  followPointers(picture, camera);
  lightArrows(picture);
}

function cameraOf(picture) {
  const whole = picture.getAttribute("viewBox").split(" ").map(Number);
  let view = whole;
  const show = (next) => {
    view = next;
    picture.setAttribute("viewBox", view.join(" "));
    picture.classList.toggle("zoomed", view[2] < whole[2]);
  };
  return {
    reset: () => show(whole),
    pan(right, down) {
      const scale = picture.getScreenCTM().a;
      show([view[0] - right / scale, view[1] - down / scale, view[2], view[3]]);
    },
    zoom(wanted, screenPoint = middleOf(picture.parentElement)) {
      const [x, y, width, height] = view;
      const factor = Math.min(wanted, (MOST_ZOOM * width) / whole[2]);
      if (width / factor >= whole[2] * 0.999) return show(whole);
      const at = new DOMPoint(...screenPoint).matrixTransform(picture.getScreenCTM().inverse());
      show([
        at.x - (at.x - x) / factor,
        at.y - (at.y - y) / factor,
        width / factor,
        height / factor,
      ]);
    },
  };
}

function middleOf(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

function followKeysAndWheel(picture, camera) {
  picture.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS) camera.pan(...PAN_KEYS[event.key].map((step) => 50 * step));
    else if (event.key === "+" || event.key === "=") camera.zoom(ZOOM_STEP);
    else if (event.key === "-") camera.zoom(1 / ZOOM_STEP);
    else if (event.key === "0") camera.reset();
    else return;
    event.preventDefault();
  });
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
    event.preventDefault();
    const turn = Math.max(-30, Math.min(30, event.deltaY));
    camera.zoom(Math.exp(-turn / 100), [event.clientX, event.clientY]);
  };
  picture.addEventListener("wheel", onWheel, { passive: false });
}

function followPointers(picture, camera) {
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
    if (other) camera.zoom(apart(now, other) / (apart(before, other) || 1), other);
    else camera.pan(now[0] - before[0], now[1] - before[1]);
  });
  for (const ending of ["pointerup", "pointercancel"]) {
    picture.addEventListener(ending, (event) => held.delete(event.pointerId));
  }
  picture.addEventListener("dragstart", (event) => event.preventDefault());
}

function lightArrows(picture) {
  const light = (event) => {
    const box = event.target.closest("[data-box]")?.dataset.box;
    for (const arrow of picture.querySelectorAll("[data-ends]")) {
      arrow.classList.toggle("lit", arrow.dataset.ends.split(" ").includes(box));
    }
  };
  for (const name of ["pointerover", "pointerleave", "focusin"]) {
    picture.addEventListener(name, light);
  }
}
