import { ModelError } from "../errors.js";
import type { DataType } from "./types.js";

/** Four-valued bits, the most significant first: a string of `0`, `1`, `X` (unknown) and `Z` (not driven). */
export type Logic = string;

const OPPOSITES: Readonly<Record<string, string>> = { 0: "1", 1: "0", X: "X", Z: "Z" };

/** Four-valued bits, at first unknown. */
export function logic(width = 1): DataType<Logic> {
  const name = `logic(${width})`;
  if (!(Number.isInteger(width) && width >= 1)) throw new ModelError(`${name} is not a type: it needs 1 bit or more.`);
  const copy = (value: unknown): Logic => {
    if (typeof value === "string" && value.length === width && /^[01XZ]+$/i.test(value)) return value.toUpperCase();
    throw new ModelError(`A ${name} is a string of ${width} of 0, 1, X and Z, not ${String(value)}.`);
  };
  const flip = (value: Logic, bit: number): Logic => {
    const at = width - 1 - bit;
    return value.slice(0, at) + OPPOSITES[value[at]] + value.slice(at + 1);
  };
  return { name, width, signed: false, initial: "X".repeat(width), rules: { equals: Object.is, copy, flip } };
}

/** What a wire carries when two drivers meet on it. */
export function resolveLogic(a: Logic, b: Logic): Logic {
  let resolved = "";
  for (let i = 0; i < a.length; i++) resolved += a[i] === "Z" ? b[i] : b[i] === "Z" || a[i] === b[i] ? a[i] : "X";
  return resolved;
}
