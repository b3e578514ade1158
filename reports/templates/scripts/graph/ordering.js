// The order of cells within their layers. Each has its neighbours `above` and `below`.

const SWEEPS = 12;

/** The layers, each in an order that keeps crossings few. */
export function orderLayers(boxes) {
  const layers = depthFirst(boxes);
  const renumber = (layer) => {
    layer.forEach((cell, order) => {
      cell.order = order;
    });
  };
  layers.forEach(renumber);
  let best = { crossings: crossingsOf(layers), layers: layers.map((layer) => [...layer]) };
  for (let sweep = 0; sweep < SWEEPS && best.crossings; sweep++) {
    const side = sweep % 2 ? "below" : "above";
    for (const layer of sweep % 2 ? [...layers].reverse() : layers) {
      for (const cell of layer) cell.pull = meanOf(cell[side], (c) => c.order) ?? cell.order;
      renumber(layer.sort((a, b) => a.pull - b.pull));
    }
    const crossings = crossingsOf(layers);
    if (crossings < best.crossings) best = { crossings, layers: layers.map((l) => [...l]) };
  }
  return best.layers;
}

function depthFirst(boxes) {
  const layers = [];
  const seen = new Set();
  const stack = [...boxes].reverse();
  while (stack.length) {
    const cell = stack.pop();
    if (seen.has(cell)) continue;
    seen.add(cell);
    layers[cell.layer] ??= [];
    layers[cell.layer].push(cell);
    stack.push(...[...cell.below].reverse());
  }
  return layers.filter(Boolean);
}

function crossingsOf(layers) {
  let crossings = 0;
  for (const layer of layers) {
    const earlier = [];
    for (const cell of layer) {
      const ends = cell.below.map((lower) => lower.order);
      for (const end of ends) crossings += earlier.filter((other) => other > end).length;
      earlier.push(...ends);
    }
  }
  return crossings;
}

export function meanOf(cells, read) {
  return cells.length ? cells.reduce((sum, cell) => sum + read(cell), 0) / cells.length : null;
}
