import { PAGE_BITS } from "../../../kernel/state/arena.js";
import { type AccessSize, inputsOf, type Load, type Store, type Transfer, type Value } from "../isa/meaning.js";
import { indexOf } from "../isa/specialize.js";
import { PAGE_CACHE_ENTRIES, PAGE_MASK } from "../page-cache.js";
import { Reg } from "../registers.js";
import { type Code, get, i32, i64, loadAt, LongOp, memoryOp, Op, set, storeAt, tee } from "../wasm.js";
import type { Step } from "./blocks.js";
import { FloatEmitter } from "./float-emitter.js";
import type { BailOut, FunctionWriter } from "./function-writer.js";

/** Where a core's registers and page caches lie in the arena. */
export interface CoreLayout {
  readonly registers: number;
  readonly loadCache: number;
  readonly storeCache: number;
  readonly bigEndian: boolean;
}

const LOADS = { 1: Op.load8U, 2: Op.load16U, 4: Op.load };
const STORES = { 1: Op.store8, 2: Op.store16, 4: Op.store };

/** Turns single instructions into WebAssembly. Guest registers are read into locals on first use. */
export class StepEmitter {
  /** The registers whose locals are up to date. */
  available = new Set<number>();
  /** True while results stay in locals, to be written back on leaving. Otherwise each is stored at once. */
  deferStores = false;
  private readonly loaded = new Map<Load, number>();

  constructor(
    private readonly layout: CoreLayout,
    private readonly writer: FunctionWriter,
  ) {}

  /** A branch leaves its condition and its target in the locals `taken` and `target`, unless they are constants. */
  emit({ meaning, reads, writes }: Step, bailOut: BailOut): Code {
    const { traps = [], store, sets = [], transfer, calculation, branch } = meaning;
    const code = [this.fetchRegisters(reads), traps.map(({ when }) => [this.value(when), bailOut()])];
    this.loaded.clear();
    for (const input of inputsOf(meaning)) if (input.kind === "load") code.push(this.load(input, bailOut));
    if (store !== undefined) code.push(this.store(store, bailOut));
    if (transfer !== undefined) code.push(this.transfer(transfer, bailOut));
    if (calculation !== undefined)
      code.push(new FloatEmitter(this.writer, this.layout.registers, bailOut).emit(calculation));
    if (typeof branch?.when === "object") code.push([this.value(branch.when), set(this.writer.local("taken"))]);
    if (typeof branch?.target === "object") code.push([this.value(branch.target), set(this.writer.local("target"))]);

    const results = sets.filter(([register]) => indexOf(register) !== 0);
    const inMemory = ([register]: (typeof sets)[number]): boolean => indexOf(register) >= Reg.F0;
    for (const result of results)
      code.push(
        inMemory(result)
          ? storeAt(this.layout.registers + 4 * indexOf(result[0]), this.value(result[1]))
          : this.value(result[1]),
      );
    for (const result of results.toReversed())
      if (!inMemory(result)) code.push(set(this.writer.local(indexOf(result[0]))));
    for (const index of writes) this.available.add(index);
    return this.deferStores ? code : [code, this.writeBack(writes)];
  }

  fetchRegisters(indices: Iterable<number>): Code {
    const code: Code[] = [];
    for (const index of indices) {
      if (!this.available.has(index))
        code.push(loadAt(this.layout.registers + 4 * index), set(this.writer.local(index)));
      this.available.add(index);
    }
    return code;
  }

  writeBack(indices: readonly number[]): Code {
    return indices.map((index) => storeAt(this.layout.registers + 4 * index, get(this.writer.local(index))));
  }

  private value(value: Value): Code {
    if (typeof value === "number") return i32(value);
    if (value.kind === "register") {
      const index = indexOf(value);
      return index < Reg.F0 ? get(this.writer.local(index)) : loadAt(this.layout.registers + 4 * index);
    }
    if (value.kind === "operation")
      return value.operator.emit(...(value.operands.map((v) => this.value(v)) as [Code, Code, Code]));
    const local = value.kind === "load" ? this.loaded.get(value) : undefined;
    if (local === undefined) throw new Error(`A ${value.kind} value was left unresolved in translation.`);
    return get(local);
  }

  private load(load: Load, bailOut: BailOut): Code {
    const local = this.writer.local(`loaded${this.loaded.size}`);
    const offset = this.locate(this.layout.loadCache, load.address, load.size, bailOut);
    this.loaded.set(load, local);
    return [this.inGuestOrder([offset, memoryOp(LOADS[load.size])], load.size), set(local)];
  }

  private store({ address, size, value, mask }: Store, bailOut: BailOut): Code {
    const offset = this.locate(this.layout.storeCache, address, size, bailOut);
    const bytes = this.inGuestOrder(this.value(value), size);
    if (mask === undefined) return [offset, bytes, memoryOp(STORES[size])];
    const [at, old] = [this.writer.local("offset"), this.writer.local("old")];
    const merged = [get(old), bytes, get(old), Op.xor, this.inGuestOrder(this.value(mask), size), Op.and, Op.xor];
    return [offset, tee(at), memoryOp(LOADS[size]), set(old), get(at), merged, memoryOp(STORES[size])];
  }

  private transfer({ from, to, when, sign }: Transfer, bailOut: BailOut): Code {
    const { registers, loadCache, storeCache, bigEndian } = this.layout;
    const placeOf = ({ kind, at }: Transfer["from"], cache: number): Code =>
      kind === "memory" ? this.locate(cache, at, 8, bailOut) : i32(registers + 4 * (at as number));
    const [source, target] = [this.writer.local("source"), this.writer.local("offset")];
    const places = [placeOf(from, loadCache), set(source), placeOf(to, storeCache), set(target)];
    let bits: Code = [get(source), memoryOp(LongOp.load)];
    if (bigEndian && from.kind !== to.kind) {
      const half = (at: number): Code => [
        this.inGuestOrder([get(source), memoryOp(Op.load, at)], 4),
        LongOp.fromUnsigned,
      ];
      bits = [half(0), i64(32), LongOp.shl, half(4), LongOp.or];
    }
    if (sign === "flip") bits = [bits, i64(-(2 ** 63)), LongOp.xor];
    if (sign === "clear") bits = [bits, i64(1), LongOp.shl, i64(1), LongOp.shrU];
    if (when !== undefined) bits = [bits, get(target), memoryOp(LongOp.load), this.value(when), Op.select];
    return [places, get(target), bits, memoryOp(LongOp.store)];
  }

  /** Leaves an access's arena offset on the stack. One comparison checks its page, permission and alignment. */
  private locate(cache: number, address: Value, size: number, bailOut: BailOut): Code {
    const [guest, entry] = [this.writer.local("address"), this.writer.local("entry")];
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
    const swap = this.writer.local("swap");
    const evenBytes = [value, tee(swap), i32(0x00ff00ff), Op.and, i32(8), Op.rotr];
    const swapped = [evenBytes, get(swap), i32(0xff00ff00), Op.and, i32(24), Op.rotr, Op.or];
    return size === 4 ? swapped : [swapped, i32(16), Op.shrU];
  }
}
