/**
 * Cheung's composite solution of a chain whose matrix has END as its last column.
 *
 * States are taken out one by one, and their traffic is handed on. Nothing is subtracted on the
 * way, so a tiny failure probability keeps its digits.
 */
export function solveChain({ start, matrix }, reliabilities) {
  const size = matrix.length;
  const rows = matrix.map((row, i) =>
    Float64Array.of(...row.map((chance) => chance * reliabilities[i]), 1 - reliabilities[i]),
  );
  rows.push(Float64Array.of(...start, 0, 0));
  for (let state = 0; state < size; state++) {
    const gone = rows[state];
    const leaving = gone.subarray(state + 1).reduce((sum, chance) => sum + chance);
    for (const row of rows.slice(state + 1)) {
      const share = row[state] / leaving;
      if (share) for (let to = state + 1; to < size + 2; to++) row[to] += share * gone[to];
    }
  }
  const [ends, fails] = rows[size].subarray(size);
  const failure = fails / (ends + fails);
  return { reliability: failure < 0.5 ? 1 - failure : ends / (ends + fails), failure };
}

/** A component that recovers from this share of its own failures. */
export function healed(reliability, recovery) {
  return reliability + (1 - reliability) * recovery;
}
