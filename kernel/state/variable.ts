import { ModelError } from "../errors.js";
import type { Named } from "../hierarchy.js";

/** What the kernel knows of any piece of declared state: `length` elements of `width` bits. */
export interface StateVariable extends Named {
  /** 0 if its values are not made of bits. */
  readonly width: number;
  readonly length: number;
  /** False if it has no bits, or is bookkeeping that stands for no hardware. */
  readonly injectable: boolean;
  /** An element's present value, as a waveform shows it. */
  peek(element: number): unknown;
  flip(element: number, bit: number): void;
}

export interface StateOptions {
  /** Pass false for bookkeeping that stands for no hardware: it is checkpointed, but is no fault target. */
  readonly injectable?: boolean;
  /** Pass true to leave it out of waveforms as well. */
  readonly internal?: boolean;
}

export function checkLength(variable: Named, length: number): number {
  if (Number.isSafeInteger(length) && length > 0) return length;
  throw new ModelError(`${variable.path} needs a positive whole number of elements, not ${length}.`);
}

export function outOfBounds(variable: StateVariable, element: number): RangeError {
  return new RangeError(`${variable.path} has elements 0 to ${variable.length - 1}, not ${element}.`);
}

export function isInjectable({ width }: { width: number }, options: StateOptions | undefined): boolean {
  return width > 0 && (options?.injectable ?? options?.internal !== true);
}

export function checkElement(variable: StateVariable, element: number): number {
  if (element >>> 0 === element && element < variable.length) return element;
  throw outOfBounds(variable, element);
}
