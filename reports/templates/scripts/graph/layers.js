import { orderLayers } from "./ordering.js";
import { spreadLayers } from "./spreading.js";

const DRAWING_MARGIN = 12;

/**
 * Lays out boxes from top to bottom, after Sugiyama: layers, then order, then places.
 *
 * Boxes have a `width` and `height`, and get `x` and `y`, their centre. They come in reading
 * order: an arrow to an earlier box points up. Arrows have a `source` and `target`, by index, and
 * a `labelWidth`. They get `points`, from top to bottom, and `labelAt`. Layers stand `gap` apart.
 * Returns the view box.
 */
export function layOut(boxes, arrows, { gap, width }) {
  const cells = boxes.map((box) => newCell(0, box.width, box.height));
  const spans = arrows.map(({ source, target }) => [
    cells[Math.min(source, target)],
    cells[Math.max(source, target)],
  ]);
  assignLayers(cells, spans, width);
  const routes = arrows.map((arrow, i) => routeOf(arrow, ...spans[i]));
  const layers = orderLayers(cells);
  spreadLayers(layers);
  const height = stackLayers(layers, gap);

  boxes.forEach((box, i) => {
    Object.assign(box, { x: cells[i].x, y: cells[i].y });
  });
  arrows.forEach((arrow, i) => {
    const labelled = routes[i].at(arrow.source < arrow.target ? 1 : -2);
    Object.assign(arrow, { points: pointsOf(routes[i]), labelAt: [labelled.x, labelled.y] });
  });
  const all = layers.flat();
  const left = all.reduce((x, cell) => Math.min(x, cell.x - cell.width / 2), Infinity);
  const right = all.reduce((x, cell) => Math.max(x, cell.x + cell.width / 2), -Infinity);
  const margin = DRAWING_MARGIN;
  return [left - margin, -margin, right - left + 2 * margin, height + 2 * margin].map(Math.round);
}

/**
 * Each box takes the first layer below its sources in which the boxes still fit into `width`.
 * Boxes take every second layer, which leaves those between to the labels.
 */
function assignLayers(cells, spans, width) {
  const taken = [];
  for (const cell of cells) {
    for (const [upper, lower] of spans) {
      if (lower === cell) cell.layer = Math.max(cell.layer, upper.layer + 2);
    }
    while (taken[cell.layer] && taken[cell.layer] + cell.width > width) cell.layer += 2;
    taken[cell.layer] = (taken[cell.layer] ?? 0) + cell.width;
  }
}

function newCell(layer, width, height) {
  return { layer, width, height, above: [], below: [], x: 0, y: 0 };
}

/** An arrow has a cell in each layer that it crosses. The one next to its source has the label. */
function routeOf(arrow, upper, lower) {
  const labelled = arrow.source < arrow.target ? upper.layer + 1 : lower.layer - 1;
  const route = [upper];
  for (let layer = upper.layer + 1; layer < lower.layer; layer++) {
    const width = layer === labelled ? arrow.labelWidth : 0;
    route.push({ ...newCell(layer, width, width ? 14 : 0), isBend: true });
  }
  route.push(lower);
  route.slice(1).forEach((cell, i) => {
    cell.above.push(route[i]);
    route[i].below.push(cell);
  });
  return route;
}

function stackLayers(layers, gap) {
  let top = 0;
  for (const layer of layers) {
    const room = Math.max(...layer.map((cell) => cell.height));
    for (const cell of layer) Object.assign(cell, { y: top + room / 2, room });
    top += room + gap + (layer[0].layer % 2 ? 5 : 0);
  }
  return top - gap;
}

/** Arrows meet a box side by side, and pass each layer straight, so that they miss its boxes. */
function pointsOf(route) {
  const port = (cell, neighbours, neighbour) => {
    const sorted = [...neighbours].sort((a, b) => a.x - b.x);
    const step = Math.min(22, cell.width / (sorted.length + 1));
    const lowest = cell.x - cell.width / 2 + step * (sorted.indexOf(neighbour) + 1);
    const highest = cell.x + cell.width / 2 - step * (sorted.length - sorted.indexOf(neighbour));
    return Math.min(highest, Math.max(lowest, neighbour.x));
  };
  const [first, last] = [route[0], route.at(-1)];
  return [
    [port(first, first.below, route[1]), first.y + first.height / 2],
    ...route.slice(1, -1).flatMap((cell) => {
      const reach = cell.layer % 2 ? 0 : cell.room / 2;
      return [-reach, reach].map((offset) => [cell.x, cell.y + offset]);
    }),
    [port(last, last.above, route.at(-2)), last.y - last.height / 2],
  ];
}
