import { type Code, F64, FloatOp, get, joinWords, loadAt, set, storeAt, tee } from "../wasm.js";
import type { FunctionWriter } from "./function-writer.js";

/**
 * Follows which guest registers are in locals, and which of those are newer than memory. Floating-point registers never
 * are: a double in a local is a copy, known by the even index of its low word.
 */
export class RegisterCache {
  available = new Set<number>();
  readonly dirty = new Set<number>();

  constructor(
    private readonly writer: FunctionWriter,
    /** The arena offset of the core's registers. */
    private readonly offset: number,
  ) {}

  fetch(indices: Iterable<number>): Code {
    const code: Code[] = [];
    for (const index of indices) {
      if (!this.available.has(index)) code.push(loadAt(this.offset + 4 * index), set(this.writer.local(index)));
      this.available.add(index);
    }
    return code;
  }

  wrote(indices: readonly number[]): void {
    for (const index of indices) {
      this.available.add(index);
      this.dirty.add(index);
    }
  }

  flush(): Code {
    const code = this.writeBack([...this.dirty]);
    this.dirty.clear();
    return code;
  }

  writeBack(indices: readonly number[]): Code {
    return indices.map((index) => storeAt(this.offset + 4 * index, get(this.writer.local(index))));
  }

  readDouble(index: number): Code {
    if (this.available.has(index)) return get(this.doubleLocal(index));
    this.available.add(index);
    return [loadAt(this.offset + 4 * index, FloatOp.load), tee(this.doubleLocal(index))];
  }

  writeDouble(index: number, value: Code): Code {
    this.available.add(index);
    return storeAt(this.offset + 4 * index, [value, tee(this.doubleLocal(index))], FloatOp.store);
  }

  /** Of a floating-point register, as an integer unless an opcode says otherwise. */
  readWord(index: number, opcode?: number): Code {
    return loadAt(this.offset + 4 * index, opcode);
  }

  writeWord(index: number, value: Code, opcode?: number): Code {
    this.available.delete(index & ~1);
    return storeAt(this.offset + 4 * index, value, opcode);
  }

  /** It is stored with the low word, since the host stalls on a wide load of two narrow stores. */
  writeHighWord(index: number, value: Code): Code {
    return this.writeDouble(index - 1, [joinWords(value, this.readWord(index - 1)), FloatOp.fromBits]);
  }

  private doubleLocal(index: number): number {
    return this.writer.local(index, F64);
  }
}
