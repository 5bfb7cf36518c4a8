import { PAGE_BITS, PAGE_SIZE } from "../../kernel/state/arena.js";
import type { StateStore } from "../../kernel/state/store.js";

export const PAGE_CACHE_ENTRIES = 16384;
export const PAGE_MASK = -PAGE_SIZE;

/** The words of an entry. */
export const enum CacheField {
  /** The page's address. */
  Tag,
  /** What to add to an address in it to get its arena offset. */
  Delta,
  /** How many bytes from its start that holds for: two pages' worth if the next is cached and follows on. */
  Reach,
  Count = 4,
}

/** A direct-mapped cache from guest pages to the arena, which translated code reads too. */
export class PageCache {
  readonly offset: number;
  private readonly entries: Int32Array;
  private readonly filled: number[] = [];

  constructor(store: StateStore, owner: string) {
    this.offset = store.allocateScratch(4 * CacheField.Count * PAGE_CACHE_ENTRIES, owner);
    this.entries = new Int32Array(store.arena.bytes.buffer, this.offset, CacheField.Count * PAGE_CACHE_ENTRIES);
    this.entries[0] = emptyTag(0);
  }

  /** The arena offset of an access, or -1 if its page is not cached or it is not aligned. */
  lookUp(address: number, size: number): number {
    const entry = entryOf(address);
    if (this.entries[entry] !== (address & (PAGE_MASK | (size - 1)))) return -1;
    return (address + this.entries[entry + CacheField.Delta]) | 0;
  }

  fill(address: number, offset: number): void {
    const entry = entryOf(address);
    const page = address & PAGE_MASK;
    if (this.entries[entry] === emptyTag(entry)) this.filled.push(entry);
    this.entries[entry] = page;
    this.entries[entry + CacheField.Delta] = offset - address;
    this.setReach(page);
    this.setReach((page - PAGE_SIZE) | 0);
  }

  /** Forgets the pages that touch the addresses from `start` up to `end`, and those that reach into them. */
  flush(start = 0, end = Infinity): void {
    const { entries } = this;
    let kept = 0;
    for (const entry of this.filled) {
      const page = entries[entry] >>> 0;
      if (page < end && page + entries[entry + CacheField.Reach] > start) {
        entries[entry] = emptyTag(entry);
        entries[entry + CacheField.Reach] = 0;
      } else {
        this.filled[kept++] = entry;
      }
    }
    this.filled.length = kept;
  }

  private setReach(page: number): void {
    const offset = this.lookUp(page, 1);
    if (offset < 0) return;
    const followsOn = page !== PAGE_MASK && this.lookUp((page + PAGE_SIZE) | 0, 1) === offset + PAGE_SIZE;
    this.entries[entryOf(page) + CacheField.Reach] = followsOn ? 2 * PAGE_SIZE : PAGE_SIZE;
  }
}

const entryOf = (address: number): number => ((address >>> PAGE_BITS) & (PAGE_CACHE_ENTRIES - 1)) * CacheField.Count;

/** A page that never maps to the entry. Zero serves for all but the first, so the cache starts out untouched. */
const emptyTag = (entry: number): number => (entry === 0 ? PAGE_SIZE : 0);
