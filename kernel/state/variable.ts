import { ModelError } from "../errors.js";
import type { Named } from "../hierarchy.js";

/** What the kernel knows of any piece of declared state: `length` elements of `width` bits. */
export interface StateVariable extends Named {
  readonly width: number;
  readonly length: number;
  /** False for bookkeeping that stands for no hardware. */
  readonly injectable: boolean;
  flip(element: number, bit: number): void;
}

export interface StateOptions {
  /** Pass false for bookkeeping that stands for no hardware: it is checkpointed, but is no fault target. */
  readonly injectable?: boolean;
}

export function checkLength(variable: Named, length: number): number {
  if (Number.isSafeInteger(length) && length > 0) return length;
  throw new ModelError(`${variable.path} needs a positive whole number of elements, not ${length}.`);
}

export function outOfBounds(variable: StateVariable, element: number): RangeError {
  return new RangeError(`${variable.path} has elements 0 to ${variable.length - 1}, not ${element}.`);
}
