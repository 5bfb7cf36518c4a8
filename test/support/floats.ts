import fc from "fast-check";

/** The bits of any float, often near the edges: zeros, subnormals, infinities, NaNs, ties, and the limits of integers. */
function anyFloat(exponentBits: bigint, fractionBits: bigint) {
  const [top, full] = [2n ** exponentBits - 1n, 2n ** fractionBits - 1n];
  const bias = top / 2n;
  const near = (centre: bigint, reach: bigint) => fc.bigInt(centre - reach, centre + reach);
  const exponent = fc.oneof(
    ...[near(bias, 3n), near(bias, 3n), near(bias, 3n), near(bias, fractionBits + 3n), fc.bigInt(0n, top)],
    fc.constantFrom(
      0n,
      0n,
      1n,
      2n,
      top,
      top - 1n,
      bias / 2n,
      bias + bias / 2n,
      bias - 1n,
      bias + 30n,
      bias + 31n,
      bias + 63n,
    ),
  );
  const fraction = fc.oneof(
    fc.bigInt(0n, full),
    fc.tuple(fc.bigInt(0n, full), fc.bigInt(0n, fractionBits)).map(([bits, zeros]) => (bits >> zeros) << zeros),
    fc.constantFrom(0n, 0n, 1n, full, full - 1n, full / 2n, full / 2n + 1n),
  );
  return fc
    .noBias(fc.tuple(fc.bigInt(0n, 1n), exponent, fraction))
    .map(([s, e, f]) => (((s << exponentBits) | e) << fractionBits) | f);
}

export const anySingle = anyFloat(8n, 23n);
export const anyDouble = anyFloat(11n, 52n);
