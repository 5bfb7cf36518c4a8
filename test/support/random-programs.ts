import fc from "fast-check";
import { INSTRUCTIONS, REGISTERS } from "./assembler.js";
import { EXIT, print } from "./programs.js";

/** s7 points into the data and s6 counts the rounds; no random instruction writes them. */
const WRITABLE = ["zero", "v0", "v1", "a0", "t0", "t1", "t2", "s0", "ra"];
const DUMPED_BYTES = 512;

const named = (pattern: RegExp) => fc.constantFrom(...[...INSTRUCTIONS.keys()].filter((name) => pattern.test(name)));
const register = fc.constantFrom(...WRITABLE);
export const anyWord = fc.oneof(
  fc.integer(),
  fc.noBias(fc.integer()),
  fc.constantFrom(0, 1, -1, 0x7fffffff, -0x80000000, 0xffff, 0x8000),
);

function withOperands(name: string) {
  const size = /^[ls]h/.test(name) ? 2 : /^(lw|sw|ll|sc)$/.test(name) ? 4 : 1;
  const kinds: Record<string, fc.Arbitrary<string | number>> = {
    h: fc.integer({ min: 0, max: 31 }),
    i: anyWord.map((value) => value & 0xffff),
    m: fc.integer({ min: 0, max: 60 }).map((slot) => `${slot * size}(s7)`),
    x: fc.integer({ min: 1, max: 32 }),
    n: fc.integer({ min: 1, max: 32 }),
  };
  return fc.tuple(...[...INSTRUCTIONS.get(name)!.form].map((kind) => kinds[kind] ?? register)).map((operands) => {
    if (operands.length === 4) operands[3] = Math.min(Number(operands[3]), 32 - Number(operands[2]));
    return `${name} ${operands.join(", ")}`;
  });
}

const TRAPPING = /^(add|sub|addi|t.*)$/;
const straight = fc
  .oneof(
    { weight: 100, arbitrary: named(/^(?!b|j|t|syscall|(add|sub|addi|ll|sc)$)/) },
    { weight: 1, arbitrary: named(TRAPPING) },
  )
  .chain(withOperands);

/** Each piece ends in a label, which a branch can lead to. */
function piece(backwards: boolean) {
  const distance = fc.integer({ min: backwards ? -6 : 0, max: 6 });
  // A linking branch must not read ra.
  const source = fc.constantFrom(...WRITABLE.slice(0, -1));
  const branch = fc.tuple(named(/^(b(?!reak)|j$|jal$)/), source, register, distance, straight);
  return fc.oneof(
    { weight: 6, arbitrary: straight.map((text) => () => text) },
    {
      weight: 2,
      arbitrary: branch.map(([name, s, t, by, slot]) => (label: (by: number) => string) => {
        const sources = [s, t].slice(0, INSTRUCTIONS.get(name)!.form.length - 1);
        return `${name} ${[...sources, label(by)].join(", ")}; ${slot}`;
      }),
    },
    {
      weight: 1,
      arbitrary: fc.tuple(fc.constantFrom("jr t9", "jalr ra, t9"), distance, straight).map(
        ([jump, by, slot]) =>
          (label: (by: number) => string) =>
            `li t9, ${label(by)}; ${jump}; ${slot}`,
      ),
    },
  );
}

/**
 * Random code in a counted loop, after which the program prints its registers and data.
 * With `backwards` branches it has inner loops of any shape, and may never end.
 */
export function randomProgram({ backwards = false, rounds = 20 } = {}) {
  return fc
    .record({
      values: fc.array(anyWord, { minLength: WRITABLE.length, maxLength: WRITABLE.length }),
      pieces: fc.array(piece(backwards), { minLength: 1, maxLength: 40, size: "max" }),
      data: fc.uint8Array({ minLength: 256, maxLength: 256 }),
      bigEndian: fc.boolean(),
    })
    .map(({ values, pieces, data, bigEndian }) => {
      const body = pieces.map((make, i) => {
        return `${make((by) => `p${Math.max(0, Math.min(i + by, pieces.length - 1))}`)}; p${i}:`;
      });
      const source = [
        ...WRITABLE.map((name, i) => `li ${name}, ${values[i]}`),
        `li s7, data; li s6, ${rounds}; mthi t0; mtlo t1; round:`,
        ...body,
        "addiu s6, s6, -1; bgtz s6, round; nop; mfhi k0; mflo k1",
        ...[...WRITABLE, "k0", "k1"].map((name) => `sw ${name}, ${256 + 4 * REGISTERS.indexOf(name)}(s7)`),
        `${print(DUMPED_BYTES)}; li a0, 0; ${EXIT}`,
      ].join("\n");
      return { source, data, bigEndian };
    });
}
