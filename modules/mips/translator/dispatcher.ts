import type { StateStore } from "../../../kernel/state/store.js";
import { type Code, get, i32, I32, instantiate, loadAt, memoryOp, NO_RESULT, Op, set, storeAt, tee } from "../wasm.js";
import { REGION_SIGNATURE } from "./region-emitter.js";

const ENTRIES = 16384;
const entryOf = (address: number): number => ((address >>> 2) & (ENTRIES - 1)) << 1;
/** An address that never maps to the entry. */
const emptyTag = (entry: number): number => (entry === 0 ? 4 : 0);

/**
 * Goes from region to region without leaving WebAssembly, through a direct-mapped cache of (address, slot) pairs.
 * Only it imports the table of regions: V8 copies a table into every instance that does, and keeps them all alive.
 */
export class Dispatcher {
  /** Runs from the program counter. Returns the budget left, complemented if a region bailed out. */
  readonly run: (budget: number) => number;
  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
  private readonly cache: Int32Array;
  private readonly freeSlots: number[] = [];

  constructor(store: StateStore, owner: string, pcOffset: number) {
    const offset = store.allocateScratch(8 * ENTRIES, owner);
    this.cache = new Int32Array(store.arena.bytes.buffer, offset, 2 * ENTRIES);
    this.cache[0] = emptyTag(0);
    const [budget, pc, entry] = [0, 1, 2];
    const body: Code = [
      [loadAt(pcOffset), set(pc), Op.loop, NO_RESULT],
      [get(pc), i32(1), Op.shl, i32(8 * (ENTRIES - 1)), Op.and, tee(entry), memoryOp(Op.load, offset), get(pc), Op.eq],
      [Op.if, NO_RESULT, get(budget), get(entry), memoryOp(Op.load, offset + 4), Op.callIndirect, 1, 0],
      [set(budget), set(pc), get(budget), i32(0), Op.geS, Op.brIf, 1, Op.end],
      [Op.end, storeAt(pcOffset, get(pc)), get(budget)],
    ];
    this.run = instantiate(
      { signature: { parameters: [I32], results: [I32] }, locals: [I32, I32], body },
      store.arena.memory,
      { table: this.table, tableSignature: REGION_SIGNATURE },
    );
  }

  /** Gives a region a slot in the table. */
  add(region: unknown): number {
    if (this.freeSlots.length === 0) {
      const first = this.table.grow(this.table.length + 16);
      for (let slot = this.table.length - 1; slot >= first; slot--) this.freeSlots.push(slot);
    }
    const [slot] = this.freeSlots.splice(-1);
    this.table.set(slot, region);
    return slot;
  }

  remove(slot: number): void {
    this.table.set(slot, null);
    this.freeSlots.push(slot);
  }

  route(address: number, slot: number): void {
    this.cache[entryOf(address)] = address;
    this.cache[entryOf(address) + 1] = slot;
  }

  unroute(address: number): void {
    const entry = entryOf(address);
    if (this.cache[entry] === address) this.cache[entry] = emptyTag(entry);
  }
}
