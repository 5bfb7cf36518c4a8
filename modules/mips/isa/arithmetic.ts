import { field, hi, immediate, lo, rd, rs, rt, shiftAmount, unsignedImmediate } from "./fields.js";
import { type Encoding, inUnit, primary, special, special2, special3 } from "./instruction.js";
import { type Meaning, type RegisterRead, set, type Value } from "./meaning.js";
import {
  add,
  and,
  divide,
  divideUnsigned,
  equal,
  leadingZeros,
  less,
  lessUnsigned,
  multiply,
  multiplyAccumulate,
  multiplyHigh,
  multiplyHighUnsigned,
  not,
  or,
  remainder,
  remainderUnsigned,
  rotateRight,
  select,
  shiftLeft,
  shiftRight,
  shiftRightSigned,
  signExtendByte,
  signExtendHalf,
  sub,
  xor,
} from "./operators.js";

function addChecked(register: RegisterRead, a: Value, b: Value): Meaning {
  const sum = add(a, b);
  return { traps: [{ when: less(and(xor(sum, a), xor(sum, b)), 0), cause: "overflow" }], ...set(register, sum) };
}

function subChecked(register: RegisterRead, a: Value, b: Value): Meaning {
  const difference = sub(a, b);
  return {
    traps: [{ when: less(and(xor(a, b), xor(a, difference)), 0), cause: "overflow" }],
    ...set(register, difference),
  };
}

export const ALU = inUnit("alu", [
  ["add", special(0x20), "rd,rs,rt", addChecked(rd, rs, rt)],
  ["addu", special(0x21), "rd,rs,rt", set(rd, add(rs, rt))],
  ["sub", special(0x22), "rd,rs,rt", subChecked(rd, rs, rt)],
  ["subu", special(0x23), "rd,rs,rt", set(rd, sub(rs, rt))],
  ["and", special(0x24), "rd,rs,rt", set(rd, and(rs, rt))],
  ["or", special(0x25), "rd,rs,rt", set(rd, or(rs, rt))],
  ["xor", special(0x26), "rd,rs,rt", set(rd, xor(rs, rt))],
  ["nor", special(0x27), "rd,rs,rt", set(rd, not(or(rs, rt)))],
  ["slt", special(0x2a), "rd,rs,rt", set(rd, less(rs, rt))],
  ["sltu", special(0x2b), "rd,rs,rt", set(rd, lessUnsigned(rs, rt))],
  ["movz", special(0x0a), "rd,rs,rt", set(rd, select(rt, rd, rs))],
  ["movn", special(0x0b), "rd,rs,rt", set(rd, select(rt, rs, rd))],
  ["addi", primary(0x08), "rt,rs,immediate", addChecked(rt, rs, immediate)],
  ["addiu", primary(0x09), "rt,rs,immediate", set(rt, add(rs, immediate))],
  ["slti", primary(0x0a), "rt,rs,immediate", set(rt, less(rs, immediate))],
  ["sltiu", primary(0x0b), "rt,rs,immediate", set(rt, lessUnsigned(rs, immediate))],
  ["andi", primary(0x0c), "rt,rs,unsigned", set(rt, and(rs, unsignedImmediate))],
  ["ori", primary(0x0d), "rt,rs,unsigned", set(rt, or(rs, unsignedImmediate))],
  ["xori", primary(0x0e), "rt,rs,unsigned", set(rt, xor(rs, unsignedImmediate))],
  ["lui", primary(0x0f), "rt,unsigned", set(rt, shiftLeft(unsignedImmediate, 16))],
  ["clz", special2(0x20), "rd,rs", set(rd, leadingZeros(rs))],
  ["clo", special2(0x21), "rd,rs", set(rd, leadingZeros(not(rs)))],
]);

/** Bits 0 to `highest` set. */
const bitsUpTo = (highest: Value): Value => shiftRight(-1, sub(31, highest));
const lowestBit = shiftAmount;
const sizeField = field(11, 5);
const insertedBits = and(bitsUpTo(sizeField), shiftLeft(-1, lowestBit));

const extract: Meaning = {
  traps: [{ when: less(31, add(lowestBit, sizeField)), cause: "reserved-instruction" }],
  ...set(rt, and(shiftRight(rs, lowestBit), bitsUpTo(sizeField))),
};
const insert: Meaning = {
  traps: [{ when: less(sizeField, lowestBit), cause: "reserved-instruction" }],
  ...set(rt, or(and(rt, not(insertedBits)), and(shiftLeft(rs, lowestBit), insertedBits))),
};
const swapBytesInHalves = or(shiftLeft(and(rt, 0x00ff00ff), 8), and(shiftRight(rt, 8), 0x00ff00ff));

export const SHIFTER = inUnit("shifter", [
  ["sll", special(0x00), "rd,rt,shift", set(rd, shiftLeft(rt, shiftAmount))],
  ["srl", special(0x02).with(21, 5, 0), "rd,rt,shift", set(rd, shiftRight(rt, shiftAmount))],
  ["ror", special(0x02).with(21, 5, 1), "rd,rt,shift", set(rd, rotateRight(rt, shiftAmount))],
  ["sra", special(0x03), "rd,rt,shift", set(rd, shiftRightSigned(rt, shiftAmount))],
  ["sllv", special(0x04), "rd,rt,rs", set(rd, shiftLeft(rt, rs))],
  ["srlv", special(0x06).with(6, 5, 0), "rd,rt,rs", set(rd, shiftRight(rt, rs))],
  ["rorv", special(0x06).with(6, 5, 1), "rd,rt,rs", set(rd, rotateRight(rt, rs))],
  ["srav", special(0x07), "rd,rt,rs", set(rd, shiftRightSigned(rt, rs))],
  ["ext", special3(0x00), "rt,rs,shift,extractSize", extract],
  ["ins", special3(0x04), "rt,rs,shift,insertSize", insert],
  ["wsbh", special3(0x20).with(6, 5, 0x02), "rd,rt", set(rd, swapBytesInHalves)],
  ["seb", special3(0x20).with(6, 5, 0x10), "rd,rt", set(rd, signExtendByte(rt))],
  ["seh", special3(0x20).with(6, 5, 0x18), "rd,rt", set(rd, signExtendHalf(rt))],
]);

const setHiLo = (high: Value, low: Value): Meaning => ({
  sets: [
    [hi, high],
    [lo, low],
  ],
});
const product = multiply(rs, rt);
const accumulate = (signed: boolean, sign: 1 | -1): Meaning => {
  const { high, low } = multiplyAccumulate(signed, sign);
  return setHiLo(add(hi, high(rs, rt, lo)), low(rs, rt, lo));
};

/** The DSP extension numbers its further accumulators in two bits, which must be zero without it. */
const firstAccumulator = (encoding: Encoding, low = 11): Encoding => encoding.with(low, 2, 0);

export const MULTIPLIER = inUnit("multiplier", [
  ["mul", special2(0x02), "rd,rs,rt", set(rd, product)],
  ["mult", firstAccumulator(special(0x18)), "rs,rt", setHiLo(multiplyHigh(rs, rt), product)],
  ["multu", firstAccumulator(special(0x19)), "rs,rt", setHiLo(multiplyHighUnsigned(rs, rt), product)],
  ["madd", firstAccumulator(special2(0x00)), "rs,rt", accumulate(true, 1)],
  ["maddu", firstAccumulator(special2(0x01)), "rs,rt", accumulate(false, 1)],
  ["msub", firstAccumulator(special2(0x04)), "rs,rt", accumulate(true, -1)],
  ["msubu", firstAccumulator(special2(0x05)), "rs,rt", accumulate(false, -1)],
  ["mfhi", firstAccumulator(special(0x10), 21), "rd", set(rd, hi)],
  ["mthi", firstAccumulator(special(0x11)), "rs", set(hi, rs)],
  ["mflo", firstAccumulator(special(0x12), 21), "rd", set(rd, lo)],
  ["mtlo", firstAccumulator(special(0x13)), "rs", set(lo, rs)],
]);

// The architecture leaves a division by zero, or one that overflows, undefined. Like QEMU, we divide by one.
const unsignedDivisor = select(rt, rt, 1);
const signedDivisor = select(and(equal(rs, 1 << 31), equal(rt, -1)), 1, unsignedDivisor);

export const DIVIDER = inUnit("divider", [
  ["div", special(0x1a), "zero,rs,rt", setHiLo(remainder(rs, signedDivisor), divide(rs, signedDivisor))],
  [
    "divu",
    special(0x1b),
    "zero,rs,rt",
    setHiLo(remainderUnsigned(rs, unsignedDivisor), divideUnsigned(rs, unsignedDivisor)),
  ],
]);
