/**
 * Tiles a rectangle `[x, y, width, height]` with one tile for each size, as square as may be
 * (Bruls, Huizing and van Wijk). The sizes are positive, and the largest come first.
 */
export function squarify(sizes, rectangle) {
  let [x, y, width, height] = rectangle;
  const scale = (width * height) / sizes.reduce((sum, size) => sum + size, 0);
  const areas = sizes.map((size) => size * scale);
  const tiles = [];
  while (tiles.length < areas.length) {
    const isColumn = width >= height;
    const strip = bestStrip(areas.slice(tiles.length), isColumn ? height : width);
    let along = isColumn ? y : x;
    for (const area of strip.areas) {
      const length = area / strip.depth;
      tiles.push(isColumn ? [x, along, strip.depth, length] : [along, y, length, strip.depth]);
      along += length;
    }
    if (isColumn) [x, width] = [x + strip.depth, width - strip.depth];
    else [y, height] = [y + strip.depth, height - strip.depth];
  }
  return tiles;
}

/** A strip takes tiles for as long as its least square one gets better. */
function bestStrip(areas, side) {
  let [count, sum, worst] = [0, 0, Infinity];
  for (const area of areas) {
    const squared = ((sum + area) / side) ** 2;
    const ratio = Math.max(areas[0] / squared, squared / area);
    if (ratio > worst) break;
    [count, sum, worst] = [count + 1, sum + area, ratio];
  }
  return { areas: areas.slice(0, count), depth: sum / side };
}
