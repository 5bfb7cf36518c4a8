import { type WordAccess, WordSignal } from "../channels/word-signal.js";
import { maskOf, spareBitsOf } from "../state/types.js";
import { Input, Output } from "./signal-ports.js";

// These reach the record of a signal of up to 32 bits directly. They are classes of their own so that V8, which learns
// a method's types across all its callers, never has to box what they read.

export class WordInput extends Input {
  private words: WordAccess["words"] | undefined = undefined;
  private record = 0;

  override read(): number {
    const { words } = this;
    return words === undefined ? this.target.read() : words[this.record];
  }

  /** @internal */
  override resolve(): void {
    super.resolve();
    if (this.resolved instanceof WordSignal) ({ words: this.words, record: this.record } = this.resolved);
  }
}

export class WordOutput extends Output {
  private put: WordAccess["put"] | undefined = undefined;
  private record = 0;
  private readonly spareBits = spareBitsOf(this.type);
  private readonly mask = maskOf(this.type);

  override write(value: number): void {
    const { put, spareBits } = this;
    if (put === undefined) this.target.write(value);
    else put(this.record, ((value << spareBits) >> spareBits) & this.mask);
  }

  /** @internal */
  override resolve(): void {
    super.resolve();
    if (this.resolved instanceof WordSignal) ({ put: this.put, record: this.record } = this.resolved);
  }
}
