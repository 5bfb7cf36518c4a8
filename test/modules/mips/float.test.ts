import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyDouble, anySingle } from "../../support/floats.js";
import { DATA, programOf } from "../../support/programs.js";
import { EAGER, INTERPRETED, Rig } from "../../support/rig.js";

const [INEXACT, UNDERFLOW, OVERFLOW, BY_ZERO, INVALID] = [1, 2, 4, 8, 16];
const FORMATS = {
  s: { fraction: 23n, exponent: 8n, any: anySingle },
  d: { fraction: 52n, exponent: 11n, any: anyDouble },
};
type Format = (typeof FORMATS)["s"];

/** Numbers are whole multiples of 2^-SCALE, which is fine enough for any product to be exact. */
const SCALE = 2400n;
const abs = (value: bigint) => (value < 0n ? -value : value);
const lengthOf = (value: bigint) => BigInt(value.toString(2).length);
const biasOf = ({ exponent }: Format) => 2n ** (exponent - 1n) - 1n;

/** Undefined for zeros, infinities and NaNs. */
function valueOf(bits: bigint, format: Format) {
  const exponent = BigInt.asUintN(Number(format.exponent), bits >> format.fraction);
  const whole = BigInt.asUintN(Number(format.fraction), bits) + (exponent > 0n ? 1n << format.fraction : 0n);
  if (whole === 0n || exponent > 2n * biasOf(format)) return undefined;
  const magnitude = whole << (SCALE + (exponent || 1n) - biasOf(format) - format.fraction);
  return bits >> (format.exponent + format.fraction) ? -magnitude : magnitude;
}

/** IEEE 754's rounding, straight from its definition. */
function round(value: bigint, format: Format, mode: number): [bits: bigint, raised: number] {
  const [magnitude, negative] = [abs(value), value < 0n];
  const away = mode === (negative ? 3 : 2);
  const roundAt = (unit: bigint) => {
    const [whole, rest, half] = [magnitude >> unit, BigInt.asUintN(Number(unit), magnitude), 1n << (unit - 1n)];
    return whole + BigInt(mode === 0 ? rest > half || (rest === half && whole % 2n === 1n) : away && rest > 0n);
  };
  const leastUnit = SCALE + 1n - biasOf(format) - format.fraction;
  const freeUnit = lengthOf(magnitude) - 1n - format.fraction;
  const unit = freeUnit > leastUnit ? freeUnit : leastUnit;
  const bits = ((unit - leastUnit) << format.fraction) + roundAt(unit);
  const [sign, infinity] = [
    BigInt(negative) << (format.exponent + format.fraction),
    (2n * biasOf(format) + 1n) << format.fraction,
  ];
  if (bits >= infinity) return [sign | (mode === 0 || away ? infinity : infinity - 1n), OVERFLOW | INEXACT];
  const tiny = roundAt(freeUnit) << freeUnit < 1n << (leastUnit + format.fraction);
  return [sign | bits, roundAt(unit) << unit === magnitude ? 0 : tiny ? UNDERFLOW | INEXACT : INEXACT];
}

function squareRoot(value: bigint) {
  let root = 1n << (lengthOf(value) / 2n + 1n);
  for (let next = (root + value / root) / 2n; next < root; next = (root + value / root) / 2n) root = next;
  return root * root === value ? root : root | 1n;
}

/** A set lowest bit stands for a remainder. */
const EXACT: Record<string, (a: bigint, b: bigint) => bigint> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => (a * b) >> SCALE,
  div: (a, b) => (((abs(a) << SCALE) / abs(b)) | BigInt((a << SCALE) % b !== 0n)) * (a < 0n === b < 0n ? 1n : -1n),
  sqrt: (a) => (a < 0n ? 0n : squareRoot(a << SCALE)),
};

/** Runs an instruction on $2 and $4 in a loop, for each case. Gives $0, and the FCSR. */
function execute(instruction: string, options: object, cases: [a: bigint, b: bigint, fcsr: number][]) {
  const source = `li s0, data; li s1, ${cases.length}; loop: ldc1 $2, 0(s0); ldc1 $4, 8(s0); lw t0, 16(s0); ctc1 t0, $31
    ${instruction}; cfc1 t0, $31; sdc1 $0, 0(s0); sw t0, 8(s0); addiu s1, s1, -1; bgtz s1, loop; addiu s0, s0, 24; break`;
  const data = BigUint64Array.from(cases.flatMap((values) => values.map(BigInt)));
  const rig = new Rig(programOf(source, { data: new Uint8Array(data.buffer) }), options).runTo();
  const results = new BigUint64Array(rig.memory.read(DATA, data.byteLength).buffer);
  return { rig, results: cases.map((_, i) => [results[3 * i], Number(results[3 * i + 1] & 0xffffffffn)] as const) };
}

const fcsrAfter = (mode: number, raised: number) => mode | (raised << 2) | (raised << 12);

describe.each([
  ["interpreted", INTERPRETED],
  ["translated", EAGER],
])("%s", (_, options) => {
  test.each(Object.keys(EXACT).flatMap((name) => [[name, "s"] as const, [name, "d"] as const]))(
    "%s.%s rounds and raises as exact arithmetic says",
    (name, suffix) => {
      const format = FORMATS[suffix];
      const exact = (a: bigint, b: bigint) =>
        valueOf(a, format) && valueOf(b, format) && EXACT[name](valueOf(a, format)!, valueOf(b, format)!);
      const oneCase = fc
        .tuple(format.any, format.any, fc.constantFrom(0, 0, 0, 1, 2, 3))
        .filter(([a, b]) => Boolean(exact(a, b)));
      const instruction = `${name}.${suffix} $0, $2${name === "sqrt" ? "" : ", $4"}`;
      fc.assert(
        fc.property(fc.array(oneCase, { minLength: 1, maxLength: 340, size: "max" }), (cases) => {
          const expected = cases.map(([a, b, mode]) => {
            const [bits, raised] = round(exact(a, b)!, format, mode);
            return [bits, fcsrAfter(mode, raised)];
          });
          expect(execute(instruction, options, cases).results).toEqual(expected);
        }),
        { numRuns: 8 },
      );
    },
  );

  test("a product is exact for just as long as its bits fit, even at the edge of the subnormals", () => {
    /** 1.0...01, with so many significant bits. */
    const ofLength = (bits: number) => (0x3ffn << 52n) | (1n << BigInt(53 - bits));
    const lengths = Array.from({ length: 10 }, (_, i) => 22 + i);
    const pairs = lengths.flatMap((a) => lengths.map((b) => [ofLength(a), ofLength(b)]));
    const large = ofLength(50) + (200n << 52n);
    pairs.push([3n, large], [large, 3n], [31n, large], [(0x3ffn << 52n) - 1n, 1n << 52n]);
    const expected = pairs.map(([a, b]) => {
      const [bits, raised] = round(EXACT.mul(valueOf(a, FORMATS.d)!, valueOf(b, FORMATS.d)!), FORMATS.d, 0);
      return [bits, fcsrAfter(0, raised)];
    });
    expect(
      execute(
        "mul.d $0, $2, $4",
        options,
        pairs.map(([a, b]) => [a, b, 0]),
      ).results,
    ).toEqual(expected);
  });

  const [ONE, INFINITY, QUIET, SIGNALLING] = [0x3ff0n << 48n, 0x7ff0n << 48n, 0x7ff7ffffffffffffn, 0x7ff8n << 48n];
  test.each<[string, bigint, bigint, bigint, number]>([
    ["div.d $0, $2, $4", ONE, 0n, INFINITY, BY_ZERO],
    ["div.d $0, $2, $4", 0n, 0n, QUIET, INVALID],
    ["sub.d $0, $2, $4", INFINITY, INFINITY, QUIET, INVALID],
    ["add.d $0, $2, $4", INFINITY, ONE, INFINITY, 0],
    ["add.d $0, $2, $4", QUIET, ONE, QUIET, 0],
    ["add.d $0, $2, $4", SIGNALLING, ONE, QUIET, INVALID],
    ["cvt.s.d $0, $2", QUIET, 0n, 0x7fbfffffn, 0],
    ["trunc.w.d $0, $2", 0xc1f0n << 48n, 0n, 0x7fffffffn, INVALID],
    ["round.w.d $0, $2", 0x4004n << 48n, 0n, 2n, INEXACT],
    ["c.lt.d 0, $2, $4", QUIET, ONE, 0n, INVALID],
    ["c.olt.d 0, $2, $4", QUIET, ONE, 0n, 0],
  ])("%s of %s and %s follows MIPS's conventions", (instruction, a, b, result, raised) => {
    const { results } = execute(instruction, options, Array(5).fill([a, b, 0]));
    expect(results).toEqual(Array(5).fill([result, fcsrAfter(0, raised)]));
  });

  test("an enabled exception traps, and leaves the result and the flags alone", () => {
    const THREE = 0x4008n << 48n;
    const { rig } = execute("div.d $0, $2, $4", options, [...Array(4).fill([THREE, THREE, 0x80]), [ONE, THREE, 0x80]]);
    expect(rig.ending).toMatchObject({ cause: "floating-point", status: 136 });
    expect([rig.register("f1"), rig.register("fcsr")]).toEqual([0x3ff00000, 0x80 | (INEXACT << 12)]);
  });
});
