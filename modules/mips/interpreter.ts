import { BRANCHED, COMPLETED, FAILED, type Handler, handlersOf, SLOT_SKIPPED } from "./handlers.js";
import type { InstructionSet } from "./isa/instruction-set.js";
import type { MemoryPort } from "./memory-port.js";
import { BRANCH_TARGET, IN_DELAY_SLOT, PC } from "./registers.js";

/** Runs instructions one at a time. It keeps nothing about the code, so changes to it need no telling. */
export class Interpreter {
  /** Whether the last block stopped at a breakpoint, or at an instruction that must run at its exact time. */
  stalled = false;
  /** The instruction last fetched. */
  word = 0;
  breakpoints: ReadonlySet<number> | undefined = undefined;
  private readonly handlers: readonly Handler[];

  constructor(
    private readonly set: InstructionSet,
    private readonly registers: Int32Array,
    private readonly port: MemoryPort,
  ) {
    this.handlers = handlersOf(set);
  }

  /** Runs at most `budget` instructions, up to and including the next delay slot. Returns how many retired. */
  runBlock(budget: number): number {
    const { registers, breakpoints } = this;
    this.stalled = false;
    for (let retired = 0; retired < budget; retired++) {
      const inDelaySlot = registers[IN_DELAY_SLOT] !== 0;
      const result = breakpoints?.has(registers[PC]) ? FAILED : this.step();
      if (result >= FAILED) {
        this.stalled = true;
        return retired;
      }
      if (inDelaySlot || result === SLOT_SKIPPED) return retired + 1;
    }
    return budget;
  }

  /** Runs one instruction. After a failure or a system call, the program counter still points at it. */
  step(): number {
    const { registers, port } = this;
    const pc = registers[PC];
    port.failed = false;
    const word = port.fetch(pc);
    if (port.failed as boolean) return FAILED;
    this.word = word;
    const result = this.handlers[this.set.indexOf(word)](port, registers, word, pc);
    if (result === COMPLETED) {
      this.advance();
    } else if (result === BRANCHED) {
      registers[IN_DELAY_SLOT] = 1;
      registers[PC] = pc + 4;
    } else if (result === SLOT_SKIPPED) {
      registers[BRANCH_TARGET] = 0;
      registers[PC] = pc + 8;
    }
    return result;
  }

  /** Moves on to the next instruction. */
  advance(): void {
    const { registers } = this;
    if (registers[IN_DELAY_SLOT] === 0) {
      registers[PC] += 4;
    } else {
      registers[PC] = registers[BRANCH_TARGET];
      registers[IN_DELAY_SLOT] = registers[BRANCH_TARGET] = 0;
    }
  }
}
