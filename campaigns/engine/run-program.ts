import { listOf } from "../../kernel/errors.js";
import type { LogOptions } from "../../kernel/tracing/logs.js";
import type { Ending } from "../../modules/guest/guest.js";
import { loadPlatform } from "../input/platforms.js";
import { Machine, type OutputSink } from "./machine.js";
import { checkWhole } from "./options.js";
import { hangCause } from "./outcomes.js";
import { OutputRecorder } from "./output.js";
import { type ProgramOptions, workloadOf } from "./workload.js";

export interface RunOptions extends ProgramOptions {
  /** Takes the guest's output as it comes. Without it, the output is collected in the result. */
  readonly onOutput?: OutputSink;
  /** The path of a waveform to write, and patterns of the signals and state to put in it; all by default. */
  readonly vcd?: string;
  readonly vcdSignals?: readonly string[];
  /** For the platform's own logs. */
  readonly log?: LogOptions;
}

export interface ProgramRun {
  readonly ending: Ending | { readonly kind: "hung"; readonly cause: "timeout" | "idle" | "stopped" };
  /** What went wrong and where, unless the program exited. */
  readonly problem: string | undefined;
  readonly instructions: number;
  readonly cycles: number;
  /** The time spent simulating, by the host's clock. */
  readonly seconds: number;
  /** By stream: `stdout`, `stderr`, or one of the platform's own. */
  readonly output: ReadonlyMap<string, Uint8Array>;
}

/** Runs a program once, with no fault. */
export async function runProgram(options: RunOptions): Promise<ProgramRun> {
  checkWhole("--max-cycles", options.maxCycles, 1);
  const workload = workloadOf(options);
  const { build } = await loadPlatform(options.platform ?? "core");
  const recorder = new OutputRecorder(workload.program.name);
  const machine = new Machine(build, workload, options.onOutput ?? recorder.write, { log: options.log ?? {} });
  const waveform = options.vcd === undefined ? undefined : machine.simulation.trace(options.vcd, options.vcdSignals);
  const started = performance.now();
  let finish;
  try {
    finish = runToFinish(machine, options.maxCycles ?? Infinity);
    machine.simulation.stop();
  } finally {
    waveform?.close();
  }
  const { instructions, cycles } = machine.processor;
  return { ...finish, instructions, cycles, seconds: (performance.now() - started) / 1000, output: recorder.output() };
}

export function runToFinish(machine: Machine, maxCycles: number): Pick<ProgramRun, "ending" | "problem"> {
  const ending = machine.runToEnd(machine.deadlineAfter(maxCycles));
  if (ending?.kind === "exited") return { ending, problem: undefined };
  const where = machine.whereabouts();
  if (ending?.kind === "crashed") return { ending, problem: `crashed ${where}: ${ending.message}.` };
  if (ending?.kind === "detected") return { ending, problem: `reported an error (${ending.cause}) ${where}.` };
  const cause = hangCause(machine.simulation);
  const problems = {
    stopped: `did not end: the platform stopped the simulation ${where}. A platform ends a run with guest.end.`,
    idle: listOf([`never ends: nothing is left to happen ${where}.`, ...machine.simulation.describeWaits()], "\n  "),
    timeout:
      `did not end within ${maxCycles.toLocaleString("en")} cycles: it is still running ${where}. ` +
      "If it is meant to take longer, raise --max-cycles.",
  };
  return { ending: { kind: "hung", cause }, problem: problems[cause] };
}
