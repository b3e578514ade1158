// What a call of an entry point can raise. reports/analysis/affected.py goes the other way.
import { report } from "./report.js";

const EVERYTHING = "*";

/**
 * The risky operations that the entry point reaches, the likeliest to fail first, as
 * `{risk, failure, isCaught}`. An exception is caught if a handler stands on every path.
 */
export function risksReachedFrom(start) {
  start.entry.reached ??= [...pathsFrom(start)]
    .flatMap(([fn, { chance, caught }]) =>
      fn.risks.map((risk) => {
        return {
          risk,
          failure: chance * scaledFailure(risk),
          isCaught: !(risk.observed || risk.fatal) && (risk.hidden || catches(caught, risk.raises)),
        };
      }),
    )
    .sort((a, b) => b.failure - a.failure);
  return start.entry.reached;
}

/** The scale multiplies only what is assumed. */
export function scaledFailure({ failure, observed }) {
  return observed ? failure : -Math.expm1(report.system.scale * Math.log1p(-failure));
}

/** By function, the chance of the likeliest path to it, and what all paths catch. */
function pathsFrom(start) {
  const paths = new Map([[start, { chance: 1, caught: start.entry.caught }]]);
  const open = new Set([start]);
  for (const caller of open) {
    open.delete(caller);
    const above = paths.get(caller);
    for (const call of caller.callees) {
      const { callee } = call;
      const chance = above.chance * call.chance;
      if (callee.kind === "module" || chance <= report.negligible_path) continue;
      const caught = call.caught.length
        ? [...new Set([...above.caught, ...call.caught])]
        : above.caught;
      const known = paths.get(callee) ?? { chance: 0, caught };
      const always = caughtByBoth(known.caught, caught);
      if (chance <= known.chance && always === known.caught) continue;
      paths.set(callee, { chance: Math.max(chance, known.chance), caught: always });
      open.add(callee);
    }
  }
  return paths;
}

function catches(caught, exception) {
  return caught.includes(exception) || caught.includes(EVERYTHING);
}

/** `known` itself, if the other path catches all of it. */
function caughtByBoth(known, other) {
  if (known.every((name) => catches(other, name))) return known;
  return other.filter((name) => catches(known, name));
}
