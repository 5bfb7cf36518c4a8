import type { Simulation } from "../../kernel/simulation.js";
import type { Machine } from "./machine.js";
import type { OutputChecker } from "./output.js";
import type { Reference } from "./reference.js";

export const OUTCOMES = ["masked", "timing", "sdc", "detected", "crash", "hang"] as const;
/** Runs that say nothing about the program: the fault never struck, or the simulator or a model threw. */
export const NON_OUTCOMES = ["not-fired", "error"] as const;

export type Outcome = (typeof OUTCOMES)[number];
export type NonOutcome = (typeof NON_OUTCOMES)[number];

export interface Verdict {
  readonly outcome: Outcome | NonOutcome;
  readonly cause: string;
}

export interface RunRecord extends Verdict {
  /** For each of the run's faults, whether it struck. */
  readonly fired: readonly boolean[];
}

export function hangCause({ stopped, idle }: Simulation): "stopped" | "idle" | "timeout" {
  return stopped ? "stopped" : idle ? "idle" : "timeout";
}

/** Judges a machine that has run as far as it may. */
export function classify({ ending, simulation }: Machine, output: OutputChecker, reference: Reference): Verdict {
  if (ending === undefined) return { outcome: "hang", cause: hangCause(simulation) };
  if (ending.kind === "crashed") return { outcome: "crash", cause: ending.cause };
  if (ending.kind === "detected") return { outcome: "detected", cause: ending.cause };
  if (!output.complete) return { outcome: "sdc", cause: "wrong-output" };
  if (ending.status !== reference.status) return { outcome: "sdc", cause: "wrong-exit-status" };
  if (simulation.now === reference.endTime) return { outcome: "masked", cause: "no-effect" };
  return { outcome: "timing", cause: simulation.now < reference.endTime ? "early" : "late" };
}
