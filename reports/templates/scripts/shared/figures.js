// Numbers in words. reports/figures.py writes the same, and a test holds the two together.

/** With three digits of the failure probability, so that it is never rounded up to 1. */
export function reliabilityText(reliability) {
  const failure = 1 - reliability;
  if (failure <= 0) return "1";
  return fixed(reliability, Math.min(16, Math.max(3, 2 - Math.floor(Math.log10(failure)))));
}

export function oddsText(failure) {
  if (failure <= 0) return "none";
  if (failure > 0.2) return `${failure < 1 ? Math.min(99, fixed(failure * 100, 0)) : 100} in 100`;
  const unit = 10 ** (Math.floor(Math.log10(1 / failure)) - 1);
  return `1 in ${wholeText(Number(fixed(fixed(1 / failure / unit, 0) * unit, 0)))}`;
}

export function percentText(share) {
  if (share > 0 && share < 0.00005) return "<0.01%";
  if (share >= 0.995 && share < 1 - 1e-9) return ">99%";
  const digits = share >= 0.0995 || share <= 0 ? 0 : share >= 0.00095 ? 1 : 2;
  return `${fixed(share * 100, digits)}%`;
}

/** A chance just below 1 gets the digits that tell it from 1. */
export function numberText(value, digits = 3) {
  if (Math.abs(value) >= 10 ** digits - 0.5) return wholeText(value);
  const rounded = Number(value.toPrecision(digits));
  if (rounded === 1 && value < 1 - 1e-12) return numberText(value, digits + 1);
  return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

export function chanceText(chance) {
  if (chance > 0 && chance < 0.005) return "<0.01";
  return chance >= 0.995 && chance < 1 - 1e-9 ? ">0.99" : fixed(chance, 2);
}

export function counted(count, noun, plural = `${noun}s`) {
  return `${wholeText(count)} ${count === 1 ? noun : plural}`;
}

function wholeText(value) {
  return Math.round(value).toLocaleString("en-US");
}

/** Python rounds an exact tie to the even digit, where `toFixed` rounds it up. */
function fixed(value, digits) {
  const tie = value.toFixed(digits + 60).match(/^(.*[02468])\.?50{59}$/);
  return tie ? tie[1] : value.toFixed(digits);
}
