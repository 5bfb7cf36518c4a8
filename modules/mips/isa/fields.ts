import { Reg } from "../registers.js";
import { pc, register, type Value, word } from "./meaning.js";
import { add, and, or, shiftLeft, shiftRight, signExtendHalf } from "./operators.js";

export const field = (low: number, width: number): Value => and(shiftRight(word, low), (1 << width) - 1);

export const rs = register(field(21, 5));
export const rt = register(field(16, 5));
export const rd = register(field(11, 5));
export const ra = register(Reg.Ra);
export const hi = register(Reg.Hi);
export const lo = register(Reg.Lo);

export const shiftAmount = field(6, 5);
export const immediate = signExtendHalf(word);
export const unsignedImmediate = field(0, 16);
export const address = add(rs, immediate);

const delaySlot = add(pc, 4);
export const afterDelaySlot = add(pc, 8);
export const branchTarget = add(delaySlot, shiftLeft(immediate, 2));
export const jumpTarget = or(and(delaySlot, 0xf0000000 | 0), shiftLeft(field(0, 26), 2));
