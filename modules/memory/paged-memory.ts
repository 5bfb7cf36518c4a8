import type { Scope } from "../../kernel/hierarchy.js";
import { Module } from "../../kernel/module.js";
import { PAGE_BITS, PAGE_SIZE } from "../../kernel/state/arena.js";
import type { StateMemory } from "../../kernel/state/memory.js";
import { uint } from "../../kernel/state/types.js";
import type { Payload, ResponseStatus } from "../../kernel/tlm/payload.js";
import type { DirectMemory } from "../../kernel/tlm/protocol.js";
import type { Permissions } from "../guest/program.js";

/** A page-table entry is the position of the page's frame, plus these flags. */
const READABLE = 1;
const WRITABLE = 2;
const EXECUTABLE = 4;
const MAPPED = 8;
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
  /** The pages that an initiator has used. It feeds no decision of the model, so it is not declared state. */
  readonly #visited = new Set<number>();
  // Faults reach the frames by guest address. The table stands for an operating system, not for hardware.
  private readonly frames: StateMemory;
  private readonly table = this.stateMemory("table", 4 * PAGE_COUNT, { internal: true });
  private readonly framesUsed = this.state("framesUsed", uint(32), 0, { internal: true });

  constructor(
    parent: Scope,
    name: string,
    readonly capacity: number,
  ) {
    super(parent, name);
    this.frames = this.stateMemory("frames", pageEnd(capacity), { internal: true });
    this.table.onChange((position, length) => {
      this.socket.invalidateDirectMemory((position >> 2) * PAGE_SIZE, ((position + length + 3) >> 2) * PAGE_SIZE);
    });
  }

  /** Maps the pages that a range touches. New ones are zero; others keep their bytes. False if memory runs out. */
  map(address: number, size: number, { readable, writable, executable }: Permissions): boolean {
    const first = address >>> PAGE_BITS;
    const entries = new Uint32Array(pageEnd(address + size) / PAGE_SIZE - first);
    const bytes = new Uint8Array(entries.buffer);
    this.table.read(4 * first, bytes);
    // MIPS has no way to let a page be written or run, but not read.
    const access = (writable ? WRITABLE : 0) | (executable ? EXECUTABLE : 0);
    const flags = MAPPED | access | (readable || access !== 0 ? READABLE : 0);
    let used = this.framesUsed.value;
    for (let i = 0; i < entries.length; i++)
      entries[i] = (entries[i] === 0 ? PAGE_SIZE * used++ : entries[i] & ~FLAGS) | flags;
    if (used * PAGE_SIZE > this.frames.length) return false;
    this.framesUsed.value = used;
    this.table.write(4 * first, bytes);
    return true;
  }

  /** Whether a program may read the whole of a range. */
  canRead(address: number, size: number): boolean {
    return this.check(address, size, READABLE) === "ok";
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

  /** The start of the lowest page in a range that an initiator has used since the simulation began. */
  lowestVisited(start: number, end: number): number | undefined {
    for (let address = start; address < end; address += PAGE_SIZE) if (this.#visited.has(address)) return address;
    return undefined;
  }

  private access(payload: Payload): ResponseStatus {
    const needed = payload.command === "write" ? WRITABLE : payload.fetch ? EXECUTABLE : READABLE;
    const response = this.check(payload.address, payload.data.length, needed);
    if (response !== "ok") return response;
    this.#visited.add(pageStart(payload.address));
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
    for (let done = 0; done < data.length;) {
      const within = (address + done) % PAGE_SIZE;
      const piece = data.subarray(done, done + PAGE_SIZE - within);
      const entry = this.entry(address + done);
      if (entry === 0) throw new RangeError(`${this.path} has no page at ${address + done}.`);
      if (command === "write") this.frames.write((entry & ~FLAGS) + within, piece);
      else if (command === "read") this.frames.read((entry & ~FLAGS) + within, piece);
      done += piece.length;
    }
    return data.length;
  }

  private grant(address: number): DirectMemory | undefined {
    const entry = this.entry(address);
    if (entry === 0) return undefined;
    const start = pageStart(address);
    this.#visited.add(start);
    return {
      start,
      end: start + PAGE_SIZE,
      memory: this.frames,
      position: entry & ~FLAGS,
      readable: (entry & READABLE) !== 0,
      writable: (entry & WRITABLE) !== 0,
      executable: (entry & EXECUTABLE) !== 0,
    };
  }

  private entry(address: number): number {
    return this.table.readWord(4 * (address >>> PAGE_BITS));
  }
}
