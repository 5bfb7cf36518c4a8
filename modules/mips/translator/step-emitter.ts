import { PAGE_BITS } from "../../../kernel/state/arena.js";
import { type AccessSize, inputsOf, type Load, type Store, type Value } from "../isa/meaning.js";
import { indexOf } from "../isa/specialize.js";
import { PAGE_CACHE_ENTRIES, PAGE_MASK } from "../page-cache.js";
import { type Code, get, i32, I32, loadAt, memoryOp, Op, set, storeAt, tee } from "../wasm.js";
import type { Step } from "./blocks.js";

/** Where a core's registers and page caches lie in the arena. */
export interface CoreLayout {
  readonly registers: number;
  readonly loadCache: number;
  readonly storeCache: number;
  readonly bigEndian: boolean;
}

/** Leaves translated code, before the instruction has changed anything, if the condition on the stack holds. */
export type BailOut = () => Code;

const LOADS = { 1: Op.load8U, 2: Op.load16U, 4: Op.load };
const STORES = { 1: Op.store8, 2: Op.store16, 4: Op.store };

/** The locals of one function, made on first use. Local 0 is its parameter. */
export class Locals {
  readonly types: number[] = [];
  private readonly indices = new Map<string | number, number>();

  /** A number names a guest register. */
  named(name: string | number, type: number = I32): number {
    const index = this.indices.get(name) ?? this.types.push(type);
    this.indices.set(name, index);
    return index;
  }
}

/** Turns single instructions into WebAssembly. Guest registers are read into locals on first use. */
export class StepEmitter {
  /** The registers whose locals are up to date. */
  available = new Set<number>();
  /** True while results stay in locals, to be written back on leaving. Otherwise each is stored at once. */
  deferStores = false;
  private readonly loaded = new Map<Load, number>();

  constructor(
    private readonly layout: CoreLayout,
    private readonly locals: Locals,
  ) {}

  /** A branch leaves its condition and its target in the locals `taken` and `target`, unless they are constants. */
  emit({ meaning, reads }: Step, bailOut: BailOut): Code {
    const { traps = [], store, sets = [], branch } = meaning;
    const code = [this.fetchRegisters(reads), traps.map(({ when }) => [this.value(when), bailOut()])];
    this.loaded.clear();
    for (const input of inputsOf(meaning)) if (input.kind === "load") code.push(this.load(input, bailOut));
    if (store !== undefined) code.push(this.store(store, bailOut));
    if (typeof branch?.when === "object") code.push([this.value(branch.when), set(this.locals.named("taken"))]);
    if (typeof branch?.target === "object") code.push([this.value(branch.target), set(this.locals.named("target"))]);

    const results = sets.filter(([register]) => indexOf(register) !== 0);
    const written = results.map(([register]) => indexOf(register)).reverse();
    code.push(
      results.map(([, value]) => this.value(value)),
      written.map((index) => set(this.locals.named(index))),
    );
    for (const index of written) this.available.add(index);
    return this.deferStores ? code : [code, this.writeBack(written)];
  }

  fetchRegisters(indices: Iterable<number>): Code {
    const code: Code[] = [];
    for (const index of indices) {
      if (!this.available.has(index))
        code.push(loadAt(this.layout.registers + 4 * index), set(this.locals.named(index)));
      this.available.add(index);
    }
    return code;
  }

  writeBack(indices: readonly number[]): Code {
    return indices.map((index) => storeAt(this.layout.registers + 4 * index, get(this.locals.named(index))));
  }

  private value(value: Value): Code {
    if (typeof value === "number") return i32(value);
    if (value.kind === "register") return get(this.locals.named(indexOf(value)));
    if (value.kind === "operation")
      return value.operator.emit(...(value.operands.map((v) => this.value(v)) as [Code, Code, Code]));
    const local = value.kind === "load" ? this.loaded.get(value) : undefined;
    if (local === undefined) throw new Error(`A ${value.kind} value was left unresolved in translation.`);
    return get(local);
  }

  private load(load: Load, bailOut: BailOut): Code {
    const local = this.locals.named(`loaded${this.loaded.size}`);
    const offset = this.locate(this.layout.loadCache, load.address, load.size, bailOut);
    this.loaded.set(load, local);
    return [this.inGuestOrder([offset, memoryOp(LOADS[load.size])], load.size), set(local)];
  }

  private store({ address, size, value, mask }: Store, bailOut: BailOut): Code {
    const offset = this.locate(this.layout.storeCache, address, size, bailOut);
    const bytes = this.inGuestOrder(this.value(value), size);
    if (mask === undefined) return [offset, bytes, memoryOp(STORES[size])];
    const [at, old] = [this.locals.named("offset"), this.locals.named("old")];
    const merged = [get(old), bytes, get(old), Op.xor, this.inGuestOrder(this.value(mask), size), Op.and, Op.xor];
    return [offset, tee(at), memoryOp(LOADS[size]), set(old), get(at), merged, memoryOp(STORES[size])];
  }

  /** Leaves an access's arena offset on the stack. One comparison checks its page, permission and alignment. */
  private locate(cache: number, address: Value, size: AccessSize, bailOut: BailOut): Code {
    const [guest, entry] = [this.locals.named("address"), this.locals.named("entry")];
    return [
      [
        this.value(address),
        tee(guest),
        i32(PAGE_BITS - 3),
        Op.shrU,
        i32(8 * (PAGE_CACHE_ENTRIES - 1)),
        Op.and,
        tee(entry),
      ],
      [memoryOp(Op.load, cache), get(guest), i32(PAGE_MASK | (size - 1)), Op.and, Op.ne, bailOut()],
      [get(guest), get(entry), memoryOp(Op.load, cache + 4), Op.add],
    ];
  }

  /** WebAssembly's memory is little-endian, so a big-endian guest's values are swapped on the way in and out. */
  private inGuestOrder(value: Code, size: AccessSize): Code {
    if (!this.layout.bigEndian || size === 1) return value;
    const swap = this.locals.named("swap");
    const evenBytes = [value, tee(swap), i32(0x00ff00ff), Op.and, i32(8), Op.rotr];
    const swapped = [evenBytes, get(swap), i32(0xff00ff00), Op.and, i32(24), Op.rotr, Op.or];
    return size === 4 ? swapped : [swapped, i32(16), Op.shrU];
  }
}
