import type { TrapCause } from "../traps.js";
import type { Code } from "../wasm.js";

/** A pure function of 32-bit integers, given once as JavaScript and once as WebAssembly. */
export interface Operator {
  readonly evaluate: (a: number, b: number, c: number) => number;
  readonly emit: (a: Code, b: Code, c: Code) => Code;
}

export type AccessSize = 1 | 2 | 4;

export interface RegisterRead {
  readonly kind: "register";
  /** Depends on the instruction word alone. */
  readonly index: Value;
}

export interface Load {
  readonly kind: "load";
  readonly size: AccessSize;
  readonly address: Value;
}

/** A 32-bit value. `word` is the instruction itself and `pc` its address, so decoding fields is arithmetic too. */
export type Value =
  | number
  | { readonly kind: "word" | "pc" }
  | RegisterRead
  | Load
  | { readonly kind: "operation"; readonly operator: Operator; readonly operands: readonly Value[] };

export interface Store {
  readonly size: AccessSize;
  readonly address: Value;
  readonly value: Value;
  /** The bits to write, in whole adjacent bytes. With none, memory is not accessed. */
  readonly mask?: Value;
}

/**
 * What an instruction does. Every value is computed from the state before it, and nothing changes unless all of it
 * can be done.
 */
export interface Meaning {
  readonly traps?: readonly { readonly when: Value; readonly cause: TrapCause }[];
  readonly store?: Store;
  readonly sets?: readonly (readonly [register: RegisterRead, value: Value])[];
  /** Takes effect after the delay slot. A likely branch that is not taken skips its slot. */
  readonly branch?: { readonly when: Value; readonly target: Value; readonly likely?: boolean };
  readonly systemCall?: boolean;
}

export const word: Value = { kind: "word" };
export const pc: Value = { kind: "pc" };

export const register = (index: Value): RegisterRead => ({ kind: "register", index });

/** Zero-extended. The address must be a multiple of the size. */
export const load = (size: AccessSize, address: Value): Load => ({ kind: "load", size, address });

export const set = (register: RegisterRead, value: Value): Meaning => ({ sets: [[register, value]] });

/** Every value that a meaning computes. */
function valuesOf({ traps = [], store, sets = [], branch }: Meaning): Value[] {
  return [
    ...traps.map(({ when }) => when),
    ...(store === undefined ? [] : [store.address, store.value, store.mask ?? -1]),
    ...sets.map(([, value]) => value),
    ...(branch === undefined ? [] : [branch.when, branch.target]),
  ];
}

/** The registers and memory that a meaning reads, each after whatever its address needs. */
export function inputsOf(meaning: Meaning): (RegisterRead | Load)[] {
  const inputs = new Set<RegisterRead | Load>();
  const visit = (value: Value): void => {
    if (typeof value === "number") return;
    if (value.kind === "operation") value.operands.forEach(visit);
    if (value.kind === "load") visit(value.address);
    if (value.kind === "load" || value.kind === "register") inputs.add(value);
  };
  valuesOf(meaning).forEach(visit);
  return [...inputs];
}
