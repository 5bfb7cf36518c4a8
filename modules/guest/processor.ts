import type { StateVariable } from "../../kernel/state/variable.js";
import type { Inspector } from "./inspector.js";

export interface ProcessorRegister {
  readonly name: string;
  /** Other spellings, in lower case. */
  readonly aliases: readonly string[];
  readonly group: "integer" | "float" | "system";
  readonly variable: StateVariable;
}

/** All that campaigns know of a processor, whatever its instruction set. */
export interface Processor {
  /** The architectural registers. */
  readonly registers: readonly ProcessorRegister[];
  /** The clock period, in ticks. */
  readonly period: number;
  /** How many instructions have retired. */
  readonly instructions: number;
  readonly cycles: number;
  /** The address of the next instruction. */
  readonly pc: number;
  /** Pauses the simulation once, when exactly `instructions` have retired and the next is about to begin. */
  pauseAt(instructions: number): void;
  /** False once the pause asked for has come. */
  readonly pausePending: boolean;
  /** Before an instruction at one of `addresses`, calls `hit` and pauses the simulation. Replaces the earlier ones. */
  setBreakpoints(addresses: readonly number[], hit: (address: number) => void): void;
  /** Reads or writes memory as a debugger would. Returns false if some of the range is not there. */
  debugMemory(command: "read" | "write", address: number, data: Uint8Array): boolean;
  /** Without it there is no trace or debugger, and a crash message is shorter. */
  readonly inspector?: Inspector;
}
