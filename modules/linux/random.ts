import type { Module } from "../../kernel/module.js";
import type { Register } from "../../kernel/state/register.js";
import { uint } from "../../kernel/state/types.js";

/** One fixed stream of bytes that pass for random, so that runs repeat. Its whole state is a position. */
export class Randomness {
  private readonly position: Register;

  constructor(owner: Module) {
    this.position = owner.state("randomPosition", uint(32), 0, { internal: true });
  }

  take(size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    const start = this.position.value;
    for (let i = 0; i < size; i++) {
      // MurmurHash3's last step, on a counter.
      let hash = Math.imul(start + i + 1, 0x9e3779b9);
      hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
      bytes[i] = hash ^ (hash >>> 16);
    }
    this.position.value = (start + size) >>> 0;
    return bytes;
  }
}
