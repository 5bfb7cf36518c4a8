import { ModelError } from "../../kernel/errors.js";
import type { Scope } from "../../kernel/hierarchy.js";
import { Module } from "../../kernel/module.js";
import { bit, uint } from "../../kernel/state/types.js";
import { type Duration, ns } from "../../kernel/time.js";
import { Payload } from "../../kernel/tlm/payload.js";
import type { Processor, ProcessorRegister } from "../guest/processor.js";
import { FAILED, SYSTEM_CALL } from "./handlers.js";
import { Interpreter } from "./interpreter.js";
import { instructionSet } from "./isa/instruction-set.js";
import { MemoryPort } from "./memory-port.js";
import { aliasesOf, ARCHITECTURAL_NAMES, IN_DELAY_SLOT, INTERNAL_NAMES, PC } from "./registers.js";
import { Translator } from "./translator/translator.js";
import type { Trap } from "./traps.js";

/** What stands in for the software beneath the program. It is called at the instruction's exact simulated time. */
export interface Supervisor {
  /** The program counter has already moved past the `syscall`. */
  systemCall(core: MipsCore): void;
  /** The core has halted, with its program counter at the instruction that failed. */
  trap(core: MipsCore, trap: Trap): void;
}

export interface MipsCoreOptions {
  /** 10 ns by default. */
  readonly period?: Duration;
  readonly bigEndian?: boolean;
  /** Pass false to interpret every instruction. */
  readonly translate?: boolean;
  /** How many instructions are interpreted from an address before the code there is translated. */
  readonly hotAfter?: number;
}

/** V8 switches to its optimised version of translated code only on entry, so no activation may go on for too long. */
const LONGEST_ACTIVATION = 1 << 19;

/** A MIPS32 core that retires one instruction a cycle, plus whatever delay its transactions meet. */
export class MipsCore extends Module implements Processor {
  readonly bus = this.initiatorSocket("bus", {
    invalidateDirectMemory: (start, end) => {
      this.#memory.invalidate(start, end);
      this.#translator?.invalidate(start, end);
    },
  });
  readonly supervisor = this.port<Supervisor>("supervisor");
  readonly registers: readonly ProcessorRegister[];
  readonly period: number;
  private readonly retired = this.counter("instructions");
  private readonly elapsed = this.counter("cycles");
  private readonly halted = this.state("halted", bit, 0, { injectable: false });
  // These are views, caches and a debugger's requests, not state; being private keeps them from the hidden-state check.
  readonly #values: Int32Array;
  readonly #memory: MemoryPort;
  readonly #interpreter: Interpreter;
  readonly #translator: Translator | undefined;
  #pauseAt = -1;
  #breakpointHit: ((address: number) => void) | undefined;

  constructor(parent: Scope, name: string, options: MipsCoreOptions = {}) {
    super(parent, name);
    const { period = ns(10), bigEndian = false, translate = true, hotAfter } = options;
    this.period = this.simulation.ticks(period);
    if (this.period === 0) throw new ModelError(`The period of ${this.path} must be more than zero.`);

    const store = this.simulation.state;
    const names = [...ARCHITECTURAL_NAMES, ...INTERNAL_NAMES];
    store.reserve(4 * names.length);
    const bank = names.map((name, i) =>
      this.state(name, i === IN_DELAY_SLOT ? bit : uint(32), 0, {
        injectable: i > 0 && i < ARCHITECTURAL_NAMES.length,
      }),
    );
    this.registers = ARCHITECTURAL_NAMES.map((name, i) => ({ name, aliases: aliasesOf(i), variable: bank[i] }));
    this.#values = new Int32Array(store.arena.bytes.buffer, bank[0].offset, bank.length);

    const set = instructionSet(bigEndian);
    this.#memory = new MemoryPort(this, this.bus, bigEndian);
    this.#interpreter = new Interpreter(set, this.#values, this.#memory);
    this.#translator = translate ? new Translator(this, set, this.#values, this.#memory, hotAfter) : undefined;
    this.runAhead("execute", {}, (horizon) => this.execute(horizon));
  }

  get instructions(): number {
    return this.retired.value;
  }

  get cycles(): number {
    return this.elapsed.value;
  }

  get pc(): number {
    return this.getRegister(PC);
  }

  get pausePending(): boolean {
    return this.#pauseAt >= 0;
  }

  /** How many of the instructions run so far, over all restores, ran as translated code. */
  get translatedInstructions(): number {
    return this.#translator?.instructionsRun ?? 0;
  }

  getRegister(index: number): number {
    return this.#values[index] >>> 0;
  }

  setRegister(index: number, value: number): void {
    if (index !== 0) this.#values[index] = value;
  }

  halt(): void {
    this.halted.value = 1;
  }

  pauseAt(instructions: number): void {
    this.#pauseAt = instructions;
  }

  setBreakpoints(addresses: readonly number[], hit: (address: number) => void): void {
    const breakpoints = new Set(addresses.map((address) => address | 0));
    this.#interpreter.breakpoints = breakpoints.size === 0 ? undefined : breakpoints;
    this.#translator?.setBreakpoints(breakpoints);
    this.#breakpointHit = hit;
  }

  debugMemory(command: "read" | "write", address: number, data: Uint8Array): boolean {
    return this.bus.debug(new Payload(command, address, data)) === data.length;
  }

  /**
   * Whatever the rest of the model can see (a transaction, a system call, a trap) happens only as an activation's first
   * instruction, and so at its exact time. The core runs ahead through all else.
   */
  private execute(horizon: number): number | undefined {
    if (this.halted.value === 1) return undefined;
    if (this.mustPause()) {
      this.simulation.pause();
      return 0;
    }
    const memory = this.#memory;
    const untilPause = this.#pauseAt > this.instructions ? this.#pauseAt - this.instructions : Infinity;
    memory.trap = undefined;
    memory.busDelay = -1;
    memory.mayUseBus = true;
    const result = this.#interpreter.step();
    memory.mayUseBus = false;
    if (result === FAILED) {
      this.raise(memory.trap);
      return undefined;
    }
    const busCycles = Math.ceil(Math.max(memory.busDelay, 0) / this.period);
    if (result === SYSTEM_CALL) {
      const ticks = this.retire(1, busCycles);
      this.#interpreter.advance();
      this.supervisor.target.systemCall(this);
      return ticks;
    }
    // A transaction may have scheduled something before the horizon.
    if (memory.busDelay >= 0) return this.retire(1, busCycles);
    const untilHorizon = Math.ceil((horizon - this.simulation.now) / this.period);
    return this.retire(1 + this.runAheadBy(Math.min(untilHorizon, untilPause, LONGEST_ACTIVATION) - 1), 0);
  }

  private mustPause(): boolean {
    if (this.#pauseAt === this.instructions) {
      this.#pauseAt = -1;
      return true;
    }
    if (this.#interpreter.breakpoints?.has(this.#values[PC]) !== true) return false;
    this.#breakpointHit?.(this.pc);
    return true;
  }

  /** Runs up to `budget` instructions that only touch registers and direct memory, and returns how many. */
  private runAheadBy(budget: number): number {
    const interpreter = this.#interpreter;
    const translator = this.#translator;
    let left = budget;
    let atBlockStart = false;
    while (left > 0) {
      const start = this.#values[PC];
      const interpreted = interpreter.runBlock(left);
      left -= interpreted;
      if (interpreter.stalled || left === 0) break;
      if (translator === undefined) continue;
      if (atBlockStart) translator.warm(start, interpreted);
      left -= translator.run(left);
      atBlockStart = !translator.leftMidBlock;
    }
    return budget - left;
  }

  /** Returns the ticks that the instructions took. */
  private retire(instructions: number, stallCycles: number): number {
    this.retired.value += instructions;
    this.elapsed.value += instructions + stallCycles;
    return (instructions + stallCycles) * this.period;
  }

  private raise(trap: Trap | undefined): void {
    if (trap === undefined) throw new Error("An instruction failed without a trap.");
    this.halt();
    const word = trap.access?.kind === "fetch" ? undefined : this.#interpreter.word >>> 0;
    this.supervisor.target.trap(this, { ...trap, word });
  }
}
