import { Fcsr } from "../float/fcsr.js";
import { Reg, StatusBit } from "../registers.js";
import { branch, likely } from "./control.js";
import { rt } from "./fields.js";
import { arithmeticRows } from "./float-arithmetic.js";
import { condition, coprocessor1, fcsr, FloatFile } from "./float-fields.js";
import { moveRows } from "./float-moves.js";
import { type Encoding, type Instruction, inUnit, type Row, type Variant } from "./instruction.js";
import { guarded, type Meaning, register, set, trapIf, type Value } from "./meaning.js";
import { and, equal, or, select, shiftLeft, shiftRight, xor } from "./operators.js";

/** A 24Kf's unit: single, double, word and long formats, and 64-bit registers. */
export const FLOAT_IMPLEMENTATION = 0x00739300;

/** Further control registers show parts of the FCSR: its condition codes, its exceptions, and its modes. */
const CONDITIONS = 0xfe800000 | 0;
const EXCEPTIONS = 0x0003f07c;
const MODES = 0x00000f83;
/** A write that sets one of these bits is ignored. */
const RESERVED_BITS = 0x007c0000;

const from = (control: number): Encoding => coprocessor1(2).with(11, 5, control);
const to = (control: number): Encoding => coprocessor1(6).with(11, 5, control);

/** Writing an exception to the cause field raises it, if it is enabled. */
function writeControl(bits: number, value: Value, ignoredIf: Value = 0): Meaning {
  const next = select(ignoredIf, fcsr, or(and(fcsr, ~bits), and(value, bits)));
  const enabled = or(and(shiftRight(next, Fcsr.EnablesShift), 0x1f), 0x20);
  return guarded(trapIf(and(shiftRight(next, Fcsr.CauseShift), enabled), "floating-point", next), set(fcsr, next));
}

const conditionsFrom = (value: Value): Value => or(shiftLeft(and(value, 0xfe), 24), shiftLeft(and(value, 1), 23));
const modesFrom = (value: Value): Value => or(and(value, MODES), shiftLeft(and(value, 4), 22));

// prettier-ignore
const CONTROL: readonly Row[] = [
  ["cfc1", from(0), "rt,control", set(rt, FLOAT_IMPLEMENTATION)],
  ["cfc1", from(25), "rt,control", set(rt, or(and(shiftRight(fcsr, 24), 0xfe), and(shiftRight(fcsr, 23), 1)))],
  ["cfc1", from(26), "rt,control", set(rt, and(fcsr, EXCEPTIONS))],
  ["cfc1", from(28), "rt,control", set(rt, or(and(fcsr, MODES), and(shiftRight(fcsr, 22), 4)))],
  ["cfc1", coprocessor1(2), "rt,control", set(rt, fcsr)],
  ["ctc1", to(25), "rt,control", writeControl(CONDITIONS, conditionsFrom(rt), and(rt, ~0xff))],
  ["ctc1", to(26), "rt,control", writeControl(EXCEPTIONS, rt, and(rt, RESERVED_BITS))],
  ["ctc1", to(28), "rt,control", writeControl(MODES | Fcsr.FlushToZero, modesFrom(rt), and(rt, RESERVED_BITS))],
  ["ctc1", to(31), "rt,control", writeControl(Fcsr.Writable, rt)],
  ["ctc1", coprocessor1(6), "rt,control", {}],
];

const BRANCHES: readonly Row[] = [
  ["bc1f", coprocessor1(8).with(16, 2, 0), "testCondition,branch", branch(xor(condition, 1))],
  ["bc1t", coprocessor1(8).with(16, 2, 1), "testCondition,branch", branch(condition)],
  ["bc1fl", coprocessor1(8).with(16, 2, 2), "testCondition,branch", likely(xor(condition, 1))],
  ["bc1tl", coprocessor1(8).with(16, 2, 3), "testCondition,branch", likely(condition)],
];

export function floatInstructions({ wideFloat, privileged }: Variant): Instruction[] {
  const file = new FloatFile(wideFloat);
  const rows = [...moveRows(file), ...arithmeticRows(file), ...CONTROL];
  const instructions = [...inUnit("float", rows), ...inUnit("branch", BRANCHES)];
  if (!privileged) return instructions;
  const enabled = trapIf(equal(and(register(Reg.Status), StatusBit.Coprocessor1), 0), "coprocessor-unusable", 1);
  return instructions.map((instruction) => ({ ...instruction, meaning: guarded(enabled, instruction.meaning) }));
}
