import { messageOf, ProcessError, UsageError, ZeroDelayLoopError } from "../../kernel/errors.js";
import type { PlatformFactory } from "../../platforms/platform.js";
import { Checkpoints, CheckpointsUnsound } from "./checkpoints.js";
import type { Fault } from "./faults.js";
import { Machine, type Workload } from "./machine.js";
import { classify, type RunRecord, type Verdict } from "./outcomes.js";
import { OutputChecker } from "./output.js";
import type { Reference } from "./reference.js";

/** What every run of a campaign shares. It is plain data, so it can be sent to a worker. */
export interface Experiment {
  readonly workload: Workload;
  readonly reference: Reference;
  /** The time, in ticks, at which a run that has not ended is a hang. */
  readonly deadline: number;
}

export type Batch = readonly (readonly Fault[])[];

export interface BatchResult {
  readonly records: readonly RunRecord[];
  /** Why these runs started from reset, though shortcuts were allowed. */
  readonly fallback: string | undefined;
}

/** Makes faulty runs, one after another, on machines of its own. */
export class Experimenter {
  private readonly output: OutputChecker;
  private machine: Machine | undefined;
  private checkpoints: Checkpoints | undefined;
  private fallback: string | undefined;
  private provenRepeatable = false;

  constructor(
    private readonly build: PlatformFactory,
    private readonly experiment: Experiment,
  ) {
    this.output = new OutputChecker(experiment.reference.output);
  }

  runBatch(batch: Batch): BatchResult {
    if (this.experiment.workload.shortcuts && this.fallback === undefined) {
      try {
        return { records: this.runFromCheckpoints(batch), fallback: undefined };
      } catch (error) {
        // A model that throws in a restored fault-free run, but did not in the original, hides state too.
        if (!(error instanceof CheckpointsUnsound || error instanceof ProcessError)) throw error;
        this.fallback = error.message;
        this.checkpoints = undefined;
      }
    }
    this.proveRepeatable();
    return { records: batch.map((faults) => this.run(this.reset(), faults)), fallback: this.fallback };
  }

  private runFromCheckpoints(batch: Batch): RunRecord[] {
    const checkpoints = (this.checkpoints ??= new Checkpoints(this.reset(), this.output, this.experiment.reference));
    const records = batch.map((faults) => {
      checkpoints.restoreBefore(faults.reduce((first, { instruction }) => Math.min(first, instruction), Infinity));
      const record = this.run(checkpoints.machine, faults);
      checkpoints.checkFields();
      return record;
    });
    checkpoints.checkWholeRun();
    return records;
  }

  private proveRepeatable(): void {
    if (this.provenRepeatable) return;
    const { outcome, cause } = this.run(this.reset(), []);
    if (outcome !== "masked") {
      throw new UsageError(
        `Two runs with no fault differ (${outcome}: ${cause}), so faulty runs cannot be judged. ` +
          "The platform must not depend on the host's time, on Math.random, or on variables outside its modules.",
      );
    }
    this.provenRepeatable = true;
  }

  private reset(): Machine {
    this.output.rewind();
    return (this.machine = new Machine(this.build, this.experiment.workload, this.output.write, {
      recycle: this.machine,
    }));
  }

  private run(machine: Machine, faults: readonly Fault[]): RunRecord {
    const { deadline, reference } = this.experiment;
    const fired = faults.map(() => false);
    let verdict: Verdict;
    try {
      for (const index of [...faults.keys()].sort((a, b) => faults[a].instruction - faults[b].instruction)) {
        if (!machine.runToInstruction(faults[index].instruction, deadline)) break;
        fired[index] = inject(machine, faults[index]);
      }
      machine.runToEnd(deadline);
      verdict = classify(machine, this.output, reference);
    } catch (error) {
      const isHang = error instanceof ZeroDelayLoopError;
      verdict = isHang ? { outcome: "hang", cause: "zero-delay-loop" } : { outcome: "error", cause: messageOf(error) };
    }
    if (verdict.outcome === "masked" && fired.includes(false))
      return { outcome: "not-fired", cause: "target-absent", fired };
    return { ...verdict, fired };
  }
}

/** Returns false if there is no memory at the site just now. */
function inject({ simulation, processor }: Machine, { site, bit }: Fault): boolean {
  if ("variable" in site) {
    simulation.state.variables[site.variable].flip(site.element, bit);
    return true;
  }
  const byte = new Uint8Array(1);
  if (!processor.debugMemory("read", site.address, byte)) return false;
  byte[0] ^= 1 << bit;
  return processor.debugMemory("write", site.address, byte);
}
