import { type Arena, PAGE_BITS, PAGE_SIZE, sameBytes } from "./arena.js";

/** The contents of every page that is not all zeros. Images share the pages they have in common. */
export type PageImage = ReadonlyMap<number, Uint8Array>;

/** Told which bytes of a watched page changed, by arena offset. */
export type PageWatcher = (offset: number, length: number) => void;

const ZERO_PAGE = new Uint8Array(PAGE_SIZE);

/**
 * Tracks which pages of the large memories were written, so that a snapshot or a restore copies only those.
 * A writer either reports each write with `wrote`, or takes a lease and writes freely until leases are revoked.
 */
export class PageTracker {
  /** The memory equals this image, except for the dirty pages. */
  private base: PageImage = new Map();
  private readonly dirty = new Set<number>();
  private readonly watchers = new Map<number, PageWatcher[]>();
  private readonly leaseHolders: (() => void)[] = [];

  constructor(private readonly arena: Arena) {}

  wrote(offset: number, length: number): void {
    const last = (offset + length - 1) >> PAGE_BITS;
    for (let page = offset >> PAGE_BITS; page <= last; page++) {
      this.dirty.add(page);
      const watchers = this.watchers.get(page);
      if (watchers === undefined) continue;
      const start = Math.max(offset, page << PAGE_BITS);
      const end = Math.min(offset + length, (page + 1) << PAGE_BITS);
      for (const watcher of watchers) watcher(start, end - start);
    }
  }

  /** Zeroes a page. One that was never written is left untouched, and so still costs nothing. */
  clear(page: number): void {
    if (!this.dirty.has(page) && !this.base.has(page)) return;
    this.view(page).fill(0);
    this.wrote(page << PAGE_BITS, PAGE_SIZE);
  }

  /** The pages that may be other than zero, in order. */
  written(): number[] {
    return [...new Set([...this.base.keys(), ...this.dirty])].sort((a, b) => a - b);
  }

  /** Asks to write a page without reporting. Refused while the page is watched. */
  lease(page: number): boolean {
    if (this.watchers.has(page)) return false;
    this.dirty.add(page);
    return true;
  }

  onLeasesRevoked(listener: () => void): void {
    this.leaseHolders.push(listener);
  }

  /** Reports every change to a page, by whatever writer or by a restore. */
  watch(page: number, watcher: PageWatcher): void {
    const watchers = this.watchers.get(page) ?? [];
    this.watchers.set(page, [...watchers, watcher]);
    if (watchers.length === 0 && this.dirty.has(page)) this.revokeLeases();
  }

  unwatch(page: number, watcher: PageWatcher): void {
    const others = this.watchers.get(page)?.filter((other) => other !== watcher) ?? [];
    if (others.length === 0) this.watchers.delete(page);
    else this.watchers.set(page, others);
  }

  capture(): PageImage {
    if (this.dirty.size === 0) return this.base;
    const image = new Map(this.base);
    for (const page of this.dirty) {
      if (!this.pageMatches(page, this.base)) image.set(page, this.view(page).slice());
    }
    this.rebase(image);
    return image;
  }

  restore(image: PageImage): void {
    for (const page of this.pagesThatMayDiffer(image)) this.restorePage(page, image.get(page) ?? ZERO_PAGE);
    this.rebase(image);
  }

  matches(image: PageImage): boolean {
    for (const page of this.pagesThatMayDiffer(image)) if (!this.pageMatches(page, image)) return false;
    return true;
  }

  /** Zeroes every page and forgets who was watching. */
  wipe(): void {
    this.watchers.clear();
    this.restore(new Map());
  }

  private pagesThatMayDiffer(image: PageImage): Set<number> {
    if (image === this.base) return this.dirty;
    const pages = new Set(this.dirty);
    for (const [page, bytes] of image) if (this.base.get(page) !== bytes) pages.add(page);
    for (const page of this.base.keys()) if (!image.has(page)) pages.add(page);
    return pages;
  }

  private restorePage(page: number, bytes: Uint8Array): void {
    const view = this.view(page);
    const watchers = this.watchers.get(page);
    if (watchers === undefined) {
      view.set(bytes);
    } else if (!sameBytes(view, bytes)) {
      let start = 0;
      let end = PAGE_SIZE;
      while (view[start] === bytes[start]) start++;
      while (view[end - 1] === bytes[end - 1]) end--;
      view.set(bytes);
      for (const watcher of watchers) watcher((page << PAGE_BITS) + start, end - start);
    }
  }

  private pageMatches(page: number, image: PageImage): boolean {
    return sameBytes(this.view(page), image.get(page) ?? ZERO_PAGE);
  }

  private view(page: number): Uint8Array {
    return this.arena.bytes.subarray(page << PAGE_BITS, (page + 1) << PAGE_BITS);
  }

  private rebase(image: PageImage): void {
    this.base = image;
    this.dirty.clear();
    this.revokeLeases();
  }

  private revokeLeases(): void {
    for (const revoke of this.leaseHolders) revoke();
  }
}
