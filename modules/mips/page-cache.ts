import { PAGE_BITS, PAGE_SIZE } from "../../kernel/state/arena.js";
import type { StateStore } from "../../kernel/state/store.js";

export const PAGE_CACHE_ENTRIES = 16384;
export const PAGE_MASK = -PAGE_SIZE;

/**
 * A direct-mapped cache from guest pages to the arena, which translated code reads too. An entry is two words: the
 * page's address, and what to add to an address in it to get its arena offset.
 */
export class PageCache {
  readonly offset: number;
  private readonly entries: Int32Array;
  private readonly filled: number[] = [];

  constructor(store: StateStore, owner: string) {
    this.offset = store.allocateScratch(8 * PAGE_CACHE_ENTRIES, owner);
    this.entries = new Int32Array(store.arena.bytes.buffer, this.offset, 2 * PAGE_CACHE_ENTRIES);
    this.entries[0] = emptyTag(0);
  }

  /** The arena offset of an access, or -1 if its page is not cached or it is not aligned. */
  lookUp(address: number, size: number): number {
    const entry = entryOf(address);
    if (this.entries[entry] !== (address & (PAGE_MASK | (size - 1)))) return -1;
    return (address + this.entries[entry + 1]) | 0;
  }

  fill(address: number, offset: number): void {
    const entry = entryOf(address);
    if (this.entries[entry] === emptyTag(entry)) this.filled.push(entry);
    this.entries[entry] = address & PAGE_MASK;
    this.entries[entry + 1] = offset - address;
  }

  /** Forgets the pages that touch the addresses from `start` up to `end`. */
  flush(start = 0, end = Infinity): void {
    let kept = 0;
    for (const entry of this.filled) {
      const page = this.entries[entry] >>> 0;
      if (page < end && page + PAGE_SIZE > start) this.entries[entry] = emptyTag(entry);
      else this.filled[kept++] = entry;
    }
    this.filled.length = kept;
  }
}

const entryOf = (address: number): number => ((address >>> PAGE_BITS) & (PAGE_CACHE_ENTRIES - 1)) << 1;

/** A page that never maps to the entry. Zero serves for all but the first, so the cache starts out untouched. */
const emptyTag = (entry: number): number => (entry === 0 ? PAGE_SIZE : 0);
