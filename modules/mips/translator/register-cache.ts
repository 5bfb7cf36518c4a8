import { type Code, get, loadAt, set, storeAt } from "../wasm.js";
import type { FunctionWriter } from "./function-writer.js";

/** Follows which guest registers are in locals, and which of those are newer than memory. */
export class RegisterCache {
  available = new Set<number>();
  readonly dirty = new Set<number>();

  constructor(
    private readonly writer: FunctionWriter,
    /** The arena offset of the core's registers. */
    readonly offset: number,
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
}
