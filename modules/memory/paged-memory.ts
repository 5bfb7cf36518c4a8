import type { Scope } from "../../kernel/hierarchy.js";
import { Module } from "../../kernel/module.js";
import { PAGE_BITS, PAGE_SIZE } from "../../kernel/state/arena.js";
import type { Payload, ResponseStatus } from "../../kernel/tlm/payload.js";
import type { DirectMemory } from "../../kernel/tlm/protocol.js";
import type { AddressRange, Permissions } from "../guest/program.js";
import { forEachPiece, FramePool } from "./frame-pool.js";

/** A page-table entry is the position of the page's frame, plus these flags. */
const READABLE = 1;
const WRITABLE = 2;
const EXECUTABLE = 4;
const MAPPED = 8;
const STATES = { mapped: MAPPED, readable: READABLE, writable: WRITABLE };
const FLAGS = PAGE_SIZE - 1;
const PAGE_COUNT = 2 ** (32 - PAGE_BITS);

export const pageStart = (address: number): number => address - (address % PAGE_SIZE);
export const pageEnd = (address: number): number => pageStart(address + PAGE_SIZE - 1);

/** A 32-bit address space of 4 KiB pages, each with its own permissions, as a process sees it. */
export class PagedMemory extends Module {
  readonly socket = this.targetSocket("socket", {
    transport: (payload, delay) => {
      payload.response = payload.refusalIfUnusual ?? this.access(payload);
      return delay;
    },
    debug: (payload) => (this.check(payload.address, payload.data.length, MAPPED) === "ok" ? this.copy(payload) : 0),
    directMemory: (address) => this.grant(address),
  });
  /** The pages that were once mapped and no longer are. It feeds no decision of the model, so it is not declared state. */
  readonly #released = new Set<number>();
  // Faults reach the frames by guest address. The table stands for an operating system, not for hardware.
  private readonly frames: FramePool;
  private readonly table = this.stateMemory("table", 4 * PAGE_COUNT, { internal: true });

  constructor(
    parent: Scope,
    name: string,
    readonly capacity: number,
  ) {
    super(parent, name);
    this.frames = new FramePool(this, "frames", pageEnd(capacity) / PAGE_SIZE, PAGE_SIZE);
    this.table.onChange((position, length) => {
      this.socket.invalidateDirectMemory((position >> 2) * PAGE_SIZE, ((position + length + 3) >> 2) * PAGE_SIZE);
    });
  }

  get freeBytes(): number {
    return this.frames.free * PAGE_SIZE;
  }

  /** Maps the pages that a range touches. New ones are zero; others keep their bytes. False if memory runs out. */
  map(address: number, size: number, { readable, writable, executable }: Permissions): boolean {
    const entries = this.entries(address, size);
    if (entries.reduce((count, entry) => count + Number(entry === 0), 0) > this.frames.free) return false;
    // MIPS has no way to let a page be written or run, but not read.
    const access = (writable ? WRITABLE : 0) | (executable ? EXECUTABLE : 0);
    const flags = MAPPED | access | (readable || access !== 0 ? READABLE : 0);
    this.setEntries(
      address,
      entries.map((entry) => (entry === 0 ? this.frames.take() : entry & ~FLAGS) | flags),
    );
    return true;
  }

  unmap(address: number, size: number): void {
    const entries = this.entries(address, size);
    const [first, last] = [entries.findIndex(Boolean), entries.findLastIndex(Boolean)];
    if (first < 0) return;
    this.noteReleased(address, entries);
    // Backwards, so that the next mapping gets them in order.
    for (let i = last; i >= first; i--) if (entries[i] !== 0) this.frames.giveBack(entries[i] & ~FLAGS);
    this.setEntries(address + first * PAGE_SIZE, new Uint32Array(last + 1 - first));
  }

  /** Moves pages, with their bytes and permissions, to addresses that are free. */
  move(from: number, to: number, size: number): void {
    const entries = this.entries(from, size);
    this.noteReleased(from, entries);
    this.setEntries(from, new Uint32Array(entries.length));
    this.setEntries(to, entries);
  }

  /** Zeroes a page that is mapped. */
  clearPage(address: number): void {
    this.frames.bytes.clearPage(this.entry(address) & ~FLAGS);
  }

  /** Undefined where nothing is mapped. */
  permissionsAt(address: number): Permissions | undefined {
    const entry = this.entry(address);
    if (entry === 0) return undefined;
    return {
      readable: (entry & READABLE) !== 0,
      writable: (entry & WRITABLE) !== 0,
      executable: (entry & EXECUTABLE) !== 0,
    };
  }

  /** Whether the whole of a range is mapped, or also open to a program's reads or writes. */
  is(state: keyof typeof STATES, address: number, size: number): boolean {
    return this.check(address, size, STATES[state]) === "ok";
  }

  isFree(address: number, size: number): boolean {
    return !this.entries(address, size).some(Boolean);
  }

  /** The highest address, from `start` up, at which `size` bytes are free below `end`. All are multiples of the page size. */
  findFree(size: number, start: number, end: number): number | undefined {
    let top = end;
    for (let page = end - PAGE_SIZE; page >= start; page -= PAGE_SIZE) {
      if (this.entry(page) !== 0) top = page;
      else if (top - page >= size) return page;
    }
    return undefined;
  }

  /** Copies from mapped pages, whatever their permissions. */
  read(address: number, size: number): Uint8Array {
    const data = new Uint8Array(size);
    this.copy({ command: "read", address, data });
    return data;
  }

  /** Copies into mapped pages, whatever their permissions. */
  write(address: number, data: Uint8Array): void {
    this.copy({ command: "write", address, data });
  }

  /** The lowest page in a range that has been written. */
  lowestWritten(start: number, end: number): number | undefined {
    const written = new Set(this.frames.bytes.writtenPages().map(({ address }) => address));
    const index = this.entries(start, end - start).findIndex((entry) => entry !== 0 && written.has(entry & ~FLAGS));
    return index < 0 ? undefined : start + index * PAGE_SIZE;
  }

  /** The pages in a range that have been mapped at any time since the simulation began. */
  everMapped(start: number, end: number): AddressRange[] {
    const ranges: { address: number; size: number }[] = [];
    const entries = this.entries(start, end - start);
    for (let page = start; page < end; page += PAGE_SIZE) {
      if (entries[(page - start) / PAGE_SIZE] === 0 && !this.#released.has(page)) continue;
      const last = ranges.at(-1);
      if (last !== undefined && last.address + last.size === page) last.size += PAGE_SIZE;
      else ranges.push({ address: page, size: PAGE_SIZE });
    }
    return ranges;
  }

  private access(payload: Payload): ResponseStatus {
    const needed = payload.command === "write" ? WRITABLE : payload.fetch ? EXECUTABLE : READABLE;
    const response = this.check(payload.address, payload.data.length, needed);
    if (response !== "ok") return response;
    payload.directMemoryAllowed = true;
    this.copy(payload);
    return response;
  }

  private check(address: number, size: number, needed: number): ResponseStatus {
    if (address + size > 2 ** 32) return "address-error";
    for (let at = address; at < address + size; at = pageStart(at) + PAGE_SIZE) {
      const entry = this.entry(at);
      if ((entry & needed) === 0) return entry === 0 ? "address-error" : "command-error";
    }
    return "ok";
  }

  private copy({ command, address, data }: Pick<Payload, "command" | "address" | "data">): number {
    forEachPiece(address, data, PAGE_SIZE, (page, within, piece) => {
      const entry = this.entry(page * PAGE_SIZE);
      if (entry === 0) throw new RangeError(`${this.path} has no page at ${page * PAGE_SIZE + within}.`);
      if (command === "write") this.frames.bytes.write((entry & ~FLAGS) + within, piece);
      else if (command === "read") this.frames.bytes.read((entry & ~FLAGS) + within, piece);
    });
    return data.length;
  }

  private grant(address: number): DirectMemory | undefined {
    const permissions = this.permissionsAt(address);
    if (permissions === undefined) return undefined;
    const start = pageStart(address);
    return {
      start,
      end: start + PAGE_SIZE,
      memory: this.frames.bytes,
      position: this.entry(address) & ~FLAGS,
      ...permissions,
    };
  }

  private noteReleased(address: number, entries: Uint32Array): void {
    entries.forEach((entry, i) => entry !== 0 && this.#released.add(address + i * PAGE_SIZE));
  }

  /** The table's entries for the pages that a range touches. */
  private entries(address: number, size: number): Uint32Array {
    const first = address >>> PAGE_BITS;
    const entries = new Uint32Array(pageEnd(address + size) / PAGE_SIZE - first);
    this.table.read(4 * first, new Uint8Array(entries.buffer));
    return entries;
  }

  private setEntries(address: number, entries: Uint32Array): void {
    this.table.write(
      4 * (address >>> PAGE_BITS),
      new Uint8Array(entries.buffer, entries.byteOffset, entries.byteLength),
    );
  }

  private entry(address: number): number {
    return this.table.readWord(4 * (address >>> PAGE_BITS));
  }
}
