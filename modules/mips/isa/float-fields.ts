import { conditionBit } from "../float/fcsr.js";
import { DOUBLE, type Format, LONG, SINGLE, WORD } from "../float/formats.js";
import { Reg } from "../registers.js";
import { field } from "./fields.js";
import { type Encoding, primary } from "./instruction.js";
import { type Meaning, register, trapIf, type Value, word } from "./meaning.js";
import { and, decoded, shiftRight } from "./operators.js";

/** The lowest bit of each field that names a floating-point register. */
export const enum Field {
  Fd = 6,
  Fs = 11,
  Ft = 16,
  Fr = 21,
}

const FORMAT_CODES = new Map<Format, number>([
  [SINGLE, 16],
  [DOUBLE, 17],
  [WORD, 20],
  [LONG, 21],
]);

export const coprocessor1 = (selector: number): Encoding => primary(0x11).with(21, 5, selector);
export const inFormat = (format: Format, funct: number): Encoding =>
  coprocessor1(FORMAT_CODES.get(format) ?? 0).with(0, 6, funct);
export const coprocessor1x = (funct: number): Encoding => primary(0x13).with(0, 6, funct);

export const fcsr = register(Reg.Fcsr);
/** The condition code that a branch or a move names, as 0 or 1. */
export const condition = and(shiftRight(fcsr, decoded(conditionBit, field(18, 3))), 1);

/** Where the registers that an instruction names lie. */
export class FloatFile {
  constructor(readonly wide: boolean) {}

  /** The place of a value's low word. */
  at(low: Field, words: 1 | 2): Value {
    const placeOf = (n: number): number => Reg.F0 + (this.wide ? 2 * n : words === 2 ? n & ~1 : n);
    return decoded(placeOf, field(low, 5));
  }

  /** Among 32-bit registers, only an even one can hold a double, and none a long integer. */
  check(...uses: (readonly [Field, Format])[]): Meaning {
    if (this.wide) return {};
    if (uses.some(([, format]) => format === LONG)) return trapIf(1, "reserved-instruction");
    const oddBits = uses.reduce((bits, [low, format]) => (format === DOUBLE ? bits | (1 << low) : bits), 0);
    return oddBits === 0 ? {} : trapIf(and(word, oddBits), "reserved-instruction");
  }
}
