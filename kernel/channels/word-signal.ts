import type { Scope } from "../hierarchy.js";
import { type DataType, maskOf, spareBitsOf } from "../state/types.js";
import { Signal, type SignalOptions } from "./signal.js";
import type { SignalTable } from "./signal-table.js";

/** How to read and write a signal's record. A port copies it, and so never has to touch the signal. */
export interface WordAccess {
  readonly words: Int32Array | Uint32Array;
  readonly record: number;
  readonly put: (record: number, word: number) => void;
}

const NO_WORDS = new Uint32Array(0);

/** A signal of up to 32 bits, whose value lies in its record. */
export class WordSignal extends Signal implements WordAccess {
  /** @internal */
  words: WordAccess["words"] = NO_WORDS;
  /** @internal */
  put: WordAccess["put"] = (_, word) => {
    this.earlyNext = word;
    this.requestUpdate();
  };
  private readonly spareBits: number;
  private readonly mask: number;
  /** What the record will hold. */
  private readonly initial: number;
  private earlyNext: number;

  constructor(parent: Scope, name: string, type: DataType, initial = 0, options?: SignalOptions) {
    super(parent, name, type, options);
    this.spareBits = spareBitsOf(type);
    this.mask = maskOf(type);
    this.earlyNext = this.initial = this.wrapped(initial);
  }

  read(): number {
    if (this.record !== 0) return this.words[this.record];
    return this.type.signed ? this.initial : this.initial >>> 0;
  }

  write(value: number): void {
    this.put(this.record, this.wrapped(value));
  }

  flip(_element: number, bit: number): void {
    this.simulation.elaborate();
    if (this.table === undefined) return;
    this.table.next[this.record] = this.wrapped(this.table.next[this.record] ^ (1 << bit));
    this.requestUpdate();
  }

  /** @internal */
  override enter(table: SignalTable, record: number): void {
    super.enter(table, record);
    table.current[record] = this.initial;
    table.next[record] = this.earlyNext;
    this.words = this.type.signed ? table.current : table.unsignedCurrent;
    this.put = table.write;
  }

  protected commit(): boolean {
    const { table, record } = this;
    if (table === undefined || table.current[record] === table.next[record]) return false;
    table.current[record] = table.next[record];
    return true;
  }

  private wrapped(value: number): number {
    return ((value << this.spareBits) >> this.spareBits) & this.mask;
  }
}
