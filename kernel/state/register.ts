import { Component, type Scope } from "../hierarchy.js";
import { type DataType, lowBits } from "./types.js";
import { checkLength, outOfBounds, type StateOptions, type StateVariable } from "./variable.js";

/** One declared value. A write takes effect at once, unlike a signal's. */
export class Register extends Component implements StateVariable {
  readonly width: number;
  readonly length = 1;
  readonly injectable: boolean;
  /** Where the value lies in the arena, for code that works on it directly. */
  readonly offset: number;
  protected readonly words: Uint32Array;
  protected readonly index: number;
  protected readonly mask: number;

  constructor(parent: Scope, name: string, type: DataType, options: StateOptions = {}) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this);
    this.width = type.width;
    this.injectable = options.injectable ?? true;
    this.offset = store.allocate(4);
    this.words = store.arena.words;
    this.index = this.offset >> 2;
    this.mask = lowBits(type.width);
  }

  get value(): number {
    return this.words[this.index];
  }

  set value(value: number) {
    this.words[this.index] = value & this.mask;
  }

  flip(_element: number, bit: number): void {
    this.words[this.index] ^= (1 << bit) & this.mask;
  }
}

export class SignedRegister extends Register {
  override get value(): number {
    const spare = 32 - this.width;
    return (this.words[this.index] << spare) >> spare;
  }

  override set value(value: number) {
    this.words[this.index] = value & this.mask;
  }
}

/** A row of declared values of one type, such as a register file or a small buffer. */
export class RegisterArray extends Component implements StateVariable {
  readonly width: number;
  readonly length: number;
  readonly injectable: boolean;
  private readonly words: Uint32Array;
  private readonly signed: boolean;
  private readonly mask: number;

  constructor(parent: Scope, name: string, type: DataType, length: number, options: StateOptions = {}) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this);
    this.width = type.width;
    this.length = checkLength(this, length);
    this.injectable = options.injectable ?? true;
    const first = store.allocate(4 * length) >> 2;
    this.words = store.arena.words.subarray(first, first + length);
    this.signed = type.signed;
    this.mask = lowBits(type.width);
  }

  get(element: number): number {
    const word = this.words[this.checked(element)];
    const spare = 32 - this.width;
    return this.signed ? (word << spare) >> spare : word;
  }

  set(element: number, value: number): void {
    this.words[this.checked(element)] = value & this.mask;
  }

  flip(element: number, bit: number): void {
    this.words[this.checked(element)] ^= (1 << bit) & this.mask;
  }

  private checked(element: number): number {
    if (element >>> 0 === element && element < this.length) return element;
    throw outOfBounds(this, element);
  }
}

/** A statistic or a time, exact up to 2^53. It is checkpointed, but is no fault target. */
export class Counter extends Component implements StateVariable {
  readonly width = 53;
  readonly length = 1;
  readonly injectable = false;
  private readonly cell: Float64Array;

  constructor(parent: Scope, name: string) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this);
    const offset = store.allocate(8);
    this.cell = new Float64Array(store.arena.bytes.buffer, offset, 1);
  }

  get value(): number {
    return this.cell[0];
  }

  set value(value: number) {
    this.cell[0] = value;
  }

  flip(_element: number, bit: number): void {
    this.value = Number(BigInt(this.value) ^ (1n << BigInt(bit)));
  }
}
