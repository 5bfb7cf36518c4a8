import { isDeepStrictEqual } from "node:util";
import { lend } from "./frozen-copy.js";
import type { StatePart, StateStore } from "./store.js";
import { type DataType, isWord, type ValueRules } from "./types.js";

/** Holds all of one simulation's values of one type. Registers, signals and FIFOs keep only an index into it. */
export interface Cells<T> {
  /** Returns the first index of `count` adjacent cells, which hold the type's initial value. */
  allocate(count: number): number;
  get(index: number): T;
  set(index: number, value: T): void;
  /** Copies the cell after `index` into it, and tells whether that changed it. */
  commit(index: number): boolean;
  flip(index: number, bit: number): void;
}

export function makeCells<T>(store: StateStore, type: DataType<T>): Cells<T> {
  if (type.rules !== undefined) return store.keep(new ValueCells(type.initial, type.rules));
  return (isWord(type) ? new WordCells(store, type) : new WideCells(store, type)) as Cells<unknown> as Cells<T>;
}

/** Integers of up to 32 bits. An index counts the arena's words. */
export class WordCells implements Cells<number> {
  /** A signed value is stored with its sign extended. */
  words: Uint32Array | Int32Array = new Uint32Array(0);
  private readonly spareBits: number;
  private readonly mask: number;

  constructor(
    private readonly store: StateStore,
    private readonly type: DataType,
  ) {
    this.spareBits = 32 - type.width;
    this.mask = type.signed ? -1 : (-1 >>> this.spareBits) | 0;
  }

  allocate(count: number): number {
    const index = this.store.allocate(4 * count) >> 2;
    const { buffer } = this.store.arena.bytes;
    if (index + count > this.words.length)
      this.words = this.type.signed ? new Int32Array(buffer) : new Uint32Array(buffer);
    return index;
  }

  get(index: number): number {
    return this.words[index];
  }

  set(index: number, value: number): void {
    this.words[index] = ((value << this.spareBits) >> this.spareBits) & this.mask;
  }

  commit(index: number): boolean {
    const changed = this.words[index] !== this.words[index + 1];
    this.words[index] = this.words[index + 1];
    return changed;
  }

  flip(index: number, bit: number): void {
    this.set(index, this.words[index] ^ (1 << bit));
  }
}

/** Integers of 33 to 64 bits. An index counts the arena's double words. */
class WideCells implements Cells<bigint> {
  private words: BigUint64Array = new BigUint64Array(0);

  constructor(
    private readonly store: StateStore,
    private readonly type: DataType<unknown>,
  ) {}

  allocate(count: number): number {
    const index = this.store.allocate(8 * count) >> 3;
    if (index + count > this.words.length) this.words = new BigUint64Array(this.store.arena.bytes.buffer);
    return index;
  }

  get(index: number): bigint {
    return this.type.signed ? BigInt.asIntN(this.type.width, this.words[index]) : this.words[index];
  }

  set(index: number, value: bigint | number): void {
    this.words[index] = BigInt.asUintN(this.type.width, BigInt(value));
  }

  commit(index: number): boolean {
    const changed = this.words[index] !== this.words[index + 1];
    this.words[index] = this.words[index + 1];
    return changed;
  }

  flip(index: number, bit: number): void {
    this.set(index, this.words[index] ^ (1n << BigInt(bit)));
  }
}

/** Values of any other type. They never change once stored, so a snapshot shares them. */
class ValueCells<T> implements Cells<T>, StatePart<readonly T[]> {
  private values: T[] = [];

  constructor(
    private readonly initial: T,
    private readonly rules: ValueRules<T>,
  ) {}

  allocate(count: number): number {
    const first = this.values.length;
    for (let i = 0; i < count; i++) this.values.push(this.initial);
    return first;
  }

  get(index: number): T {
    return lend(this.values[index]);
  }

  set(index: number, value: T): void {
    this.values[index] = this.rules.copy(value);
  }

  commit(index: number): boolean {
    const changed = !this.rules.equals(this.values[index], this.values[index + 1]);
    this.values[index] = this.values[index + 1];
    return changed;
  }

  flip(index: number, bit: number): void {
    if (this.rules.flip !== undefined) this.values[index] = this.rules.flip(this.values[index], bit);
  }

  capture(): readonly T[] {
    return [...this.values];
  }

  restore(image: readonly T[]): void {
    this.values = [...image];
  }

  // The type's own equality may overlook a field that the future depends on.
  matches(image: readonly T[]): boolean {
    return isDeepStrictEqual(this.values, image);
  }
}
