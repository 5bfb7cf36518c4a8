export interface Interval {
  readonly low: number;
  readonly high: number;
}

/** The 97.5th percentile of the standard normal distribution. */
const Z_95 = 1.959963984540054;

/** Wilson's 95% interval for a proportion. Seeing nothing gives an upper bound, not zero. */
export function wilsonInterval(successes: number, trials: number): Interval {
  const zSquared = Z_95 * Z_95;
  const centre = (successes + zSquared / 2) / (trials + zSquared);
  const spread = (Z_95 * Math.sqrt((successes * (trials - successes)) / trials + zSquared / 4)) / (trials + zSquared);
  return { low: successes === 0 ? 0 : centre - spread, high: successes === trials ? 1 : centre + spread };
}
