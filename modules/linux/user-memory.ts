import { PAGE_SIZE } from "../../kernel/state/arena.js";
import type { PagedMemory } from "../memory/paged-memory.js";
import { Errno, fail } from "./errors.js";

const LONGEST_PATH = 4096;
const HIGH_WORD = 2 ** 32;
/** Large calls take longer, so that a time-out in cycles also bounds the host's work. */
const BYTES_COPIED_A_CYCLE = 8192;
const BYTES_MAPPED_A_CYCLE = 64 * PAGE_SIZE;

/** A process's memory as its system calls see it: in its byte order, and failing with EFAULT where it has no access. */
export class UserMemory {
  private cycles = 0;

  constructor(
    readonly pages: PagedMemory,
    readonly bigEndian: boolean,
  ) {}

  /** The whole cycles that the work since the last call has taken. */
  takeCycles(): number {
    const cycles = Math.floor(this.cycles);
    this.cycles = 0;
    return cycles;
  }

  chargeMapping(size: number): void {
    this.cycles += size / BYTES_MAPPED_A_CYCLE;
  }

  chargeCopy(size: number): void {
    this.cycles += size / BYTES_COPIED_A_CYCLE;
  }

  require(access: "readable" | "writable", address: number, size: number): void {
    if (!this.pages.is(access, address, size)) fail(Errno.Fault);
  }

  read(address: number, size: number): Uint8Array {
    this.require("readable", address, size);
    this.chargeCopy(size);
    return this.pages.read(address, size);
  }

  write(address: number, bytes: Uint8Array): void {
    this.require("writable", address, bytes.length);
    this.chargeCopy(bytes.length);
    this.pages.write(address, bytes);
  }

  readWords(address: number, count: number): number[] {
    const view = new DataView(this.read(address, 4 * count).buffer);
    return Array.from({ length: count }, (_, i) => view.getUint32(4 * i, !this.bigEndian));
  }

  writeWords(address: number, words: readonly number[]): void {
    this.write(address, this.pack(words));
  }

  /** For a result that the caller may decline, with a null pointer. */
  offerWords(address: number, words: readonly number[]): void {
    if (address !== 0) this.writeWords(address, words);
  }

  pack(words: readonly number[]): Uint8Array {
    const view = new DataView(new ArrayBuffer(4 * words.length));
    words.forEach((word, i) => view.setUint32(4 * i, word, !this.bigEndian));
    return new Uint8Array(view.buffer);
  }

  /** Two halves in the order that they have in memory or in a pair of registers. It is its own inverse. */
  inOrder(low: number, high: number): [number, number] {
    return this.bigEndian ? [high, low] : [low, high];
  }

  /** The words of a 64-bit integer. */
  split(value: number): [number, number] {
    return this.inOrder(value >>> 0, Math.floor(value / HIGH_WORD));
  }

  /** A signed 64-bit integer from its words. */
  join(first: number, second: number): number {
    const [low, high] = this.inOrder(first, second);
    return (high | 0) * HIGH_WORD + low;
  }

  /** A character stands for each byte, since a path need not be valid in any encoding. */
  readPath(address: number): string {
    let path = "";
    while (path.length < LONGEST_PATH) {
      const at = address + path.length;
      const piece = Buffer.from(this.read(at, PAGE_SIZE - (at % PAGE_SIZE)).buffer);
      const end = piece.indexOf(0);
      path += piece.toString("latin1", 0, end < 0 ? undefined : end);
      if (end >= 0) break;
    }
    return path.length < LONGEST_PATH ? path : fail(Errno.NameTooLong);
  }
}
