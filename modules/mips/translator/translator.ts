import type { Module } from "../../../kernel/module.js";
import type { InstructionSet } from "../isa/instruction-set.js";
import { KERNEL_SPACE, type MemoryPort } from "../memory-port.js";
import { Reg } from "../registers.js";
import { instantiate } from "../wasm.js";
import { findBlocks } from "./blocks.js";
import { CodeWatch } from "./code-watch.js";
import { Dispatcher } from "./dispatcher.js";
import { emitRegion } from "./region-emitter.js";
import { structure } from "./structure.js";

/** A compiled region, and the instructions that it was made from. */
interface Region {
  readonly slot: number;
  readonly source: readonly { readonly address: number; readonly word: number }[];
}

/** An address at which the interpreter has begun a block. */
interface Entry {
  readonly address: number;
  /** Instructions interpreted from here since it was last linked. */
  heat: number;
  /** The heat at which to look again whether one of `versions` fits the code in memory. */
  recheckAt: number;
  /** The most recently used first. Keeping them makes it cheap to flip a bit of code and restore it. */
  versions: Region[];
  linked: Region | undefined;
}

const HOT_AFTER = 2000;
/** Code that has changed once may well change again, so it must earn more before it is translated anew. */
const CHANGED_CODE_PENALTY = 5;
const RECHECK_INTERVAL = 100;
const VERSIONS_KEPT = 3;

/** Translates hot code to WebAssembly that works directly on the state memory, and keeps it true to that memory. */
export class Translator {
  /** Whether the last `run` stopped at an instruction that only the interpreter can take, rather than at cold code. */
  leftMidBlock = false;
  instructionsRun = 0;
  private readonly entries = new Map<number, Entry>();
  private readonly linked = new Set<Entry>();
  private readonly watch: CodeWatch<Entry>;
  private breakpoints: ReadonlySet<number> = new Set();
  private readonly dispatcher: Dispatcher;

  constructor(
    private readonly core: Module,
    private readonly set: InstructionSet,
    private readonly registers: Int32Array,
    private readonly memory: MemoryPort,
    private readonly hotAfter = HOT_AFTER,
  ) {
    const { state } = core.simulation;
    this.watch = new CodeWatch(state.pages, (entry) => this.unlink(entry));
    this.dispatcher = new Dispatcher(state, core.path, registers.byteOffset + 4 * Reg.Pc);
  }

  /** Runs translated code from the program counter for as long as there is any. Returns how many instructions retired. */
  run(budget: number): number {
    let left = budget;
    while (left >= 0) {
      const entry = this.entries.get(this.registers[Reg.Pc]);
      if (entry?.linked === undefined) break;
      this.dispatcher.route(entry.address, entry.linked.slot);
      left = this.dispatcher.run(left);
    }
    this.leftMidBlock = left < 0;
    const retired = budget - (left < 0 ? ~left : left);
    this.instructionsRun += retired;
    return retired;
  }

  /** Notes that the interpreter ran a block, and translates from its address once that has been worth it. */
  warm(address: number, instructions: number): void {
    let entry = this.entries.get(address);
    if (entry === undefined) {
      entry = { address, heat: 0, recheckAt: this.hotAfter, versions: [], linked: undefined };
      this.entries.set(address, entry);
    }
    entry.heat += instructions;
    if (entry.heat < entry.recheckAt || entry.linked !== undefined) return;
    entry.recheckAt = entry.heat + Math.min(RECHECK_INTERVAL, this.hotAfter);
    const hot = entry.heat >= this.hotAfter * (entry.versions.length === 0 ? 1 : CHANGED_CODE_PENALTY);
    const region = entry.versions.find((version) => this.fits(version)) ?? (hot ? this.translate(entry) : undefined);
    if (region !== undefined) this.link(entry, region);
  }

  /** The addresses from `start` up to `end` may now lead elsewhere. */
  invalidate(start: number, end: number): void {
    for (const entry of this.linked) {
      if (entry.linked?.source.some(({ address }) => address >>> 0 < end && (address >>> 0) + 4 > start))
        this.unlink(entry);
    }
  }

  /** The memory port then refuses to fetch from the kernel's addresses, so nothing there is linked again. */
  setUserMode(inUserMode: boolean): void {
    if (inUserMode) this.invalidate(KERNEL_SPACE, Infinity);
  }

  /** No translation holds a breakpoint's instruction. */
  setBreakpoints(breakpoints: ReadonlySet<number>): void {
    this.breakpoints = breakpoints;
    for (const entry of this.linked) this.unlink(entry);
  }

  private readCode(address: number): number | undefined {
    const offset = this.breakpoints.has(address) ? -1 : this.memory.codeOffset(address);
    return offset < 0 ? undefined : this.memory.wordAt(offset);
  }

  private fits({ source }: Region): boolean {
    return source.every(({ address, word }) => this.readCode(address) === word);
  }

  private translate(entry: Entry): Region | undefined {
    entry.heat = 0;
    entry.recheckAt = this.hotAfter;
    const blocks = findBlocks(entry.address, this.set, (address) => this.readCode(address));
    if (blocks.size === 0) return undefined;
    const definition = emitRegion(structure(entry.address, blocks), {
      registers: this.registers.byteOffset,
      loadCache: this.memory.loads.offset,
      storeCache: this.memory.stores.offset,
      bigEndian: this.set.variant.bigEndian,
    });
    return {
      slot: this.dispatcher.add(instantiate(definition, this.core.simulation.state.arena.memory)),
      source: [...blocks.values()].flatMap(({ steps }) => steps.map(({ address, word }) => ({ address, word }))),
    };
  }

  private link(entry: Entry, region: Region): void {
    entry.versions = [region, ...entry.versions.filter((version) => version !== region)];
    for (const { slot } of entry.versions.splice(VERSIONS_KEPT)) this.dispatcher.remove(slot);
    entry.linked = region;
    this.linked.add(entry);
    this.watch.add(
      entry,
      region.source.map(({ address }) => this.memory.codeOffset(address)),
    );
  }

  private unlink(entry: Entry): void {
    entry.linked = undefined;
    entry.heat = entry.recheckAt = 0;
    this.linked.delete(entry);
    this.watch.remove(entry);
    this.dispatcher.unroute(entry.address);
  }
}
