/** Exact steps on the host's doubles. */

const view = new DataView(new ArrayBuffer(8));
const LEAST_POWER = -1074;
const MOST_POWER = 1023;
// `**` is not required to be exact.
const POWERS = new Float64Array(MOST_POWER - LEAST_POWER + 1);
for (let i = 0, power = Number.MIN_VALUE; i < POWERS.length; i++, power *= 2) POWERS[i] = power;

export const powerOfTwo = (exponent: number): number => POWERS[exponent - LEAST_POWER];

/** `value` × 2^`exponent`, for an exponent of up to twice the range of a double's. */
export function scaled(value: number, exponent: number): number {
  const half = exponent >> 1;
  return value * powerOfTwo(half) * powerOfTwo(exponent - half);
}

/** The power of two at or below a finite value's magnitude, which must not be zero. */
export function exponentOf(value: number): number {
  view.setFloat64(0, value);
  const biased = (view.getUint16(0) >> 4) & 0x7ff;
  return biased === 0 ? exponentOf(value * powerOfTwo(64)) - 64 : biased - 1023;
}

/** What rounding took from `a + b`, which must be finite. */
export function sumError(a: number, b: number): number {
  return Math.abs(a) >= Math.abs(b) ? b - (a + b - a) : a - (a + b - b);
}

/** What rounding took from `a * b`, by Dekker's method. Both must be of moderate size. */
export function productError(a: number, b: number): number {
  const [aHigh, bHigh] = [upperHalf(a), upperHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(value: number): number {
  const spread = value * 0x8000001;
  return spread - (spread - value);
}
