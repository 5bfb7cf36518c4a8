import { ProcessError, UsageError } from "../../kernel/errors.js";
import type { PlatformFactory } from "../../platforms/platform.js";
import { Machine, type Workload } from "./machine.js";
import { type Output, OutputRecorder } from "./output.js";
import { runToFinish } from "./run-program.js";

export const DEFAULT_MAX_CYCLES = 1_000_000_000;

/** What the fault-free run did, which every faulty run is held against. */
export interface Reference {
  readonly instructions: number;
  readonly cycles: number;
  /** When it ended, in ticks. */
  readonly endTime: number;
  readonly status: number;
  readonly output: Output;
}

/** Makes the fault-free run, which must exit. Also returns the machine as that run left it. */
export function runReference(
  build: PlatformFactory,
  workload: Workload,
  maxCycles = DEFAULT_MAX_CYCLES,
): { reference: Reference; machine: Machine } {
  const { name } = workload.program;
  const recorder = new OutputRecorder(name);
  // Translation changes no result, and without it an endless program would take far longer to be found out.
  const machine = new Machine(build, { ...workload, shortcuts: true }, recorder.write);
  let finish;
  try {
    finish = runToFinish(machine, maxCycles);
  } catch (error) {
    throw error instanceof ProcessError && error.cause instanceof UsageError ? error.cause : error;
  }
  const { ending, problem } = finish;
  if (ending.kind !== "exited") throw new UsageError(`With no fault injected, ${name} ${problem ?? ""}`);
  const { instructions, cycles } = machine.processor;
  const reference = {
    instructions,
    cycles,
    endTime: machine.simulation.now,
    status: ending.status,
    output: recorder.output(),
  };
  return { reference, machine };
}
