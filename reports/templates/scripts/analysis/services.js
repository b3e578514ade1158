// The outside services, and what their reliabilities do to the components'.

const ALMOST_CERTAIN = 1 - 1e-15;

/** Replaces indices by the things that they stand for. An entry point gets its `needs`. */
export function linkServices({ services, functions, modules, components, entries }) {
  const place = ([module, line]) => ({ fn: functionAt(modules[module], line), line });
  for (const fn of entries) fn.entry.needs = [];
  for (const service of services) {
    const down = new Set(service.takes_down);
    service.needs = service.needed_by.map((i) => ({
      service,
      fn: functions[i],
      goesDown: down.has(i),
    }));
    for (const need of service.needs) need.fn.entry.needs.push(need);
    service.components = service.components.map((name) => components.find((c) => c.name === name));
    for (const term of service.terms) term.fn = functions[term.function];
    for (const call of service.calls) {
      call.fn = functions[call.function];
      call.takes_down = call.takes_down.map((i) => functions[i]);
      call.canHang = call.takes_timeout && !call.timeout;
      for (const list of ["no_timeout_from", "retries", "handlers"])
        call[list] = call[list].map(place);
    }
  }
}

function functionAt({ functions }, line) {
  const around = functions.filter((fn) => fn.line <= line && line <= fn.end_line);
  return around.sort((a, b) => a.line - b.line).at(-1) ?? functions[0];
}

/**
 * By component, what multiplies the reliability of a visit once the services have these
 * reliabilities. Each function's failure mass is worked out again, as in estimate.py.
 */
export function serviceFactors(changes, components) {
  const added = new Map();
  for (const { service, reliability } of changes) {
    if (reliability === null) continue;
    const fails = 1 - reliability;
    for (const term of service.terms) {
      const hazard = hazardOfChance(term.chance * fails ** term.attempts);
      const share = term.escape.reduce((sum, [power, part]) => sum + part * fails ** power, 0);
      const [own, escaping] = added.get(term.fn) ?? [0, 0];
      added.set(term.fn, [
        own + hazard - term.hazard,
        escaping + hazard * Math.min(share, 1) - term.escaping,
      ]);
    }
  }
  const factors = components.map(() => 1);
  for (const [fn, [own, escaping]] of added) {
    const before = hazardOfChance(1 - fn.reliability);
    const after = massOf(fn, before + own, before * fn.escape + escaping);
    const { index, visits } = fn.module.component;
    factors[index] *= Math.exp((massOf(fn, before, before * fn.escape) - after) / visits);
  }
  return factors;
}

function hazardOfChance(failure) {
  return -Math.log1p(-Math.min(failure, ALMOST_CERTAIN));
}

function massOf({ usage }, hazard, escaping) {
  if (hazard <= 0 || escaping <= 0) return 0;
  return hazardOfChance(usage * Math.min(escaping / hazard, 1) * -Math.expm1(-hazard));
}
