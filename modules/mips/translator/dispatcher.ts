import type { StateStore } from "../../../kernel/state/store.js";
import {
  type Code,
  type FunctionDefinition,
  get,
  i32,
  I32,
  instantiate,
  loadAt,
  memoryOp,
  NO_RESULT,
  Op,
  set,
  type Signature,
  storeAt,
  tee,
  type WasmFunction,
} from "../wasm.js";

/** What a region is given. */
export const enum Parameter {
  /** The guest's address. */
  Address,
  /** How many instructions it may run. */
  Budget,
  /** How many more guest calls may nest as calls of the host's. */
  Depth,
}

/**
 * A region returns the next address and the budget left, which is complemented if the interpreter must take the next
 * instruction. It does so when the guest returns, or reaches code that is not translated; otherwise it jumps on.
 */
export const REGION_SIGNATURE: Signature = { parameters: [I32, I32, I32], results: [I32, I32] };

/** The host's stack has room for these, at the size of the largest frames. */
const DEEPEST = 256;
const ENTRIES = 16384;
const entryOf = (address: number): number => ((address >>> 2) & (ENTRIES - 1)) << 1;
/** An address that never maps to the entry. */
const emptyTag = (entry: number): number => (entry === 0 ? 4 : 0);

const THROUGH_TABLE = [1, 0];
const [ADDRESS, BUDGET, DEPTH] = [get(Parameter.Address), get(Parameter.Budget), get(Parameter.Depth)];
const returnIf = (address: Code): Code => [Op.if, NO_RESULT, address, BUDGET, Op.return, Op.end];

export const jumpToLink = (address: Code, slot: Code): Code => [
  address,
  BUDGET,
  DEPTH,
  slot,
  Op.tailCallIndirect,
  THROUGH_TABLE,
];

/** Goes on only if the callee comes back to `returnAddress`. If not, every caller returns in turn, and none is missed. */
export function callLink(address: Code, slot: Code, returnAddress: number): Code {
  return [
    [DEPTH, Op.eqz, returnIf(address)],
    [
      address,
      BUDGET,
      DEPTH,
      i32(1),
      Op.sub,
      slot,
      Op.callIndirect,
      THROUGH_TABLE,
      set(Parameter.Budget),
      tee(Parameter.Address),
    ],
    [i32(returnAddress), Op.ne, returnIf(ADDRESS), BUDGET, i32(0), Op.ltS, returnIf(ADDRESS)],
  ];
}

/** A region's function, its slot in the dispatcher's table, and its own table. */
export interface Compiled {
  readonly run: WasmFunction;
  readonly slot: number;
  readonly table: WebAssembly.Table;
  readonly links: readonly number[];
}

/**
 * Leads from region to region without leaving WebAssembly. Each region has a small table of its own for the addresses
 * that it knows, since V8 copies a table into every instance that imports it. The rest go through a direct-mapped
 * cache of (address, slot) pairs.
 */
export class Dispatcher {
  /** Runs from the program counter. Returns the budget left, complemented if a region bailed out. */
  readonly run: (budget: number) => number;
  /** Stands in for any region: it looks the address up. */
  private readonly lookUp: WasmFunction;
  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
  private readonly memory: WebAssembly.Memory;
  private readonly cache: Int32Array;
  private readonly freeSlots: number[] = [];
  private readonly routes = new Map<number, Compiled>();
  /** By address, the regions that have a link to it. */
  private readonly callers = new Map<number, Set<Compiled>>();

  constructor(store: StateStore, owner: string, pcOffset: number) {
    const offset = store.allocateScratch(8 * ENTRIES, owner);
    this.memory = store.arena.memory;
    this.cache = new Int32Array(store.arena.bytes.buffer, offset, 2 * ENTRIES);
    this.cache[0] = emptyTag(0);
    const entry = REGION_SIGNATURE.parameters.length;
    const misses = [
      ADDRESS,
      i32(1),
      Op.shl,
      i32(8 * (ENTRIES - 1)),
      Op.and,
      tee(entry),
      memoryOp(Op.load, offset),
      ADDRESS,
      Op.ne,
    ];
    const slot = [get(entry), memoryOp(Op.load, offset + 4)];
    const loop = [
      [loadAt(pcOffset), set(Parameter.Address), Op.block, NO_RESULT, Op.loop, NO_RESULT, misses, Op.brIf, 1],
      [
        ADDRESS,
        BUDGET,
        i32(DEEPEST),
        slot,
        Op.callIndirect,
        THROUGH_TABLE,
        set(Parameter.Budget),
        set(Parameter.Address),
      ],
      [BUDGET, i32(0), Op.geS, Op.brIf, 0, Op.end, Op.end, storeAt(pcOffset, ADDRESS), BUDGET],
    ];
    this.lookUp = this.compile(
      { signature: REGION_SIGNATURE, locals: [I32], body: [misses, returnIf(ADDRESS), jumpToLink(ADDRESS, slot)] },
      this.table,
    );
    const run = this.compile(
      { signature: { ...REGION_SIGNATURE, results: [I32] }, locals: [I32], body: loop },
      this.table,
    );
    this.run = (budget) => run(0, budget, 0);
  }

  add(definition: FunctionDefinition, links: readonly number[]): Compiled {
    if (this.freeSlots.length === 0) {
      const first = this.table.grow(this.table.length + 16);
      for (let slot = this.table.length - 1; slot >= first; slot--) this.freeSlots.push(slot);
    }
    const [slot] = this.freeSlots.splice(-1);
    const size = links.length + 1;
    const table = new WebAssembly.Table({ element: "anyfunc", initial: size, maximum: size }, this.lookUp);
    const region = { run: this.compile(definition, table, size), slot, table, links };
    this.table.set(slot, region.run);
    links.forEach((address, i) => {
      this.callers.set(address, (this.callers.get(address) ?? new Set()).add(region));
      const target = this.routes.get(address);
      if (target !== undefined) table.set(i + 1, target.run);
    });
    return region;
  }

  /** No address may be routed to it. */
  remove(region: Compiled): void {
    for (const address of region.links) this.callers.get(address)?.delete(region);
    this.table.set(region.slot, null);
    this.freeSlots.push(region.slot);
  }

  isLinkedTo(address: number): boolean {
    return this.callers.has(address);
  }

  route(address: number, region: Compiled): void {
    this.routes.set(address, region);
    this.relink(address, region.run);
  }

  unroute(address: number): void {
    const entry = entryOf(address);
    if (this.cache[entry] === address) this.cache[entry] = emptyTag(entry);
    this.routes.delete(address);
    this.relink(address, this.lookUp);
  }

  /** Makes sure that the cache has an address. False if it is not routed. */
  prepare(address: number): boolean {
    const region = this.routes.get(address);
    if (region === undefined) return false;
    this.cache[entryOf(address)] = address;
    this.cache[entryOf(address) + 1] = region.slot;
    return true;
  }

  private relink(address: number, run: WasmFunction): void {
    for (const { table, links } of this.callers.get(address) ?? []) table.set(links.indexOf(address) + 1, run);
  }

  private compile(definition: FunctionDefinition, table: WebAssembly.Table, fixedSize?: number): WasmFunction {
    return instantiate(definition, this.memory, { table, fixedSize, signature: REGION_SIGNATURE });
  }
}
