// Tables that are too wide for the screen.

/** Each row of a list puts its values under its name. */
export function stackWhenNarrow(table) {
  const frame = table.parentElement;
  let width;
  const fit = () => {
    table.classList.remove("stacked");
    table.classList.toggle("stacked", frame.scrollWidth > frame.clientWidth + 1);
  };
  const onResize = () => {
    if (!frame.clientWidth || frame.clientWidth === width) return;
    width = frame.clientWidth;
    fit();
  };
  // Stacking changes the frame's height, so an empty element reports the width.
  new ResizeObserver(onResize).observe(frame.appendChild(document.createElement("div")));
  new MutationObserver(() => {
    labelCells(table);
    if (frame.clientWidth) fit();
  }).observe(table.tBodies[0], { childList: true });
  labelCells(table);
}

function labelCells(table) {
  const labels = [...table.tHead.rows[0].cells].map((heading) => heading.textContent.trim());
  for (const row of table.tBodies[0].rows) {
    for (const cell of row.cells) cell.dataset.label = labels[cell.cellIndex];
  }
}

/** A matrix scrolls instead. A number that is only partly in view would read as another. */
export function hideCroppedNumbers(table) {
  const frame = table.parentElement;
  const hide = () => {
    const [labels, ...columns] = [...table.rows[0].cells].map((c) => c.getBoundingClientRect());
    const [from, to] = [labels.right - 3, frame.getBoundingClientRect().right + 3];
    columns.forEach(({ left, right, width }, i) => {
      const isCropped = width < to - from && (left < from || right > to);
      for (const row of table.rows) row.cells[i + 1]?.classList.toggle("cropped", isCropped);
    });
  };
  frame.addEventListener("scroll", hide);
  new ResizeObserver(hide).observe(frame);
}
