import type { Rounding } from "./fcsr.js";
import type { Format } from "./formats.js";

/** The bits of a comparison's predicate. It holds if any relation that it names does. */
export const enum Predicate {
  Unordered = 1,
  Equal = 2,
  Less = 4,
  /** Even a quiet NaN is an invalid operand. */
  Signalling = 8,
}

/** Steps that each round to the result's format and raise exceptions. The interpreter computes them; the translator emits them. */
export interface Arithmetic<T> {
  one(): T;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  multiply(a: T, b: T): T;
  divide(a: T, b: T): T;
  squareRoot(a: T): T;
  convert(a: T): T;
  /** By default in the FCSR's rounding mode. */
  toInteger(a: T, rounding?: Rounding): T;
  compare(a: T, b: T, predicate: number): T;
}

export interface FloatOperation {
  readonly from: Format;
  /** Absent for a comparison, which sets a condition code. */
  readonly to?: Format;
  readonly formula: <T>(unit: Arithmetic<T>, a: T, b: T, c: T) => T;
  /** Flips the sign of the result, a NaN's too. */
  readonly negated?: boolean;
}
