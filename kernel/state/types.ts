import { ModelError } from "../errors.js";

/** The type of a declared value. `T` is how the value appears in code. */
export interface DataType<T extends number | bigint = number> {
  readonly name: string;
  readonly width: number;
  readonly signed: boolean;
  readonly zero: T;
}

function checkedWidth(kind: string, width: number): number {
  if (Number.isInteger(width) && width >= 1 && width <= 32) return width;
  throw new ModelError(`${kind}(${width}) is not a type: the width must be 1 to 32 bits.`);
}

/** An unsigned integer of 1 to 32 bits. Values wrap when written. */
export function uint(width: number): DataType {
  return { name: `uint(${width})`, width: checkedWidth("uint", width), signed: false, zero: 0 };
}

/** A two's-complement integer of 1 to 32 bits. Values wrap when written. */
export function int(width: number): DataType {
  return { name: `int(${width})`, width: checkedWidth("int", width), signed: true, zero: 0 };
}

/** One bit, 0 or 1. */
export const bit: DataType = Object.freeze({ name: "bit", width: 1, signed: false, zero: 0 });

/** The low `width` bits set, as a 32-bit integer. */
export function lowBits(width: number): number {
  return (-1 >>> (32 - width)) | 0;
}
