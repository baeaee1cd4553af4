// Numbers, and how they are written.

export const whole = (number) => number.toLocaleString("en-US");
export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
export const significant = (number) => (Math.abs(number) >= 1000 ? number.toFixed(0) : number.toPrecision(3));
export const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The largest of 1, 2, 5, 10, 20, … that does not exceed a number. */
export function roundNumber(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return Number((power * ([5, 2].find((digit) => digit * power <= most) ?? 1)).toPrecision(1));
}

/** The item for which `measure` is least. */
export function leastBy(items, measure) {
  let [best, least] = [undefined, Infinity];
  for (const item of items) {
    const value = measure(item);
    if (best === undefined || value < least) [best, least] = [item, value];
  }
  return best;
}

export function rangeOf(values) {
  return values.length ? [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))] : [0, 1];
}

export const plus = (a, b) => a.map((value, axis) => value + b[axis]);
export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** One point of a flat array of coordinates. */
export const pointAt = (xyz, index) => [xyz[3 * index], xyz[3 * index + 1], xyz[3 * index + 2]];
export const indices = (first, count) => Array.from({ length: count }, (_, step) => first + step);
