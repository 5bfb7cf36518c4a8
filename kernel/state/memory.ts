import { Component, type Scope } from "../hierarchy.js";
import { PAGE_BITS, PAGE_SIZE } from "./arena.js";
import type { PageTracker, PageWatcher } from "./pages.js";
import { checkLength, isInjectable, outOfBounds, type StateOptions, type StateVariable } from "./variable.js";

/** A large block of declared bytes, at first zero. Only the pages that are written cost memory or snapshot time. */
export class StateMemory extends Component implements StateVariable {
  readonly width = 8;
  readonly length: number;
  readonly injectable: boolean;
  /** Where the bytes lie in the arena; a multiple of the page size. */
  readonly offset: number;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly pages: PageTracker;

  constructor(parent: Scope, name: string, size: number, options: StateOptions = {}) {
    super(parent, name);
    const store = parent.simulation.state;
    store.declare(this, options);
    this.length = checkLength(this, size);
    this.injectable = isInjectable(this, options);
    this.offset = store.arena.allocate(size, this.path);
    this.bytes = store.arena.bytes.subarray(this.offset, this.offset + size);
    this.view = new DataView(this.bytes.buffer, this.offset, size);
    this.pages = store.pages;
  }

  /** Fills `into` from the bytes at `start`. */
  read(start: number, into: Uint8Array): void {
    this.check(start, into.length);
    into.set(this.bytes.subarray(start, start + into.length));
  }

  write(start: number, data: Uint8Array): void {
    this.check(start, data.length);
    this.bytes.set(data, start);
    if (data.length > 0) this.pages.wrote(this.offset + start, data.length);
  }

  /** Zeroes the page that holds a byte. */
  clearPage(position: number): void {
    this.check(position, 1);
    this.pages.clear((this.offset + position) >> PAGE_BITS);
  }

  /** The pages that may be other than zero, by their positions. */
  writtenPages(): { address: number; size: number }[] {
    const positions = this.pages.written().map((page) => page * PAGE_SIZE - this.offset);
    return positions
      .filter((at) => at >= 0 && at < this.length)
      .map((address) => ({ address, size: Math.min(PAGE_SIZE, this.length - address) }));
  }

  /** The little-endian word at a byte position. */
  readWord(start: number): number {
    return this.view.getUint32(start, true);
  }

  writeWord(start: number, value: number): void {
    this.view.setUint32(start, value, true);
    this.pages.wrote(this.offset + start, 4);
  }

  peek(element: number): number {
    return this.bytes[element];
  }

  flip(element: number, bit: number): void {
    this.check(element, 1);
    this.bytes[element] ^= 1 << bit;
    this.pages.wrote(this.offset + element, 1);
  }

  /** Calls `listener` with the position and length of each change, restores included. */
  onChange(listener: PageWatcher): void {
    const watcher: PageWatcher = (offset, length) => listener(offset - this.offset, length);
    for (let at = 0; at < this.length; at += PAGE_SIZE) this.pages.watch((this.offset + at) >> PAGE_BITS, watcher);
  }

  private check(start: number, length: number): void {
    if (start >>> 0 !== start) throw outOfBounds(this, start);
    if (start + length > this.length) throw outOfBounds(this, start + length - 1);
  }
}
