import type { Meaning, Store, Transfer, Value } from "../isa/meaning.js";
import { indexOf } from "../isa/specialize.js";
import { type Code, FloatOp, get, highWord, i32, I64, joinWords, LongOp, memoryOp, Op, set, tee } from "../wasm.js";
import { FloatEmitter } from "./float-emitter.js";
import type { BailOut, FunctionWriter } from "./function-writer.js";
import type { Location, MemoryEmitter } from "./memory-emitter.js";
import type { RegisterCache } from "./register-cache.js";
import { livesInLocal, type Step } from "./steps.js";

const LOADS: Readonly<Record<number, number>> = { 1: Op.load8U, 2: Op.load16U, 4: Op.load };
const STORES: Readonly<Record<number, number>> = { 1: Op.store8, 2: Op.store16, 4: Op.store };

const read = ({ base, offset }: Location, opcode: number): Code => [base, memoryOp(opcode, offset)];
const write = ({ base, offset }: Location, opcode: number, value: Code): Code => [
  base,
  value,
  memoryOp(opcode, offset),
];

/** Turns single instructions into WebAssembly. */
export class StepEmitter {
  constructor(
    private readonly writer: FunctionWriter,
    private readonly registers: RegisterCache,
    private readonly memory: MemoryEmitter,
    private readonly bigEndian: boolean,
  ) {}

  mayBailOut(step: Step): boolean {
    const { traps = [], calculation } = step.meaning;
    return traps.length > 0 || calculation !== undefined || this.memory.needsCheck(step);
  }

  /** A branch leaves its condition and its target in the locals `taken` and `target`, unless they are constants. */
  emit(step: Step, bailOut: BailOut): Code {
    const { writer, registers, memory } = this;
    const { meaning, access } = step;
    const { traps = [], store, sets = [], transfer, calculation, branch } = meaning;
    const code = [registers.fetch(step.reads), traps.map(({ when }) => [this.value(when), bailOut()])];
    if (access !== undefined && memory.needsCheck(step))
      code.push(memory.check(step, this.value(access.address), bailOut));
    if (transfer !== undefined) code.push(this.transfer(step, transfer));
    else if (store !== undefined) code.push(this.store(memory.locate(step), store));
    else if (access !== undefined)
      code.push(
        this.inGuestOrder(read(memory.locate(step), LOADS[access.size]), access.size),
        set(writer.local("loaded")),
      );
    if (calculation !== undefined) code.push(new FloatEmitter(writer, registers, bailOut).emit(calculation));
    if (typeof branch?.when === "object") code.push(this.value(branch.when), set(writer.local("taken")));
    if (typeof branch?.target === "object") code.push(this.value(branch.target), set(writer.local("target")));
    code.push(this.assign(sets));
    registers.wrote(step.writes);
    return code;
  }

  /** All values are worked out before any local changes. */
  private assign(sets: NonNullable<Meaning["sets"]>): Code {
    const values: Code[] = [];
    const assignments: Code[] = [];
    for (const [register, value] of sets) {
      const index = indexOf(register);
      if (!livesInLocal(index)) {
        values.push(
          index % 2 === 0
            ? this.registers.writeWord(index, this.value(value))
            : this.registers.writeHighWord(index, this.value(value)),
        );
      } else if (index !== 0) {
        values.push(this.value(value));
        assignments.unshift(set(this.writer.local(index)));
      }
    }
    return [values, assignments];
  }

  private value(value: Value): Code {
    if (typeof value === "number") return i32(value);
    switch (value.kind) {
      case "register": {
        const index = indexOf(value);
        return livesInLocal(index) ? get(this.writer.local(index)) : this.registers.readWord(index);
      }
      case "operation":
        return value.operator.emit(...(value.operands.map((operand) => this.value(operand)) as [Code, Code, Code]));
      case "load":
        return get(this.writer.local("loaded"));
      default:
        throw new Error(`A ${value.kind} value was left unresolved in translation.`);
    }
  }

  private store(location: Location, { size, value, mask }: Store): Code {
    const bytes = this.inGuestOrder(this.value(value), size);
    if (mask === undefined) return write(location, STORES[size], bytes);
    const old = this.writer.local("old");
    const changes = [bytes, get(old), Op.xor, this.inGuestOrder(this.value(mask), size), Op.and];
    return write(location, STORES[size], [read(location, LOADS[size]), tee(old), changes, Op.xor]);
  }

  /** WebAssembly's moves and sign changes keep every other bit, even of a NaN. */
  private transfer(step: Step, { from, to, when, sign }: Transfer): Code {
    const { registers, memory } = this;
    let value =
      from.kind === "memory"
        ? this.doubleInGuestOrder(read(memory.locate(step), FloatOp.load))
        : registers.readDouble(from.at as number);
    if (sign !== undefined) value = [value, sign === "flip" ? FloatOp.neg : FloatOp.abs];
    if (to.kind === "memory") return write(memory.locate(step), FloatOp.store, this.doubleInGuestOrder(value));
    if (when !== undefined) value = [value, registers.readDouble(to.at as number), this.value(when), Op.select];
    return registers.writeDouble(to.at as number, value);
  }

  private doubleInGuestOrder(value: Code): Code {
    if (!this.bigEndian) return value;
    const bits = this.writer.local("bits", I64);
    const low = this.inGuestOrder([value, FloatOp.toBits, tee(bits), LongOp.wrap], 4);
    return [joinWords(low, this.inGuestOrder(highWord(get(bits)), 4)), FloatOp.fromBits];
  }

  /** WebAssembly's memory is little-endian, so a big-endian guest's values are swapped on the way in and out. */
  private inGuestOrder(value: Code, size: number): Code {
    if (!this.bigEndian || size === 1) return value;
    const swap = this.writer.local("swap");
    if (size === 2)
      return [
        value,
        tee(swap),
        i32(0xff),
        Op.and,
        i32(8),
        Op.shl,
        get(swap),
        i32(8),
        Op.shrU,
        i32(0xff),
        Op.and,
        Op.or,
      ];
    const evenBytes = [value, tee(swap), i32(0x00ff00ff), Op.and, i32(8), Op.rotr];
    return [evenBytes, get(swap), i32(0xff00ff00), Op.and, i32(24), Op.rotr, Op.or];
  }
}
