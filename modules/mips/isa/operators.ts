import { type Code, highWord, LongOp, Op } from "../wasm.js";
import type { Operator, Value } from "./meaning.js";

type Builder = (...operands: Value[]) => Value;

/** `code` is either the opcode that follows the operands, or the whole computation. */
function operator(evaluate: Operator["evaluate"], code: number | Operator["emit"]): Builder {
  const emit = typeof code === "number" ? (...operands: Code[]): Code => [operands, code] : code;
  const definition: Operator = { evaluate, emit };
  return (...operands) => ({ kind: "operation", operator: definition, operands });
}

export const add = operator((a, b) => (a + b) | 0, Op.add);
export const sub = operator((a, b) => (a - b) | 0, Op.sub);
export const and = operator((a, b) => a & b, Op.and);
export const or = operator((a, b) => a | b, Op.or);
export const xor = operator((a, b) => a ^ b, Op.xor);
export const not = (a: Value): Value => xor(a, -1);

const operatorOf = (builder: Builder): Operator | undefined => {
  const value = builder();
  return typeof value === "object" && value.kind === "operation" ? value.operator : undefined;
};
const [ADD, OR] = [operatorOf(add), operatorOf(or)];

/** A value as a term plus a constant, which is 0 unless it is plainly such a sum. */
export function splitSum(value: Value): [term: Value, constant: number] {
  if (typeof value === "number" || value.kind !== "operation") return [value, 0];
  const [a, b] = value.operands;
  return typeof b === "number" && (value.operator === ADD || (value.operator === OR && b === 0)) ? [a, b] : [value, 0];
}

// Shifts use the low five bits of the amount.
export const shiftLeft = operator((a, b) => a << b, Op.shl);
export const shiftRight = operator((a, b) => (a >>> b) | 0, Op.shrU);
export const shiftRightSigned = operator((a, b) => a >> b, Op.shrS);
export const rotateRight = operator((a, b) => (a >>> b) | (a << -b), Op.rotr);
export const leadingZeros = operator((a) => Math.clz32(a), Op.clz);
export const signExtendByte = operator((a) => (a << 24) >> 24, Op.extend8S);
export const signExtendHalf = operator((a) => (a << 16) >> 16, Op.extend16S);

export const equal = operator((a, b) => (a === b ? 1 : 0), Op.eq);
export const notEqual = operator((a, b) => (a !== b ? 1 : 0), Op.ne);
export const less = operator((a, b) => (a < b ? 1 : 0), Op.ltS);
export const atLeast = operator((a, b) => (a >= b ? 1 : 0), Op.geS);
export const lessUnsigned = operator((a, b) => (a >>> 0 < b >>> 0 ? 1 : 0), Op.ltU);
export const atLeastUnsigned = operator((a, b) => (a >>> 0 >= b >>> 0 ? 1 : 0), Op.geU);

/** `select(condition, ifNotZero, ifZero)`; both alternatives are computed. */
export const select = operator(
  (condition, a, b) => (condition !== 0 ? a : b),
  (condition, a, b) => [a, b, condition, Op.select],
);

/** Any function of an instruction's fields. It has no WebAssembly form, since translation always works it out. */
export function decoded(evaluate: Operator["evaluate"], ...fields: Value[]): Value {
  const emit = (): never => {
    throw new Error("A value that depends on registers was declared as decoded.");
  };
  return operator(evaluate, emit)(...fields);
}

const highWordOfProduct =
  (extend: number) =>
  (a: Code, b: Code): Code =>
    highWord([a, extend, b, extend, LongOp.mul]);

/** Each partial product is below 2^48, so the doubles are exact. */
function productHigh(a: number, b: number): number {
  const low = b & 0xffff;
  return Math.floor((a * ((b - low) / 0x10000) + Math.floor((a * low) / 0x10000)) / 0x10000) | 0;
}

export const multiply = operator((a, b) => Math.imul(a, b), Op.mul);
export const multiplyHigh = operator((a, b) => productHigh(a, b), highWordOfProduct(LongOp.fromSigned));
export const multiplyHighUnsigned = operator(
  (a, b) => productHigh(a >>> 0, b >>> 0),
  highWordOfProduct(LongOp.fromUnsigned),
);

/**
 * The two words of `c + a × b` or `c - a × b`, where `c` is unsigned. They are written as one 64-bit sum, which V8 then
 * works out once for both.
 */
export function multiplyAccumulate(signed: boolean, sign: 1 | -1): { high: Builder; low: Builder } {
  const extend = signed ? LongOp.fromSigned : LongOp.fromUnsigned;
  const sum = (a: Code, b: Code, c: Code): Code => [
    [c, LongOp.fromUnsigned],
    [a, extend, b, extend, LongOp.mul],
    sign > 0 ? LongOp.add : LongOp.sub,
  ];
  const high = (a: number, b: number, c: number): number => {
    const carry = Math.floor(((c >>> 0) + sign * (Math.imul(a, b) >>> 0)) / 2 ** 32);
    return (sign * (signed ? productHigh(a, b) : productHigh(a >>> 0, b >>> 0)) + carry) | 0;
  };
  return {
    high: operator(high, (a, b, c) => highWord(sum(a, b, c))),
    low: operator(
      (a, b, c) => (c + sign * Math.imul(a, b)) | 0,
      (a, b, c) => [sum(a, b, c), LongOp.wrap],
    ),
  };
}

// The divisor must not be zero, nor -1 with the most negative dividend.
export const divide = operator((a, b) => (a / b) | 0, Op.divS);
export const remainder = operator((a, b) => (a % b) | 0, Op.remS);
export const divideUnsigned = operator((a, b) => ((a >>> 0) / (b >>> 0)) | 0, Op.divU);
export const remainderUnsigned = operator((a, b) => ((a >>> 0) % (b >>> 0)) | 0, Op.remU);
