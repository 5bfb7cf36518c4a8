import { PAGE_BITS } from "../../../kernel/state/arena.js";
import type { PageTracker, PageWatcher } from "../../../kernel/state/pages.js";

interface Extent {
  start: number;
  end: number;
}

/** Reports when the bytes that a translation was made from change, whoever changes them. */
export class CodeWatch<Owner> {
  /** By arena page: what each owner covers of it. */
  private readonly extents = new Map<number, Map<Owner, Extent>>();
  private readonly pagesOf = new Map<Owner, number[]>();
  private readonly watcher: PageWatcher = (offset, length) => {
    for (const [owner, { start, end }] of this.extents.get(offset >> PAGE_BITS) ?? []) {
      if (offset < end && offset + length > start) this.changed(owner);
    }
  };

  constructor(
    private readonly pages: PageTracker,
    private readonly changed: (owner: Owner) => void,
  ) {}

  /** Watches the words at some arena offsets. */
  add(owner: Owner, offsets: readonly number[]): void {
    const covered = new Map<number, Extent>();
    for (const byte of offsets.flatMap((offset) => [offset, offset + 3])) {
      const { start, end } = covered.get(byte >> PAGE_BITS) ?? { start: byte, end: byte };
      covered.set(byte >> PAGE_BITS, { start: Math.min(start, byte), end: Math.max(end, byte + 1) });
    }
    for (const [page, extent] of covered) {
      const owners = this.extents.get(page) ?? new Map<Owner, Extent>();
      if (owners.size === 0) this.pages.watch(page, this.watcher);
      this.extents.set(page, owners.set(owner, extent));
    }
    this.pagesOf.set(owner, [...covered.keys()]);
  }

  remove(owner: Owner): void {
    for (const page of this.pagesOf.get(owner) ?? []) {
      const owners = this.extents.get(page);
      owners?.delete(owner);
      if (owners?.size === 0) this.pages.unwatch(page, this.watcher);
    }
    this.pagesOf.delete(owner);
  }
}
