import { Component, type Scope } from "../hierarchy.js";
import type { Cells, WordCells } from "./cells.js";
import type { DataType } from "./types.js";
import { checkElement, checkLength, isInjectable, type StateOptions, type StateVariable } from "./variable.js";

/** Declared values of one type, side by side. */
abstract class Row<T> extends Component implements StateVariable {
  protected readonly cells: Cells<T>;
  protected readonly first: number;
  readonly width: number;
  readonly length: number;
  readonly injectable: boolean;

  constructor(parent: Scope, name: string, type: DataType<T>, length: number, options?: StateOptions) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this, options);
    this.cells = store.cellsOf(type);
    this.first = this.cells.allocate(checkLength(this, length));
    this.width = type.width;
    this.length = length;
    this.injectable = isInjectable(type, options);
  }

  /** Where integers lie in the arena, for code that works on them directly. */
  get offset(): number {
    return this.first * (this.width > 32 ? 8 : 4);
  }

  peek(element: number): T {
    return this.cells.get(this.first + checkElement(this, element));
  }

  flip(element: number, bit: number): void {
    this.cells.flip(this.first + checkElement(this, element), bit);
  }
}

/** One declared value. A write takes effect at once, unlike a signal's. */
export class Register<T = number> extends Row<T> {
  constructor(parent: Scope, name: string, type: DataType<T>, initial?: T, options?: StateOptions) {
    super(parent, name, type, 1, options);
    if (initial !== undefined) this.cells.set(this.first, initial);
  }

  get value(): T {
    return this.cells.get(this.first);
  }

  set value(value: T) {
    this.cells.set(this.first, value);
  }
}

/** A register of exactly 32 bits. Its accessors are so short that V8 always inlines them, and so never boxes the value. */
export class WordRegister extends Register {
  declare protected readonly cells: WordCells;
  private readonly words = (this as WordRegister).cells.words;

  override get value(): number {
    return this.words[this.first];
  }

  override set value(value: number) {
    this.words[this.first] = value;
  }
}

/** A row of declared values of one type, such as a register file or a small buffer. */
export class RegisterArray<T = number> extends Row<T> {
  get(element: number): T {
    return this.cells.get(this.first + checkElement(this, element));
  }

  set(element: number, value: T): void {
    this.cells.set(this.first + checkElement(this, element), value);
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

  peek(): number {
    return this.value;
  }

  flip(_element: number, bit: number): void {
    this.value = Number(BigInt(this.value) ^ (1n << BigInt(bit)));
  }
}
