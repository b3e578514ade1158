import { meanOf } from "./ordering.js";

const CELL_GAP = 16;
const ROUNDS = 40;
/** The pull towards the middle, without which a tall drawing drifts sideways. */
const GRAVITY = 0.15;

/** Sets each cell's `x` as near to its neighbours as the others in its layer allow. */
export function spreadLayers(layers) {
  const stacks = leftToRight(stacksOf(layers), layers);
  for (let round = 0; round < ROUNDS; round++) {
    const middle = meanOf(stacks, (stack) => stack.x);
    const wishes = stacks.map((stack) => meanOf(stack.pulls, (other) => other.x) ?? middle);
    stacks.forEach((stack, i) => {
      stack.x = ((1 - GRAVITY) * (stack.x + wishes[i] - 2 * middle)) / 2;
    });
    separate(stacks);
  }
  for (const cell of layers.flat()) cell.x = cell.stack.x;
}

/** Cells that stand exactly above one another: first long arrows, then runs without a branch. */
function stacksOf(layers) {
  const stacks = [];
  for (const layer of layers) {
    layer.forEach((cell, order) => {
      Object.assign(cell, { order, stack: null });
    });
    const joined = [];
    const isLoneLink = (cell) => cell.above.length === 1 && cell.above[0].below.length === 1;
    const isLong = (cell) => cell.isBend && cell.above[0].isBend;
    for (const cell of [...layer.filter(isLong), ...layer.filter(isLoneLink)]) {
      const crosses = (other) =>
        (other.order - cell.order) * (other.above[0].order - cell.above[0].order) < 0;
      if (joined.some(crosses)) continue;
      joined.push(cell);
      cell.stack = cell.above[0].stack;
    }
    for (const cell of layer.filter((c) => !c.stack)) {
      cell.stack = { x: 0, pulls: [], rights: [], waiting: 0 };
      stacks.push(cell.stack);
      for (const upper of cell.above) {
        cell.stack.pulls.push(upper.stack);
        upper.stack.pulls.push(cell.stack);
      }
    }
  }
  return stacks;
}

/** Gives each stack its right-hand neighbours, and returns the stacks with those after it. */
function leftToRight(stacks, layers) {
  for (const layer of layers) {
    layer.slice(1).forEach((cell, i) => {
      layer[i].stack.rights.push([cell.stack, (layer[i].width + cell.width) / 2 + CELL_GAP]);
      cell.stack.waiting++;
    });
  }
  const sorted = stacks.filter((stack) => !stack.waiting);
  for (const stack of sorted) {
    for (const [right] of stack.rights) if (!--right.waiting) sorted.push(right);
  }
  return sorted;
}

/** Pushing all overlaps to the right ends them, so does pushing left, and so does their mean. */
function separate(stacks) {
  for (const stack of stacks) stack.low = stack.high = stack.x;
  for (const stack of stacks) {
    for (const [right, gap] of stack.rights) right.high = Math.max(right.high, stack.high + gap);
  }
  for (const stack of [...stacks].reverse()) {
    for (const [right, gap] of stack.rights) stack.low = Math.min(stack.low, right.low - gap);
    stack.x = (stack.low + stack.high) / 2;
  }
}
